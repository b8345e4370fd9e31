package engine_test

import (
	"math"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
)

const (
	s = time.Second
	m = time.Minute

	flow = `{address: T, kind: measurement, device: plc, source: a,
		limits: {alarm_low: 5, warning_low: 10, warning_high: 80, alarm_high: 90}}`
	pump    = `{address: P, kind: signal, device: plc, source: b, states: 27, alarm: {states: [STÖRUNG]}}`
	counter = `{address: Z, kind: counter, device: plc, source: c, limits: {warning_high: 100, alarm_high: 200}}`
)

func TestOnlyChangesAreStoredButEveryPollIsHeard(t *testing.T) {
	r := newRig(t, `{address: T, kind: measurement, device: plc, source: a, scale: [-50, 0.1]}`)
	if q := r.point("T").Quality(); q != point.QualityUnknown {
		t.Errorf("before the first poll the quality is %s", q)
	}
	for i, raw := range []float64{734, 734, 735, 735} {
		r.at(time.Duration(i)*s).poll("T", raw)
	}
	r.wantHistory("T", "0s 23.4", "2s 23.5")
	if heard := since(r.point("T").Time); heard != 3*s {
		t.Errorf("last heard at %s, want 3s", heard)
	}
}

func TestTwoValuesInOneMillisecondAreBothKept(t *testing.T) {
	r := newRig(t, flow)
	r.poll("T", 20)
	r.poll("T", 21)
	r.wantHistory("T", "0s 20", "1ms 21")
}

func TestAClockSetBackDoesNotFreezeValues(t *testing.T) {
	r := newRig(t, flow)
	r.at(60*m).poll("T", 20)
	r.now = start
	r.poll("T", 21)
	r.wantHistory("T", "1h0m0s 20", "0s 21")
}

// The combinations are those of the specification's tables for measurements and counters.
func TestStatusBitsFollowTheLimits(t *testing.T) {
	r := newRig(t, flow+","+counter+","+pump)
	for i, value := range []float64{4, 5, 10, 80, 81, 91} {
		r.at(time.Duration(i)*s).poll("T", value)
	}
	r.wantHistory("T", "0s 4 wg|al", "1s 5 wg", "2s 10", "3s 80", "4s 81 wg|lv", "5s 91 wg|al|lv")
	for i, value := range []float64{100, 101, 102, 201} {
		r.at(10*s+time.Duration(i)*s).poll("Z", value)
	}
	r.wantHistory("Z", "10s 100", "11s 101 or|un", "12s 102 un", "13s 201 or|un|sv")
	for i, value := range []float64{0, 1, 1, 0} {
		r.at(20*s+time.Duration(i)*s).poll("P", value)
	}
	r.wantHistory("P", "20s 0", "21s 1 f2|ch", "23s 0 ch")
}

func TestUnusableValuesAreSensorFaults(t *testing.T) {
	r := newRig(t, flow+","+pump)
	r.poll("T", math.Inf(1))
	r.poll("P", 7)
	r.wantHistory("T", "0s NaN f1")
	r.wantHistory("P", "0s NaN f1")
	r.wantAlarms("0s T sensor_fault warning", "0s P sensor_fault warning")
	if reason := r.point("P").Reason; reason != "7 is not the index of a state" {
		t.Errorf("reason %q", reason)
	}
}

func TestASilentPointTurnsStaleAndLeavesAGap(t *testing.T) {
	r := newRig(t, `{address: T, kind: measurement, stale_after: 1m}, {address: U, kind: measurement, device: plc, source: a}`)
	r.poll("U", 5)
	r.feed("T", 0, 20)
	r.at(59*s).feed("T", 59*s, 20)
	if q := r.at(118 * s).point("T").Quality(); q != point.QualityGood {
		t.Errorf("59 s after a reading the quality is %s", q)
	}
	if p := r.at(119 * s).point("T"); p.Quality() != point.QualityStale || p.Value != 20 {
		t.Errorf("a minute after a reading: %+v", p.Sample)
	}
	r.wantHistory("T") // a gap between readings is found on reading, so that none can replace a late one
	r.at(240*m).poll("U", 5)
	r.wantHistory("U", "0s 5", "3h0m13s NaN stale", "4h0m0s 5") // three polls and timeouts, and ten seconds
}

func TestALostDeviceGivesOneAlarmAndComesBack(t *testing.T) {
	r := newRig(t, flow+","+pump)
	r.poll("T", 95)
	r.poll("P", 0)
	r.at(5 * s).lose()
	r.at(6 * s).lose()
	r.at(9*s).poll("T", 95)
	r.wantHistory("T", "0s 95 wg|al|lv", "5s NaN stale", "9s 95 wg|al|lv")
	r.wantAlarms("0s T high alarm", "5s plc device_lost alarm", "9s plc device_lost cleared")
	if q := r.point("P").Quality(); q != point.QualityStale {
		t.Errorf("a point not heard since the outage is %s", q)
	}
}

func TestDeadbandAndCycle(t *testing.T) {
	r := newRig(t, `{address: D, kind: measurement, device: plc, source: a, store: {deadband: 0.2}},
		{address: C, kind: measurement, device: plc, source: b, store: {cycle: 2s}},
		{address: B, kind: measurement, device: plc, source: c, store: {deadband: 0.2, cycle: 3s}}`)
	for i, value := range []float64{20.1, 20.2, 20.3, 20.3, 20.3, 20.3, 20.4} {
		for _, address := range []string{"D", "C", "B"} {
			r.at(time.Duration(i)*s).poll(address, value)
		}
	}
	r.wantHistory("D", "0s 20.1", "2s 20.3")
	r.wantHistory("C", "0s 20.1", "2s 20.3", "4s 20.3", "6s 20.4")
	r.wantHistory("B", "0s 20.1", "3s 20.3")
}

func TestAStandingCounterIsStoredEveryQuarterHour(t *testing.T) {
	r := newRig(t, counter)
	for at := 20 * s; at < 40*m; at += m {
		r.at(at).poll("Z", 50)
	}
	r.at(40 * m).lose()
	r.wantHistory("Z", "20s 50", "15m20s 50 te", "30m20s 50 te", "39m20s 50", "40m0s NaN stale")
}

func TestACounterKeepsItsLastReadingBeforeABreak(t *testing.T) {
	r := newRig(t, `{address: Z, kind: counter, device: plc, source: c, scale: [0, 0.5], store: {deadband: 100}}`)
	r.poll("Z", 1000)
	r.at(s).poll("Z", 1010)
	r.at(2*s).poll("Z", 4)
	r.at(3*s).report("Z", point.Sample{Value: 0, LastSave: 6, Status: point.Discontinuity})
	r.wantHistory("Z", "0s 500", "1s 505", "2s 2", "3s 0 cc")
	if got := r.history["Z"][3].LastSave; got != 3 {
		t.Errorf("last_save is %v, want 3", got)
	}
}

func TestAnOlderOrFutureReadingIsNoCurrentValue(t *testing.T) {
	r := newRig(t, `{address: I, kind: measurement, limits: {alarm_high: 90}},`+flow)
	r.at(10*m).feed("I", 5*m, 20)
	r.feed("I", 4*m, 99)
	r.feed("I", 60*m, 99)
	r.report("T", point.Sample{Time: start.Add(5 * m), Value: 20})
	r.report("T", point.Sample{Time: start.Add(4 * m), Value: 99})
	if i, tv := r.point("I").Value, r.point("T").Value; i != 20 || tv != 20 {
		t.Errorf("current values are %v and %v, want 20", i, tv)
	}
	r.wantHistory("T", "5m0s 20", "4m0s 99")
	r.wantAlarms()
}

func TestWatchersGetOnlyWhatChanged(t *testing.T) {
	r := newRig(t, flow+","+pump)
	r.poll("T", 20)
	seen := r.Version()
	r.at(s).poll("T", 20)
	r.poll("P", 0)
	if changed := r.Points(seen); len(changed) != 1 || changed[0].Config.Address != "P" || len(r.Points(0)) != 2 {
		t.Errorf("changed: %+v", changed)
	}
}

func TestPollingAllocatesNothing(t *testing.T) {
	r := newRig(t, flow)
	readings := []driver.Reading{{Sample: point.Sample{Value: 20}}}
	if n := testing.AllocsPerRun(100, func() {
		r.now++
		readings[0].Value += 0.1
		r.Report(r.now, "plc", readings)
		r.TakeEffects()
	}); n != 0 {
		t.Errorf("%v allocations a poll", n)
	}
}
