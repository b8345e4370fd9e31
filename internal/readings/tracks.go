package readings

import (
	"slices"

	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
)

// tracks holds rows that each name their point, and so have a timeline per point.
type tracks []struct {
	line    timeline
	samples []point.Sample // one for each moment that is filled
}

// add appends a row to a point's track. Its sample counts only if the moment is filled.
func (t tracks) add(p int, m moment, s point.Sample) {
	t[p].line = push(t[p].line, m)
	if m.filled {
		t[p].samples = push(t[p].samples, s)
	}
}

// enter settles the tracks' times and takes their readings.
func (u *upload) enter(t tracks, skipped skippedHour) {
	for p, track := range t {
		u.settle(track.line, skipped)
		samples := track.samples
		u.entries[p] = slices.Grow(u.entries[p], len(samples))
		for _, m := range track.line {
			if !m.filled {
				continue
			}
			if samples[0].Time = m.time; m.occurs != period.Never {
				u.entries[p] = append(u.entries[p], entry{Sample: samples[0], at: m.at})
			}
			samples = samples[1:]
		}
	}
}

// push is append that doubles a full slice. Append grows a large one by a quarter, and the copying
// would be the larger part of the work on a million rows.
func push[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = slices.Grow(list, len(list))
	}
	return append(list, item)
}
