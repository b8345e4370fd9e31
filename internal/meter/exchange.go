package meter

import (
	"context"
	"slices"

	"github.com/lzh-scada/lzh/internal/point"
)

// NewExchange returns the correction for a meter that was exchanged at a time.
func NewExchange(at point.Millis, oldEnd, newStart float64) Correction {
	return Correction{Action: Exchange, First: at, Last: at, Previous: tidy(oldEnd), Value: tidy(newStart)}
}

// Misfit is the two readings between which an exchange does not fit. One may be the zero Sample.
type Misfit struct{ Before, After point.Sample }

// TryExchange returns nil if an exchange fits a register's readings. One with a mistyped number or
// time does not: it puts itself or a reading next to it in doubt.
func (m *Meter) TryExchange(ctx context.Context, src Source, exchange Correction) (*Misfit, error) {
	readings, at := corrected(src, m.Corrections), exchange.First
	from, to := at, at
	before, found, err := first(readings.Backward(ctx, m.ID, at), usable)
	if err != nil {
		return nil, err
	} else if found {
		from = before.Time
	}
	after, found, err := first(readings.Samples(ctx, m.ID, at+1, endOfTime), usable)
	if err != nil {
		return nil, err
	} else if found {
		to = after.Time
	}
	known, err := Review(ctx, src, m.ID, m.Settings, from, to+1)
	if err != nil {
		return nil, err
	}
	exchanged := m.Settings
	exchanged.Corrections = append(slices.Clone(m.Corrections), exchange)
	findings, err := Review(ctx, src, m.ID, exchanged, from, to+1)
	for _, f := range findings {
		unplugged := f.Verdict == Misreading && f.Value == 0 && f.First < at // a meter being taken out often reads zero
		if f.Verdict.NeedsReview() && !unplugged && !slices.Contains(known, f) {
			return &Misfit{Before: before, After: after}, nil
		}
	}
	return nil, err
}
