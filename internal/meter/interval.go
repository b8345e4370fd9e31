package meter

import (
	"math"

	"github.com/lzh-scada/lzh/internal/point"
)

// Quality says how an interval's figure came about.
type Quality string

// The qualities of an interval, from best to worst.
const (
	Measured     Quality = "measured"     // both edges fall on readings
	Interpolated Quality = "interpolated" // an edge lies between two readings
	Estimated    Quality = "estimated"    // a part is unknown: the register was reset, or the readings cover only a part
	Missing      Quality = "missing"      // wholly outside the readings
)

func worse(a, b Quality) Quality {
	for _, q := range [...]Quality{Missing, Estimated, Interpolated} {
		if a == q || b == q {
			return q
		}
	}
	return Measured
}

// Marks are what Join must know of an interval beyond its quality. They are stored with daily figures.
type Marks uint8

const (
	looseStart  Marks = 1 << iota // the interval starts between two readings
	looseEnd                      // it ends between two
	looseInside                   // a factor changes between two, so that no longer interval is measured either
	incomplete                    // some of its time is missing
)

func (m Marks) when(condition bool) Marks {
	if condition {
		return m
	}
	return 0
}

// Interval is the consumption in [From, To).
type Interval struct {
	From, To point.Millis
	Value    float64 // NaN when Missing
	Quality  Quality
	Marks    Marks
}

// Unknown returns a missing interval.
func Unknown(from, to point.Millis) Interval {
	return Interval{From: from, To: to, Value: math.NaN(), Quality: Missing, Marks: incomplete}
}

// Sum returns intervals with their total.
func Sum(intervals []Interval) Consumption {
	var total longSum
	for i := range intervals {
		if intervals[i].Quality != Missing {
			total.add(intervals[i].Value)
		}
	}
	return Consumption{Total: total.result(), Intervals: intervals}
}

// Join returns the interval that neighbouring ones make up. It is what Consume gives for their outer
// edges: a month between two readings is measured, though each of its days is interpolated.
func Join(parts []Interval) Interval {
	first, last := parts[0], parts[len(parts)-1]
	if len(parts) == 1 {
		return first
	}
	whole := Interval{From: first.From, To: last.To, Value: Sum(parts).Total, Quality: Measured}
	if math.IsNaN(whole.Value) {
		return Unknown(whole.From, whole.To)
	}
	whole.Marks = first.Marks&looseStart | last.Marks&looseEnd
	for i := range parts {
		whole.Marks |= parts[i].Marks & (looseInside | incomplete)
		if q := parts[i].Quality; q == Estimated || q == Missing {
			whole.Quality = Estimated
		}
	}
	if whole.Quality == Measured && whole.Marks != 0 {
		whole.Quality = Interpolated
	}
	return whole
}

// Regroup joins neighbouring intervals into those between the edges, each of which must be one of theirs.
func Regroup(parts []Interval, edges []point.Millis) []Interval {
	if len(parts) == len(edges)-1 {
		return parts
	}
	wholes := make([]Interval, len(edges)-1)
	for i := range wholes {
		n := 1
		for parts[n-1].To < edges[i+1] {
			n++
		}
		wholes[i], parts = Join(parts[:n]), parts[n:]
	}
	return wholes
}
