package meterstore

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/history"
	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/point"
)

// Withdraw is the action of an entry that takes another back. It repeats that one's times and numbers.
const Withdraw meter.Action = "withdraw"

// Entry is a line of the audit trail. Once added, it cannot be changed or deleted.
type Entry struct {
	Number  int64
	ID      point.ID
	Address string
	meter.Correction
	OldSerial, NewSerial string
	Withdraws            int64 // the number of an entry, or 0
	Withdrawn            bool
	Reason, By           string
	At                   time.Time
}

// InForce reports whether the entry bears on its meter's figures and findings.
func (e Entry) InForce() bool { return e.Action != Withdraw && !e.Withdrawn }

const selectEntries = `
	SELECT id, c.site, c.point, address, action, first_at, last_at, previous, value, figure, verdict, old_serial, new_serial,
		coalesce(withdraws, 0), EXISTS (SELECT FROM meter_corrections w WHERE w.withdraws = c.id), reason, made_by, made_at
	FROM meter_corrections c JOIN points p ON p.site = c.site AND p.key = c.point `

func scanEntry(row pgx.CollectableRow) (e Entry, err error) {
	err = row.Scan(&e.Number, &e.ID.Site, &e.ID.Point, &e.Address, &e.Action, &e.First, &e.Last, &e.Previous, &e.Value, &e.Figure,
		&e.Verdict, &e.OldSerial, &e.NewSerial, &e.Withdraws, &e.Withdrawn, &e.Reason, &e.By, &e.At)
	return e, err
}

// addCorrections replaces each meter by a copy that has the corrections in force.
func addCorrections(ctx context.Context, tx pgx.Tx, meters []Meter) error {
	var ids []point.ID
	for _, m := range meters {
		for _, register := range m.Registers() {
			ids = append(ids, register.ID)
		}
	}
	sites, keys := columns(ids)
	rows, _ := tx.Query(ctx, selectEntries+`WHERE (c.site, c.point) IN (SELECT * FROM unnest($1::integer[], $2::integer[])) ORDER BY id`, sites, keys)
	entries, err := pgx.CollectRows(rows, scanEntry)
	corrections := inForce(entries)
	for i, m := range meters {
		meters[i].Meter = m.With(corrections)
	}
	return err
}

func inForce(entries []Entry) map[point.ID][]meter.Correction {
	corrections := map[point.ID][]meter.Correction{}
	for _, e := range entries {
		if e.InForce() {
			corrections[e.ID] = append(corrections[e.ID], e.Correction)
		}
	}
	return corrections
}

// Correct adds the entry that write makes, given the register with its corrections and its entries so
// far. If another is added meanwhile, it fails with a conflict, since write has not seen that one.
func (s *Store) Correct(ctx context.Context, register *meter.Meter, write func(*meter.Meter, []Entry) (Entry, error)) (Entry, error) {
	id := register.ID
	rows, _ := s.pool.Query(ctx, selectEntries+`WHERE c.site = $1 AND c.point = $2 ORDER BY id`, id.Site, id.Point)
	entries, err := pgx.CollectRows(rows, scanEntry)
	if err != nil {
		return Entry{}, err
	}
	e, err := write(register.With(inForce(entries)), entries)
	if err != nil {
		return Entry{}, err
	}
	var follows int64
	if e.ID = id; len(entries) > 0 {
		follows = entries[len(entries)-1].Number
	}
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		err := tx.QueryRow(ctx, `
			INSERT INTO meter_corrections (site, point, follows, action, withdraws, verdict, first_at, last_at, previous, value, figure,
				old_serial, new_serial, reason, made_by)
			VALUES ($1, $2, $3, $4, nullif($5::bigint, 0), $6, $7, $8, $9, $10, $11, $12, $13, $14, $15) RETURNING id, made_at`,
			id.Site, id.Point, follows, e.Action, e.Withdraws, e.Verdict, e.First, e.Last, e.Previous, e.Value, e.Figure,
			e.OldSerial, e.NewSerial, e.Reason, e.By).Scan(&e.Number, &e.At)
		if err != nil {
			return err
		}
		return history.Touch(ctx, tx, id)
	})
	const uniqueViolation = "23505"
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.Code == uniqueViolation {
		err = fault.New(fault.Conflict, "somebody else has just corrected this meter; look at it again")
	}
	return e, err
}

// Entries returns the newest entries, or with a number other than 0 the newest before that one.
func (s *Store) Entries(ctx context.Context, filter Filter, before int64, limit int) ([]Entry, error) {
	rows, _ := s.pool.Query(ctx, selectEntries+`
		WHERE c.site = ANY ($1) AND $2 IN ('', address) AND ($3::bigint = 0 OR id < $3) ORDER BY id DESC LIMIT $4`,
		filter.Sites, filter.Address, before, limit)
	return pgx.CollectRows(rows, scanEntry)
}
