package dnp3_test

import (
	"context"
	"errors"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
	"github.com/lzh-scada/lzh/internal/transport"
)

type taker struct{}

func (taker) Take(dnp3.Fragment, []dnp3.Value) error { return nil }
func (taker) Broken()                                {}

// script is an outstation. It gets each frame with the request that it completes, and returns the fragments to send
// ahead of the link's answer.
type script func(frame dnp3.Frame, request *dnp3.Fragment) []dnp3.Fragment

func (play script) serve(ctx context.Context, s *transport.Stream) error {
	for link := (dnp3.Link{Local: 10, Remote: 1}); ; {
		frame, _, err := dnp3.ReadFrame(ctx, s)
		if err != nil {
			return err
		}
		answer, whole, _ := link.Take(frame)
		var request *dnp3.Fragment
		if f, err := dnp3.ParseFragment(whole); err == nil {
			request = &f
		}
		var out []byte
		for _, f := range play(frame, request) {
			out = append(out, link.Frames(f.Bytes(), dnp3.MaxFrame)[0].Bytes()...)
		}
		if err := s.Send(ctx, append(out, answer...)...); err != nil {
			return err
		}
	}
}

// request has a master send one request of class 0 to 3 to the script.
func (play script) request(t *testing.T, settings dnp3.Settings) error {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	var serving sync.WaitGroup
	defer serving.Wait()
	defer cancel()
	ready := make(chan string)
	endpoint := transport.Endpoint{Socket: transport.Socket{Network: transport.TCP, Name: "127.0.0.1:0"}, Timing: transport.Timing{Character: time.Hour}}
	serving.Go(func() { _ = endpoint.Serve(ctx, func(url string) { ready <- url }, play.serve) })
	address, _ := transport.ParseAddress(<-ready)
	var lines transport.Lines
	line, _ := lines.Acquire(address, "DNP3")
	defer line.Release()
	settings.Address, settings.Outstation, settings.Handler, settings.Timing = 1, 10, taker{}, endpoint.Timing
	master, err := dnp3.Join(ctx, &lines, line, address, settings)
	if err != nil {
		t.Fatal(err)
	}
	defer master.Leave()
	return master.Do(ctx, transport.Poll, func(turn dnp3.Turn) error {
		_, err := turn.Request(dnp3.Read, dnp3.All(dnp3.Class(1), dnp3.Class(2), dnp3.Class(3), dnp3.Class(0)))
		return err
	})
}

var unsolicited = dnp3.Fragment{First: true, Final: true, Confirm: true, Unsolicited: true, Function: dnp3.Unsolicited}

func TestAConfirmationWaitsForTheRestOfARequest(t *testing.T) {
	t.Parallel()
	var read *dnp3.Fragment
	err := script(func(frame dnp3.Frame, request *dnp3.Fragment) []dnp3.Fragment {
		switch {
		case request == nil && len(frame.Data) > 0:
			return []dnp3.Fragment{unsolicited}
		case request != nil && request.Function == dnp3.Read:
			read = request
		case request != nil && read != nil: // like an outstation that defers a read until it has its confirmation
			return []dnp3.Fragment{{First: true, Final: true, Sequence: read.Sequence, Function: dnp3.Response}}
		}
		return nil
	}).request(t, dnp3.Settings{Timeout: 30 * time.Second, LinkConfirm: dnp3.ConfirmMultiFrame, FrameSize: dnp3.MinFrame})
	if err != nil {
		t.Error(err)
	}
}

func TestOnlyTheResponseToThisRequestCounts(t *testing.T) {
	t.Parallel()
	err := script(func(_ dnp3.Frame, request *dnp3.Fragment) []dnp3.Fragment {
		return []dnp3.Fragment{
			unsolicited, // and another for each confirmation, without end
			{First: true, Final: true, Sequence: request.Sequence + 1, Function: dnp3.Response},
			{Final: true, Sequence: request.Sequence, Function: dnp3.Response},
		}
	}).request(t, dnp3.Settings{Timeout: 200 * time.Millisecond, FrameSize: dnp3.MaxFrame})
	if !errors.Is(err, dnp3.ErrSilent) {
		t.Errorf("the request gets %v", err)
	}
}
