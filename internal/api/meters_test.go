package api_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/server/servertest"
	"github.com/lzh-scada/lzh/internal/shareddata"
)

// feedDays gives a meter of site "a" a reading at each midnight from a date on.
func feedDays(s *servertest.Server, address, date string, readings ...float64) {
	s.TB.Helper()
	first, _ := time.Parse(time.DateOnly, date)
	table := "time," + address + "\n"
	for i, reading := range readings {
		table += fmt.Sprintf("%s,%v\n", first.AddDate(0, 0, i).Format(time.DateOnly), reading)
	}
	s.Do("POST", "/sites/a/readings", table, "Content-Type", "text/csv").Want(200)
}

func figureOf(in centre.Interval) string {
	if in.Value == nil {
		return string(in.Quality)
	}
	return fmt.Sprint(*in.Value, " ", in.Quality)
}

// wantFigures checks the consumption of a meter of site "a", both before and after its days are stored.
func wantFigures(s *servertest.Server, address, query, want string) {
	s.TB.Helper()
	for _, when := range []string{"at once", "when stored"} {
		c := servertest.Get[centre.Consumption](s.Client, servertest.PointPath("a", address)+"/consumption?"+query)
		var figures []string
		for _, in := range c.Intervals {
			figures = append(figures, figureOf(in))
		}
		if got := c.Unit + ": " + strings.Join(figures, ", "); got != want {
			s.TB.Errorf("%s, %s, %s:\n got %s\nwant %s", address, query, when, got, want)
		}
		s.Do("GET", "/consumption/changes?cursor=now", "").Want(200)
	}
}

const meteredSite = `
points:
  - {address: HZ, kind: counter, unit: kWh, rollover: bcd3, meter: {medium: electricity, factors: [{transformer: 40}, {from: "2025-01-02T12:00", transformer: 60}]}}
  - {address: GZ, kind: counter, unit: m³, meter: {medium: gas, factors: [{from: 2025-01-02, calorific_value: 11.2, z: 0.95}, {from: 2025-01-03, calorific_value: 11}]}}
  - {address: UZ, kind: counter, unit: Wh, meter: {medium: electricity, parent: HZ, unit: kWh, factors: [{factor: 0.001}]}}
  - {address: VZ, kind: counter, unit: kWh, meter: {medium: electricity, virtual: {add: [HZ], subtract: [UZ], share: 0.5}}}
  - {address: PV, kind: counter, unit: kWh, meter: {medium: electricity, outside_total: true}}
  - {address: CZ, kind: counter, unit: kWh, calculate: {formula: HZ + PV}, meter: {medium: electricity}}
  - {address: WZ, kind: counter, unit: m³, meter: {medium: water, differences: 24h}}
  - {address: BM, kind: signal}
  - {address: BS, kind: counter, unit: h, calculate: {run_hours: BM}, meter: {medium: other}}
`

func TestFactorsVirtualMetersAndTheTree(t *testing.T) {
	s := servertest.Start(t)
	s.PutSite("a", meteredSite)
	feedDays(s, "HZ", "2025-01-01", 980, 990, 0, 10)
	feedDays(s, "GZ", "2025-01-01", 100, 110, 120, 130)
	feedDays(s, "UZ", "2025-01-02", 5000, 105000, 305000)
	feedDays(s, "WZ", "2025-01-02", 3, 3, 4.5)
	const days = "from=2025-01-01&to=2025-01-04"
	wantFigures(s, "HZ", days, "kWh: 400 measured, 500 interpolated, 600 measured")
	wantFigures(s, "HZ", days+"&step=month", "kWh: 1500 interpolated")
	wantFigures(s, "GZ", days, "kWh: missing, 106.4 measured, 104.5 measured")
	wantFigures(s, "VZ", days, "kWh: missing, 200 interpolated, 200 measured")
	wantFigures(s, "VZ", days+"&step=year", "kWh: 400 estimated")
	wantFigures(s, "WZ", days, "m³: 3 measured, 3 measured, 4.5 measured")

	var tree []string
	for _, m := range servertest.Get[struct{ Meters []centre.MeterBalance }](s.Client, "/sites/a/meter-tree?"+days).Meters {
		line := fmt.Sprint(strings.Repeat(">", m.Depth), m.Address, " ", m.Main)
		if m.Remainder != nil {
			line += " " + figureOf(m.Consumption) + ", rest " + figureOf(*m.Remainder)
		}
		tree = append(tree, line)
	}
	want := []string{"HZ true 1500 interpolated, rest 800 estimated", ">UZ false", "VZ false", "PV false", "CZ false", "GZ true", "WZ true", "BS false"}
	if !slices.Equal(tree, want) {
		t.Errorf("the tree is %q", tree)
	}

	s.PutSite("a", strings.Replace(meteredSite, "transformer: 60", "transformer: 40", 1))
	wantFigures(s, "VZ", days, "kWh: missing, 150 measured, 100 measured")
	s.Do("PUT", "/sites/a", strings.Replace(meteredSite, "rollover: bcd3", "scale: [0, 40]", 1)).Want(422, "meter.factors")
	s.Do("POST", "/sites/a/readings", `[{"point": "VZ", "time": "2025-01-01", "value": 1}]`).Want(422, "virtual meter")
}

type findingPage struct {
	Findings []centre.Finding
	Next     string
}

func TestReviewAndExchangeLeaveATrailAndTheReadingsAlone(t *testing.T) {
	s := startSchool(t)
	feedDays(s, "EZ", "2025-01-01", 15500, 0, 15520, 15530, 7000, 7010)
	const path, days = "/sites/a/points/EZ", "from=2025-01-01&to=2025-01-06"
	wantFigures(s, "EZ", days, "kWh: 10 interpolated, 10 interpolated, 10 measured, 0 estimated, 10 measured")
	first := servertest.Get[findingPage](s.Client, "/meters/findings?limit=1")
	second := servertest.Get[findingPage](s.Client, "/meters/findings?limit=1&cursor="+first.Next)
	if first.Findings[0].Verdict != "reset" || second.Findings[0].Verdict != "misreading" || second.Next != "" {
		t.Errorf("the pages are %+v and %+v", first, second)
	}

	operator := s.As(auth.Operator, "a")
	const confirm = `{"time": "2025-01-02", "value": 0, "action": "confirm", "reason": "bus error"}`
	const exchange = `{"time": "2025-01-04T12:00", "old_end": 15534, "new_start": 6997, "old_serial": "A", "new_serial": "B", "reason": "due"}`
	for _, c := range []struct {
		route, body, old, new string
		status                int
		says                  string
	}{
		{"decisions", confirm, "bus error", " ", 422, "reason"},
		{"decisions", confirm, "confirm", "replace", 422, "figure"},
		{"decisions", confirm, "confirm", "keep", 422, "take back"},
		{"decisions", confirm, "01-02", "01-03", 409, "no open finding"},
		{"decisions", confirm, "", "", 201, `"by":"operator"`},
		{"decisions", confirm, "", "", 409, "no open finding"},
		{"exchanges", exchange, "15534", "1553", 409, "15530 at 2025-01-04T00:00:00+01:00 and 7000 at"},
		{"exchanges", exchange, "6997", "-1", 422, "new_start"},
		{"exchanges", exchange, "2025", "2925", 422, "future"},
		{"exchanges", exchange, `"A"`, `"\u0000"`, 422, "old_serial"},
		{"exchanges", exchange, "", "", 201, `"id":2`},
		{"exchanges", exchange, "", "", 422, "recorded for it already"},
	} {
		operator.Do("POST", path+"/"+c.route, strings.Replace(c.body, c.old, c.new, 1)).Want(c.status, c.says)
	}
	wantFigures(s, "EZ", days, "kWh: 10 interpolated, 10 interpolated, 10 measured, 7 measured, 10 measured")
	s.Do("GET", "/meters/findings", "").Want(200, `"findings":[]`)

	s.Stop()
	s.Resume()
	s.Do("POST", "/sites/a/points/Z%C3%A4hler%2050%25/corrections/2/withdraw", `{"reason": "x"}`).Want(404)
	s.Do("POST", path+"/corrections/2/withdraw", `{"reason": "another meter"}`).Want(201)
	s.Do("POST", path+"/corrections/2/withdraw", `{"reason": "again"}`).Want(409)
	wantFigures(s, "EZ", days+"&step=month", "kWh: 40 estimated")
	s.Do("POST", path+"/exchanges", strings.Replace(exchange, "15534", `1553, "force": true`, 1)).Want(201)
	s.Do("GET", "/meters/findings?site=a&address=EZ", "").Want(200, `"verdict":"doubtful"`)

	var trail []string
	for _, c := range servertest.Get[struct{ Corrections []centre.Correction }](s.Client, "/meters/corrections").Corrections {
		trail = append(trail, fmt.Sprint(c.Action, " ", c.Withdrawn, " ", c.Reason))
	}
	if want := []string{"exchange false due", "withdraw false another meter", "exchange true due", "confirm false bus error"}; !slices.Equal(trail, want) {
		t.Errorf("the trail is %q", trail)
	}
	if samples := s.History("a", "EZ"); len(samples) != 6 || *samples[1].Value != 0 {
		t.Errorf("the readings are %+v", samples)
	}
	stranger := s.As(auth.Admin, "b")
	stranger.Do("GET", "/meters/findings", "").Want(200, `"findings":[]`)
	stranger.Do("GET", "/consumption/changes", "").Want(200, `"changes":[]`)
	s.Do("GET", "/meters/findings?cursor=x", "").Want(422, "cursor")
}

func TestTheFeedTellsEachChangedDayOnce(t *testing.T) {
	s := startSchool(t)
	cursor := ""
	want := func(want ...string) {
		t.Helper()
		var got []string
		for more := true; more; {
			page := servertest.Get[centre.ConsumptionChanges](s.Client, "/consumption/changes?limit=2&cursor="+cursor)
			for _, c := range page.Changes {
				got = append(got, c.From.Format("02 ")+figureOf(c.Interval))
			}
			cursor, more = page.Cursor, page.Next != ""
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	feedDays(s, "EZ", "2025-01-01", 100, 110, 120, 130)
	want("01 10 measured", "02 10 measured", "03 10 measured")
	feedDays(s, "EZ", "2025-01-01", 100, 110)
	want()
	feedDays(s, "EZ", "2025-01-03", 125)
	want("02 15 measured", "03 5 measured")
	feedDays(s, "EZ", "2025-01-04", 0)
	want("03 missing")
	s.Do("GET", "/consumption/changes?cursor=x", "").Want(422, "cursor")
	s.Do("GET", "/consumption/changes?cursor=999", "").Want(409, "restored")
}

func TestTheViewsNeedOnlyTheirGrant(t *testing.T) {
	s := servertest.Start(t)
	s.PutSite("a", meteredSite)
	feedDays(s, "GZ", "2025-01-02", 110, 120, 130)
	s.Do("POST", "/history/compact", "").Want(204)
	s.Do("GET", "/consumption/changes", "").Want(200)
	db, err := pgx.Connect(t.Context(), s.Config.DatabaseURL)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close(t.Context())
	role := "grafana_" + db.Config().Database
	if _, err := db.Exec(t.Context(), strings.ReplaceAll(`CREATE ROLE grafana; GRANT USAGE ON SCHEMA reporting TO grafana;
		GRANT SELECT ON ALL TABLES IN SCHEMA reporting TO grafana; SET ROLE grafana`, "grafana", role)); err != nil {
		t.Fatal(err)
	}
	want := func(want ...string) {
		t.Helper()
		rows, _ := db.Query(t.Context(), `SELECT concat_ws(' ', day, starts_at AT TIME ZONE 'UTC', value, d.unit, quality, m.medium, provisional)
			FROM reporting.daily_consumption d JOIN reporting.meters m USING (site, address) WHERE address = 'GZ' ORDER BY day`)
		if got, err := pgx.CollectRows(rows, pgx.RowTo[string]); err != nil || !slices.Equal(got, want) {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
	want("2025-01-02 2025-01-01 23:00:00 106.4 kWh measured gas f", "2025-01-03 2025-01-02 23:00:00 104.5 kWh measured gas f")
	feedDays(s, "GZ", "2025-01-03", 121)
	var unmarked int
	if err := db.QueryRow(t.Context(), `SELECT count(*) FROM reporting.daily_consumption WHERE address = 'GZ' AND NOT provisional`).Scan(&unmarked); err != nil || unmarked > 0 {
		t.Errorf("%d days that a late reading changes are not provisional: %v", unmarked, err)
	}
	for _, statement := range []string{`SELECT FROM meter_days`, `DELETE FROM reporting.meters`} {
		if _, err := db.Exec(t.Context(), statement); err == nil {
			t.Errorf("%s is allowed", statement)
		}
	}
	s.PutSite("a", "name: Leer")
	s.Do("GET", "/consumption/changes", "").Want(200)
	want()
}

func TestPublicMeterFilesGiveTheirKnownAnswers(t *testing.T) {
	s := servertest.Start(t)
	document := "points:\n  - {address: centralOutsideTemp, kind: measurement}\n"
	for _, heading := range []string{"eleMeterVal", "heatPumpElectricity", "energyHeatingMeter", "Adr01_energyHeat", "Adr01_hotWater", "Total gas used"} {
		document += fmt.Sprintf("  - {address: %s, kind: counter, unit: u}\n", heading)
	}
	s.PutSite("a", document)
	for _, file := range []string{"eboBookEleMeter", "heatPumpElectricity", "centralHeating", "centralOutsideTemp", "flatHeatAndHotWater", "gas_15min"} {
		s.Do("POST", "/sites/a/readings", string(shareddata.Read(t, "meters/"+file+".csv")), "Content-Type", "text/csv").Want(200)
	}
	for _, when := range []string{"at once", "when stored"} {
		for _, c := range []struct {
			address, query string
			total          float64
			intervals      int
		}{
			{"eleMeterVal", "from=2015-01-01&to=2016-01-01&step=month", 1015529, 12},
			{"eleMeterVal", "from=2015-01-01&to=2015-02-01&step=day", 68980, 31},
			{"eleMeterVal", "from=2015-03-29&to=2015-03-30&step=day", 1013, 1},
			{"eleMeterVal", "from=2015-03-29&to=2015-03-30&step=15m", 1013, 92},
			{"eleMeterVal", "from=2015-10-25&to=2015-10-26&step=day", 1148, 1},
			{"eleMeterVal", "from=2015-10-25&to=2015-10-26&step=15m", 1148, 100},
			{"heatPumpElectricity", "from=2009-01-01&to=2026-01-01&step=year", 43535.75 - 30364.414, 17},
			{"energyHeatingMeter", "from=2009-01-01&to=2026-01-01&step=year", 86805 - 45019.81, 17},
			{"Adr01_energyHeat", "from=2010-01-01&to=2020-01-01&step=month", 68992 - 729, 120},
			{"Adr01_hotWater", "from=2010-01-01&to=2020-01-01&step=month", 347.23 - 0.87, 120},
			{"Total gas used", "from=2025-01-01&to=2026-01-01&step=month", 1657.375 - 1560.382, 12},
		} {
			got := servertest.Get[centre.Consumption](s.Client, servertest.PointPath("a", c.address)+"/consumption?"+c.query)
			if *got.Total != c.total || len(got.Intervals) != c.intervals {
				t.Errorf("%+v, %s: got %v in %d intervals", c, when, *got.Total, len(got.Intervals))
			}
		}
		s.Do("GET", "/meters/findings", "").Want(200, `"findings":[]`)
	}
	wantFigures(s, "Adr01_hotWater", "from=2010-01-01&to=2010-02-01&step=month", "u: 1.31 measured")
	s.Do("GET", "/sites/a/points/centralOutsideTemp/history?limit=1", "").Want(200, `"time":"2018-03-21T11:00:00+01:00","value":5.2`)
}
