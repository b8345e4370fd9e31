package main

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"runtime/debug"

	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/node"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/version"
)

// nodeGCPercent trades a little time for memory, of which a node has less.
const nodeGCPercent = 25

type nodeCommand struct {
	Data     string `help:"The data folder." placeholder:"DIR" type:"path" required:""`
	Centre   string `help:"The centre's address, with https unless it is on loopback." placeholder:"URL"`
	Site     string `help:"The id of the site to run." placeholder:"ID"`
	Token    string `help:"The site's token of the role node. Prefer the variable, which other users cannot see." placeholder:"TOKEN"`
	CA       string `help:"Certificates in PEM form, trusted for the centre in place of the system's." placeholder:"FILE" type:"existingfile"`
	Document string `help:"A site document to run in place of a centre's, for a node that is reached through its gateways alone." placeholder:"FILE" type:"existingfile"`
}

func (c *nodeCommand) Run(ctx context.Context, log *slog.Logger) error {
	config, err := c.config(log)
	if err != nil {
		return err
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(nodeGCPercent)
	}
	n, err := node.Open(config)
	if err != nil {
		return err
	}
	n.Run(ctx)
	return n.Close()
}

func (c *nodeCommand) config(log *slog.Logger) (config node.Config, err error) {
	config = node.Config{DataDir: c.Data, Site: c.Site, Token: c.Token, Version: version.Get(), Drivers: drivers.All(), Log: log}
	switch {
	case c.Document != "" && c.Centre == "":
		config.Document, err = os.ReadFile(c.Document)
		return config, err
	case c.Document != "" || c.Centre == "" || c.Site == "" || c.Token == "":
		return config, errors.New("give --centre, --site and --token, or else --document")
	}
	if config.Centre, err = site.ParseCentre(c.Centre); err != nil || c.CA == "" {
		return config, err
	}
	pem, err := os.ReadFile(c.CA)
	if config.Trust = x509.NewCertPool(); err == nil && !config.Trust.AppendCertsFromPEM(pem) {
		err = fmt.Errorf("%s holds no certificate in PEM form", c.CA)
	}
	return config, err
}
