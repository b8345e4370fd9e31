package meterstore

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/point"
)

// refreshFindings replaces a meter's findings from a time on.
func (s *Store) refreshFindings(ctx context.Context, tx pgx.Tx, m Meter, from point.Millis) error {
	_, err := tx.Exec(ctx, `DELETE FROM meter_findings WHERE site = $1 AND point = $2 AND first_at >= $3`, m.ID.Site, m.ID.Point, from)
	if err != nil || m.Virtual() {
		return err
	}
	findings, err := meter.Review(ctx, s.history, m.ID, m.Settings, from, never)
	if err != nil {
		return err
	}
	findings = slices.DeleteFunc(findings, func(f meter.Finding) bool { return !f.Verdict.NeedsReview() || m.Confirmed(f) })
	findings = slices.CompactFunc(findings, func(a, b meter.Finding) bool { return a.First == b.First && a.Verdict == b.Verdict })
	if len(findings) == 0 {
		return nil
	}
	_, err = tx.CopyFrom(ctx, pgx.Identifier{"meter_findings"},
		[]string{"site", "point", "first_at", "last_at", "previous_at", "previous", "value", "booked", "verdict"},
		pgx.CopyFromSlice(len(findings), func(i int) ([]any, error) {
			f := findings[i]
			return []any{m.ID.Site, m.ID.Point, f.First, f.Last, f.PreviousAt, f.Previous, f.Value, f.Booked, f.Verdict}, nil
		}))
	return err
}

// Finding is a finding that waits for a person.
type Finding struct {
	ID      point.ID
	Address string
	meter.Finding
}

// Filter selects the meters of some sites.
type Filter struct {
	Sites   []point.SiteKey
	Address string // "": all
}

// Findings returns the newest findings, or those that follow a given one. Of that one, only the meter's
// ID, the first time and the verdict count.
func (s *Store) Findings(ctx context.Context, filter Filter, after *Finding, limit int) ([]Finding, error) {
	if after == nil {
		after = &Finding{Finding: meter.Finding{First: never}}
	}
	rows, _ := s.pool.Query(ctx, `
		SELECT f.site, f.point, address, verdict, first_at, last_at, previous_at, previous, value, booked
		FROM meter_findings f JOIN meters USING (site, point) JOIN points p ON p.site = f.site AND p.key = f.point
		WHERE f.site = ANY ($1) AND $2 IN ('', address) AND fingerprint IS NOT NULL AND (first_at, f.site, f.point, verdict) < ($3, $4, $5, $6)
		ORDER BY first_at DESC, f.site DESC, f.point DESC, verdict DESC LIMIT $7`,
		filter.Sites, filter.Address, after.First, after.ID.Site, after.ID.Point, after.Verdict, limit)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (f Finding, err error) {
		err = row.Scan(&f.ID.Site, &f.ID.Point, &f.Address, &f.Verdict, &f.First, &f.Last, &f.PreviousAt, &f.Previous, &f.Value, &f.Booked)
		return f, err
	})
}
