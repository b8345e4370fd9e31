package history

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/lzh-scada/lzh/internal/history/chunk"
	"github.com/lzh-scada/lzh/internal/point"
)

// Bucket sums up a point's samples from one time up to but not including another.
type Bucket struct {
	From, To point.Millis
	// Min, Max and the arithmetic mean Avg are those of the good samples, and NaN if Count is 0.
	Min, Max, Avg float64
	Count         int // good samples
	Bad           int // all other samples
	// Last is the last sample of any quality. In an empty bucket it has time 0 and no value.
	Last point.Sample
}

// Empty reports whether the bucket has no sample of any quality.
func (b Bucket) Empty() bool { return b.Count+b.Bad == 0 }

// Buckets returns one bucket for each two neighbouring edges, all from one state of the database.
// The edges must not descend.
func (s *Store) Buckets(ctx context.Context, id point.ID, edges []point.Millis) ([]Bucket, error) {
	if !slices.IsSorted(edges) {
		return nil, errors.New("the edges of buckets must not descend")
	}
	if len(edges) < 2 {
		return nil, nil
	}
	b := bucketing{id: id, buckets: make([]Bucket, len(edges)-1), stats: make([]statistics, len(edges)-1)}
	for i := range b.buckets {
		b.buckets[i] = Bucket{From: edges[i], To: edges[i+1], Last: point.Sample{Value: point.NoValue()}}
	}
	if from, to := edges[0], edges[len(edges)-1]; from < to {
		b.within = span{from, to - 1}
		options := pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}
		if err := pgx.BeginTxFunc(ctx, s.pool, options, func(tx pgx.Tx) error { return b.fill(ctx, tx, edges) }); err != nil {
			return nil, fmt.Errorf("read the history: %w", err)
		}
	}
	for i, stats := range b.stats {
		bucket := &b.buckets[i]
		bucket.Min, bucket.Max, bucket.Avg = stats.result()
		bucket.Count, bucket.Bad = stats.good, stats.bad
	}
	return b.buckets, nil
}

// bucketing fills buckets in the order of time.
type bucketing struct {
	id      point.ID
	within  span
	buckets []Bucket
	stats   []statistics
	current int            // the bucket that was last added to
	journal []point.Sample // not yet added

	codec          chunk.Codec
	stored, merged []point.Sample
}

// summary is a chunk's row. data is nil where the other columns are enough.
type summary struct {
	span
	lowest, highest, mean float64
	good, count           int
	lastSample, data      pgtype.DriverBytes
}

func (b *bucketing) fill(ctx context.Context, tx pgx.Tx, edges []point.Millis) error {
	if _, err := tx.Exec(ctx, useIndexes); err != nil {
		return err
	}
	rows, _ := tx.Query(ctx, `
		SELECT id, batch FROM history_journal WHERE site = $1 AND block = $2 AND last_at >= $3 AND first_at <= $4 ORDER BY id`,
		b.id.Site, blockNumber(b.id.Point), b.within.first, b.within.last)
	if err := collectPoint(b.id.Point, b.within, &b.journal)(rows); err != nil {
		return err
	}

	// A chunk's columns do if no cut falls into it: no edge, and no side of a sample in the journal.
	// A chunk of one sample has no inside for a cut, and is as quick to decode.
	cuts := make([]int64, 0, len(edges)+2*len(b.journal))
	for _, edge := range edges {
		cuts = append(cuts, int64(edge))
	}
	for _, sample := range b.journal {
		cuts = append(cuts, int64(sample.Time), int64(sample.Time+1))
	}
	slices.Sort(cuts)
	rows, _ = tx.Query(ctx, `
		SELECT first_at, last_at, min, max, mean, good, count, last_sample,
			CASE WHEN count = 1 OR width_bucket(first_at, $5::bigint[]) <> width_bucket(last_at, $5::bigint[]) THEN data END`+
		overlapping+` ORDER BY first_at`, b.id.Site, b.id.Point, b.within.first, b.within.last, cuts)
	var c summary
	_, err := pgx.ForEachRow(rows, []any{&c.first, &c.last, &c.lowest, &c.highest, &c.mean, &c.good, &c.count, &c.lastSample, &c.data},
		func() error {
			if err := b.addChunk(c); err != nil {
				return corruptChunk(b.id, c.first, err)
			}
			return nil
		})
	b.addSamples(b.journal)
	return err
}

func (b *bucketing) addChunk(c summary) (err error) {
	var due []point.Sample
	due, b.journal = cutAfter(b.journal, c.last)
	if c.data != nil {
		if b.stored, err = b.codec.Decode(b.stored[:0], c.data); err != nil {
			return err
		}
		b.merged = overlay(b.merged[:0], b.within.of(b.stored), due)
		b.addSamples(b.merged)
		return nil
	}
	b.addSamples(due)
	bucket, stats := b.advanceTo(c.first)
	if stats.bad += c.count - c.good; c.good > 0 {
		stats.addGood(c.good, c.lowest, c.highest, c.mean)
	}
	bucket.Last, err = decodeLast(c.lastSample, c.last)
	return err
}

func (b *bucketing) addSamples(samples []point.Sample) {
	for len(samples) > 0 {
		bucket, stats := b.advanceTo(samples[0].Time)
		var inside []point.Sample
		inside, samples = cutBefore(samples, bucket.To)
		stats.addSamples(inside)
		bucket.Last = inside[len(inside)-1]
	}
}

func (b *bucketing) advanceTo(t point.Millis) (*Bucket, *statistics) {
	for t >= b.buckets[b.current].To {
		b.current++
	}
	return &b.buckets[b.current], &b.stats[b.current]
}
