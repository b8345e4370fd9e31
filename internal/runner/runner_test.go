package runner_test

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/site"
)

const plant = `
id: a
devices: [{id: plc, driver: fake, connect: %s, poll: 1h, timeout: 1s}]
points: [{address: SW, kind: setpoint, device: plc, source: x, limits: {alarm_high: %d}, alarm: {delay: 1m}}]`

// field is both the spool and the device, so that one log shows the order of what happens in them.
type field struct {
	mu      sync.Mutex
	log     []string
	sink    driver.Sink
	onWrite func(context.Context) error
}

func (f *field) note(format string, args ...any) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.log = append(f.log, fmt.Sprintf(format, args...))
}

func (f *field) Append(payload []byte) (uint64, error) {
	r, err := record.Decode(payload)
	if r.Command != nil {
		f.note("%s %s", r.Command.Result, r.Command.ID)
	}
	if r.Alarm != nil && r.Alarm.Point != "" {
		f.note("%s %s", r.Alarm.Condition, r.Alarm.Severity)
	}
	return 0, err
}

func (f *field) Sync(context.Context) error { f.note("sync"); return nil }

func (f *field) Run(ctx context.Context, _ driver.Env, sink driver.Sink) {
	f.sink = sink
	f.note("run")
	sink.Report([]driver.Reading{{Sample: point.Sample{Value: 60}}})
	<-ctx.Done()
}

func (f *field) Fit(_ int, raw float64) (float64, error) { return raw, nil }

func (f *field) Write(ctx context.Context, _ int, raw float64) error {
	f.note("write %g", raw)
	return f.onWrite(ctx)
}

func (f *field) catalog() driver.Catalog {
	return driver.Catalog{"fake": {New: func(driver.Config) (driver.Driver, error) { return f, nil }}}
}

func (f *field) config(t *testing.T, connect string, limit int) engine.Config {
	t.Helper()
	doc, err := site.Read(fmt.Appendf(nil, plant, connect, limit), "", f.catalog())
	if err != nil {
		t.Fatal(err)
	}
	return engine.Config{Site: doc, Keys: []point.Key{0}}
}

func (f *field) want(t *testing.T, want ...string) {
	t.Helper()
	if got := f.take(); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// take waits until all is quiet, and empties the log.
func (f *field) take() (log []string) {
	synctest.Wait()
	f.mu.Lock()
	defer f.mu.Unlock()
	log, f.log = f.log, nil
	return log
}

func inVirtualTime(t *testing.T, test func(*testing.T, *field, *runner.Site)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		f := &field{onWrite: func(context.Context) error { return nil }}
		s := runner.Start(1, f.config(t, "here", 100), engine.Past{}, runner.Env{Drivers: f.catalog(), Spool: f, Log: slog.New(slog.DiscardHandler)})
		defer s.Stop()
		f.want(t, "run")
		test(t, f, s)
	})
}

func send(ctx context.Context, s *runner.Site, id string) record.Result {
	command, _ := s.Command(ctx, engine.Request{ID: id, Address: "SW", Number: 21})
	return command.Result
}

func TestACommandIsOnDiskBeforeItIsSent(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, f *field, s *runner.Site) { //nolint:thelper // this is the test itself
		send(t.Context(), s, "a")
		f.want(t, "pending a", "sync", "write 21", "done a", "sync")
		for err, want := range map[error]record.Result{
			driver.ErrAway: record.ResultRefused, driver.ErrRejected: record.ResultRejected, driver.ErrUnconfirmed: record.ResultUnconfirmed,
		} {
			f.onWrite = func(context.Context) error { return err }
			if got := send(t.Context(), s, "b"); got != want {
				t.Errorf("%v gives %s", err, got)
			}
		}
	})
}

func TestACommandThatWaitedIsCheckedAgainAndNeverReplayed(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, f *field, s *runner.Site) { //nolint:thelper // this is the test itself
		f.onWrite = func(context.Context) error {
			time.Sleep(time.Second)
			f.sink.Lost(driver.ErrAway)
			return driver.ErrUnconfirmed
		}
		go send(t.Context(), s, "a")
		f.want(t, "pending a", "sync", "write 21")
		if got := send(t.Context(), s, "b"); got != record.ResultRefused {
			t.Errorf("the waiting command is %s", got)
		}
		f.take()
		f.sink.Report(nil)
		time.Sleep(time.Minute)
		f.want(t)
	})
}

func TestOnlyAChangedDeviceIsRestartedAndTimersRunUnaided(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, f *field, s *runner.Site) { //nolint:thelper // this is the test itself
		s.Configure(f.config(t, "here", 50), nil)
		time.Sleep(59 * time.Second)
		f.want(t)
		time.Sleep(time.Second)
		f.want(t, "high alarm")
		s.Configure(f.config(t, "there", 50), nil)
		f.want(t, "run")
	})
}
