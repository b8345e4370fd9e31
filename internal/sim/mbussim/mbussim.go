// Package mbussim simulates meters on an M-Bus.
package mbussim

import (
	"context"
	"encoding/binary"
	"io"
	"net"
	"slices"
	"sync"

	"github.com/lzh-scada/lzh/internal/protocol/mbus"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Meter is a simulated meter.
type Meter struct {
	Primary byte
	mbus.Identity
	// Telegrams returns the records of each telegram, as of now. All but the last get the mark that more follow.
	Telegrams func() [][]byte
}

// Record returns a record of 32 bits with a value information field such as 0x06, which is energy in kWh.
func Record(vif byte, number int32) []byte {
	return binary.LittleEndian.AppendUint32([]byte{0x04, vif}, uint32(number))
}

// Bus is a line with meters. The zero Bus has none.
type Bus struct {
	mu     sync.Mutex
	meters []*meter
}

type meter struct {
	Meter
	selected   bool
	telegram   int // the one last sent; -1 after a reset
	frameCount byte
}

// Connect puts meters on the bus in place of those that were there.
func (b *Bus) Connect(meters ...Meter) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.meters = nil
	for _, m := range meters {
		b.meters = append(b.meters, &meter{Meter: m, telegram: -1})
	}
}

// Serve is a converter from TCP to the bus, until ctx ends. It closes the listener.
func (b *Bus) Serve(ctx context.Context, listener net.Listener) {
	transport.Serve(ctx, listener, func(conn net.Conn) { b.ServePort(conn) })
}

// ServePort answers on a port until that fails.
func (b *Bus) ServePort(port io.ReadWriter) {
	room := make([]byte, 2*mbus.MaxFrame)
	for in := room[:0]; ; {
		f, size, err := mbus.Cut(in)
		if err != nil {
			size = len(in)
		} else if size > 0 {
			_, _ = port.Write(b.answer(f)) // the next read fails too
		}
		if in = room[:copy(room, in[size:])]; size > 0 {
			continue
		}
		n, err := port.Read(room[len(in):])
		if err != nil {
			return
		}
		in = room[:len(in)+n]
	}
}

// answer returns what is heard. Meters that answer at once draw current together, so each zero bit wins.
func (b *Bus) answer(f mbus.Frame) (heard []byte) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, m := range b.meters {
		for i, octet := range m.answer(f) {
			if i == len(heard) {
				heard = append(heard, 0xFF)
			}
			heard[i] &= octet
		}
	}
	return heard
}

func (m *meter) answer(f mbus.Frame) []byte {
	if len(f.Content) == 9 && f.Content[0] == mbus.Selection {
		m.selected = mbus.ReadIdentity(f.Content[1:]).Matches(m.Identity)
	}
	if f.Ack || f.Address != m.Primary && f.Address != mbus.Anyone && (f.Address != mbus.Selected || !m.selected) {
		return nil
	}
	if f.Control&^mbus.FrameCount != mbus.Request {
		m.telegram = -1
		return mbus.Frame{Ack: true}.Append(nil)
	}
	telegrams := m.Telegrams()
	if count := f.Control & mbus.FrameCount; m.telegram < 0 || count != m.frameCount {
		m.telegram, m.frameCount = m.telegram+1, count
	}
	m.telegram %= len(telegrams)
	content := slices.Concat(m.Append([]byte{mbus.VariableData}), []byte{0, 0, 0, 0}, telegrams[m.telegram])
	if m.telegram+1 < len(telegrams) {
		content = append(content, 0x1F)
	}
	return mbus.Frame{Control: mbus.Respond, Address: m.Primary, Content: content}.Append(nil)
}
