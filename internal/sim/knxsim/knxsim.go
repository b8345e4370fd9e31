// Package knxsim simulates a KNXnet/IP interface with the devices on its bus.
package knxsim

import (
	"context"
	"net"
	"slices"
	"sync"

	"github.com/lzh-scada/lzh/internal/protocol/knx"
)

const (
	// maxTunnels is how many tunnels are kept. One more takes the place of the oldest, so none needs a timer.
	maxTunnels = 8
	// sender is the individual address of all devices, 1.1.1.
	sender = 0x1101
)

// Bus is an interface and its bus. The zero value is ready. It never repeats a frame, which suits loopback.
type Bus struct {
	// OnWrite is told of each write from a tunnel, and returns false to have it fail on the bus. It may call Set.
	OnWrite func(knx.Group, knx.Value) bool

	mu      sync.Mutex
	socket  net.PacketConn
	values  map[knx.Group]knx.Value
	tunnels []*tunnel
	channel uint8 // the last one given out
}

type tunnel struct {
	client           net.Addr
	channel, in, out uint8
}

// Set has a device send a value, and answer reads of its address from now on.
func (b *Bus) Set(source knx.Source, x float64) error {
	value, err := source.Type.Encode(x)
	if err == nil {
		b.SetValue(source.Group, value)
	}
	return err
}

// SetValue is Set for data as it is on the bus.
func (b *Bus) SetValue(group knx.Group, value knx.Value) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.values == nil {
		b.values = map[knx.Group]knx.Value{}
	}
	b.values[group] = value
	b.announce(knx.Telegram{Group: group, Action: knx.Write, Value: value}, nil)
}

// Remove takes the device of an address off the bus.
func (b *Bus) Remove(group knx.Group) {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.values, group)
}

// Restart makes the interface forget its tunnels.
func (b *Bus) Restart() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.tunnels = nil
}

// Serve answers on a UDP socket until ctx ends, and closes it.
func (b *Bus) Serve(ctx context.Context, socket net.PacketConn) {
	defer socket.Close()
	defer context.AfterFunc(ctx, func() { _ = socket.Close() })()
	b.mu.Lock()
	b.socket = socket
	b.mu.Unlock()
	for buffer := make([]byte, knx.MaxFrame); ; {
		n, client, err := socket.ReadFrom(buffer)
		if err != nil {
			return
		}
		if f, err := knx.ParseFrame(buffer[:n]); err == nil {
			if from, telegram := b.answer(f, client); from != nil {
				b.carry(from, telegram, telegram.Action != knx.Write || b.OnWrite == nil || b.OnWrite(telegram.Group, telegram.Value))
			}
		}
	}
}

// answer plays the interface. If the frame brings a new telegram for the bus, it returns that and its tunnel.
func (b *Bus) answer(f knx.Frame, client net.Addr) (*tunnel, knx.Telegram) {
	b.mu.Lock()
	defer b.mu.Unlock()
	i := slices.IndexFunc(b.tunnels, func(t *tunnel) bool { return t.channel == f.Channel && t.client.String() == client.String() })
	switch {
	case f.Service == knx.ConnectRequest:
		b.channel = b.channel%255 + 1
		b.tunnels = append(b.tunnels[max(0, len(b.tunnels)+1-maxTunnels):], &tunnel{client: client, channel: b.channel})
		b.send(client, knx.Frame{Service: knx.ConnectResponse, Channel: b.channel})
	case f.Service == knx.StateRequest && i < 0:
		b.send(client, knx.Frame{Service: knx.StateResponse, Channel: f.Channel, Status: knx.UnknownChannel})
	case i < 0:
	case f.Service == knx.StateRequest:
		b.send(client, knx.Frame{Service: knx.StateResponse, Channel: f.Channel})
	case f.Service == knx.DisconnectRequest:
		b.tunnels = slices.Delete(b.tunnels, i, i+1)
		b.send(client, knx.Frame{Service: knx.DisconnectResponse, Channel: f.Channel})
	case f.Service == knx.TunnelRequest && b.tunnels[i].in-f.Sequence <= 1:
		b.send(client, knx.Frame{Service: knx.TunnelAck, Channel: f.Channel, Sequence: f.Sequence})
		if t := b.tunnels[i]; f.Sequence == t.in {
			t.in++
			if telegram, err := knx.ParseTelegram(f.Message); err == nil && telegram.Value.Size <= 4 {
				return t, telegram
			}
		}
	}
	return nil, knx.Telegram{}
}

// carry plays the bus.
func (b *Bus) carry(from *tunnel, t knx.Telegram, passes bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	t.Code, t.Failed = knx.Confirmation, !passes
	if b.tell(from, t); !passes {
		return
	}
	b.announce(t, from)
	if value, held := b.values[t.Group]; held && t.Action == knx.Read {
		b.announce(knx.Telegram{Group: t.Group, Action: knx.Response, Value: value}, nil)
	} else if held && t.Action == knx.Write {
		b.values[t.Group] = t.Value
	}
}

func (b *Bus) announce(t knx.Telegram, except *tunnel) {
	t.Code, t.Sender = knx.Indication, sender
	for _, to := range b.tunnels {
		if to != except {
			b.tell(to, t)
		}
	}
}

func (b *Bus) tell(to *tunnel, t knx.Telegram) {
	b.send(to.client, knx.Frame{Service: knx.TunnelRequest, Channel: to.channel, Sequence: to.out, Message: t.Bytes()})
	to.out++
}

func (b *Bus) send(client net.Addr, f knx.Frame) {
	_, _ = b.socket.WriteTo(f.Bytes(), client) // a datagram may be lost
}
