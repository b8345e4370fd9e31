package centre

import (
	"context"
	"iter"
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// maxSamples is the length of a page of history.
const maxSamples = 100_000

// Span is a span of time as a user writes it. A time without an offset is in the site's zone. From is
// included, and To is not.
type Span struct {
	From, To string
	Step     string // such as 15m, 1h, day, week, month or year
}

// bounds returns the span's ends. One that is not given is open.
func (s Span) bounds(zone *time.Location) (from, to point.Millis, err error) {
	from, to = 0, math.MaxInt64
	for _, end := range []struct {
		name, text string
		into       *point.Millis
	}{{"from", s.From, &from}, {"to", s.To, &to}} {
		if end.text == "" {
			continue
		}
		t, err := period.ParseTime(end.text, zone)
		if err != nil {
			return 0, 0, fault.New(fault.Invalid, "%s: %v", end.name, err)
		}
		if t.Year() < 1900 || t.Year() > 9000 {
			t = time.Date(min(max(t.Year(), 1900), 9000), 1, 1, 0, 0, 0, 0, time.UTC) // beyond all history, and still a time in every zone
		}
		*end.into = point.At(t)
	}
	if from > to && s.From != "" {
		return 0, 0, fault.New(fault.Invalid, "from: it lies after to")
	}
	return from, to, nil
}

// ends is bounds for the stores that take nil for an open end.
func (s Span) ends(zone *time.Location) (from, to *time.Time, err error) {
	start, end, err := s.bounds(zone)
	if s.From != "" {
		from = new(start.Time())
	}
	if s.To != "" {
		to = new(end.Time())
	}
	return from, to, err
}

// edges cuts the span by its step. It needs a From; To defaults to now.
func (s Span) edges(zone *time.Location) ([]point.Millis, error) {
	from, to, err := s.bounds(zone)
	if err != nil {
		return nil, err
	}
	if s.From == "" {
		return nil, fault.New(fault.Invalid, "from: give a date or time, such as 2026-01-01")
	}
	if s.To == "" {
		to = point.At(time.Now())
	}
	step, err := period.ParseStep(s.Step)
	if err != nil {
		return nil, fault.New(fault.Invalid, "step: %v", err)
	}
	edges, err := period.Edges(from.Time(), to.Time(), step, zone)
	if err != nil {
		return nil, fault.New(fault.Invalid, "%v", err)
	}
	return edges, nil
}

// Sample is a stored value. One with the quality stale has no value, and opens a gap that lasts until
// the next sample. Otherwise a value holds until the next.
type Sample struct {
	Time     time.Time     `json:"time"`
	Value    *float64      `json:"value"`
	Quality  point.Quality `json:"quality" enum:"good,stale,fault,unknown"`
	Flags    []string      `json:"flags,omitempty"`
	LastSave *float64      `json:"last_save,omitempty" doc:"With the flag cc, the counter's reading just before"`
}

func sampleOf(s point.Sample, zone *time.Location) Sample {
	view := Sample{Time: s.Time.Time().In(zone), Value: record.Number(s.Value), Quality: s.Quality(), Flags: s.Status.Flags()}
	if s.Status.Has(point.Stale) {
		view.Value, view.Flags = nil, nil
	} else if s.Status.Has(point.Discontinuity) {
		view.LastSave = record.Number(s.LastSave)
	}
	return view
}

// series is the stored data of a point that the user may see.
type series struct {
	id         point.ID
	zone       *time.Location
	staleAfter time.Duration // of a point that is fed by readings
}

func (c *Centre) series(ctx context.Context, siteID, address string) (series, error) {
	s, p, err := c.point(ctx, siteID, address)
	if err != nil {
		return series{}, err
	}
	found := series{id: point.ID{Site: s.Key(), Point: p.Key}, zone: s.zone()}
	if p.Config.Fed() {
		found.staleAfter = p.Config.Parameters().StaleAfter.Std()
	}
	return found, c.needDatabase(ctx)
}

// History returns a page of a point's samples, oldest first, and the cursor of the next page.
func (c *Centre) History(ctx context.Context, siteID, address string, span Span, page Page) ([]Sample, string, error) {
	seen, limit, err := page.read(maxSamples)
	if err != nil {
		return nil, "", err
	}
	all, err := c.samples(ctx, siteID, address, span, point.Millis(seen))
	if err != nil {
		return nil, "", err
	}
	samples := []Sample{}
	for sample, err := range all {
		if err != nil {
			return nil, "", err
		}
		if samples = append(samples, sample); len(samples) > limit {
			break
		}
	}
	samples, next := cut(samples, limit, func(s Sample) int64 { return s.Time.UnixMilli() + 1 })
	return samples, next, nil
}

// AllHistory streams a point's samples, oldest first.
func (c *Centre) AllHistory(ctx context.Context, siteID, address string, span Span) (iter.Seq2[Sample, error], error) {
	return c.samples(ctx, siteID, address, span, math.MinInt64)
}

func (c *Centre) samples(ctx context.Context, siteID, address string, span Span, notBefore point.Millis) (iter.Seq2[Sample, error], error) {
	s, err := c.series(ctx, siteID, address)
	if err != nil {
		return nil, err
	}
	from, to, err := span.bounds(s.zone)
	if err != nil {
		return nil, err
	}
	return func(yield func(Sample, error) bool) {
		for sample, err := range c.withGaps(ctx, s, max(from, notBefore), to) {
			if !yield(sampleOf(sample, s.zone), err) {
				return
			}
		}
	}, nil
}

// SampleBefore returns the sample that holds at the span's start, or nil. History stores changes, so a
// chart needs it to begin its line.
func (c *Centre) SampleBefore(ctx context.Context, siteID, address string, span Span) (*Sample, error) {
	s, err := c.series(ctx, siteID, address)
	if err != nil {
		return nil, err
	}
	from, _, err := span.bounds(s.zone)
	if err != nil {
		return nil, err
	}
	last, err := c.lastBefore(ctx, s, from)
	if gap, ok := s.gapAfter(last, from); ok {
		last = gap
	}
	if last.Time == 0 {
		return nil, err
	}
	return new(sampleOf(last, s.zone)), err
}

// Bucket sums up the samples of an interval.
type Bucket struct {
	From  time.Time `json:"from"`
	To    time.Time `json:"to"`
	Min   *float64  `json:"min"`
	Max   *float64  `json:"max"`
	Avg   *float64  `json:"avg" doc:"The mean of the good samples, not weighted by time"`
	Count int       `json:"count" doc:"Good samples"`
	Bad   int       `json:"bad" doc:"Samples that are stale or faulty"`
	Last  *Sample   `json:"last,omitempty" doc:"The last sample, which holds on through empty buckets"`
}

// Buckets sums up a point's history by the span's step.
func (c *Centre) Buckets(ctx context.Context, siteID, address string, span Span) ([]Bucket, error) {
	s, err := c.series(ctx, siteID, address)
	if err != nil {
		return nil, err
	}
	edges, err := span.edges(s.zone)
	if err != nil {
		return nil, err
	}
	found, err := c.history.Buckets(ctx, s.id, edges)
	if err == nil {
		err = c.markGaps(ctx, s, found)
	}
	buckets := make([]Bucket, len(found))
	for i, b := range found {
		buckets[i] = Bucket{
			From: b.From.Time().In(s.zone), To: b.To.Time().In(s.zone), Count: b.Count, Bad: b.Bad,
			Min: record.Number(b.Min), Max: record.Number(b.Max), Avg: record.Number(b.Avg),
		}
		if b.Count+b.Bad > 0 {
			buckets[i].Last = new(sampleOf(b.Last, s.zone))
		}
	}
	return buckets, err
}

// Compact folds all that has been recorded so far into chunks, and deletes what is past its retention.
// It concerns every site.
func (c *Centre) Compact(ctx context.Context) error {
	if err := Authorize(ctx, auth.Admin, auth.AllSites); err != nil {
		return err
	}
	if err := c.needDatabase(ctx); err != nil {
		return err
	}
	c.settle(ctx)
	if err := c.history.Compact(ctx); err != nil {
		return err
	}
	return c.prune(ctx, time.Now())
}
