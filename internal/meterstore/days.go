package meterstore

import (
	"context"
	"encoding/binary"
	"hash/fnv"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
)

// daysAtOnce bounds the quarter hours in memory.
const daysAtOnce = 400

// refreshDays writes those of a meter's days from a time on that have changed. Its readings lie between
// first and last.
func (s *Store) refreshDays(ctx context.Context, tx pgx.Tx, m Meter, from, first, last point.Millis) error {
	const margin = 26 * hour // reaches the midnight beyond a reading
	since := dateOf(max(from, storedFrom-margin), m.Zone)
	unseen, err := loadDigests(ctx, tx, m.ID, since)
	if err != nil {
		return err
	}
	edges, err := midnights(max(from, first)-margin, last+margin, m.Zone)
	if err != nil {
		return err
	}
	edges = slices.DeleteFunc(edges, func(t point.Millis) bool { return dateOf(t, m.Zone).Before(since) })
	for ; len(edges) > 1; edges = edges[min(daysAtOnce, len(edges)-1):] {
		days, digests, err := s.workOut(ctx, m, edges[:min(daysAtOnce+1, len(edges))])
		if err != nil {
			return err
		}
		var changed dayColumns
		for i, day := range days {
			if day.Quality == meter.Missing {
				continue
			}
			date := dateOf(day.From, m.Zone)
			if unseen[date] != digests[i] {
				changed.add(date, day, digests[i])
			}
			delete(unseen, date)
		}
		if err := changed.write(ctx, tx, m.ID); err != nil {
			return err
		}
	}
	if len(unseen) == 0 {
		return nil
	}
	_, err = tx.Exec(ctx, `
		UPDATE meter_days SET value = NULL, quality = $4, digest = 0, change = DEFAULT, changed_at = DEFAULT
		WHERE site = $1 AND point = $2 AND day = ANY ($3)`,
		m.ID.Site, m.ID.Point, slices.Collect(maps.Keys(unseen)), slices.Index(qualities, meter.Missing))
	return err
}

// loadDigests returns the digests of a meter's days that are not missing, from a date on.
func loadDigests(ctx context.Context, tx pgx.Tx, id point.ID, since time.Time) (map[time.Time]int64, error) {
	rows, _ := tx.Query(ctx, `SELECT day, digest FROM meter_days WHERE site = $1 AND point = $2 AND day >= $3 AND value IS NOT NULL`, id.Site, id.Point, since)
	digests := map[time.Time]int64{}
	var date time.Time
	var digest int64
	_, err := pgx.ForEachRow(rows, []any{&date, &digest}, func() error {
		digests[date.UTC()] = digest
		return nil
	})
	return digests, err
}

// workOut returns the days between midnights, and a digest of each. It covers the day's quarter hours,
// since a late reading may move consumption within a day and leave its sum as it was.
func (s *Store) workOut(ctx context.Context, m Meter, edges []point.Millis) ([]meter.Interval, []int64, error) {
	days, err := m.Consume(ctx, s.history, edges)
	if err != nil {
		return nil, nil, err
	}
	if edges, err = period.Edges(edges[0].Time(), edges[len(edges)-1].Time(), period.QuarterHour, m.Zone); err != nil {
		return nil, nil, err
	}
	quarters, err := m.Consume(ctx, s.history, edges)
	if err != nil {
		return nil, nil, err
	}
	digests := make([]int64, len(days))
	var text []byte
	for i, day := range days {
		text = appendInterval(append(text[:0], m.Unit...), day)
		for ; len(quarters) > 0 && quarters[0].From < day.To; quarters = quarters[1:] {
			text = appendInterval(text, quarters[0])
		}
		hash := fnv.New64a()
		hash.Write(text)
		digests[i] = int64(hash.Sum64() | 1) // never that of a missing day
	}
	return days, digests, nil
}

func appendInterval(text []byte, in meter.Interval) []byte {
	text = binary.LittleEndian.AppendUint64(text, uint64(in.From))
	text = binary.LittleEndian.AppendUint64(text, math.Float64bits(in.Value))
	return append(text, in.Quality[0], in.Quality[1], byte(in.Marks))
}

// dayColumns are rows of meter_days.
type dayColumns struct {
	storedDays
	dates   []time.Time
	digests []int64
}

func (c *dayColumns) add(date time.Time, day meter.Interval, digest int64) {
	c.dates, c.digests, c.values = append(c.dates, date), append(c.digests, digest), append(c.values, day.Value)
	c.starts, c.ends = append(c.starts, int64(day.From)), append(c.ends, int64(day.To))
	c.quality, c.marks = append(c.quality, int16(slices.Index(qualities, day.Quality))), append(c.marks, int16(day.Marks))
}

func (c *dayColumns) write(ctx context.Context, tx pgx.Tx, id point.ID) error {
	if len(c.dates) == 0 {
		return nil
	}
	_, err := tx.Exec(ctx, `
		INSERT INTO meter_days (site, point, day, starts, ends, value, quality, marks, digest)
		SELECT $1, $2, * FROM unnest($3::date[], $4::bigint[], $5::bigint[], $6::float8[], $7::smallint[], $8::smallint[], $9::bigint[])
		ON CONFLICT (site, point, day) DO UPDATE SET (starts, ends, value, quality, marks, digest, change, changed_at) = (
			excluded.starts, excluded.ends, excluded.value, excluded.quality, excluded.marks, excluded.digest, excluded.change, excluded.changed_at)`,
		id.Site, id.Point, c.dates, c.starts, c.ends, c.values, c.quality, c.marks, c.digests)
	return err
}
