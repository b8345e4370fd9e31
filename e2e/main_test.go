// Package e2e tests the built binary as its users run it: as a process, with its own PostgreSQL.
package e2e

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"sync"
	"syscall"
	"testing"

	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

var binary string

func TestMain(m *testing.M) {
	if devices, err := strconv.Atoi(os.Getenv(farmVariable)); err == nil {
		beFarm(devices)
		return
	}
	dir, err := os.MkdirTemp("", "lzh-e2e-")
	if err != nil {
		panic(err)
	}
	install := exec.Command("go", "install", "../cmd/lzh")
	install.Env = append(os.Environ(), "GOBIN="+dir, "CGO_ENABLED=0")
	if output, err := install.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("go install: %v\n%s", err, output))
	}
	binary = filepath.Join(dir, "lzh")
	code := pgtest.Run(m)
	_ = os.RemoveAll(dir)
	os.Exit(code)
}

// output collects what a process prints.
type output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// printed returns what follows a label such as "Address:", or "".
func (o *output) printed(label string) string {
	if match := regexp.MustCompile(label + ` +(\S+)\n`).FindStringSubmatch(o.String()); match != nil {
		return match[1]
	}
	return ""
}

// process is lzh, running. Its Client is an administrator's.
type process struct {
	servertest.Client
	t       *testing.T
	binary  string
	args    []string
	command *exec.Cmd
	output  *output
	ended   chan struct{}
}

// start runs lzh on a fresh data folder until the test ends.
func start(t *testing.T, args ...string) *process {
	t.Helper()
	return launch(t, binary, append(args, "--data", t.TempDir())...)
}

// launch runs a binary of lzh until the test ends. The last argument is its data folder.
func launch(t *testing.T, binary string, args ...string) *process {
	t.Helper()
	p := &process{t: t, binary: binary, args: args}
	p.run("127.0.0.1:0")
	t.Cleanup(func() {
		p.signal(syscall.SIGTERM)
		if t.Failed() {
			t.Logf("lzh printed:\n%s", p.output)
		}
	})
	return p
}

func (p *process) run(listen string) {
	p.t.Helper()
	command, ended := exec.Command(p.binary, p.args...), make(chan struct{})
	p.command, p.ended, p.output = command, ended, &output{}
	command.Dir, command.Stdout, command.Stderr = os.TempDir(), p.output, p.output
	command.Env = append(os.Environ(), "LZH_LISTEN="+listen, "LZH_ADMIN_TOKEN="+servertest.AdminToken, "TZ=Pacific/Auckland")
	if err := command.Start(); err != nil {
		p.t.Fatal(err)
	}
	go func() {
		_ = command.Wait()
		close(ended)
	}()
	servertest.Eventually(p.t, "lzh prints its address", func() bool {
		select {
		case <-ended:
			p.t.Fatalf("lzh ended:\n%s", p.output)
		default:
		}
		return p.output.printed("Address:") != ""
	})
	p.Client = servertest.Client{TB: p.t, Base: p.output.printed("Address:"), Token: servertest.AdminToken}
}

func (p *process) dir() string { return p.args[len(p.args)-1] }

// signal sends a signal that ends the process, and waits for that.
func (p *process) signal(s syscall.Signal) {
	_ = p.command.Process.Signal(s) // it may have ended already
	<-p.ended
}

// again starts the ended process anew, with the same data and at the same address.
func (p *process) again() {
	p.t.Helper()
	p.run(p.Base[len("http://"):])
}

func (p *process) awaitValue(site, address string, want float64) {
	p.t.Helper()
	servertest.Eventually(p.t, fmt.Sprint(address, " is ", want), func() bool {
		got := p.Point(site, address)
		return got.Quality == "good" && *got.Value == want
	})
}

func (p *process) awaitStored(site, address string, want float64) {
	p.t.Helper()
	servertest.Eventually(p.t, fmt.Sprint(address, " is stored as ", want), func() bool {
		samples := p.History(site, address)
		return len(samples) > 0 && samples[len(samples)-1].Value != nil && *samples[len(samples)-1].Value == want
	})
}
