package bacnet_test

import (
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
	"github.com/lzh-scada/lzh/internal/sim/bacnetsim"
	"github.com/lzh-scada/lzh/internal/transport"
)

func id(text string) bacnet.ObjectID {
	id, err := bacnet.ParseObjectID(text)
	if err != nil {
		panic(err)
	}
	return id
}

// config has a point of the usual kind for each source.
func config(connect string, sources ...string) driver.Config {
	c := driver.Config{Connect: connect, Poll: 20 * time.Millisecond, Timeout: drivertest.Patience, Options: driver.Options{"device": "7"}}
	for i, source := range sources {
		p := driver.Point{Address: fmt.Sprint("P", i), Source: source, Kind: point.Measurement}
		switch id(source).Type.Class() {
		case bacnet.Binary:
			p.Kind, p.States = point.Signal, []string{"OFF", "ON"}
		case bacnet.MultiState:
			p.Kind, p.States = point.Signal, []string{"OFF", "LOW", "HIGH"}
		default:
		}
		if id(source).Type.Role() != bacnet.Input {
			p.Kind++ // a switch or a setpoint
		}
		c.Points = append(c.Points, p)
	}
	return c
}

// controller is the simulated device 7, with the writes that it has taken.
type controller struct {
	*bacnetsim.Controller
	mu      sync.Mutex
	writes  []bacnet.Write
	refusal error
}

func simulate(t *testing.T, config bacnetsim.Config) *controller {
	t.Helper()
	c := &controller{}
	config.Instance, config.Name = 7, "Lüftung Aula"
	config.Written = func(write bacnet.Write, _ float64) error {
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.refusal == nil {
			c.writes = append(c.writes, write)
		}
		return c.refusal
	}
	var err error
	if c.Controller, err = bacnetsim.Start("127.0.0.1:0", config); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

func (c *controller) socket() transport.Socket {
	return transport.Socket{Network: transport.UDP, Name: c.Address.String()}
}

func (c *controller) refuse(with error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.refusal = with
}

func (c *controller) taken() []bacnet.Write {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.writes)
}

// sent counts the driver's frames that have some words.
func sent(r *drivertest.Running, words string) (n int) {
	for _, frame := range r.Trace.Watch(0) {
		if frame.Sent && strings.Contains(bacnet.Describe(frame.Bytes, true), words) {
			n++
		}
	}
	return n
}

// router is a broadcast manager that has one controller behind it, as station 12 of network 5. It passes on
// broadcasts only from a foreign device that has registered.
func router(t *testing.T, behind netip.AddrPort) netip.AddrPort {
	t.Helper()
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	station := bacnet.Station{Network: 5, MAC: "\x0c"}
	go func() {
		var client, registered netip.AddrPort
		for buffer := make([]byte, 2048); ; {
			n, from, err := conn.ReadFromUDPAddrPort(buffer)
			if err != nil {
				return
			}
			f, _ := bacnet.Decode(buffer[:n])
			out, to := bacnet.Frame{Function: bacnet.Unicast, APDU: f.APDU}, behind
			switch {
			case from == behind:
				out.Source, to = station, client
			case f.Function == bacnet.RegisterForeign:
				out, to, registered = bacnet.Frame{Function: bacnet.LinkResult}, from, from
			case f.Destination == station, f.Function == bacnet.Distribute && from == registered:
				client = from
			default:
				continue
			}
			_, _ = conn.WriteToUDPAddrPort(out.Encode(), to)
		}
	}()
	return netip.MustParseAddrPort(conn.LocalAddr().String())
}
