package modbus

import (
	"errors"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/transport"
)

// wire is a client whose device is played by the test, byte by byte.
type wire struct {
	Client
	t    *testing.T
	line *transport.Line
}

// script returns what the device sends on getting its n-th request, counted from 0.
type script func(conn net.Conn, n int, asked frame) []byte

// replyTo answers as a device does in which each register holds its own address.
func replyTo(framing Framing, asked frame) []byte {
	r, _ := parseRequest(asked.pdu, new([MaxReadBits]uint16))
	for i := range r.cells {
		if r.function.reads() {
			r.cells[i] = r.address + uint16(i)
		}
	}
	asked.pdu = r.appendReply(nil)
	return wrap(framing, asked)
}

func wrap(framing Framing, f frame) []byte {
	if framing == RTU {
		return f.appendRTU(nil)
	}
	return f.appendMBAP(nil)
}

func newWire(t *testing.T, framing Framing, play script) *wire {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	var device sync.WaitGroup
	device.Go(func() {
		for n := 0; ; {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			c := &serverConn{port: conn}
			next := map[Framing]func() (frame, error){MBAP: c.nextMBAP, RTU: c.nextRTU}[framing]
			for asked, err := next(); err == nil; asked, err = next() {
				_, _ = conn.Write(play(conn, n, asked)) // the client may have hung up
				n++
			}
			conn.Close()
		}
	})
	line, err := new(transport.Lines).Acquire(transport.Address{Network: transport.TCP, Name: listener.Addr().String()}, "test")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { line.Release(); listener.Close(); device.Wait() })
	return &wire{Client{Framing: framing, Unit: 1, Timeout: 10 * time.Second}, t, line}
}

// hasty returns the wire with a timeout for requests that get no reply.
func (w *wire) hasty() *wire {
	hasty := *w
	hasty.Timeout = 30 * time.Millisecond
	// A busy machine may take longer than that to connect.
	_ = w.line.Do(w.t.Context(), transport.Poll, func(turn transport.Turn) error {
		_, err := turn.Open(w.t.Context(), w.Timeout)
		return err
	})
	return &hasty
}

func (w *wire) read(address uint16, count int) (cells []uint16, err error) {
	cells = make([]uint16, count)
	return cells, w.line.Do(w.t.Context(), transport.Poll, func(turn transport.Turn) error {
		return w.Read(w.t.Context(), turn, HoldingRegisters, address, cells)
	})
}

func (w *wire) write(table Table, cells ...uint16) error {
	return w.line.Do(w.t.Context(), transport.Command, func(turn transport.Turn) error {
		return w.Write(w.t.Context(), turn, table, 0, cells)
	})
}

func (w *wire) wantRead(address uint16) {
	w.t.Helper()
	if got, err := w.read(address, 1); err != nil || got[0] != address {
		w.t.Fatalf("register %d was read as %v, %v", address, got, err)
	}
}

func eachFraming(t *testing.T, test func(*testing.T, Framing)) {
	t.Helper()
	for _, framing := range []Framing{MBAP, RTU} {
		t.Run(framing.String(), func(t *testing.T) { test(t, framing) })
	}
}

func TestALateReplyIsNotTakenForTheNext(t *testing.T) {
	eachFraming(t, func(t *testing.T, framing Framing) {
		t.Helper()
		for _, refusal := range []bool{false, true} {
			var late []byte
			w := newWire(t, framing, func(_ net.Conn, n int, asked frame) []byte {
				switch {
				case n == 0 && refusal:
					late = wrap(framing, frame{asked.transaction, 1, unhex("83 02")})
				case n == 0:
					late = replyTo(framing, asked)
				case n == 1:
					return append(late, replyTo(framing, asked)...)
				default:
					return replyTo(framing, asked)
				}
				return nil
			})
			if _, err := w.hasty().read(100, 1); !errors.Is(err, ErrNoReply) {
				t.Fatal(err)
			}
			w.wantRead(200)
			w.wantRead(300)
		}
	})
}

func TestALateConfirmationDoesNotConfirmTheNextWrite(t *testing.T) {
	var late []byte
	w := newWire(t, RTU, func(_ net.Conn, n int, asked frame) []byte {
		switch {
		case n == 0:
			late = replyTo(RTU, asked)
			return nil
		case asked.pdu[0] == byte(writeRegisters):
			return append(late, wrap(RTU, frame{0, 1, unhex("90 03")})...)
		}
		reply := append(late, replyTo(RTU, asked)...)
		late = nil
		return reply
	})
	if err := w.hasty().write(HoldingRegisters, 1, 1); !errors.Is(err, ErrNoReply) {
		t.Fatal(err)
	}
	if err := w.write(HoldingRegisters, 2, 2); !errors.Is(err, IllegalValue) {
		t.Errorf("the refused write gave %v", err)
	}
}

// The device drops some replies and holds others back over any number of requests, but keeps their order.
func TestRTUNeverGivesAnotherRequestsValues(t *testing.T) {
	good := 0
	rapid.Check(t, func(rt *rapid.T) {
		const drop, hold = 0, 1
		fates := rapid.SliceOfN(rapid.IntRange(0, 3), 1, 8).Draw(rt, "fates")
		var held []byte
		w := newWire(t, RTU, func(_ net.Conn, n int, asked frame) (out []byte) {
			if n >= len(fates) || fates[n] != drop {
				held = append(held, replyTo(RTU, asked)...)
			}
			if n >= len(fates) || fates[n] > hold {
				out, held = held, nil
			}
			return out
		})
		w.Timeout = 5 * time.Millisecond
		for i, count := range rapid.SliceOfN(rapid.IntRange(1, 3), 6, 6).Draw(rt, "counts") {
			address := uint16(100 * i)
			cells, err := w.read(address, count)
			if err == nil && cells[0] != address {
				rt.Fatalf("register %d was read as %d", address, cells[0])
			}
			if err == nil {
				good++
			}
		}
	})
	if good == 0 {
		t.Error("no read succeeded")
	}
}

func TestAReplyCutShortAtAnyByteGivesNoValueAndDoesNoHarm(t *testing.T) {
	eachFraming(t, func(t *testing.T, framing Framing) {
		t.Helper()
		for size := range len(replyTo(framing, frame{pdu: unhex("03 0000 0001")})) {
			w := newWire(t, framing, func(_ net.Conn, n int, asked frame) []byte {
				if n == 0 {
					return replyTo(framing, asked)[:size]
				}
				return replyTo(framing, asked)
			})
			if cells, err := w.hasty().read(100, 1); !errors.Is(err, ErrNoReply) {
				t.Fatalf("%d bytes gave %v, %v", size, cells, err)
			}
			// On a busy machine the stump itself is late, and spoils the next exchange.
			cells, err := w.read(200, 1)
			if err == nil && cells[0] != 200 {
				t.Fatalf("after %d bytes, register 200 was read as %d", size, cells[0])
			}
			w.wantRead(300)
		}
	})
}

func TestRTUFindsItsReplyAmongNoiseAndOtherUnits(t *testing.T) {
	w := newWire(t, RTU, func(_ net.Conn, _ int, asked frame) []byte {
		damaged := replyTo(RTU, asked)
		damaged[4] ^= 0x10
		return slices.Concat(unhex("00 FF 01"), damaged, wrap(RTU, frame{0, 2, unhex("03 02 DEAD")}), replyTo(RTU, asked))
	})
	w.wantRead(100)
}

func TestWrongRepliesAreErrors(t *testing.T) {
	for reply, want := range map[string]string{
		"0001 0000 0005 02 03 02 0064":      "from unit 2",
		"0001 0000 0005 01 04 02 0064":      "does not fit",
		"0001 0000 0007 01 03 04 0064 0065": "does not fit",
		"0001 0000 0003 01 83 02":           "illegal data address",
		"4854 5450 2F31 2E31":               "no Modbus TCP header",
	} {
		w := newWire(t, MBAP, func(_ net.Conn, n int, asked frame) []byte {
			if n == 0 {
				return unhex(reply)
			}
			return replyTo(MBAP, asked)
		})
		if _, err := w.read(100, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", reply, err, want)
		}
		w.wantRead(200)
	}
}

func TestWritesUseTheRightFunction(t *testing.T) {
	functions := make(chan byte, 1)
	w := newWire(t, MBAP, func(_ net.Conn, _ int, asked frame) []byte {
		functions <- asked.pdu[0]
		return replyTo(MBAP, asked)
	})
	for _, c := range []struct {
		table Table
		count int
		block bool
		want  byte
	}{
		{Coils, 1, true, 5}, {Coils, 2, false, 15},
		{HoldingRegisters, 1, false, 6}, {HoldingRegisters, 2, false, 16}, {HoldingRegisters, 1, true, 16},
	} {
		w.BlockWrites = c.block
		if err := w.write(c.table, make([]uint16, c.count)...); err != nil {
			t.Fatal(err)
		}
		if got := <-functions; got != c.want {
			t.Errorf("%+v went as function %d", c, got)
		}
	}
	for _, err := range []error{w.write(InputRegisters, 1), w.write(HoldingRegisters, make([]uint16, 124)...)} {
		if !errors.Is(err, ErrNotSent) {
			t.Errorf("an impossible write gave %v", err)
		}
	}
}

func TestAWriteReplacesAConnectionThatWasClosedWhileIdle(t *testing.T) {
	eachFraming(t, func(t *testing.T, framing Framing) {
		t.Helper()
		conns := make(chan net.Conn, 2)
		w := newWire(t, framing, func(conn net.Conn, _ int, asked frame) []byte {
			conns <- conn
			return replyTo(framing, asked)
		})
		w.wantRead(1)
		(<-conns).Close()
		w.Pause = 100 * time.Millisecond // so that a busy machine, too, gets to look
		if err := w.write(Coils, 1); err != nil {
			t.Error(err)
		}
	})
}
