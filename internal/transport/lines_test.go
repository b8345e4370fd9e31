package transport

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lzh-scada/lzh/internal/peer"
)

func acquire(t *testing.T, lines *Lines, connect string) *Line {
	t.Helper()
	a, err := ParseAddress(connect)
	if err != nil {
		t.Fatal(err)
	}
	l, err := lines.Acquire(a, "test")
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func send(ctx context.Context, l *Line, text string) error {
	return l.Do(ctx, Poll, func(turn Turn) error {
		if _, err := turn.Open(ctx, time.Minute); err != nil {
			return err
		}
		return turn.Send([]byte(text))
	})
}

func receive(ctx context.Context, l *Line, wait time.Duration) error {
	return l.Do(ctx, Poll, func(turn Turn) error {
		_, err := turn.Receive(ctx, make([]byte, 1), time.Now().Add(wait))
		return err
	})
}

func TestCommandsGoAheadOfPolls(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := acquire(t, new(Lines), "tcp://127.0.0.1:1")
		var served []int
		var all sync.WaitGroup
		hold := make(chan struct{})
		impatient, giveUp := context.WithCancel(t.Context())
		for i, priority := range []Priority{Poll, Poll, Command, Poll, Command, Command} {
			ctx := t.Context()
			if i == 4 {
				ctx = impatient
			}
			all.Go(func() {
				err := l.Do(ctx, priority, func(Turn) error { <-hold; served = append(served, i); return nil })
				if (err != nil) != (i == 4) {
					t.Errorf("exchange %d: %v", i, err)
				}
			})
			synctest.Wait()
		}
		giveUp()
		synctest.Wait()
		close(hold)
		all.Wait()
		if want := []int{0, 2, 5, 1, 3}; !slices.Equal(served, want) {
			t.Errorf("served %v, want %v", served, want)
		}
	})
}

func TestFailingProbesGetAQuarterOfTheLine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 399*time.Second)
		defer cancel()
		lines, probes := new(Lines), make([]int, 10)
		var all sync.WaitGroup
		for i := range probes {
			l := acquire(t, lines, "tcp://127.0.0.1:1")
			all.Go(func() {
				for ctx.Err() == nil {
					_ = l.Do(ctx, Probe, func(Turn) error { probes[i]++; time.Sleep(time.Second); return io.EOF })
				}
			})
		}
		all.Wait()
		if want := slices.Repeat([]int{10}, 10); !slices.Equal(probes, want) {
			t.Errorf("probes of a second each in 400 s: %v, want %v", probes, want)
		}
	})
}

func TestUsersOfALineMustAgree(t *testing.T) {
	lines := new(Lines)
	first := acquire(t, lines, "serial:///dev/ttyUSB0?parity=even")
	faster, _ := ParseAddress("serial:///dev/ttyUSB0?baud=19200")
	if _, err := lines.Acquire(faster, "test"); err == nil || !strings.Contains(err.Error(), "9600 8E1, and this one asks for 19200 8N1") {
		t.Errorf("other settings gave %v", err)
	}
	_ = first.Do(t.Context(), Poll, func(turn Turn) error { *Memo[int](turn) = 7; return nil })
	first.Release()
	_ = acquire(t, lines, "serial:///dev/ttyUSB0?baud=19200").Do(t.Context(), Poll, func(turn Turn) error {
		if turn.Address() != faster || *Memo[int](turn) != 7 || *Memo[uint](turn) != 0 {
			t.Errorf("the next user has %v and the memo %d", turn.Address().Settings, *Memo[int](turn))
		}
		return nil
	})
}

func TestAConnectionIsSharedReplacedWhenSilentAndClosedByItsLastUser(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	lines, connect := new(Lines), "tcp://"+listener.Addr().String()
	first, second := acquire(t, lines, connect), acquire(t, lines, connect)
	expect := func(want string) net.Conn {
		conn, err := listener.Accept()
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { conn.Close() })
		got := make([]byte, len(want))
		if _, err := io.ReadFull(conn, got); err != nil || string(got) != want {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
		return conn
	}
	if err := errors.Join(send(t.Context(), first, "a"), send(t.Context(), second, "b")); err != nil {
		t.Fatal(err)
	}
	expect("ab")
	err = send(t.Context(), first, "c")
	first.Release()
	if err := errors.Join(err, send(t.Context(), second, "d")); err != nil {
		t.Fatal(err)
	}
	conn := expect("cd")
	second.Release()
	if _, err := conn.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Errorf("after the last user: %v", err)
	}
}

func TestASerialPortTimesOutFailsAndReopens(t *testing.T) {
	cable := peer.NewCable(t)
	l := acquire(t, new(Lines), "serial://"+cable.A)
	defer l.Release()
	if err := send(t.Context(), l, "a"); err != nil {
		t.Fatal(err)
	}
	if err := receive(t.Context(), l, time.Millisecond); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("silence gave %v", err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if err := receive(ctx, l, time.Hour); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("an ended context gave %v", err)
	}
	cable.Unplug()
	if err := receive(t.Context(), l, time.Minute); err == nil || !strings.Contains(err.Error(), "failed") {
		t.Errorf("an unplugged port gave %v", err)
	}
	if err := send(t.Context(), l, "b"); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a missing port gave %v", err)
	}
	cable.Plug()
	if err := send(t.Context(), l, "c"); err != nil {
		t.Error(err)
	}
}

func TestOneSerialPortUnderTwoNamesIsRefused(t *testing.T) {
	cable, lines := peer.NewCable(t), new(Lines)
	if err := os.Symlink(cable.A, cable.A+"2"); err != nil {
		t.Fatal(err)
	}
	first, second := acquire(t, lines, "serial://"+cable.A), acquire(t, lines, "serial://"+cable.A+"2")
	defer second.Release()
	if err := send(t.Context(), first, "a"); err != nil {
		t.Fatal(err)
	}
	if err := send(t.Context(), second, "b"); err == nil || !strings.Contains(err.Error(), "is the same port as") {
		t.Errorf("got %v", err)
	}
	first.Release()
	if err := send(t.Context(), second, "b"); err != nil {
		t.Error(err)
	}
}

func TestAHighDescriptorDoesNotCrashTheProcess(t *testing.T) {
	l := acquire(t, new(Lines), "serial://"+peer.NewCable(t).A)
	defer l.Release()
	for range 1024 {
		f, err := os.Open(os.DevNull)
		if err != nil {
			t.Skipf("this process cannot have so many files: %v", err)
		}
		defer f.Close()
	}
	if err := send(t.Context(), l, "a"); err != nil {
		t.Fatal(err)
	}
	if err := receive(t.Context(), l, time.Minute); err == nil || !strings.Contains(err.Error(), "over 1000 files") {
		t.Errorf("got %v", err)
	}
}
