package bacnet_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	bacnetdriver "github.com/lzh-scada/lzh/internal/driver/bacnet"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
	"github.com/lzh-scada/lzh/internal/sim/bacnetsim"
)

func TestBrowsingReadsLongListsFromAnyDevice(t *testing.T) {
	t.Parallel()
	objects, _, _ := manyInputs(320)
	objects = append(objects,
		bacnet.Object{ID: id("analog-value:1"), Name: "SW", Description: "Sollwert Zuluft", Units: 62},
		bacnet.Object{ID: id("binary-input:1"), Name: "Filter", States: []string{"Sauber", "Verschmutzt"}},
		bacnet.Object{ID: id("multi-state-output:1"), Name: "Lüfter", Value: 1, States: []string{"Aus", "Stufe 1", "Stufe 2"}},
		bacnet.Object{ID: id("accumulator:1"), Name: "Wärme", Units: 19})
	want := []driver.Found{
		{Source: "analog-value:1", Name: "SW", Text: "Sollwert Zuluft", Kind: point.Setpoint, Unit: "°C"},
		{Source: "binary-input:1", Name: "Filter", Kind: point.Signal, States: []string{"Sauber", "Verschmutzt"}},
		{Source: "multi-state-output:1", Name: "Lüfter", Kind: point.Switch, States: []string{"Aus", "Stufe 1", "Stufe 2"}},
		{Source: "accumulator:1", Name: "Wärme", Kind: point.Counter, Unit: "kWh"},
	}
	for name, device := range map[string]bacnetsim.Config{
		"in segments": {MaxAPDU: 206}, "by index": {MaxAPDU: 50, Unsegmented: true},
		"one by one": {Unsegmented: true, Without: []bacnet.Service{bacnet.ReadPropertyMultiple}},
	} {
		device.Objects = objects
		d, _ := bacnetdriver.New(config(simulate(t, device).Connect()))
		found, err := d.(driver.Browser).Browse(t.Context(), drivertest.Complete(driver.Env{}))
		if err != nil || len(found) != 325 {
			t.Fatalf("%s: %d objects, %v", name, len(found), err)
		}
		if found[0].Skipped == "" || found[0].Name != "Lüftung Aula" || found[320].Name != "T319" || !reflect.DeepEqual(found[321:], want) {
			t.Errorf("%s: %+v … %+v", name, found[0], found[320:])
		}
	}
}

// scan searches until something answers, since a busy machine may miss the time.
func scan(t *testing.T, c driver.Config) (found []driver.Neighbour) {
	t.Helper()
	c.Timeout = 100 * time.Millisecond
	drivertest.Eventually(t, "an answer", func() bool {
		d, _ := bacnetdriver.New(c)
		found, c.Timeout = nil, 2*c.Timeout
		err := d.(driver.Scanner).Scan(t.Context(), drivertest.Complete(driver.Env{}), func(n driver.Neighbour) { found = append(found, n) })
		return err == nil && len(found) > 0
	})
	return found
}

func TestAScanFindsADeviceBehindARouter(t *testing.T) {
	t.Parallel()
	at := router(t, plain(t).Address).String()
	c := config("udp://" + at)
	c.Options = driver.Options{"bbmd": at}
	found := scan(t, c)
	if len(found) != 1 || found[0].Connect != c.Connect || !reflect.DeepEqual(found[0].Options, driver.Options{"device": "7", "network": "5", "mac": "12"}) {
		t.Errorf("found %+v", found)
	}
}
