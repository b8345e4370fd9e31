package metertest

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/point"
)

const quarter = point.Millis(900_000)

// DrawStart draws a time some days before a clock change or a new year.
func DrawStart(t *rapid.T) point.Millis {
	day := rapid.SampledFrom([]int{83, 293, 361}).Draw(t, "day of 2025")
	return point.At(time.Date(2025, 1, day, 0, 0, 0, 0, time.UTC))
}

// DrawHistory draws up to some weeks of readings after a time, with every kind of fault at a rate from
// never to nearly always.
func DrawHistory(t *rapid.T, s meter.Settings, after point.Millis) History {
	faults := rapid.SampledFrom([]int{10, 30, 300, 3000}).Draw(t, "one fault in about a tenth of")
	late := rapid.SampledFrom([]int64{1, 2000, 800_000}).Draw(t, "lateness")
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))

	var h History
	now, register := after, random.Int64N(2e6) // in thousandths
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
		if s.Differences > 0 {
			shown = shown%5000 - 20
		}
		sample.Value = float64(shown) / 1000
		h = append(h, sample)
	}
	return h
}

// DrawMeters draws two registers with their readings, and a virtual meter that is made of them.
func DrawMeters(t *rapid.T, site point.SiteKey, start point.Millis) (meters []*meter.Meter, readings Histories) {
	virtual := &meter.Meter{ID: point.ID{Site: site, Point: 2}, Factors: DrawFactors(t, start)}
	for key := range point.Key(2) {
		m := &meter.Meter{ID: point.ID{Site: site, Point: key}, Factors: DrawFactors(t, start)}
		m.Settings = rapid.SampledFrom([]meter.Settings{{}, {}, {Rollover: 1000}, {Reversible: true}, {Differences: 15 * time.Minute}}).Draw(t, "settings")
		meters, readings = append(meters, m), append(readings, DrawHistory(t, m.Settings, start))
		virtual.Parts = append(virtual.Parts, meter.Part{Meter: m, Weight: rapid.SampledFrom([]float64{1, -1, 0.3}).Draw(t, "weight")})
	}
	return append(meters, virtual), readings
}

// DrawFactors draws factors that change in the weeks after a time, at midnight in Berlin or within a day.
func DrawFactors(t *rapid.T, start point.Millis) (factors []meter.Factor) {
	if rapid.IntRange(0, 5).Draw(t, "unknown at first") == 5 {
		factors = append(factors, meter.Factor{From: math.MinInt64, Value: math.NaN()})
	}
	for range rapid.IntRange(0, 2).Draw(t, "factors") {
		start += rapid.SampledFrom([]point.Millis{88, 92, 96, 5, 960}).Draw(t, "quarter hours") * quarter
		factors = append(factors, meter.Factor{From: start, Value: rapid.SampledFrom([]float64{40, 0.1, 10.7712}).Draw(t, "factor")})
	}
	return factors
}

// DrawCorrection draws a decision on one of a register's findings, or else an exchange.
func DrawCorrection(t *rapid.T, m *meter.Meter, h History) meter.Correction {
	findings, err := meter.Review(t.Context(), h, m.ID, m.Settings, 0, math.MaxInt64)
	if err != nil {
		t.Fatal(err)
	}
	findings = slices.DeleteFunc(findings, func(f meter.Finding) bool { return !f.Verdict.NeedsReview() })
	action := rapid.SampledFrom([]meter.Action{meter.Exchange, meter.Keep, meter.Omit, meter.Replace, meter.Restart, meter.Book, meter.Confirm}).Draw(t, "action")
	if len(findings) > 0 {
		f := rapid.SampledFrom(findings).Draw(t, "finding")
		if c, err := m.Decide(f, action, math.Abs(f.Previous)); err == nil {
			return c
		}
	}
	near := h[rapid.IntRange(0, len(h)-1).Draw(t, "reading")]
	if m.Differences > 0 {
		return meter.Correction{Action: meter.Omit, First: near.Time, Last: near.Time, Value: near.Value}
	}
	// No two exchanges share a time.
	return meter.NewExchange(near.Time+point.Millis(len(m.Corrections)), near.Value+1, near.Value/2)
}

// Close reports whether two figures differ by no more than rounding at the 15th digit can explain.
// The drawn meters move up to a billion forth and back, whatever the net figure.
func Close(a, b float64) bool {
	return point.SameValue(a, b) || math.Abs(a-b) <= 2e-6+1e-13*math.Abs(b)
}

// WantInterval fails the test unless two intervals agree.
func WantInterval(t *rapid.T, got, want meter.Interval) {
	t.Helper()
	if got.From != want.From || got.To != want.To || got.Quality != want.Quality || got.Marks != want.Marks || !Close(got.Value, want.Value) {
		t.Fatalf("got %+v, want %+v", got, want)
	}
}
