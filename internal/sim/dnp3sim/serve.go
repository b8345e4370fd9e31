package dnp3sim

import (
	"context"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
	"github.com/lzh-scada/lzh/internal/transport"
)

const (
	fragmentSize = 2048
	// repeatAfter is how long a confirmation is awaited before events are sent unasked again.
	repeatAfter = 500 * time.Millisecond
)

// session is what an outstation remembers of its talk with the master.
type session struct {
	link        dnp3.Link
	selected    []byte // the request that may follow a select
	unconfirmed []part // the first was sent
	sentAt      time.Time
	unsolicited uint8 // the last sequence number
}

// part is a fragment of a response, with the events in it.
type part struct {
	dnp3.Fragment
	events []*event
}

// Line is outstations that share a serial port or a connection.
type Line []*Outstation

// Serve answers at a URL such as tcp://127.0.0.1:0 or serial:///dev/ttyS0 until ctx ends. It calls ready with the URL
// that a master connects to.
func (stations Line) Serve(ctx context.Context, listen string, ready func(address string)) error {
	endpoint, err := transport.ParseEndpoint(listen, transport.Settings{Baud: 9600, DataBits: 8, Parity: transport.NoParity, StopBits: 1})
	if err != nil {
		return err
	}
	endpoint.Timing = transport.Timing{Character: 100 * time.Millisecond, Idle: 5 * time.Millisecond}
	wake := make(chan struct{}, 1)
	for _, o := range stations {
		o.change(func() { o.wake = wake })
	}
	return endpoint.Serve(ctx, ready, func(ctx context.Context, s *transport.Stream) error {
		for {
			if err := step(ctx, s, wake, stations); err != nil {
				return err
			}
		}
	})
}

func step(ctx context.Context, s *transport.Stream, wake <-chan struct{}, stations []*Outstation) error {
	waiting, err := s.Await(ctx, time.Now().Add(repeatAfter), wake)
	if err != nil {
		return err
	}
	var frame dnp3.Frame
	if waiting {
		if frame, _, err = dnp3.ReadFrame(ctx, s); err != nil {
			return s.Resynchronise(ctx, err, time.Now().Add(time.Second))
		}
		s.Take(ctx)
	}
	for _, o := range stations {
		var out []byte
		o.mu.Lock()
		if waiting && frame.To == o.address && frame.From == o.master {
			out = o.take(frame)
		}
		out = append(out, o.volunteer()...)
		o.mu.Unlock()
		if len(out) > 0 {
			if err := s.Send(ctx, out...); err != nil {
				return err
			}
		}
	}
	return nil
}

// take returns the bytes that answer a frame.
func (o *Outstation) take(frame dnp3.Frame) []byte {
	out, whole, _ := o.link.Take(frame) // the master repeats what is lost
	request, err := dnp3.ParseFragment(whole)
	if err != nil {
		return out
	}
	if o.onRequest != nil {
		o.onRequest(request)
	}
	if request.Function == dnp3.Confirm {
		return append(out, o.confirmed(request)...)
	}
	values, events, refusal := o.answer(request)
	if o.unconfirmed = nil; !request.Function.Answered() {
		return out
	}
	o.unconfirmed = split(dnp3.Fragment{Function: dnp3.Response, Sequence: request.Sequence, Indications: refusal}, events, values)
	return append(out, o.sendNext()...)
}

func split(head dnp3.Fragment, events []*event, values []dnp3.Value) []part {
	parts := []part{{Fragment: head}}
	add := func(v dnp3.Value) *part {
		b := v.Bytes()
		if last := &parts[len(parts)-1]; 4+len(last.Objects)+len(b) > fragmentSize {
			last.Confirm, head.Sequence = true, (head.Sequence+1)&0x0F
			parts = append(parts, part{Fragment: head})
		}
		last := &parts[len(parts)-1]
		last.Objects = append(last.Objects, b...)
		return last
	}
	for _, e := range events {
		last := add(e.Value)
		last.events, last.Confirm = append(last.events, e), true
	}
	for _, v := range values {
		add(v)
	}
	parts[0].First, parts[len(parts)-1].Final = true, true
	return parts
}

func (o *Outstation) sendNext() (out []byte) {
	if len(o.unconfirmed) == 0 {
		return nil
	}
	p := o.unconfirmed[0]
	p.Indications |= o.indications
	for _, e := range o.events {
		if !slices.Contains(p.events, e) {
			p.Indications |= dnp3.Broadcast << e.class
		}
	}
	if o.sentAt = time.Now(); !p.Confirm {
		o.unconfirmed = nil
	}
	for _, frame := range o.link.Frames(p.Bytes(), dnp3.MaxFrame) {
		out = append(out, frame.Bytes()...)
	}
	return out
}

func (o *Outstation) confirmed(c dnp3.Fragment) []byte {
	if len(o.unconfirmed) == 0 || o.unconfirmed[0].Sequence != c.Sequence || o.unconfirmed[0].Unsolicited != c.Unsolicited {
		return nil
	}
	if o.events = slices.DeleteFunc(o.events, func(e *event) bool { return slices.Contains(o.unconfirmed[0].events, e) }); len(o.events) == 0 {
		o.indications &^= dnp3.Overflow
	}
	o.unconfirmed = o.unconfirmed[1:]
	return o.sendNext()
}

// volunteer returns the bytes of an unsolicited response, if one is due.
func (o *Outstation) volunteer() []byte {
	if len(o.unconfirmed) > 0 {
		if time.Since(o.sentAt) < repeatAfter {
			return nil
		} else if o.unconfirmed[0].Unsolicited {
			return o.sendNext()
		}
	}
	events := slices.DeleteFunc(slices.Clone(o.events), func(e *event) bool { return !o.enabled[e.class] })
	if len(events) == 0 {
		return nil
	}
	o.unsolicited = (o.unsolicited + 1) & 0x0F
	o.unconfirmed = split(dnp3.Fragment{Function: dnp3.Unsolicited, Unsolicited: true, Sequence: o.unsolicited}, events, nil)[:1]
	o.unconfirmed[0].Final = true
	return o.sendNext()
}
