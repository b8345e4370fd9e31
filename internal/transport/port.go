package transport

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"time"

	"go.bug.st/serial"
)

// Port is an open stream of bytes. A net.Conn is one.
type Port interface {
	io.ReadWriteCloser
	// SetDeadline makes later reads fail with os.ErrDeadlineExceeded from t on. The zero time means
	// never. It is not called while a read is under way.
	SetDeadline(t time.Time) error
}

// Open opens a port for the caller alone, as a server needs it. Drivers share theirs through Lines.
func Open(ctx context.Context, a Address) (Port, error) {
	if a.Network == TCP {
		var dialer net.Dialer
		return dialer.DialContext(ctx, "tcp", a.Name)
	}
	mode := serial.Mode{BaudRate: a.Baud, DataBits: a.DataBits, Parity: parities[a.Parity]}
	if a.StopBits == 2 {
		mode.StopBits = serial.TwoStopBits
	}
	port, err := serial.Open(a.Name, &mode)
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", a.Name, err)
	}
	if a.Keyed {
		if err := port.SetRTS(false); err != nil {
			_ = port.Close() // nothing was sent on it
			return nil, fmt.Errorf("%s cannot switch RTS, so it takes no rts_lead or rts_trail: %w", a.Name, err)
		}
		port = keyedPort{port, a.RTSLead, a.RTSTrail}
	}
	return &serialPort{Port: port}, nil
}

var parities = map[Parity]serial.Parity{
	NoParity: serial.NoParity, EvenParity: serial.EvenParity, OddParity: serial.OddParity,
}

// serialPort gives a serial port the deadlines of a network connection.
type serialPort struct {
	serial.Port
	deadline time.Time
}

func (p *serialPort) SetDeadline(t time.Time) error {
	p.deadline = t
	return nil
}

func (p *serialPort) Read(b []byte) (n int, err error) {
	// The library waits with select(2), and indexes past its set when the descriptor is 1024 or higher.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("a serial port cannot be read if over 1000 files and connections were open before it (%v)", cause)
		}
	}()
	timeout := serial.NoTimeout
	if !p.deadline.IsZero() {
		timeout = max(time.Until(p.deadline), 0)
	}
	if err := p.SetReadTimeout(timeout); err != nil {
		return 0, err
	}
	n, err = p.Port.Read(b)
	if n == 0 && err == nil {
		return 0, os.ErrDeadlineExceeded
	}
	return n, err
}

func (p *serialPort) Write(b []byte) (int, error) {
	n, err := p.Port.Write(b)
	if n < len(b) && err == nil {
		return n, io.ErrShortWrite
	}
	return n, err
}

// keyedPort raises RTS around each write.
type keyedPort struct {
	serial.Port
	lead, trail time.Duration
}

func (p keyedPort) Write(b []byte) (int, error) {
	if err := p.SetRTS(true); err != nil {
		return 0, err
	}
	time.Sleep(p.lead)
	n, err := p.Port.Write(b)
	if err == nil {
		err = p.Drain()
		time.Sleep(p.trail)
	}
	return n, errors.Join(err, p.SetRTS(false))
}
