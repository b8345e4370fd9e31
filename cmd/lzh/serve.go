package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/server"
)

// serverFlags are shared by serve and demo.
type serverFlags struct {
	Data       string `help:"The data folder. Default: below /var/lib for root, else below ~/.local/share." placeholder:"DIR" type:"path"`
	Listen     string `help:"The address to listen on." default:"127.0.0.1:8080" placeholder:"ADDR"`
	AdminToken string `help:"An administrator's bearer token, of 24 characters or more. Prefer the variable, which other users cannot see." placeholder:"TOKEN"`
}

// config returns the server's configuration. Its data folder is called name unless the flag says otherwise.
func (f serverFlags) config(name string, log *slog.Logger) (server.Config, error) {
	config := server.Config{DataDir: f.Data, Listen: f.Listen, AdminToken: f.AdminToken, Log: log}
	switch {
	case f.Data != "":
	case os.Geteuid() == 0:
		config.DataDir = filepath.Join("/var/lib", name)
	default:
		home, err := os.UserHomeDir()
		if err != nil {
			return config, fmt.Errorf("%w; name the data folder with --data", err)
		}
		config.DataDir = filepath.Join(cmp.Or(os.Getenv("XDG_DATA_HOME"), filepath.Join(home, ".local", "share")), name)
	}
	return config, nil
}

type serveCommand struct {
	serverFlags
	DatabaseURL string `help:"A PostgreSQL to use. Without it, lzh runs its own in the data folder." placeholder:"URL"`
}

func (c *serveCommand) Run(ctx context.Context, log *slog.Logger) (err error) {
	config, err := c.config("lzh", log)
	if err != nil {
		return err
	}
	config.DatabaseURL = c.DatabaseURL
	s, err := server.Open(ctx, config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()

	asSystem := auth.With(ctx, auth.System)
	users, err := s.Centre.Users(asSystem)
	if err != nil {
		return err
	}
	login := ""
	if len(users) == 0 {
		if login, err = newLogin(asSystem, s, "admin"); err != nil {
			return err
		}
		login += "  This is the first user. Its password is shown only this once.\n"
	}
	fmt.Printf("lzh is running.\n  Address:  %s\n%s", s.URL(), login)
	return s.Serve(ctx)
}

// newLogin gives an administrator a new, random password, and returns the lines that tell it.
func newLogin(ctx context.Context, s *server.Server, name string) (string, error) {
	password := auth.NewPassword()
	err := s.Centre.SaveUser(ctx, auth.Principal{Name: name, Role: auth.Admin, Sites: []string{auth.AllSites}}, password)
	return fmt.Sprintf("  User:     %s\n  Password: %s\n", name, password), err
}
