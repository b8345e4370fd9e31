package web_test

import (
	"testing"

	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
	"github.com/lzh-scada/lzh/internal/protocol/novanet"
	"github.com/lzh-scada/lzh/internal/sim/bacnetsim"
	"github.com/lzh-scada/lzh/internal/sim/novasim"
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

	router := novasim.New()
	router.Set(0, novanet.Cell{MFA: 3, Word: novanet.Card}, 0x30)
	for i, word := range []uint32{14<<22 | 25<<17 | 6<<12 | 30<<6, 2<<28 | 3, 1 << 24} { // on, each Monday at 06:30
		router.Set(0, novanet.TimeCommandCells(0)[i], word)
	}
	s.PutSite("b", "devices: [{id: as, driver: novanet, timeout: 30s, connect: '"+drivertest.Serve(t, router, drivertest.Loopback)+"'}]")
	b.Open("/sites/b/engineering/import?device=as")
	b.Click("#import:not([inert]) #browse")
	b.WaitText("#browse-status pre", `"days":["mon"],"cron":"30 6 * * *"`)
	b.WaitText("#differences", "as.mfa")
}
