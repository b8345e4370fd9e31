package meter

import (
	"context"

	"github.com/lzh-scada/lzh/internal/point"
)

// combine adds up a virtual meter's parts. Only the quarter hours that every part covers whole count:
// a month of a main meter less half a month of its sub-meter would take the other half for zero.
func (m *Meter) combine(ctx context.Context, src Source, edges []point.Millis) ([]Interval, error) {
	sums := make([]Interval, len(edges)-1)
	for i := range sums {
		sums[i] = Interval{From: edges[i], To: edges[i+1], Quality: Measured}
	}
	for _, part := range m.Parts {
		intervals, err := part.Consume(ctx, src, edges)
		if err != nil {
			return nil, err
		}
		for i, in := range intervals {
			sum := &sums[i]
			if sum.Quality = worse(sum.Quality, in.Quality); sum.Quality != Missing {
				sum.Value, sum.Marks = add(sum.Value, Multiply(in.Value, part.Weight)), sum.Marks|in.Marks
			}
		}
	}
	for i, sum := range sums {
		if sum.Quality != Missing && sum.Marks&incomplete == 0 {
			continue
		}
		sums[i] = Unknown(sum.From, sum.To)
		if sum.Quality == Missing {
			continue
		}
		if finer := subdivide(sum.From, sum.To); len(finer) > 2 {
			pieces, err := m.combine(ctx, src, finer)
			if err != nil {
				return nil, err
			}
			sums[i] = Join(pieces)
		}
	}
	return sums, nil
}

// subdivide cuts a span at quarter hours, into a few thousand pieces at most.
func subdivide(from, to point.Millis) []point.Millis {
	const pieces = 3072 // a month takes one round
	step := ((to-from)/quarterHour/pieces + 1) * quarterHour
	edges := []point.Millis{from}
	for t := from - (from%step+step)%step + step; t < to; t += step {
		edges = append(edges, t)
	}
	return append(edges, to)
}
