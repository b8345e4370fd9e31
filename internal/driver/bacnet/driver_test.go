package bacnet_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	bacnetdriver "github.com/lzh-scada/lzh/internal/driver/bacnet"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
	"github.com/lzh-scada/lzh/internal/sim/bacnetsim"
	"github.com/lzh-scada/lzh/internal/transport"
)

var sensor, setpoint = id("analog-input:1"), id("analog-value:1")

func plain(t *testing.T) *controller {
	t.Helper()
	return simulate(t, bacnetsim.Config{Objects: []bacnet.Object{{ID: sensor, Value: 1}, {ID: setpoint, Value: 20}}})
}

func start(t *testing.T, c driver.Config) *drivertest.Running {
	t.Helper()
	return drivertest.Start(t, bacnetdriver.New, c, driver.Env{})
}

func TestSuite(t *testing.T) {
	t.Parallel()
	drivertest.Suite(t, drivers.All()["bacnet"], func(t *testing.T) drivertest.Device {
		t.Helper()
		c := plain(t)
		return drivertest.Device{
			Socket: c.socket(), Restart: c.Restart,
			Config: func(s transport.Socket) driver.Config { return config(s.String(), "analog-input:1", "analog-value:1") },
			Set:    func(value float64) { c.Set(sensor, value) },
			Refuse: func() { c.refuse(bacnet.ErrWriteDenied) },
			Written: func() (values []float64) {
				for _, write := range c.taken() {
					values = append(values, write.One().Number)
				}
				return values
			},
		}
	})
}

func TestEachObjectHasItsOwnQuality(t *testing.T) {
	t.Parallel()
	scale := func(choice float64, content string) map[bacnet.Property][]bacnet.Value {
		return map[bacnet.Property][]bacnet.Value{bacnet.Scale: {{Tag: bacnet.Choice, Number: choice, Text: content}}}
	}
	cases := []struct {
		object bacnet.Object
		value  float64
		status point.Status
		reason string
	}{
		{bacnet.Object{ID: id("analog-input:1"), Value: 21.3}, 21.3, 0, ""},
		{bacnet.Object{ID: id("analog-input:2"), Flags: bacnet.FlagFault, Trouble: 4}, 0, point.SensorFault, "open loop"},
		{bacnet.Object{ID: id("analog-input:3"), Flags: bacnet.FlagOutOfService}, 0, point.SensorFault, "out of service"},
		{bacnet.Object{ID: id("analog-input:4"), Value: math.Inf(1)}, 0, point.SensorFault, "instead of a number"},
		{bacnet.Object{ID: id("analog-input:5"), Value: 95, Flags: bacnet.FlagInAlarm}, 95, point.PlantFault, ""},
		{bacnet.Object{ID: id("binary-output:1"), Value: 1, Flags: bacnet.FlagOverridden}, 1, point.Local, ""},
		{bacnet.Object{ID: id("multi-state-value:1"), Value: 3}, 2, 0, ""},
		{bacnet.Object{ID: id("multi-state-input:1"), Value: 4}, 0, point.SensorFault, "none of the point's states"},
		{bacnet.Object{ID: id("accumulator:1"), Value: 234, Further: scale(0, "\x3d\xcc\xcc\xcd")}, 23.4, 0, ""}, // times 0.1
		{bacnet.Object{ID: id("accumulator:2"), Value: 4e9 + 1, Further: scale(1, "\xfd")}, 4000000.001, 0, ""},
		{bacnet.Object{ID: id("accumulator:3"), Value: 5, Further: scale(0, "\x00\x00\x00\x00")}, 0, point.SensorFault, "scale"},
		{bacnet.Object{ID: id("large-analog-value:1"), Value: 123456789.125}, 123456789.125, 0, ""},
		{bacnet.Object{ID: id("analog-input:99")}, 0, point.SensorFault, "unknown object"},
	}
	var objects []bacnet.Object
	var sources []string
	for _, c := range cases {
		objects, sources = append(objects, c.object), append(sources, c.object.ID.String())
	}
	for _, without := range [][]bacnet.Service{nil, {bacnet.ReadPropertyMultiple, bacnet.SubscribeCOV}} {
		r := start(t, config(simulate(t, bacnetsim.Config{Objects: objects[:len(objects)-1], Without: without}).Connect(), sources...))
		for i, c := range cases {
			r.Await(i, "any reading", func(driver.Reading) bool { return true })
			got := r.Readings(i)[0]
			if got.Status != c.status || !strings.Contains(got.Reason, c.reason) || c.reason == "" && got.Value != c.value {
				t.Errorf("without %v, %s reads %+v", without, c.object.ID, got)
			}
		}
		r.Stop()
	}
}

func manyInputs(n int) (objects []bacnet.Object, sources []string, values []float64) {
	for i := range n {
		o := bacnet.Object{ID: bacnet.ObjectID{Instance: uint32(i)}, Name: fmt.Sprint("T", i), Value: float64(i) / 2}
		objects, sources, values = append(objects, o), append(sources, o.ID.String()), append(values, o.Value)
	}
	return objects, sources, values
}

func TestRequestsAreSizedToTheDevice(t *testing.T) {
	t.Parallel()
	objects, sources, values := manyInputs(90)
	for size, requests := range map[int]int{1476: 2, 480: 7, 50: 90} { // 45, 14 and 1 objects in each
		c := config(simulate(t, bacnetsim.Config{Objects: objects, MaxAPDU: size, Unsegmented: true}).Connect(), sources...)
		c.Poll, c.Options["cov"] = time.Hour, "0"
		r := start(t, c)
		r.AwaitValues(values...)
		if got := sent(r, "ReadPropertyMultiple"); got != requests || r.Trace.Counts().Errors > 0 {
			t.Errorf("%d bytes: %d requests, %+v", size, got, r.Trace.Counts())
		}
	}
}

func TestRequestsShrinkForADeviceThatAborts(t *testing.T) {
	t.Parallel()
	objects, sources, values := manyInputs(40)
	relay := drivertest.NewRelay(t, simulate(t, bacnetsim.Config{Objects: objects}).socket())
	relay.Set(func(b []byte, toDevice bool) []byte {
		if toDevice || len(b) <= 300 {
			return b
		}
		return []byte{0x81, 0x0a, 0, 9, 1, 0, 0x71, b[7], 4}
	})
	c := config(relay.Socket.String(), sources...)
	c.Poll, c.Options["cov"] = time.Hour, "0"
	r := start(t, c)
	r.AwaitValues(values...)
	if got := sent(r, "ReadPropertyMultiple"); got != 6 { // 40 and 20 objects in vain, then 10 at a time
		t.Errorf("%d requests", got)
	}
}

func TestADeviceThatIsSilentOnAllButItsValuesIsRead(t *testing.T) {
	t.Parallel()
	relay := drivertest.NewRelay(t, plain(t).socket())
	relay.Set(func(b []byte, toDevice bool) []byte {
		if toDevice && !bytes.HasSuffix(b, []byte{0, 1, 0x19, 85}) {
			return nil
		}
		return b
	})
	c := config(relay.Socket.String(), "analog-input:9", "analog-input:1", "analog-value:1")
	c.Timeout = 100 * time.Millisecond
	start(t, c).AwaitValues(math.NaN(), 1, 20)
}

func TestChangesComeBetweenPollsAndSubscriptionsAreRenewed(t *testing.T) {
	t.Parallel()
	device := plain(t)
	c := config(device.Connect(), "analog-input:1")
	c.Poll, c.Options["cov"] = time.Hour, "1s"
	r := start(t, c)
	r.AwaitValues(1)
	device.Set(sensor, 2)
	r.AwaitValues(2)
	device.Restart()
	device.Change(sensor, func(o *bacnet.Object) { o.Flags = bacnet.FlagFault })
	r.AwaitValues(math.NaN())
	if r.Stop(); sent(r, "ReadPropertyMultiple") != 1 || sent(r, "no longer") != 1 {
		t.Errorf("%d polls, and %d cancellations", sent(r, "ReadPropertyMultiple"), sent(r, "no longer"))
	}
}

func TestATrialChangesNothingInTheDevice(t *testing.T) {
	t.Parallel()
	device := plain(t)
	c := config(device.Connect(), "analog-input:1")
	c.Options["clock"] = "local"
	r := drivertest.Start(t, bacnetdriver.New, c, driver.Env{Trial: true})
	drivertest.Eventually(t, "three polls", func() bool { return len(r.Readings(0)) >= 3 })
	if device.Subscriptions() > 0 || sent(r, "Synchronization") > 0 {
		t.Errorf("%d subscriptions, and the clock was set %d times", device.Subscriptions(), sent(r, "Synchronization"))
	}
}

func TestAnotherControllerAtTheAddressIsNotRead(t *testing.T) {
	t.Parallel()
	c := config(plain(t).Connect(), "analog-input:1")
	c.Options["device"] = "8"
	r := start(t, c)
	if reason := r.AwaitLoss(); !strings.Contains(reason.Error(), "the device 7, not 8") || len(r.Readings(0)) > 0 {
		t.Errorf("%v, after %v", reason, r.Readings(0))
	}
}

func TestDevicesBehindARouterShareOneSocket(t *testing.T) {
	t.Parallel()
	lines, local := &transport.Lines{}, fmt.Sprint("127.0.0.4:", plain(t).Address.Port()) // a second bind would fail
	for i, options := range []driver.Options{{"network": "5", "mac": "12"}, {"locate": "who-is", "device": "7"}} {
		device := plain(t)
		device.Set(sensor, float64(10+i))
		at := router(t, device.Address)
		c := config("udp://"+at.String(), "analog-input:1", "analog-value:1")
		if c.Options, options["local"] = options, local; i == 1 {
			options["bbmd"] = at.String()
		}
		r := drivertest.Start(t, bacnetdriver.New, c, driver.Env{Lines: lines})
		r.AwaitValues(float64(10+i), 20)
		if err := r.Write(1, 22.5); err != nil || device.Value(setpoint) != 22.5 {
			t.Errorf("%v: the write gets %v", options, err)
		}
	}
}

func TestMistakesNameTheirField(t *testing.T) {
	t.Parallel()
	for field, change := range map[string]func(*driver.Config){
		"connect":                   func(c *driver.Config) { c.Connect = "tcp://127.0.0.1:47808" },
		"source":                    func(c *driver.Config) { c.Points[0].Source = "schedule:1" },
		"target":                    func(c *driver.Config) { c.Points[0].Target = "analog-input:2" },
		"options.local":             func(c *driver.Config) { c.Options["local"] = "eth0" },
		"options.network":           func(c *driver.Config) { c.Options["mac"] = "3" },
		"options.device":            func(c *driver.Config) { c.Options = driver.Options{"locate": "who-is"} },
		"options.override_priority": func(c *driver.Config) { c.Options["priority"] = "5" },
	} {
		c := config("udp://127.0.0.1", "analog-value:1")
		change(&c)
		_, err := bacnetdriver.New(c)
		if mistakes, _ := errors.AsType[driver.Mistakes](err); !slices.ContainsFunc(mistakes, func(m driver.Mistake) bool { return m.Field == field }) {
			t.Errorf("a wrong %s gets %v", field, err)
		}
	}
}
