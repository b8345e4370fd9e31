package centre

import (
	"context"
	"iter"
	"time"

	"github.com/lzh-scada/lzh/internal/history"
	"github.com/lzh-scada/lzh/internal/point"
)

// The gaps of a point that is fed by readings are not stored, since a reading that comes late could
// not take one back. They are found here, from the point's stale_after.

// gapAfter returns the gap that opens behind a sample if the next one comes at a time.
func (s series) gapAfter(last point.Sample, next point.Millis) (point.Sample, bool) {
	gap := point.Gap(last.Time.Add(s.staleAfter))
	return gap, s.staleAfter > 0 && last.Time != 0 && !last.Status.Has(point.Stale) && gap.Time < min(next, point.At(time.Now()))
}

// lastBefore returns the last stored sample before a time, whose Time is 0 if there is none.
func (c *Centre) lastBefore(ctx context.Context, s series, t point.Millis) (point.Sample, error) {
	for sample, err := range c.history.Backward(ctx, s.id, t) {
		return sample, err
	}
	return point.Sample{}, nil
}

// withGaps yields the samples of a span, and the gaps between them.
func (c *Centre) withGaps(ctx context.Context, s series, from, to point.Millis) iter.Seq2[point.Sample, error] {
	if s.staleAfter == 0 {
		return c.history.Samples(ctx, s.id, from, to)
	}
	return func(yield func(point.Sample, error) bool) {
		last, err := c.lastBefore(ctx, s, from)
		if err != nil {
			yield(last, err)
			return
		}
		for sample, err := range c.history.Samples(ctx, s.id, from, to) {
			if gap, ok := s.gapAfter(last, sample.Time); ok && err == nil && gap.Time >= from && !yield(gap, nil) {
				return
			}
			if last = sample; !yield(sample, err) || err != nil {
				return
			}
		}
		if gap, ok := s.gapAfter(last, to); ok && gap.Time >= from {
			yield(gap, nil)
		}
	}
}

// markGaps ends each bucket in which a gap opens and stays open with that gap.
func (c *Centre) markGaps(ctx context.Context, s series, buckets []history.Bucket) error {
	if s.staleAfter == 0 || len(buckets) == 0 {
		return nil
	}
	last, err := c.lastBefore(ctx, s, buckets[0].From)
	for i := range buckets {
		b := &buckets[i]
		if !b.Empty() {
			last = b.Last
		}
		if gap, ok := s.gapAfter(last, b.To); ok && gap.Time >= b.From {
			b.Last, b.Bad = gap, b.Bad+1
		}
	}
	return err
}
