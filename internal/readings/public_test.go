package readings_test

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/meter/metertest"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/readings"
	"github.com/lzh-scada/lzh/internal/shareddata"
)

// load imports one column of a public meter file in Europe/Berlin.
func load(t *testing.T, file, heading string) readings.Result {
	t.Helper()
	target := readings.Target{Zone: berlin, Points: []readings.Point{{Address: "M", Text: heading, Kind: point.Counter}}}
	r, err := readings.FromTable(shareddata.Read(t, "meters/"+file), target, readings.Options{})
	if err != nil {
		t.Fatalf("%s: %v", file, err)
	}
	return r
}

func consume(t *testing.T, r readings.Result, from, to string, step period.Step) meter.Consumption {
	t.Helper()
	edges := must(period.Edges(must(period.ParseTime(from, berlin)), must(period.ParseTime(to, berlin)), step, berlin))
	return must(meter.Consume(t.Context(), metertest.History(r.Series[0].Samples), point.ID{}, meter.Settings{}, edges))
}

func TestElectricityMeterOf2015(t *testing.T) {
	r := load(t, "eboBookEleMeter.csv", "eleMeterVal")
	for _, c := range []struct {
		from, to string
		total    float64
		quarters int
	}{
		{"2015-01-01", "2016-01-01", 1015529, 365 * 96},
		{"2015-01-01", "2015-02-01", 68980, 31 * 96},
		{"2015-03-29", "2015-03-30", 1013, 92},
		{"2015-10-25", "2015-10-26", 1148, 100},
	} {
		got := consume(t, r, c.from, c.to, period.QuarterHour)
		unmeasured := slices.IndexFunc(got.Intervals, func(i meter.Interval) bool { return i.Quality != meter.Measured })
		if got.Total != c.total || len(got.Intervals) != c.quarters || unmeasured >= 0 {
			t.Errorf("%+v: got %v in %d quarter hours; first unmeasured: %d", c, got.Total, len(got.Intervals), unmeasured)
		}
	}
}

func TestPublicMeters(t *testing.T) {
	for _, c := range []struct {
		file, heading string
		count         int
		total         float64 // the last reading less the first
		skipsAnHour   bool
	}{
		{"heatPumpElectricity.csv", "heatPumpElectricity", 41704 - 8, 43535.75 - 30364.414, true},
		{"centralHeating.csv", "energyHeatingMeter", 926, 86805 - 45019.81, false},
		{"flatHeatAndHotWater.csv", "Adr01_energyHeat", 120, 68992 - 729, false},
		{"flatHeatAndHotWater.csv", "Adr01_hotWater", 120, 347.23 - 0.87, false},
		{"gas_15min.csv", "Total gas used", 12860 - 1359, 1657.375 - 1560.382, false},
	} {
		r := load(t, c.file, c.heading)
		if noted := strings.Contains(strings.Join(r.Notes, "\n"), "skip this hour"); r.Count != c.count || noted != c.skipsAnHour {
			t.Errorf("%+v: %d readings, notes %q", c, r.Count, r.Notes)
		}
		for _, step := range []period.Step{period.Hour, period.Month} {
			if got := consume(t, r, "2009-01-01", "2026-01-01", step).Total; got != c.total {
				t.Errorf("%+v: got %v by %s", c, got, step)
			}
		}
		history := metertest.History(r.Series[0].Samples)
		if findings := must(meter.Review(t.Context(), history, point.ID{}, meter.Settings{}, 0, 1<<42)); len(findings) > 0 {
			t.Errorf("%+v: a sound meter has the findings %+v", c, findings)
		}
	}
	if r := load(t, "centralOutsideTemp.csv", "centralOutsideTemp"); r.Series[0].Samples[0].Value != 5.2 || !strings.HasPrefix(r.Notes[0], "row 89, row 8993, row 17729: left out") {
		t.Errorf("outdoor temperature: first %+v, notes %q", r.Series[0].Samples[0], r.Notes)
	}
}

func TestAirHandlerValueForValue(t *testing.T) {
	data := shareddata.Read(t, "trends/AHU7.csv")
	records := must(csv.NewReader(bytes.NewReader(data)).ReadAll())
	for _, name := range []string{"America/Chicago", "UTC"} {
		target := readings.Target{Zone: must(time.LoadLocation(name))}
		for i, heading := range records[0][1:] {
			target.Points = append(target.Points, readings.Point{Key: point.Key(i), Address: strconv.Itoa(i), Text: heading, Kind: point.Measurement})
		}
		r := must(readings.FromTable(data, target, readings.Options{}))
		if len(r.Series) != 20 || r.Skipped != nil || r.Notes != nil {
			t.Fatalf("%s: %d series, skipped %q, notes %q", name, len(r.Series), r.Skipped, r.Notes)
		}
		for _, series := range r.Series {
			var want []point.Sample
			for _, record := range records[1:] {
				if text := record[series.Key+1]; text != "" {
					at := must(time.ParseInLocation(time.DateTime, record[0], target.Zone))
					want = append(want, point.Sample{Time: point.At(at), Value: must(strconv.ParseFloat(text, 64))})
				}
			}
			if !slices.Equal(series.Samples, want) {
				t.Errorf("%s: %s differs", name, records[0][series.Key+1])
			}
		}
	}
}
