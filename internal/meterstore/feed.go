package meterstore

import (
	"context"
	"math"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/point"
)

// Change is a meter's day as it has been since it last changed.
type Change struct {
	Number        int64 // changes become visible in the order of their numbers
	Site          point.SiteKey
	Address, Unit string
	Day           meter.Interval
	At            time.Time
}

// Changes returns the first days of the sites' meters that have changed after a number.
func (s *Store) Changes(ctx context.Context, sites []point.SiteKey, after int64, limit int) ([]Change, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT change, d.site, address, unit, starts, ends, value, quality, changed_at
		FROM (SELECT * FROM meter_days WHERE change > $2 AND site = ANY ($1) ORDER BY change LIMIT $3) d
		JOIN meters USING (site, point) JOIN points p ON p.site = d.site AND p.key = d.point
		ORDER BY change`, sites, after, limit)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (c Change, err error) {
		var value *float64
		var quality int
		err = row.Scan(&c.Number, &c.Site, &c.Address, &c.Unit, &c.Day.From, &c.Day.To, &value, &quality, &c.At)
		if c.Day.Value, c.Day.Quality = math.NaN(), qualities[quality]; value != nil {
			c.Day.Value = *value
		}
		return c, err
	})
}

// LastChange returns the number of the latest change, or 0.
func (s *Store) LastChange(ctx context.Context) (number int64, err error) {
	err = s.pool.QueryRow(ctx, `SELECT coalesce(max(change), 0) FROM meter_days`).Scan(&number)
	return number, err
}
