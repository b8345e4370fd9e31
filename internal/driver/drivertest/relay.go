package drivertest

import (
	"context"
	"math/rand/v2"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/transport"
)

// Tamper decides what a relay passes on in place of some bytes. Nil drops them. It may wait.
type Tamper func(b []byte, toDevice bool) []byte

// Dead passes nothing on.
func Dead([]byte, bool) []byte { return nil }

// Deaf passes on only what goes to the device.
func Deaf(b []byte, toDevice bool) []byte {
	if toDevice {
		return b
	}
	return nil
}

// Slow holds back each of the device's frames.
func Slow(delay time.Duration) Tamper {
	return func(b []byte, toDevice bool) []byte {
		if !toDevice {
			time.Sleep(delay)
		}
		return b
	}
}

// Garbage puts seeded noise in place of the device's frames.
func Garbage() Tamper {
	var mu sync.Mutex
	noise := rand.NewChaCha8([32]byte{1})
	return func(b []byte, toDevice bool) []byte {
		mu.Lock()
		defer mu.Unlock()
		if !toDevice {
			b = make([]byte, 1+noise.Uint64()%uint64(2*len(b)))
			_, _ = noise.Read(b) // it never fails
		}
		return b
	}
}

// Relay stands between a driver and its device on loopback, over TCP or UDP.
type Relay struct {
	Socket transport.Socket // for the driver to connect to

	device transport.Socket
	pumps  sync.WaitGroup
	mu     sync.Mutex
	tamper Tamper
	conns  []net.Conn
	down   atomic.Bool
}

// NewRelay passes everything on unchanged, until the test ends.
func NewRelay(tb testing.TB, device transport.Socket) *Relay {
	tb.Helper()
	r := &Relay{device: device}
	tb.Cleanup(func() { r.Cut(); r.pumps.Wait() })
	if device.Network == transport.UDP {
		socket, err := net.ListenPacket("udp", "127.0.0.1:0")
		if err != nil {
			tb.Fatal(err)
		}
		r.Socket = transport.Socket{Network: transport.UDP, Name: socket.LocalAddr().String()}
		Go(tb, func(ctx context.Context) { r.relayDatagrams(ctx, socket) })
		return r
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	r.Socket = transport.Socket{Network: transport.TCP, Name: listener.Addr().String()}
	Go(tb, func(ctx context.Context) { r.relayStreams(ctx, listener) })
	return r
}

// Set changes what is passed on from now on. Nil passes everything.
func (r *Relay) Set(tamper Tamper) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tamper = tamper
}

// Cut closes the connections that are open.
func (r *Relay) Cut() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, conn := range r.conns {
		_ = conn.Close()
	}
	r.conns = nil
}

// Unplug cuts the connections, and hangs up on new ones until plug is called.
func (r *Relay) Unplug() (plug func()) {
	r.down.Store(true)
	r.Cut()
	return func() { r.down.Store(false) }
}

func (r *Relay) hold(conns ...net.Conn) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.conns = append(r.conns, conns...)
}

func (r *Relay) pass(b []byte, toDevice bool, write func([]byte) (int, error)) (err error) {
	r.mu.Lock()
	tamper := r.tamper
	r.mu.Unlock()
	if tamper != nil {
		b = tamper(slices.Clone(b), toDevice)
	}
	if len(b) > 0 {
		_, err = write(b)
	}
	return err
}

// pump passes on what comes from a connection until that fails, and then calls end.
func (r *Relay) pump(from net.Conn, toDevice bool, write func([]byte) (int, error), end func() error) {
	r.pumps.Go(func() {
		defer func() { _ = end() }()
		for b := make([]byte, 1<<16); ; {
			n, err := from.Read(b)
			if err != nil || r.pass(b[:n], toDevice, write) != nil {
				return
			}
		}
	})
}

func (r *Relay) relayStreams(ctx context.Context, listener net.Listener) {
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	for {
		near, err := listener.Accept()
		if err != nil {
			return
		}
		far, err := net.Dial("tcp", r.device.Name)
		if err != nil {
			_ = near.Close()
			continue
		}
		if r.hold(near, far); r.down.Load() {
			r.Cut()
		}
		r.pump(near, true, far.Write, far.Close)
		r.pump(far, false, near.Write, near.Close)
	}
}

func (r *Relay) relayDatagrams(ctx context.Context, socket net.PacketConn) {
	context.AfterFunc(ctx, func() { _ = socket.Close() })
	onward := map[string]net.Conn{} // by sender
	for b := make([]byte, 1<<16); ; {
		n, sender, err := socket.ReadFrom(b)
		if err != nil {
			return
		}
		far := onward[sender.String()]
		if far == nil {
			if far, err = net.Dial("udp", r.device.Name); err != nil {
				continue
			}
			onward[sender.String()] = far
			r.hold(far)
			r.pump(far, false, func(b []byte) (int, error) { return socket.WriteTo(b, sender) }, far.Close)
		}
		if r.pass(b[:n], true, far.Write) != nil {
			delete(onward, sender.String())
		}
	}
}
