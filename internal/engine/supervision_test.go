package engine_test

import (
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
)

func TestHysteresisAndOffDelay(t *testing.T) {
	r := newRig(t, measured(`limits: {warning_low: 10, alarm_high: 90, hysteresis: 2}, alarm: {off_delay: 10s}`))
	r.pollEach(89, 91, 88.1, 88, 91, 88)
	r.at(m).wantAlarms("1s T high alarm", "15s T high cleared")
	r.poll("T", 9)
	r.at(2*m).poll("T", 11.9)
	r.at(3*m).poll("T", 12)
	r.at(4*m).wantAlarms("1s T high alarm", "15s T high cleared", "1m0s T low warning", "3m10s T low cleared")
}

func flickering(rule string) string {
	return `{address: T, kind: signal, device: plc, source: a, alarm: {states: [EIN]}, flicker: {` + rule + `}}`
}

func TestFlickerEndsInASensorFaultThatClearsWithCalm(t *testing.T) {
	r := newRig(t, flickering(`min_period: 10s, max_count: 3`))
	// The first two changes end no period; the third to fifth each end one of two seconds.
	r.pollEach(0, 1, 0, 1, 0, 1, 0, 1, 0, 1)
	if p := r.point("T"); p.Quality() != point.QualityFault || p.Reason != "the state flickers" {
		t.Errorf("while flickering: %+v", p)
	}
	r.at(m).wantHistory("T", "0s 0", "1s 1 f2|ch", "2s 0 ch", "3s 1 f2|ch", "4s 0 ch", "5s 0 f1", "19s 1 f2|ch")
	r.wantAlarms("1s T plant_fault alarm", "2s T plant_fault cleared", "3s T plant_fault alarm", "4s T plant_fault cleared",
		"5s T sensor_fault warning", "19s T plant_fault alarm", "19s T sensor_fault cleared")
}

func TestFlickerCountsOnlyInARowAndMayGoOnProcessing(t *testing.T) {
	r := newRig(t, flickering(`min_raised: 5s, min_cleared: 2s, max_count: 2, keep_processing: true`))
	for _, change := range []struct {
		at    time.Duration
		value float64
	}{{0, 0}, {10 * s, 1}, {14 * s, 0}, {16 * s, 1}, {20 * s, 0}, {21 * s, 1}, {22 * s, 0}} {
		r.at(change.at).poll("T", change.value)
	}
	r.at(m).wantHistory("T", "0s 0", "10s 1 f2|ch", "14s 0 ch", "16s 1 f2|ch", "20s 0 ch", "21s 1 f1|f2|ch", "22s 0 f1|ch", "27s 0 ch")
}

func TestFlickerInUploadedReadingsCalmsDownUnaided(t *testing.T) {
	r := newRig(t, `{address: T, kind: signal, flicker: {min_period: 10s, max_count: 3}}`).at(60 * m)
	for i := range 8 {
		r.feed("T", time.Duration(i)*s, float64(i%2))
	}
	if q := r.at(60*m + 9*s).point("T").Quality(); q != point.QualityFault {
		t.Errorf("nine seconds after the upload the quality is %s", q)
	}
	if p := r.at(60*m + 10*s).point("T"); !p.Good() || p.Value != 1 {
		t.Errorf("ten seconds after it: %+v", p.Sample)
	}
}

func TestFeedbackMustFollowWithinTheWait(t *testing.T) {
	r := newRig(t, `{address: T, kind: switch, device: plc, source: a, states: 3, feedback: {wait: 10s}}`)
	r.poll("T", 0)
	r.send(engine.Request{Address: "T", Number: 1})
	r.at(9*s).poll("T", 1)
	r.at(20 * s).send(engine.Request{Address: "T", Number: 2})
	r.at(25 * s).send(engine.Request{Address: "T", Number: 3})
	r.at(m).poll("T", 3)
	r.wantAlarms("35s T feedback alarm", "1m0s T feedback cleared")
	r.wantHistory("T", "0s 0", "9s 1 ch", "35s 1 f1|ch", "1m0s 3 ch")
}

func TestFeedbackFromAnotherPointHasAToleranceAndRestsUnderLocalControl(t *testing.T) {
	r := newRig(t, `{address: SW, kind: setpoint, local: HAND, feedback: {wait: 1m, point: T, tolerance: 2}},
		{address: T, kind: measurement, device: plc, source: a}, {address: HAND, kind: signal}`)
	r.poll("T", 48)
	r.send(engine.Request{Address: "SW", Number: 50})
	r.at(5*m).poll("T", 47)
	r.at(10*m).feed("HAND", 10*m, 1)
	r.at(20*m).wantAlarms("6m0s SW feedback alarm", "10m0s SW feedback cleared")
}

func TestASiteWhoseDevicesAreAllAwayGivesOneCause(t *testing.T) {
	r := newRig(t, flow+`,{address: U, kind: measurement, device: io, source: a}`)
	r.lose()
	r.Lost(r.at(s).now, "io", "timeout")
	r.Report(r.at(2*s).now, "io", []driver.Reading{{}})
	r.collect()
	r.wantAlarms("0s plc device_lost alarm", "1s io device_lost alarm", "1s  site_lost alarm", "2s io device_lost cleared", "2s  site_lost cleared")
	if by := r.alarms[0].Handling.SuppressedBy; len(by) != 1 || by[0] != r.alarms[2].Cause {
		t.Errorf("the device's alarm is suppressed by %v", by)
	}
}

func TestEditingAnInternalPointsStatesSwitchesAndUnlocksNothing(t *testing.T) {
	document := func(lock, states string) string {
		return `{address: G, kind: switch, lock: L}, {address: L, ` + lock + `}, {address: I, kind: switch, states: ` + states + `}`
	}
	r := newRig(t, document(`kind: signal, states: [AUS, EIN, X]`, `[AUS, EIN]`))
	r.feed("L", 0, 2)
	r.send(engine.Request{Address: "I", Text: "EIN"})
	for i, lock := range []string{`kind: switch, states: [AUS, EIN, X]`, `kind: switch, states: [AUS, EIN]`} {
		r.at(time.Duration(i+1) * s).configure(document(lock, `[EIN, AUS]`))
		r.crash(document(lock, `[EIN, AUS]`), 0)
		if p, order := r.point("I"), r.check("G", "EIN"); p.Value != 0 || *p.Setting.Nominal != 0 || order.Refusal != "locked" {
			t.Errorf("with L as %s: I is %v, and a command to G is %s", lock, p.Value, order.Result)
		}
	}
}

func TestADelayRunsOnThroughARestart(t *testing.T) {
	r := newRig(t, delayed).at(60 * m)
	r.feed("T", 0, 95)
	r.crash(delayed, 0)
	r.feed("T", 30*m, 20)
	r.wantAlarms("30s T high alarm", "30m0s T high cleared")
}

func TestAPointThatReturnsGoesOnFromItsHistory(t *testing.T) {
	r := newRig(t, delayed).at(60 * m)
	r.feed("T", 50*m, 20)
	r.configure(``)
	r.configure(delayed)
	r.feed("T", 0, 99)
	if p := r.point("T"); p.Value != 20 {
		t.Errorf("the point is %+v", p.Sample)
	}
}
