package history

import (
	"context"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/history/chunk"
	"github.com/lzh-scada/lzh/internal/point"
)

// A read takes few chunks at first, for the caller who wants a few samples, and then more at a time.
const (
	firstPageChunks = 2
	maxPageChunks   = 128
)

// Samples yields a point's samples from one time up to but not including another, oldest first. It
// reads a page at a time and holds no connection while the caller's loop runs. An error comes last.
func (s *Store) Samples(ctx context.Context, id point.ID, from, to point.Millis) iter.Seq2[point.Sample, error] {
	return s.read(ctx, id, from, to, forward)
}

// Backward yields a point's samples strictly before a time, newest first, in the manner of Samples.
func (s *Store) Backward(ctx context.Context, id point.ID, before point.Millis) iter.Seq2[point.Sample, error] {
	return s.read(ctx, id, math.MinInt64, before, backward)
}

// direction holds a page's queries. Their parameters are site, point, the span's two ends, the most
// chunks and, for the journal, the block.
type direction struct {
	newestFirst     bool
	chunks, journal string
}

// overlapping selects the chunks of site $1 and point $2 that reach into the span from $3 to $4.
const overlapping = `
	FROM history_chunks
	WHERE site = $1 AND point = $2 AND last_at >= $3 AND first_at <= $4 AND first_at >= coalesce(
		(SELECT max(first_at) FROM history_chunks WHERE site = $1 AND point = $2 AND first_at <= $3), $3)`

// A page ends with its last chunk if it has all the chunks it may have, and else with the span. Only
// the journal rows that reach into it are fetched.
var (
	forward = direction{
		chunks: `SELECT first_at, last_at, data` + overlapping + ` ORDER BY first_at LIMIT $5`,
		journal: `SELECT id, batch FROM history_journal
			WHERE site = $1 AND block = $6 AND last_at >= $3 AND first_at <= coalesce(
				(SELECT last_at` + overlapping + ` ORDER BY first_at OFFSET $5 - 1 LIMIT 1), $4)
			ORDER BY id`,
	}
	backward = direction{
		newestFirst: true,
		chunks:      `SELECT first_at, last_at, data` + overlapping + ` ORDER BY first_at DESC LIMIT $5`,
		journal: `SELECT id, batch FROM history_journal
			WHERE site = $1 AND block = $6 AND first_at <= $4 AND last_at >= coalesce(
				(SELECT first_at` + overlapping + ` ORDER BY first_at DESC OFFSET $5 - 1 LIMIT 1), $3)
			ORDER BY id`,
	}
)

// page is all that one snapshot of the database has for a span. As pages meet at a time and not at a
// row, the compactor cannot make a sample appear in two of them or in none.
type page struct {
	span
	chunks  []storedChunk // in the direction of reading
	journal []point.Sample
}

type storedChunk struct {
	span
	data []byte
}

func (s *Store) read(ctx context.Context, id point.ID, from, to point.Millis, d direction) iter.Seq2[point.Sample, error] {
	return func(yield func(point.Sample, error) bool) {
		if from >= to {
			return
		}
		r := reading{id: id, newestFirst: d.newestFirst, yield: yield}
		rest := span{from, to - 1}
		for limit := firstPageChunks; ; limit = min(4*limit, maxPageChunks) {
			p, err := s.readPage(ctx, id, rest, limit, d)
			if err != nil {
				yield(point.Sample{}, fmt.Errorf("read the history: %w", err))
				return
			}
			if !r.yieldPage(p) || p.span == rest {
				return
			}
			if d.newestFirst {
				rest.last = p.first - 1
			} else {
				rest.first = p.last + 1
			}
		}
	}
}

func (s *Store) readPage(ctx context.Context, id point.ID, within span, limit int, d direction) (page, error) {
	p := page{span: within}
	err := s.snapshot(ctx, func(queries *pgx.Batch) {
		queries.Queue(d.chunks, id.Site, id.Point, within.first, within.last, limit).Query(func(rows pgx.Rows) error {
			var c storedChunk
			_, err := pgx.ForEachRow(rows, []any{&c.first, &c.last, &c.data}, func() error {
				p.chunks = append(p.chunks, c)
				return nil
			})
			return err
		})
		queries.Queue(d.journal, id.Site, id.Point, within.first, within.last, limit, blockNumber(id.Point)).
			Query(collectPoint(id.Point, within, &p.journal))
	})
	switch {
	case len(p.chunks) < limit:
	case d.newestFirst:
		p.first = max(p.first, p.chunks[limit-1].first)
	default:
		p.last = min(p.last, p.chunks[limit-1].last)
	}
	p.journal = p.of(p.journal)
	return p, err
}

// reading hands the samples of pages to a loop. Its methods report whether the loop goes on.
type reading struct {
	id          point.ID
	newestFirst bool
	yield       func(point.Sample, error) bool

	codec          chunk.Codec
	stored, merged []point.Sample
}

func (r *reading) yieldPage(p page) bool {
	for _, c := range p.chunks {
		var err error
		if r.stored, err = r.codec.Decode(r.stored[:0], c.data); err != nil {
			r.yield(point.Sample{}, corruptChunk(r.id, c.first, err))
			return false
		}
		var due []point.Sample
		if r.newestFirst {
			p.journal, due = cutBefore(p.journal, c.first)
		} else {
			due, p.journal = cutAfter(p.journal, c.last)
		}
		if r.merged = overlay(r.merged[:0], p.of(r.stored), due); !r.yieldRun(r.merged) {
			return false
		}
	}
	return r.yieldRun(p.journal)
}

// yieldRun may reorder its argument.
func (r *reading) yieldRun(samples []point.Sample) bool {
	if r.newestFirst {
		slices.Reverse(samples)
	}
	for _, sample := range samples {
		if !r.yield(sample, nil) {
			return false
		}
	}
	return true
}
