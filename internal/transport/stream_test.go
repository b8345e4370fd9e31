package transport_test

import (
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

func TestAStreamFindsTheNextFrameAfterOneThatBrokeOff(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		go func() {
			for _, pause := range []int{0, 90, 110, 40, 60} {
				time.Sleep(time.Duration(pause) * time.Millisecond)
				_, _ = far.Write([]byte{byte(pause)})
			}
		}()
		recorder := &trace.Recorder{}
		ctx, stop := context.WithCancel(trace.With(t.Context(), recorder))
		timing, later := transport.Timing{Character: 100 * time.Millisecond, Idle: 50 * time.Millisecond}, time.Now().Add(time.Hour)
		err := transport.UseStream(near, transport.Address{}, timing, func(s *transport.Stream) error {
			_, _ = s.First(ctx, later)
			if b, err := s.Next(ctx); b != 90 {
				t.Errorf("within the character timeout: %d, %v", b, err)
			}
			_, err := s.Next(ctx)
			if !errors.Is(err, transport.ErrCut) || s.Resynchronise(ctx, err, later) != nil {
				t.Errorf("past the character timeout: %v", err)
			}
			if b, err := s.First(ctx, later); b != 60 {
				t.Errorf("after the idle time: %d, %v", b, err)
			}
			stop()
			return s.Send(ctx, 1)
		})
		if counts := recorder.Counts(); !errors.Is(err, context.Canceled) || counts.Sent != 0 || counts.Discarded != 1 {
			t.Errorf("a send after the end gets %v; counted %+v", err, counts)
		}
	})
}

func TestAPortWithoutRTSIsRefusedIfItMustBeKeyed(t *testing.T) {
	t.Parallel()
	a, _ := transport.ParseAddress("serial://" + peer.NewCable(t).A + "?rts_lead=1ms")
	if _, err := transport.Open(t.Context(), a); err == nil || !strings.Contains(err.Error(), "cannot switch RTS") {
		t.Error(err)
	}
}

func TestANewConnectionTakesAnEndpointOver(t *testing.T) {
	t.Parallel()
	e, _ := transport.ParseEndpoint("tcp://127.0.0.1:0", transport.Settings{})
	ready := make(chan string)
	go func() {
		_ = e.Serve(t.Context(), func(address string) { ready <- address }, func(ctx context.Context, s *transport.Stream) error {
			_ = s.Send(ctx, 7)
			<-ctx.Done()
			return nil
		})
	}()
	address := strings.TrimPrefix(<-ready, "tcp://")
	var conns []net.Conn
	for range 2 {
		conn, err := net.Dial("tcp", address)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = conn.Close() })
		if _, err := conn.Read(make([]byte, 1)); err != nil {
			t.Fatal(err)
		}
		conns = append(conns, conn)
	}
	if _, err := conns[0].Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Errorf("the first connection reads %v", err)
	}
}
