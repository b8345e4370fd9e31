package dnp3

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

// LinkConfirm says which requests ask for a confirmation on the link layer.
type LinkConfirm string

// The choices of LinkConfirm.
const (
	ConfirmNever      LinkConfirm = "never"
	ConfirmMultiFrame LinkConfirm = "multi-frame"
	ConfirmAlways     LinkConfirm = "always"
)

// Settings say how a master talks to one outstation.
type Settings struct {
	Address, Outstation uint16
	Timeout             time.Duration // for each frame that is awaited
	Retries             int
	Timing              transport.Timing
	LinkConfirm         LinkConfirm
	FrameSize           int
	// Guest is set for a master that only looks, perhaps beside the outstation's own.
	Guest   bool
	Handler Handler
}

// Handler is told what an outstation says. Its methods are called on the line's goroutine, which waits for them.
type Handler interface {
	// Take gets each fragment of a response, asked for or not, with its values. The fragment is confirmed only
	// if Take returns nil.
	Take(f Fragment, values []Value) error
	// Broken says that the line has failed, so that changes may go unheard. It must not block.
	Broken()
}

// Master talks to one outstation on a line that it may share with the masters of others.
type Master struct {
	Settings
	ctx     context.Context
	bus     *bus
	release func()
}

// Join adds a master to a line. It sends nothing once ctx has ended. Its Handler may be called until Leave, and by a
// call that was under way then.
func Join(ctx context.Context, lines *transport.Lines, line *transport.Line, address transport.Address, s Settings) (*Master, error) {
	b, release, err := transport.Share(lines, "DNP3 on "+address.Name, func() (*bus, error) { return newBus(line), nil })
	if err != nil {
		return nil, err
	}
	m := &Master{s, ctx, b, release}
	b.locked(func() {
		if !s.Guest && slices.ContainsFunc(b.masters, func(o *Master) bool {
			return !o.Guest && o.Address == s.Address && o.Outstation == s.Outstation
		}) {
			err = fmt.Errorf("another device is outstation %d on this line, and each would get only some of its events", s.Outstation)
			return
		}
		b.masters = append(b.masters, m)
	})
	if err != nil {
		release()
		return nil, err
	}
	return m, nil
}

// Leave takes the master off its line. It comes before the line's release.
func (m *Master) Leave() {
	m.bus.locked(func() { m.bus.masters = slices.DeleteFunc(m.bus.masters, func(o *Master) bool { return o == m }) })
	m.release()
}

// Do waits for the line and calls use, which has it alone. It gives up when ctx or the master's context ends.
func (m *Master) Do(ctx context.Context, priority transport.Priority, use func(Turn) error) error {
	both, cancel := context.WithCancel(m.ctx)
	defer cancel()
	defer context.AfterFunc(ctx, cancel)()
	if err := errors.Join(ctx.Err(), both.Err()); err != nil {
		return err
	}
	return m.bus.do(&turn{both, m, priority, use, make(chan error, 1)})
}

func (m *Master) hears(f Frame) bool {
	return f.To == m.Address && f.From == m.Outstation && f.Control&fromMaster == 0
}

// take handles a frame from the outstation, and returns the solicited response that it completes.
func (m *Master) take(p *peer, frame Frame) (*Fragment, error) {
	answer, whole, err := p.Take(frame)
	if err != nil {
		trace.From(m.ctx).Discarded(err)
	}
	if answer != nil {
		if err := m.bus.stream.Send(m.ctx, answer...); err != nil {
			return nil, err
		}
	}
	if whole == nil {
		return nil, nil
	}
	switch f, err := ParseFragment(whole); {
	case err != nil:
		trace.From(m.ctx).Discarded(err)
	case f.Function == Response:
		return &f, nil
	case f.Function != Unsolicited:
		trace.From(m.ctx).Discarded(fmt.Errorf("the outstation sends %s", f.Function))
	default:
		// A repetition has the same number and objects. One without objects does no harm, and may tell of a restart.
		essence := append([]byte{f.Sequence}, f.Objects...)
		if len(f.Objects) > 0 && slices.Equal(essence, p.unsolicited) {
			return nil, m.confirm(m.ctx, p, f)
		}
		if _, err := m.deliver(f); err == nil {
			p.unsolicited = essence
			return nil, m.confirm(m.ctx, p, f)
		}
	}
	return nil, nil
}

// deliver passes a fragment to the handler. What follows an unknown object is lost, since the outstation would
// otherwise send nothing but this fragment for good.
func (m *Master) deliver(f Fragment) ([]Value, error) {
	values, err := f.Values()
	if err != nil {
		if trace.From(m.ctx).Discarded(err); !errors.Is(err, ErrUnknownObject) {
			return nil, err
		}
	}
	return values, m.Handler.Take(f, values)
}

func (m *Master) confirm(ctx context.Context, p *peer, f Fragment) error {
	if !f.Confirm {
		return nil
	}
	if p.midRequest {
		p.held = &f
		return nil
	}
	confirmation := Fragment{First: true, Final: true, Unsolicited: f.Function == Unsolicited, Sequence: f.Sequence}
	return m.bus.stream.Send(ctx, p.Frames(confirmation.Bytes(), MaxFrame)[0].Bytes()...)
}
