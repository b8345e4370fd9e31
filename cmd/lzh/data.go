package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/user"
	"path/filepath"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/audit"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/postgres"
	"github.com/lzh-scada/lzh/internal/record"
)

type dataFlag struct {
	Data string `help:"The data folder. Default: below /var/lib for root, else below ~/.local/share." placeholder:"DIR" type:"path"`
}

// folder returns the data folder, which is called name unless the flag says otherwise.
func (f dataFlag) folder(name string) (string, error) {
	if f.Data != "" {
		return f.Data, nil
	}
	if os.Geteuid() == 0 {
		return filepath.Join("/var/lib", name), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("%w; name the data folder with --data", err)
	}
	return filepath.Join(cmp.Or(os.Getenv("XDG_DATA_HOME"), filepath.Join(home, ".local", "share")), name), nil
}

// databaseFlags are shared by the commands that work on a centre's database.
type databaseFlags struct {
	dataFlag
	DatabaseURL string `help:"The centre's PostgreSQL, if it is not in the data folder." placeholder:"URL"`
}

// opener returns the address of the PostgreSQL in a folder, and what to call when done with it.
type opener func(ctx context.Context, dir string, log *slog.Logger) (url string, leave func() error, err error)

func (f databaseFlags) with(ctx context.Context, log *slog.Logger, open opener, work func(*pgxpool.Pool) error) (err error) {
	url := f.DatabaseURL
	if url == "" {
		dir, folderErr := f.folder("lzh")
		if folderErr != nil {
			return folderErr
		}
		var leave func() error
		if url, leave, err = open(ctx, filepath.Join(dir, postgres.FolderName), log); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, leave()) }()
	}
	pool, err := postgres.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer pool.Close()
	return work(pool)
}

// putOnRecord adds what a command has done to the audit trail, under the name of the system's user.
func putOnRecord(ctx context.Context, pool *pgxpool.Pool, action, detail string) error {
	entry := record.Audit{Time: point.At(time.Now()), Actor: auth.CommandLine, Action: action, Done: true, Detail: audit.Storable(detail)}
	if who, err := user.Current(); err == nil {
		entry.Actor += ": " + audit.Storable(who.Username)
	}
	return pgx.BeginFunc(ctx, pool, func(tx pgx.Tx) error { return audit.Append(ctx, tx, []record.Audit{entry}) })
}
