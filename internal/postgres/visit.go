package postgres

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/jackc/pgx/v5"
)

// Visit returns the address of the embedded server in dir, for a command beside the centre. If no centre runs it,
// it runs until leave is called.
func Visit(ctx context.Context, dir string, log *slog.Logger) (url string, leave func() error, err error) {
	f := &folder{}
	if f.path, err = filepath.Abs(dir); err != nil {
		return "", nil, err
	}
	if _, err := os.Stat(f.join(clusterName)); err != nil {
		return "", nil, fmt.Errorf("no database of lzh's can be read in %s; name the data folder with --data, or a server with --database-url: %w", dir, err)
	}
	if f.handle, err = os.Open(f.path); err != nil {
		return "", nil, err
	}
	url = socketURL(f.socketDir(), database)
	if conn, err := pgx.Connect(ctx, url); err == nil {
		return url, f.close, conn.Close(ctx)
	}
	if err := f.close(); err != nil {
		return "", nil, err
	}
	return Occupy(ctx, dir, log)
}

// Occupy runs the embedded server in dir until leave is called. Unlike Visit it makes one where there is none, and
// refuses one that a centre runs.
func Occupy(ctx context.Context, dir string, log *slog.Logger) (url string, leave func() error, err error) {
	own, err := StartEmbedded(ctx, dir, log)
	if err != nil {
		return "", nil, err
	}
	return own.URL(), own.Stop, nil
}
