package fnd

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/lzh-scada/lzh/internal/transport"
)

const (
	// sendLimit is how long TCP may take to accept a telegram.
	sendLimit = 5 * time.Second
	// frameGap is the silence after which the start of a telegram on a stream is given up.
	frameGap = 2 * time.Second
	// datagramRoom is enough to tell that a datagram is too long.
	datagramRoom = 512
)

// ParseLine reads the URL of a UDP or TCP socket or a serial port. Its error is a *transport.AddressError.
func ParseLine(text string) (transport.Address, error) {
	if strings.HasPrefix(strings.TrimSpace(text), "serial:") {
		return transport.ParseAddress(text)
	}
	socket, err := transport.ParseSocket(text, 0, transport.UDP, transport.TCP)
	return transport.Address{Network: socket.Network, Name: socket.Name}, err
}

// Conn is an open line to one peer.
type Conn struct {
	port      io.ReadWriteCloser
	datagrams bool
	writing   sync.Mutex
}

// Dial opens a line. Over UDP it sends from the local port, or with 0 from any.
func Dial(ctx context.Context, line transport.Address, localPort int) (*Conn, error) {
	if line.Network == transport.UDP {
		conn, err := (&net.Dialer{LocalAddr: &net.UDPAddr{Port: localPort}}).DialContext(ctx, "udp", line.Name)
		return &Conn{port: conn, datagrams: true}, err
	}
	port, err := transport.Open(ctx, line)
	return &Conn{port: port}, err
}

// Send writes one telegram. A stream that fails is closed, since part of the telegram may be in it.
func (c *Conn) Send(frame []byte) error {
	c.writing.Lock()
	defer c.writing.Unlock()
	if conn, ok := c.port.(net.Conn); ok {
		_ = conn.SetWriteDeadline(time.Now().Add(sendLimit)) // it fails only where Write does too
	}
	_, err := c.port.Write(frame)
	if err != nil && !c.datagrams {
		_ = c.Close()
	}
	return err
}

// Close ends the line. What TCP has not yet delivered is discarded, so that a command cannot arrive minutes later.
func (c *Conn) Close() error {
	if conn, ok := c.port.(*net.TCPConn); ok {
		_ = conn.SetLinger(0) // fails only on a connection that is dead already
	}
	return c.port.Close()
}

// Read passes on each frame until the line fails or is closed.
func (c *Conn) Read(receive func(frame []byte), discard func(error)) error {
	var stream splitter
	buffer := make([]byte, datagramRoom)
	for {
		n, err := c.port.Read(buffer)
		switch {
		case c.datagrams && errors.Is(err, syscall.ECONNREFUSED): // nobody listened to an earlier datagram
		case err != nil:
			return err
		case c.datagrams:
			receive(buffer[:n])
		default:
			stream.take(time.Now(), buffer[:n], receive, discard)
		}
	}
}

// splitter finds the telegrams in a stream.
type splitter struct {
	rest    []byte
	heardAt time.Time
}

func (s *splitter) take(now time.Time, data []byte, receive func([]byte), discard func(error)) {
	if len(s.rest) > 0 && now.Sub(s.heardAt) > frameGap {
		discard(fmt.Errorf("a telegram ends after %d octets", len(s.rest)))
		s.rest = nil
	}
	s.rest, s.heardAt = append(s.rest, data...), now
	skipped := 0
	for len(s.rest) >= 2 {
		size := int(s.rest[1]) + 2
		if s.rest[0] != startOctet || size < HeaderSize || size > MaxSize {
			s.rest, skipped = s.rest[1:], skipped+1
			continue
		}
		if len(s.rest) < size {
			break
		}
		receive(s.rest[:size])
		s.rest = s.rest[size:]
	}
	if skipped > 0 {
		discard(fmt.Errorf("%d octets are no telegram", skipped))
	}
}
