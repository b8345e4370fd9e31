package mbus

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/transport"
)

// settling is the silence that ends the noise of a collision, or the rest of a reply that came too late.
const settling = 50 * time.Millisecond

// ErrNoReply means that nothing came in time.
var ErrNoReply = errors.New("no reply")

// Master asks the meters on a line.
type Master struct {
	// Timeout limits connecting, and the wait for the first and each further byte of a reply.
	Timeout time.Duration
	// MaxTelegrams is the most telegrams that are read of a meter.
	MaxTelegrams int
	// ResetFirst is for meters that return to their first telegram only after an application reset.
	ResetFirst bool
}

// Read returns a meter's data, from as many telegrams as it takes for enough to be true. Nothing is repeated within a
// readout, so that no telegram can be counted twice and shift the records after it.
func (m Master) Read(ctx context.Context, turn transport.Turn, a Address, enough func(*Reply) bool) (all Reply, err error) {
	if err := m.address(ctx, turn, a); err != nil {
		return Reply{}, err
	}
	var first []Record
	for n := 0; n == 0 || all.More && n < m.MaxTelegrams && !enough(&all); n++ {
		reply, err := m.request(ctx, turn, a, n)
		switch {
		case err != nil:
			return Reply{}, err
		case n == 0:
			all, first = reply, reply.Records
		case reply.Identity != all.Identity:
			return Reply{}, fmt.Errorf("meter %s goes on where meter %s has begun", reply.Serial(), all.Serial())
		case slices.EqualFunc(reply.Records, first, func(a, b Record) bool { return a.Title() == b.Title() }):
			all.More = false // it has begun again
		default:
			all.Records, all.More = append(all.Records, reply.Records...), reply.More
		}
	}
	return all, nil
}

// address has a meter listen, and start with its first telegram.
func (m Master) address(ctx context.Context, turn transport.Turn, a Address) error {
	isAck := func(f Frame) bool { return f.Ack }
	wake := Frame{Control: Initialise, Address: a.Primary}
	if a.Primary == Selected {
		wake = Frame{Control: Send, Address: Selected, Content: a.Secondary.Append([]byte{Selection})}
	}
	_, err := m.exchange(ctx, turn, wake, isAck)
	if err == nil && m.ResetFirst {
		_, err = m.exchange(ctx, turn, Frame{Control: Send, Address: a.Primary, Content: []byte{ApplicationReset}}, isAck)
	}
	return err
}

// request returns the nth telegram of a meter.
func (m Master) request(ctx context.Context, turn transport.Turn, a Address, n int) (Reply, error) {
	f, err := m.exchange(ctx, turn, Frame{Control: Request | byte(1-n%2)*FrameCount, Address: a.Primary}, func(f Frame) bool {
		return f.isReply() && (a.Primary > MaxPrimary || f.Address == a.Primary)
	})
	if err != nil {
		return Reply{}, err
	}
	reply, err := ParseReply(f.Content)
	if err != nil {
		return Reply{}, fmt.Errorf("the reply cannot be read: %w", err)
	}
	if reply.Primary = f.Address; a.Primary == Selected && !a.Secondary.Matches(reply.Identity) {
		return Reply{}, fmt.Errorf("meter %s answers in its place", reply.Identity)
	}
	return reply, nil
}

// exchange sends a frame, and returns the first that answers it. It passes over a converter's echo and the
// late replies of other meters.
func (m Master) exchange(ctx context.Context, turn transport.Turn, request Frame, answers func(Frame) bool) (Frame, error) {
	room := make([]byte, 2*MaxFrame)
	if err := m.prepare(ctx, turn, room); err != nil {
		return Frame{}, err
	}
	sent := request.Append(nil)
	if err := turn.Send(sent); err != nil {
		return Frame{}, err
	}
	// A meter sends slowly behind a converter on TCP, so each byte gives it time for the next.
	for in, heard := room[:0], 0; heard < 4*MaxFrame; {
		f, size, err := Cut(in)
		switch {
		case err != nil:
			return Frame{}, errors.Join(err, m.discard(ctx, turn, room, settling+turn.Address().WireTime(4)))
		case size > 0 && answers(f):
			return f, nil
		case size > 0:
			in = room[:copy(room, in[size:])]
			continue
		}
		n, err := turn.Receive(ctx, room[len(in):], time.Now().Add(m.Timeout+turn.Address().WireTime(len(sent))))
		switch timedOut := errors.Is(err, os.ErrDeadlineExceeded); {
		case timedOut && len(in) > 0:
			return Frame{}, fmt.Errorf("%w: it breaks off", ErrDamaged)
		case timedOut:
			return Frame{}, fmt.Errorf("%w within %s", ErrNoReply, m.Timeout)
		case err != nil:
			return Frame{}, err
		}
		in, heard = room[:len(in)+n], heard+n
	}
	return Frame{}, errNeverSilent
}

var errNeverSilent = errors.New("the line never falls silent; is there a second master on it?")

// prepare opens the line and empties it. That also finds a connection that the converter has closed meanwhile.
func (m Master) prepare(ctx context.Context, turn transport.Turn, room []byte) error {
	for {
		fresh, err := turn.Open(ctx, m.Timeout)
		if err != nil {
			return err
		}
		if err = m.discard(ctx, turn, room, time.Millisecond+turn.Address().WireTime(2)); err == nil || fresh || ctx.Err() != nil {
			return err
		}
		turn.Reset()
	}
}

// discard reads until the line has been silent for a while.
func (m Master) discard(ctx context.Context, turn transport.Turn, room []byte, silence time.Duration) error {
	for heard := 0; heard < 16*MaxFrame; silence = max(silence, settling) {
		n, err := turn.Receive(ctx, room, time.Now().Add(silence))
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return nil
		} else if err != nil {
			return err
		}
		heard += n
	}
	return errNeverSilent
}
