package mqtt_test

import (
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/mqtt"
	"github.com/lzh-scada/lzh/internal/runner/runnertest"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/transport"
)

const points = `
points:
  - {address: TV, kind: measurement, unit: °C, limits: {alarm_high: 90}}
  - {address: SB, kind: switch}
  - {address: SW, kind: setpoint, range: [5, 28]}
`

func TestMosquittoGetsValuesAndAlarmsAndGivesCommands(t *testing.T) {
	broker := peer.StartMosquitto(t)
	line := drivertest.NewRelay(t, transport.Socket{Network: transport.TCP, Name: broker.Address})
	t.Setenv(mqtt.LoginsVariable, "mqtt://peer:peer@"+line.Socket.Name)
	gateway := points + `gateways: [{protocol: mqtt, listen: "mqtt://` + line.Socket.Name + `"`
	broker.Publish("lzh/a/points/SW/set", "-m", "6", "-r")
	heard := broker.Subscribe("lzh/#")
	s := runnertest.Start(t, gateway+"}]")
	heard.Await("lzh/a/points/TV ", `"value":null`, `"quality":"unknown"`)
	heard.Await("lzh/a/status online")
	broker.Publish("lzh/a/points/SB/set", "-m", "EIN")
	s.SetSample("TV", point.Sample{Time: 1_700_000_000_000, Value: 21.5})
	heard.Await("lzh/a/points/TV ", `"value":21.5,"unit":"°C","time":"2023-11-14T23:13:20+01:00","quality":"good"`)

	plug := line.Unplug()
	heard.Await("lzh/a/status offline")
	s.Set("TV", 95)
	s.Set("TV", 80)
	s.SetSample("TV", point.Sample{Value: 80, Status: point.SensorFault})
	plug()
	heard.Await("lzh/a/alarms ", `"point":"TV","condition":"high","active":true`, `"value":95`)
	heard.Await("lzh/a/alarms ", `"condition":"high","active":false`)
	heard.Await("lzh/a/points/TV ", `"value":null`, `"quality":"fault"`)

	s.Save(gateway + ", writable: true}]")
	s.Serving(0)
	for payload, want := range map[string]string{"29": `"result":"refused"`, "null": `"result":"refused"`, "21": `{"value":21,"result":"done"}`} {
		broker.Publish("lzh/a/points/SW/set", "-m", payload)
		heard.Await("lzh/a/points/SW/set/result ", want)
	}
	broker.Publish("lzh/a/points/SB/set", "-m", "ein")
	heard.Await("lzh/a/points/SB ", `"value":1,"state":"EIN"`)
	if commands := s.Commands(); len(commands) != 4 || commands[0].Actor != "gateway:mqtt" {
		t.Errorf("neither the retained command nor the one to the read-only gateway may count: %+v", commands)
	}
}

func TestMistakes(t *testing.T) {
	for settings, want := range map[string]string{
		`listen: "mqtt://anna:secret@127.0.0.1"`:                    mqtt.LoginsVariable,
		`listen: "mqtt://127.0.0.1", peers: [192.0.2.1]`:            "in the broker",
		`listen: "mqtt://127.0.0.1", points: {TV: a, SB: a}`:        "taken",
		`listen: "mqtt://127.0.0.1", points: {TV: a/set, SB: a}`:    "taken",
		`listen: "mqtt://127.0.0.1", options: {prefix: "school/#"}`: "wildcard",
	} {
		_, err := site.Read([]byte(points+"gateways: [{protocol: mqtt, "+settings+"}]"), "a", drivers.All())
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: got %v, want %q", settings, err, want)
		}
	}
}
