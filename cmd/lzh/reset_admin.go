package main

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/postgres"
)

type resetAdminCommand struct {
	databaseFlags
	Name string `arg:"" optional:"" default:"admin" help:"The user. Default: admin."`
}

func (c *resetAdminCommand) Run(ctx context.Context, log *slog.Logger) error {
	return c.with(ctx, log, postgres.Visit, func(pool *pgxpool.Pool) error {
		if err := postgres.CheckCurrent(ctx, pool); err != nil {
			return err
		}
		users, err := auth.NewStore(pool, "")
		if err != nil {
			return err
		}
		name, password := auth.UserName(c.Name), auth.NewPassword()
		if err := users.SaveUser(ctx, auth.Principal{Name: name, Role: auth.Admin, Sites: []string{auth.AllSites}}, password); err != nil {
			return err
		}
		if err := users.ResetSecondFactor(ctx, name); err != nil {
			return err
		}
		fmt.Printf("This user is an administrator of all sites, with no second factor.\n%s", loginLines(name, password))
		return putOnRecord(ctx, pool, "Reset an administrator", name)
	})
}
