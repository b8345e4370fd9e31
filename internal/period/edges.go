package period

import (
	"errors"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

// MaxIntervals is the most intervals into which Edges cuts a span.
const MaxIntervals = 400_000

// Edges returns from, every boundary of the step between from and to, and to. Boundaries follow the
// zone's calendar and wall clock, so a day may have 23 or 25 hours.
func Edges(from, to time.Time, step Step, zone *time.Location) ([]point.Millis, error) {
	start, end := point.At(from), point.At(to)
	if step.length == 0 {
		return nil, errors.New("the step is missing")
	}
	if start >= end {
		return nil, fmt.Errorf("from (%s) must be before to (%s)", Format(from, zone), Format(to, zone))
	}
	estimate := (end - start) / step.length
	if estimate > MaxIntervals {
		return nil, tooMany(step)
	}
	edges := make([]point.Millis, 0, estimate+3)
	for t := start; t < end; t = step.next(t, zone) {
		edges = append(edges, t)
	}
	if len(edges) > MaxIntervals {
		return nil, tooMany(step)
	}
	return append(edges, end), nil
}

func tooMany(step Step) error {
	return fmt.Errorf("a step of %s cuts this span into more than %d intervals; take a longer step or a shorter span", step, MaxIntervals)
}
