package api_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/server/servertest"
	"github.com/lzh-scada/lzh/internal/shareddata"
)

func consumption(s *servertest.Server, address, query string) centre.Consumption {
	return servertest.Get[centre.Consumption](s.Client, servertest.PointPath("a", address)+"/consumption?"+query)
}

func TestCountersAccumulateAcrossSettingAndRollover(t *testing.T) {
	s := startSchool(t)
	s.Do("POST", "/sites/a/readings", `[
		{"point": "EZ", "time": "2026-01-01T00:00", "value": 12000},
		{"point": "EZ", "time": "2026-01-01T00:15", "value": 12300},
		{"point": "EZ", "time": "2026-01-01T00:30", "value": 3, "cc": true, "last_save": 12345},
		{"point": "EZ", "time": "2026-01-01T00:45", "value": 50},
		{"point": "Zähler 50%", "time": "2026-01-01T00:00", "value": 838857.6},
		{"point": "Zähler 50%", "time": "2026-01-01T00:15", "value": 10.0}]`).Want(200, `"stored":6`)
	for address, want := range map[string]float64{"EZ": 392, "Zähler 50%": 13.2} {
		if got := *consumption(s, address, "from=2026-01-01&to=2027-01-01&step=year").Total; got != want {
			t.Errorf("%s: total %v, want %v", address, got, want)
		}
	}
	s.Do("GET", "/sites/a/points/EZ/consumption?from=2026-01-01&to=2026-01-01T01:00&step=15m&format=csv", "").Want(200, `from,to,value,quality,unit
2026-01-01T00:00:00+01:00,2026-01-01T00:15:00+01:00,300,measured,kWh
2026-01-01T00:15:00+01:00,2026-01-01T00:30:00+01:00,45,measured,kWh
2026-01-01T00:30:00+01:00,2026-01-01T00:45:00+01:00,47,measured,kWh
2026-01-01T00:45:00+01:00,2026-01-01T01:00:00+01:00,,missing,kWh
`)
	s.Do("GET", "/sites/a/points/EZ/consumption?from=2020-01-01&to=2020-01-02", "").Want(200, `"total":null`)
	for query, cause := range map[string]string{
		"EZ/consumption?from=gestern": "from", "EZ/consumption?from=2026-01-01&step=7": "step", "TV/consumption?from=2026-01-01": "counter",
		"EZ/history?from=2026-02-01&to=2026-01-01": "from", "EZ/history?from=1971-01-01&step=1s": "intervals", "EZ/history?cursor=-": "cursor",
	} {
		s.Do("GET", "/sites/a/points/"+query, "").Want(422, cause)
	}
}

func TestReadingsAreTakenWholeAndOnlyOnce(t *testing.T) {
	s := startSchool(t)
	s.Do("POST", "/sites/a/readings", "time;TV\n2026-01-01 10:00;20\n2026-01-01 11:00;warm").Want(422, "row 3")
	if samples := s.History("a", "TV"); len(samples) != 0 {
		t.Fatalf("half an upload is stored: %v", samples)
	}
	for range 2 {
		s.Do("POST", "/sites/a/readings", "Zeit;Vorlauf;Notiz\n2026-01-01 10:00;20,5;x\n2026-01-01 10:30;95;y").Want(200, `"skipped":["Notiz"]`)
	}
	s.Feed("a", "TV", "2026-01-01T09:00", 10)
	if samples, alarms := s.History("a", "TV"), s.Alarms(""); len(samples) != 3 || len(alarms) != 1 || !alarms[0].Active || *s.Point("a", "TV").Value != 95 {
		t.Errorf("samples %v, alarms %+v", samples, alarms)
	}
	s.Do("GET", "/sites/a/points/TV/history?from=2026-01-01T10:00&to=2026-01-01T12:00&step=1h", "").
		Want(200, `"min":20.5,"max":95,"avg":57.75,"count":2`, `"min":null,"max":null,"avg":null,"count":0`, `"before":{"time":"2026-01-01T09:00:00+01:00","value":10`)

	first := servertest.Get[struct{ Next string }](s.Client, "/sites/a/points/TV/history?limit=2")
	s.Do("GET", "/sites/a/points/TV/history?limit=2&cursor="+first.Next, "").Want(200, `{"samples":[{"time":"2026-01-01T10:30:00+01:00","value":95,"quality":"good"}]}`)
	s.Do("GET", "/sites/a/points/TV/history?to=2026-01-01T09:00", "").Want(200, `{"samples":[]}`)
}

// beforeAndAfterCompaction runs a check on the journal and again on the chunks.
func beforeAndAfterCompaction(s *servertest.Server, check func()) {
	check()
	s.Do("POST", "/history/compact", "").Want(204)
	check()
}

func TestARealMetersYearGivesItsKnownTotals(t *testing.T) {
	data := shareddata.Read(t, "meters/eboBookEleMeter.csv")
	s := servertest.Start(t)
	s.PutSite("a", "timezone: Europe/Berlin\npoints: [{address: EZ, text: eleMeterVal, kind: counter, unit: kWh}]")
	s.Do("POST", "/sites/a/readings", string(data), "Content-Type", "text/csv").Want(200)
	beforeAndAfterCompaction(s, func() {
		for _, want := range []struct {
			query     string
			total     float64
			intervals int
		}{
			{"from=2015-01-01&to=2016-01-01&step=month", 1_015_529, 12},
			{"from=2015-01-01&to=2015-02-01&step=day", 68_980, 31},
			{"from=2015-03-29&to=2015-03-30&step=15m", 1_013, 92},
			{"from=2015-10-25&to=2015-10-26&step=15m", 1_148, 100},
		} {
			if got := consumption(s, "EZ", want.query); *got.Total != want.total || len(got.Intervals) != want.intervals {
				t.Errorf("%s: %v in %d intervals, want %v in %d", want.query, *got.Total, len(got.Intervals), want.total, want.intervals)
			}
		}
	})
}

func TestARealTrendReadsBackExactly(t *testing.T) {
	data := shareddata.Read(t, "trends/AHU7.csv")
	rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	chicago, _ := time.LoadLocation("America/Chicago")
	document := "timezone: America/Chicago\npoints:\n"
	for i, heading := range rows[0][1:] {
		document += fmt.Sprintf("  - {address: P%d, kind: measurement, text: %q}\n", i+1, heading)
	}
	s := servertest.Start(t)
	s.PutSite("a", document)
	s.Do("POST", "/sites/a/readings", string(data), "Content-Type", "text/csv").Want(200, `"skipped":[]`)
	beforeAndAfterCompaction(s, func() {
		for column := 1; column < len(rows[0]); column++ {
			samples := s.History("a", fmt.Sprint("P", column))
			for _, row := range rows[1:] {
				if strings.TrimSpace(row[column]) == "" {
					continue
				}
				at, _ := time.ParseInLocation(time.DateTime, row[0], chicago)
				value, _ := strconv.ParseFloat(row[column], 64)
				if len(samples) == 0 || !samples[0].Time.Equal(at) || *samples[0].Value != value {
					t.Fatalf("%s at %s is not %v", rows[0][column], at, value)
				}
				samples = samples[1:]
			}
			if len(samples) > 0 {
				t.Errorf("%s has %d samples too many", rows[0][column], len(samples))
			}
		}
	})
}
