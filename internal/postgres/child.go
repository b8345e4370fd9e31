package postgres

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"time"
)

// A child reaches its folders through handles that it inherits. It thus needs no right to the
// folders above them, and its socket's path is short.
const (
	childCluster = "/proc/self/fd/3"
	childSocket  = "/proc/self/fd/4"
)

const (
	fastShutdown      = syscall.SIGINT  // ends the sessions and writes a checkpoint
	immediateShutdown = syscall.SIGQUIT // leaves recovery to the next start
	stopPatience      = 30 * time.Second
	keptLines         = 8
)

// child is a running initdb or postgres.
type child struct {
	process *os.Process
	exited  chan struct{}
	err     error // how it exited; set before exited is closed

	mu    sync.Mutex
	lines []string // the end of its output
}

// startChild runs a program on a data directory. The child and all it forks inherit sockets, and
// with it the lock on that folder, which is therefore free only when the last of them is gone.
func startChild(f *folder, cluster string, sockets *os.File, log *slog.Logger, program string, args ...string) (*child, error) {
	data, err := os.Open(f.join(cluster))
	if err != nil {
		return nil, err
	}
	defer data.Close()
	output, sink, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer sink.Close()

	cmd := exec.Command(program, args...)
	cmd.Dir = "/"
	cmd.Env = []string{"PATH=/usr/bin:/bin", "LC_ALL=C", "TZ=UTC"} // neither our secrets nor PG* variables
	cmd.Stdout, cmd.Stderr = sink, sink
	cmd.ExtraFiles = []*os.File{data, sockets}
	cmd.SysProcAttr = childAttributes(f.user)

	c := &child{exited: make(chan struct{})}
	relayed := make(chan struct{})
	go func() {
		defer close(relayed)
		defer output.Close()
		c.relay(output, log)
	}()
	started := make(chan error)
	go func() {
		// The kernel signals the child when the thread that started it ends, so that one must stay.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		started <- err
		if err != nil {
			return
		}
		c.err = cmd.Wait()
		select {
		case <-relayed:
		case <-time.After(time.Second): // orphans of a killed server keep the pipe open
		}
		close(c.exited)
	}()
	if err := <-started; err != nil {
		return nil, err
	}
	c.process = cmd.Process
	return c, nil
}

// relay logs the child's output and keeps its end.
func (c *child) relay(output io.Reader, log *slog.Logger) {
	reader := bufio.NewReader(output)
	for {
		raw, _, err := reader.ReadLine()
		if err != nil {
			return
		}
		line := strings.TrimSpace(string(raw))
		if line == "" {
			continue
		}
		log.Log(context.Background(), levelOf(line), "PostgreSQL says", "text", line)
		c.mu.Lock()
		c.lines = append(c.lines[max(0, len(c.lines)-keptLines+1):], line)
		c.mu.Unlock()
	}
}

// levelOf picks out the lines that no client gets to see as an error of its own.
func levelOf(line string) slog.Level {
	switch {
	case strings.HasPrefix(line, "PANIC:"):
		return slog.LevelError
	case strings.HasPrefix(line, "WARNING:"), strings.Contains(line, "was terminated by signal"):
		return slog.LevelWarn
	default:
		return slog.LevelDebug
	}
}

// failure describes the end of a child that has exited.
func (c *child) failure() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.err == nil {
		return fmt.Errorf("it shut down: %s", strings.Join(c.lines, "; "))
	}
	return fmt.Errorf("%w: %s", c.err, strings.Join(c.lines, "; "))
}

// stop ends the child, less gently the longer it takes, and waits for it.
func (c *child) stop() error {
	for _, signal := range []syscall.Signal{fastShutdown, immediateShutdown, syscall.SIGKILL} {
		_ = c.process.Signal(signal) // fails only if it has exited
		select {
		case <-c.exited:
			if c.err != nil {
				return c.failure()
			}
			return nil
		case <-time.After(stopPatience):
		}
	}
	return fmt.Errorf("process %d does not end", c.process.Pid)
}
