package peer

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Mosquitto is an MQTT broker that wants the user and password "peer".
type Mosquitto struct {
	Address string // host:port

	tb     testing.TB
	port   string
	config string
	broker *process
}

// StartMosquitto runs a broker.
func StartMosquitto(tb testing.TB) *Mosquitto {
	tb.Helper()
	dir := tb.TempDir()
	m := &Mosquitto{tb: tb, port: FreePort(tb), config: filepath.Join(dir, "mosquitto.conf")}
	m.Address = "127.0.0.1:" + m.port
	m.run("mosquitto_passwd", "-b", "-c", filepath.Join(dir, "users"), "peer", "peer")
	// As root it would turn into a user that may not read the test's folder.
	config := "user root\nlistener " + m.port + " 127.0.0.1\npassword_file " + filepath.Join(dir, "users") + "\n"
	if err := os.WriteFile(m.config, []byte(config), 0o600); err != nil {
		tb.Fatal(err)
	}
	m.Start()
	return m
}

// Start runs a stopped broker again, with no message kept.
func (m *Mosquitto) Start() {
	m.tb.Helper()
	path, err := exec.LookPath("mosquitto")
	if err != nil {
		path = "/usr/sbin/mosquitto"
	}
	cmd := exec.Command(path, "-c", m.config)
	log := lines(m.tb, cmd.StderrPipe)
	m.broker = start(m.tb, cmd, "mosquitto mosquitto-clients")
	for last := ""; !strings.HasSuffix(last, " running"); last = log.Text() {
		if !log.Scan() {
			m.tb.Fatalf("mosquitto ended: %s", last)
		}
	}
}

// Stop kills the broker.
func (m *Mosquitto) Stop() { m.broker.kill() }

func (m *Mosquitto) client(args ...string) []string {
	return append([]string{"-h", "127.0.0.1", "-p", m.port, "-u", "peer", "-P", "peer", "-q", "1"}, args...)
}

func (m *Mosquitto) run(name string, args ...string) {
	m.tb.Helper()
	if output, err := exec.CommandContext(m.tb.Context(), name, args...).CombinedOutput(); err != nil {
		m.tb.Fatalf("%s: %v: %s; install it with: apt-get install mosquitto mosquitto-clients", name, err, output)
	}
}

// Publish runs mosquitto_pub for a topic, with arguments such as -m TEXT and -r.
func (m *Mosquitto) Publish(topic string, args ...string) {
	m.tb.Helper()
	m.run("mosquitto_pub", m.client(append([]string{"-t", topic}, args...)...)...)
}

// Subscription is a running mosquitto_sub.
type Subscription struct {
	tb    testing.TB
	lines *bufio.Scanner
}

// Subscribe returns once a client follows a filter.
func (m *Mosquitto) Subscribe(filter string) Subscription {
	m.tb.Helper()
	const sign = "peer/subscribed"
	m.Publish(sign, "-m", "yes", "-r")
	cmd := exec.Command("mosquitto_sub", m.client("-v", "-W", "40", "-t", sign, "-t", filter)...)
	s := Subscription{m.tb, lines(m.tb, cmd.StdoutPipe)}
	start(m.tb, cmd, "mosquitto-clients")
	s.Await(sign)
	return s
}

// Await reads messages, each as "TOPIC PAYLOAD", until one has all the texts, and returns that one.
func (s Subscription) Await(texts ...string) string {
	s.tb.Helper()
	var passed []string
next:
	for s.lines.Scan() {
		passed = append(passed, s.lines.Text())
		for _, text := range texts {
			if !strings.Contains(s.lines.Text(), text) {
				continue next
			}
		}
		return s.lines.Text()
	}
	s.tb.Fatalf("no message has %q:\n%s", texts, strings.Join(passed, "\n"))
	return ""
}
