package backup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
)

// leap says how a sequence goes on after a restore. Numbers that were given out after the backup live on in spools,
// nodes, mails and the cursors of outside programs. So that none of them comes to mean something else, all new ones
// start far behind them.
type leap struct {
	by            int64
	table, column string // that hold its numbers, unless the schema tells
}

const usualLeap = 100_000

var leaps = map[string]leap{
	"point_key_floor": {200_000, "points", "key"}, // twice the points that a site can have
	"meter_changes":   {by: 1 << 40},              // it draws a number at each refresh of each meter
}

// newerSequences returns those of leaps that the backup's schema did not have yet.
func (m Manifest) newerSequences() (newer []Sequence) {
	for name := range leaps {
		if !slices.ContainsFunc(m.Sequences, func(s Sequence) bool { return s.Name == name }) {
			newer = append(newer, Sequence{Name: name})
		}
	}
	return newer
}

// leapAll moves sequences past their last numbers and past those in their columns. The latter count where lzh's role
// could not read a sequence, as after the audit trail has been given to another.
func leapAll(ctx context.Context, tx pgx.Tx, sequences []Sequence) error {
	for _, s := range sequences {
		l, highest := leaps[s.Name], "0"
		err := tx.QueryRow(ctx, `
			SELECT relname, attname FROM pg_depend JOIN pg_class ON oid = refobjid JOIN pg_attribute ON attrelid = refobjid AND attnum = refobjsubid
			WHERE classid = 'pg_class'::regclass AND objid = to_regclass($1) AND deptype IN ('a', 'i')`, quote(s.Name)).Scan(&l.table, &l.column)
		if err != nil && !errors.Is(err, pgx.ErrNoRows) {
			return err
		}
		if l.table != "" {
			highest = "(SELECT max(" + quote(l.column) + ") FROM " + quote(l.table) + ")"
		}
		_, err = tx.Exec(ctx, `SELECT setval(to_regclass($1), greatest($2::bigint, `+highest+`) + $3)`, quote(s.Name), s.Last, cmp.Or(l.by, usualLeap))
		if err != nil {
			return fmt.Errorf("move the sequence %s: %w", s.Name, err)
		}
	}
	return nil
}
