package engine_test

import (
	"testing"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/record"
)

func TestAccessModesAndPriority(t *testing.T) {
	person, holding, program := engine.Request{Priority: 1}, engine.Request{Priority: 1, Action: record.ActionHold}, engine.Request{Action: record.ActionProgram}
	for access, want := range map[string][3]bool{
		`mode: centre_only`: {true, true, false}, `mode: centre_first`: {true, true, true},
		`mode: site_first`: {true, false, true}, `mode: site_only`: {false, false, true},
		`priority: 1`: {true, true, true}, `priority: 2`: {false, false, true},
	} {
		r := newRig(t, `{address: SB, kind: switch, access: {`+access+`}}`)
		for i, request := range []engine.Request{person, holding, program} {
			request.Address = "SB"
			if order, _ := r.Check(r.now, request, nil); (order.Refusal == "") != want[i] {
				t.Errorf("%s: %+v is %s (%s)", access, request, order.Result, order.Detail)
			}
		}
	}
}

func TestAnOverrideOutlastsARestartAndEndsAtItsTime(t *testing.T) {
	const light = `{address: SB, kind: switch, device: plc, source: a}`
	r := newRig(t, light)
	r.send(engine.Request{Address: "SB", Actor: "anna", Number: 1, Action: record.ActionHold, Until: start.Add(h)})
	r.at(m).crash(light, 0)
	program := engine.Request{Address: "SB", Action: record.ActionProgram}
	if got := r.at(59 * m).send(program); got.Refusal != record.RefusalOverride || len(r.Overridden()) != 1 {
		t.Errorf("under the override a program's command is %s", got.Result)
	}
	if got := r.at(h).send(program); got.Result != record.ResultDone || r.commands[2].Action != record.ActionRelease || len(r.Overridden()) != 0 {
		t.Errorf("after it: %+v", r.commands[2:])
	}
}
