// Command lzh is the Leitzentrale Haustechnik: a control centre for a city's buildings.
package main

import (
	"context"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/lzh-scada/lzh/internal/version"
)

type commandLine struct {
	Demo     demoCommand     `cmd:"" help:"Run the centre with a simulated city."`
	Serve    serveCommand    `cmd:"" help:"Run the centre."`
	Node     nodeCommand     `cmd:"" help:"Run one site in its building, with no database."`
	Check    checkCommand    `cmd:"" help:"Check a site document or a point list, offline."`
	Simulate simulateCommand `cmd:"" help:"Run a site's programs in virtual time, and print what they would switch."`

	Backup     backupCommand     `cmd:"" help:"Copy the centre's database into a file. The centre may be running."`
	Restore    restoreCommand    `cmd:"" help:"Fill an empty data folder or database from a backup."`
	ResetAdmin resetAdminCommand `cmd:"" help:"Make a user an administrator, with a new password. The centre may be running."`

	LogLevel slog.Level       `help:"The least level that is logged: debug, info, warn or error." default:"info"`
	Version  kong.VersionFlag `help:"Print the version." env:"-"`
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	var line commandLine
	command := kong.Parse(&line,
		kong.Name("lzh"),
		kong.Description("A control centre for a city's buildings."),
		kong.DefaultEnvars("LZH"),
		kong.Vars{"version": version.Get()},
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.ShortUsageOnError(),
	)
	log := slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: line.LogLevel}))
	command.FatalIfErrorf(command.Run(log))
}
