package bacnet

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/netip"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
)

// registration is how long a broadcast manager is asked to keep us.
const registration = 2 * time.Minute

var errNoNumber = errors.New("to be found by Who-Is, the device needs its number")

// registrationError is a broadcast manager's refusal or silence.
type registrationError struct{ cause error }

func (e registrationError) Error() string {
	return "registering as a foreign device: " + e.cause.Error()
}

// device is one configured device.
type device struct {
	settings
	config           driver.Config
	sources, targets []bacnet.ObjectID // by the point's index

	present atomic.Pointer[bacnet.Client] // nil while the device is away
	written chan bacnet.ObjectID          // objects to be read again at once
}

// link is the way to a device's network.
type link struct {
	*settings
	bacnet.Client
	connect, manager netip.AddrPort
	broadcasts       bool // connect stands for all on a network
	release          func()
}

// open resolves the names and takes the socket. A search is likely to be answered by broadcast.
func (d *device) open(ctx context.Context, env driver.Env, search bool) (l *link, err error) {
	l = &link{settings: &d.settings, Client: bacnet.Client{Timeout: d.config.Timeout}}
	if l.connect, err = bacnet.Resolve(ctx, d.connect); err == nil && d.manager != "" {
		l.manager, err = bacnet.Resolve(ctx, d.manager)
	}
	if err != nil {
		return nil, err
	}
	l.Address, l.broadcasts = bacnet.Address{IP: l.connect, Station: d.station}, bacnet.IsBroadcast(l.connect.Addr())

	host, port, _ := net.SplitHostPort(d.local) // it was checked
	ports := []string{cmp.Or(port, "0")}
	if l.connect.Addr().IsLoopback() {
		host = cmp.Or(host, "127.0.0.1")
	} else if port == "" && d.manager == "" && (search || d.byWhoIs || l.broadcasts) {
		ports = []string{strconv.Itoa(int(l.connect.Port())), "0"} // without that port, only direct answers are heard
	}
	for _, port := range ports {
		local := netip.MustParseAddrPort(net.JoinHostPort(cmp.Or(host, "0.0.0.0"), port))
		if l.Endpoint, l.release, err = bacnet.Share(env.Lines, local); err == nil {
			return l, nil
		}
	}
	return nil, err
}

func (l *link) register(ctx context.Context) error {
	if !l.manager.IsValid() {
		return nil
	}
	return l.Endpoint.Register(ctx, l.manager, registration, l.Timeout)
}

// whoIs asks the broadcast manager's network if there is one, and else at the address to connect to.
func (l *link) whoIs(ctx context.Context, devices bacnet.Range, found func(bacnet.Address, bacnet.Identity) bool) error {
	search := bacnet.Search{
		To: bacnet.Address{IP: l.connect, Station: cmp.Or(l.station, bacnet.Everywhere)}, Function: bacnet.Unicast,
		Devices: devices, Patience: l.Timeout,
	}
	if l.manager.IsValid() {
		search.To.IP, search.Function = l.manager, bacnet.Distribute
	} else if l.broadcasts {
		search.Function = bacnet.Broadcast
	}
	if err := l.register(ctx); err != nil {
		return registrationError{err}
	}
	return l.Endpoint.WhoIs(ctx, search, func(at bacnet.Address, id bacnet.Identity) bool {
		return l.station.Network != 0 && at.Network != l.station.Network || found(at, id)
	})
}

// locate finds the device's address, unless that is given.
func (l *link) locate(ctx context.Context) error {
	switch {
	case !l.byWhoIs && !l.broadcasts:
		return nil
	case l.self.Instance == bacnet.AnyInstance:
		return errNoNumber
	}
	return l.whoIs(ctx, bacnet.Range{Low: l.self.Instance, High: l.self.Instance}, func(at bacnet.Address, _ bacnet.Identity) bool {
		l.Address = at
		return false
	})
}
