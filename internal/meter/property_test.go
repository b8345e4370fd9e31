package meter_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"os"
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

// drawHistory draws up to some weeks of readings near a clock change or a new year, with every kind
// of fault at a rate from never to nearly always.
func drawHistory(t *rapid.T, s meter.Settings) metertest.History {
	date := rapid.SampledFrom([]string{"2025-03-24", "2025-10-20", "2025-12-27"}).Draw(t, "start")
	faults := rapid.SampledFrom([]int{10, 30, 300, 3000}).Draw(t, "one fault in about a tenth of")
	late := rapid.SampledFrom([]int64{1, 2000, 800_000}).Draw(t, "lateness")
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))

	var h metertest.History
	now, register := point.At(must(period.ParseTime(date, time.UTC))), random.Int64N(2e6) // in thousandths
	var stuck, offset, until int64
	for i := range rapid.SampledFrom([]int64{3, 40, 600, 2000}).Draw(t, "readings") {
		now += quarter
		register += random.Int64N(5000) * min(1, random.Int64N(4))
		if s.Reversible {
			register -= random.Int64N(3500)
		}
		sample := point.Sample{Time: now + point.Millis(random.Int64N(late))}
		switch random.IntN(faults) {
		case 0:
			register = random.Int64N(3) * random.Int64N(1e6)
		case 1:
			sample.Status, sample.LastSave = point.Discontinuity, float64(register)/1000
			register = random.Int64N(1e5)
		case 2:
			now += point.Millis(random.IntN(200)) * quarter
		case 3:
			sample.Status = point.SensorFault
		case 4:
			stuck, offset, until = 1, random.Int64N(2)*65535e3, i+1+random.Int64N(3)
		case 5:
			stuck, offset, until = 0, random.Int64N(4e6)-2e6, i+1+random.Int64N(200)
		}
		shown := register
		if i < until {
			shown = (1-stuck)*register + offset
		}
		if modulus := int64(s.Rollover * 1000); modulus > 0 {
			shown = (shown%modulus + modulus) % modulus
		}
		sample.Value = float64(shown) / 1000
		h = append(h, sample)
	}
	return h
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
		h := drawHistory(t, s)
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
