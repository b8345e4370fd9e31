package peer

import (
	"bufio"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// isolatedVariable marks a test binary that runs in a network namespace of its own.
const isolatedVariable = "LZH_TEST_ISOLATED"

// Isolated runs a top-level test's body in a network namespace that has only loopback, for peers that multicast.
// To get there, the test binary runs itself again.
func Isolated(t *testing.T, body func()) {
	t.Helper()
	if os.Getenv(isolatedVariable) != "" {
		body()
		return
	}
	const script = `PATH=$PATH:/usr/sbin:/sbin; ip link set lo up && ip route add 224.0.0.0/4 dev lo src 127.0.0.1 && exec "$@"`
	cmd := exec.CommandContext(t.Context(), "unshare", "-rn", "sh", "-c", script, "sh", os.Args[0], "-test.v", "-test.run=^"+regexp.QuoteMeta(t.Name())+"$")
	cmd.Env = append(os.Environ(), isolatedVariable+"=1")
	if output, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(output), "--- PASS: "+t.Name()) {
		t.Fatalf("in a network namespace, which takes unshare and iproute2: %v\n%s", err, output)
	}
}

// Knxd is a KNXnet/IP interface on a bus without devices. Its methods play those.
type Knxd struct {
	Connect string

	tb     testing.TB
	socket string
	daemon *process
}

// StartKnxd runs knxd. It must be called within Isolated.
func StartKnxd(tb testing.TB) *Knxd {
	tb.Helper()
	if os.Getenv(isolatedVariable) == "" {
		tb.Fatal("knxd multicasts; start it within peer.Isolated")
	}
	k := &Knxd{Connect: "udp://127.0.0.1:3671", tb: tb, socket: filepath.Join(tb.TempDir(), "eib")}
	k.Start()
	return k
}

// Start runs a stopped knxd again.
func (k *Knxd) Start() {
	k.tb.Helper()
	_ = os.Remove(k.socket) // there is none at first
	k.daemon = start(k.tb, exec.Command("knxd", "-e", "0.0.1", "-E", "0.0.2:64", "-u", k.socket, "-T", "-S", "-b", "dummy:"), "knxd knxd-tools")
	for deadline := time.Now().Add(30 * time.Second); k.tool("groupread", "31/7/255") != nil; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			k.tb.Fatal("knxd does not answer knxtool; install them with: apt-get install knxd knxd-tools")
		}
	}
}

// Stop kills knxd.
func (k *Knxd) Stop() { k.daemon.kill() }

func (k *Knxd) tool(command string, args ...string) error {
	return exec.CommandContext(k.tb.Context(), "knxtool", append([]string{command, "local:" + k.socket}, args...)...).Run()
}

// Send runs a command of knxtool, such as "groupwrite 1/2/4 0c 33".
func (k *Knxd) Send(command string) {
	k.tb.Helper()
	words := strings.Fields(command)
	if err := k.tool(words[0], words[1:]...); err != nil {
		k.tb.Fatalf("knxtool %s: %v", command, err)
	}
}

// Listen returns once knxtool follows the bus. Its lines are like "Write from 0.0.2 to 1/2/4: 0C 33".
func (k *Knxd) Listen() Subscription {
	k.tb.Helper()
	ctx, cancel := context.WithTimeout(k.tb.Context(), time.Minute)
	k.tb.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, "stdbuf", "-oL", "knxtool", "groupsocketlisten", "local:"+k.socket)
	output := lines(k.tb, cmd.StdoutPipe)
	start(k.tb, cmd, "knxd-tools")
	k.probeUntilHeard(output)
	return Subscription{k.tb, output}
}

func (k *Knxd) probeUntilHeard(output *bufio.Scanner) {
	heard := make(chan bool, 1)
	go func() { heard <- output.Scan() }()
	for {
		select {
		case <-heard:
			return
		case <-time.After(20 * time.Millisecond):
			k.Send("groupread 31/7/255")
		}
	}
}
