package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/server"
	"github.com/lzh-scada/lzh/internal/sso"
)

// serverFlags are shared by serve and demo.
type serverFlags struct {
	dataFlag
	Listen     string `help:"The address to listen on." default:"127.0.0.1:8080" placeholder:"ADDR"`
	AdminToken string `help:"An administrator's bearer token, of 24 characters or more. Prefer the variable, which other users cannot see." placeholder:"TOKEN"`
}

// config returns the server's configuration. Its data folder is called name unless the flag says otherwise.
func (f serverFlags) config(name string, log *slog.Logger) (server.Config, error) {
	dir, err := f.folder(name)
	return server.Config{DataDir: dir, Listen: f.Listen, AdminToken: f.AdminToken, Log: log}, err
}

type serveCommand struct {
	serverFlags
	DatabaseURL string `help:"A PostgreSQL to use. Without it, lzh runs its own in the data folder." placeholder:"URL"`
	Cluster     bool   `help:"Share the sites with other servers on that PostgreSQL, and take theirs over when they fail."`

	TLSCert        string         `name:"tls-cert" help:"The certificate chain, in PEM, which turns TLS on. A renewed one is taken up at once." placeholder:"FILE" type:"path" and:"tls"`
	TLSKey         string         `name:"tls-key" help:"The certificate's key, in PEM." placeholder:"FILE" type:"path" and:"tls"`
	TrustedProxies []netip.Prefix `help:"The networks, such as 192.0.2.7/32, whose X-Forwarded-For is believed." placeholder:"NET"`

	OIDC providerFlags `embed:"" prefix:"oidc-" group:"OpenID Connect"`
}

// providerFlags is an sso.Config.
type providerFlags struct {
	Issuer       string      `help:"The identity provider." placeholder:"URL"`
	ClientID     string      `help:"lzh's id there. Its redirect address is /login/return." placeholder:"ID"`
	ClientSecret string      `help:"lzh's secret there. Prefer the variable." placeholder:"SECRET"`
	Scopes       []string    `help:"What is asked for besides openid." default:"profile,email" placeholder:"SCOPE"`
	GroupsClaim  string      `help:"The claim that lists a user's groups." default:"groups" placeholder:"NAME"`
	Groups       []sso.Group `help:"What each group may do, parted by semicolons." sep:";" placeholder:"GROUP=ROLE:SITE,SITE"`
}

func (c *serveCommand) Run(ctx context.Context, log *slog.Logger) (err error) {
	config, err := c.config("lzh", log)
	if err != nil {
		return err
	}
	config.DatabaseURL, config.Cluster = c.DatabaseURL, c.Cluster
	config.CertificateFile, config.KeyFile, config.TrustedProxies = c.TLSCert, c.TLSKey, c.TrustedProxies
	if c.OIDC.Issuer != "" || c.OIDC.ClientID != "" {
		if config.Provider, err = sso.New(sso.Config(c.OIDC)); err != nil {
			return err
		}
	}
	go limitGarbage(ctx)
	s, err := server.Open(ctx, config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()

	password, err := s.Centre.AddFirstUser(auth.With(ctx, auth.System), "admin")
	if err != nil {
		return err
	}
	login := ""
	if password != "" {
		login = loginLines("admin", password) + "  This is the first user. Its password is shown only this once.\n"
	}
	fmt.Printf("lzh is running.\n  Address:  %s\n%s", s.URL(), login)
	go collectEarly(ctx) // only now, since it would slow the start
	return s.Serve(ctx)
}

func loginLines(name, password string) string {
	return fmt.Sprintf("  User:     %s\n  Password: %s\n", name, password)
}
