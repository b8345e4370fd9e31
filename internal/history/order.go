package history

import (
	"cmp"
	"slices"

	"github.com/lzh-scada/lzh/internal/point"
)

// settle turns samples in the order of writing into samples in the order of time, keeping the last
// one written for each time. It works in place.
func settle(samples []point.Sample) []point.Sample {
	if ascending(samples) {
		return samples
	}
	// Sorting places is several times faster than a stable sort of the samples.
	type place struct {
		time    point.Millis
		written int
	}
	places := make([]place, len(samples))
	for i, s := range samples {
		places[i] = place{s.Time, i}
	}
	slices.SortFunc(places, func(a, b place) int {
		if a.time != b.time {
			return cmp.Compare(a.time, b.time)
		}
		return b.written - a.written
	})
	places = slices.CompactFunc(places, func(a, b place) bool { return a.time == b.time })
	written := slices.Clone(samples)
	for i, p := range places {
		samples[i] = written[p.written]
	}
	return samples[:len(places)]
}

func ascending(samples []point.Sample) bool {
	for i := 1; i < len(samples); i++ {
		if samples[i].Time <= samples[i-1].Time {
			return false
		}
	}
	return true
}

// overlay appends two settled runs to dst as one. Where both have a time, later wins.
func overlay(dst, earlier, later []point.Sample) []point.Sample {
	for len(earlier) > 0 && len(later) > 0 {
		switch cmp.Compare(earlier[0].Time, later[0].Time) {
		case -1:
			dst, earlier = append(dst, earlier[0]), earlier[1:]
		case 0:
			earlier = earlier[1:]
		default:
			dst, later = append(dst, later[0]), later[1:]
		}
	}
	return append(append(dst, earlier...), later...)
}

// cutBefore splits settled samples into those before t and the rest.
func cutBefore(samples []point.Sample, t point.Millis) (before, rest []point.Sample) {
	i, _ := slices.BinarySearchFunc(samples, t, compareTime)
	return samples[:i], samples[i:]
}

// cutAfter splits settled samples into those up to and including t, and the rest.
func cutAfter(samples []point.Sample, t point.Millis) (upTo, rest []point.Sample) {
	i, found := slices.BinarySearchFunc(samples, t, compareTime)
	if found {
		i++
	}
	return samples[:i], samples[i:]
}

func compareTime(s point.Sample, t point.Millis) int { return cmp.Compare(s.Time, t) }

// span is a stretch of time with both ends included, so that no bound needs a number past int64.
type span struct{ first, last point.Millis }

func (s span) has(t point.Millis) bool { return s.first <= t && t <= s.last }

// of returns the settled samples that lie in the span.
func (s span) of(samples []point.Sample) []point.Sample {
	_, samples = cutBefore(samples, s.first)
	samples, _ = cutAfter(samples, s.last)
	return samples
}
