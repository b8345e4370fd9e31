package transport

import (
	"context"
	"net"
	"strings"
	"sync"

	"github.com/lzh-scada/lzh/internal/trace"
)

// Endpoint is where the station of a point-to-point protocol waits for its partner: on a serial port, or else on
// a TCP socket.
type Endpoint struct {
	Serial Address
	Socket Socket
	Peers  Peers
	Timing Timing
}

// ParseEndpoint reads a listen URL. Its error is an *AddressError.
func ParseEndpoint(listen string, usual Settings) (e Endpoint, err error) {
	if strings.HasPrefix(strings.TrimSpace(listen), "serial:") {
		e.Serial, err = ParseAddressWith(listen, usual)
	} else {
		e.Socket, err = ParseSocket(listen, 0, TCP)
	}
	return e, err
}

// Serve calls ready with its address, and then use for one stream at a time until ctx ends or a serial port fails.
// A new connection ends the one before, whose partner may have lost power without closing it.
func (e Endpoint) Serve(ctx context.Context, ready func(address string), use func(context.Context, *Stream) error) error {
	if e.Serial.Network == Serial {
		port, err := Open(ctx, e.Serial)
		if err != nil {
			return err
		}
		ready(e.Serial.String())
		if err = UseStream(port, e.Serial, e.Timing, func(s *Stream) error { return use(ctx, s) }); ctx.Err() == nil {
			return err
		}
		return nil
	}
	listener, err := Listen(ctx, e.Socket, e.Peers)
	if err != nil {
		return err
	}
	ready("tcp://" + listener.Addr().String())
	var (
		newest, alone sync.Mutex
		endLast       = func() {}
	)
	Serve(ctx, listener, func(conn net.Conn) {
		ctx, end := context.WithCancel(ctx)
		defer end()
		newest.Lock()
		endLast()
		endLast = end
		newest.Unlock()
		alone.Lock()
		defer alone.Unlock()
		if recorded, ok := conn.(*recordedConn); ok {
			conn = recorded.Conn // the stream traces by frames
		}
		address := Address{Network: TCP, Name: conn.RemoteAddr().String()}
		if err := UseStream(conn, address, e.Timing, func(s *Stream) error { return use(ctx, s) }); err != nil && ctx.Err() == nil {
			trace.From(ctx).Failed(err)
		}
	})
	return nil
}
