package fnd

import (
	"context"
	"net"
	"net/netip"
	"slices"
	"sync"

	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

// maxPeers is how many peers a server knows at once. A new one displaces the one that has been silent longest.
const maxPeers = 32

// Server is the device's end of a line. It records to the recorder of its context.
type Server struct {
	Line  transport.Address
	Peers transport.Peers
	IZ    uint8
	Ready func(address string)
	// Handle is a Handler for the commands to IZ. Messages to the sender go through the link.
	Handle func(from *Link, command Telegram, answer func(*Telegram))
	// Centre, if valid, is a UDP peer whose link Greet is given before that peer has spoken.
	Centre netip.AddrPort
	Greet  func(*Link)
}

// Serve serves until ctx ends or the line fails.
func (s Server) Serve(ctx context.Context) error {
	switch s.Line.Network {
	case transport.UDP:
		return s.serveUDP(ctx)
	case transport.TCP:
		return s.serveTCP(ctx)
	default:
		return s.serveSerial(ctx)
	}
}

func (s Server) link(ctx context.Context, send func([]byte) error) *Link {
	l := &Link{Takes: Command, Send: send, Discard: trace.From(ctx).Discarded}
	l.Handle = func(command Telegram, answer func(*Telegram)) {
		if command.IZ == s.IZ {
			s.Handle(l, command, answer)
			return
		}
		err := Faultf(AtDevice, "a command is for iz %d, and this is %d", command.IZ, s.IZ)
		trace.From(ctx).Failed(err)
		answer(new(command.Refuse(err)))
	}
	return l
}

func (s Server) serveSerial(ctx context.Context) error {
	conn, err := Dial(ctx, s.Line, 0)
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	recorder := trace.From(ctx)
	l := s.link(ctx, func(frame []byte) error { recorder.Sent(frame); return conn.Send(frame) })
	l.Ours = func(iz uint8) bool { return iz == s.IZ }
	s.Ready(s.Line.String())
	return conn.Read(func(frame []byte) { recorder.Received(frame); l.Receive(frame) }, l.Discard)
}

func (s Server) serveTCP(ctx context.Context) error {
	listener, err := transport.Listen(ctx, transport.Socket{Network: transport.TCP, Name: s.Line.Name}, s.Peers)
	if err != nil {
		return err
	}
	var readers sync.WaitGroup
	defer readers.Wait()
	defer listener.Close()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	s.Ready("tcp://" + listener.Addr().String())
	var open recent[*Conn]
	for {
		accepted, err := listener.Accept()
		if err != nil {
			return err
		}
		conn := &Conn{port: accepted}
		if displaced, full := open.touch(conn); full {
			_ = displaced.Close()
		}
		readers.Go(func() {
			defer open.remove(conn)
			defer conn.Close()
			defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
			l := s.link(ctx, conn.Send)
			_ = conn.Read(func(frame []byte) { open.touch(conn); l.Receive(frame) }, l.Discard) // the peer may hang up as it likes
		})
	}
}

func (s Server) serveUDP(ctx context.Context) error {
	packets, err := new(net.ListenConfig).ListenPacket(ctx, "udp", s.Line.Name)
	if err != nil {
		return err
	}
	socket, _ := packets.(*net.UDPConn)
	defer socket.Close()
	defer context.AfterFunc(ctx, func() { _ = socket.Close() })()
	recorder, links, heard := trace.From(ctx), map[netip.AddrPort]*Link{}, recent[netip.AddrPort]{}
	linkTo := func(peer netip.AddrPort) *Link {
		peer = netip.AddrPortFrom(peer.Addr().Unmap(), peer.Port())
		if displaced, full := heard.touch(peer); full {
			delete(links, displaced)
		}
		if links[peer] == nil {
			links[peer] = s.link(ctx, func(frame []byte) error {
				recorder.Sent(frame)
				_, err := socket.WriteToUDPAddrPort(frame, peer)
				return err
			})
		}
		return links[peer]
	}
	if s.Centre.IsValid() {
		s.Greet(linkTo(s.Centre))
	}
	s.Ready("udp://" + socket.LocalAddr().String())
	for buffer := make([]byte, datagramRoom); ; {
		n, peer, err := socket.ReadFromUDPAddrPort(buffer)
		if err != nil {
			return err
		}
		if err := s.Peers.Admit(peer.Addr()); err != nil {
			recorder.Discarded(err)
			continue
		}
		recorder.Received(buffer[:n])
		linkTo(peer).Receive(buffer[:n])
	}
}

// recent is the peers in the order in which they were last heard.
type recent[T comparable] struct {
	mu    sync.Mutex
	peers []T
}

func (r *recent[T]) touch(peer T) (displaced T, full bool) {
	r.remove(peer)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.peers = append(r.peers, peer); len(r.peers) <= maxPeers {
		return displaced, false
	}
	displaced, r.peers = r.peers[0], r.peers[1:]
	return displaced, true
}

func (r *recent[T]) remove(peer T) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.peers = slices.DeleteFunc(r.peers, func(other T) bool { return other == peer })
}
