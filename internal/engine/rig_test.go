package engine_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// start is when every test begins: a Monday, on the full hour.
var start = point.At(time.Date(2026, 1, 5, 10, 0, 0, 0, time.UTC))

// rig runs an engine in virtual time and keeps what it writes down. Its site has the devices "plc"
// and "io". A document is given as its points, and after a line "---" any further keys.
type rig struct {
	*engine.Engine
	t        *testing.T
	now      point.Millis
	keys     []string // addresses by key
	history  map[string][]point.Sample
	uploads  map[string][]point.Sample
	alarms   []record.Alarm
	settings []record.Setting
	commands []record.Command
	logs     []record.Log
	programs []record.Program
	urgent   bool
}

func newRig(t *testing.T, points string) *rig {
	t.Helper()
	r := &rig{t: t, now: start, history: map[string][]point.Sample{}, uploads: map[string][]point.Sample{}}
	r.Engine = engine.New(r.now, r.config(points), engine.Past{})
	r.collect()
	return r
}

func (r *rig) config(points string) engine.Config {
	r.t.Helper()
	points, rest, _ := strings.Cut(points, "\n---")
	text := "id: test\ndevices: [{id: plc, driver: test, connect: x, poll: 1h, timeout: 1s}, {id: io, driver: test, connect: y}]\n" +
		"points: [" + points + "]" + rest
	doc, err := site.Read([]byte(text), "", driver.Catalog{"test": {New: func(driver.Config) (driver.Driver, error) { return nil, nil }}})
	if err != nil {
		r.t.Fatal(err)
	}
	config := engine.Config{Site: doc}
	for _, p := range doc.Points {
		if !slices.Contains(r.keys, p.Address) {
			r.keys = append(r.keys, p.Address)
		}
		config.Keys = append(config.Keys, point.Key(slices.Index(r.keys, p.Address)))
	}
	return config
}

func (r *rig) collect() {
	effects := r.TakeEffects()
	for _, s := range effects.Samples {
		r.history[r.keys[s.Key]] = append(r.history[r.keys[s.Key]], s.Sample)
	}
	r.alarms = append(r.alarms, effects.Alarms...)
	for _, setting := range effects.Settings {
		r.settings = append(slices.DeleteFunc(r.settings, func(s record.Setting) bool { return s.Point == setting.Point }), setting)
	}
	r.commands = append(r.commands, effects.Commands...)
	r.logs, r.urgent = append(r.logs, effects.Logs...), effects.Urgent
	r.programs = append(r.programs, effects.Programs...)
	for _, request := range effects.Requests {
		r.send(request)
	}
}

// send carries out a command as a runner would, with a device that accepts everything.
func (r *rig) send(request engine.Request) record.Command {
	order, _ := r.Check(r.now, request, int16Register{})
	if order.Result == record.ResultPending {
		order.Result = record.ResultDone
	}
	r.commands = append(r.commands, order.Command)
	r.Conclude(r.now, order)
	r.collect()
	return order.Command
}

// at moves the clock to a time after the start, waking the engine whenever it asks.
func (r *rig) at(offset time.Duration) *rig {
	end := start.Add(offset)
	for wake, ok := r.NextWake(); ok && wake <= end; wake, ok = r.NextWake() {
		r.now = max(r.now, wake)
		r.Advance(r.now)
		r.collect()
	}
	r.now = end
	return r
}

func (r *rig) poll(address string, raw float64) { r.report(address, point.Sample{Value: raw}) }

func (r *rig) report(address string, s point.Sample) {
	index := slices.IndexFunc(r.Site().Bindings()[0].Config.Points, func(p driver.Point) bool { return p.Address == address })
	r.Report(r.now, "plc", []driver.Reading{{Index: index, Sample: s}})
	r.collect()
}

func (r *rig) lose() {
	r.Lost(r.now, "plc", "timeout")
	r.collect()
}

func (r *rig) feed(address string, offset time.Duration, value float64) {
	r.uploads[address] = append(r.uploads[address], point.Sample{Time: start.Add(offset), Value: value})
	r.Feed(r.now, []engine.Reading{{Address: address, Sample: point.Sample{Time: start.Add(offset), Value: value}}})
	r.collect()
}

func (r *rig) configure(points string) {
	r.t.Helper()
	r.Configure(r.now, r.config(points), r.latest())
	r.collect()
}

func (r *rig) latest() map[point.Key]point.Sample {
	latest := map[point.Key]point.Sample{}
	for key, address := range r.keys {
		for _, samples := range [][]point.Sample{r.uploads[address], r.history[address]} {
			if n := len(samples); n > 0 && samples[n-1].Time >= latest[point.Key(key)].Time {
				latest[point.Key(key)] = samples[n-1]
			}
		}
	}
	return latest
}

// crash starts a new engine from what the old one wrote down.
func (r *rig) crash(points string, aliveAt time.Duration) {
	r.t.Helper()
	config := r.config(points)
	past := engine.Past{Latest: r.latest(), Settings: r.settings, Programs: r.programs, AliveAt: start.Add(aliveAt)}
	for _, a := range r.alarms {
		past.Standing = slices.DeleteFunc(past.Standing, func(b record.Alarm) bool { return b.Cause == a.Cause })
		if a.Severity != "" {
			past.Standing = append(past.Standing, a)
		}
	}
	r.Engine = engine.New(r.now, config, past)
	r.collect()
}

func (r *rig) point(address string) engine.Point {
	p, _ := r.Point(address)
	return p
}

func since(t point.Millis) time.Duration { return time.Duration(t-start) * time.Millisecond }

// wantHistory compares a point's samples, each written as "time value status".
func (r *rig) wantHistory(address string, want ...string) {
	r.t.Helper()
	var got []string
	for _, s := range r.history[address] {
		if s.Status.Has(point.Stale) {
			s.Value = point.NoValue() // as readers of history see it
		}
		got = append(got, strings.TrimSpace(fmt.Sprint(since(s.Time), " ", s.Value, " ", s.Status)))
	}
	if !slices.Equal(got, want) {
		r.t.Errorf("history of %s:\n got %q\nwant %q", address, got, want)
	}
}

// wantAlarms compares all transitions so far, each written as "time subject condition severity".
func (r *rig) wantAlarms(want ...string) {
	r.t.Helper()
	var got []string
	for _, a := range r.alarms {
		severity := string(a.Severity)
		if severity == "" {
			severity = "cleared"
		}
		got = append(got, fmt.Sprint(since(a.Time), " ", a.Point+a.Device, " ", a.Condition, " ", severity))
	}
	if !slices.Equal(got, want) {
		r.t.Errorf("alarms:\n got %q\nwant %q", got, want)
	}
}

// int16Register is a driver's writer for 16-bit registers.
type int16Register struct{ driver.Writer }

func (int16Register) Fit(_ int, raw float64) (float64, error) {
	if math.Abs(raw) > math.MaxInt16 {
		return 0, errors.New("outside int16")
	}
	return math.Round(raw), nil
}
