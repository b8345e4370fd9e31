package modbus

import (
	"context"
	"errors"
	"net"
	"os"
	"time"

	"github.com/lzh-scada/lzh/internal/transport"
)

const (
	// idleLimit is how long a network client may stay silent before it is hung up on.
	idleLimit = 10 * time.Minute
	// sendLimit is how long a client may leave a reply unread.
	sendLimit = 10 * time.Second
	// requestGap is the silence after which an unfinished RTU request is given up.
	requestGap = 50 * time.Millisecond
)

// ErrSilent is returned by a Handler to send no reply, as for another device's unit on a bus.
var ErrSilent = errors.New("no reply is to be sent")

// Handler is the memory behind a Server. It is called from one goroutine for each connection, and
// only borrows the cells. It refuses with an Exception or ErrSilent; any other error goes out as
// DeviceFailure. Before the server refuses a malformed request, it reads no cells from that unit, and
// keeps silent if the handler does.
type Handler interface {
	ReadCells(unit uint8, table Table, address uint16, cells []uint16) error
	WriteCells(unit uint8, table Table, address uint16, cells []uint16) error
}

// Server answers functions 1 to 6, 15 and 16.
type Server struct {
	Framing Framing
	Handler Handler
}

// Serve answers the listener's clients until ctx ends, and then returns nil. It closes the listener
// and all connections.
func (s Server) Serve(ctx context.Context, listener net.Listener) error {
	transport.Serve(ctx, listener, func(conn net.Conn) {
		_ = s.serve(ctx, conn, idleLimit) // one client's failure ends only its connection
	})
	return unlessEnded(ctx, net.ErrClosed)
}

// ServePort answers on one port, such as a serial line, until it fails or ctx ends. In the latter
// case it returns nil. It closes the port.
func (s Server) ServePort(ctx context.Context, port transport.Port) error {
	return unlessEnded(ctx, s.serve(ctx, port, 0))
}

func unlessEnded(ctx context.Context, err error) error {
	select {
	case <-ctx.Done():
		return nil
	default:
		return err
	}
}

func (s Server) serve(ctx context.Context, port transport.Port, idle time.Duration) error {
	defer port.Close()
	defer context.AfterFunc(ctx, func() { _ = port.Close() })()
	c := &serverConn{Server: s, port: port, idle: idle}
	next, wrap := c.nextMBAP, frame.appendMBAP
	if s.Framing == RTU {
		next, wrap = c.nextRTU, frame.appendRTU
	}
	for {
		f, err := next()
		if err != nil {
			return err
		}
		f.pdu = c.answer(f)
		if f.pdu == nil || s.Framing == RTU && f.unit == 0 { // a broadcast is never answered
			continue
		}
		if err := port.SetDeadline(time.Now().Add(sendLimit)); err != nil {
			return err
		}
		if _, err := port.Write(wrap(f, c.out[:0])); err != nil {
			return err
		}
	}
}

type serverConn struct {
	Server
	link
	port  transport.Port
	idle  time.Duration // 0 for no limit
	cells [MaxReadBits]uint16
}

// answer returns the PDU of the reply, or nil for none.
func (c *serverConn) answer(f frame) []byte {
	r, err := parseRequest(f.pdu, &c.cells)
	switch {
	case err != nil:
		// On a bus, only the device that was meant may complain.
		if errors.Is(c.Handler.ReadCells(f.unit, HoldingRegisters, 0, nil), ErrSilent) {
			return nil
		}
	case r.function.reads():
		err = c.Handler.ReadCells(f.unit, r.function.table(), r.address, r.cells)
	default:
		err = c.Handler.WriteCells(f.unit, r.function.table(), r.address, r.cells)
	}
	if err == nil {
		return r.appendReply(c.pdu[:0])
	}
	if errors.Is(err, ErrSilent) {
		return nil
	}
	code, ok := errors.AsType[Exception](err)
	if !ok {
		code = DeviceFailure
	}
	return append(c.pdu[:0], f.pdu[0]|exceptionFlag, byte(code))
}

// read waits for more bytes, for no longer than a limit other than 0.
func (c *serverConn) read(limit time.Duration) error {
	var deadline time.Time
	if limit > 0 {
		deadline = time.Now().Add(limit)
	}
	if err := c.port.SetDeadline(deadline); err != nil {
		return err
	}
	return c.in.fill(c.port.Read)
}

func (c *serverConn) nextMBAP() (frame, error) {
	for {
		f, size, err := cutMBAP(c.in.bytes())
		if size > 0 || err != nil {
			c.in.drop(size)
			return f, err
		}
		if err := c.read(c.idle); err != nil {
			return frame{}, err
		}
	}
}

// nextRTU returns the next request. One of a known function is complete by its length, any other when
// the line falls silent. What is damaged is dropped up to the next silence, never searched: data
// inside it must not be carried out as a write.
func (c *serverConn) nextRTU() (frame, error) {
	for overrun := false; ; {
		b := c.in.bytes()
		if size := rtuRequestSize(b); size <= len(b) && !overrun {
			if f, ok := openRTU(b[:size]); ok {
				c.in.drop(size)
				return f, nil
			}
		}
		if len(b) > maxFrame {
			c.in.clear()
			overrun = true
		}
		limit := c.idle
		if len(b) > 0 {
			limit = requestGap
		}
		err := c.read(limit)
		if len(b) > 0 && errors.Is(err, os.ErrDeadlineExceeded) {
			b = c.in.bytes()
			f, ok := openRTU(b)
			c.in.clear()
			if ok && !overrun && rtuRequestSize(b) == 0 && f.pdu[0]&exceptionFlag == 0 {
				return f, nil
			}
			overrun = false
		} else if err != nil {
			return frame{}, err
		}
	}
}

// rtuRequestSize returns the least size of the request that starts with b, or 0 if its function is
// not known.
func rtuRequestSize(b []byte) int {
	const head = rtuOverhead + 5
	if len(b) < 2 {
		return head
	}
	switch f := function(b[1]); {
	case f.block() && len(b) > 6:
		return head + 1 + int(b[6])
	case f.block() || f.reads() || f.single():
		return head
	}
	return 0
}
