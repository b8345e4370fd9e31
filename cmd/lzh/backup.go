package main

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/atomicfile"
	"github.com/lzh-scada/lzh/internal/audit"
	"github.com/lzh-scada/lzh/internal/backup"
	"github.com/lzh-scada/lzh/internal/postgres"
)

type backupCommand struct {
	databaseFlags
	To string `help:"The file to write. One that is there is replaced once the new one is whole." required:"" placeholder:"FILE" type:"path"`
}

func (c *backupCommand) Run(ctx context.Context, log *slog.Logger) error {
	if info, err := os.Stat(c.To); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("--to: %s is a folder, a device or a pipe; name a file", c.To)
	}
	return c.with(ctx, log, postgres.Visit, func(pool *pgxpool.Pool) error {
		var m backup.Manifest
		err := atomicfile.Write(c.To, func(w io.Writer) (err error) {
			m, err = backup.Write(ctx, pool, w)
			return err
		})
		if err != nil {
			return fmt.Errorf("back up to %s: %w", c.To, err)
		}
		fmt.Printf("%s has %d rows of %d tables, as of %s.\n", c.To, m.Rows(), len(m.Tables), m.Time.Format(time.RFC3339))
		if err := putOnRecord(ctx, pool, audit.BackUp, c.To); err != nil {
			log.Warn("the backup is whole, but not on the audit trail", "error", err) // as from a replica, or an older schema
		}
		return nil
	})
}

type restoreCommand struct {
	databaseFlags
	From string `help:"The backup." required:"" placeholder:"FILE" type:"existingfile"`
}

func (c *restoreCommand) Run(ctx context.Context, log *slog.Logger) error {
	file, err := os.Open(c.From)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	archive, err := backup.Open(file, info.Size())
	if err != nil {
		return fmt.Errorf("%s: %w", c.From, err)
	}
	return c.with(ctx, log, postgres.Occupy, func(pool *pgxpool.Pool) error {
		claim, err := postgres.NewClaim(ctx, pool)
		if err != nil {
			return err
		}
		defer claim.Close()
		if err := archive.Restore(ctx, pool); err != nil {
			return err
		}
		if archive.Foreign != nil {
			log.Warn("tables that are not lzh's stay in the backup", "tables", archive.Foreign)
		}
		made := archive.Time.Format(time.RFC3339)
		fmt.Printf("Restored %d rows of %d tables, as of %s.\n", archive.Rows(), len(archive.Tables), made)
		return putOnRecord(ctx, pool, "Restore a backup", c.From+", as of "+made)
	})
}
