// Package iec104sim simulates a controlled station of IEC 60870-5-104.
package iec104sim

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/otfabric/go-iec104/apci"
	"github.com/otfabric/go-iec104/asdu"
	"github.com/otfabric/go-iec104/server"

	"github.com/lzh-scada/lzh/internal/protocol/iec104"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Station is one simulated station. It serves once. Its methods may be called from any goroutine.
type Station struct {
	address asdu.CommonAddr
	server  *server.Server

	mu        sync.Mutex
	objects   []iec104.Info
	onCommand func(iec104.Command) bool
	onRequest func(*asdu.ASDU)
}

// New returns a station without objects.
func New(address asdu.CommonAddr) *Station {
	s := &Station{address: address}
	mux := server.NewMux()
	mux.Handle(server.HandlerFunc(s.interrogate), asdu.C_IC_NA_1, asdu.C_CI_NA_1)
	mux.Handle(server.HandlerFunc(s.command), server.ProcessCommands...)
	mux.HandleFunc(asdu.C_CS_NA_1, func(session *server.Session, request *asdu.ASDU) { _ = session.Confirm(request) })
	s.server, _ = server.New(server.HandlerFunc(func(session *server.Session, request *asdu.ASDU) { // its options are sound
		s.locked(func() {
			if s.onRequest != nil {
				s.onRequest(request)
			}
		})
		mux.HandleASDU(session, request)
	}), server.WithCommonAddrs(address))
	return s
}

func (s *Station) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

// Serve answers at a URL such as tcp://127.0.0.1:0 until ctx ends. It calls ready with the URL to connect to.
func (s *Station) Serve(ctx context.Context, listen string, ready func(address string)) error {
	socket, err := transport.ParseSocket(listen, apci.DefaultPort, transport.TCP)
	if err != nil {
		return err
	}
	listener, err := transport.Listen(ctx, socket, nil)
	if err != nil {
		return err
	}
	ready("tcp://" + listener.Addr().String())
	return iec104.Serve(ctx, s.server, listener)
}

// OnCommand has each command that is executed passed to f, which must not call the station. If f accepts it, the
// object of the same address and format follows.
func (s *Station) OnCommand(f func(iec104.Command) bool) { s.locked(func() { s.onCommand = f }) }

// OnRequest has each request passed to f, which must not call the station.
func (s *Station) OnRequest(f func(*asdu.ASDU)) { s.locked(func() { s.onRequest = f }) }

// Set gives an object a good value, and makes the object if it is new.
func (s *Station) Set(format iec104.Format, address asdu.IOA, value float64) {
	s.Put(iec104.Info{Format: format, Address: address, Value: value})
}

// Put stores an object. If there was one at its address, the change is an event, with the present time if it has none.
func (s *Station) Put(info iec104.Info) { s.locked(func() { s.put(info, asdu.CauseSpontaneous) }) }

// Remove takes an object away, of which no event tells.
func (s *Station) Remove(address asdu.IOA) {
	s.locked(func() {
		s.objects = slices.DeleteFunc(s.objects, func(o iec104.Info) bool { return o.Address == address })
	})
}

// Send queues any ASDU like an event.
func (s *Station) Send(a *asdu.ASDU) error { return s.server.Enqueue(a) }

// Waiting returns the number of events that are not acknowledged.
func (s *Station) Waiting() int { return s.server.Pending("default") }

func (s *Station) find(address asdu.IOA) int {
	return slices.IndexFunc(s.objects, func(o iec104.Info) bool { return o.Address == address })
}

func (s *Station) put(info iec104.Info, cause asdu.Cause) {
	present := info
	present.Time = asdu.Timestamp{}
	i := s.find(info.Address)
	if i < 0 {
		s.objects = append(s.objects, present)
		return
	}
	if info.Time.IsZero() && s.objects[i] == present {
		return
	} else if info.Time.IsZero() {
		info.Time = asdu.Now()
	}
	s.objects[i] = present
	_ = s.Send(asdu.New(cause, s.address, info.Object())) // it fails only once the station has ended
}

// interrogate answers once the events are through, which are older than the answer. A failed send ends the session.
func (s *Station) interrogate(session *server.Session, request *asdu.ASDU) {
	cause := asdu.CauseInterrogatedStation
	counters, counts := request.First().(asdu.CounterInterrogation)
	if counts {
		cause = asdu.CauseCounterGeneral
	}
	_ = session.Confirm(request)
	s.mu.Lock()
	defer s.mu.Unlock()
	for limit := time.Now().Add(time.Second); s.Waiting() > 0 && session.Context().Err() == nil && time.Now().Before(limit); {
		time.Sleep(5 * time.Millisecond)
	}
	var objects []asdu.InformationObject
	for _, o := range s.objects {
		if (o.Format == iec104.Counter) == counts && counters.Freeze == asdu.FreezeRead {
			objects = append(objects, o.Object())
		}
	}
	for _, a := range iec104.Pack(cause, s.address, objects) {
		_ = session.Send(session.Context(), a)
	}
	_ = session.Terminate(request)
}

func (s *Station) command(session *server.Session, request *asdu.ASDU) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch c, known := iec104.CommandOf(request.First()); {
	case !known:
		_ = session.Reject(request, asdu.CauseUnknownType)
	case s.find(c.Address) < 0:
		_ = session.Reject(request, asdu.CauseUnknownIOA)
	case c.Select:
		_ = session.Confirm(request)
	case s.onCommand != nil && !s.onCommand(c):
		_ = session.Negative(request)
	default:
		_ = session.Confirm(request)
		if o := s.objects[s.find(c.Address)]; o.Format == c.Format {
			switch c.Format {
			case iec104.Double:
				o.Value = c.Value + 1
			case iec104.Step:
				o.Value += 2*c.Value - 1
			default:
				o.Value = c.Value
			}
			s.put(o, asdu.CauseReturnRemote)
		}
		_ = session.Terminate(request)
	}
}
