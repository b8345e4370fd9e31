package site_test

import (
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/site"
)

func TestASearchIsCheckedAndKnowsTheSitesDevices(t *testing.T) {
	doc, err := site.Read([]byte(`devices: [{id: ddc, driver: bacnet, connect: "udp://192.0.2.1:47808", options: {device: 7}}]`), "a", drivers.All())
	if err != nil {
		t.Fatal(err)
	}
	for body, want := range map[string]string{
		`{driver: modbus, connect: "tcp://192.0.2.1:502"}`:                     "driver: the modbus driver cannot search",
		`{driver: bacnet, connect: "udp://192.0.2.255", timeout: 0s}`:          "timeout: ",
		`{driver: bacnet, connect: "udp://192.0.2.255", options: {local: no}}`: "options.local: ",
	} {
		if _, _, err := doc.ReadSearch([]byte(body), drivers.All()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gets %v", body, err)
		}
	}
	for instance, want := range map[string]string{"7": "ddc", "8": ""} {
		if got := doc.DeviceAt("bacnet", driver.Neighbour{Connect: "udp://192.0.2.1:47808", Options: driver.Options{"device": instance}}); got != want {
			t.Errorf("the device %s is known as %q", instance, got)
		}
	}
}
