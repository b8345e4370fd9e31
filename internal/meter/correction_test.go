package meter_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/meter/metertest"
	"github.com/lzh-scada/lzh/internal/point"
)

// decide returns the correction for the finding at a quarter hour.
func decide(t *testing.T, h metertest.History, s meter.Settings, at point.Millis, action meter.Action, figure float64) (meter.Correction, error) {
	t.Helper()
	findings := must(meter.Review(t.Context(), h, point.ID{}, s, at*quarter, at*quarter+1))
	if len(findings) != 1 {
		t.Fatalf("the findings at %d are %+v", at, findings)
	}
	return s.Decide(findings[0], action, figure)
}

func TestDecisions(t *testing.T) {
	for _, c := range []struct {
		readings string
		at       point.Millis
		action   meter.Action
		figure   float64
		later    string // the readings afterwards, if they change
		want     string
	}{
		{"15500 0 15502", 1, meter.Confirm, 0, "", "1~ 1~ = 2"},
		{"15500 0 15504", 1, meter.Replace, 15503, "", "3 1 = 4"},
		{"100 110 109 130", 2, meter.Keep, 0, "", "4.5~ 4.5~ 21 = 30"}, // then 110 is the false one
		{"100 110 110 109 130", 3, meter.Keep, 0, "", "10 0 -1 21 = 30"},
		{"100 131 120 132", 1, meter.Keep, 0, "", "31 0.5~ 0.5~ = 32"},
		{"500 510 70000 70010", 2, meter.Keep, 0, "", "10 69490 10 = 69510"},
		{"0 15500 15502", 1, meter.Book, 7, "", "7? 2 = 9"},
		{"15500 15510 7000 7010", 2, meter.Restart, 0, "", "10 7000? 10 = 7020"},
		{"15500 15510 7000 7010", 2, meter.Book, 12.5, "", "10 12.5? 10 = 32.5"},
		{"15500 15502 0 0", 2, meter.Restart, 0, "", "2 0? 0 = 2"},
		{"100 101 102 99999 99999", 3, meter.Omit, 0, "100 101 102 99999 99999 105", "1 1 1~ 1~ 1~ = 5"},
		{"12000 12300 7>3 50", 2, meter.Replace, 12345, "", "300 45 47 = 392"},

		// A decision lapses when the facts change.
		{"100 101 102 99999", 3, meter.Omit, 0, "100 101 102 103", "1 1 1 = 3"},
		{"15500 _ 7000 7010", 2, meter.Book, 20, "15500 15510 7000 7010", "10 0? 10 = 20"},
		{"15500 15502 _ _ 6 8", 4, meter.Restart, 0, "15500 15502 2 4 6 8", "2 2? 2 2 2 = 10"},
	} {
		h, edges := history(c.readings)
		at := c.at * quarter
		finding := must(meter.Review(t.Context(), h, point.ID{}, meter.Settings{}, at, at+1))[0]
		s := meter.Settings{Corrections: []meter.Correction{must(meter.Settings{}.Decide(finding, c.action, c.figure))}}
		if c.later != "" {
			h, edges = history(c.later)
		}
		if got := describe(consume(h, s, edges...)); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestSenselessDecisionsAreRefused(t *testing.T) {
	h, _ := history("15500 15510 4 14")
	for want, try := range map[string]struct {
		action meter.Action
		figure float64
	}{"take back": {meter.Keep, 0}, "negative": {meter.Book, -1}, "too large": {meter.Replace, 1e30}, "must be": {meter.Exchange, 0}} {
		if _, err := decide(t, h, meter.Settings{}, 2, try.action, try.figure); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", try, err, want)
		}
	}
}

func TestExchanges(t *testing.T) {
	for _, c := range []struct {
		readings         string
		at               float64
		oldEnd, newStart float64
		want             string // "" if it does not fit
	}{
		{"15500 15510 7000 7010", 1.5, 15514, 6997, "10 7 10 = 27"},
		{"500 510 530 540", 1.5, 515, 528, "10 7 10 = 27"},
		{"15500 15510 7000 7010", 2, 15520, 7000, "10 10 10 = 30"},
		{"15500 15510 0 7000", 2.5, 15516, 6999, "10 4~ 3~ = 17"},
		{"15500 15510 _", 2, 15514, 0, "10 4 = 14"},
		{"15500 15510 7000 7010", 1.5, 1551.4, 6997, ""},
		{"15500 15510 7000 7010", 1.5, 15505, 6997, ""},
		{"15490 15500 15510 7000 7010", 2.5, 155140, 6997, ""},
		{"15500 15510 7000 7010", 1.5, 15514, 69970, ""},
		{"15500 15510 7000 7010", 0.5, 15514, 6997, ""},
		{"15500 15510 7000 7010", 2.5, 15514, 6997, ""},
		{"12300 12345>4 50", 0.5, 12345, 3, "46 46 = 92"}, // the device tells of the same exchange
		{"100 105 105>7002 7010", 1.5, 108, 7000, "5 5 8 = 18"},
	} {
		h, edges := history(c.readings)
		exchange := meter.NewExchange(point.Millis(c.at*float64(quarter)), c.oldEnd, c.newStart)
		got := ""
		if must(new(meter.Meter).TryExchange(t.Context(), h, exchange)) == nil {
			got = describe(consume(h, meter.Settings{Corrections: []meter.Correction{exchange}}, edges...))
		}
		if got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestDifferences(t *testing.T) {
	s := meter.Settings{Differences: 15 * time.Minute}
	for readings, want := range map[string][2]string{
		"_ 5 5 0 2.5":    {"5 5 0 2.5 = 12.5", "12.5 = 12.5"},
		"9 5 _ _ 2":      {"5 NaN- NaN- 2 = 7", "7? = 7"},
		"_ _ 5 7! 1 gap": {"NaN- 5 NaN- 1 NaN- = 6", "6? = 6"},
		"_ 5 -3 1":       {"5 NaN- 1 = 6", "6? = 6"},
		"1 _ _ _":        {"NaN- NaN- NaN- = NaN", "NaN- = NaN"},
	} {
		h, edges := history(readings)
		if got := [2]string{describe(consume(h, s, edges...)), describe(consume(h, s, 0, edges[len(edges)-1]))}; got != want {
			t.Errorf("%s: got %q, want %q", readings, got, want)
		}
	}
	h, edges := history("_ 5 -3 1")
	s.Corrections = []meter.Correction{must(decide(t, h, s, 2, meter.Keep, 0))}
	if got := describe(consume(h, s, edges...)); got != "5 -3 1 = 3" {
		t.Errorf("a kept negative difference gives %s", got)
	}
}

func TestFactorsSplitAnInterval(t *testing.T) {
	h, _ := history("0 10 _ 30 40")
	for _, c := range []struct {
		factors []meter.Factor
		want    string
	}{
		{[]meter.Factor{{From: -1, Value: 0.1}}, "4 = 4"},
		{[]meter.Factor{{From: quarter, Value: 40}}, "1210 = 1210"},
		{[]meter.Factor{{From: -1, Value: 2}, {From: 2 * quarter, Value: 3}}, "100~ = 100"},
		{[]meter.Factor{{From: -1, Value: math.NaN()}, {From: 3 * quarter, Value: 10.7712}}, "107.712? = 107.712"},
	} {
		m := meter.Meter{Factors: c.factors}
		if got := describe(meter.Sum(must(m.Consume(t.Context(), h, []point.Millis{0, 4 * quarter})))); got != c.want {
			t.Errorf("%v: got %s, want %s", c.factors, got, c.want)
		}
	}
}

func TestALongSumDoesNotDrift(t *testing.T) {
	intervals := slices.Repeat([]meter.Interval{{Value: 1234.56789012345}}, 100_000)
	if got := meter.Sum(intervals).Total; got != 123456789.012345 {
		t.Errorf("got %v", got)
	}
}

func TestAMissingPartIsNeverZero(t *testing.T) {
	main, edges := history("0 10 20 30 40 50")
	sub, _ := history("_ _ 100 _ 104 107")
	m := meter.Meter{Parts: []meter.Part{
		{Meter: &meter.Meter{ID: point.ID{Point: 0}}, Weight: 0.5},
		{Meter: &meter.Meter{ID: point.ID{Point: 1}}, Weight: -0.5},
	}}
	for want, edges := range map[string][]point.Millis{
		"NaN- NaN- 4~ 4~ 3.5 = 11.5": edges,
		"11.5? = 11.5":               {0, 5 * quarter},
		"NaN- 11.5 = 11.5":           {0, 2 * quarter, 5 * quarter},
		"11.5? NaN- = 11.5":          {-1e12, 1e12, 2e12},
	} {
		if got := describe(meter.Sum(must(m.Consume(t.Context(), metertest.Histories{main, sub}, edges)))); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
