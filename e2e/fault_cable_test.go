package e2e

import (
	"fmt"
	"io"
	"net"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
)

// cable leads to a database and can be pulled.
type cable struct {
	mu     sync.Mutex
	pulled bool
	conns  []net.Conn
}

// newCable returns a cable to a fresh database, and the URL of its near end.
func newCable(t *testing.T) (*cable, string) {
	t.Helper()
	return cableTo(t, pgtest.URL(t))
}

func cableTo(t *testing.T, database string) (*cable, string) {
	t.Helper()
	config, err := pgconn.ParseConfig(database)
	if err != nil {
		t.Fatal(err)
	}
	c, listener := &cable{}, listen(t)
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			c.connect(near, config)
		}
	}()
	return c, fmt.Sprintf("postgres://%s@%s/%s?sslmode=disable", config.User, listener.Addr(), config.Database)
}

func (c *cable) connect(near net.Conn, config *pgconn.Config) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.pulled {
		_ = near.Close()
		return
	}
	network, address := pgconn.NetworkAddress(config.Host, config.Port)
	far, err := net.Dial(network, address)
	if err != nil {
		_ = near.Close()
		return
	}
	c.conns = append(c.conns, near, far)
	for _, ends := range [][2]net.Conn{{near, far}, {far, near}} {
		go func() {
			_, _ = io.Copy(ends[0], ends[1])
			_ = ends[0].Close()
		}()
	}
}

func (c *cable) pull(pulled bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.pulled = pulled
	for _, conn := range c.conns {
		_ = conn.Close()
	}
}
