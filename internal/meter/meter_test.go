package meter_test

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/meter/metertest"
	"github.com/lzh-scada/lzh/internal/point"
)

const quarter = point.Millis(900_000)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// history reads one sample per quarter hour: a number, "_" for none, "gap", "5!" for a sensor fault,
// or "12345>3" for a cc record.
func history(text string) (h metertest.History, edges []point.Millis) {
	for i, word := range strings.Fields(text) {
		s := point.Sample{Time: point.Millis(i) * quarter}
		edges = append(edges, s.Time)
		if lastSave, actual, ok := strings.Cut(word, ">"); ok {
			word, s.LastSave, s.Status = actual, must(strconv.ParseFloat(lastSave, 64)), point.Discontinuity
		}
		if number, ok := strings.CutSuffix(word, "!"); ok {
			word, s.Status = number, point.SensorFault
		}
		switch word {
		case "_":
		case "gap":
			h = append(h, point.Gap(s.Time))
		default:
			s.Value = must(strconv.ParseFloat(word, 64))
			h = append(h, s)
		}
	}
	return h, edges
}

func consume(src meter.Source, s meter.Settings, edges ...point.Millis) meter.Consumption {
	return must(meter.Consume(context.Background(), src, point.ID{}, s, edges))
}

// describe writes the intervals and the total: "~" is interpolated, "?" estimated and "NaN-" missing.
func describe(c meter.Consumption) string {
	marks := map[meter.Quality]string{meter.Interpolated: "~", meter.Estimated: "?", meter.Missing: "-"}
	text := ""
	for _, interval := range c.Intervals {
		text += strconv.FormatFloat(interval.Value, 'f', -1, 64) + marks[interval.Quality] + " "
	}
	return text + "= " + strconv.FormatFloat(c.Total, 'f', -1, 64)
}

func TestRules(t *testing.T) {
	plain, million := meter.Settings{}, meter.Settings{Rollover: 1e6}
	reversible := meter.Settings{Reversible: true}
	for _, c := range []struct {
		name           string
		settings       meter.Settings
		readings, want string
	}{
		{"cc", plain, "12000 12300 12345>3 50", "300 45 47 = 392"},
		{"cc to a higher value", plain, "10 12>5000 5003", "2 3 = 5"},
		{"cc first", plain, "12345>3 50", "47 = 47"},
		{"cc left standing", plain, "12300 12345>3 12345>20 50", "45 17? 30 = 92"},
		{"cc with too low a last_save", plain, "12000 12300 7>3 50", "300 0? 47 = 347"},
		{"zero before cc", plain, "12000 0 12010>3 5", "5~ 5~ 2 = 12"},
		{"spike before cc", plain, "12000 99999 12010>3 5", "5~ 5~ 2 = 12"},

		{"rollover", meter.Settings{Rollover: 838860.8}, "838857.6 10.0", "13.2 = 13.2"},
		{"rollover in a gap", million, "999980 999990 _ 10", "10 10~ 10~ = 30"},
		{"fast rollovers", meter.Settings{Rollover: 100}, "30 60 90 20 50 80 10 40 70 0 30 60 90", "30 30 30 30 30 30 30 30 30 30 30 30 = 360"},
		{"rollover of 32 bits", meter.Settings{Rollover: 1 << 32}, "4294967290 4", "10 = 10"},
		{"unlikely rollover", million, "995000 995001 3 4", "1 5002? 1 = 5004"},
		{"reset is no rollover", million, "950000 950005 3 8", "5 3? 5 = 13"},
		{"zero is no rollover", million, "15500 0 15502", "1~ 1~ = 2"},
		{"zero near the modulus", million, "999990 0 999992 3", "1~ 1~ 11 = 13"},

		{"misreading", plain, "15500 0 15502", "1~ 1~ = 2"},
		{"misreading while standing", plain, "15500 0 15500", "0~ 0~ = 0"},
		{"misreadings", plain, "15500 0 7000 -1 15504", "1~ 1~ 1~ 1~ = 4"},
		{"flapping", plain, "15500 0 15502 0 15504 0 15506", "1~ 1~ 1~ 1~ 1~ 1~ = 6"},
		{"lost high word", plain, "65540 5 6 7 8 9 65546", "1~ 1~ 1~ 1~ 1~ 1~ = 6"},
		{"slightly low", plain, "100 110 109 130", "10 10~ 10~ = 30"},
		{"spike", plain, "100 99999 102", "1~ 1~ = 2"},
		{"slightly high", plain, "100 131 120 132", "10~ 10~ 12 = 32"},
		{"same spike twice", plain, "100 65535 102 103 65535 105", "1~ 1~ 1 1~ 1~ = 5"},
		{"stuck high", plain, "100 65535 65535 65535 104", "1~ 1~ 1~ 1~ = 4"},
		{"spike and zero", plain, "99 100 65535 0 103", "1 1~ 1~ 1~ = 4"},
		{"zero and spike", plain, "99 100 0 65535 103", "1 1~ 1~ 1~ = 4"},
		{"spike last", plain, "100 101 102 99999", "1 1 0? = 2"},
		{"zero first", plain, "0 15500 15502", "0? 2 = 2"},
		{"zero last", plain, "15500 15502 0 0", "2 NaN- NaN- = 2"},

		{"reset", plain, "15500 15510 4 14", "10 4? 10 = 24"},
		{"reset that passes the old level", plain, "0 10 20 30 5 15 25 35", "10 10 10 5? 10 10 10 = 65"},
		{"reset, then a spike", plain, "15500 15502 1 3 99999 7", "2 1? 2 2~ 2~ = 9"},
		{"spike, then a reset", plain, "15500 15502 99999 2 4", "2 1? 1? 2 = 6"},
		{"exchange for a lower meter", plain, "15500 15510 7000 7010", "10 0? 10 = 20"},
		{"exchange for a higher meter", plain, "500 510 70000 70010", "10 0? 10 = 20"},
		{"exchange with a zero", plain, "15500 15510 0 7000 7010 7020", "10 0? 0? 10 10 = 30"},

		{"reversible", reversible, "100 90 105 -5", "-10 15 -110 = -105"},
		{"reversible misreading", reversible, "15500 0 15498", "-1~ -1~ = -2"},
		{"reversible reset", reversible, "15500 15498 3 5", "-2 0? 2 = 0"},
		{"reversible rollover", meter.Settings{Reversible: true, Rollover: 1e6}, "999998 3 999999", "5 -4 = 1"},

		{"gap", plain, "10 gap 5! 11", "0.333333~ 0.333334~ 0.333333~ = 1"},
		{"standing", plain, "7 7 _ 7 7", "0 0~ 0~ 0 = 0"},
		{"outside", plain, "_ 10 12 gap", "NaN- 2 NaN- = 2"},
		{"one reading", plain, "_ 10 _", "NaN- NaN- = NaN"},
		{"no reading", plain, "_ _", "NaN- = NaN"},
		{"noise", plain, "30364.414 30364.454 30364.453999999998 30364.851000000002", "0.04 0 0.397 = 0.437"},
		{"fifteen digits", plain, "123456789012.345 123456789012.346", "0.001 = 0.001"},
		{"sixteen digits", plain, "9007199254740001 9007199254740004", "3 = 3"},
		{"tiny", plain, "0.000000011 0.000000014", "0.000000003 = 0.000000003"},
	} {
		h, edges := history(c.readings)
		if got := describe(consume(h, c.settings, edges...)); got != c.want {
			t.Errorf("%s: %s\n got %s\nwant %s", c.name, c.readings, got, c.want)
		}
	}
}

func TestLongerIntervals(t *testing.T) {
	for readings, want := range map[string]string{
		"10 gap _ 0 14": "4 = 4",
		"_ 10 14":       "4? = 4",
		"10 14 _":       "4? = 4",
		"100 110 4 14":  "24? = 24",
		"15500 " + strings.Repeat("0 ", 9999) + "15502": "2 = 2",
	} {
		h, edges := history(readings)
		if got := describe(consume(h, meter.Settings{}, edges[0], edges[len(edges)-1])); got != want {
			t.Errorf("%.40s: got %s, want %s", readings, got, want)
		}
	}
}

func TestPolledReadingsAreMeasured(t *testing.T) {
	for _, c := range []struct {
		late point.Millis
		poll time.Duration
		want string
	}{
		{400, 0, "NaN- 9 0 0 9 NaN- = 18"},
		{-400, 0, "NaN- 9 0 0 9 NaN- = 18"},
		{100_000, 2 * time.Minute, "NaN- 9 0 0 9 NaN- = 18"},
		{100_000, 0, "NaN- 8? 1~ 0~ 8~ 1? = 18"},
	} {
		h, edges := history("_ 10 19 19 19 28 _")
		for i := range h {
			h[i].Time += c.late
		}
		if got := describe(consume(h, meter.Settings{Poll: c.poll}, edges...)); got != c.want {
			t.Errorf("%d ms late: got %s, want %s", c.late, got, c.want)
		}
	}
}

func TestReview(t *testing.T) {
	h, _ := history("15500 0 0 15503 99999 15505 1 2 3>70 71 0")
	got := must(meter.Review(t.Context(), h, point.ID{}, meter.Settings{}, quarter, 10*quarter))
	want := []meter.Finding{
		{Verdict: meter.Misreading, First: quarter, Last: 2 * quarter, Previous: 15500},
		{Verdict: meter.Spike, First: 4 * quarter, Last: 4 * quarter, Value: 99999, Previous: 15503, PreviousAt: 3 * quarter},
		{Verdict: meter.Reset, First: 6 * quarter, Last: 6 * quarter, Value: 1, Previous: 15505, PreviousAt: 5 * quarter, Booked: 1},
		{Verdict: meter.Set, First: 8 * quarter, Last: 8 * quarter, Value: 70, Previous: 3, PreviousAt: 8 * quarter},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

// endless is a meter that has counted 0.1 in every quarter hour since 1970, and never stops.
type endless struct {
	read int
	err  error
}

func (e *endless) walk(i, direction point.Millis) iter.Seq2[point.Sample, error] {
	return func(yield func(point.Sample, error) bool) {
		for ; i >= 0 && yield(point.Sample{Time: i * quarter, Value: float64(i) / 10}, e.err); i += direction {
			e.read++
		}
	}
}

func (e *endless) Samples(_ context.Context, _ point.ID, from, _ point.Millis) iter.Seq2[point.Sample, error] {
	return e.walk((from+quarter-1)/quarter, 1)
}

func (e *endless) Backward(_ context.Context, _ point.ID, before point.Millis) iter.Seq2[point.Sample, error] {
	return e.walk((before-1)/quarter, -1)
}

func TestReadsLittleBeyondTheRange(t *testing.T) {
	var src endless
	if c := consume(&src, meter.Settings{}, 1e6*quarter, (1e6+3)*quarter); c.Total != 0.3 || src.read > 1000 {
		t.Errorf("got %v from %d readings", c.Total, src.read)
	}
}

func TestMemoryIsFlat(t *testing.T) {
	allocations := func(readings point.Millis) float64 {
		return testing.AllocsPerRun(1, func() { consume(&endless{}, meter.Settings{}, 1e3*quarter, (1e3+readings)*quarter) })
	}
	if few, many := allocations(10), allocations(200_000); many > few+5 {
		t.Errorf("%v allocations for many readings, %v for few", many, few)
	}
}

func TestErrors(t *testing.T) {
	broken := errors.New("the database is away")
	if _, err := meter.Consume(t.Context(), &endless{err: broken}, point.ID{}, meter.Settings{}, []point.Millis{1, 2}); !errors.Is(err, broken) {
		t.Errorf("got %v, want the source's error", err)
	}
	for _, edges := range [][]point.Millis{nil, {1}, {1, 1}, {1, 3, 2}} {
		if _, err := meter.Consume(t.Context(), metertest.History{}, point.ID{}, meter.Settings{}, edges); err == nil {
			t.Errorf("the edges %v were accepted", edges)
		}
	}
}

func BenchmarkYearByMonth(b *testing.B) {
	edges := make([]point.Millis, 13)
	for i := range edges {
		edges[i] = point.Millis(1e6+i*2920) * quarter
	}
	for b.Loop() {
		if c := consume(&endless{}, meter.Settings{}, edges...); c.Total != 3504 {
			b.Fatal(c.Total)
		}
	}
}
