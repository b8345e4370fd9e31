package engine_test

import (
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/record"
)

type prioritised struct {
	int16Register
	driver.Overrider
}

func TestADeviceIsAskedToReleaseUntilItAnswers(t *testing.T) {
	const heating = `{address: SW, kind: setpoint, device: plc, source: a}`
	// An override that was not confirmed may be in the device all the same, and nobody could release it.
	for _, result := range []record.Result{record.ResultDone, record.ResultUnconfirmed} {
		r := newRig(t, heating)
		r.poll("SW", 20)
		request := engine.Request{Address: "SW", Actor: "anna", Number: 24, Action: record.ActionHold}
		order, _ := r.Check(r.now, request, prioritised{})
		order.Result = result
		r.Conclude(r.now, order)
		if _, due := r.LeftOver(r.now, request); !order.Overriding || due != (result != record.ResultDone) {
			t.Errorf("%s: %+v, to be released: %t", result, order, due)
		}
		r.Release(r.now, request)
		effects := r.TakeEffects()
		if len(effects.Requests) != 1 || effects.Requests[0].Action != record.ActionRelease {
			t.Errorf("%s: requested %+v", result, effects.Requests)
		}
		r.settings = effects.Settings[len(effects.Settings)-1:]
		r.crash(heating, 0)
		r.poll("SW", 24)

		asked := func(after time.Duration) int {
			r.now = r.now.Add(after)
			r.Advance(r.now)
			return len(r.TakeEffects().Requests)
		}
		if first, second := asked(5*time.Second), asked(5*time.Second); first != 1 || second != 1 {
			t.Errorf("%s: after a restart it is asked %d and %d times", result, first, second)
		}
		r.Vacated(r.now, "SW")
		if n, nominal := asked(m), r.point("SW").Setting.Nominal; n != 0 || nominal != nil {
			t.Errorf("%s: after its answer it is asked %d times, and the nominal value is %v", result, n, nominal)
		}
	}
}
