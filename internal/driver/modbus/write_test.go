package modbus_test

import (
	"context"
	"errors"
	"math"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/transport"
)

func wantOutcome(t *testing.T, err, want error) {
	t.Helper()
	for _, outcome := range []error{driver.ErrAway, driver.ErrRejected, driver.ErrUnconfirmed} {
		if errors.Is(err, outcome) != errors.Is(want, outcome) {
			t.Fatalf("got %v, want %v", err, want)
		}
	}
}

func TestAFailedWriteHasOneOutcomeAndIsNeverRepeated(t *testing.T) {
	eachFraming(t, func(t *testing.T, framing modbus.Framing) {
		t.Helper()
		for answer, want := range map[error]error{
			modbus.IllegalValue: driver.ErrRejected, modbus.Busy: driver.ErrRejected,
			modbus.GatewayNoPath: driver.ErrAway, modbus.GatewayNoReply: driver.ErrUnconfirmed,
			modbus.Acknowledged: driver.ErrUnconfirmed, modbus.ErrSilent: driver.ErrUnconfirmed,
		} {
			m := startMock(t, framing, func(c call) error {
				if c.write {
					return answer
				}
				return nil
			})
			c := config(m.connect, "holding:0")
			c.Timeout = time.Second
			r := run(t, new(transport.Lines), c)
			r.awaitValues(0)
			wantOutcome(t, r.Write(t.Context(), 0, 1), want)
			r.awaitReports(3)
			if n := writes(m.takeCalls()); n != 1 {
				t.Errorf("%v: sent %d times", answer, n)
			}
		}
	})
}

func TestWritesThatMustNotBeSent(t *testing.T) {
	m := startMock(t, modbus.MBAP, func(c call) error {
		if c.address == 900 {
			return modbus.IllegalAddress
		}
		return nil
	})
	r := run(t, new(transport.Lines), config(m.connect, "holding:0", "input:0", "holding:900.1"))
	r.awaitValues(0, 0, math.NaN())
	for _, raw := range []float64{-1, 65536, math.NaN()} {
		wantOutcome(t, r.Write(t.Context(), 0, raw), driver.ErrRejected)
	}
	wantOutcome(t, r.Write(t.Context(), 1, 1), driver.ErrRejected)
	wantOutcome(t, r.Write(t.Context(), 2, 1), driver.ErrRejected) // its other bits cannot be read
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	wantOutcome(t, r.Write(ended, 0, 1), driver.ErrAway)
	r.stop()
	wantOutcome(t, r.Write(t.Context(), 0, 1), driver.ErrAway)
	if n := writes(m.takeCalls()); n != 0 {
		t.Errorf("%d writes were sent", n)
	}
}

func TestFeedbackDoesNotWaitForTheNextPoll(t *testing.T) {
	c := config(startMock(t, modbus.MBAP, nil).connect, "holding:0")
	c.Poll = time.Hour
	r := run(t, new(transport.Lines), c)
	r.awaitValues(0)
	wantOutcome(t, r.Write(t.Context(), 0, 7), nil)
	r.awaitValues(7)
}

// orderSink fails the test if a value is reported that is older than the last confirmed write.
type orderSink struct {
	*rig
	confirmed *float64
}

func (s orderSink) Report(readings []driver.Reading) {
	time.Sleep(3 * time.Millisecond) // a slow sink gives a write the chance to overtake it
	s.locked(func() {
		if readings[0].Value < *s.confirmed {
			s.t.Errorf("%v was reported after %v had been confirmed", readings[0].Value, *s.confirmed)
		}
	})
	s.rig.Report(readings)
}

func TestAnOldValueNeverFollowsAWrite(t *testing.T) {
	t.Parallel()
	var confirmed float64
	c := config(startMock(t, modbus.MBAP, nil).connect, "holding:0")
	c.Poll = time.Nanosecond
	r := runWith(t, new(transport.Lines), c, func(r *rig) driver.Sink { return orderSink{r, &confirmed} })
	r.awaitValues(0)
	for i := range 100 {
		wantOutcome(t, r.Write(t.Context(), 0, float64(i)), nil)
		r.locked(func() { confirmed = float64(i) })
	}
}

func TestBitsOfOneRegisterWrittenAtOnceAllArrive(t *testing.T) {
	r := run(t, new(transport.Lines), config(startMock(t, modbus.MBAP, nil).connect,
		append([]string{"holding:0"}, sources("holding:0.%d", 16, 1)...)...))
	r.awaitValues(0)
	var writers sync.WaitGroup
	for bit := range 16 {
		writers.Go(func() {
			if err := r.Write(t.Context(), 1+bit, 1); err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()
	r.awaitValues(0xFFFF)
}
