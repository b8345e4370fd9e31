// Package backup copies a centre's database into one file while the centre runs, and back into an empty database.
//
// The file is a zip archive. manifest.json lists the tables, and tables/NAME holds each in the binary format of
// PostgreSQL's COPY. It has no SQL: a restore builds the schema of its time from lzh's own migrations.
package backup

import (
	"archive/zip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/klauspost/compress/flate"
)

const (
	formatVersion = 1
	manifestName  = "manifest.json"
	// versionTable is goose's. A restore gets its own by migrating.
	versionTable = "goose_db_version"
)

// Manifest says what a backup holds.
type Manifest struct {
	Format    int        `json:"format"`
	Schema    int64      `json:"schema"` // the number of the last migration
	Time      time.Time  `json:"time"`
	Tables    []Table    `json:"tables"` // each after those that it refers to
	Sequences []Sequence `json:"sequences"`
}

// Table is one table of a backup.
type Table struct {
	Name    string   `json:"name"`
	Columns []string `json:"columns"`
	Rows    int64    `json:"rows"`
}

// Sequence is the last number that a sequence has given out.
type Sequence struct {
	Name string `json:"name"`
	Last int64  `json:"last"`
}

// Rows returns the number of rows in all tables.
func (m Manifest) Rows() (rows int64) {
	for _, t := range m.Tables {
		rows += t.Rows
	}
	return rows
}

func (t Table) entry() string { return "tables/" + t.Name }

func (t Table) copy(direction string) string {
	columns := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		columns[i] = quote(column)
	}
	return fmt.Sprintf("COPY %s (%s) %s (FORMAT binary)", quote(t.Name), strings.Join(columns, ", "), direction)
}

func quote(name string) string { return pgx.Identifier{name}.Sanitize() }

// Write writes the database as it is at one moment.
func Write(ctx context.Context, pool *pgxpool.Pool, w io.Writer) (m Manifest, err error) {
	tables, err := listTables(ctx, pool)
	if err != nil {
		return m, err
	}
	archive := zip.NewWriter(w)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
	m = Manifest{Format: formatVersion, Tables: tables}
	create := func(name string) (io.Writer, error) {
		return archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: m.Time})
	}
	err = pgx.BeginTxFunc(ctx, pool, pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}, func(tx pgx.Tx) error {
		if err := m.takeSnapshot(ctx, tx); err != nil {
			return err
		}
		for i, t := range m.Tables {
			entry, err := create(t.entry())
			if err != nil {
				return err
			}
			tag, err := tx.Conn().PgConn().CopyTo(ctx, entry, t.copy("TO STDOUT"))
			if m.Tables[i].Rows = tag.RowsAffected(); err != nil {
				return fmt.Errorf("copy %s: %w", t.Name, err)
			}
		}
		return nil
	})
	if err != nil {
		return m, err
	}
	entry, err := create(manifestName)
	if err != nil {
		return m, err
	}
	if err := json.NewEncoder(entry).Encode(m); err != nil {
		return m, err
	}
	return m, archive.Close()
}

// takeSnapshot locks the tables against changes of their form, which a snapshot does not hide, and notes all that is
// not in them.
func (m *Manifest) takeSnapshot(ctx context.Context, tx pgx.Tx) error {
	names := []string{versionTable}
	for _, t := range m.Tables {
		names = append(names, quote(t.Name))
	}
	_, err := tx.Exec(ctx, `SET LOCAL statement_timeout = 0; LOCK `+strings.Join(names, ", ")+` IN ACCESS SHARE MODE`)
	if err != nil {
		return fmt.Errorf("this is no database of lzh's: %w", err)
	}
	now, err := listTables(ctx, tx)
	if err != nil {
		return err
	}
	if !slices.EqualFunc(now, m.Tables, func(a, b Table) bool { return a.Name == b.Name && slices.Equal(a.Columns, b.Columns) }) {
		return errors.New("the database is being migrated; try again")
	}
	if err := tx.QueryRow(ctx, `SELECT max(version_id), now() FROM `+versionTable).Scan(&m.Schema, &m.Time); err != nil {
		return err
	}
	rows, _ := tx.Query(ctx, `
		SELECT sequencename, coalesce(last_value, 0) FROM pg_sequences
		WHERE schemaname = current_schema() AND NOT starts_with(sequencename, $1) ORDER BY 1`, versionTable)
	m.Sequences, err = pgx.CollectRows(rows, pgx.RowToStructByPos[Sequence])
	return err
}

type querier interface {
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
}

// listTables returns the tables with the columns that are not computed, each after those that it refers to.
func listTables(ctx context.Context, db querier) (ordered []Table, err error) {
	type table struct {
		Name            string
		Columns, Refers []string
	}
	rows, _ := db.Query(ctx, `
		SELECT relname,
			ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum),
			ARRAY(SELECT other.relname::text FROM pg_constraint JOIN pg_class other ON other.oid = confrelid WHERE conrelid = c.oid AND confrelid <> c.oid)
		FROM pg_class c WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r' AND relname <> $1
			AND NOT starts_with(relname, 'cluster_') -- those tell only of servers that run
		ORDER BY relname`, versionTable)
	waiting, err := pgx.CollectRows(rows, pgx.RowToStructByPos[table])
	if err != nil {
		return nil, err
	}
	placed := map[string]bool{}
	for len(waiting) > 0 {
		i := slices.IndexFunc(waiting, func(t table) bool {
			return !slices.ContainsFunc(t.Refers, func(other string) bool { return !placed[other] })
		})
		if i < 0 {
			return nil, fmt.Errorf("the table %s refers to one that cannot be restored before it", waiting[0].Name)
		}
		ordered, placed[waiting[i].Name] = append(ordered, Table{Name: waiting[i].Name, Columns: waiting[i].Columns}), true
		waiting = slices.Delete(waiting, i, i+1)
	}
	return ordered, nil
}
