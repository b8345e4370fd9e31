package backup

import (
	"archive/zip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/postgres"
)

const maxManifest = 1 << 20

// Archive is a backup that has been opened.
type Archive struct {
	Manifest
	// Foreign names the tables that Restore has left out: others have added them to the database, so no migration makes them.
	Foreign []string
	files   *zip.Reader
}

// Open reads a backup's manifest.
func Open(r io.ReaderAt, size int64) (*Archive, error) {
	a := &Archive{}
	var manifest io.ReadCloser
	var err error
	if a.files, err = zip.NewReader(r, size); err == nil {
		manifest, err = a.files.Open(manifestName)
	}
	var text []byte
	if err == nil {
		defer manifest.Close()
		text, err = io.ReadAll(io.LimitReader(manifest, maxManifest))
	}
	if err == nil {
		err = json.Unmarshal(text, &a.Manifest)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("this is no backup of lzh's, or it is cut short: %w", err)
	case a.Format < 1 || a.Schema < 1:
		return nil, errors.New("this is no backup of lzh's: its manifest has no versions")
	case a.Format > formatVersion || a.Schema > postgres.SchemaVersion():
		return nil, errors.New("a newer lzh has made this backup; restore it with that one")
	}
	return a, nil
}

// Restore fills a database that lzh has not used yet, and migrates it. After a failure it can be tried again.
func (a *Archive) Restore(ctx context.Context, pool *pgxpool.Pool) error {
	if err := checkUnused(ctx, pool); err != nil {
		return err
	}
	if err := postgres.MigrateTo(ctx, pool, a.Schema); err != nil {
		return fmt.Errorf("%w; restore into an empty data folder or database", err)
	}
	err := pgx.BeginFunc(ctx, pool, func(tx pgx.Tx) error {
		tables, err := listTables(ctx, tx)
		if err != nil {
			return err
		}
		if err := a.fill(ctx, tx, tables); err != nil {
			return err
		}
		return leapAll(ctx, tx, a.Sequences)
	})
	if err != nil {
		return err
	}
	if err := postgres.Migrate(ctx, pool); err != nil {
		return err
	}
	return pgx.BeginFunc(ctx, pool, func(tx pgx.Tx) error {
		if err := leapAll(ctx, tx, a.newerSequences()); err != nil {
			return err
		}
		_, err := tx.Exec(ctx, `ANALYZE`)
		return err
	})
}

func checkUnused(ctx context.Context, pool *pgxpool.Pool) error {
	tables, err := listTables(ctx, pool)
	for _, t := range tables {
		if !slices.Contains([]string{"sites", "users", "tokens", "audit_trail"}, t.Name) {
			continue
		}
		used, err := hasRows(ctx, pool, t)
		if used {
			return errors.New("the database is in use, and a restore never overwrites; give it an empty data folder or database")
		} else if err != nil {
			return err
		}
	}
	return err
}

func hasRows(ctx context.Context, db querier, t Table) (bool, error) {
	rows, _ := db.Query(ctx, `SELECT EXISTS (SELECT FROM `+quote(t.Name)+`)`)
	return pgx.CollectOneRow(rows, pgx.RowTo[bool])
}

// fill replaces the rows that the migrations have put into the tables.
func (a *Archive) fill(ctx context.Context, tx pgx.Tx, tables []Table) error {
	if _, err := tx.Exec(ctx, `SET LOCAL statement_timeout = 0`); err != nil {
		return err
	}
	for _, t := range slices.Backward(tables) {
		seeded, err := hasRows(ctx, tx, t)
		if seeded {
			_, err = tx.Exec(ctx, `DELETE FROM `+quote(t.Name))
		}
		if err != nil {
			return err
		}
	}
	for _, saved := range a.Tables {
		if !slices.ContainsFunc(tables, func(t Table) bool { return t.Name == saved.Name }) {
			a.Foreign = append(a.Foreign, saved.Name)
		}
	}
	for _, t := range tables {
		i := slices.IndexFunc(a.Tables, func(saved Table) bool { return saved.Name == t.Name })
		if i < 0 {
			return fmt.Errorf("the backup lacks the table %s", t.Name)
		}
		if err := a.load(ctx, tx, a.Tables[i]); err != nil {
			return fmt.Errorf("the backup's table %s cannot be restored: %w", t.Name, err)
		}
	}
	return nil
}

func (a *Archive) load(ctx context.Context, tx pgx.Tx, t Table) error {
	entry, err := a.files.Open(t.entry())
	if err != nil {
		return err
	}
	defer entry.Close()
	// The server may end a copy at the last row, which is before the reader gets to the checksum.
	if _, err := io.Copy(io.Discard, entry); err != nil {
		return fmt.Errorf("the file is damaged: %w", err)
	}
	again, err := a.files.Open(t.entry())
	if err != nil {
		return err
	}
	defer again.Close()
	tag, err := tx.Conn().PgConn().CopyFrom(ctx, again, t.copy("FROM STDIN"))
	if err == nil && tag.RowsAffected() != t.Rows {
		err = fmt.Errorf("it has %d rows instead of %d", tag.RowsAffected(), t.Rows)
	}
	return err
}
