package postgres

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	superuser = "lzh"
	database  = "lzh"
	// leftoverPatience is how long the processes of an earlier server get to end.
	leftoverPatience = 2 * time.Minute
	maxRestartDelay  = 10 * time.Second
)

// settings go on the command line, where no configuration file overrides them.
var settings = []string{
	"listen_addresses=", "port=5432", "unix_socket_directories=" + childSocket, "unix_socket_permissions=0700",
	"fsync=on", "full_page_writes=on", "synchronous_commit=on",
	"logging_collector=off", "log_destination=stderr", "log_line_prefix=", "log_checkpoints=off",
}

// Embedded is a private PostgreSQL server that lives and dies with this process. It listens only on
// a socket in its folder.
type Embedded struct {
	folder     *folder
	binaries   string
	url        string
	disposable bool
	reserve    *reserve // optional
	log        *slog.Logger

	cancel  context.CancelFunc
	stopped chan struct{}
	stopErr error // set before stopped is closed
}

// An Option changes how the embedded server runs.
type Option func(*Embedded)

// Disposable gives up safety against power cuts for speed. It is for tests.
func Disposable() Option { return func(e *Embedded) { e.disposable = true } }

// StartEmbedded starts the server in dir, creating it on first use, and returns once it accepts
// connections. ctx limits only the start: the server runs until Stop, and is restarted if it dies.
func StartEmbedded(ctx context.Context, dir string, log *slog.Logger, options ...Option) (*Embedded, error) {
	if runtime.GOOS != "linux" {
		return nil, errors.New("lzh runs its own PostgreSQL only on Linux; name a server with --database-url")
	}
	f, err := openFolder(ctx, dir)
	if err != nil {
		return nil, fmt.Errorf("start PostgreSQL in %s: %w", dir, err)
	}
	e := &Embedded{folder: f, url: socketURL(f.socketDir(), database), log: log, stopped: make(chan struct{})}
	for _, option := range options {
		option(e)
	}
	if e.reserve != nil {
		e.reserve.review()
	}
	server, err := e.firstLaunch(ctx)
	if err != nil {
		return nil, fmt.Errorf("start PostgreSQL in %s: %w", dir, errors.Join(err, f.close()))
	}
	ctx, e.cancel = context.WithCancel(context.WithoutCancel(ctx))
	go func() {
		defer close(e.stopped)
		var keeping sync.WaitGroup
		if e.reserve != nil {
			keeping.Go(func() { e.reserve.keep(ctx) })
		}
		err := e.supervise(ctx, server)
		keeping.Wait()
		e.stopErr = errors.Join(err, f.close())
	}()
	return e, nil
}

// URL returns the address of lzh's database. It stays the same when the server is restarted.
func (e *Embedded) URL() string { return e.url }

// Stop shuts the server down and frees its folder. It may be called more than once.
func (e *Embedded) Stop() error {
	e.cancel()
	<-e.stopped
	if e.stopErr != nil {
		return fmt.Errorf("stop PostgreSQL: %w", e.stopErr)
	}
	return nil
}

func socketURL(dir, name string) string {
	host := strings.ReplaceAll(url.QueryEscape(dir), "+", "%20") // libpq takes a plus literally
	return fmt.Sprintf("postgres://%s@/%s?host=%s&port=5432&sslmode=disable", superuser, name, host)
}

func (e *Embedded) firstLaunch(ctx context.Context) (*child, error) {
	major, err := e.folder.major()
	if err != nil {
		return nil, err
	}
	if e.binaries, err = pickBinaries(ctx, binaryFolders(), major); err != nil {
		return nil, err
	}
	if major == 0 {
		if err := e.initialise(ctx); err != nil {
			return nil, fmt.Errorf("initdb: %w", err)
		}
	}
	return e.launch(ctx)
}

// awaitLeftovers waits until no earlier child is left, and returns the handle for the next one.
func (e *Embedded) awaitLeftovers(ctx context.Context) (*os.File, error) {
	ctx, cancel := context.WithTimeout(ctx, leftoverPatience)
	defer cancel()
	sockets, err := lock(ctx, e.folder.join(socketName))
	if err != nil {
		return nil, fmt.Errorf("wait for the processes of an earlier PostgreSQL to end: %w", err)
	}
	return sockets, nil
}

// initialise creates the data directory. It gets its name only when it is complete.
func (e *Embedded) initialise(ctx context.Context) error {
	sockets, err := e.awaitLeftovers(ctx)
	if err != nil {
		return err
	}
	defer sockets.Close()
	f := e.folder
	if err := os.RemoveAll(f.join(newClusterName)); err != nil {
		return err
	}
	if err := os.Mkdir(f.join(newClusterName), 0o700); err != nil {
		return err
	}
	if err := f.handOver(newClusterName); err != nil {
		return err
	}
	// Sorting by bytes keeps indexes valid across upgrades of the C library; letter case follows Unicode.
	args := []string{
		"--pgdata", childCluster, "--username", superuser, "--auth-local=trust", "--auth-host=reject",
		"--encoding=UTF8", "--locale=C", "--lc-ctype=C.UTF-8", "--data-checksums", "--no-instructions",
	}
	if e.disposable {
		args = append(args, "--no-sync")
	}
	initdb, err := startChild(f, newClusterName, sockets, e.log, filepath.Join(e.binaries, "initdb"), args...)
	if err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		_ = initdb.stop() // it reports that it was interrupted
		return ctx.Err()
	case <-initdb.exited:
	}
	if initdb.err != nil {
		return initdb.failure()
	}
	if err := os.Rename(f.join(newClusterName), f.join(clusterName)); err != nil {
		return err
	}
	return f.handle.Sync()
}

// launch starts the server and waits until it is ready, however long its recovery takes.
func (e *Embedded) launch(ctx context.Context) (*child, error) {
	sockets, err := e.awaitLeftovers(ctx)
	if err != nil {
		return nil, err
	}
	defer sockets.Close()
	if err := e.folder.removeStaleLocks(); err != nil {
		return nil, err
	}
	chosen := settings
	if e.disposable {
		chosen = slices.Concat(settings, []string{"fsync=off", "full_page_writes=off"})
	}
	args := []string{"-D", childCluster}
	for _, setting := range chosen {
		args = append(args, "-c", setting)
	}
	server, err := startChild(e.folder, clusterName, sockets, e.log, filepath.Join(e.binaries, "postgres"), args...)
	if err != nil {
		return nil, err
	}
	for {
		err := e.ensureDatabase(ctx)
		if err == nil {
			return server, nil
		}
		if ctx.Err() != nil || !starting(err) {
			return nil, errors.Join(err, ctx.Err(), server.stop())
		}
		select {
		case <-server.exited:
			return nil, server.failure()
		case <-time.After(pollInterval):
		}
	}
}

// starting tells a server that is not up yet from one that turns us away for good.
func starting(err error) bool {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return unavailableState(refusal.Code)
	}
	return Unavailable(err)
}

func (e *Embedded) ensureDatabase(ctx context.Context) error {
	conn, err := pgx.Connect(ctx, socketURL(e.folder.socketDir(), "postgres"))
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	var exists bool
	err = conn.QueryRow(ctx, `SELECT EXISTS (SELECT FROM pg_database WHERE datname = $1)`, database).Scan(&exists)
	if err == nil && !exists {
		_, err = conn.Exec(ctx, `CREATE DATABASE `+database)
	}
	return err
}

// supervise keeps a server running until ctx ends, and then stops it.
func (e *Embedded) supervise(ctx context.Context, server *child) error {
	for server != nil {
		select {
		case <-ctx.Done():
			return server.stop()
		case <-server.exited:
			e.log.Error("PostgreSQL has ended; starting it again", "error", server.failure())
			server = e.relaunch(ctx)
		}
	}
	return nil
}

// relaunch tries until the server runs. It returns nil if ctx ends first.
func (e *Embedded) relaunch(ctx context.Context) *child {
	reported := false
	for delay := 100 * time.Millisecond; wake.Sleep(ctx, delay); delay = min(2*delay, maxRestartDelay) {
		server, err := e.launch(ctx)
		if err == nil {
			e.log.Info("PostgreSQL is running again")
			return server
		}
		if !reported && ctx.Err() == nil {
			e.log.Error("PostgreSQL does not start; trying on", "error", err)
			reported = true
		}
	}
	return nil
}
