package engine_test

import (
	"testing"

	"github.com/lzh-scada/lzh/internal/record"
)

func TestAnotherEnginesRecordsArePutRight(t *testing.T) {
	r := newRig(t, `
		{address: COOL, kind: measurement, device: plc, source: a, limits: {alarm_high: 90}},
		{address: HOT, kind: measurement, device: plc, source: b, limits: {alarm_high: 90}},
		{address: BOTH, kind: measurement, device: plc, source: c, limits: {alarm_high: 90}}`)
	r.poll("COOL", 20)
	r.poll("HOT", 95)
	r.poll("BOTH", 95)
	standing := func(cause record.Cause) record.Alarm {
		return record.Alarm{Cause: cause, Severity: record.SeverityAlarm}
	}
	r.alarms = nil
	r.Reclaim(r.at(s).now, []record.Alarm{
		standing(record.Cause{Point: "COOL", Condition: record.ConditionHigh}),
		standing(record.Cause{Point: "BOTH", Condition: record.ConditionHigh}),
		standing(record.Cause{Device: "plc", Condition: record.ConditionDeviceLost}),
	})
	r.collect()
	r.wantAlarms("1s plc device_lost cleared", "1s COOL high cleared", "1s HOT high alarm")
	r.wantHistory("COOL", "0s 20", "1s 20")
}
