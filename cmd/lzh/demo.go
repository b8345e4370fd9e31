package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/jackc/pgx/v5/pgxpool"
	"golang.org/x/sync/errgroup"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/demo"
	"github.com/lzh-scada/lzh/internal/server"
)

type demoCommand struct{ serverFlags }

func (c *demoCommand) Run(ctx context.Context, log *slog.Logger) (err error) {
	config, err := c.config("lzh-demo", log)
	if err != nil {
		return err
	}
	// The school outlives the centre, so that stopping the demo does not look like an outage.
	var plant errgroup.Group
	simulating, stopSimulating := context.WithCancel(context.WithoutCancel(ctx))
	defer func() {
		stopSimulating()
		err = errors.Join(err, plant.Wait())
	}()
	config.Prepare = func(ctx context.Context, pool *pgxpool.Pool) error {
		school, err := demo.Prepare(ctx, pool, config.DataDir, log)
		if err == nil {
			plant.Go(func() error { return school.Run(simulating) })
		}
		return err
	}
	s, err := server.Open(ctx, config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()

	login, err := newLogin(auth.With(ctx, auth.System), s, "demo")
	if err != nil {
		return err
	}
	fmt.Printf("The lzh demo is running. Its school and all its values are simulated.\n  Address:  %s\n%s  Data:     %s\n", s.URL(), login, config.DataDir)
	return s.Serve(ctx)
}
