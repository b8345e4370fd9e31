package demo

import (
	"context"
	"net/url"
	"os"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/node"
)

// nodeSite is the building that runs behind a node.
const nodeSite = "0107"

// StartNode enrols and runs the building node, which calls the centre at its address, unless a user has had the
// centre take the site back. It fills in what config leaves out, and empties its data folder: the simulated
// devices have other ports in each run.
func StartNode(ctx context.Context, c *centre.Centre, address string, config node.Config) (stop func() error, err error) {
	ctx = auth.With(ctx, auth.System)
	if doc, err := c.Document(ctx, nodeSite); err != nil || !doc.Node {
		return func() error { return nil }, err
	}
	config.Site, config.Drivers, config.Log = nodeSite, drivers.All(), config.Log.With("node", nodeSite)
	if config.Centre, err = url.Parse(address); err != nil {
		return nil, err
	}
	if config.Token, _, err = c.EnrolNode(ctx, nodeSite); err != nil {
		return nil, err
	}
	if err := os.RemoveAll(config.DataDir); err != nil {
		return nil, err
	}
	n, err := node.Open(config)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		n.Run(ctx)
	}()
	return func() error { cancel(); <-done; return n.Close() }, nil
}
