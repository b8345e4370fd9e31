package meter

import (
	"context"
	"fmt"

	"github.com/lzh-scada/lzh/internal/point"
)

// covers returns the time that a difference stands for, and the longest that it may stand for when it
// comes late. After a longer silence a reading was lost, and its consumption with it.
func (s *Settings) covers() (usual, longest point.Millis) {
	usual = point.Millis(s.Differences.Milliseconds())
	return usual, usual + usual/2
}

// countDifferences is classify for a register that sends differences. All its levels are at zero, and
// each move books one reading.
func countDifferences(ctx context.Context, src Source, id point.ID, s Settings, from point.Millis,
	saw func(point.Millis), emit func(move) bool,
) error {
	stands := func(r point.Sample) bool {
		return r.Value >= 0 || s.Reversible || s.rulingOn(level{value: tidy(r.Value), first: r.Time, last: r.Time}) != nil
	}
	var standing level
	started := false
	reach := func(t point.Millis, verdict Verdict, booked float64) bool {
		m := move{from: standing, to: level{first: t, last: t}, verdict: verdict, booked: booked}
		if !started {
			m = move{from: m.to, to: m.to}
		}
		standing, started = m.to, true
		saw(t)
		return emit(m)
	}

	// Of the last reading up to from, only the time matters.
	before, found, err := first(src.Backward(ctx, id, from+1), func(r point.Sample) bool { return usable(r) && stands(r) })
	if err != nil {
		return fmt.Errorf("reading the meter's earlier history: %w", err)
	}
	if found && !reach(before.Time, ordinary, 0) {
		return nil
	}
	usual, longest := s.covers()
	for r, err := range src.Samples(ctx, id, from+1, endOfTime) {
		more := true
		switch {
		case err != nil:
			return fmt.Errorf("reading the meter's history: %w", err)
		case !usable(r):
		case !stands(r):
			more = emit(move{from: level{last: r.Time - usual}, to: level{value: tidy(r.Value), first: r.Time, last: r.Time}, verdict: Misreading})
		case !started || r.Time-standing.last > longest:
			more = reach(r.Time-usual, hole, 0) && reach(r.Time, counted, tidy(r.Value))
		default:
			more = reach(r.Time, counted, tidy(r.Value))
		}
		if !more {
			return nil
		}
	}
	return ctx.Err()
}
