package peer

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// dnp3Outstation is where the Makefile installs the program.
const dnp3Outstation = ".tools/dnp3-v0.8.2/dnp3-outstation"

// DNP3 is the outstation of go-dnp3, with the address 10 for the master 1.
type DNP3 struct {
	// Connect is its address for a site document. It may take a moment to answer there.
	Connect string

	tb      testing.TB
	args    []string
	process *process
}

// StartDNP3 runs an outstation over TCP or Serial, with a plant in its YAML notation and further flags.
func StartDNP3(tb testing.TB, link Link, plant string, flags ...string) *DNP3 {
	tb.Helper()
	file := filepath.Join(tb.TempDir(), "plant.yaml")
	if err := os.WriteFile(file, []byte(plant), 0o600); err != nil {
		tb.Fatal(err)
	}
	d := &DNP3{tb: tb, args: append([]string{"-q", "-no-files", "-config", file}, flags...)}
	if link == Serial {
		cable := NewCable(tb)
		d.Connect, d.args = "serial://"+cable.A+"?baud=115200", append(d.args, "-serial", cable.B, "-baud", "115200")
	} else {
		address := "127.0.0.1:" + FreePort(tb)
		d.Connect, d.args = "tcp://"+address, append(d.args, "-listen", address)
	}
	d.Start()
	return d
}

// Start runs a stopped outstation again, from the plant's first values.
func (d *DNP3) Start() {
	d.tb.Helper()
	_, here, _, _ := runtime.Caller(0)
	program := filepath.Join(here, "../../..", dnp3Outstation)
	if _, err := os.Stat(program); err != nil {
		d.tb.Fatalf("%v; install it with: make %s", err, dnp3Outstation)
	}
	d.process = start(d.tb, exec.Command(program, d.args...), "golang")
}

// Stop kills the outstation.
func (d *DNP3) Stop() { d.process.kill() }
