package mqtt

import (
	"context"
	"fmt"
	"math"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/mqtt"
	"github.com/lzh-scada/lzh/internal/sim/mqttsim"
	"github.com/lzh-scada/lzh/internal/transport"
	"github.com/lzh-scada/lzh/internal/wake"
)

var points = []driver.Point{
	{Kind: point.Measurement, Source: "room#sensors[0].value"},
	{Kind: point.Setpoint, Source: "room/setpoint", Target: "room/setpoint/set"},
	{Kind: point.Switch, Source: "room#light", Target: "room/set#light.state", States: []string{"EIN", "AUS"}},
}

func TestSuite(t *testing.T) {
	t.Parallel()
	drivertest.Suite(t, driver.Protocol{New: New, Device: Form, Describe: mqtt.Describe}, func(t *testing.T) drivertest.Device {
		t.Helper()
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		var mu sync.Mutex
		var value float64
		var written []float64
		broker := &mqttsim.Broker{}
		broker.Heard = func(_ string, payload []byte) {
			number, _ := strconv.ParseFloat(string(payload), 64)
			mu.Lock()
			defer mu.Unlock()
			written = append(written, number)
			broker.Publish("room/setpoint", string(payload))
		}
		drivertest.Go(t, func(ctx context.Context) { broker.Serve(ctx, listener) })
		drivertest.Go(t, func(ctx context.Context) {
			for wake.Sleep(ctx, 100*time.Millisecond) {
				mu.Lock()
				broker.Publish("room", fmt.Sprintf(`{"sensors": [{"value": %g}]}`, value))
				mu.Unlock()
			}
		})
		return drivertest.Device{
			Socket:  transport.Socket{Network: transport.TCP, Name: listener.Addr().String()},
			Config:  func(s transport.Socket) driver.Config { return driver.Config{Connect: s.String(), Points: points} },
			Set:     func(v float64) { mu.Lock(); defer mu.Unlock(); value = v },
			Written: func() []float64 { mu.Lock(); defer mu.Unlock(); return slices.Clone(written) },
		}
	})
}

func TestAgainstMosquitto(t *testing.T) {
	broker := peer.StartMosquitto(t)
	config := driver.Config{Connect: "mqtt://" + broker.Address, Timeout: drivertest.Patience, Poll: time.Minute, Points: points, Options: driver.Options{"states": "on_off"}}
	t.Setenv(mqtt.LoginsVariable, "mqtt://peer:peer@127.0.0.1:1 mqtts://peer:peer@"+broker.Address)
	stranger := drivertest.Start(t, New, config, driver.Env{})
	if reason := stranger.AwaitLoss(); !strings.Contains(reason.Error(), "not Authorized") {
		t.Errorf("with the logins of other brokers: %v", reason)
	}
	stranger.Stop()

	t.Setenv(mqtt.LoginsVariable, "mqtt://peer:peer@"+broker.Address)
	broker.Publish("room/setpoint", "-m", "19", "-r")
	r := drivertest.Start(t, New, config, driver.Env{})
	r.Await(1, "19, but stale", func(got driver.Reading) bool { return got.Value == 19 && got.Status == point.Stale })
	large := filepath.Join(t.TempDir(), "large")
	if err := os.WriteFile(large, make([]byte, mqtt.MaxPacket+1), 0o600); err != nil {
		t.Fatal(err)
	}
	broker.Publish("room", "-f", large)
	broker.Publish("room/setpoint", "-m", "20.5", "-r")
	broker.Publish("room", "-m", `{"light": "ON", "sensors": [{"value": null}]}`)
	r.AwaitValues(math.NaN(), 20.5, 0)
	if counts := r.Trace.Counts(); counts.Discarded != 1 || r.Readings(1)[1].Status != 0 {
		t.Errorf("counted %+v, and read %+v", counts, r.Readings(1))
	}

	commands := broker.Subscribe("room/#")
	for index, value := range []float64{1: 21.5, 2: 1}[1:] {
		if err := r.Write(index+1, value); err != nil {
			t.Fatal(err)
		}
	}
	commands.Await("room/setpoint/set 21.5")
	commands.Await(`room/set {"light":{"state":"OFF"}}`)
	for _, frame := range r.Trace.Watch(0) {
		if strings.Contains(string(frame.Bytes), "peer") {
			t.Errorf("the trace has the login: %q", frame.Bytes)
		}
	}
}

func FuzzPayload(f *testing.F) {
	for _, c := range []struct{ source, payload, want string }{
		{"t", " -1.5e1\n", "-15"}, {"t", `"21.5"`, "21.5"}, {"t", "stufe 2", "2"}, {"t#$.a[1].b", `{"a": [0, {"b": 7}]}`, "7"}, {"t#[0]", `[3]`, "3"},
		{"t", "21,5", "no number"}, {"t", "NaN", "no number"}, {"t", "0x10", "no number"}, {"t", "1e999", "no number"}, {"t", "true", "no number"},
		{"t#a", `{"a": {"b": 1}}`, "no number"}, {"t#a", `{"b": 1}`, "not have"}, {"t#a.b", `{"a": 1}`, "not have"}, {"t#a", `{"a": 1`, "no JSON"},
		{"t/+", "", "wildcard"}, {"t/#", "", "wildcard"},
	} {
		if got := read(c.source, []byte(c.payload)); got != c.want && (len(c.want) < 5 || !strings.Contains(got, c.want)) {
			f.Errorf("%+v: got %s", c, got)
		}
		f.Add(c.source, []byte(c.payload))
	}
	f.Fuzz(func(t *testing.T, source string, payload []byte) {
		if got := read(source, payload); got == "NaN" || strings.HasSuffix(got, "Inf") {
			t.Errorf("%q reads as %s", payload, got)
		}
		mqtt.Describe(payload, true)
	})
}

func read(source string, payload []byte) string {
	p, err := parsePlace(source)
	if err == nil {
		payload, err = p.pick(payload)
	}
	var value float64
	if err == nil {
		value, err = valueOf(payload, []string{"AUS", "Stufe 1", "Stufe 2"})
	}
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(value)
}
