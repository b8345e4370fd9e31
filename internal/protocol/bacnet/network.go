package bacnet

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/lzh-scada/lzh/internal/trace"
)

// Resolve returns the IPv4 address and the port of a host:port. An empty host is any address.
func Resolve(ctx context.Context, hostPort string) (netip.AddrPort, error) {
	host, service, err := net.SplitHostPort(hostPort)
	if err != nil {
		return netip.AddrPort{}, err
	}
	ip := netip.IPv4Unspecified()
	if host != "" {
		ips, err := net.DefaultResolver.LookupNetIP(ctx, "ip4", host)
		if err != nil {
			return netip.AddrPort{}, err
		}
		ip = ips[0].Unmap()
	}
	return netip.ParseAddrPort(net.JoinHostPort(ip.String(), service))
}

// IsBroadcast reports whether an address stands for all on a network that this host is on.
func IsBroadcast(ip netip.Addr) bool {
	own, _ := net.InterfaceAddrs() // without them only the general one is known
	for _, address := range own {
		if network, err := netip.ParsePrefix(address.String()); err == nil && network.Contains(ip) && network.Bits() < 31 {
			if hosts := uint64(1)<<(32-network.Bits()) - 1; bigEndian(ip.AsSlice())&hosts == hosts {
				return true
			}
		}
	}
	return ip == netip.AddrFrom4([4]byte{255, 255, 255, 255})
}

// await sends a frame, and passes on what comes in until hear has enough or the time is up.
func (e *Endpoint) await(ctx context.Context, to netip.AddrPort, f Frame, patience time.Duration, wanted, hear func(Message) bool) error {
	recorder, heard := trace.From(ctx), make(chan Message, 4096)
	defer e.Listen(func(m Message) {
		if wanted(m) {
			offer(heard, m)
		}
	})()
	if err := e.send(recorder, to, f); err != nil {
		return err
	}
	for over := time.After(patience); ; {
		select {
		case m := <-heard:
			if recorder.Received(m.Raw); !hear(m) {
				return nil
			}
		case <-over:
			return fmt.Errorf("%w from %s within %s", ErrSilent, to, patience)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Register asks a broadcast manager (BBMD) to pass its network's broadcasts on to us for a while.
func (e *Endpoint) Register(ctx context.Context, manager netip.AddrPort, lifetime, patience time.Duration) error {
	var code uint16
	err := e.await(ctx, manager, Frame{Function: RegisterForeign, Code: uint16(lifetime.Seconds())}, patience,
		func(m Message) bool { return m.Err == nil && m.Function == LinkResult && m.Sender == manager },
		func(m Message) bool { code = m.Code; return false })
	if err == nil && code != 0 {
		err = fmt.Errorf("%s takes no foreign device (result %#04x)", manager, code)
	}
	return err
}

// Search is a Who-Is.
type Search struct {
	To       Address  // one station, or all of a network
	Function Function // Unicast, Broadcast, or Distribute to a manager
	Devices  Range
	Patience time.Duration
}

// WhoIs passes on each answer until found returns false. If the time is up before, the error is ErrSilent.
func (e *Endpoint) WhoIs(ctx context.Context, s Search, found func(Address, Identity) bool) error {
	f := Frame{Function: s.Function, Destination: s.To.Station, APDU: &APDU{Kind: Unconfirmed, Service: WhoIs, Data: s.Devices.encode()}}
	return e.await(ctx, s.To.IP, f, s.Patience,
		func(m Message) bool { return m.APDU.is(Unconfirmed, IAm) },
		func(m Message) bool {
			id, err := DecodeIAm(m.APDU.Data)
			return err != nil || !s.Devices.Contains(id.Instance) || found(m.From, id)
		})
}
