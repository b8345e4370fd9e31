// Package meter turns a counter's raw readings into consumption. The readings are never altered.
//
// The work is a chain of three steps. Readings are gathered into levels (level.go). A classifier
// gives each level its verdict (classify.go, rules.go). A ledger books the levels that stand into
// intervals (ledger.go); Review lists the others. What people have corrected is laid over the readings
// on their way in (correction.go). A Meter adds factors and virtual meters (definition.go).
// docs/meters.md states the rules.
package meter

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

// Edition must grow with every change of this package that can change a figure or a finding. Those that
// are stored are then worked out again.
const Edition = 2

// Settings describe a meter's register.
type Settings struct {
	// Rollover is the value at which the register starts again from zero, or 0 if it does not.
	Rollover float64
	// Reversible says that the register may run backwards, which is then negative consumption.
	Reversible bool
	// Poll is the time between two polls. A reading that close to a quarter hour counts as taken on
	// it. It is held between one minute and five, and may be left 0.
	Poll time.Duration
	// Differences, if not 0, says that each reading is the consumption of so much time before it.
	Differences time.Duration
	// Corrections are what people have said about the readings, in the order in which they said it.
	Corrections []Correction
}

// Source gives a point's history, gaps and faults included. Both sequences are lazy. This package
// reads one at a time, and often stops early.
type Source interface {
	// Samples yields the samples in [from, to), oldest first.
	Samples(ctx context.Context, id point.ID, from, to point.Millis) iter.Seq2[point.Sample, error]
	// Backward yields the samples before a time, newest first.
	Backward(ctx context.Context, id point.ID, before point.Millis) iter.Seq2[point.Sample, error]
}

// Consumption is a run of intervals.
type Consumption struct {
	Total     float64 // the sum of the intervals that have a value; NaN when all are Missing
	Intervals []Interval
}

// Consume returns the consumption between each two neighbouring edges, which must ascend. The result
// for an interval depends on its own two edges alone. Memory grows with the edges, not the readings.
func Consume(ctx context.Context, src Source, id point.ID, s Settings, edges []point.Millis) (Consumption, error) {
	if err := checkEdges(edges); err != nil {
		return Consumption{}, err
	}
	book := newLedger(edges, s.Poll)
	if err := classify(ctx, src, id, s, edges[0], book.sawReading, book.enter); err != nil {
		return Consumption{}, err
	}
	return Sum(book.close()), nil
}

func checkEdges(edges []point.Millis) error {
	if len(edges) < 2 {
		return errors.New("consumption needs at least two edges")
	}
	for i := 1; i < len(edges); i++ {
		if edges[i] <= edges[i-1] {
			return fmt.Errorf("edge %d is not later than the one before it", i)
		}
	}
	return nil
}

// Finding is a reading, or a run of equal ones, that was not taken at face value.
type Finding struct {
	Verdict     Verdict
	First, Last point.Millis // the times of the run's first and last reading
	Value       float64      // what the register showed
	Previous    float64      // the last reading before it that stands
	PreviousAt  point.Millis // when that was read
	Booked      float64      // the consumption counted between the two; 0 if the run is left out
}

// Review returns the findings that begin in [from, to), oldest first.
func Review(ctx context.Context, src Source, id point.ID, s Settings, from, to point.Millis) ([]Finding, error) {
	var findings []Finding
	err := classify(ctx, src, id, s, from-1, func(point.Millis) {}, func(m move) bool {
		if m.verdict.noteworthy() && m.to.first >= from && m.to.first < to {
			findings = append(findings, Finding{
				Verdict: m.verdict, First: m.to.first, Last: m.to.last,
				Value: m.to.value, Previous: m.from.value, PreviousAt: m.from.last, Booked: m.booked,
			})
		}
		return m.to.first < to
	})
	if err != nil {
		return nil, err
	}
	return findings, nil
}
