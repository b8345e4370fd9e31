package rk512_test

import (
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	rk512driver "github.com/lzh-scada/lzh/internal/driver/rk512"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/rk512"
	"github.com/lzh-scada/lzh/internal/sim/rk512sim"
	"github.com/lzh-scada/lzh/internal/transport"
)

func set(c *rk512sim.Controller, text string, value float64) {
	source, _ := rk512.ParseSource(text)
	c.Set(source, value)
}

func config(connect string, sources ...string) driver.Config {
	c := driver.Config{Connect: connect, Poll: 10 * time.Millisecond, Timeout: drivertest.Patience}
	for _, source := range sources {
		c.Points = append(c.Points, driver.Point{Kind: point.Setpoint, Source: source})
	}
	return c
}

func TestSuite(t *testing.T) {
	t.Parallel()
	protocol := driver.Protocol{New: rk512driver.New, Device: rk512driver.Form, Describe: rk512.Describe}
	drivertest.Telecontrol(t, protocol, 24, func() (drivertest.Simulator, drivertest.Device) {
		var (
			mu      sync.Mutex
			written []float64
			refusal error
		)
		c := &rk512sim.Controller{OnSend: func(_ rk512.Range, data []byte) error {
			mu.Lock()
			defer mu.Unlock()
			if refusal == nil {
				written = append(written, float64(data[1]))
			}
			return refusal
		}}
		set(c, "DB2.DW0", 0)
		return c, drivertest.Device{
			// Two reads whose reactions look alike.
			Config:  func(s transport.Socket) driver.Config { return config(s.String(), "DB1.DW0", "DB2.DW0") },
			Set:     func(value float64) { set(c, "DB1.DW0", value) },
			Written: func() []float64 { mu.Lock(); defer mu.Unlock(); return slices.Clone(written) },
			Refuse:  func() { mu.Lock(); defer mu.Unlock(); refusal = rk512.Locked },
		}
	})
}

func TestAMissingWordFaultsItsPointAloneAndABitKeepsItsNeighbours(t *testing.T) {
	t.Parallel()
	c := &rk512sim.Controller{}
	set(c, "DB5.DW0:float32", 21.3)
	set(c, "DB5.DW2", 0x8001)
	r := drivertest.Start(t, rk512driver.New, config(drivertest.Serve(t, c, drivertest.Loopback), "DB5.DW0:float32", "DB5.DW2", "DB5.DW2.9", "DB5.DW3"), driver.Env{})
	r.AwaitValues(21.3, 0x8001, 0, math.NaN())
	if err := r.Write(2, 1); err != nil {
		t.Fatal(err)
	}
	r.AwaitValues(21.3, 0x8201, 1)
}

func TestMistakes(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"DB1.DW255:int32": "0 to 255", "DB256.DW0": "0 to 255", "DB1.DW0:int8": "none of the types", "MB1.8": "0 to 7", "MB1": "only to data blocks", "DB1.DBW0": "no place",
	} {
		if _, err := rk512driver.New(config("tcp://127.0.0.1:1", text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
