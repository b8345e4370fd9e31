package history

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/history/chunk"
	"github.com/lzh-scada/lzh/internal/point"
)

// extent says where a stored chunk lies and how full it is.
type extent struct {
	span
	count int
}

// rewrite is a stretch of one point's history that is written anew. No other chunk lies within it.
type rewrite struct {
	key      point.Key
	replaces []point.Millis // the first times of the chunks that it takes in, ascending
	samples  []point.Sample // the new ones
}

// plan assigns settled samples to rewrites. chunks ascend, and include the nearest one on either side
// of the samples. A chunk is taken in if a sample falls into it, or if it has fewer than enough
// samples and a new one lies next to it; all others stay as they are.
func plan(key point.Key, chunks []extent, samples []point.Sample, enough int) []rewrite {
	var rewrites []rewrite
	var replaces []point.Millis
	for i, c := range chunks {
		before, rest := cutBefore(samples, c.first)
		inside, rest := cutAfter(rest, c.last)
		justBefore := len(before) > 0 && (i == 0 || before[len(before)-1].Time > chunks[i-1].last)
		justAfter := len(rest) > 0 && (i == len(chunks)-1 || rest[0].Time < chunks[i+1].first)
		if len(inside) > 0 || c.count < enough && (justBefore || justAfter) {
			replaces = append(replaces, c.first)
			continue
		}
		if len(before) > 0 {
			rewrites = append(rewrites, rewrite{key, replaces, before})
		}
		samples, replaces = rest, nil
	}
	if len(samples) > 0 {
		rewrites = append(rewrites, rewrite{key, replaces, samples})
	}
	return rewrites
}

// merge writes settled, non-empty series of distinct points over a site's chunks.
func (f *folder) merge(ctx context.Context, tx pgx.Tx, site point.SiteKey, series []point.Series) error {
	if len(series) == 0 {
		return nil
	}
	keys, firsts, lasts := make([]int32, len(series)), make([]int64, len(series)), make([]int64, len(series))
	for i, one := range series {
		keys[i], firsts[i], lasts[i] = int32(one.Key), int64(one.Samples[0].Time), int64(one.Samples[len(one.Samples)-1].Time)
	}
	if err := noteChanges(ctx, tx, site, keys, firsts); err != nil {
		return err
	}
	nearby, err := chunksNear(ctx, tx, site, keys, firsts, lasts)
	if err != nil {
		return err
	}
	var rewrites []rewrite
	for _, one := range series {
		rewrites = append(rewrites, plan(one.Key, nearby[one.Key], one.Samples, f.enoughSamples)...)
	}
	replaced, err := takeChunks(ctx, tx, site, rewrites)
	if err != nil {
		return err
	}
	var rows [][]any
	for _, r := range rewrites {
		id := point.ID{Site: site, Point: r.key}
		f.stored = f.stored[:0]
		for _, first := range r.replaces {
			if f.stored, err = f.codec.Decode(f.stored, replaced[chunkKey{r.key, first}]); err != nil {
				return corruptChunk(id, first, err)
			}
		}
		samples := r.samples
		if len(f.stored) > 0 {
			f.merged = overlay(f.merged[:0], f.stored, samples)
			samples = f.merged
		}
		// Equal parts leave no tiny chunk behind when a late sample overfills one.
		for parts := (len(samples) + f.chunkSamples - 1) / f.chunkSamples; parts > 0; parts-- {
			n := len(samples) / parts
			rows, samples = append(rows, f.chunkRow(id, samples[:n])), samples[n:]
		}
	}
	_, err = tx.CopyFrom(ctx, pgx.Identifier{"history_chunks"}, chunkColumns, pgx.CopyFromRows(rows))
	return err
}

// chunksNear returns for each point the chunks between its two times and the nearest on either side.
func chunksNear(ctx context.Context, tx pgx.Tx, site point.SiteKey, keys []int32, firsts, lasts []int64) (map[point.Key][]extent, error) {
	rows, _ := tx.Query(ctx, `
		SELECT new.point, c.first_at, c.last_at, c.count
		FROM unnest($2::integer[], $3::bigint[], $4::bigint[]) AS new (point, first_at, last_at), LATERAL (
			(SELECT first_at, last_at, count FROM history_chunks
			 WHERE site = $1 AND point = new.point AND first_at < new.first_at ORDER BY first_at DESC LIMIT 1)
			UNION ALL
			(SELECT first_at, last_at, count FROM history_chunks
			 WHERE site = $1 AND point = new.point AND first_at BETWEEN new.first_at AND new.last_at)
			UNION ALL
			(SELECT first_at, last_at, count FROM history_chunks
			 WHERE site = $1 AND point = new.point AND first_at > new.last_at ORDER BY first_at LIMIT 1)
		) c
		ORDER BY new.point, c.first_at`, site, keys, firsts, lasts)
	nearby := make(map[point.Key][]extent, len(keys))
	var key point.Key
	var e extent
	_, err := pgx.ForEachRow(rows, []any{&key, &e.first, &e.last, &e.count}, func() error {
		nearby[key] = append(nearby[key], e)
		return nil
	})
	return nearby, err
}

// chunkKey names a chunk within its site.
type chunkKey struct {
	point point.Key
	first point.Millis
}

// takeChunks deletes the chunks that the rewrites replace, and returns their data.
func takeChunks(ctx context.Context, tx pgx.Tx, site point.SiteKey, rewrites []rewrite) (map[chunkKey][]byte, error) {
	var keys []int32
	var firsts []int64
	for _, r := range rewrites {
		for _, first := range r.replaces {
			keys, firsts = append(keys, int32(r.key)), append(firsts, int64(first))
		}
	}
	taken := make(map[chunkKey][]byte, len(keys))
	if len(keys) == 0 {
		return taken, nil
	}
	// A plain join would leave the planner free to go through all chunks of the site.
	rows, _ := tx.Query(ctx, `
		DELETE FROM history_chunks WHERE ctid = ANY (ARRAY(
			SELECT (SELECT ctid FROM history_chunks WHERE site = $1 AND point = old.point AND first_at = old.first_at)
			FROM unnest($2::integer[], $3::bigint[]) AS old (point, first_at)))
		RETURNING point, first_at, data`, site, keys, firsts)
	var key chunkKey
	var data []byte
	_, err := pgx.ForEachRow(rows, []any{&key.point, &key.first, &data}, func() error {
		taken[key] = data
		return nil
	})
	return taken, err
}

var chunkColumns = []string{"site", "point", "first_at", "last_at", "min", "max", "mean", "good", "count", "last_sample", "data"}

func (f *folder) chunkRow(id point.ID, samples []point.Sample) []any {
	var stats statistics
	stats.addSamples(samples)
	lowest, highest, mean := stats.result()
	last := samples[len(samples)-1]
	f.encoded = f.codec.Append(f.encoded[:0], samples)
	return []any{
		int32(id.Site), int32(id.Point), int64(samples[0].Time), int64(last.Time),
		lowest, highest, mean, stats.good, len(samples), encodeLast(last), slices.Clone(f.encoded),
	}
}

// encodeLast returns a chunk's last_sample column. The time is in last_at.
func encodeLast(last point.Sample) []byte {
	last.Time = 0
	return batch.Append(nil, []point.Keyed{{Sample: last}})
}

func decodeLast(data []byte, at point.Millis) (point.Sample, error) {
	var one [1]point.Keyed
	samples, err := batch.Decode(one[:0], data)
	if err != nil {
		return point.Sample{}, err
	}
	if len(samples) != 1 {
		return point.Sample{}, fmt.Errorf("%w: it has %d last samples", chunk.ErrCorrupt, len(samples))
	}
	samples[0].Time = at
	return samples[0].Sample, nil
}

func corruptChunk(id point.ID, first point.Millis, cause error) error {
	return fmt.Errorf("%w: the chunk of site %d, point %d with first_at %d: %w", ErrCorrupt, id.Site, id.Point, first, cause)
}
