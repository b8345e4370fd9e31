package r3964_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	modicon "github.com/lzh-scada/lzh/internal/driver/r3964"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/protocol/r3964"
	"github.com/lzh-scada/lzh/internal/sim/modiconsim"
	"github.com/lzh-scada/lzh/internal/transport"
)

// plc is a controller that notes each change of the words 8 to 10, and shows word 10 in its word 7.
type plc struct {
	modiconsim.Controller
	mu       sync.Mutex
	changes  []string
	written  []float64
	refusing bool
}

func newPLC() *plc {
	p := &plc{}
	p.OnChange = func(_, image []byte) error {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.refusing {
			return errors.New("no")
		}
		value := float64(image[20]) + 256*float64(image[21])
		p.changes, p.written = append(p.changes, fmt.Sprintf("%X", image[16:22])), append(p.written, value)
		p.Set(r3964.Place{Word: 7}, value)
		return nil
	}
	return p
}

func (p *plc) seen() ([]string, []float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.changes), slices.Clone(p.written)
}

// config takes each point as "SOURCE" or "SOURCE TARGET".
func config(connect string, options driver.Options, points ...string) driver.Config {
	c := driver.Config{Device: "plc", Connect: connect, Poll: 10 * time.Millisecond, Timeout: drivertest.Patience, Options: options}
	for i, text := range points {
		p := driver.Point{Address: fmt.Sprint("P", i), Kind: point.Signal}
		if p.Source, p.Target, _ = strings.Cut(text, " "); p.Target != "" {
			p.Kind = point.Setpoint
		}
		c.Points = append(c.Points, p)
	}
	return c
}

func TestSuite(t *testing.T) {
	t.Parallel()
	protocol := driver.Protocol{New: modicon.New, Device: modicon.Form, Describe: r3964.Describe}
	drivertest.Telecontrol(t, protocol, 270, func() (drivertest.Simulator, drivertest.Device) {
		p := newPLC()
		return p, drivertest.Device{
			Config: func(s transport.Socket) driver.Config {
				return config(s.String(), nil, "word:6:int16", "word:7 word:10")
			},
			Set:     func(value float64) { p.Set(r3964.Place{Word: 6}, value) },
			Written: func() []float64 { _, written := p.seen(); return written },
			Refuse:  func() { p.mu.Lock(); p.refusing = true; p.mu.Unlock() },
		}
	})
}

func TestCommandsShowInTheImageOneAtATime(t *testing.T) {
	t.Parallel()
	for _, role := range []string{"master", "slave"} {
		p := newPLC()
		if role == "slave" {
			p.Cycle = 20 * time.Millisecond
		}
		c := config(drivertest.Serve(t, p, drivertest.Loopback), driver.Options{"pulse": "30ms", "role": role},
			"word:6 word:8.0:pulse:off=8.1", "word:6 word:8.2:toggle", "word:6 word:8.3:select:takeover=9.0", "word:6 word:10:int16:takeover=9.0")
		env := driver.Env{Dir: t.TempDir()}
		r := drivertest.Start(t, modicon.New, c, env)
		r.AwaitValues(0)
		for _, command := range [][2]int{{0, 1}, {0, 0}, {1, 1}, {1, 1}, {2, 1}, {3, -200}, {1, 1}} {
			if err := r.Write(command[0], float64(command[1])); err != nil {
				t.Fatal(err)
			}
		}
		if _, err := r.Driver.(driver.Writer).Fit(1, 0); err == nil {
			t.Error("off is taken by a target that has no bit for it")
		}
		r.Stop()
		drivertest.Start(t, modicon.New, c, env).AwaitValues(0) // and its image is the one from before
		want := []string{
			"010000000000", "000000000000", "020000000000", "000000000000", // pulses for on and off
			"040000000000", "000000000000", // toggled twice
			"080000000000", "080001000000", "000000000000", // select, execute
			"0000010038FF", "0000000038FF", "0400000038FF", // a setpoint, and toggled again
		}
		if got, _ := p.seen(); !slices.Equal(got, want) {
			t.Errorf("as %s, the images were\n%v, want\n%v", role, got, want)
		}
	}
}

func TestATrialSetsNoOutputs(t *testing.T) {
	t.Parallel()
	c := config(drivertest.Serve(t, newPLC(), drivertest.Loopback), driver.Options{"reply_timeout": "20ms"}, "word:7 word:10")
	r := drivertest.Start(t, modicon.New, c, driver.Env{Trial: true})
	if err := r.AwaitLoss(); !strings.Contains(err.Error(), "would set its outputs") || r.Trace.Counts().Sent > 0 {
		t.Errorf("%v, after %+v", err, r.Trace.Counts())
	}
}

func TestMultiplexedValuesAndDoublePoints(t *testing.T) {
	t.Parallel()
	p := newPLC()
	pair := func(address, value float64) { p.Set(r3964.Place{Word: 20, Type: number.Uint32}, address+value*0x10000) }
	pair(3, 30)
	p.Set(r3964.Place{Word: 8}, 0b1000)
	connect := drivertest.Serve(t, p, drivertest.Loopback)
	points := []string{"word:21:mux=3", "word:8.2:double", "word:21:int16:mux=4", "word:127"}
	r := drivertest.Start(t, modicon.New, config(connect, driver.Options{"suppress_faulty": "20ms"}, points...), driver.Env{})
	r.AwaitValues(30, 1)
	r.Await(2, "unknown", func(got driver.Reading) bool { return got.Status.Has(point.Stale) })
	pair(4, 40)
	p.Set(r3964.Place{Word: 8}, 0b1100)
	r.Await(2, "40", func(got driver.Reading) bool { return got.Value == 40 })
	r.AwaitValues(30, math.NaN(), 40)
	r.Stop()

	// With one more word of header, all moves up by one, and the image seems short.
	r = drivertest.Start(t, modicon.New, config(connect, driver.Options{"offset_in": "1", "mux_timeout": "1ms"}, "word:20:mux=4", "word:127"), driver.Env{})
	r.AwaitValues(40, math.NaN())
	pair(5, 50)
	r.Await(0, "outdated", func(got driver.Reading) bool { return got.Status.Has(point.Stale) })
	if r.Trace.Counts().Discarded == 0 {
		t.Error("an image of an unusual length was trusted at first sight")
	}
}

func TestMistakes(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"word:5": "words 6 to 127", "word:127:int32": "words 6 to 127", "word:8.16": "0 to 15", "word:8:int17": "none of the types",
		"holding:1": "no place", "word:8.15:double": "two neighbouring", "word:9:mux=255": "0 to 254", "word:6 word:7": "words 8 to 129",
		"word:6 word:8:int16:pulse": "only a bit", "word:6 word:8.1:select": "needs a takeover", "word:6 word:9:takeover=9.1": "lie apart",
		"word:6 word:20.3": "overlaps the target of P0",
	} {
		if _, err := modicon.New(config("tcp://127.0.0.1:1", nil, "word:6 word:20", text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
