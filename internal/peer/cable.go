package peer

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Cable is a serial line made by socat: what is written to one end is read at the other. It ignores
// speed and parity.
type Cable struct {
	A, B  string // the paths of the two ports
	tb    testing.TB
	socat *process
}

// NewCable returns a cable that is plugged in.
func NewCable(tb testing.TB) *Cable {
	tb.Helper()
	folder := tb.TempDir()
	c := &Cable{A: filepath.Join(folder, "a"), B: filepath.Join(folder, "b"), tb: tb}
	c.Plug()
	return c
}

// Plug makes both ports exist.
func (c *Cable) Plug() {
	c.tb.Helper()
	cmd := exec.Command("socat", "-d", "-d", "pty,raw,echo=0,link=a", "pty,raw,echo=0,link=b")
	cmd.Dir = filepath.Dir(c.A) // socat would take a comma in the path for a separator
	log := lines(c.tb, cmd.StderrPipe)
	c.socat = start(c.tb, cmd, "socat")
	var last string
	for log.Scan() {
		if last = log.Text(); strings.Contains(last, "starting data transfer loop") {
			return
		}
	}
	c.tb.Fatalf("socat ended: %s", last)
}

// Unplug removes both ports, like pulling out a USB adapter.
func (c *Cable) Unplug() {
	c.tb.Helper()
	// The links go first: the terminals' numbers are free for others as soon as socat ends.
	for _, link := range []string{c.A, c.B} {
		if err := os.Remove(link); err != nil {
			c.tb.Fatal(err)
		}
	}
	c.socat.kill()
}
