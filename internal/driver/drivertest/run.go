package drivertest

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"runtime/pprof"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Patience is how long a test waits for what should happen at once.
const Patience = 30 * time.Second

// Running is a running driver with all that it has told its sink.
type Running struct {
	driver.Driver
	Trace *trace.Recorder // watched from the start

	tb   testing.TB
	stop func()

	mu       sync.Mutex
	readings []driver.Reading
	losses   []error
	away     bool
	stopped  bool
}

// Start runs a driver until the test ends. What env leaves out is filled in.
func Start(tb testing.TB, factory driver.Factory, config driver.Config, env driver.Env) *Running {
	tb.Helper()
	d, err := factory(config)
	if err != nil {
		tb.Fatal(err)
	}
	r := &Running{Driver: d, Trace: &trace.Recorder{}, tb: tb}
	r.Trace.Watch(0)
	r.stop = Go(tb, func(ctx context.Context) {
		d.Run(trace.With(ctx, r.Trace), Complete(env), sink{r})
		r.locked(func() { r.stopped = true })
	})
	return r
}

// Complete fills in what an environment leaves out.
func Complete(env driver.Env) driver.Env {
	if env.Lines == nil {
		env.Lines = &transport.Lines{}
	}
	if env.Log == nil {
		env.Log = slog.New(slog.DiscardHandler)
	}
	if env.Flush == nil {
		env.Flush = func(context.Context) error { return nil }
	}
	return env
}

// Go runs work until stop is called or the test ends.
func Go(tb testing.TB, work func(context.Context)) (stop func()) {
	tb.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	var done sync.WaitGroup
	done.Go(func() { work(ctx) })
	stop = func() { cancel(); done.Wait() }
	tb.Cleanup(stop)
	return stop
}

// Eventually waits until a condition holds.
func Eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	if !eventually(holds) {
		tb.Fatalf("waited in vain for %s", what)
	}
}

func eventually(holds func() bool) bool {
	for limit := time.Now().Add(Patience); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(limit) {
			return false
		}
	}
	return true
}

// withoutLeaks calls start, and fails the test if a goroutine that comes of it is there when the test has ended.
func withoutLeaks(tb testing.TB, start func()) {
	tb.Helper()
	mark := rand.Text()
	tb.Cleanup(func() {
		var left []string
		if !eventually(func() bool {
			var profile strings.Builder
			_ = pprof.Lookup("goroutine").WriteTo(&profile, 1) // a Builder takes all
			left = slices.DeleteFunc(strings.Split(profile.String(), "\n\n"), func(stack string) bool { return !strings.Contains(stack, mark) })
			return len(left) == 0
		}) {
			tb.Errorf("the driver has left goroutines:\n%s", strings.Join(left, "\n\n"))
		}
	})
	pprof.Do(context.Background(), pprof.Labels("driver", mark), func(context.Context) { start() })
}

func (r *Running) locked(f func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	f()
}

// sink takes a driver's calls, and checks that it keeps its side of the contract.
type sink struct{ *Running }

func (s sink) Report(readings []driver.Reading) {
	s.locked(func() {
		if s.stopped {
			s.tb.Error("the driver reports after Run has returned")
		}
		s.readings, s.away = append(s.readings, readings...), false
	})
}

func (s sink) Lost(reason error) {
	s.locked(func() {
		if s.away || s.stopped {
			s.tb.Errorf("the driver tells of an outage twice, or after Run has returned: %v", reason)
		}
		s.losses, s.away = append(s.losses, reason), true
	})
}

// Stop ends the driver.
func (r *Running) Stop() { r.stop() }

// Readings returns all readings of a point so far.
func (r *Running) Readings(index int) (readings []driver.Reading) {
	r.locked(func() {
		readings = slices.DeleteFunc(slices.Clone(r.readings), func(reading driver.Reading) bool { return reading.Index != index })
	})
	return readings
}

// Await waits until the device is present and a point's latest reading matches, and returns that.
func (r *Running) Await(index int, what string, matches func(driver.Reading) bool) (latest driver.Reading) {
	r.tb.Helper()
	var losses []error
	if !eventually(func() (holds bool) {
		r.locked(func() {
			losses = r.losses
			for _, reading := range slices.Backward(r.readings) {
				if reading.Index == index {
					latest, holds = reading, !r.away && matches(reading)
					return
				}
			}
		})
		return holds
	}) {
		r.tb.Fatalf("waited in vain for point %d to be %s; it is %+v, after the outages %v", index, what, latest, losses)
	}
	return latest
}

// AwaitValues waits for the first points to have these values. NaN stands for a sensor fault.
func (r *Running) AwaitValues(want ...float64) {
	r.tb.Helper()
	for i, value := range want {
		r.Await(i, fmt.Sprint(value), func(got driver.Reading) bool {
			return point.SameValue(got.Value, value) && got.HasValue() != got.Status.Has(point.SensorFault)
		})
	}
}

// AwaitLoss waits until the device is away, and returns why.
func (r *Running) AwaitLoss() (reason error) {
	r.tb.Helper()
	Eventually(r.tb, "the device to be lost", func() (away bool) {
		r.locked(func() {
			if away = r.away; away {
				reason = r.losses[len(r.losses)-1]
			}
		})
		return away
	})
	return reason
}

// Write fits and writes a value.
func (r *Running) Write(index int, value float64) error {
	r.tb.Helper()
	writer, ok := r.Driver.(driver.Writer)
	if !ok {
		r.tb.Fatal("the driver takes no commands")
	}
	raw, err := writer.Fit(index, value)
	if err != nil {
		r.tb.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(trace.With(r.tb.Context(), r.Trace), Patience)
	defer cancel()
	return writer.Write(ctx, index, raw)
}
