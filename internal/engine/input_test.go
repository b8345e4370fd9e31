package engine_test

import (
	"slices"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

func TestAnotherSerialNumberIsAMeterExchange(t *testing.T) {
	const counter = `{address: EZ, kind: counter, device: plc, source: x}`
	fault := point.Sample{Value: point.NoValue(), Status: point.SensorFault}
	for name, between := range map[string]func(r *rig, restart func()){
		"at once":                  func(*rig, func()) {},
		"after an outage":          func(r *rig, _ func()) { r.lose() },
		"after a restart":          func(_ *rig, restart func()) { restart() },
		"after faults and restart": func(r *rig, restart func()) { r.report("EZ", fault); r.report("EZ", fault); restart() },
	} {
		r := newRig(t, counter)
		read := func(minute int, serial string, value float64) {
			r.at(time.Duration(minute) * time.Minute)
			r.Report(r.now, "plc", []driver.Reading{{Sample: point.Sample{Value: value}, Serial: serial}})
			r.collect()
		}
		read(1, "A", 100)
		read(2, "A", 105)
		between(r.at(3*time.Minute), func() {
			r.Stop(r.now)
			r.collect()
			r.Engine = engine.New(r.now, r.config(counter), engine.Past{Latest: r.latest(), Settings: r.settings[len(r.settings)-1:]})
		})
		read(4, "B", 7000)
		read(20, "B", 7001)

		sets := slices.DeleteFunc(slices.Clone(r.history["EZ"]), func(s point.Sample) bool { return !s.Status.Has(point.Discontinuity) })
		if len(sets) != 1 || sets[0].Value != 7000 || sets[0].LastSave != 105 {
			t.Errorf("%s: history has %+v", name, r.history["EZ"])
		}
		if !slices.ContainsFunc(r.alarms, func(a record.Alarm) bool { return a.Condition == record.ConditionMeterExchanged && a.Severity != "" }) {
			t.Errorf("%s: the alarms are %+v", name, r.alarms)
		}
	}
}

func TestAnOldValueIsNeverTakenForFresh(t *testing.T) {
	r := newRig(t, `{address: TV, kind: measurement, device: plc, source: x, limits: {alarm_high: 90}}`)
	want := func(value float64, quality point.Quality, stored int) {
		t.Helper()
		if p, _ := r.Point("TV"); p.Value != value || p.Quality() != quality || len(r.history["TV"]) != stored || len(r.alarms) > 0 {
			t.Errorf("it is %+v, with the history %+v and the alarms %+v", p.Sample, r.history["TV"], r.alarms)
		}
	}
	r.report("TV", point.Sample{Value: 95, Status: point.Stale})
	want(95, point.QualityStale, 0)
	r.at(time.Minute).poll("TV", 20)
	want(20, point.QualityGood, 1)
	r.at(2*time.Minute).report("TV", point.Sample{Value: 95, Status: point.Stale})
	want(20, point.QualityStale, 2)
}
