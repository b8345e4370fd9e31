package dnp3

import (
	"slices"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
)

// repeats recognises events that an outstation sends again, in a new fragment, because our confirmation did not reach it.
type repeats struct {
	// last has each point's events from the latest fragment that brought it news.
	last map[place][]dnp3.Value
	// owed says that the last events were not confirmed. Only then can one without a time be known for a repetition.
	owed bool
}

// drop returns a fragment's values without the repeated events.
func (r *repeats) drop(values []dnp3.Value) (fresh []dnp3.Value) {
	events := map[place][]dnp3.Value{}
	for _, v := range values {
		if at := (place{v.Type(), v.Index}); v.Event() && v.Index <= 0xFFFF {
			events[at] = append(events[at], v)
		}
	}
	if r.last == nil {
		r.last = map[place][]dnp3.Value{}
	}
	skip := map[place]int{}
	for at, now := range events {
		if now[0].Time != 0 || r.owed {
			skip[at] = repeated(r.last[at], now)
		}
		if skip[at] < len(now) {
			r.last[at] = now
		}
	}
	for _, v := range values {
		if at := (place{v.Type(), v.Index}); v.Event() && skip[at] > 0 {
			skip[at]--
		} else {
			fresh = append(fresh, v)
		}
	}
	return fresh
}

// repeated returns how many of a point's events, from the first on, came before. A contact can close, open and close
// within one millisecond, so being equal to an earlier event is not enough: the run must also end where that one did.
func repeated(before, now []dnp3.Value) int {
	same := func(a, b dnp3.Value) bool {
		return a.Time == b.Time && a.Flags == b.Flags && point.SameValue(a.Number, b.Number)
	}
	for n := min(len(before), len(now)); n > 0; n-- {
		if slices.EqualFunc(before[len(before)-n:], now[:n], same) {
			return n
		}
	}
	// The outstation may also send them again in smaller fragments.
	older := 0
	for _, v := range now {
		if !slices.ContainsFunc(before, func(b dnp3.Value) bool { return same(b, v) }) || v.Time >= before[len(before)-1].Time {
			break
		}
		older++
	}
	return older
}
