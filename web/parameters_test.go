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

func field(key string) string { return `[name="` + key + `"]` }

// enter sets a list or a time, which have no text to type.
func enter(b *browsertest.Browser, selector, value string) {
	b.Wait(selector + ":enabled")
	browsertest.Eval[bool](b, fmt.Sprintf(`(e => (e.value = %q, ["input", "change"].every(type => e.dispatchEvent(new Event(type, {bubbles: true})))))(document.querySelector(%q))`, value, selector))
}

func (r *rig) parameters(address string) string {
	r.TB.Helper()
	return strings.TrimSpace(r.Do("GET", "/sites/a/points/"+address+"/parameters", "").Want(200).Body)
}

func TestAnEngineerChangesParametersAndSeesMistakesInPlace(t *testing.T) {
	s := startSchool(t)
	s.AddUser("anna", auth.Engineer, "a")
	s.set("TV", 75)
	b := s.browse("/sites/a/points/TV")
	b.Tolerate("status of 422")
	speakGerman(b)
	b.WaitText("[data-group=limits] .digest", "Warnung über 80 °C")
	b.Click("[data-group=limits] summary")
	b.Click("[data-group=alarm] summary")
	b.Type(field("limits.warning_high")+" input", "92,5")
	b.Type(field("limits.hysteresis")+" input", "1.200")
	b.Type(field("alarm.off_delay")+" input", "1,5")
	enter(b, field("alarm.off_delay")+" select", "m")
	b.Click("#save")
	b.WaitText(field("limits.hysteresis")+" .mistake", "ohne Tausenderpunkt")
	b.Type(field("limits.hysteresis")+" input", "0,5\r")
	b.WaitText(field("limits.alarm_high")+" .mistake", "(90) is below “Warnung über” (92.5)")
	b.WaitText("#parameters-result", "Nicht gespeichert")
	b.WaitGone(field("limits.hysteresis") + " [aria-invalid=true]")
	want(t, "the parameters after a refusal", s.parameters("TV"), `{"limits":{"warning_high":80,"alarm_high":90}}`)

	// Somebody else's change shows, leaves what is typed, and is not written over.
	s.Do("PATCH", "/sites/a/points/TV/parameters", `{"limits": {"warning_high": 81, "alarm_high": 99}, "scale": [0.125, 1]}`).Want(200)
	b.WaitText(".facts", "99 °C")
	b.WaitText("[data-group=reading] .digest", "0,125 + 1 x")
	want(t, "what was typed", browsertest.Eval[string](b, `[...document.querySelectorAll("[data-group=limits] input")].map(e => e.value).join(" ")`), "  92,5 99 0,5")
	b.Type(field("limits.warning_high")+" input", "70,5\r")
	b.WaitText("#parameters-result", "Gespeichert und wirksam")
	b.Wait("#value[data-severity=warning]")
	b.WaitText("[data-alarm]", "Warngrenze von 70,5 °C")
	b.WaitText("[data-group=alarm] .digest", "90 s")
	saved := `{"scale":[0.125,1],"limits":{"warning_high":70.5,"alarm_high":99,"hysteresis":0.5},"alarm":{"off_delay":"1m30s"}}`
	want(t, "the parameters", s.parameters("TV"), saved)

	b.Type(field("limits.alarm_low")+" input", "0")
	b.Type(field("limits.hysteresis")+" input", "\b")
	enter(b, "#activation", "later")
	enter(b, "#activate-at", "2020-01-01T06:00")
	b.Click("#save")
	b.WaitText("#parameters-result", "Zeitpunkt in der Zukunft")
	enter(b, "#activate-at", "2099-01-15T06:00")
	b.Click("#save")
	b.WaitText("#changes", "Geplant 15.01.2099, 06:00:00 · anna Alarm unter → 0 °C Hysterese → Standard")
	b.Click("#changes .cancel")
	b.WaitGone("#changes li")
	s.Do("GET", "/sites/a/changes", "").Want(200, `"content":{"limits":{"alarm_low":0,"hysteresis":null}}`, `"2099-01-15T06:00:00+01:00"`, `"cancelled"`)
	want(t, "the parameters after planning", s.parameters("TV"), saved)

	b.Open("/sites/a/points/SM")
	b.WaitText("[data-group=alarm] .digest", "STÖRUNG")
	b.Click("[data-group=flicker] summary")
	b.Type(field("flicker.max_count")+" input", "3\r")
	b.WaitText(field("flicker.max_count")+" .mistake", "nothing would count as a flicker")
	b.Click("#discard")
	b.Click("[data-group=muting] summary")
	b.Click(field("hidden") + " input")
	enter(b, field("mask")+" select", "2")
	b.Click("[data-group=alarm] summary")
	b.Click(field("alarm.states") + " [value=NORMAL]")
	b.Click("#save")
	b.Until(`document.querySelector("#value .tags").textContent === "Ausgeblendet"`)
	want(t, "the signal's parameters", s.parameters("SM"), `{"alarm":{"states":["NORMAL","STÖRUNG"]},"mask":2,"hidden":true}`)
}

const programmed = `
  - {address: BZ, kind: counter, unit: h, calculate: {run_hours: BM}}
programs:
  - id: HEIZEN
    cyclic: true
    running: true
    steps: [{days: ["02-29"], at: "06:00", point: SW, value: 19}]
  - {id: GRENZE, running: true, script: "sp_ewarte(A(TV) 0 >) 70 =A(TV.warning_high)"}
`

func TestAPointIsHeldListedAndReleased(t *testing.T) {
	s := startSchool(t)
	s.PutSite("a", school+programmed)
	s.PutSite("b", "{name: Rathaus, points: [{address: L, kind: switch, text: Flurlicht}]}")
	s.Do("POST", "/sites/b/points/L/commands", `{"value": "EIN", "hold": true}`).Want(200)
	s.Do("PATCH", "/sites/a/points/SW/parameters", `{"log": {"nominal": true}}`).Want(200)
	s.Do("PATCH", "/sites/a/points/SB/parameters", `{"access": {"mode": "site_first"}}`).Want(200)
	s.Do("PATCH", "/sites/a/points/TA/parameters", `{"mask": 1}`).Want(200)
	s.Do("PUT", "/sites/a/schematics/plant", strings.Replace(plant, "point: TV", "point: SW", 1)).Want(200)
	s.Do("POST", "/sites/a/calendar/add", `{"from": "2020-01-01T00:00", "to": "2099-01-01T00:00", "point": "SW", "value": 20}`).Want(204)
	b := s.browse("/sites/a/points/SW")
	b.WaitText("#nominal", "20 °C Calendar")
	b.WaitText("#next", "2099, 00:00:00")
	s.Do("POST", "/sites/a/points/SW/commands", `{"value": 20, "hold": true}`).Want(200)
	b.WaitText("#next", "The override keeps this off")

	enter(b, "#command-hold", "until")
	enter(b, "#command-until", "2098-07-01T18:30")
	b.Command("24")
	b.WaitText("#value", "24 °C Overridden")
	b.WaitText("#override", "Held until 1 Jul 2098, 18:30:00 anna")
	b.WaitText("#commands", "20 °C → 24 °C Override")
	b.WaitGone("#next .blocked")
	b.WaitText("#log", "by anna")
	want(t, "the end", s.Point("a", "SW").Override.Until.UTC().Format("2006-01-02 15:04"), "2098-07-01 16:30") // Berlin's summer

	b.Open("/sites/a")
	b.Wait(browsertest.Value("SW") + " [href='#mark-override']")
	b.Wait(browsertest.Value("TA") + " [href='#mark-masked']")
	b.Click(".main-nav [href='/overrides']")
	b.WaitText("#overrides li:first-child", "Sollwert Schule · SW Overridden 24 °C Held until 1 Jul 2098")
	b.WaitText("#overrides li:last-child", "Flurlicht Rathaus · L Overridden EIN Held until released")
	b.Click("#overrides .release")
	b.Click("#release-confirm")
	b.WaitText("#overrides h2", "1 point is held")
	if p := s.Point("a", "SW"); p.Override != nil || *p.Value != 20 {
		t.Errorf("after the release the point is %+v", p)
	}
	b.Open("/sites/b/points/L")
	b.Click("#override .release")
	b.Click("#release-confirm")
	b.WaitText("#commands", "Override released")
	b.WaitGone("#override, #value .tag")

	b.Open("/sites/a/points/SB")
	b.Tolerate("status of 403")
	enter(b, "#command-hold", "released")
	b.Command("EIN")
	b.WaitText("#command-result", "Refused: This point cannot be held against programs.")
}

func TestAnOperatorSeesParametersInForceAndSetsRunHoursBack(t *testing.T) {
	s := startSchool(t)
	s.PutSite("a", school+programmed)
	s.set("BM", 0)
	s.Command("a", "BZ", "2100").Want(200)
	b := s.browse("/sites/a/points/TV")
	b.WaitText("[data-group=limits] .digest", "Warning above 80 °C")
	s.set("TV", 50)
	b.WaitText("#tuned", "The program GRENZE has changed")
	b.WaitText("[data-group=limits] .digest", "Warning above 70 °C")
	want(t, "what an operator can change", browsertest.Eval[int](b, `document.querySelectorAll("#parameters :is(input, select, textarea, button):enabled").length`), 0)

	b.Open("/sites/a/points/BZ")
	b.WaitText("#calculation", "Run hours Pumpe Betrieb BM AUS")
	b.Click("#command-send")
	b.Click("#command-confirm")
	b.WaitText("#commands", "2,100 h → 0 h")
	want(t, "the run hours", *servertest.Get[centre.Point](s.Client, "/sites/a/points/BZ").Value, 0)
}

func TestAPageAsksOnlyForTheAlarmsThatItLists(t *testing.T) {
	s := startSchool(t)
	s.set("TV", 99)
	s.set("SM", 1)
	b := s.browse("/")
	for path, count := range map[string]int{"/alarms": 2, "/sites/a/points/TV": 1, "/sites/a/points": 0} {
		b.Open(path)
		b.WaitText("#alarm-bar", "2 alarms")
		want(t, "the alarms sent to "+path, browsertest.Eval[int](b, `import(document.querySelector("[href$='/live.js']").href).then(live => live.openAlarms.size)`), count)
	}
}
