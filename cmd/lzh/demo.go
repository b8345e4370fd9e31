package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"

	"github.com/jackc/pgx/v5/pgxpool"
	"golang.org/x/sync/errgroup"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/demo"
	"github.com/lzh-scada/lzh/internal/node"
	"github.com/lzh-scada/lzh/internal/server"
	"github.com/lzh-scada/lzh/internal/sim/city"
	"github.com/lzh-scada/lzh/internal/version"
)

type demoCommand struct{ serverFlags }

func (c *demoCommand) Run(ctx context.Context, log *slog.Logger) (err error) {
	config, err := c.config("lzh-demo", log)
	if err != nil {
		return err
	}
	// The city outlives the centre, so that stopping the demo does not look like an outage.
	var plant errgroup.Group
	simulating, stopSimulating := context.WithCancel(context.WithoutCancel(ctx))
	defer func() {
		stopSimulating()
		err = errors.Join(err, plant.Wait())
	}()
	config.Prepare = func(ctx context.Context, pool *pgxpool.Pool) error {
		buildings, err := demo.Prepare(ctx, pool, config.DataDir, log, city.IDs()...)
		if err == nil {
			plant.Go(func() error { return buildings.Run(simulating, 0) })
		}
		return err
	}
	s, err := server.Open(ctx, config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()

	stopNode, err := demo.StartNode(ctx, s.Centre, s.URL(), node.Config{DataDir: filepath.Join(config.DataDir, "demo-node"), Version: version.Get(), Log: log})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, stopNode()) }()

	user, password := auth.Principal{Name: "demo", Role: auth.Admin, Sites: []string{auth.AllSites}}, auth.NewPassword()
	if err := s.Centre.SaveUser(auth.With(ctx, auth.System), user, password); err != nil {
		return err
	}
	login := loginLines(user.Name, password)
	fmt.Printf("The lzh demo is running. Its buildings and all their values are simulated.\n  Address:  %s\n%s  Data:     %s\n", s.URL(), login, config.DataDir)
	return s.Serve(ctx)
}
