package dnp3

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

// restFactor is how much longer than a failed probe took a shared line stays free of probes.
const restFactor = 3

// bus is a line with the masters that use it. One goroutine gives them their turns, and listens in between.
type bus struct {
	line   *transport.Line
	cancel context.CancelFunc
	done   chan struct{}
	wake   chan struct{}

	mu      sync.Mutex
	masters []*Master
	waiting []*turn

	// The rest belongs to the goroutine.
	stream    *transport.Stream
	peers     map[[2]uint16]*peer // by the master's and the outstation's address
	silences  int                 // turns in a row that met silence
	nextProbe time.Time
}

// peer is what all masters of one outstation must agree on.
type peer struct {
	Link
	sequence    uint8
	unsolicited []byte // the last fragment that was taken, without its indications

	// A confirmation between two segments of a request would cut that off, so it is held until the last is out.
	midRequest bool
	held       *Fragment
}

// turn is a master's wish to have the line.
type turn struct {
	ctx      context.Context
	master   *Master
	priority transport.Priority
	use      func(Turn) error
	result   chan error
}

func newBus(line *transport.Line) *bus {
	ctx, cancel := context.WithCancel(context.Background())
	b := &bus{line: line, cancel: cancel, done: make(chan struct{}), wake: make(chan struct{}, 1), peers: map[[2]uint16]*peer{}}
	go b.run(ctx)
	return b
}

// Close implements io.Closer.
func (b *bus) Close() error {
	b.cancel()
	<-b.done
	return nil
}

func (b *bus) locked(f func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	f()
}

func (b *bus) do(t *turn) error {
	b.locked(func() { b.waiting = append(b.waiting, t) })
	select {
	case b.wake <- struct{}{}:
	default:
	}
	select {
	case err := <-t.result:
		return err
	case <-t.ctx.Done():
	}
	b.locked(func() {
		if i := slices.Index(b.waiting, t); i >= 0 {
			b.waiting = slices.Delete(b.waiting, i, i+1)
			t.result <- t.ctx.Err()
		}
	})
	return <-t.result
}

// run opens the line whenever somebody waits for it.
func (b *bus) run(ctx context.Context) {
	defer close(b.done)
	for ctx.Err() == nil {
		var first *Master
		b.locked(func() {
			if len(b.waiting) > 0 {
				first = b.waiting[0].master
			}
		})
		if first == nil {
			select {
			case <-b.wake:
			case <-ctx.Done():
			}
			continue
		}
		opened := false
		err := b.line.Hold(ctx, first.Timeout, first.Timing, func(s *transport.Stream) error {
			opened, b.stream, b.silences = true, s, 0
			for _, p := range b.peers {
				p.ready, p.fragment = false, nil
			}
			return b.serve(ctx)
		})
		b.locked(func() {
			if !opened {
				for _, t := range b.waiting {
					trace.From(t.ctx).Failed(err)
					t.result <- err
				}
				b.waiting = nil
			} else if transport.Broken(err) {
				for _, m := range b.masters {
					m.Handler.Broken()
				}
			}
		})
	}
}

// serve returns when the port has to be closed.
func (b *bus) serve(ctx context.Context) error {
	for {
		t, members, idleUntil := b.next()
		if t == nil {
			if ready, err := b.stream.Await(ctx, idleUntil, b.wake); err != nil {
				return err
			} else if ready {
				if _, _, err := b.receive(ctx, nil); err != nil {
					return err
				}
			}
			continue
		}
		began := time.Now()
		b.stream.Timing = t.master.Timing
		err := t.use(Turn{t.ctx, t.master, b.peer(t.master), t.priority})
		t.result <- err
		if transport.Broken(err) {
			trace.From(t.ctx).Failed(err)
			return err
		}
		if !errors.Is(err, ErrSilent) {
			continue
		}
		if t.priority == transport.Probe && members > 1 {
			b.nextProbe = time.Now().Add(restFactor * time.Since(began))
		}
		// A peer that lost power never closes its connection, and a command must not arrive minutes later.
		if b.silences++; b.stream.Address.Network == transport.TCP && (b.silences >= members || t.priority == transport.Command) {
			return err
		}
	}
}

// next returns the turn that is due, or else until when none will be.
func (b *bus) next() (t *turn, members int, idleUntil time.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	resting := time.Now().Before(b.nextProbe)
	i := slices.IndexFunc(b.waiting, func(t *turn) bool { return t.priority == transport.Command })
	if i < 0 {
		i = slices.IndexFunc(b.waiting, func(t *turn) bool { return t.priority == transport.Poll || !resting })
	}
	if i >= 0 {
		t = b.waiting[i]
		b.waiting = slices.Delete(b.waiting, i, i+1)
	}
	if idleUntil = time.Now().Add(time.Hour); resting {
		idleUntil = b.nextProbe
	}
	return t, len(b.masters), idleUntil
}

func (b *bus) peer(m *Master) *peer {
	key := [2]uint16{m.Address, m.Outstation}
	if b.peers[key] == nil {
		b.peers[key] = &peer{Link: Link{Local: m.Address, Remote: m.Outstation, Master: true}}
	}
	return b.peers[key]
}

// addressee returns the master that an outstation's frame is for. A guest gets it only if there is no other.
func (b *bus) addressee(f Frame) (found *Master) {
	b.locked(func() {
		for _, m := range b.masters {
			if m.hears(f) && (found == nil || found.Guest) {
				found = m
			}
		}
	})
	return found
}

// receive reads a frame, and does what the link layer and unsolicited responses call for. It returns the frame if it
// is for asker, which may be nil, and the response that it completes. Damage is counted, and is no error.
func (b *bus) receive(ctx context.Context, asker *Master) (own *Frame, response *Fragment, err error) {
	f, noise, err := ReadFrame(ctx, b.stream)
	if transport.Broken(err) || ctx.Err() != nil {
		return nil, nil, errors.Join(err, ctx.Err())
	}
	m := b.addressee(f)
	blamed := ctx
	if asker == nil {
		b.locked(func() {
			if len(b.masters) > 0 {
				blamed = trace.With(ctx, trace.From(b.masters[0].ctx))
			}
		})
	}
	switch {
	case err != nil:
		return nil, nil, b.stream.Resynchronise(blamed, err, time.Now().Add(time.Second+b.stream.Timing.Idle))
	case m == nil:
		if b.stream.Take(blamed); f.Control&fromMaster == 0 { // else it is the echo of a two-wire line
			trace.From(blamed).Discarded(fmt.Errorf("a frame from station %d to %d", f.From, f.To))
		}
		return nil, nil, nil
	case asker != nil && asker.hears(f):
		own = &f
	default:
		blamed = m.ctx
	}
	if b.stream.Take(blamed); noise {
		trace.From(blamed).Discarded(ErrNoise)
	}
	b.silences = 0
	response, err = m.take(b.peer(m), f)
	if own == nil {
		response = nil
	}
	if !transport.Broken(err) {
		err = nil // that master was stopped meanwhile
	}
	return own, response, err
}
