package bdk3_test

import (
	"context"
	"errors"
	"math"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	bdk3driver "github.com/lzh-scada/lzh/internal/driver/bdk3"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bdk3"
	"github.com/lzh-scada/lzh/internal/transport"
)

func place(text string) bdk3.Place {
	p, err := bdk3.Notation{}.Parse(text)
	if err != nil {
		panic(err)
	}
	return p
}

// config takes each point as "SOURCE" or "SOURCE TARGET".
func config(connect string, points ...string) driver.Config {
	c := driver.Config{Connect: connect, Poll: 20 * time.Millisecond, Timeout: drivertest.Patience}
	for _, text := range points {
		p := driver.Point{Kind: point.Signal}
		if p.Source, p.Target, _ = strings.Cut(text, " "); p.Target != "" {
			p.Kind = point.Switch
		} else if strings.HasPrefix(text, "active") {
			p.Kind = point.Counter
		} else if strings.HasSuffix(text, ".sum") {
			p.Kind, p.Differences = point.Counter, true
		}
		c.Points = append(c.Points, p)
	}
	return c
}

func TestSuite(t *testing.T) {
	t.Parallel()
	protocol := driver.Protocol{New: bdk3driver.New, Device: bdk3driver.Form, Describe: bdk3.Describe}
	drivertest.Telecontrol(t, protocol, 20, func() (drivertest.Simulator, drivertest.Device) {
		station := bdk3.NewStation(bdk3.Brisk(), []bdk3.Place{place("mv16:1")})
		return station, drivertest.Device{
			Config: func(s transport.Socket) driver.Config { return config(s.String(), "mv16:1") },
			Set:    func(value float64) { station.Set(place("mv16:1").Key, value) },

			LateAnswers: 6,
		}
	})
}

// The suite writes numbers, and BDK III only switches.
func TestOnABadLineNoMessageIsLostAndNoCommandDoubled(t *testing.T) {
	t.Parallel()
	cable, message := peer.NewNoisyCable(t, 2), place("evm:1.1")
	station := bdk3.NewStation(bdk3.Brisk(), []bdk3.Place{message})
	station.Know(message.Key, bdk3.Off, true)
	var mu sync.Mutex
	taken := map[uint8]int{}
	station.OnCommand = func(c bdk3.Command) { mu.Lock(); defer mu.Unlock(); taken[c.Vector]++ }
	drivertest.Serve(t, station, "serial://"+cable.B+"?baud=115200")
	c := config("serial://"+cable.A+"?baud=115200", "evm:1.1:criteria", "evm:1.1")
	for _, bit := range strings.Fields("1 2 3 4 5 6 7 8 9 10 11 12") {
		c.Points = append(c.Points, driver.Point{Kind: point.Switch, Source: "mv16:0", Target: "single:1." + bit})
	}
	c.Timeout = 200 * time.Millisecond
	r := drivertest.Start(t, bdk3driver.New, c, driver.Env{})
	r.Await(1, "off", func(got driver.Reading) bool { return got.Good() })
	cable.Space(20)
	cable.Disturb(40)
	var results []error
	for n := range uint8(12) {
		station.Tell(bdk3.Message{Key: message.Key, State: bdk3.Off, Criteria: n}, true)
		r.AwaitValues(float64(n))
		results = append(results, r.Write(2+int(n), 1))
	}
	mu.Lock()
	defer mu.Unlock()
	for n, err := range results {
		if times := taken[uint8(n)]; times > 1 || err == nil && times == 0 || err != nil && !errors.Is(err, driver.ErrUnconfirmed) && times > 0 {
			t.Errorf("command %d got %v, and was taken %d times", n, err, times)
		}
	}
	if dropped, damaged := cable.Harm(); dropped == 0 || damaged == 0 || len(taken) == 0 {
		t.Errorf("%d bytes dropped, %d damaged, and %d commands taken", dropped, damaged, len(taken))
	}
}

// script runs a driver against an outstation that says only what it is told to.
func script(t *testing.T, env driver.Env, points ...string) (r *drivertest.Running, say func(...bdk3.Content) error) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	r = drivertest.Start(t, bdk3driver.New, config("tcp://"+listener.Addr().String(), points...), env)
	conn, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	streams := make(chan *transport.Stream)
	go func() {
		_ = transport.UseStream(conn, transport.Address{}, transport.Timing{Character: time.Minute}, func(s *transport.Stream) error {
			streams <- s
			<-t.Context().Done()
			return nil
		})
	}()
	link := bdk3.Link{Procedure: bdk3.Procedure{Timeout: drivertest.Patience}, Stream: <-streams, Deliver: func(bdk3.Content) error { return nil }}
	return r, func(contents ...bdk3.Content) (err error) {
		for _, content := range contents {
			err = errors.Join(err, link.Send(t.Context(), content))
		}
		return err
	}
}

func isStale(r driver.Reading) bool { return r.Status.Has(point.Stale) }

func TestStatesAndTheirQuality(t *testing.T) {
	t.Parallel()
	r, say := script(t, driver.Env{}, "eim:1.1", "dom:1.3", "eim:2.1", "dem:3.1", "mv8:0.1", "eim:1.1@2.5")
	other := bdk3.AddressOf(2, 5)
	refusal := bdk3.Message{Key: place("eim:1.1").Key, Event: bdk3.Refused} // it must not cost the point its state
	_ = say(bdk3.Field{Group: 1, Bits: 0b1001}, refusal, bdk3.Field{Address: other, Group: 1, Bits: 1}, bdk3.Bracket{Stage: bdk3.EndGood}, bdk3.Bracket{Address: other, Stage: bdk3.EndFaulty})
	r.AwaitValues(1, 0, math.NaN(), 0)
	r.Await(5, "stale", isStale)

	at, measured := time.Now().Add(-time.Hour).Truncate(time.Millisecond), place("mv8:0.1").Key
	stamp := bdk3.Clock{Zone: time.UTC}.Stamp(at)
	_ = say(bdk3.Message{Key: place("dom:1.3").Key, State: bdk3.On, Stamp: stamp}, bdk3.Message{Key: place("eim:1.1").Key, Event: bdk3.FlutterBegins},
		bdk3.Message{Key: place("dem:3.1").Key, State: 1}, bdk3.Measurements{{Key: measured, Value: 7}}, bdk3.Measurements{{Key: measured, Rating: bdk3.Unchanged}})
	r.AwaitValues(math.NaN(), 1, math.NaN(), 0, 7)
	if !slices.ContainsFunc(r.Readings(1), func(got driver.Reading) bool { return got.Time == point.At(at) && got.Value == 1 }) ||
		!slices.ContainsFunc(r.Readings(3), func(got driver.Reading) bool { return got.Value == 1 }) {
		t.Errorf("the old message or the dynamic one is missing: %+v, %+v", r.Readings(1), r.Readings(3))
	}
	_ = say(bdk3.Measurements{{Key: measured, Rating: bdk3.Deselected}})
	r.Await(4, "stale", isStale)
}

func TestACounterNeedsItsSupplement(t *testing.T) {
	t.Parallel()
	r, say := script(t, driver.Env{}, "active:9.1", "reactive:9.1")
	base := func(active, reactive uint32) bdk3.Count {
		return bdk3.Count{Group: 9, Parts: []uint32{active, reactive}}
	}
	high := func(active, reactive uint32) bdk3.Count {
		return bdk3.Count{Group: 9, Supplement: true, Parts: []uint32{active, reactive}}
	}
	_ = say(base(5, 1), high(0xFFC00, 128), base(500, 2), base(510, 3), base(4, 4), base(5, 5), high(0xFFE00, 0), base(6, 6), high(0, 0), base(7, 7))
	for index, want := range [][]float64{{0xFFC00 + 500, 0xFFC00 + 510, 0xFFE00 + 6, 7}, {1, 130, 3, 4, 5, 6, 7}} {
		var got []float64
		for _, reading := range r.Readings(index) {
			if got = append(got, reading.Value); reading.Status.Has(point.Discontinuity) != (reading.LastSave == 1<<20) {
				t.Errorf("%+v", reading)
			}
		}
		if !slices.Equal(slices.Compact(got), want) {
			t.Errorf("point %d read %v, want %v", index, got, want)
		}
	}
	if !slices.ContainsFunc(r.Readings(0), func(got driver.Reading) bool { return got.LastSave == 1<<20 }) {
		t.Error("the overflow is not marked")
	}
}

func TestDisturbedSupplementsAndIncreases(t *testing.T) {
	t.Parallel()
	r, say := script(t, driver.Env{}, "active:9.sum", "reactive:9.sum")
	count := func(supplement bool, faults uint8, active, reactive uint32) bdk3.Count {
		return bdk3.Count{Group: 9, Sum: true, Supplement: supplement, Faults: faults, Parts: []uint32{active, reactive}}
	}
	_ = say(count(true, 0x80, 0, 128), count(false, 0x40, 5, 0), count(false, 0, 6, 9), count(false, 0, 7, 9),
		count(true, 0, 512, 128), count(false, 0, 8, 2), count(false, 0, 9, 3))
	for index, want := range [][]float64{{520, 521}, {9, 9, 130, 3}} {
		var got []float64
		for _, reading := range r.Readings(index) {
			if reading.Good() && reading.Use != driver.ShowOnly {
				got = append(got, reading.Value)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("point %d stored %v, want %v", index, got, want)
		}
	}
}

func TestACommandsOutcomeAndABlockedStation(t *testing.T) {
	t.Parallel()
	breaker, replies := place("dom:1.1"), make(chan []bdk3.Message, 1)
	habits := bdk3.Brisk()
	habits.Timeout = drivertest.Patience
	station := bdk3.NewStation(habits, []bdk3.Place{breaker})
	station.Know(breaker.Key, bdk3.Off, true)
	station.OnCommand = func(bdk3.Command) {
		for _, m := range <-replies {
			m.Key = breaker.Key
			station.Tell(m, true)
		}
	}
	c := config(drivertest.Serve(t, station, drivertest.Loopback), "dom:1.1 impulse:1.1")
	c.Options = driver.Options{"interrogation": "1s"}
	r := drivertest.Start(t, bdk3driver.New, c, driver.Env{})
	r.AwaitValues(0)
	for _, c := range []struct {
		last bdk3.Message
		want error
	}{
		{bdk3.Message{State: bdk3.Off, Event: 10}, driver.ErrRejected},
		{bdk3.Message{State: bdk3.Off, Event: bdk3.ControlFailed}, driver.ErrUnconfirmed},
		{bdk3.Message{State: bdk3.On, Event: bdk3.Commanded}, nil},
	} {
		replies <- []bdk3.Message{{State: bdk3.Between, Event: bdk3.Undefined}, c.last}
		if err := r.Write(0, 1); !errors.Is(err, c.want) {
			t.Errorf("after %q the command got %v, want %v", c.last.Event, err, c.want)
		}
	}
	r.AwaitValues(1)
	station.Block(true)
	r.Await(0, "stale", isStale)
	station.Block(false)
	r.Await(0, "good again", func(got driver.Reading) bool { return got.Good() && got.Value == 1 })
}

func TestAMessageThatIsNotOnDiskIsNotAcknowledged(t *testing.T) {
	t.Parallel()
	r, say := script(t, driver.Env{Flush: func(context.Context) error { return errors.New("the disk is full") }}, "eim:1.1")
	if err := say(bdk3.Message{Key: place("eim:1.1").Key}); err == nil || !strings.Contains(r.AwaitLoss().Error(), "disk is full") {
		t.Error(err)
	}
}

func TestMistakes(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"impulse:1.1": "cannot be read", "eim:1.2": "shares a bit", "eim:2.1 dom:2.1": "needs a command", "mv16:1:factor=2": "give the point a scale",
	} {
		if _, err := bdk3driver.New(config("tcp://127.0.0.1:1", "dom:1.1", text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
