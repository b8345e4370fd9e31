// Package servertest runs a real server for a test, and talks to it as an outside program would. A
// package that uses it must call pgtest.Main from its TestMain.
package servertest

import (
	"context"
	"log/slog"
	"net/http"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/server"
)

// The secrets of every test server.
const (
	AdminToken = "an-administrators-token-for-tests"
	Password   = "a password for tests"
)

// patience is how long a test waits for something that should take a moment. It is generous, since
// only a failing test waits it out.
const patience = 45 * time.Second

// Server is a running server. Its Client is an administrator's.
type Server struct {
	Client
	*server.Server
	Config server.Config
	stop   func()
}

// Start runs a server on a fresh database until the test ends.
func Start(tb testing.TB) *Server {
	tb.Helper()
	return StartWith(tb, server.Config{DatabaseURL: pgtest.URL(tb)})
}

// StartWith runs a server until the test ends, filling in what the configuration leaves out.
func StartWith(tb testing.TB, config server.Config) *Server {
	tb.Helper()
	if config.DataDir == "" {
		config.DataDir = tb.TempDir()
	}
	if config.Listen == "" {
		config.Listen = "127.0.0.1:0"
	}
	config.AdminToken, config.Log = AdminToken, slog.New(slog.NewTextHandler(tb.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	s := &Server{Config: config, Client: Client{TB: tb, Token: AdminToken}}
	s.Resume()
	tb.Cleanup(s.Stop)
	return s
}

// Stop shuts the server down.
func (s *Server) Stop() {
	if s.stop != nil {
		s.stop()
		s.stop = nil
	}
}

// Resume starts a stopped server again, with the same data and at the same address.
func (s *Server) Resume() {
	s.TB.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	running, err := server.Open(ctx, s.Config)
	if err != nil {
		cancel()
		s.TB.Fatal(err)
	}
	s.Server, s.Base = running, running.URL()
	s.Config.Listen = s.Base[len("http://"):]
	served := make(chan error, 1)
	go func() { served <- running.Serve(ctx) }()
	s.stop = func() {
		http.DefaultClient.CloseIdleConnections()
		cancel()
		for _, err := range []error{<-served, running.Close()} {
			if err != nil {
				s.TB.Error(err)
			}
		}
	}
}

// AddUser creates a user whose password is Password.
func (s *Server) AddUser(name string, role auth.Role, sites ...string) {
	s.TB.Helper()
	if err := s.Centre.SaveUser(auth.With(context.Background(), auth.System), auth.Principal{Name: name, Role: role, Sites: sites}, Password); err != nil {
		s.TB.Fatal(err)
	}
}

// Eventually waits until the condition holds, and fails the test if it does not come to.
func Eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	ticker := time.NewTicker(20 * time.Millisecond)
	defer ticker.Stop()
	for deadline := time.Now().Add(patience); !holds(); <-ticker.C {
		if time.Now().After(deadline) {
			tb.Fatalf("waited in vain until %s", what)
		}
	}
}
