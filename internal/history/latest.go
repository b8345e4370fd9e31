package history

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/lzh-scada/lzh/internal/history/chunk"
	"github.com/lzh-scada/lzh/internal/point"
)

// newestChunks steps down the index from point to point, so its cost does not grow with the history.
// It returns a chunk's last sample, or all its data if that sample is too new.
const newestChunks = `
	WITH RECURSIVE newest (point, first_at, last_at, content) AS (
		SELECT 2147483648, 0::bigint, 0::bigint, NULL::bytea
		UNION ALL
		SELECT c.* FROM newest, LATERAL (
			SELECT point::bigint, first_at, last_at, CASE WHEN last_at <= $2 THEN last_sample ELSE data END
			FROM history_chunks h WHERE site = $1 AND h.point < newest.point AND first_at <= $2
			ORDER BY h.point DESC, first_at DESC LIMIT 1
		) c
	)
	SELECT * FROM newest WHERE content IS NOT NULL`

// Latest returns the newest sample up to and including a time for each of a site's points that has one.
func (s *Store) Latest(ctx context.Context, site point.SiteKey, notAfter point.Millis) (map[point.Key]point.Sample, error) {
	l := latest{site: site, notAfter: notAfter, samples: map[point.Key]point.Sample{}}
	err := s.snapshot(ctx, func(queries *pgx.Batch) {
		queries.Queue(newestChunks, site, notAfter).Query(l.readChunks)
		queries.Queue(`SELECT id, batch FROM history_journal WHERE site = $1 AND first_at <= $2 ORDER BY block, id`, site, notAfter).
			Query(l.readJournal)
	})
	if err != nil {
		return nil, fmt.Errorf("read the latest values: %w", err)
	}
	return l.samples, nil
}

type latest struct {
	site     point.SiteKey
	notAfter point.Millis
	samples  map[point.Key]point.Sample
}

func (l *latest) readChunks(rows pgx.Rows) error {
	var (
		key     point.Key
		c       span
		content pgtype.DriverBytes
		codec   chunk.Codec
		stored  []point.Sample
	)
	_, err := pgx.ForEachRow(rows, []any{&key, &c.first, &c.last, &content}, func() (err error) {
		if c.last <= l.notAfter {
			l.samples[key], err = decodeLast(content, c.last)
		} else if stored, err = codec.Decode(stored[:0], content); err == nil {
			if upTo, _ := cutAfter(stored, l.notAfter); len(upTo) > 0 {
				l.samples[key] = upTo[len(upTo)-1]
			}
		}
		if err != nil {
			return corruptChunk(point.ID{Site: l.site, Point: key}, c.first, err)
		}
		return nil
	})
	return err
}

// readJournal takes rows in the order of block and id. It gathers a block's newest samples in an
// array, to spare each value a look into the map.
func (l *latest) readJournal(rows pgx.Rows) error {
	var (
		number int32
		newest [keysPerBlock]point.Keyed
		found  [keysPerBlock]bool
	)
	finishBlock := func() {
		for i, s := range &newest {
			if old, ok := l.samples[s.Key]; found[i] && (!ok || s.Time >= old.Time) {
				l.samples[s.Key] = s.Sample
			}
		}
		clear(found[:])
	}
	err := scanJournal(rows, func(row []point.Keyed) {
		for _, s := range row {
			if blockNumber(s.Key) != number {
				finishBlock()
				number = blockNumber(s.Key)
			}
			if i := s.Key % keysPerBlock; s.Time <= l.notAfter && (!found[i] || s.Time >= newest[i].Time) {
				newest[i], found[i] = s, true
			}
		}
	})
	finishBlock()
	return err
}
