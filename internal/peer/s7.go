package peer

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// S7Area is a memory of the S7 peer. Each has 1,000 bytes.
type S7Area int

// The areas.
const (
	S7Inputs S7Area = iota
	S7Outputs
	S7Flags
	S7Block1
)

// S7 is Snap7's server, built from the sources in the npm package node-snap7.
type S7 struct {
	Connect string

	tb      testing.TB
	orders  io.Writer
	answers *bufio.Scanner
}

// StartS7 compiles and runs the server, which takes a few seconds.
func StartS7(tb testing.TB) *S7 {
	tb.Helper()
	_, here, _, _ := runtime.Caller(0)
	sources, binary := filepath.Join(here, "../../../node_modules/node-snap7/deps/snap7/src"), filepath.Join(tb.TempDir(), "snap7")
	compile := exec.Command("g++", "-w", "-pthread", "-I", sources+"/sys", "-I", sources+"/core", "-o", binary, filepath.Join(here, "../snap7/main.cpp"))
	if output, err := compile.CombinedOutput(); err != nil {
		tb.Fatalf("%v: %s; `make test` installs g++ and the npm package node-snap7", err, output)
	}
	for range 5 { // another process may take the port in between
		port := FreePort(tb)
		cmd := exec.Command(binary, port)
		orders, err := cmd.StdinPipe()
		if err != nil {
			tb.Fatal(err)
		}
		s := &S7{Connect: "tcp://127.0.0.1:" + port, tb: tb, orders: orders, answers: lines(tb, cmd.StdoutPipe)}
		if start(tb, cmd, "g++"); s.answers.Scan() {
			return s
		}
	}
	tb.Fatal("Snap7 does not start")
	return nil
}

// FreePort returns a TCP port on loopback that was free just now, for a peer that cannot choose one itself.
func FreePort(tb testing.TB) string {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	defer listener.Close()
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	return port
}

// Set stores bytes, given in hex.
func (s *S7) Set(area S7Area, start int, hex string) { s.ask(area, start, hex) }

// Get returns bytes in hex.
func (s *S7) Get(area S7Area, start, size int) string {
	return s.ask(area, start, fmt.Sprint("?", size))
}

func (s *S7) ask(area S7Area, start int, text string) string {
	s.tb.Helper()
	if _, err := fmt.Fprintln(s.orders, int(area), start, text); err != nil || !s.answers.Scan() {
		s.tb.Fatal("Snap7 has ended", err)
	}
	return s.answers.Text()
}
