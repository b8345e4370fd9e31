package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/cluster"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/internal/postgres"
	"github.com/lzh-scada/lzh/internal/sso"
)

const (
	// shutdownPatience is how long requests may go on once the server is told to stop.
	shutdownPatience = 5 * time.Second
	// closePatience is how long each part may take to stop. A database that hangs would hold it up for good.
	closePatience = 30 * time.Second
	connectEvery  = time.Second
)

// Config says where a server keeps its data and where it listens.
type Config struct {
	DataDir     string
	Listen      string
	DatabaseURL string // "": run PostgreSQL inside DataDir
	Cluster     bool   // share the sites with other servers on that database
	AdminToken  string // optional
	// CertificateFile and KeyFile, both in PEM, turn TLS on.
	CertificateFile, KeyFile string
	TrustedProxies           []netip.Prefix
	Provider                 *sso.Provider // optional
	Log                      *slog.Logger
	// Prepare, if set, is called with the migrated database before the centre starts.
	Prepare func(context.Context, *pgxpool.Pool) error
}

// Server is a running centre with its listener.
type Server struct {
	Centre   *centre.Centre
	log      *slog.Logger
	listener net.Listener
	tls      *tls.Config // nil: plain HTTP
	proxies  []netip.Prefix
	failed   chan error     // of the listener or the claim
	closers  []func() error // in the order of opening
}

// Open takes the address, and starts the database and the centre. It waits for a database that is not
// there yet. The caller must Close the server.
func Open(ctx context.Context, config Config) (*Server, error) {
	s := &Server{log: config.Log, proxies: config.TrustedProxies, failed: make(chan error, 2)}
	if err := s.open(ctx, config); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Server) open(ctx context.Context, config Config) (err error) {
	if config.AdminToken != "" {
		if err := auth.CheckAdminToken(config.AdminToken); err != nil {
			return err
		}
	}
	if config.Cluster && config.DatabaseURL == "" {
		return errors.New("the servers of a cluster need one database; name it with --database-url")
	}
	if config.CertificateFile != "" || config.KeyFile != "" {
		own := &certificate{chainFile: config.CertificateFile, keyFile: config.KeyFile, log: s.log}
		if err := own.load(); err != nil {
			return err
		}
		s.tls = &tls.Config{GetCertificate: own.get, MinVersion: tls.VersionTLS12}
	}
	if s.listener, err = net.Listen("tcp", config.Listen); err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	s.closers = append(s.closers, func() error { _ = s.listener.Close(); return nil }) // Serve may have closed it

	url := config.DatabaseURL
	var diskFull func() bool
	if url == "" {
		embedded, err := postgres.StartEmbedded(ctx, filepath.Join(config.DataDir, postgres.FolderName), s.log, postgres.Reserved())
		if err != nil {
			return err
		}
		s.closers, url, diskFull = append(s.closers, embedded.Stop), embedded.URL(), embedded.DiskFull
	}
	var name, session string
	if config.Cluster {
		name, session = s.name(), cluster.NewSession()
	}
	pool, err := s.connect(ctx, url, session)
	if err != nil {
		return err
	}
	s.closers = append(s.closers, func() error { pool.Close(); return nil })
	if err := s.claim(ctx, pool, config.Cluster); err != nil {
		return err
	}
	if err := postgres.Migrate(ctx, pool); err != nil {
		return err
	}
	if config.Prepare != nil {
		if err := config.Prepare(ctx, pool); err != nil {
			return err
		}
	}

	s.Centre, err = centre.Open(ctx, centre.Config{
		Pool: pool, SpoolDir: filepath.Join(config.DataDir, "spool"), Drivers: drivers.All(), AdminToken: config.AdminToken,
		Provider: config.Provider, DiskFull: diskFull, ClusterName: name, Log: s.log,
	})
	if err == nil {
		s.closers = append(s.closers, s.Centre.Close)
	}
	return err
}

// name tells the servers of a cluster apart for people.
func (s *Server) name() string {
	host, _ := os.Hostname() // the port alone will do
	return net.JoinHostPort(host, strconv.Itoa(s.listener.Addr().(*net.TCPAddr).Port))
}

// claim keeps other servers, or all but those of the cluster, off the database until this one is closed.
func (s *Server) claim(ctx context.Context, pool *pgxpool.Pool, clustered bool) error {
	newClaim := postgres.NewClaim
	if clustered {
		if err := cluster.CheckUpgrade(ctx, pool); err != nil {
			return err
		}
		newClaim = postgres.NewSharedClaim
	}
	claim, err := newClaim(ctx, pool)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var holding sync.WaitGroup
	holding.Go(func() {
		defer claim.Close()
		if err := claim.Hold(ctx); err != nil {
			s.failed <- err
		}
	})
	s.closers = append(s.closers, func() error { cancel(); holding.Wait(); return nil })
	return nil
}

func (s *Server) connect(ctx context.Context, url, session string) (*pgxpool.Pool, error) {
	for attempt := 0; ; attempt++ {
		pool, err := postgres.ConnectAs(ctx, url, session)
		// A server that answers no, as to a wrong password, will not change its mind.
		refusal, answered := errors.AsType[*pgconn.PgError](err)
		if !postgres.Unavailable(err) || answered && !postgres.Unavailable(refusal) {
			return pool, err
		}
		if attempt%60 == 0 {
			s.log.Warn("waiting for the database", "error", err)
		}
		select {
		case <-time.After(connectEvery):
		case <-ctx.Done():
			return nil, err
		}
	}
}

// URL returns the address at which a browser on this machine finds the server.
func (s *Server) URL() string {
	address := *s.listener.Addr().(*net.TCPAddr)
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	if s.tls != nil {
		return "https://" + address.String()
	}
	return "http://" + address.String()
}

// Serve answers requests until ctx ends, and then lets those under way finish.
func (s *Server) Serve(ctx context.Context) error {
	requests, endRequests := context.WithCancel(context.WithoutCancel(ctx))
	defer endRequests() // which also ends the websockets
	httpServer := &http.Server{
		Handler:           gate.BehindProxies(s.proxies)(Handler(s.Centre, s.log)),
		TLSConfig:         s.tls,
		BaseContext:       func(net.Listener) context.Context { return requests },
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          slog.NewLogLogger(s.log.Handler(), slog.LevelWarn),
	}
	go func() {
		if s.tls != nil {
			s.failed <- httpServer.ServeTLS(s.listener, "", "")
		} else {
			s.failed <- httpServer.Serve(lingering{s.listener.(*net.TCPListener)})
		}
	}()
	select {
	case err := <-s.failed:
		return errors.Join(err, httpServer.Close())
	case <-ctx.Done():
	}
	patience, cancel := context.WithTimeout(requests, shutdownPatience)
	defer cancel()
	if httpServer.Shutdown(patience) != nil {
		return httpServer.Close()
	}
	return nil
}

// Close stops the centre and the database.
func (s *Server) Close() error {
	var errs []error
	for _, closeOne := range slices.Backward(s.closers) {
		errs = append(errs, within(closePatience, closeOne))
	}
	return errors.Join(errs...)
}

func within(patience time.Duration, stop func() error) error {
	stopped := make(chan error, 1)
	go func() { stopped <- stop() }()
	select {
	case err := <-stopped:
		return err
	case <-time.After(patience):
		return fmt.Errorf("gave up waiting for the database after %v; what it has not taken stays in the spool", patience)
	}
}
