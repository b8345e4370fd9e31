package api_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/energy"
	"github.com/lzh-scada/lzh/internal/server/servertest"
	"github.com/lzh-scada/lzh/internal/shareddata"
)

const energySite = `
name: "=Schule"
points:
  - {address: TA, kind: measurement, unit: °C}
  - {address: WZ, kind: counter, unit: MWh, meter: {medium: heat}}
  - {address: SUB, kind: counter, unit: MWh, meter: {medium: heat, parent: WZ}}
  - {address: EZ, kind: counter, unit: kWh, scale: [0, 10], meter: {medium: electricity}}
  - {address: E2, kind: counter, unit: Wh, meter: {medium: electricity}}
energy:
  station: "03379"
  outdoor: TA
  normal_degree_days: 3500
  area: [{m2: 1000}]
  factors:
    - {medium: heat, per: MWh, price: 100, co2: 200}
    - {medium: heat, from: 2022-07-01, per: MWh, price: 150}
`

func wantNear(t *testing.T, what string, f energy.Figure, want float64) {
	t.Helper()
	if f.Value == nil || !f.Complete || math.Abs(*f.Value-want) > 1e-3 {
		t.Errorf("%s: got %v (complete: %v), want %v", what, *cmp.Or(f.Value, new(math.NaN())), f.Complete, want)
	}
}

func TestAYearsEnergyWithMunichsWeather(t *testing.T) {
	munich := string(shareddata.Read(t, "weather/dwd_muenchen_2018_2022.txt"))
	s := servertest.Start(t)
	s.PutSite("a", energySite)
	s.Do("POST", "/sites/a/readings", "time,WZ,SUB\n2021-01-01,0,0\n2022-01-01,120,5\n2022-07-01,180,6\n2023-01-01,220,7").Want(200)
	if heat := servertest.Get[energy.Report](s.Client, "/sites/a/energy?period=2022").Media[1]; heat.Now.Corrected.Value != nil {
		t.Errorf("corrected to %v without any weather", *heat.Now.Corrected.Value)
	}
	for range 2 {
		s.Do("POST", "/weather", munich).Want(200, `"station":3379`, `"stored":1826`)
	}
	s.Do("GET", "/weather", "").Want(200, `"year":2021,"degree_days":3636.5,`, `"year":2022,"degree_days":3129.2,`)

	report := servertest.Get[energy.Report](s.Client, "/sites/a/energy?period=2022")
	heat := report.Media[1]
	wantNear(t, "degree days", report.Weather.DegreeDays, 3129.2)
	wantNear(t, "those of 2021", report.Weather.Before, 3636.5)
	wantNear(t, "heat", heat.Now.Consumption, 100_000)
	wantNear(t, "corrected", heat.Now.Corrected, 100_000*3500/3129.2)
	wantNear(t, "2021 corrected", heat.Before.Corrected, 120_000*3500/3636.5)
	wantNear(t, "per m²", heat.Now.PerM2, 100)
	wantNear(t, "cost", heat.Now.Cost, 60*100+40*150)
	wantNear(t, "CO₂", heat.Now.CO2, 20_000)
	if heat.Now.Interpolated || !heat.Parts[0].Now.Interpolated || report.Media[0].Now.Consumption.Value != nil || report.Cost.Complete {
		t.Error("the year is measured, January is interpolated, and electricity is unknown")
	}
}

func TestTheCitysEnergyIsThatOfTheUsersSites(t *testing.T) {
	s := servertest.Start(t)
	for site, end := range map[string]string{"a": "2022-02-01,3.1", "b": "2022-02-01,6.2", "c": "2022-01-11,1"} {
		s.PutSite(site, energySite)
		s.Do("POST", "/sites/"+site+"/readings", "time,WZ\n2022-01-01,0\n"+end).Want(200)
	}
	wantNear(t, "a and b", servertest.Get[energy.Report](s.As(auth.Viewer, "a", "b"), "/energy?period=2022-01").Media[1].Now.Consumption, 9300)
	s.Do("GET", "/energy?period=2022-01&format=csv", "").Want(200, "\n2022-01-10,heat,kWh,400,true,", "\n2022-01-11,heat,kWh,300,false,")
	s.Do("GET", "/energy/ranking?period=2022-01&format=csv", "").Want(200, "\n1,,b,'=Schule,1000,kWh,6200,true,", "\n2,,a,", "\n,incomplete,c,")
	s.Do("GET", "/energy/ranking?period=2022-01&format=xlsx", "").Want(200, "PK")
	s.Do("GET", "/energy?period=2199", "").Want(200, `"days":0`)
	s.Do("GET", "/sites/a/energy/load?period=2199", "").Want(200, `"known":0`)
	s.Do("GET", "/energy?period=2022-13", "").Want(422, "such as 2026-03")
	s.Do("GET", "/sites/a/energy/load?period=2022&medium=water", "").Want(404, "no main meter")
}

func TestTheOutdoorPointFillsWhatTheStationLacks(t *testing.T) {
	s := servertest.Start(t)
	s.PutSite("a", energySite)
	s.Do("POST", "/weather", "STATIONS_ID;MESS_DATUM;TMK\n3379;20220101;9\n3379;20220102;-999\n3379;20220103;3.5").Want(200, `"missing":1`)
	s.Do("POST", "/weather", "STATIONS_ID;MESS_DATUM;TMK\n3379;20220101;1.5").Want(200)
	s.Do("POST", "/weather", "STATIONS_ID;MESS_DATUM;TMK\n3379;20220101;7\n3379;20220102;warm").Want(422, "row 3, column C")
	s.Do("POST", "/sites/a/readings", "time,TA\n2022-01-01 20:00,2\n2022-01-02 18:00,10\n2022-01-03 12:00,10").Want(200)
	s.Do("GET", "/sites/a/energy/days?period=2022-01&format=csv", "").
		Want(200, "\n2022-01-01,1.5,18.5,", "\n2022-01-02,4,16,", "\n2022-01-03,3.5,16.5,", "\n2022-01-04,,,")
}

func TestTheLoadFollowsTheClockThroughItsChanges(t *testing.T) {
	s := servertest.Start(t)
	s.PutSite("a", energySite)
	// From Saturday to Monday, EZ counts 4 kW and E2 1 kW. EZ has 10 kWh more in the 13th quarter hour of Sunday.
	loadAround := func(saturday string) energy.Load {
		start, _ := time.Parse(time.RFC3339, saturday)
		table := "time,EZ,E2\n"
		for i := range 3 * 96 {
			n := i + 1000*int(start.Month())
			table += fmt.Sprintf("%s,%.1f,%d\n", start.Add(time.Duration(i)*15*time.Minute).Format(time.RFC3339), float64(n+10*min(1, i/109))/10, 250*n)
		}
		s.Do("POST", "/sites/a/readings", table).Want(200)
		return servertest.Get[energy.Load](s.Client, "/sites/a/energy/load?period="+start.Format("2006-01"))
	}
	spring := loadAround("2022-03-26T00:00:00+01:00")
	if day := spring.Days[26]; len(day.Values) != 92 || !slices.Equal(day.Slots[6:10], []int{6, 7, 12, 13}) || *day.Values[12] != 45 || *day.Values[91] != 5 {
		t.Errorf("27 March has %d values at %v", len(day.Values), day.Slots)
	}
	if spring.Unit != "kW" || spring.Days[0].Values[0] != nil || *spring.Weekends[16] != 25 || *spring.Weekends[8] != 5 || *spring.Weekdays[16] != 5 {
		t.Errorf("at 04:00, weekends have %v and weekdays %v %s", *spring.Weekends[16], *spring.Weekdays[16], spring.Unit)
	}
	autumn := loadAround("2022-10-29T00:00:00+02:00")
	if day := autumn.Days[29]; len(day.Values) != 100 || !slices.Equal(day.Slots[10:14], []int{10, 11, 8, 9}) {
		t.Errorf("30 October has %d values at %v", len(day.Values), day.Slots)
	}
	if got := autumn.Peak.From.Format(time.RFC3339); got != "2022-10-30T02:00:00+01:00" || autumn.Peak.Value != 45 {
		t.Errorf("the peak is %v at %s", autumn.Peak.Value, got)
	}
}

func TestAReadingIsCheckedAndNotStored(t *testing.T) {
	s := servertest.Start(t)
	s.PutSite("a", energySite)
	s.Do("POST", "/sites/a/readings", "time,EZ\n2022-01-01,100\n2022-01-11,110\n2022-01-21,120").Want(200) // scaled by ten
	check := func(body string) servertest.Response { return s.Do("POST", "/sites/a/points/EZ/reading-check", body) }
	check(`{"value": 131, "time": "2022-01-31"}`).Want(200, `"doubts":[]`, `"time":"2022-01-31T00:00:00+01:00"`)
	got := servertest.Decode[centre.ReadingCheck](check(`{"value": 1310, "time": "2022-01-31"}`).Want(200, `["far_above"]`))
	if *got.Last.Value != 1200 || *got.PerDay != 1190 || *got.Usual != 10 {
		t.Errorf("after %v: %v a day against %v", *got.Last.Value, *got.PerDay, *got.Usual)
	}
	check(`{"value": 119}`).Want(200, `["below_last"]`)
	check(`{"value": 121, "time": "2022-01-20"}`).Want(200, `["above_next"]`)
	check(`{"value": 130, "time": "2199-01-01"}`).Want(422, "future")
	check(`{}`).Want(422, "value")
	s.Do("POST", "/sites/a/points/TA/reading-check", `{"value": 1}`).Want(422, "only a counter")
	if n := len(s.History("a", "EZ")); n != 3 {
		t.Errorf("%d readings are stored", n)
	}
}
