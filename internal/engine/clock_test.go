package engine_test

import (
	"testing"
	"time"
)

func TestAClockSetBackDrawsOutNoAlarmDelay(t *testing.T) {
	r := newRig(t, `{address: T, kind: measurement, device: plc, source: t, limits: {alarm_high: 90}, alarm: {delay: 30s}}`)
	r.poll("T", 95)
	r.at(10*s).poll("T", 95)
	r.at(10*s-5*time.Hour).poll("T", 95)
	r.at(m - 5*time.Hour).wantAlarms("-4h59m30s T high alarm")
}
