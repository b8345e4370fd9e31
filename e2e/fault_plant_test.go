package e2e

import (
	"fmt"
	"maps"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/lzh-scada/lzh/internal/protocol/modbus"
)

// The holding registers of a plant.
const (
	switchRegister = iota // SW, for the operator's numbered commands
	spareRegister         // AUX, for a test's own
)

// loadPoints is how many points beside N show a plant's number.
const loadPoints = 100

// plant is a Modbus device that counts. It answers each poll with the next number, so that history shows any value
// that is lost, doubled or out of order, and it notes every write.
type plant struct {
	address string
	number  atomic.Uint32 // the last one handed out
	hot     atomic.Bool   // T is past its limit
	down    atomic.Bool   // it hangs up on every poll
	mute    atomic.Bool   // it carries out a write, and hangs up in place of an answer
	// beforeAnswer, if set, is called once, when a write has been carried out.
	beforeAnswer atomic.Pointer[func()]

	mu      sync.Mutex
	conns   []net.Conn
	holding [2]uint16
	writes  map[write][]uint32 // the last number handed out before each
}

type write struct{ register, value uint16 }

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

func startPlant(t *testing.T) *plant {
	t.Helper()
	return startPlantOn(t, listen(t))
}

func startPlantOn(t *testing.T, listener net.Listener) *plant {
	t.Helper()
	p := &plant{address: listener.Addr().String(), writes: map[write][]uint32{}}
	go func() { _ = modbus.Server{Handler: p}.Serve(t.Context(), plantListener{listener, p}) }()
	return p
}

// document returns the plant's site, in which so many points beside N show its number. UP takes uploads.
func (p *plant) document(poll string, copies int) string {
	var text strings.Builder
	fmt.Fprintf(&text, `
timezone: UTC
devices: [{id: plc, driver: modbus, connect: "tcp://%s", poll: %s, timeout: 30s}]
points:
  - {address: N, kind: measurement, device: plc, source: "input:0:uint32"}
  - {address: T, kind: measurement, device: plc, source: "input:2", limits: {alarm_high: 50}, alarm: {delay: 100ms}}
  - {address: SW, kind: setpoint, device: plc, source: "holding:0"}
  - {address: AUX, kind: setpoint, device: plc, source: "holding:1", limits: {alarm_high: 50}}
  - {address: UP, kind: measurement}
`, p.address, poll)
	for i := range copies {
		fmt.Fprintf(&text, "  - {address: N%d, kind: measurement, device: plc, source: \"input:0:uint32\"}\n", i)
	}
	return text.String()
}

func (p *plant) ReadCells(_ uint8, table modbus.Table, address uint16, cells []uint16) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case p.down.Load():
		return p.hangUp()
	case table == modbus.HoldingRegisters:
		copy(cells, p.holding[address:])
	default:
		n, temperature := p.number.Add(1), uint16(20)
		if p.hot.Load() {
			temperature = 90
		}
		copy(cells, []uint16{uint16(n >> 16), uint16(n), temperature}[address:])
	}
	return nil
}

func (p *plant) WriteCells(_ uint8, _ modbus.Table, address uint16, cells []uint16) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	w := write{address, cells[0]}
	p.holding[address], p.writes[w] = w.value, append(p.writes[w], p.number.Load())
	if hook := p.beforeAnswer.Swap(nil); hook != nil {
		(*hook)()
	}
	if p.mute.Load() {
		return p.hangUp()
	}
	return nil
}

// hangUp needs mu.
func (p *plant) hangUp() error {
	for _, conn := range p.conns {
		_ = conn.Close()
	}
	p.conns = nil
	return modbus.ErrSilent
}

func (p *plant) written() map[write][]uint32 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return maps.Clone(p.writes)
}

// plantListener lets a plant know its connections.
type plantListener struct {
	net.Listener
	plant *plant
}

func (l plantListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err == nil {
		l.plant.mu.Lock()
		defer l.plant.mu.Unlock()
		l.plant.conns = append(l.plant.conns, conn)
	}
	return conn, err
}
