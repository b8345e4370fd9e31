package engine_test

import (
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
)

const inputs = `{address: A, kind: measurement, device: plc, source: a}, {address: B, kind: measurement, device: plc, source: b},`

func (r *rig) pollBoth(a, b float64) {
	r.Report(r.now, "plc", []driver.Reading{{Index: 0, Sample: point.Sample{Value: a}}, {Index: 1, Sample: point.Sample{Value: b}}})
	r.collect()
}

func TestCalculationsSeeWholeBatchesAndEachOther(t *testing.T) {
	r := newRig(t, inputs+`
		{address: TWICE, kind: measurement, calculate: {formula: D + (A - B)}},
		{address: D, kind: measurement, calculate: {formula: A - B}, limits: {alarm_high: 5}},
		{address: MIN, kind: measurement, calculate: {min: [A, B]}}, {address: MAX, kind: measurement, calculate: {max: [A, B]}},
		{address: MEAN, kind: measurement, calculate: {mean: [A, B, D]}}`)
	r.pollBoth(70.3, 70)
	r.at(s).pollBoth(90.3, 90)
	r.wantHistory("D", "0s 0.3")
	r.wantHistory("TWICE", "0s 0.6")
	r.wantHistory("MIN", "0s 70", "1s 90")
	r.wantHistory("MAX", "0s 70.3", "1s 90.3")
	r.wantAlarms()
	if mean := r.point("MEAN").Value; mean != 60.2 {
		t.Errorf("the mean is %v", mean)
	}
}

func TestBadQualityPropagatesWithoutASecondAlarm(t *testing.T) {
	r := newRig(t, inputs+`{address: Q, kind: measurement, calculate: {formula: A / B}}, {address: R, kind: measurement, calculate: {max: [Q]}}`)
	if r.poll("A", 6); r.point("R").Quality() != point.QualityUnknown {
		t.Errorf("with an input unknown: %+v", r.point("R").Sample)
	}
	r.at(s).pollBoth(6, 3)
	r.at(2*s).pollBoth(6, point.NoValue())
	r.at(3*s).pollBoth(6, 0)
	r.at(4*s).pollBoth(6, 2)
	r.at(5 * s).lose()
	r.wantHistory("R", "1s 2", "2s NaN f1", "4s 3", "5s NaN stale")
	r.wantAlarms("2s B sensor_fault warning", "3s B sensor_fault cleared", "3s Q sensor_fault warning", "4s Q sensor_fault cleared", "5s plc device_lost alarm")
}

func TestAKnownFaultOutweighsAnUnknownInput(t *testing.T) {
	r := newRig(t, pump+`,{address: S, kind: signal}, {address: ALL, kind: signal, states: 27, calculate: {any_fault: [P, S]}}`)
	r.poll("P", 1)
	r.at(s).poll("P", 0)
	r.at(2*s).feed("S", 2*s, 0)
	r.at(3*s).feed("S", 3*s, 1)
	r.wantHistory("ALL", "0s 1", "1s NaN", "2s 0", "3s 1 ch")
}

func TestUploadsAreCalculatedAtTheirOwnTimes(t *testing.T) {
	r := newRig(t, `{address: A, kind: measurement}, {address: B, kind: measurement}, {address: SUM, kind: measurement, calculate: {formula: A + B}}`).at(60 * m)
	feed := func(readings ...engine.Reading) {
		engine.SortReadings(readings)
		r.Feed(r.now, readings)
		r.collect()
	}
	at := func(address string, offset time.Duration, value float64) engine.Reading {
		return engine.Reading{Address: address, Sample: point.Sample{Time: start.Add(offset), Value: value}}
	}
	feed(at("A", 0, 1), at("A", m, 2), at("A", 9*m, 3), at("B", 0, 10), at("B", m, 20))
	feed(at("B", 2*m, 30), at("B", 3*m, 40))
	r.wantHistory("SUM", "0s 11", "1m0s 22", "9m0s 23", "9m0.001s 43")
}

const counted = `{address: P, kind: signal, device: plc, source: a},
	{address: H, kind: counter, calculate: {run_hours: P, maintenance: 2}}, {address: N, kind: counter, calculate: {starts: P}}`

func TestRunHoursAndStartsSurviveARestartAndSkipWhatIsUnknown(t *testing.T) {
	r := newRig(t, counted)
	r.poll("P", 1) // running already, which is no start
	r.at(30*m).poll("P", 0)
	r.at(60*m).poll("P", 1)
	r.at(75 * m).lose()
	r.at(100*m).crash(counted, 75*m)
	r.poll("P", 0)
	r.at(120*m).poll("P", 1)
	if hours, starts := r.at(135*m).point("H").Value, r.point("N").Value; hours != 1 || starts != 2 {
		t.Errorf("%v hours and %v starts, want 1 and 2", hours, starts)
	}
}

func TestAServiceIsDueAtTheThresholdUntilTheCountIsSet(t *testing.T) {
	r := newRig(t, counted)
	r.poll("P", 1)
	r.at(150 * m).send(engine.Request{Address: "H"})
	r.wantAlarms("2h0m0s H service_due warning", "2h30m0.002s H service_due cleared")
	if h := r.alarms[0].Handling; h.Class != "maintenance" || h.Priority != "low" {
		t.Errorf("handled as %+v", h)
	}
	var set point.Sample
	for _, sample := range r.history["H"] {
		if sample.Status.Has(point.Discontinuity) {
			set = sample
		}
	}
	if hours := r.at(180 * m).point("H").Value; set.Value != 0 || set.LastSave != 2.5 || hours != 0.5 {
		t.Errorf("set by %+v, and %v hours since", set, hours)
	}
}

func TestSavingTheSiteBetweenLateReadingsCountsNoRunHours(t *testing.T) {
	const points = `{address: ON, kind: signal}, {address: HOURS, kind: counter, unit: h, calculate: {run_hours: ON}}`
	r := newRig(t, points)
	r.feed("ON", -48*h, 1)
	r.at(s).configure(points)
	r.feed("ON", -46*h, 0)
	if got := r.point("HOURS").Value; got != 2 {
		t.Errorf("%g hours, want 2", got)
	}
}

func TestDailyUploadsAreWorkedOutWholeThroughRestarts(t *testing.T) {
	const points = `{address: TWICE, kind: measurement, calculate: {formula: 2 * STARTS}},
		{address: ON, kind: signal, states: [AUS, EIN], alarm: {states: [EIN]}},
		{address: HOURS, kind: counter, unit: h, calculate: {run_hours: ON}}, {address: STARTS, kind: counter, calculate: {starts: ON}}`
	r := newRig(t, points)
	r.feed("ON", -20*h, 0)
	for day := range 4 {
		// Each upload tells of two hours by day, and of the start of three hours at night.
		midnight := time.Duration(day) * 24 * h
		r.at(midnight)
		for i, offset := range []time.Duration{-23 * h, -12 * h, -10 * h, -2 * h} {
			r.feed("ON", midnight+offset, float64(i%2))
		}
		switch r.at(midnight + 12*h); day {
		case 1:
			r.crash(points, 36*h)
		case 2:
			r.Stop(r.now)
			r.collect()
			r.crash(points, 60*h)
		}
	}
	for address, want := range map[string]float64{"HOURS": 4*2 + 3*3, "STARTS": 8, "TWICE": 16} {
		if got := r.point(address); got.Value != want || !got.Good() {
			t.Errorf("%s is %g (%s), want %g", address, got.Value, got.Quality(), want)
		}
	}
	if got := r.history["TWICE"]; len(got) != 9 {
		t.Errorf("TWICE has the history %v, want its first value and one for each start", got)
	}
}
