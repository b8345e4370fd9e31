package e2e

import (
	"fmt"
	"slices"
	"syscall"
	"testing"

	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

const boiler = `
devices: [{id: boiler, driver: modbus, connect: %q, poll: 200ms, timeout: 3s}]
points:
  - {address: TV, kind: measurement, text: Kessel Vorlauf, unit: °C, device: boiler, source: "40001:int16", scale: [0, 0.1],
     limits: {warning_high: 80, alarm_high: 90}}
  - {address: U, kind: measurement, unit: V, device: boiler, source: "input:10:float32:cdab"}
  - {address: SW, kind: setpoint, unit: °C, range: [5, 28], device: boiler, source: "holding:5:int16", scale: [0, 0.1]}`

func TestFromAnIndependentDeviceToTheBrowserAndBackThroughAKill(t *testing.T) {
	for _, link := range []peer.Link{peer.TCP, peer.Serial} {
		t.Run(string(link), func(t *testing.T) {
			device := peer.StartModbus(t, link)
			device.Set(peer.Holding, 0, 705)
			device.Set(peer.Holding, 5, 200)
			device.Set(peer.Input, 10, 20895, 17258)
			p := start(t, "serve")
			p.PutSite("a", fmt.Sprintf(boiler, device.Connect))
			b := browsertest.Start(t, p.Base)
			b.TolerateOutage()
			b.Login("admin", p.output.printed("Password:"))

			b.Open("/sites/a/points")
			b.WaitText(browsertest.Value("TV"), "70.5 °C")
			b.WaitText(browsertest.Value("U"), "234.3")
			device.Set(peer.Holding, 0, 955)
			b.WaitText(browsertest.Value("TV"), "95.5 °C")

			b.Open("/alarms")
			b.WaitText("main", "Kessel Vorlauf")
			b.Acknowledge("the crew is on its way")
			servertest.Eventually(t, "the alarm is acknowledged", func() bool { return p.Alarms("")[0].Acknowledged })

			b.Open("/sites/a/points/SW")
			b.WaitConnection("live")
			b.Command("21.5")
			b.Wait(`#command-result[data-result="done"]`)
			if got := device.Get(peer.Holding, 5, 1)[0]; got != 215 {
				t.Fatalf("the device has %d, want 215", got)
			}

			p.signal(syscall.SIGKILL)
			b.WaitConnection("lost")
			device.Set(peer.Holding, 5, 190)
			p.again()
			b.WaitConnection("live")
			b.WaitText(browsertest.Value("SW"), "19")
			p.awaitValue("a", "TV", 95.5)
			wantKept(t, p)
			if got := device.Get(peer.Holding, 5, 1)[0]; got != 190 {
				t.Errorf("after the restart the device has %d: the command was sent again", got)
			}
		})
	}
}

func wantKept(t *testing.T, p *process) {
	t.Helper()
	alarms := p.Alarms("point=TV")
	if a := alarms[0]; len(alarms) != 1 || !a.Active || a.Count != 1 || *a.AcknowledgedBy != "admin" || a.Comment != "the crew is on its way" {
		t.Errorf("the alarms are %+v", alarms)
	}
	commands := servertest.Get[struct{ Commands []centre.Command }](p.Client, "/sites/a/points/SW/commands").Commands
	if c := commands[0]; len(commands) != 1 || c.By != "admin" || *c.OldValue != 20 || *c.Value != 21.5 || c.Result != "done" {
		t.Errorf("the commands are %+v", commands)
	}
	var history []string
	servertest.Eventually(t, "the first value after the restart is stored", func() bool {
		history = nil
		for _, s := range p.History("a", "TV") {
			if history = append(history, string(s.Quality)); s.Value != nil {
				history[len(history)-1] = fmt.Sprint(*s.Value)
			}
		}
		return len(history) >= 4
	})
	if want := []string{"70.5", "95.5", "stale", "95.5"}; !slices.Equal(history, want) {
		t.Errorf("the history is %q, want %q", history, want)
	}
}
