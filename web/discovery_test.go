package web_test

import (
	"testing"

	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
	"github.com/lzh-scada/lzh/internal/sim/bacnetsim"
)

func TestADeviceIsFoundAndTellsItsPoints(t *testing.T) {
	s, b := engineer(t)
	controller, err := bacnetsim.Start("127.0.0.1:0", bacnetsim.Config{Instance: 1201, Name: "Lüftung <Aula>", Objects: []bacnet.Object{
		{ID: bacnet.ObjectID{Type: bacnet.AnalogInput, Instance: 1}, Name: "Zuluft", Description: "Zuluft Temperatur", Units: 62, Value: 21.3},
		{ID: bacnet.ObjectID{Type: bacnet.MultiStateOutput, Instance: 1}, Name: "Lüfter Stufe", States: []string{"Aus", "Langsam", "Schnell"}, Value: 2},
	}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(controller.Close)
	s.PutSite("a", "points: [{address: Zuluft, kind: measurement}]")

	b.Open("/sites/a/engineering/device")
	pickOption(b, fieldNamed("driver"), "bacnet")
	b.Click("#scan")
	b.WaitText(mistakeAt("connect"), "udp://")
	b.Type(fieldNamed("connect"), controller.Connect())
	b.Type(fieldNamed("timeout"), "1m")
	b.Click("#scan")
	b.Click("#scan-result .toolbar button") // stop
	b.WaitGone("#scan-result button")
	b.Type(fieldNamed("timeout"), "2s")
	b.Click("#scan")
	b.WaitText("#scan-result li", "Lüftung <Aula>")
	b.Click("#scan-result li button")
	b.Until(`document.querySelector('fieldset:enabled [name="options.device"]').value === "1201"`)
	b.Click("#save")

	b.Click("#import:not([inert]) #browse")
	b.WaitText("#skipped", "device:1201")
	b.WaitText("#differences", "lueftung-aula.Zuluft")
	b.Click("#store:enabled")
	b.Wait("#receipt:not([hidden])")
	b.Open("/sites/a/points/Lüfter_Stufe")
	b.WaitText(browsertest.Value("Lüfter_Stufe"), "Langsam")
}
