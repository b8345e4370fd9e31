package iec104

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/otfabric/go-iec104/asdu"
	"github.com/otfabric/go-iec104/server"

	"github.com/lzh-scada/lzh/internal/protocol/iec104"
)

var errOverrun = errors.New("a client takes changes more slowly than they come, and is hung up on")

// client is a connection on which the transfer is started.
type client struct {
	*server.Session
	station *station
	ctx     context.Context
	stop    context.CancelFunc

	// sending keeps an interrogation and the events in their order, so that no old value follows a newer one.
	sending sync.Mutex
	next    int // the number of its next event

	// The rest belongs to the handlers, which the library calls one at a time.
	frozen     []iec104.Info
	selection  iec104.Command
	selectedAt time.Time
}

func (s *station) newClient(session *server.Session) *client {
	c := &client{Session: session, station: s, next: s.journal.begin()}
	c.ctx, c.stop = context.WithCancel(session.Context())
	s.workers.Go(func() {
		for {
			c.sending.Lock()
			v, err := c.catchUp(false)
			if c.sending.Unlock(); err != nil {
				return
			}
			select {
			case <-v.grown:
			case <-c.ctx.Done():
				return
			}
		}
	})
	return c
}

// catchUp sends the events that the client lacks. It needs sending.
func (c *client) catchUp(withObjects bool) (view, error) {
	j := c.station.journal
	v := j.since(c.next, withObjects)
	if v.overrun {
		c.station.trace.Failed(errOverrun)
		return v, errors.Join(errOverrun, c.Conn().Close())
	}
	for events := v.events; len(events) > 0; {
		var infos []iec104.Info
		for len(infos) < min(len(events), 16) && events[len(infos)].cause == events[0].cause {
			infos = append(infos, events[len(infos)].Info)
		}
		if err := c.send(events[0].cause, 0, infos); err != nil {
			return v, err
		}
		events, c.next = events[len(infos):], c.next+len(infos)
		j.locked(func() { j.delivered = max(j.delivered, c.next) })
	}
	return v, nil
}

func (c *client) send(cause asdu.Cause, originator uint8, infos []iec104.Info) error {
	objects := make([]asdu.InformationObject, len(infos))
	for i, info := range infos {
		objects[i] = info.Object()
	}
	for _, a := range iec104.Pack(cause, c.station.station, objects) {
		a.Originator = originator
		if err := c.Send(c.ctx, a); err != nil {
			return err
		}
	}
	return nil
}

// answer confirms an interrogation, sends the objects that pick returns with a cause, and terminates it.
func (c *client) answer(request *asdu.ASDU, cause asdu.Cause, pick func([]iec104.Info) []iec104.Info) error {
	request.CommonAddr = c.station.station // also if all stations were asked
	if err := c.Confirm(request); err != nil {
		return err
	}
	c.sending.Lock()
	defer c.sending.Unlock()
	v, err := c.catchUp(true)
	if err != nil {
		return err
	}
	infos := pick(v.objects)
	slices.SortFunc(infos, func(a, b iec104.Info) int {
		return cmp.Or(cmp.Compare(a.Format, b.Format), cmp.Compare(a.Address, b.Address))
	})
	if err := c.send(cause, request.Originator, infos); err != nil {
		return err
	}
	return c.Terminate(request)
}

func (c *client) interrogate(request *asdu.ASDU) error {
	if o, _ := request.First().(asdu.Interrogation); o.Qualifier != asdu.QOIStation || request.Cause != asdu.CauseActivation {
		return c.Negative(request)
	}
	return c.answer(request, asdu.CauseInterrogatedStation, func(all []iec104.Info) []iec104.Info {
		return slices.DeleteFunc(all, func(info iec104.Info) bool { return info.Format == iec104.Counter })
	})
}

// interrogateCounters reads or freezes. All counters are in group 1, and none can be reset: they go on invoices.
func (c *client) interrogateCounters(request *asdu.ASDU) error {
	o, _ := request.First().(asdu.CounterInterrogation)
	if o.Request != asdu.CounterGeneral && o.Request != asdu.CounterGroup1 || o.Freeze > asdu.FreezeWithoutReset || request.Cause != asdu.CauseActivation {
		return c.Negative(request)
	}
	return c.answer(request, o.Cause(), func(all []iec104.Info) (counters []iec104.Info) {
		counters = slices.DeleteFunc(all, func(info iec104.Info) bool { return info.Format != iec104.Counter })
		switch {
		case o.Freeze == asdu.FreezeWithoutReset:
			c.frozen, counters = counters, nil
		case c.frozen != nil:
			c.frozen, counters = nil, c.frozen
		}
		return counters
	})
}

func (c *client) read(request *asdu.ASDU) error {
	i, known := c.station.monitored[request.First().Address()]
	if !known {
		return c.Reject(request, asdu.CauseUnknownIOA)
	}
	c.sending.Lock()
	defer c.sending.Unlock()
	v, err := c.catchUp(true)
	if err != nil {
		return err
	}
	return c.send(asdu.CauseRequest, request.Originator, v.objects[i:i+1])
}

// tellTime confirms a clock synchronisation with our own time. No client sets the clock that history is kept by.
func (c *client) tellTime(request *asdu.ASDU) error {
	request.CommonAddr = c.station.station
	request.Objects = []asdu.InformationObject{asdu.ClockSync{Time: iec104.Stamp(time.Now(), c.station.zone)}}
	return c.Confirm(request)
}
