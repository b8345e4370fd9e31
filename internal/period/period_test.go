package period_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var berlin = must(time.LoadLocation("Europe/Berlin"))

func TestParseTimeAndFormat(t *testing.T) {
	for text, want := range map[string]string{
		"2026-01-31":                    "2026-01-31T00:00:00+01:00",
		"2026-07-01T08:15":              "2026-07-01T08:15:00+02:00",
		"2026-07-01 08:15:30":           "2026-07-01T08:15:30+02:00",
		"2026-07-01t08:15:30z":          "2026-07-01T10:15:30+02:00",
		"2026-07-01T08:15:30 05:30":     "2026-07-01T04:45:30+02:00",
		"2026-07-01T08:15-0400":         "2026-07-01T14:15:00+02:00",
		"2026-07-01T08:15:30.25+02:00":  "2026-07-01T08:15:30.250+02:00",
		"2026-07-01T08:15:30.0004":      "2026-07-01T08:15:30+02:00",
		"2026-03-29T01:59:59":           "2026-03-29T01:59:59+01:00",
		"2026-03-29T02:00":              "2026-03-29T03:00:00+02:00",
		"2026-03-29T02:30":              "2026-03-29T03:00:00+02:00",
		"2026-10-25T02:30":              "2026-10-25T02:30:00+02:00",
		"2026-10-25T02:30:00+01:00":     "2026-10-25T02:30:00+01:00",
		"2026-10-25T03:00":              "2026-10-25T03:00:00+01:00",
		"1880-01-01T00:00:00.000+00:00": "1880-01-01T00:00:00Z",
	} {
		got, err := period.ParseTime(text, berlin)
		if err != nil || period.Format(got, berlin) != want {
			t.Errorf("%s: got %s, %v; want %s", text, period.Format(got, berlin), err, want)
		}
	}
	for _, text := range []string{"", "now", "31.01.2026", "2026-02-30", "2026-01-31T25:00", "2026-01-31T", "1767225600"} {
		if got, err := period.ParseTime(text, berlin); err == nil {
			t.Errorf("%q was read as %s", text, got)
		}
	}
}

func TestParseStepRefuses(t *testing.T) {
	for _, text := range []string{"", "0s", "-5m", "1500us", "fortnight", "15"} {
		if _, err := period.ParseStep(text); err == nil {
			t.Errorf("%q was taken as a step", text)
		}
	}
}

func TestEdges(t *testing.T) {
	const minute = point.Millis(60_000)
	for _, c := range []struct {
		zone, from, to, step string
		minutes              []point.Millis
	}{
		{"Europe/Berlin", "2026-03-28", "2026-03-31", "day", []point.Millis{1440, 1380, 1440}},
		{"Europe/Berlin", "2026-10-24T12:00", "2026-10-26T06:00", "day", []point.Millis{720, 1500, 360}},
		{"Europe/Berlin", "2026-10-25T01:00", "2026-10-25T04:00", "1h", []point.Millis{60, 60, 60, 60}},
		{"Europe/Berlin", "2026-03-29T01:00", "2026-03-29T04:00", "1h", []point.Millis{60, 60}},
		{"Europe/Berlin", "2026-03-29", "2026-03-29T06:00", "2h", []point.Millis{120, 60, 120}},
		{"Europe/Berlin", "2026-10-25", "2026-10-25T12:00", "6h", []point.Millis{420, 360}},
		{"Europe/Berlin", "2026-01-01", "2026-01-13", "week", []point.Millis{4 * 1440, 7 * 1440, 1440}}, // from a Thursday
		{"Europe/Berlin", "2024-01-31", "2024-04-01", "month", []point.Millis{1440, 29 * 1440, 31*1440 - 60}},
		{"Europe/Berlin", "2023-12-31", "2025-01-02", "year", []point.Millis{1440, 366 * 1440, 1440}},
		{"Asia/Kathmandu", "2026-01-01T00:10", "2026-01-01T02:00", "1h", []point.Millis{50, 60}},
		{"America/Havana", "2026-03-07", "2026-03-09", "day", []point.Millis{1440, 1380}}, // midnight is skipped
		{"America/Havana", "2026-10-31", "2026-11-02", "day", []point.Millis{1440, 1500}}, // midnight is repeated
		{"Australia/Lord_Howe", "2026-04-05T01:00", "2026-04-05T03:00", "1h", []point.Millis{90, 60}},
		{"Pacific/Apia", "2011-12-29", "2012-01-01", "day", []point.Millis{1440, 1440}}, // 30 December was skipped
		{"UTC", "1969-12-31T23:20", "1970-01-01T00:20", "30m", []point.Millis{10, 30, 20}},
	} {
		zone := must(time.LoadLocation(c.zone))
		from, to := must(period.ParseTime(c.from, zone)), must(period.ParseTime(c.to, zone))
		want := []point.Millis{point.At(from)}
		for i, m := range c.minutes {
			want = append(want, want[i]+m*minute)
		}
		if got, err := period.Edges(from, to, must(period.ParseStep(c.step)), zone); !slices.Equal(got, want) {
			t.Errorf("%+v: got %v, %v; want %v", c, got, err, want)
		}
	}
}

func TestQuarterHoursOfADay(t *testing.T) {
	for date, want := range map[string]int{"2015-03-29": 92, "2015-06-01": 96, "2015-10-25": 100, "2040-12-31": 96} {
		from := must(period.ParseTime(date, berlin))
		if got := len(must(period.Edges(from, from.AddDate(0, 0, 1), period.QuarterHour, berlin))) - 1; got != want {
			t.Errorf("%s has %d quarter hours, want %d", date, got, want)
		}
	}
}

func TestEdgesRefuses(t *testing.T) {
	from, second := time.Unix(0, 0), must(period.ParseStep("1s"))
	limit := from.Add(period.MaxIntervals * time.Second)
	if _, err := period.Edges(from, limit, second, time.UTC); err != nil {
		t.Errorf("at the limit: %v", err)
	}
	for to, want := range map[time.Time]string{
		from:                        "must be before",
		from.Add(-time.Hour):        "must be before",
		limit.Add(time.Millisecond): "more than 400000",
		from.AddDate(8000, 0, 0):    "more than 400000",
	} {
		if _, err := period.Edges(from, to, second, time.UTC); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("to %s: got %v, want %q", to, err, want)
		}
	}
}

func FuzzParseTime(f *testing.F) {
	f.Add("2026-10-25T02:30:00.5 01:00")
	f.Add("2026-03-29 02:30")
	f.Fuzz(func(t *testing.T, text string) {
		got, err := period.ParseTime(text, berlin)
		if err != nil || got.Year() < 1 || got.Year() > 9998 {
			return
		}
		if again, err := time.Parse(time.RFC3339, period.Format(got, berlin)); err != nil || !again.Equal(got) {
			t.Errorf("%q is %s, but reads back as %s, %v", text, got, again, err)
		}
	})
}

func FuzzEdges(f *testing.F) {
	f.Add("7m", uint32(1792886400))
	f.Add("week", uint32(1774742400))
	f.Fuzz(func(t *testing.T, text string, start uint32) {
		step, err := period.ParseStep(text)
		if err != nil {
			return
		}
		from := time.Unix(int64(start), 0)
		edges, _ := period.Edges(from, from.Add(5*time.Hour), step, berlin)
		for i := 1; i < len(edges); i++ {
			if edges[i] <= edges[i-1] {
				t.Fatalf("edge %d does not follow the one before", i)
			}
		}
	})
}
