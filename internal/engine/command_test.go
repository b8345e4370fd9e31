package engine_test

import (
	"testing"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

const commandable = flow + `,
	{address: SW, kind: setpoint, device: plc, source: b, scale: [0, 0.1], range: [5, 28]},
	{address: WIDE, kind: setpoint, device: plc, source: c},
	{address: SB, kind: switch, device: plc, source: d, states: 10, local: HAND, lock: REP},
	{address: HAND, kind: signal, device: plc, source: e},
	{address: DIM, kind: setpoint, device: plc, source: f, scale: [0, 0.39215686274509803], range: [0, 45]},
	{address: LUX, kind: setpoint, device: plc, source: g, scale: [0, 1.28]},
	{address: REP, kind: signal},
	{address: INT, kind: setpoint}`

func (r *rig) check(address, text string) engine.Order {
	order, _ := r.Check(r.now, engine.Request{Address: address, Text: text}, int16Register{})
	return order
}

func TestCommandValuesAreChecked(t *testing.T) {
	r := newRig(t, commandable)
	r.poll("HAND", 0)
	for _, c := range []struct {
		address, value string
		refusal        record.Refusal
		raw            float64
	}{
		{"SW", "21.3", "", 213},
		{"SW", "5", "", 50},
		{"SW", "28.1", record.RefusalRange, 0},
		{"SW", "21.35", record.RefusalValue, 0},
		{"DIM", "40.1", record.RefusalValue, 0}, // 102 of 255 are 40.0 %
		{"DIM", "33", "", 84},                   // 32.94
		{"DIM", "32.9", "", 84},
		{"DIM", "45", record.RefusalValue, 0}, // 45.1 is out of range
		{"LUX", "2000", "", 1563},             // 2000.64
		{"LUX", "2002", "", 1564},             // 2001.92
		{"LUX", "2000.5", record.RefusalValue, 0},
		{"LUX", "2", record.RefusalValue, 0}, // 2.56
		{"SW", "NaN", record.RefusalValue, 0},
		{"SW", "0x1p4", record.RefusalValue, 0},
		{"SW", "21,5", record.RefusalValue, 0},
		{"WIDE", "40000", record.RefusalRange, 0},
		{"SB", "ein", "", 0}, // code 10 is EIN, AUS
		{"SB", "AUS", "", 1},
		{"SB", "2", record.RefusalValue, 0},
		{"SB", "0.5", record.RefusalValue, 0},
		{"T", "20", record.RefusalKind, 0},
	} {
		if got := r.check(c.address, c.value); got.Refusal != c.refusal || got.Raw != c.raw || (got.Result == record.ResultPending) != (c.refusal == "") {
			t.Errorf("%s = %s: %s %q, raw %v; want %q, raw %v", c.address, c.value, got.Result, got.Refusal, got.Raw, c.refusal, c.raw)
		}
	}
}

func TestLocalControlLocksAndOutagesRefuseCommands(t *testing.T) {
	r := newRig(t, commandable)
	want := func(refusal record.Refusal, status point.Status) {
		t.Helper()
		if got, bits := r.check("SB", "EIN"), r.point("SB").Status; got.Refusal != refusal || bits != status {
			t.Errorf("refusal %q (%s) with status %q; want %q with %q", got.Refusal, got.Detail, bits, refusal, status)
		}
	}
	r.poll("SB", 1)
	want(record.RefusalLocal, 0) // the hand switch is not read yet
	r.poll("HAND", 1)
	want(record.RefusalLocal, point.Local)
	r.poll("HAND", 0)
	want("", 0)
	r.feed("REP", 0, 1)
	want(record.RefusalLocked, point.Locked)
	r.feed("REP", s, 0)
	r.report("SB", point.Sample{Value: 1, Status: point.Locked})
	want(record.RefusalLocked, point.Locked)
	r.poll("SB", 1)
	r.lose()
	want(record.RefusalAway, point.Stale)
}

func TestOnlyAnInternalPointTakesACommandsValueUnread(t *testing.T) {
	r := newRig(t, commandable)
	r.poll("SW", 200)
	for _, address := range []string{"SW", "INT"} {
		r.at(s).send(engine.Request{Address: address, Number: 22})
	}
	if p := r.point("SW"); p.Value != 20 || *p.Setting.Nominal != 22 {
		t.Errorf("the device's point has actual %v and nominal %v", p.Value, *p.Setting.Nominal)
	}
	r.wantHistory("INT", "1s 22")
	if old := r.check("INT", "23").OldValue; *old != 22 {
		t.Errorf("old value %v", *old)
	}
}
