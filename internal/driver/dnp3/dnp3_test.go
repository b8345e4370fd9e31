package dnp3_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	dnp3driver "github.com/lzh-scada/lzh/internal/driver/dnp3"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
	"github.com/lzh-scada/lzh/internal/sim/dnp3sim"
	"github.com/lzh-scada/lzh/internal/transport"
)

var fault = math.NaN()

func object(group, variation uint8) dnp3.Object {
	return dnp3.Object{Group: group, Variation: variation}
}

func start(t *testing.T, c driver.Config) *drivertest.Running {
	t.Helper()
	return drivertest.Start(t, dnp3driver.New, c, driver.Env{})
}

// stored returns those of a point's readings that go into history.
func stored(r *drivertest.Running, index int) []driver.Reading {
	return slices.DeleteFunc(r.Readings(index), func(reading driver.Reading) bool { return reading.Use == driver.ShowOnly })
}

// stamped returns those that have the outstation's time.
func stamped(r *drivertest.Running, index int) []driver.Reading {
	return slices.DeleteFunc(r.Readings(index), func(reading driver.Reading) bool { return reading.Time == 0 })
}

func has(bits point.Status) func(driver.Reading) bool {
	return func(r driver.Reading) bool { return r.Status.Has(bits) }
}

func TestMistakesNameTheirCause(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"signal 5":                              "no DNP3 point",
		"signal coil:5":                         "no type of DNP3 point",
		"signal binary-input:65536":             "no index",
		"signal binary-input:4+4":               "no pair",
		"signal analog-input:4+5":               "no pair",
		"signal binary-input:1:latch":           "means nothing",
		"signal indication:smoke":               "no indication",
		"switch binary-input:1":                 "source: binary-input:1 takes no commands",
		"switch binary-input:1 counter:1":       "target: counter:1 takes no commands",
		"switch binary-output:1:2s":             "only a pulse",
		"switch binary-output:1:pulse:2h":       "cannot last",
		"switch binary-output:1+2:write":        "cannot be fleeting or written",
		"setpoint deadband:1:int16":             "means nothing",
		"setpoint analog-input:1 analog-output": "no DNP3 point",
	} {
		if _, err := dnp3driver.New(config("tcp://127.0.0.1:1", nil, text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gets %v, want %q", text, err, want)
		}
	}
	_, err := dnp3driver.New(config("udp://127.0.0.1:1", driver.Options{"outstation": "65535", "unsolicited": "1,4"}))
	if mistakes, _ := errors.AsType[driver.Mistakes](err); len(mistakes) != 3 {
		t.Errorf("a broadcast address, class 4 and UDP get %v", err)
	}
}

func FuzzSource(f *testing.F) {
	f.Add("binary-output:1+2:pulse:1s:2s:direct")
	f.Add("deadband:3:uint16")
	f.Fuzz(func(t *testing.T, source string) {
		c := config("tcp://127.0.0.1:1", nil)
		c.Points = []driver.Point{{Kind: point.Switch, Source: source}}
		if d, err := dnp3driver.New(c); err == nil {
			if _, err := d.(driver.Writer).Fit(0, math.Inf(1)); err == nil {
				t.Errorf("%q takes infinity", source)
			}
		}
	})
}

func TestValuesAndTheirQuality(t *testing.T) {
	t.Parallel()
	b := newBench(10)
	for i, flags := range []dnp3.Flags{dnp3.Online, 0, dnp3.Online | dnp3.OverRange, dnp3.Online | dnp3.ReferenceError, dnp3.CommunicationLost} {
		b.Put(dnp3.Value{Object: object(30, 5), Index: uint32(i), Number: 21.3, Flags: flags})
	}
	b.Set(dnp3.BinaryInput, 0, 1)
	b.Set(dnp3.BinaryInput, 1, 0)
	b.Set(dnp3.DoubleInput, 0, 2)
	b.Set(dnp3.Deadband, 0, 0.5) // not in class 0
	b.Set(dnp3.BinaryOutput, 0, 1)
	for i := range uint16(400) { // several fragments
		b.Set(dnp3.Counter, i, 4_000_000_000+float64(i))
	}
	c := config(b.serve(t), driver.Options{"suppress_between": "50ms", "integrity": "1h"},
		"measurement analog-input:0", "measurement analog-input:1", "measurement analog-input:2", "measurement analog-input:3",
		"measurement analog-input:9", "signal binary-input:0:inverted", "signal binary-input:0+1", "signal double-input:0",
		"setpoint deadband:0", "counter counter:399", "signal indication:trouble", "signal binary-input:7:fleeting",
		"switch binary-output:0", "measurement analog-input:4")
	r := start(t, c)
	r.AwaitValues(21.3, fault, fault, fault, fault, 0, 0, 1, 0.5, 4_000_000_399, 0, 0, 1)
	r.Await(13, "stale", has(point.Stale))
	if reason := r.Readings(4)[0].Reason; reason != "the outstation sends no analog-input:9" {
		t.Errorf("a missing point: %q", reason)
	}

	b.Set(dnp3.BinaryInput, 0, 0)
	r.Await(6, "stuck between", has(point.SensorFault))
	b.Set(dnp3.BinaryInput, 1, 1)
	r.Await(6, "on", func(got driver.Reading) bool { return got.Value == 1 })

	const at = 1_700_000_000_000
	b.Put(dnp3.Value{Object: object(2, 2), Index: 7, Number: 1, Flags: dnp3.Online, Time: at})
	drivertest.Eventually(t, "the fleeting signal", func() bool { return len(stamped(r, 11)) == 2 })
	if got := stamped(r, 11); got[0].Time != at || got[0].Value != 1 || got[1].Time != at+1 || got[1].Value != 0 {
		t.Errorf("a fleeting signal gives %+v", got)
	}

	b.Indicate(dnp3.Trouble|dnp3.LocalControl, true)
	r.Await(10, "trouble", func(got driver.Reading) bool { return got.Value == 1 })
	r.Await(12, "local control", has(point.Local))
	if err := r.Write(12, 0); !errors.Is(err, driver.ErrRejected) || !strings.Contains(err.Error(), "under local control (status 7)") {
		t.Errorf("a command under local control gets %v", err)
	}
	b.Indicate(dnp3.LocalControl, false)
	r.Await(12, "remote control", func(got driver.Reading) bool { return got.Status == 0 })
}

// The expected bytes follow the object library: g12v1 is code, count, on time, off time and status.
func TestCommandsOnTheLine(t *testing.T) {
	t.Parallel()
	const none, ms500, s1 = "00 00 00 00", "F4 01 00 00", "E8 03 00 00"
	relay := func(index, code, on, off string) string {
		return "0C 01 28 01 00 " + index + " 00 " + code + " 01 " + on + " " + off + " 00"
	}
	cases := []struct {
		target string
		value  float64
		want   []string
		err    error
	}{
		{"binary-output:1", 1, []string{"03 " + relay("01", "03", none, none), "04 " + relay("01", "03", none, none)}, nil},
		{"binary-output:1:direct:inverted", 1, []string{"05 " + relay("01", "04", none, none)}, nil},
		{"binary-output:1:direct:pulse:500ms", 1, []string{"05 " + relay("01", "01", ms500, none)}, nil},
		{"binary-output:1:direct:pulse:1s:500ms", 0, []string{"05 " + relay("01", "02", none, ms500)}, nil},
		{"binary-output:1:direct:trip-close", 0, []string{"05 " + relay("01", "81", s1, none)}, nil},
		{"binary-output:1+2:direct:trip-close", 1, []string{"05 " + relay("02", "41", s1, none)}, nil},
		{"binary-output:1+2:direct:pulse", 0, []string{"05 " + relay("01", "01", s1, none)}, nil},
		{"binary-output:1:no-reply", 1, []string{"06 " + relay("01", "03", none, none)}, nil},
		{"binary-output:1:no-reply:pulse", 1, []string{"06 " + relay("01", "01", s1, none)}, driver.ErrUnconfirmed},
		{"binary-output:9:no-reply", 1, []string{"06 " + relay("09", "03", none, none)}, driver.ErrUnconfirmed},
		{"binary-output:9", 1, []string{"03 " + relay("09", "03", none, none)}, driver.ErrRejected},
		{"binary-output:2:write", 1, []string{"02 0A 01 00 02 02 01"}, nil},
		{"analog-output:0:direct", 21.5, []string{"05 29 03 28 01 00 00 00 00 00 AC 41 00"}, nil},
		{"analog-output:0:direct:int16", -2.2, []string{"05 29 02 28 01 00 00 00 FE FF 00"}, nil},
		{"analog-output:0:direct:int32", 70000, []string{"05 29 01 28 01 00 00 00 70 11 01 00 00"}, nil},
		{"deadband:0:uint16", 5, []string{"02 22 01 28 01 00 00 00 05 00"}, nil},
		{"deadband:9:uint32", 5, []string{"02 22 02 28 01 00 09 00 05 00 00 00"}, driver.ErrRejected},
	}
	b := newBench(10)
	b.Set(dnp3.BinaryOutput, 1, 0)
	b.Set(dnp3.BinaryOutput, 2, 0)
	b.Set(dnp3.AnalogOutput, 0, 0)
	b.Set(dnp3.Deadband, 0, 0)
	var points []string
	for _, c := range cases {
		points = append(points, "setpoint analog-output:0 "+c.target)
	}
	tap := newTap(t, b.serve(t))
	r := start(t, config(tap.connect, driver.Options{"unsolicited": "none"}, append(points, "switch binary-output:1:on-only")...))
	r.AwaitValues(0)
	// Until the restart and the clock are dealt with, other requests would come in between.
	reads := b.count(dnp3.Read)
	drivertest.Eventually(t, "two more polls", func() bool { return b.count(dnp3.Read) > reads+2 })
	for i, c := range cases {
		before := len(b.asked())
		if err := r.Write(i, c.value); !errors.Is(err, c.err) {
			t.Errorf("%s gets %v, want %v", c.target, err, c.err)
		}
		drivertest.Eventually(t, c.target, func() bool { return len(b.asked()) >= before+len(c.want) })
		if got := b.asked()[before:]; !slices.Equal(got, c.want) {
			t.Errorf("%s sends\n%q, want\n%q", c.target, got, c.want)
		}
	}
	if _, err := r.Driver.(driver.Writer).Fit(len(cases), 0); err == nil {
		t.Error("a point that is only for on takes off")
	}
	r.Stop()
	peer.WellFormed(t, "dnp3", peer.OverTCP, 20000, tap.frames())
}

func TestSetUpAfterEachRestart(t *testing.T) {
	t.Parallel()
	b := newBench(10)
	b.Set(dnp3.AnalogInput, 300, 1)
	c := config(b.serve(t), driver.Options{"unsolicited": "2,3", "integrity": "1h", "time_zone": "site"}, "measurement analog-input:300:class2")
	c.Timezone = "Asia/Tokyo"
	r := start(t, c)
	enabled := func(times int) func() bool { return func() bool { return b.count(dnp3.EnableUnsolicited) >= times } }
	drivertest.Eventually(t, "the set-up", enabled(1))
	got := b.asked()[:6]
	clock, _ := strings.CutPrefix(got[4], "02 32 01 07 01 ")
	want := []string{"15 3C 02 06 3C 03 06 3C 04 06", "16 3C 03 06 1E 00 01 2C 01 2C 01", "02 50 01 00 07 07 00", "17", "02 32 01 07 01 " + clock, "14 3C 03 06 3C 04 06"}
	if !slices.Equal(got, want) {
		t.Errorf("the set-up is\n%q, want\n%q", got, want)
	}
	b.locked(func() {
		i := slices.IndexFunc(b.requests, func(f dnp3.Fragment) bool { return f.Function == dnp3.MeasureDelay })
		values, _ := b.requests[i+1].Values()
		if ahead := time.Until(time.UnixMilli(values[0].Time)).Round(time.Hour); ahead != 9*time.Hour {
			t.Errorf("a clock in Tokyo is set %s ahead", ahead)
		}
	})

	// 12:00 in Tokyo is 03:00 UTC.
	noon := time.Date(2024, 5, 1, 12, 0, 0, 0, time.UTC)
	b.Put(dnp3.Value{Object: object(32, 7), Index: 300, Number: 2, Flags: dnp3.Online, Time: noon.UnixMilli()})
	drivertest.Eventually(t, "the event", func() bool { return len(stamped(r, 0)) > 0 })
	if got := stamped(r, 0)[0]; got.Time != point.At(noon.Add(-9*time.Hour)) || got.Value != 2 {
		t.Errorf("the event is %+v", got)
	}

	b.Put(dnp3.Value{Object: object(30, 5), Index: 300, Number: 3, Flags: dnp3.Online}) // no event tells of it
	before := b.count(dnp3.EnableUnsolicited)
	b.Restart()
	r.AwaitValues(3)
	drivertest.Eventually(t, "the second set-up", enabled(before+1))

	b.Put(dnp3.Value{Object: object(30, 5), Index: 300, Number: 4, Flags: dnp3.Online})
	b.Indicate(dnp3.Overflow, true)
	r.AwaitValues(4)
}

func TestEventsAreConfirmedOnceStoredAndCountedOnce(t *testing.T) {
	t.Parallel()
	for _, unsolicited := range []string{"none", "1"} {
		t.Run(unsolicited, func(t *testing.T) {
			t.Parallel()
			b := newBench(10)
			b.Set(dnp3.BinaryInput, 0, 0)
			b.Set(dnp3.AnalogInput, 0, 1)
			var full atomic.Bool
			var failed atomic.Int32
			env := driver.Env{Flush: func(context.Context) error {
				if full.Load() {
					failed.Add(1)
					return errors.New("the disk is full")
				}
				return nil
			}}
			relay := drivertest.NewRelay(t, drivertest.SocketOf(b.serve(t)))
			c := config(relay.Socket.String(), driver.Options{"unsolicited": unsolicited, "integrity": "1h"}, "signal binary-input:0", "measurement analog-input:0")
			r := drivertest.Start(t, dnp3driver.New, c, env)
			r.AwaitValues(0, 1)
			const at = 1_700_000_000_000
			event := func(state float64, ms int64) {
				b.Put(dnp3.Value{Object: object(2, 2), Number: state, Flags: dnp3.Online, Time: at + ms})
			}

			full.Store(true)
			event(1, 0)
			event(0, 10)
			drivertest.Eventually(t, "three tries to store", func() bool { return failed.Load() >= 3 })
			b.Put(dnp3.Value{Object: object(30, 5), Number: 2, Flags: dnp3.Online})
			r.AwaitValues(0, 2)
			if b.Waiting() != 2 {
				t.Errorf("with a full disk, the outstation still has %d events", b.Waiting())
			}

			var lost atomic.Int32
			relay.Set(func(bytes []byte, toDevice bool) (passed []byte) {
				for rest := bytes; toDevice && len(rest) > 0; {
					f, size, _ := dnp3.ParseFrame(rest)
					if f.Data[2] != byte(dnp3.Confirm) || lost.Add(1) > 3 {
						passed = append(passed, rest[:size]...)
					}
					if rest = rest[size:]; len(rest) == 0 {
						return passed
					}
				}
				return bytes
			})
			full.Store(false)
			event(1, 20)
			event(0, 20)
			event(1, 20)
			drivertest.Eventually(t, "the confirmation", func() bool { return b.Waiting() == 0 })
			var got [][2]float64
			for _, reading := range stamped(r, 0) {
				got = append(got, [2]float64{float64(reading.Time - at), reading.Value})
			}
			if want := [][2]float64{{0, 1}, {10, 0}, {20, 1}, {21, 0}, {22, 1}}; !slices.Equal(got, want) {
				t.Errorf("the events are %v, want %v", got, want)
			}
		})
	}
}

func TestFreezeAndClearLosesNoCount(t *testing.T) {
	t.Parallel()
	for _, mode := range []string{"clear", "clear-no-reply"} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			b := newBench(10)
			b.Set(dnp3.Counter, 0, 100)
			b.Set(dnp3.FrozenCounter, 0, 55) // from before our time
			r := start(t, config(b.serve(t), driver.Options{"freeze": "100ms", "freeze_mode": mode}, "counter counter:0", "counter frozen-counter:0"))
			r.AwaitValues(0)
			b.Set(dnp3.Counter, 0, 7)
			drivertest.Eventually(t, "7 to be counted and cleared", func() bool {
				return slices.ContainsFunc(stored(r, 0), func(got driver.Reading) bool { return got.LastSave == 7 })
			})
			r.Stop()
			var ends, differences float64
			for _, reading := range stored(r, 0) {
				ends += reading.LastSave
			}
			for _, reading := range stored(r, 1) {
				differences += reading.Value
			}
			if ends != 107 || differences != 107 {
				t.Errorf("the counter ended at %v in all, and its frozen values add up to %v; want 107", ends, differences)
			}
		})
	}
}

func TestRollover(t *testing.T) {
	t.Parallel()
	b := newBench(10)
	b.Put(dnp3.Value{Object: object(20, 2), Number: 60000, Flags: dnp3.Online})
	r := start(t, config(b.serve(t), nil, "counter counter:0"))
	r.AwaitValues(60000)
	b.Put(dnp3.Value{Object: object(20, 2), Number: 12, Flags: dnp3.Online | dnp3.Rollover})
	r.AwaitValues(12)
	b.Put(dnp3.Value{Object: object(20, 2), Number: 13, Flags: dnp3.Online | dnp3.Rollover})
	r.AwaitValues(13)
	breaks := slices.DeleteFunc(r.Readings(0), func(got driver.Reading) bool { return !got.Status.Has(point.Discontinuity) })
	if len(breaks) != 1 || breaks[0].LastSave != 65536 || breaks[0].Value != 12 {
		t.Errorf("the discontinuities are %+v", breaks)
	}
}

func TestStationsShareALine(t *testing.T) {
	t.Parallel()
	cable, env := peer.NewCable(t), driver.Env{Lines: &transport.Lines{}}
	one, two := newBench(1000), newBench(2000)
	one.Set(dnp3.AnalogInput, 0, 1)
	two.Set(dnp3.AnalogInput, 0, 2)
	drivertest.Serve(t, dnp3sim.Line{one.Outstation, two.Outstation}, "serial://"+cable.B+"?baud=115200")
	device := func(outstation string) driver.Config {
		c := config("serial://"+cable.A+"?baud=115200", driver.Options{"outstation": outstation, "unsolicited": "1", "retries": "0"}, "measurement analog-input:0")
		c.Poll = time.Hour
		return c
	}
	absent := device("3000")
	absent.Timeout = 50 * time.Millisecond
	third := drivertest.Start(t, dnp3driver.New, absent, env)
	first, second := drivertest.Start(t, dnp3driver.New, device("1000"), env), drivertest.Start(t, dnp3driver.New, device("2000"), env)
	if reason := third.AwaitLoss(); !strings.Contains(reason.Error(), "no answer from outstation 3000") {
		t.Errorf("the absent station is away for: %v", reason)
	}
	drivertest.Eventually(t, "the set-ups", func() bool { return one.count(dnp3.EnableUnsolicited) > 0 && two.count(dnp3.EnableUnsolicited) > 0 })
	one.Set(dnp3.AnalogInput, 0, 11)
	two.Set(dnp3.AnalogInput, 0, 22)
	first.AwaitValues(11)
	second.AwaitValues(22)

	if reason := drivertest.Start(t, dnp3driver.New, device("1000"), env).AwaitLoss(); !strings.Contains(reason.Error(), "another device is outstation 1000") {
		t.Errorf("a second master of one outstation gets: %v", reason)
	}
	env.Trial = true
	drivertest.Start(t, dnp3driver.New, device("2000"), env).AwaitValues(22)
}

func TestATrialAndABrowseChangeNothing(t *testing.T) {
	t.Parallel()
	b := newBench(10)
	b.Set(dnp3.BinaryOutput, 3, 0)
	b.Set(dnp3.AnalogInput, 0, 1)
	b.Set(dnp3.AnalogInput, 0, 2)
	c := config(b.serve(t), driver.Options{"freeze": "1ms", "time_sync": "1s"}, "measurement analog-input:0:class3")
	r := drivertest.Start(t, dnp3driver.New, c, driver.Env{Trial: true})
	r.AwaitValues(2)
	r.Stop()
	found, err := r.Driver.(driver.Browser).Browse(t.Context(), drivertest.Complete(driver.Env{}))
	if err != nil || len(found) != 2 || found[0].Source != "binary-output:3" || found[0].Kind != point.Switch || found[1].Source != "analog-input:0" {
		t.Errorf("found %+v, %v", found, err)
	}
	if asked := b.asked(); asked != nil || b.Waiting() != 1 {
		t.Errorf("the outstation was asked %q, and has %d events left", asked, b.Waiting())
	}
}
