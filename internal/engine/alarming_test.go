package engine_test

import (
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

func TestALimitIsOneConditionWithTwoSeverities(t *testing.T) {
	r := newRig(t, flow)
	for i, value := range []float64{80, 85, 86, 95, 85, 3, 50} {
		r.at(time.Duration(i)*s).poll("T", value)
	}
	r.wantAlarms("1s T high warning", "3s T high alarm", "4s T high warning", "5s T high cleared", "5s T low alarm", "6s T low cleared")
	if facts := r.alarms[1].Facts; *facts.Value != 95 || *facts.Limit != 90 {
		t.Errorf("the alarm tells of %v over %v", *facts.Value, *facts.Limit)
	}
}

func TestABrokenSensorDoesNotClearALimitAlarm(t *testing.T) {
	r := newRig(t, flow)
	r.poll("T", 95)
	r.at(s).report("T", point.Sample{Value: 0, Status: point.SensorFault})
	r.at(2*s).poll("T", 50)
	r.wantAlarms("0s T high alarm", "1s T sensor_fault warning", "2s T high cleared", "2s T sensor_fault cleared")
}

const delayed = `{address: T, kind: measurement, limits: {warning_high: 80, alarm_high: 90}, alarm: {delay: 30s}}`

func TestEachLimitWaitsOutItsOwnDelayEvenInSilence(t *testing.T) {
	r := newRig(t, delayed)
	r.feed("T", 0, 95)
	r.at(29*s).feed("T", 29*s, 50)
	r.at(60*s).feed("T", 60*s, 85)
	r.at(70*s).feed("T", 70*s, 95)
	r.at(89 * s).wantAlarms()
	r.at(10*m).wantAlarms("1m30s T high warning", "1m40s T high alarm")
}

func TestLateReadingsGiveTheAlarmsThatTimelyOnesWould(t *testing.T) {
	r := newRig(t, delayed).at(60 * m)
	r.feed("T", 0, 95)
	r.at(60*m+s).feed("T", 20*s, 50)
	r.feed("T", 60*s, 95)
	r.feed("T", 200*s, 50)
	r.at(120*m).wantAlarms("1m30s T high alarm", "3m20s T high cleared")
}

func TestARestartRaisesNoStandingAlarmAgain(t *testing.T) {
	points := flow + "," + pump
	r := newRig(t, points)
	r.poll("T", 95)
	r.poll("P", 1)
	r.at(10*m).crash(points, 4*m)
	if p := r.point("T"); p.Quality() != point.QualityStale || p.Value != 95 {
		t.Errorf("after the restart: %+v", p.Sample)
	}
	r.poll("T", 95)
	r.poll("P", 0)
	r.wantAlarms("0s T high alarm", "0s P plant_fault alarm", "10m0s P plant_fault cleared")
	r.wantHistory("T", "0s 95 wg|al|lv", "4m0s NaN stale", "10m0s 95 wg|al|lv")
}

func TestARestartKeepsALostDevicesAlarm(t *testing.T) {
	r := newRig(t, flow)
	r.lose()
	r.at(m).crash(flow, 0)
	r.lose()
	r.at(2*m).crash(flow, 0)
	r.poll("T", 50)
	r.wantAlarms("0s plc device_lost alarm", "2m0s plc device_lost cleared")
}

func TestARestartFindsAnAlarmThatTheCrashCutOff(t *testing.T) {
	r := newRig(t, delayed)
	r.history["T"] = []point.Sample{{Time: start, Value: 95}}
	r.at(m).crash(delayed, 0)
	r.at(5 * m).wantAlarms("30s T high alarm")
}

func TestANewDocumentKeepsValuesAndReassessesAlarms(t *testing.T) {
	r := newRig(t, flow+","+pump)
	r.poll("T", 85)
	r.poll("P", 1)
	r.at(s).configure(pump + "," + strings.Replace(flow, "alarm_high: 90", "alarm_high: 84", 1))
	if p := r.point("T"); p.Value != 85 || p.Status != point.Warning|point.Alarm|point.High {
		t.Errorf("after lowering the limit: %+v", p.Sample)
	}
	r.at(2 * s).configure(`{address: T, kind: measurement, device: plc, source: a}`)
	r.wantAlarms("0s T high warning", "0s P plant_fault alarm", "1s T high alarm", "2s P plant_fault cleared", "2s T high cleared")
	r.wantHistory("P", "0s 1 f2", "2s NaN stale")
}

func TestAValueReadUnderAnotherScaleIsNotShown(t *testing.T) {
	r := newRig(t, `{address: T, kind: measurement, device: plc, source: a}`)
	r.poll("T", 215)
	r.at(s).configure(`{address: T, kind: measurement, device: plc, source: a, scale: [0, 0.1]}`)
	if p := r.point("T"); p.HasValue() {
		t.Errorf("the point still shows %v", p.Value)
	}
}

func TestRemovingALostDevicesPointsClearsItsAlarm(t *testing.T) {
	r := newRig(t, flow)
	r.lose()
	r.at(s).configure(``)
	r.wantAlarms("0s plc device_lost alarm", "1s plc device_lost cleared")
}

func TestSavingTheSiteDoesNotPutOffADelayedAlarm(t *testing.T) {
	const points = `{address: T, kind: measurement, limits: {alarm_high: 90}, alarm: {delay: 10m}},
		{address: U, kind: measurement, calculate: {formula: T}, limits: {alarm_high: 90}, alarm: {delay: 10m}}`
	r := newRig(t, points)
	r.feed("T", 0, 95)
	r.at(9 * m).configure(points)
	r.at(10*m).wantAlarms("10m0s T high alarm", "10m0s U high alarm")
}
