package meterstore

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/history"
	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/point"
)

// Span is the intervals that are asked for, in one zone.
type Span struct {
	edges []point.Millis
	// grid is the edges and the midnights among them, and grid[first:last+1] are the edges of whole days.
	// Where stored days are of no use, it is the edges, and last is 0.
	grid        []point.Millis
	first, last int
}

// NewSpan returns the span of the intervals between two or more ascending edges.
func NewSpan(edges []point.Millis, zone *time.Location) (*Span, error) {
	days, err := midnights(edges[0], edges[len(edges)-1], zone)
	if err != nil || len(days) < 2 {
		return &Span{edges: edges, grid: edges}, err
	}
	grid := slices.Concat(edges, days)
	slices.Sort(grid)
	grid = slices.Compact(grid)
	first, _ := slices.BinarySearch(grid, days[0])
	if last := first + len(days) - 1; grid[last] == days[len(days)-1] {
		return &Span{edges: edges, grid: grid, first: first, last: last}, nil
	}
	return &Span{edges: edges, grid: edges}, nil // an edge lies within a day
}

// Request asks for a meter's consumption. The span must be in the meter's zone.
type Request struct {
	Meter
	Span *Span
}

// A batch of requests shares its queries. These bound the memory and the connections that it takes.
const (
	batchMeters    = 500
	batchIntervals = 100_000
	batchWorkers   = 4
)

// Consume yields the intervals of each request, in order. An error comes last. It holds no connection
// while the caller's loop runs.
func (s *Store) Consume(ctx context.Context, requests []Request) iter.Seq2[[]meter.Interval, error] {
	return func(yield func([]meter.Interval, error) bool) {
		for rest := requests; len(rest) > 0; {
			n := 0
			for intervals := 0; n < min(len(rest), batchMeters) && intervals < batchIntervals; n++ {
				intervals += len(rest[n].Span.grid)
			}
			b, err := s.loadBatch(ctx, rest[:n])
			if err != nil {
				yield(nil, fmt.Errorf("read the meters' figures: %w", err))
				return
			}
			answers, errs := s.answerAll(ctx, b, rest[:n])
			for i, err := range errs {
				if !yield(answers[i], err) || err != nil {
					return
				}
			}
			rest = rest[n:]
		}
	}
}

// batch is what one snapshot of the database has for some requests.
type batch struct {
	meters  []Meter // with their corrections
	days    []storedDays
	states  map[point.ID]state
	changes history.Changes
}

// storedDays are the columns of a meter's days that are not missing.
type storedDays struct {
	starts, ends   []int64
	values         []float64
	quality, marks []int16
}

// byIndex holds for a transaction. Each query of a batch is written for a primary key, and a table that
// was just filled has no statistics to tell the planner so.
const byIndex = `SELECT set_config('enable_seqscan', 'off', true), set_config('enable_bitmapscan', 'off', true),
	set_config('enable_hashjoin', 'off', true), set_config('enable_mergejoin', 'off', true), set_config('jit', 'off', true)`

func (s *Store) loadBatch(ctx context.Context, requests []Request) (b batch, err error) {
	for _, r := range requests {
		b.meters = append(b.meters, r.Meter)
	}
	err = pgx.BeginTxFunc(ctx, s.pool, pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}, func(tx pgx.Tx) (err error) {
		if _, err := tx.Exec(ctx, byIndex); err != nil {
			return err
		}
		if err := addCorrections(ctx, tx, b.meters); err != nil || !slices.ContainsFunc(requests, func(r Request) bool { return r.Span.last > 0 }) {
			return err
		}
		if b.states, err = loadStates(ctx, tx, b.meters); err != nil {
			return err
		}
		horizons := map[point.ID]point.Millis{}
		for _, m := range b.meters {
			for _, register := range m.Registers() {
				horizons[register.ID] = max(horizons[register.ID], b.states[m.ID].horizon)
			}
		}
		if b.changes, err = history.PendingChanges(ctx, tx, horizons); err != nil {
			return err
		}
		b.days, err = loadDays(ctx, tx, requests)
		return err
	})
	return b, err
}

func loadDays(ctx context.Context, tx pgx.Tx, requests []Request) ([]storedDays, error) {
	var ids []point.ID
	var from, to []time.Time
	for _, r := range requests {
		ids = append(ids, r.ID)
		from, to = append(from, dateOf(r.Span.grid[r.Span.first], r.Zone)), append(to, dateOf(r.Span.grid[r.Span.last], r.Zone))
	}
	sites, keys := columns(ids)
	rows, _ := tx.Query(ctx, `
		SELECT n - 1, days.* FROM unnest($1::integer[], $2::integer[], $3::date[], $4::date[])
			WITH ORDINALITY AS asked (site, point, first, after, n), LATERAL (
				SELECT array_agg(starts), array_agg(ends), array_agg(value), array_agg(quality), array_agg(marks) FROM meter_days
				WHERE site = asked.site AND point = asked.point AND day >= first AND day < after AND value IS NOT NULL
			) days`, sites, keys, from, to)
	all := make([]storedDays, len(requests))
	var i int
	var d storedDays
	_, err := pgx.ForEachRow(rows, []any{&i, &d.starts, &d.ends, &d.values, &d.quality, &d.marks}, func() error {
		all[i], d = d, storedDays{}
		return nil
	})
	return all, err
}

// answerAll works on several requests at once, since those that read the history mostly wait for it.
func (s *Store) answerAll(ctx context.Context, b batch, requests []Request) ([][]meter.Interval, []error) {
	answers, errs := make([][]meter.Interval, len(requests)), make([]error, len(requests))
	var workers sync.WaitGroup
	for first := range min(batchWorkers, len(requests)) {
		workers.Go(func() {
			for i := first; i < len(requests); i += batchWorkers {
				if answers[i], errs[i] = s.answer(ctx, b, i, requests[i].Span); errs[i] != nil {
					return
				}
			}
		})
	}
	workers.Wait()
	return answers, errs
}

// answer takes the days that hold from the batch, and works out what lies before and after them.
func (s *Store) answer(ctx context.Context, b batch, i int, span *Span) ([]meter.Interval, error) {
	m := b.meters[i]
	var stored []meter.Interval
	if span.last > 0 {
		until, err := s.goodUntil(ctx, m, b.states[m.ID], b.changes)
		if err != nil {
			return nil, err
		}
		days := span.grid[span.first : span.last+1]
		good, _ := slices.BinarySearch(days, until)
		stored = b.days[i].between(days[:good])
	}
	if len(stored) == 0 {
		pieces, err := m.Consume(ctx, s.history, span.grid)
		if err != nil {
			return nil, err
		}
		return meter.Regroup(pieces, span.edges), nil
	}
	var around [2][]meter.Interval
	for side, edges := range [2][]point.Millis{span.grid[:span.first+1], span.grid[span.first+len(stored):]} {
		if len(edges) > 1 {
			var err error
			if around[side], err = m.Consume(ctx, s.history, edges); err != nil {
				return nil, err
			}
		}
	}
	return meter.Regroup(slices.Concat(around[0], stored, around[1]), span.edges), nil
}

// between returns the days between midnights. It returns none if a stored day has other edges, as it
// has after a country has changed its clocks.
func (d storedDays) between(edges []point.Millis) []meter.Interval {
	if len(edges) < 2 {
		return nil
	}
	days := make([]meter.Interval, len(edges)-1)
	for i := range days {
		days[i] = meter.Unknown(edges[i], edges[i+1])
	}
	for row, start := range d.starts {
		switch i, found := slices.BinarySearch(edges, point.Millis(start)); {
		case point.Millis(start) >= edges[len(days)]:
		case !found || days[i].To != point.Millis(d.ends[row]):
			return nil
		default:
			days[i].Value, days[i].Quality, days[i].Marks = d.values[row], qualities[d.quality[row]], meter.Marks(d.marks[row])
		}
	}
	return days
}
