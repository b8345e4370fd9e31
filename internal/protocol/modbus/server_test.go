package modbus

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/transport"
)

// memory is unit 1 with 200 cells in each table.
type memory struct {
	mu     sync.Mutex
	tables [InputRegisters + 1][200]uint16
}

func (m *memory) with(unit uint8, table Table, address uint16, count int, use func([]uint16)) error {
	if unit != 1 {
		return ErrSilent
	}
	if int(address)+count > len(m.tables[table]) {
		return IllegalAddress
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	use(m.tables[table][address:][:count])
	return nil
}

func (m *memory) ReadCells(unit uint8, table Table, address uint16, cells []uint16) error {
	return m.with(unit, table, address, len(cells), func(own []uint16) { copy(cells, own) })
}

func (m *memory) WriteCells(unit uint8, table Table, address uint16, cells []uint16) error {
	return m.with(unit, table, address, len(cells), func(own []uint16) { copy(own, cells) })
}

// serveUntilCleanup runs a server, and checks that it ends without an error.
func serveUntilCleanup(t *testing.T, serve func(context.Context) error) {
	t.Helper()
	done := make(chan error)
	go func() { done <- serve(t.Context()) }()
	t.Cleanup(func() {
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
}

func listen(t *testing.T, s Server) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	serveUntilCleanup(t, func(ctx context.Context) error { return s.Serve(ctx, listener) })
	return listener.Addr().String()
}

// mbpollTarget starts a server, and returns the arguments with which mbpoll reaches it.
func mbpollTarget(t *testing.T, s Server) []string {
	t.Helper()
	if s.Framing == MBAP {
		host, port, _ := net.SplitHostPort(listen(t, s))
		return []string{"-p", port, host}
	}
	cable := peer.NewCable(t)
	address, _ := transport.ParseAddress("serial://" + cable.A)
	port, err := transport.Open(t.Context(), address)
	if err != nil {
		t.Fatal(err)
	}
	serveUntilCleanup(t, func(ctx context.Context) error { return s.ServePort(ctx, port) })
	return []string{"-m", "rtu", "-P", "none", cable.B}
}

func TestServerAgainstMbpoll(t *testing.T) {
	eachFraming(t, func(t *testing.T, framing Framing) {
		t.Helper()
		m := new(memory)
		copy(m.tables[InputRegisters][10:], []uint16{20895, 17258})
		m.tables[DiscreteInputs][9] = 1
		target := mbpollTarget(t, Server{framing, m})
		for _, c := range []struct{ options, write, want string }{
			{"-t 3:float -r 10", "", "234.319"},
			{"-t 1 -r 0 -c 10", "", "0 0 0 0 0 0 0 0 0 1"},
			{"-t 4 -r 1", "7", ""},
			{"-t 4 -r 2", "8 9", ""},
			{"-t 4 -r 0 -c 5", "", "0 7 8 9 0"},
			{"-t 0 -r 0", "1", ""},
			{"-t 0 -r 2", "1 0 0 0 0 0 0 1 1", ""},
			{"-t 0 -r 0 -c 12", "", "1 0 1 0 0 0 0 0 0 1 1 0"},
			{"-t 4 -r 75 -c 125", "", strings.Repeat("0 ", 125)},
		} {
			got, err := peer.Mbpoll(t, slices.Concat(strings.Fields(c.options), target, strings.Fields(c.write))...)
			if err != nil || !slices.Equal(got, strings.Fields(c.want)) {
				t.Errorf("mbpoll %s %s: %v, %v; want %s", c.options, c.write, got, err, c.want)
			}
		}
		if _, err := peer.Mbpoll(t, append([]string{"-r", "200"}, target...)...); err == nil || !strings.Contains(err.Error(), "Illegal data address") {
			t.Errorf("a missing register gave %v", err)
		}
	})
}

func TestServerHangsUpOnTooManyClients(t *testing.T) {
	address := listen(t, Server{MBAP, new(memory)})
	for i := range transport.MaxConnections + 1 {
		conn, err := net.Dial("tcp", address)
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		_, err = conn.Write(unhex("0001 0000 0006 01 03 0000 0001"))
		if err == nil {
			_, err = conn.Read(make([]byte, 1))
		}
		if (err == nil) != (i < transport.MaxConnections) {
			t.Fatalf("client %d: %v", i+1, err)
		}
	}
}

// tape is a port that plays bursts of bytes with a silence after each, and records what is sent.
type tape struct {
	bytes.Buffer
	bursts  [][]byte
	limited bool
}

func (p *tape) Close() error                  { return nil }
func (p *tape) SetDeadline(t time.Time) error { p.limited = !t.IsZero(); return nil }

func (p *tape) Read(b []byte) (int, error) {
	for ; len(p.bursts) > 0; p.bursts = p.bursts[1:] {
		if n := copy(b, p.bursts[0]); n > 0 {
			p.bursts[0] = p.bursts[0][n:]
			return n, nil
		}
		if p.limited {
			p.bursts = p.bursts[1:]
			return 0, os.ErrDeadlineExceeded
		}
	}
	return 0, io.EOF
}

func play(t *testing.T, s Server, bursts ...[]byte) (sent []byte, err error) {
	t.Helper()
	port := &tape{bursts: bursts}
	err = s.ServePort(t.Context(), port)
	return port.Bytes(), err
}

func TestRTUServerAnswersOnlyWholeRequestsToItsUnit(t *testing.T) {
	rtu := func(unit uint8, pdu string) []byte { return wrap(RTU, frame{0, unit, unhex(pdu)}) }
	write := rtu(1, "10 0000 0001 02 0007")
	bursts := [][]byte{
		rtu(2, "06 0000 0001"), rtu(2, "11"), rtu(2, "03 0000 0000"), rtu(0, "03 0000 0001"), rtu(1, "83 02"),
		slices.Concat([]byte{0xFF}, write), slices.Concat(make([]byte, 2*maxFrame), write),
	}
	for n := range write {
		bursts = append(bursts, write[:n])
	}
	got, err := play(t, Server{RTU, new(memory)}, append(bursts, rtu(1, "11"), rtu(1, "03 0000 0001"))...)
	if want := append(rtu(1, "91 01"), rtu(1, "03 02 0000")...); !errors.Is(err, io.EOF) || !bytes.Equal(got, want) {
		t.Errorf("sent % X and ended with %v, want % X", got, err, want)
	}
}

func FuzzServer(f *testing.F) {
	for _, g := range golden {
		asked := frame{1, 1, unhex(g.asked)}
		f.Add(asked.appendMBAP(nil), asked.appendRTU(nil))
	}
	f.Fuzz(func(t *testing.T, first, second []byte) {
		sent, _ := play(t, Server{MBAP, new(memory)}, first, second)
		for len(sent) > 0 {
			_, size, err := cutMBAP(sent)
			if size == 0 {
				t.Fatalf("sent % X: %v", sent, err)
			}
			sent = sent[size:]
		}
		// Whatever came before, an RTU server answers the next request after a silence.
		sent, _ = play(t, Server{RTU, new(memory)}, first, second, wrap(RTU, frame{0, 1, unhex("04 0000 0001")}))
		if !bytes.HasSuffix(sent, wrap(RTU, frame{0, 1, unhex("04 02 0000")})) {
			t.Fatalf("sent % X", sent)
		}
	})
}
