package postgres_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/lzh-scada/lzh/internal/postgres"
)

// hostVariable makes the test binary run a server in the folder it names, in place of the tests.
const hostVariable = "LZH_TEST_HOST_POSTGRES"

var quiet = slog.New(slog.DiscardHandler)

// host prints the server's log and then its URL, and waits to be killed.
func host(dir string) {
	log := slog.New(slog.NewTextHandler(os.Stdout, &slog.HandlerOptions{Level: slog.LevelDebug}))
	server, err := postgres.StartEmbedded(context.Background(), dir, log, postgres.Disposable())
	if err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
	fmt.Println(server.URL())
	_, _ = io.Copy(io.Discard, os.Stdin)
	os.Exit(0)
}

// startHost runs host in a child process until it prints a line with the given text.
func startHost(t *testing.T, dir string, user *syscall.Credential, until string) (*os.Process, string) {
	t.Helper()
	cmd := exec.Command("/proc/self/exe")
	cmd.Env = append(os.Environ(), hostVariable+"="+dir)
	cmd.Dir = "/"
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: user}
	stdin, err := cmd.StdinPipe()
	must(t, err)
	stdout, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	t.Cleanup(func() {
		stdin.Close()
		_ = cmd.Wait()
	})
	var last string
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		if last = lines.Text(); strings.Contains(last, until) {
			return cmd.Process, last
		}
	}
	t.Fatalf("the host ended with %q", last)
	return nil, ""
}

func start(t *testing.T, dir string, log *slog.Logger) *postgres.Embedded {
	t.Helper()
	server, err := postgres.StartEmbedded(t.Context(), dir, log)
	must(t, err)
	t.Cleanup(func() { must(t, server.Stop()) })
	return server
}

// signalOn is a log destination that signals each line with a text in it.
type signalOn struct {
	text string
	seen chan struct{}
}

func (s signalOn) Write(line []byte) (int, error) {
	if strings.Contains(string(line), s.text) {
		s.seen <- struct{}{}
	}
	return len(line), nil
}

func TestEmbedded(t *testing.T) {
	t.Parallel()
	private := t.TempDir()
	must(t, os.Chmod(private, 0o700))
	dir := filepath.Join(private, strings.Repeat("Größe, lang & 'breit' ", 8), "data")
	pidFile := filepath.Join(dir, "cluster", "postmaster.pid")
	restarted := signalOn{"running again", make(chan struct{}, 1)}
	server := start(t, dir, slog.New(slog.NewTextHandler(restarted, nil)))
	pool := connect(t, server.URL())
	execute(t, pool, `CREATE TABLE kept AS SELECT 'STÖRUNG' AS state`)

	t.Run("is private and durable", func(t *testing.T) {
		wantAnswer(t, pool, `SHOW listen_addresses`, "")
		wantAnswer(t, pool, `SHOW fsync`, "on")
		wantAnswer(t, pool, `SHOW data_checksums`, "on")
		wantAnswer(t, pool, `SELECT lower(state) FROM kept`, "störung")
		for _, path := range []string{private, dir, filepath.Join(dir, "socket")} {
			info, err := os.Stat(path)
			must(t, err)
			if info.Mode().Perm() != 0o700 {
				t.Errorf("%s has mode %v", path, info.Mode())
			}
		}
	})
	t.Run("refuses a second lzh", func(t *testing.T) {
		_, err := postgres.StartEmbedded(t.Context(), dir, quiet)
		wantError(t, err, "another lzh is using this folder")
	})
	t.Run("comes back when it is killed", func(t *testing.T) {
		content, err := os.ReadFile(pidFile)
		must(t, err)
		pid, err := strconv.Atoi(strings.Fields(string(content))[0])
		must(t, err)
		must(t, syscall.Kill(pid, syscall.SIGKILL))
		<-restarted.seen
		wantAnswer(t, connect(t, server.URL()), `SELECT state FROM kept`, "STÖRUNG")
	})
	must(t, server.Stop())

	t.Run("leaves data of another version alone", func(t *testing.T) {
		path := filepath.Join(dir, "cluster", "PG_VERSION")
		version, err := os.ReadFile(path)
		must(t, err)
		for content, want := range map[string]string{"99\n": "postgresql-99", "": "is damaged"} {
			must(t, os.WriteFile(path, []byte(content), 0o600))
			_, err = postgres.StartEmbedded(t.Context(), dir, quiet)
			wantError(t, err, want)
		}
		must(t, os.WriteFile(path, version, 0o600))
	})
	t.Run("starts from a copy with a stale pid file", func(t *testing.T) {
		must(t, os.WriteFile(pidFile, nil, 0o600)) // as a power cut leaves it
		must(t, os.Chown(filepath.Join(dir, "cluster"), os.Geteuid(), os.Getegid()))
		wantAnswer(t, connect(t, start(t, dir, quiet).URL()), `SELECT state FROM kept`, "STÖRUNG")
	})
}

func TestPlainUserStartsAgainAfterKill(t *testing.T) {
	t.Parallel()
	dir, err := os.MkdirTemp("", "lzh plain ")
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(dir)) })
	var user *syscall.Credential
	if os.Geteuid() == 0 {
		const nobody = 65534
		user = &syscall.Credential{Uid: nobody, Gid: nobody}
		must(t, os.Chown(dir, nobody, nobody))
	}

	duringInitdb, _ := startHost(t, dir, user, "running bootstrap script")
	must(t, duringInitdb.Kill())

	running, url := startHost(t, dir, user, "postgres://")
	execute(t, connect(t, url), `CREATE TABLE kept AS SELECT 'EIN' AS state`)
	must(t, running.Kill())

	wantAnswer(t, connect(t, start(t, dir, quiet).URL()), `SELECT state FROM kept`, "EIN")
}

func BenchmarkFirstStart(b *testing.B) {
	for b.Loop() {
		server, err := postgres.StartEmbedded(b.Context(), b.TempDir(), quiet)
		if err != nil {
			b.Fatal(err)
		}
		b.StopTimer()
		if err := server.Stop(); err != nil {
			b.Fatal(err)
		}
		b.StartTimer()
	}
}

func TestRootGivesAwayNothingThatALinkLeadsTo(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root hands a folder over")
	}
	dir, other := t.TempDir(), t.TempDir()
	must(t, os.Symlink(other, filepath.Join(dir, "socket")))
	server, err := postgres.StartEmbedded(t.Context(), dir, quiet, postgres.Disposable())
	if err == nil {
		must(t, server.Stop())
	}
	var owner syscall.Stat_t
	if must(t, syscall.Stat(other, &owner)); err == nil || owner.Uid != 0 {
		t.Errorf("the start gives %v, and the other folder belongs to user %d", err, owner.Uid)
	}
}
