package sim

import (
	"cmp"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

func byAddress(tracks []Track) map[string][]point.Sample {
	samples := map[string][]point.Sample{}
	for _, track := range tracks {
		samples[track.Address] = track.Samples
	}
	return samples
}

func count(samples []point.Sample, bits point.Status) (n int) {
	for _, s := range samples {
		if s.Status.Has(bits) {
			n++
		}
	}
	return n
}

func TestThirteenMonthsOfHistory(t *testing.T) {
	now := date(time.December, 20, 10).Add(7 * time.Minute)
	start := now.AddDate(0, -13, 0)
	history := byAddress(NewSchool(1, start, now).History())
	for address, samples := range history {
		last := point.At(start) - 1
		for _, s := range samples {
			if s.Time <= last || s.Time > point.At(now) || s.Time%(15*60*1000) != 0 {
				t.Fatalf("%s has a sample at %s after one at %s", address, s.Time.Time(), last.Time())
			}
			last = s.Time
		}
	}
	for address := range new(plant).dials() {
		samples, reading := history[address], 0.0
		for _, s := range samples {
			before := s.Value
			if s.Status.Has(point.Discontinuity) {
				before = s.LastSave
			}
			if before < reading {
				t.Fatalf("%s falls from %v to %v at %s", address, reading, before, s.Time.Time())
			}
			if s.Good() {
				reading = s.Value
			}
		}
		// An outage of three hours has one sample in place of twelve.
		gaps := count(samples, point.Stale)
		if want := int(now.Sub(start)/storeCycle) - 11*gaps; gaps < 3 || len(samples) != want {
			t.Errorf("%s has %d samples with %d gaps, want %d", address, len(samples), gaps, want)
		}
		if got := count(samples, point.Discontinuity); got != int(flag(address == exchangedMeter)) {
			t.Errorf("%s was exchanged %d times", address, got)
		}
	}
	if count(history["H01BRE01SM"], point.PlantFault) < 3 || count(history["L01ABL01TI"], point.SensorFault) < 3 {
		t.Error("the past lacks its faults")
	}
	if n := len(history["H01KES01SB"]); n != 1 {
		t.Errorf("a switch that never moved has %d samples", n)
	}
}

func TestThePastDependsOnTheSeedAlone(t *testing.T) {
	start := date(time.January, 7, 3)
	gas := func(seed uint64, span time.Duration) []point.Sample {
		return byAddress(NewSchool(seed, start, start.Add(span)).History())["G01ZAE01GZ"]
	}
	early, late, other := gas(1, 3*day+time.Minute), gas(1, 9*day), gas(2, 3*day+time.Minute)
	if !slices.EqualFunc(early, late[:len(early)], point.Sample.Equal) || slices.EqualFunc(early, other, point.Sample.Equal) {
		t.Errorf("the readings are %v, later %v, and with another seed %v", early[200], late[200], other[200])
	}
}

func TestARestartGoesOnFromWhatWasStored(t *testing.T) {
	start, stopped := date(time.January, 7, 3), date(time.January, 20, 9).Add(100*time.Second)
	at := point.At(stopped)
	stored := []Track{
		{"G01ZAE01GZ", []point.Sample{{Time: at - 1, Value: 70_000.29}, point.Gap(at)}},
		{"E01BEL02SB", []point.Sample{{Time: at, Value: on}}},
		{"H01RAU01SW", []point.Sample{{Time: at, Value: 23.5}}},
		{"L01ANL01SB", []point.Sample{{Time: at, Value: 17}}}, // no state of this switch
	}
	for _, downtime := range []time.Duration{-time.Hour, 0, time.Second, 2 * day} {
		s := NewSchool(1, start, stopped.Add(downtime), stored...)
		p, history := &s.plant, byAddress(s.History())
		if most := 70_000.3 + 20*max(downtime.Hours(), 0); p.meters.gas < 70_000.29 || p.meters.gas > most {
			t.Errorf("after %s the gas meter is at %v", downtime, p.meters.gas)
		}
		if p.lighting.hallSwitch != on || p.heating.daySet != 23.5 || p.air.mode != fanAutomatic {
			t.Errorf("after %s the settings are %v, %v and %v", downtime, p.lighting.hallSwitch, p.heating.daySet, p.air.mode)
		}
		gas := history["G01ZAE01GZ"]
		if want := int(max(downtime, 0) / storeCycle); len(gas) != want || want > 0 && (gas[0].Time <= at || gas[0].Value < 70_000.29) {
			t.Errorf("after %s there are %d new readings, want %d from the stored one on", downtime, len(gas), want)
		}
	}
}

func TestARestartClosesTheGapBehindAValueThatStillHolds(t *testing.T) {
	stopped := date(time.January, 20, 9).Add(time.Minute)
	at := point.At(stopped)
	stored := Track{"H01RAU01SW", []point.Sample{{Time: at - 1000, Value: 21}, {Time: at, Value: 21, Status: point.Stale}}}
	got := byAddress(NewSchool(1, stopped.Add(-day), stopped.Add(3*day), stored).History())[stored.Address]
	if want := (point.Sample{Time: at.Add(14 * time.Minute), Value: 21}); len(got) != 1 || !got[0].Equal(want) {
		t.Errorf("the setpoint goes on with %v, want %v", got, want)
	}
}

func TestThePastOfCalculatedPointsFitsTheirInputs(t *testing.T) {
	start := date(time.January, 12, 0)
	history := byAddress(NewSchool(1, start, start.Add(14*day)).History())
	valueAt := func(address string, t point.Millis) float64 {
		samples := history[address]
		next, _ := slices.BinarySearchFunc(samples, t+1, func(s point.Sample, t point.Millis) int { return cmp.Compare(s.Time, t) })
		return samples[next-1].Value
	}
	hours, firing := history["H01BRE01BZ"], 0.0
	for _, s := range hours[1:] {
		firing += valueAt("H01BRE01BM", s.Time) / 4
		if got, want := valueAt("H01HKR01DT", s.Time), max(valueAt("H01HKR01TV", s.Time)-valueAt("H01HKR01TR", s.Time), 0); math.Abs(got-want) > 0.11 {
			t.Fatalf("the spread at %s is %v, want %v", s.Time.Time(), got, want)
		}
	}
	if counted := hours[len(hours)-1].Value - hours[0].Value; math.Abs(counted/firing-1) > 0.05 {
		t.Errorf("%v run hours are counted, and the burner's history has %v", counted, firing)
	}
}

func BenchmarkThirteenMonths(b *testing.B) {
	now := date(time.December, 20, 10)
	for b.Loop() {
		NewSchool(1, now.AddDate(0, -13, 0), now)
	}
}
