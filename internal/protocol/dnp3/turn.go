package dnp3

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

const (
	// maxFragments is the most fragments of one response.
	maxFragments = 1000
	// patienceFactor is how many timeouts an outstation may spend on saying other things than what is awaited.
	patienceFactor = 10
)

// ErrSilent is wrapped by the error of a request that got no answer.
var ErrSilent = errors.New("no answer")

// UnsentError is the error of a request that has certainly not reached the outstation.
type UnsentError struct{ error }

func (e UnsentError) Unwrap() error { return e.error }

// Turn is a master's sole use of the line. It is valid only inside the Do that gave it.
type Turn struct {
	ctx      context.Context
	master   *Master
	peer     *peer
	priority transport.Priority
}

// Reply is the last fragment of a response, with the indications of all. It is empty for a function that has none.
type Reply struct {
	Indications Indications
	Values      []Value
}

// Request sends a request and passes each fragment of its response to the handler. Only what changes nothing by
// being repeated is tried again, each time under a new number, so that a late response is never confirmed in place
// of another.
func (t Turn) Request(function Function, objects []byte) (reply Reply, err error) {
	retries := 0
	if function.repeatable() && t.priority != transport.Probe {
		retries = t.master.Retries
	}
	for try := 0; ; try++ {
		reply, err = t.exchange(Fragment{First: true, Final: true, Sequence: t.peer.sequence, Function: function, Objects: objects})
		if errors.Is(err, ErrSilent) {
			trace.From(t.ctx).TimedOut(err)
		}
		if !errors.Is(err, ErrSilent) || try == retries {
			return reply, err
		}
	}
}

func (t Turn) exchange(request Fragment) (reply Reply, err error) {
	began, awaited := time.Now(), request.Sequence
	t.peer.sequence = (awaited + 1) & 0x0F
	early, err := t.send(request)
	if err != nil || !request.Function.Answered() {
		return reply, err
	}
	for n := range maxFragments {
		matches := func(f *Fragment) bool { return f != nil && f.Sequence == awaited && f.First == (n == 0) }
		f := early
		if early = nil; !matches(f) {
			if f, err = t.await(func(_ Frame, f *Fragment) bool { return matches(f) }); err != nil {
				return reply, err
			}
		}
		if n == 0 {
			trace.From(t.ctx).Replied(time.Since(began))
		}
		awaited = (awaited + 1) & 0x0F
		t.peer.sequence, reply.Indications = awaited, reply.Indications|f.Indications
		if reply.Values, err = t.master.deliver(*f); err != nil {
			return reply, err
		}
		if err = t.master.confirm(t.ctx, t.peer, *f); err != nil || f.Final {
			return reply, err
		}
	}
	return reply, fmt.Errorf("a response has more than %d fragments", maxFragments)
}

// send returns a response that came in place of the last confirmation of the link layer.
func (t Turn) send(request Fragment) (early *Fragment, err error) {
	m, p := t.master, t.peer
	frames := p.Frames(request.Bytes(), m.FrameSize)
	confirmed := m.LinkConfirm == ConfirmAlways || m.LinkConfirm == ConfirmMultiFrame && len(frames) > 1
	if confirmed && !p.ready {
		if _, err := t.sendConfirmed(p.frame(linkReset, nil), nil); err != nil {
			return nil, UnsentError{err}
		}
		p.ready, p.count = true, countBit
	}
	if err := t.ctx.Err(); err != nil {
		return nil, UnsentError{err}
	}
	defer func() {
		held := p.held
		if p.midRequest, p.held = false, nil; held != nil && err == nil {
			err = m.confirm(t.ctx, p, *held)
		}
	}()
	for i, frame := range frames {
		if p.midRequest = i < len(frames)-1; confirmed {
			frame.Control, p.count = fromMaster|linkConfirmed|countValid|p.count, p.count^countBit
			early, err = t.sendConfirmed(frame, &request)
		} else {
			err = m.bus.stream.Send(t.ctx, frame.Bytes()...)
		}
		if err != nil {
			return nil, err
		}
	}
	return early, nil
}

// sendConfirmed sends a frame of a request, or the reset before it. Where the ACK is missing, the link is reset before
// the next request; so a frame is never repeated, and a command never rests on the outstation's frame count.
func (t Turn) sendConfirmed(frame Frame, request *Fragment) (early *Fragment, err error) {
	if err := t.master.bus.stream.Send(t.ctx, frame.Bytes()...); err != nil {
		return nil, err
	}
	var answer byte
	early, err = t.await(func(f Frame, response *Fragment) bool {
		answer = f.function()
		return answer == linkAck || answer == linkNack || answer == linkUnsupported ||
			request != nil && response != nil && response.Sequence == request.Sequence
	})
	if err != nil || answer != linkAck {
		t.peer.ready = false
	}
	if err == nil && early == nil && answer != linkAck {
		err = UnsentError{fmt.Errorf("%w but a refusal of the link layer from outstation %d", ErrSilent, t.master.Outstation)}
	}
	return early, err
}

// await listens until a frame from the outstation is the one wanted. Each segment of a response renews the timeout. The
// time that goes into unsolicited responses does not count, but they must not hide a request that was lost.
func (t Turn) await(wanted func(Frame, *Fragment) bool) (*Fragment, error) {
	m, s := t.master, t.master.bus.stream
	timeout := m.Timeout + s.Address.WireTime(MaxFrame)
	deadline, limit := time.Now().Add(timeout), time.Now().Add(patienceFactor*timeout+s.Address.WireTime(MaxFragment))
	// Past the deadline a few frames that have come are still read: it may be we who were late.
	for late := 0; late < 16 && time.Now().Before(limit); {
		if ready, err := s.Await(t.ctx, deadline, nil); err != nil {
			return nil, err
		} else if !ready {
			break
		}
		began := time.Now()
		frame, response, err := m.bus.receive(t.ctx, m)
		switch {
		case err != nil:
			return nil, err
		case frame != nil && wanted(*frame, response):
			return response, nil
		case response != nil:
			trace.From(t.ctx).Discarded(errors.New("a response to an earlier request"))
		case frame != nil && len(t.peer.fragment) > 1 && Function(t.peer.fragment[1]) == Response:
			deadline = time.Now().Add(timeout)
		case frame != nil:
			deadline = deadline.Add(time.Since(began))
		}
		if time.Now().After(deadline) {
			late++
		}
	}
	return nil, fmt.Errorf("%w from outstation %d to master %d within %s", ErrSilent, m.Outstation, m.Address, m.Timeout)
}
