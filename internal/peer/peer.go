// Package peer starts independent implementations of the protocols for tests to talk to. Everything
// listens on loopback or a pseudo-terminal, and ends with the test. A peer that is not installed fails
// the test and names its package.
package peer

import (
	"bufio"
	"io"
	"os/exec"
	"sync"
	"testing"
)

// process is a child that ends with the test at the latest.
type process struct {
	cmd  *exec.Cmd
	once sync.Once
}

func start(tb testing.TB, cmd *exec.Cmd, debianPackages string) *process {
	tb.Helper()
	if err := cmd.Start(); err != nil {
		tb.Fatalf("%v; install it with: apt-get install %s", err, debianPackages)
	}
	p := &process{cmd: cmd}
	tb.Cleanup(p.kill)
	return p
}

func (p *process) kill() {
	p.once.Do(func() {
		_ = p.cmd.Process.Kill() // it may have ended by itself
		_ = p.cmd.Wait()         // reports the kill
	})
}

// lines connects to one of a command's outputs, such as cmd.StdoutPipe.
func lines(tb testing.TB, pipe func() (io.ReadCloser, error)) *bufio.Scanner {
	tb.Helper()
	r, err := pipe()
	if err != nil {
		tb.Fatal(err)
	}
	return bufio.NewScanner(r)
}
