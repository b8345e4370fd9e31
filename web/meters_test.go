package web_test

import (
	"encoding/base64"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/lzh-scada/lzh/internal/browsertest"
)

const metered = `
name: Rathaus
points:
  - {address: HZ, kind: counter, text: Übergabe, unit: kWh, meter: {medium: electricity}}
  - {address: KU, kind: counter, text: Küche, unit: kWh, meter: {medium: electricity, parent: HZ}}
  - {address: SR, kind: counter, text: Serverraum, unit: kWh, meter: {medium: electricity, parent: HZ}}
  - {address: PA, kind: counter, text: Anteil Pächter, unit: kWh, meter: {medium: electricity, virtual: {add: [KU], share: 0.3}}}
  - address: GZ
    kind: counter
    text: Gas Kessel
    unit: m³
    rollover: bcd5
    meter: {medium: gas, factors: [{calorific_value: 11, z: 0.95}, {from: 2025-03-01, calorific_value: 11.2}]}
`

// startMetered adds the site "m". Its main meter was exchanged on 3 February, and KU misread on the 2nd.
func startMetered(t *testing.T) *rig {
	t.Helper()
	s := startSchool(t)
	s.PutSite("m", metered)
	s.Do("POST", "/sites/m/readings", `time,HZ,KU,SR,GZ
2025-02-01,15500,2000,300,100
2025-02-02,15600,0,310,110
2025-02-03,15700,2050,320,120
2025-02-04,7000,2070,330,130
2025-03-01,9500,2600,580,400
`, "Content-Type", "text/csv").Want(200)
	return s
}

func TestRecordingAndWithdrawingAnExchange(t *testing.T) {
	b := startMetered(t).browse("/sites/m/meters/HZ?at=2025-02-01")
	b.Tolerate("status of 409")
	b.WaitText("#total", "2,700 kWh")
	b.WaitText("#findings", "Reset 15,700 → 7,000 kWh")
	b.Click("#record-exchange")
	browsertest.Eval[string](b, `document.querySelector("#exchange [name=time]").value = "2025-02-03T10:30"`)
	for name, text := range map[string]string{"old_end": "1574", "new_start": "6939.5", "old_serial": "A-1", "new_serial": "<b>B-2", "reason": "Eichfrist"} {
		b.Type("#exchange [name="+name+"]", text)
	}
	b.Click("#exchange .primary")
	b.WaitText("#exchange .problem", "does not fit the readings around it")
	b.Wait("#exchange [name=force]")
	b.Type("#exchange [name=old_end]", "15740")
	b.Click("#exchange .primary")
	b.WaitText("#total", "2,800.5 kWh") // 240 on the old meter, 2,560.5 on the new
	b.WaitText("#findings", "No reading waits for a decision.")
	b.WaitText("#corrections", "Serial number A-1 → <b>B-2 Eichfrist anna")

	b.Click("#corrections li button")
	b.Type("#withdraw [name=reason]", "falscher Zähler")
	b.Click("#withdraw .primary")
	b.WaitText("#total", "2,700 kWh")
	b.WaitText("#corrections", "Meter exchanged withdrawn")
	b.WaitText("#findings", "Reset")
}

func TestDecidingOnAReadingFromTheTree(t *testing.T) {
	b := startMetered(t).browse("/sites/m/meters?at=2025-02-01")
	b.WaitText("[data-address=HZ][data-remainder]", "1,820 kWh estimated") // 2,700 − 600 − 280
	b.WaitText("[data-address=PA]", "180 kWh")
	b.WaitText("[data-address=GZ]", "3,135 kWh") // 300 × 11 × 0.95
	b.WaitText("#to-review", "2")
	b.Click("#to-review")
	b.Click("a[href='/meters/review']")
	b.WaitText("#findings", "Rathaus · Küche Misreading 2,000 → 0 kWh")

	speakGerman(b)
	b.Resize(390, 800)
	b.Click("#findings li:nth-child(2) button")
	b.Click("#decide [value=replace]")
	b.Type("#decide [name=figure]", "2020,5")
	b.Type("#decide [name=reason]", "laut Foto")
	want(t, "the page fits a phone", browsertest.Eval[bool](b, `[document.documentElement, document.querySelector("#decide")].every(e => e.scrollWidth <= e.clientWidth)`), true)
	b.Click("#decide .primary")
	b.WaitText("#corrections", "Zählerstand auf 2.020,5 kWh berichtigt")
	b.WaitGone("#findings li:nth-child(2)")

	b.Click("#corrections a")
	b.WaitText("#total", "kWh")
	b.Click("#meter summary")
	b.WaitText("table", "1. Feb. 2025 20,5 kWh gemessen So., 2. Feb. 2025 29,5 kWh gemessen")
}

func TestDownloadingASitesMetersForExcel(t *testing.T) {
	b := startMetered(t).browse("/sites/m/meters?at=2025-02-01")
	b.Wait("#workbook")
	file := browsertest.Eval[string](b, `fetch(document.querySelector("#workbook").href).then(r => r.bytes()).then(bytes => btoa(String.fromCharCode(...bytes)))`)
	book, err := excelize.OpenReader(base64.NewDecoder(base64.StdEncoding, strings.NewReader(file)))
	if err != nil {
		t.Fatal(err)
	}
	rows, _ := book.GetRows("1")
	days, gas := 0, 0.0
	for _, row := range rows {
		if row[1] == "GZ" {
			value, _ := strconv.ParseFloat(row[4], 64)
			days, gas = days+1, gas+value
		}
	}
	want(t, "days of February", days, 28)
	want(t, "their gas", math.Round(gas), 3135) // 300 × 11 × 0.95
}
