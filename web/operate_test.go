package web_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func TestACommandIsConfirmedAndItsOutcomeShown(t *testing.T) {
	s := startSchool(t)
	s.set("SW", 20)
	b := s.browse("/sites/a/points/SW")
	b.Type("#command-value", "27\r")
	b.WaitText("#command-change", "20 °C → 27 °C")
	b.Click("#command-dialog [autofocus]") // cancels

	speakGerman(b)
	b.WaitText("#command", "Zulässig: 5 °C – 28 °C") // which comes with the parameters
	b.Type("#command-value", "1.200\r")
	b.WaitText("#command-result", "ohne Tausenderpunkt")
	b.Type("#command-value", "28,1\r")
	b.WaitText("#command-result", "außerhalb des zulässigen Bereichs")
	b.Command("21,5")
	b.WaitText("#command-result[data-result=done]", "Ausgeführt")
	b.WaitText("#value", "21,5 °C")
	b.WaitText("#nominal", "21,5 °C")
	b.WaitText("#commands", "20 °C → 21,5 °C")
	commands := servertest.Get[struct{ Commands []centre.Command }](s.Client, "/sites/a/points/SW/commands").Commands
	if len(commands) != 1 || *commands[0].Value != 21.5 || commands[0].By != "anna" {
		t.Errorf("the server got %+v", commands)
	}

	b.Open("/sites/a/points/SB")
	b.Command("EIN")
	b.WaitText("#value", "EIN")
	s.set("HAND", 1)
	b.WaitText("#status", "Vor Ort bedient")
	b.Tolerate("status of 409")
	b.Command("AUS")
	b.WaitText("#command-result[data-result=refused]", "Abgelehnt: Der Datenpunkt wird vor Ort bedient.")
	b.WaitText("#value[data-control=local]", "EIN")
}

func TestAnAlarmIsAcknowledgedWhileOthersComeIn(t *testing.T) {
	s := startSchool(t)
	s.PutSite("0", "name: Rathaus")
	b := s.browse("/")
	b.WaitText("#sites > :first-child", "Rathaus")
	b.WaitText("#alarm-bar", "No open alarms")
	s.Feed("a", "TV", "2026-07-01T10:00:00Z", 80.25)
	b.WaitText("#sites > [data-site=a]:first-child", "1 warning")

	b.Click("#alarm-bar")
	b.Wait("h1.grow")
	b.WaitText("[data-alarm][data-severity=warning]", "Vorlauf: 80.25 °C is above the warning limit of 80 °C")
	b.Click("[data-alarm] .acknowledge")
	b.Type("#acknowledge-comment", "Mischer klemmt")
	s.Feed("a", "TV", "2026-07-01T10:05:00Z", 91.5)
	s.set("SM", 1)
	b.WaitText("#acknowledge", "91.5 °C is above the alarm limit of 90 °C")
	b.WaitText("#alarm-bar", "2 unacknowledged")
	b.Click("#acknowledge-confirm")
	b.WaitText("[data-alarm='1']:last-child", "Acknowledged by anna")
	b.WaitText("[data-alarm='2'][data-acknowledged=false]", "Pumpe Störung: STÖRUNG")
	want(t, "the comment", s.Alarms("point=TV")[0].Comment, "Mischer klemmt")

	s.Feed("a", "TV", "2026-07-01T10:10:00Z", 60)
	b.WaitGone("[data-alarm='1']")
	speakGerman(b)
	b.Click("a[href='?show=all']")
	b.WaitText("[data-alarm='1']", "Gegangen 01.07.2026, 12:10:00") // in Berlin's summer
	b.Click("[data-alarm='1'] .sentence")
	b.WaitText("#events", "01.07.2026, 12:05:00 Verschärft Alarm 91,5 °C")
	b.WaitText("#events", "Quittiert von anna Mischer klemmt")
	b.WaitText("#alarms", "Vorlauf: 91,5 °C liegt über der Alarmgrenze von 90 °C")

	s.AddUser("otto", auth.Viewer, "a")
	b.Click("#user-button")
	b.Click("#logout")
	b.Wait("#login")
	b.Login("otto", servertest.Password)
	b.WaitText("[data-alarm='2']:not(:has(.acknowledge))", "unquittiert")
}

func TestSearchAmongThousandsOfPoints(t *testing.T) {
	s := startSchool(t)
	var many strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&many, "  - {address: R%04d, kind: measurement, text: Raum %d, unit: ppm}\n", i, i)
	}
	s.PutSite("a", school+many.String())
	s.set("R2718", 612.3456789)
	s.set("EZ", 123456789.125)
	b := s.browse("/sites/a/points")
	b.WaitText("#results", "3,009 points")
	b.WaitText(browsertest.Value("EZ"), "123,456,789.125 kWh")
	b.Click("[rel=next]")
	b.WaitText("#results", "2 / 31")

	b.WaitConnection("live")
	b.Type("[name=q]", "raum 2718")
	b.WaitText(browsertest.Value("R2718"), "612.35 ppm")
	b.Until(`location.search === "?q=raum+2718"`)
	s.set("R2718", 700)
	b.WaitText(browsertest.Value("R2718"), "700 ppm")
	b.Type("[name=q]", "nirgends")
	b.WaitText("#results", "No point matches.")
}

func TestUsersTextStaysText(t *testing.T) {
	s := startSchool(t)
	const markup, address = `<img src=x>"'{{.Name}}$&`, `<i>50% a+b;c#d&"é`
	s.PutSite("a", fmt.Sprintf(`{name: %[1]q, points: [{address: %[2]q, kind: counter, text: %[1]q, unit: "<i>"},
		{address: S, kind: switch, text: %[1]q, states: [AUS, "<img>"], alarm: {states: ["<img>"]}}]}`, markup, address))
	s.Do("PUT", "/sites/a/schematics/plant", fmt.Sprintf(`{name: %[1]q, size: [300, 200], values: [{point: %[2]q, at: [150, 50], label: %[1]q}],
		elements: [{symbol: meter, at: [150, 120], label: %[1]q, points: {reading: %[2]q}}]}`, markup, address)).Want(200)
	s.set(address, 7)
	b := s.browse("/sites/a/points/S")
	shows := func(selector, text string) {
		t.Helper()
		b.WaitText(selector, text)
		want(t, "elements made of users' text", browsertest.Eval[int](b, `document.querySelectorAll("main img, .value i, svg i").length`), 0)
	}
	b.Command("<img>")
	b.Acknowledge(markup)
	shows("#commands", "→ <img>")
	shows(".sentence", markup+": <img>")
	b.Open("/alarms/1")
	shows("#events", markup)
	b.Open("/sites/a")
	shows(".schematic .reading", "7 <i>")
	b.Click(".figure")
	shows("#faceplate .value", "7 <i>")
	shows("#faceplate-title", markup)
	b.Click("#faceplate .details")
	shows("#value", "7 <i>")
	b.Click("a.button[href*=meters]")
	shows("#meter .scale", "<i>")
	b.Open("/sites/a/points?q=%22%3E%3Cimg%3E")
	shows("#results", "No point matches.")
	s.DoRoot("GET", "/sites/a/points/%3Ci%3E50%25%20a%2Bb%3Bc%23d%26%22%C3%A9", "").Want(200) // as encodeURIComponent writes it
}
