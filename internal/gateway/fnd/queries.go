package fnd

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/fndmap"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/script"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
)

const (
	maxQueries    = 256
	shortestCycle = 100 * time.Millisecond
)

// query is a centre's standing request for values.
type query struct {
	cell    fnd.Cell
	from    *centre
	process uint8 // lz_subid
	pattern string
	start   point.Millis
	cycle   time.Duration
	sync    period.Recurrence
	stop    func()
}

// readQueries shows a centre those of its queries that are not over.
func (s *service) readQueries(r request, selection fnd.Selection) (cells []fnd.Cell) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, q := range s.queries {
		if q.from == r.from && q.process == r.LZSub {
			cells = append(cells, q.cell)
		}
	}
	return within(selection, cells)
}

func (s *service) writeQueries(ctx context.Context, r request, block fnd.Block) error {
	queries := make([]*query, len(block.Cells))
	for i, cell := range block.Cells {
		var asked fnd.Query
		if err := s.Decode(cell.Octets, &asked); err != nil {
			return err
		}
		q := &query{cell: cell, from: r.from, process: r.LZSub, pattern: asked.Pattern}
		if queries[i] = q; asked.Pattern == fnd.StopQueries {
			continue
		}
		var err error
		if q.start, err = s.activationOf(cell.Index[0]); err != nil {
			return err
		}
		if q.sync, err = fndmap.RecurrenceOf(asked.Sync); err != nil && asked.Sync.Code != 0 {
			return invalid(err)
		}
		if cycle, _ := fnd.Span(fnd.Minutes, asked.Cycle); cycle > 0 {
			q.cycle = max(cycle, shortestCycle)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, q := range queries {
		if err := s.startQuery(ctx, q); err != nil {
			return err
		}
	}
	return nil
}

// startQuery needs mu. A query replaces the same one from before, so that a centre that restarts leaves none behind.
func (s *service) startQuery(ctx context.Context, q *query) error {
	s.queries = slices.DeleteFunc(s.queries, func(old *query) bool {
		over := old.from == q.from && old.process == q.process && (q.pattern == fnd.StopQueries || old.pattern == q.pattern && old.start == q.start)
		if over {
			old.stop()
		}
		return over
	})
	switch {
	case q.pattern == fnd.StopQueries:
		return nil
	case len(s.queries) >= maxQueries:
		return fmt.Errorf("%d queries run already: %w", maxQueries, fnd.PointBusy)
	}
	ctx, q.stop = context.WithCancel(ctx)
	s.queries = append(s.queries, q)
	s.work.Go(func() {
		defer q.stop()
		s.runQuery(ctx, q)
		s.mu.Lock()
		defer s.mu.Unlock()
		s.queries = slices.DeleteFunc(s.queries, func(other *query) bool { return other == q })
	})
	return nil
}

func (s *service) runQuery(ctx context.Context, q *query) {
	// The first values wait a moment, so that the query's own answer goes before them.
	for next := cmp.Or(q.start, point.At(time.Now().Add(fnd.Resolution))); next != program.Never; {
		select {
		case <-time.After(time.Until(next.Time())):
		case <-ctx.Done():
			return
		}
		began := max(next, point.At(time.Now()))
		s.answerQuery(ctx, q)
		if next = program.Never; q.cycle > 0 {
			next = began.Add(q.cycle)
		}
		if sync, set := q.sync.Next(began, s.zone); set {
			next = min(next, sync)
		}
	}
}

// answerQuery sends each matching point, until the centre is silent.
func (s *service) answerQuery(ctx context.Context, q *query) {
	for index, offered := range s.Points {
		if !script.Matches(q.pattern, cmp.Or(offered.Place, offered.Address)) {
			continue
		}
		t := s.Fill(s.messageAt(time.Now()), s.tables(q.from, index))
		t.LZSub, t.Info, t.Qualifier = q.process, t.Info|fnd.Triggered, fnd.Triggered
		if _, err := s.tell(ctx, q.from, t); err != nil && !fnd.IsRefusal(err) {
			return
		}
	}
}
