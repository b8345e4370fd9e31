package cluster

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/driver"
)

// Files is the driver.Keeper of a cluster: it keeps in the database what would be files below Root.
type Files struct {
	Pool *pgxpool.Pool
	Root string
}

// Read returns a file. One that the database lacks is moved there from the disk, where it lies from before the cluster.
func (f Files) Read(path string) (content []byte, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), termLength)
	defer cancel()
	err = f.Pool.QueryRow(ctx, `SELECT content FROM protocol_files WHERE path = $1`, f.name(path)).Scan(&content)
	if !errors.Is(err, pgx.ErrNoRows) {
		return content, err
	}
	if content, err = os.ReadFile(path); err != nil {
		return nil, err
	}
	return content, f.Write(path, content)
}

// Write replaces a file. A copy on the disk goes, or it would pass for the latest once another server has taken the
// files out of the database.
func (f Files) Write(path string, content []byte) error {
	ctx, cancel := context.WithTimeout(context.Background(), termLength)
	defer cancel()
	_, err := f.Pool.Exec(ctx, `INSERT INTO protocol_files VALUES ($1, $2) ON CONFLICT (path) DO UPDATE SET content = $2`, f.name(path), content)
	if err != nil {
		return err
	}
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func (f Files) name(path string) string {
	name, _ := filepath.Rel(f.Root, path) // it lies below
	return name
}

// MoveToDisk hands the files to a server that runs without a cluster.
func (f Files) MoveToDisk(ctx context.Context) error {
	return pgx.BeginFunc(ctx, f.Pool, func(tx pgx.Tx) error {
		var name string
		var content []byte
		rows, _ := tx.Query(ctx, `DELETE FROM protocol_files RETURNING path, content`)
		_, err := pgx.ForEachRow(rows, []any{&name, &content}, func() error {
			if !filepath.IsLocal(name) {
				return &fs.PathError{Op: "write", Path: name, Err: fs.ErrInvalid}
			}
			return driver.Disk{}.Write(filepath.Join(f.Root, name), content)
		})
		return err
	})
}
