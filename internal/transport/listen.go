package transport

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/trace"
)

// Socket is one end of a network connection.
type Socket struct {
	Network Network // TCP or UDP
	Name    string  // host:port
}

func (s Socket) String() string { return string(s.Network) + "://" + s.Name }

// ParseSocket reads a URL of one of the networks, such as udp://192.0.2.10:47808. Without a port it takes the
// usual one, unless that is 0. Port 0 is let through, since to listen there means any free port. It does
// no I/O. Its error is an *AddressError.
func ParseSocket(text string, usualPort uint16, networks ...Network) (Socket, error) {
	forms := make([]string, len(networks))
	for i, network := range networks {
		forms[i] = fmt.Sprintf("%s://192.0.2.10:%d", network, max(usualPort, 1))
		if usualPort == 0 {
			forms[i] = string(network) + "://192.0.2.10:PORT"
		}
	}
	fix := "write it like " + strings.Join(forms, " or ")
	u, err := url.Parse(strings.TrimSpace(text))
	if err != nil || u.User != nil || u.Fragment != "" || u.RawQuery != "" || strings.Trim(u.Path, "/") != "" ||
		u.Hostname() == "" || !slices.Contains(networks, Network(u.Scheme)) {
		return Socket{}, &AddressError{quoteAddress(text) + " is no address for this protocol", fix}
	}
	port := uint64(usualPort)
	if u.Port() != "" {
		if port, err = strconv.ParseUint(u.Port(), 10, 16); err != nil {
			return Socket{}, &AddressError{fmt.Sprintf("port %s is above 65535", u.Port()), fix}
		}
	} else if usualPort == 0 {
		return Socket{}, &AddressError{"the port is missing", fix}
	}
	return Socket{Network(u.Scheme), net.JoinHostPort(u.Hostname(), strconv.FormatUint(port, 10))}, nil
}

// Peers are the networks that may talk to a listener. None means all.
type Peers []netip.Prefix

// ParsePeer reads an IP address or a network such as 192.0.2.0/24.
func ParsePeer(text string) (netip.Prefix, error) {
	if addr, err := netip.ParseAddr(text); err == nil {
		return addr.Unmap().Prefix(addr.Unmap().BitLen())
	}
	return netip.ParsePrefix(text)
}

// Admit returns nil if the sender is among the peers.
func (p Peers) Admit(sender netip.Addr) error {
	sender = sender.Unmap().WithZone("")
	if len(p) == 0 || slices.ContainsFunc(p, func(network netip.Prefix) bool { return network.Contains(sender) }) {
		return nil
	}
	return fmt.Errorf("%s is not among the peers", sender)
}

// Listen opens a TCP listener that hangs up on all but the peers. What its connections read and write goes to
// the context's recorder.
func Listen(ctx context.Context, s Socket, peers Peers) (net.Listener, error) {
	var config net.ListenConfig
	listener, err := config.Listen(ctx, "tcp", s.Name)
	if err != nil {
		return nil, err
	}
	return &guardedListener{listener, peers, trace.From(ctx)}, nil
}

type guardedListener struct {
	net.Listener
	peers    Peers
	recorder *trace.Recorder
}

func (l *guardedListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		remote, err := netip.ParseAddrPort(conn.RemoteAddr().String())
		if err = errors.Join(err, l.peers.Admit(remote.Addr())); err == nil {
			return &recordedConn{conn, l.recorder}, nil
		}
		l.recorder.Discarded(err)
		_ = conn.Close() // nothing was sent on it
	}
}

type recordedConn struct {
	net.Conn
	recorder *trace.Recorder
}

func (c *recordedConn) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	if n > 0 {
		c.recorder.Received(b[:n])
	}
	return n, err
}

func (c *recordedConn) Write(b []byte) (int, error) {
	c.recorder.Sent(b)
	return c.Conn.Write(b)
}
