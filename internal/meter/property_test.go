package meter_test

import (
	"flag"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/meter/metertest"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
)

// TestMain seeds rapid. -rapid.seed on the command line overrides it.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// billionths returns a figure as a whole number, in which sums are exact.
func billionths(v float64) int64 {
	if math.IsNaN(v) {
		return 0
	}
	whole, fraction := math.Modf(v)
	return int64(whole)*1e9 + int64(math.Round(fraction*1e8))*10
}

func TestQuarterHoursAddUpWhateverTheRange(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		zone := must(time.LoadLocation(rapid.SampledFrom([]string{"Europe/Berlin", "Asia/Kathmandu"}).Draw(t, "zone")))
		s := meter.Settings{
			Rollover:   rapid.SampledFrom([]float64{0, 0, 1000, 838860.8}).Draw(t, "rollover"),
			Reversible: rapid.IntRange(0, 3).Draw(t, "reversible") == 3,
		}
		h := metertest.DrawHistory(t, s, metertest.DrawStart(t))
		from, to := (h[0].Time/quarter-100)*quarter, (h[len(h)-1].Time/quarter+100)*quarter
		by := func(step period.Step) meter.Consumption {
			return consume(h, s, must(period.Edges(from.Time(), to.Time(), step, zone))...)
		}

		quarters := by(period.QuarterHour)
		for _, q := range quarters.Intervals {
			if q.Value < 0 && !s.Reversible || math.IsNaN(q.Value) != (q.Quality == meter.Missing) {
				t.Fatalf("%+v", q)
			}
		}
		for _, step := range []period.Step{period.Day, period.Week, period.Month, period.Year} {
			coarse := by(step)
			if !point.SameValue(coarse.Total, quarters.Total) {
				t.Fatalf("the total is %v by %s and %v by quarter hour", coarse.Total, step, quarters.Total)
			}
			for _, interval := range coarse.Intervals {
				checkSum(t, interval, quarters.Intervals[(interval.From-from)/quarter:(interval.To-from)/quarter])
			}
		}
		for i := 0; i < len(quarters.Intervals); i += 1 + len(quarters.Intervals)/25 {
			want := quarters.Intervals[i]
			got := consume(h, s, want.From, want.To).Intervals[0]
			if got.Quality != want.Quality || !point.SameValue(got.Value, want.Value) {
				t.Fatalf("alone it is %+v, among the others %+v", got, want)
			}
		}
	})
}

func checkSum(t *rapid.T, whole meter.Interval, parts []meter.Interval) {
	var sum int64
	for _, part := range parts {
		sum += billionths(part.Value)
		if part.Quality == meter.Estimated && whole.Quality != meter.Estimated {
			t.Fatalf("%+v hides %+v", whole, part)
		}
	}
	if sum != billionths(whole.Value) {
		t.Fatalf("the quarter hours of %+v add up to %d billionths", whole, sum)
	}
}

// The simulated meter knows what was really used. No fault that can be seen through may change that.
func TestFaultsDoNotChangeTheTotal(t *testing.T) {
	const modulus = 1e9 // in thousandths, like the register
	rapid.Check(t, func(t *rapid.T) {
		register := rapid.SampledFrom([]int64{15_500_000, modulus - 300_000}).Draw(t, "start")
		h, used := metertest.History{{Value: float64(register) / 1000}}, int64(0)
		read := func(s point.Sample) {
			s.Time = point.Millis(len(h)) * quarter
			h = append(h, s)
		}
		count := func(readings int) {
			for range readings {
				amount := rapid.Int64Range(1000, 9000).Draw(t, "amount")
				register, used = (register+amount)%modulus, used+amount
				read(point.Sample{Value: float64(register) / 1000})
			}
		}
		count(3)
		for _, fault := range rapid.SliceOfN(rapid.IntRange(0, 3), 1, 30).Draw(t, "faults") {
			switch fault {
			case 0:
				read(point.Gap(0))
			case 1:
				lastSave := float64(register) / 1000
				register = rapid.Int64Range(1e6, 1e8).Draw(t, "set to")
				read(point.Sample{Value: float64(register) / 1000, LastSave: lastSave, Status: point.Discontinuity})
			default:
				for range rapid.IntRange(1, 5).Draw(t, "false readings") {
					read(point.Sample{Value: float64(fault-2) * math.MaxUint32})
				}
			}
			count(3)
		}
		got := consume(h, meter.Settings{Rollover: modulus / 1000}, 0, h[len(h)-1].Time).Intervals[0]
		if want := float64(used) / 1000; got.Value != want || got.Quality != meter.Measured {
			t.Fatalf("got %+v, want %v, measured", got, want)
		}
	})
}

// Whatever is laid over the readings, an interval is what its quarter hours make up, in figure and quality.
func TestCorrectedAndVirtualMetersAddUp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		zone := must(time.LoadLocation("Europe/Berlin"))
		start := metertest.DrawStart(t)
		meters, readings := metertest.DrawMeters(t, 0, start)
		corrections := map[point.ID][]meter.Correction{}
		for _, m := range meters[:len(readings)] {
			for range rapid.IntRange(0, 4).Draw(t, "corrections") {
				corrections[m.ID] = append(corrections[m.ID], metertest.DrawCorrection(t, m.With(corrections), readings[m.ID.Point]))
			}
		}
		m := rapid.SampledFrom(meters).Draw(t, "meter").With(corrections)
		from, to := start-100*quarter, start+3000*quarter
		by := func(step period.Step) []meter.Interval {
			return must(m.Consume(t.Context(), readings, must(period.Edges(from.Time(), to.Time(), step, zone))))
		}
		quarters := by(period.QuarterHour)
		for _, step := range []period.Step{period.Day, period.Month, period.Year} {
			for _, got := range by(step) {
				parts := quarters[(got.From-from)/quarter : (got.To-from)/quarter]
				metertest.WantInterval(t, got, meter.Join(parts))
				sum := 0.0
				for _, part := range parts {
					if part.Quality != meter.Missing {
						sum += part.Value
					}
				}
				if got.Quality != meter.Missing && math.Abs(got.Value-sum) > 2e-6+1e-11*math.Abs(sum) {
					t.Fatalf("the quarter hours of %+v add up to %v", got, sum)
				}
			}
		}
		for i := 0; i < len(quarters); i += 211 {
			alone := must(m.Consume(t.Context(), readings, []point.Millis{quarters[i].From, quarters[i].To}))
			metertest.WantInterval(t, alone[0], quarters[i])
		}
	})
}

// Stored figures rest on this: other readings from some time on change nothing before their reach.
func TestChangedReadingsReachNoFurtherBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		start := metertest.DrawStart(t)
		meters, readings := metertest.DrawMeters(t, 0, start)
		m, old := meters[0], readings[0]
		for range rapid.IntRange(0, 3).Draw(t, "corrections") {
			m.Corrections = append(m.Corrections, metertest.DrawCorrection(t, m, old))
		}
		kept := int(rapid.Uint64().Draw(t, "seed") * 2654435761 % uint64(len(old)))
		changed := append(old[:kept:kept], metertest.DrawHistory(t, m.Settings, old[kept].Time)...)
		reach := must(m.Reach(t.Context(), changed, old[kept].Time))
		edges := []point.Millis{start - 200*quarter, start - 199*quarter}
		for edge := edges[1] + quarter; edge <= reach; edge += quarter {
			edges = append(edges, edge)
		}
		before, after := must(m.Consume(t.Context(), old, edges)), must(m.Consume(t.Context(), changed, edges))
		for i := range before {
			metertest.WantInterval(t, after[i], before[i])
		}
		if a, b := must(meter.Review(t.Context(), old, m.ID, m.Settings, 0, reach)), must(meter.Review(t.Context(), changed, m.ID, m.Settings, 0, reach)); !slices.Equal(a, b) {
			t.Fatalf("the findings were %+v and are %+v", a, b)
		}
	})
}
