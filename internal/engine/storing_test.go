package engine_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

func measured(keys string) string {
	return `{address: T, kind: measurement, device: plc, source: a, ` + keys + `}`
}

// pollEach polls T with the values, one each second from the start.
func (r *rig) pollEach(values ...float64) {
	for i, value := range values {
		r.at(time.Duration(i)*s).poll("T", value)
	}
}

func TestARelativeDeadbandRefersToTheValueLastStored(t *testing.T) {
	r := newRig(t, measured(`store: {deadband_percent: 10}`))
	r.pollEach(200, 219, 220, 199, 198)
	r.wantHistory("T", "0s 200", "2s 220", "4s 198")
}

func TestLargeAndAdditiveThresholds(t *testing.T) {
	r := newRig(t, measured(`store: {large: 5, additive: 6}`))
	// +2 three times is 6, which is not above 6. Swings cancel out. 5 is not above 5, but 6 is.
	r.pollEach(100, 102, 102, 102, 102, 105, 99, 105, 99, 107, 108)
	r.wantHistory("T", "0s 100", "4s 102", "10s 108")
}

func TestAChangeOfQualityIsStoredWhateverTheThresholds(t *testing.T) {
	r := newRig(t, measured(`store: {deadband: 50, cycle: 1h}`))
	r.poll("T", 20)
	r.at(s).report("T", point.Sample{Value: 20, Status: point.SensorFault})
	r.at(2*s).poll("T", 20)
	r.wantHistory("T", "0s 20", "1s 20 f1", "2s 20")
}

func TestAChangeHeldBackByTheCycleIsStoredEvenIfNothingFollows(t *testing.T) {
	r := newRig(t, `{address: I, kind: measurement}, {address: T, kind: measurement, calculate: {formula: I}, store: {cycle: 1m}}`)
	r.feed("I", 0, 1)
	r.at(10*s).feed("I", 10*s, 2)
	r.at(10*m).wantHistory("T", "0s 1", "1m0s 2 te")
}

func TestSyncFollowsTheSitesWallClock(t *testing.T) {
	r := newRig(t, measured(`stale_after: 9000h, store: {deadband: 5, sync: 24h, sync_offset: 6h}`))
	r.poll("T", 20)
	r.at(m).poll("T", 21)
	r.at(100 * 24 * time.Hour)
	var got []string
	for _, sample := range r.history["T"] {
		if at := sample.Time.Time(); at.Month() == time.March && at.Day() >= 28 && at.Day() <= 29 {
			got = append(got, fmt.Sprint(at.Format(time.RFC3339), " ", sample.Value, " ", sample.Status))
		}
	}
	if want := []string{"2026-03-28T05:00:00Z 21 te", "2026-03-29T04:00:00Z 21 te"}; !slices.Equal(got, want) || len(r.history["T"]) != 101 {
		t.Errorf("%d samples; around the clock change: %q", len(r.history["T"]), got)
	}
}

func TestQuarterHourValues(t *testing.T) {
	for reduce, want := range map[string][]string{
		"mean": {"15m0s 20 te", "30m0s 25 te", "34m59.999s 20 te"}, // (10·5 + 25·10) / 15, then 25, then (25·4 + 0·1) / 5
		"min":  {"15m0s 10 te", "30m0s 25 te", "34m59.999s 0 te"},
		"max":  {"15m0s 25 te", "30m0s 25 te", "34m59.999s 25 te"},
	} {
		r := newRig(t, measured(`store: {cycle: 15m, reduce: `+reduce+`}`))
		r.poll("T", 10)
		r.at(5*m).poll("T", 25)
		r.at(34*m).poll("T", 0)
		r.at(35 * m).lose()
		r.at(90*m).wantHistory("T", slices.Concat([]string{"0s 10"}, want, []string{"35m0s NaN stale"})...)
	}
}

func TestMaskLevels(t *testing.T) {
	for mask, want := range map[int]struct{ history, alarms []string }{
		1: {
			[]string{"0s NaN masked", "2s NaN wg|al|lv|masked", "3s NaN f1|masked"},
			[]string{"2s T high alarm", "3s T sensor_fault warning"},
		},
		2: {[]string{"0s NaN masked", "3s NaN f1|masked"}, []string{"3s T sensor_fault warning"}},
		3: {[]string{"0s NaN masked"}, nil},
	} {
		r := newRig(t, measured(fmt.Sprintf(`limits: {alarm_high: 90}, mask: %d`, mask)))
		r.pollEach(20, 21, 95)
		if p := r.point("T"); p.Value != 95 || !p.Status.Has(point.Alarm) {
			t.Errorf("mask %d: the live value is %+v", mask, p.Sample)
		}
		r.at(3*s).poll("T", point.NoValue())
		r.wantHistory("T", want.history...)
		r.wantAlarms(want.alarms...)
	}
}

func TestUnmaskingRaisesWhatStandsAndResumesHistory(t *testing.T) {
	r := newRig(t, measured(`limits: {alarm_high: 90}, mask: 2`))
	r.poll("T", 95)
	r.at(m).configure(measured(`limits: {alarm_high: 90}`))
	r.wantAlarms("1m0s T high alarm")
	r.wantHistory("T", "0s NaN masked", "1m0s 95 wg|al|lv")
}

func TestAHiddenPointIsIgnoredBothWays(t *testing.T) {
	const setpoint = `{address: T, kind: setpoint, device: plc, source: a, limits: {alarm_high: 90}, hidden: %t}`
	r := newRig(t, fmt.Sprintf(setpoint, false))
	r.poll("T", 95)
	r.at(s).configure(fmt.Sprintf(setpoint, true))
	r.at(2*s).poll("T", 96)
	if p, order := r.point("T"), r.check("T", "20"); p.HasValue() || order.Refusal != "hidden" {
		t.Errorf("the hidden point is %+v, and a command %q", p.Sample, order.Refusal)
	}
	r.at(3 * s).configure(fmt.Sprintf(setpoint, false))
	r.at(4*s).poll("T", 97)
	r.wantAlarms("0s T high alarm", "1s T high cleared", "4s T high alarm")
	r.wantHistory("T", "0s 95 wg|al|lv", "1s NaN masked", "4s 97 wg|al|lv")
}

func TestReportingAndLoggingFlags(t *testing.T) {
	const keys = `unit: °C, report: danger, log: {events: 2, limits: true}, alarm: {instruction: Gas zu}, limits: {alarm_high: %d}`
	r := newRig(t, measured(fmt.Sprintf(keys, 90))+`,{address: U, kind: measurement, device: plc, source: b, log: {actual: true}}`)
	if r.poll("U", 1); r.urgent {
		t.Error("a buffered point is urgent")
	}
	if r.pollEach(20, 21, 95); !r.urgent {
		t.Error("a point that reports at once is not urgent")
	}
	if h := r.alarms[0].Handling; h.Class != "danger" || h.Priority != "urgent" || h.Instruction != "Gas zu" {
		t.Errorf("the alarm is handled as %+v", h)
	}
	r.configure(measured(fmt.Sprintf(keys, 99)))
	var got []string
	for _, line := range r.logs {
		got = append(got, line.Point+" "+line.Text)
	}
	if want := []string{"U actual 1", "T actual 95 °C wg|al|lv", "T alarm_high 99 °C", "T actual 95 °C"}; !slices.Equal(got, want) {
		t.Errorf("the log has %q", got)
	}
}

func TestEveryDifferenceIsStoredThoughItEqualsTheLast(t *testing.T) {
	r := newRig(t, `{address: Z, kind: counter, device: plc, source: c, meter: {differences: 1s}}`)
	for at := 0 * s; at < 3*s; at += s {
		r.at(at).poll("Z", 5)
	}
	r.wantHistory("Z", "0s 5", "1s 5", "2s 5")
}

func TestACounterMovedToAnotherRegisterCountsOnAsAfterAnExchange(t *testing.T) {
	const moved = `{address: Z, kind: counter, device: plc, source: other}`
	r := newRig(t, counter)
	r.poll("Z", 10)
	r.at(s).configure(moved)
	r.at(2*s).crash(moved, 0)
	r.poll("Z", 17000)
	if last := r.history["Z"][len(r.history["Z"])-1]; last.Value != 17000 || last.Status != point.Discontinuity || last.LastSave != 10 {
		t.Errorf("the new register's first reading is %+v", last)
	}
}
