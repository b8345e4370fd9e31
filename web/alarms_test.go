package web_test

import (
	"flag"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/browsertest"
)

const boilerHouse = `
name: Kesselhaus
plants: [{id: H1, name: Heizkreis}]
points:
  - {address: H1PUMP, kind: signal, text: Pumpe, alarm: {states: ["1"], instruction: "<b>Sicherung</b> prüfen"}}
  - {address: H1FLOW, kind: measurement, text: Durchfluss, limits: {alarm_low: 1}, alarm: {suppressed_by: H1PUMP}}
  - {address: GAS1, kind: measurement, text: Gas, limits: {alarm_high: 0}, alarm: {class: danger}}
  - {address: GAS2, kind: measurement, text: Gas, limits: {alarm_high: 0}, alarm: {class: danger}}
`

func startBoilerHouse(t *testing.T) *rig {
	t.Helper()
	r := startSchool(t)
	r.PutSite("a", boilerHouse)
	return r
}

func alarmRow(id int) string { return fmt.Sprintf(`[data-alarm="%d"]`, id) }

func fill(b *browsertest.Browser, selector, value string) {
	browsertest.Eval[string](b, fmt.Sprintf("document.querySelector(%q).value = %q", selector, value))
}

func TestAnOperatorShelvesAssignsAndAcknowledges(t *testing.T) {
	r := startBoilerHouse(t)
	r.set("H1PUMP", 1)
	r.set("H1FLOW", 0)
	b := r.browse("/alarms")
	b.WaitText(alarmRow(1)+" .instruction", "<b>Sicherung</b> prüfen")
	b.WaitGone(alarmRow(2))
	b.Click(alarmRow(1) + " .fold")
	b.WaitText(".consequence"+alarmRow(2), "Suppressed by alarm no. 1")

	b.Open("/alarms/1")
	b.WaitConnection("live")
	b.Type("#comment-text", "Elektriker kommt")
	b.Click("#comment button")
	b.WaitText("#events", "Elektriker kommt")
	fill(b, "#assign-user", "anna")
	b.Click("#assign button")
	b.WaitText("#events", "Assigned to anna by anna")
	b.Type("#shelve input", "Ersatzteil bestellt")
	b.Click("#shelve button")
	b.WaitText("#alarm-bar", "2 held")
	b.Open("/alarms?show=held")
	b.WaitText(alarmRow(1)+" .hold", "Ersatzteil bestellt")
	b.Open("/alarms/1")
	b.Click("#unshelve button")
	b.WaitText("#alarm-bar", "1 unacknowledged")

	b.Open("/alarms?show=mine")
	b.Click(alarmRow(1) + " .pick input")
	b.Click(".picks button")
	b.Type("#acknowledge-comment", "gesehen")
	b.Click("#acknowledge-confirm")
	b.WaitText(alarmRow(1), "Acknowledged by anna")

	b.Open("/alarms/journal")
	b.WaitText("#journal", "Unshelved by anna")
	b.Type("[name=text]", "gesehen")
	b.Click(".filters button")
	b.Until(`document.querySelectorAll("#journal li").length === 1`)
	export := browsertest.Eval[string](b, `fetch(document.querySelector(".csv").href).then((answer) => answer.text())`)
	want(t, "lines of the export", strings.Count(export, "\n"), 2)
	b.Open("/alarms/figures")
	b.WaitText("#figure-raised", "and 1 held")
	b.WaitText("#worst", "Durchfluss: below a limit")
}

func TestAnAlarmThatWorsensAfterBeingPickedIsNotAcknowledged(t *testing.T) {
	r := startSchool(t)
	r.set("TV", 85)
	r.set("SM", 1)
	b := r.browse("/alarms")
	b.Click(".picks input")
	b.Click(".picks button")
	b.WaitText("#acknowledge", "2 alarms selected")
	r.set("TV", 95)
	b.WaitText("#acknowledge", "1 alarm selected")
	b.Click("#acknowledge-confirm")
	b.WaitGone("#acknowledge")
	if left := r.Alarms("attention=true"); len(left) != 1 || left[0].Point != "TV" {
		t.Errorf("unacknowledged: %+v", left)
	}
}

func TestMaintenanceIsPlannedAndEndedOnItsPage(t *testing.T) {
	r := startBoilerHouse(t)
	r.set("H1PUMP", 1)
	b := r.browse("/alarms/maintenance?site=a")
	b.Tolerate("status of 422")
	fill(b, "#plan [name=plant]", "H1")
	fill(b, "#plan [name=to]", "2020-01-01T00:00")
	b.Type("#plan [name=reason]", "Pumpentausch")
	b.Click("#plan button")
	b.WaitText("#plan .problem", "in the future")
	fill(b, "#plan [name=to]", time.Now().AddDate(0, 0, 2).Format("2006-01-02T15:04"))
	b.Click("#plan button")
	b.WaitText("#alarm-bar", "1 held")
	b.Click("#windows .end")
	b.WaitText("#windows", "Ended early by anna")
	b.WaitText("#alarm-bar", "1 unacknowledged")
}

func TestAnUrgentAlarmSoundsOnEveryPageUntilSilenced(t *testing.T) {
	r := startBoilerHouse(t)
	b := r.browse("/sites/a/points")
	r.set("GAS1", 1)
	b.WaitText("#sound", "1 urgent alarm")
	b.WaitText("#sound", "Sound is blocked") // nobody has touched this page
	b.Click("#sound .allow")
	b.Wait(`#sound[data-state="running"]`)
	b.Click("#sound .silence")
	b.WaitGone("#sound")
	b.Open("/")
	b.WaitText("#alarm-bar", "1 unacknowledged")
	want(t, "silent on the next page", browsertest.Eval[bool](b, `document.querySelector("#sound").hidden`), true)
	r.set("GAS2", 1)
	b.WaitText("#sound", "2 urgent alarms")
	r.Do("POST", "/alarms/2/acknowledge", "").Want(200)
	b.WaitGone("#sound")
}

func TestAFindingShowsItsTrends(t *testing.T) {
	r := startSchool(t)
	r.PutSite("a", `
plants: [{id: L1, checks: [{check: heating_and_cooling, heating: L1HEAT, cooling: L1COOL}]}]
points:
  - {address: L1HEAT, kind: measurement, text: Erhitzer, unit: "%"}
  - {address: L1COOL, kind: measurement, text: Kühler, unit: "%"}`)
	table := "time,L1HEAT,L1COOL"
	for i := range 4 {
		table += fmt.Sprintf("\n%s,%d,%d", time.Now().Add(time.Duration(i-4)*10*time.Minute).Format(time.RFC3339), 40+i, 70+i)
	}
	r.Do("POST", "/sites/a/readings", table).Want(200)
	b := r.browse("/alarms/1")
	b.WaitText(alarmRow(1), "Erhitzer: heating and cooling at the same time")
	b.WaitText(`#finding [data-address=L1HEAT]`, "Minimum 40 %, maximum 43 %")
	b.WaitText(`#finding [data-address=L1COOL]`, "Minimum 70 %, maximum 73 %")
}

var openAlarms = flag.Int("alarms", 250, "how many open alarms TestALongList has")

func TestALongList(t *testing.T) {
	count := *openAlarms
	r := startSchool(t)
	var document, readings strings.Builder
	for i := range count {
		fmt.Fprintf(&document, "  - {address: P%d, kind: measurement, limits: {warning_high: 1, alarm_high: 2}}\n", i)
		fmt.Fprintf(&readings, `,{"point": "P%d", "time": "2026-01-01", "value": 1.5}`, i)
	}
	r.PutSite("a", "points:\n"+document.String())
	b := r.browse("/sites/a/meters")
	timed := func(what string, do func()) {
		began := time.Now()
		do()
		t.Logf("%s: %v", what, time.Since(began).Round(time.Millisecond))
	}
	timed("raising all", func() {
		r.Do("POST", "/sites/a/readings", "["+readings.String()[1:]+"]").Want(200)
		b.Wait(fmt.Sprintf(`#alarm-bar[data-unacknowledged="%d"]`, count))
	})
	timed("opening the list", func() {
		b.Open("/alarms")
		b.Wait(alarmRow(count))
	})
	timed("one worsening", func() {
		r.set("P0", 3)
		b.WaitText(".alarms > li:first-child", "P0: 3 is above")
	})
	timed("acknowledging all", func() {
		b.Click(".picks input")
		b.Click(".picks button")
		b.Click("#acknowledge-confirm")
		b.Wait(`#alarm-bar[data-unacknowledged="0"]`)
	})
}
