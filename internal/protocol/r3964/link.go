package r3964

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

// The usual settings of a line.
var (
	Usual       = transport.Settings{Baud: 9600, DataBits: 8, Parity: transport.EvenParity, StopBits: 1}
	UsualTiming = transport.Timing{Character: 220 * time.Millisecond, Idle: 20 * time.Millisecond}
)

// Why a block did not get across.
var (
	ErrSilent         = errors.New("the partner does not answer STX")           // it has not got the block
	ErrRefused        = errors.New("the partner answers NAK")                   // it has not taken the block
	ErrUnacknowledged = errors.New("the partner did not acknowledge the block") // it may have taken it
)

// maxInbox is the most blocks that are taken while we wait to send.
const maxInbox = 8

// Procedure has the settings of one end of a line.
type Procedure struct {
	Master  bool          // it goes first when both ends want to send
	Timeout time.Duration // tq: for the DLE that answers STX or a block
	Retries int
}

// Link is one end of a line. One goroutine uses it.
type Link struct {
	Procedure
	Stream *transport.Stream
	// Check refuses a block whose block check is right. That check is blind to a lost zero byte, so the layer above
	// must look at the length. It may be nil.
	Check func(data []byte) error
	// Disturbed is set by anything but a smooth exchange. The partner may then repeat a block that we have.
	Disturbed bool

	inbox [][]byte
}

// Send gets a block across, which is repeated if its acknowledgement is missing.
func (l *Link) Send(ctx context.Context, data []byte) error { return l.send(ctx, data, true) }

// SendOnce is Send for a block that must not arrive twice. It is repeated only after a NAK.
func (l *Link) SendOnce(ctx context.Context, data []byte) error { return l.send(ctx, data, false) }

func (l *Link) send(ctx context.Context, data []byte, repeatable bool) (err error) {
	unsure := false
	for try := 0; try <= l.Retries; try++ {
		if err = l.connect(ctx, unsure); err == nil {
			if err = l.transfer(ctx, Encode(data)); err == nil {
				return nil
			}
			unsure = unsure || !errors.Is(err, ErrRefused)
		}
		if l.Disturbed = true; ctx.Err() != nil || transport.Broken(err) {
			break
		}
		if errors.Is(err, ErrRefused) {
			trace.From(ctx).Failed(err)
		} else {
			trace.From(ctx).TimedOut(err)
		}
		if unsure && !repeatable {
			break
		}
	}
	if unsure && !errors.Is(err, ErrUnacknowledged) {
		return fmt.Errorf("%w; then %w", ErrUnacknowledged, err)
	}
	return err
}

// connect asks for the line. Before a block that the partner may have already, its STX is not answered but met with
// ours: the conflict warns it that the block which follows is no answer to its own.
func (l *Link) connect(ctx context.Context, repeating bool) error {
	// What has come already is no answer to our STX.
	for limit := time.Now().Add(l.Timeout); time.Now().Before(limit); {
		if ready, err := l.Stream.Await(ctx, time.Now(), nil); err != nil {
			return err
		} else if !ready || repeating && l.Stream.Peek() == STX {
			break
		}
		l.Disturbed = true
		if err := l.listen(ctx); err != nil {
			return err
		}
	}
	for range maxInbox {
		if yielded, err := l.ask(ctx); !yielded || err != nil {
			return err
		}
	}
	return fmt.Errorf("%w: it keeps the line to itself", ErrSilent)
}

// ask sends STX, and reports whether the partner's wish to send has prevailed.
func (l *Link) ask(ctx context.Context) (yielded bool, err error) {
	if err := l.Stream.Send(ctx, STX); err != nil {
		return false, err
	}
	for deadline := time.Now().Add(l.Timeout + l.Stream.Address.WireTime(2)); ; l.Disturbed = true {
		b, err := l.control(ctx, deadline)
		switch {
		case errors.Is(err, os.ErrDeadlineExceeded):
			return false, ErrSilent
		case err != nil || b == DLE:
			return false, err
		case b == NAK:
			return false, ErrRefused
		case b == STX && !l.Master:
			l.Disturbed = true
			return true, l.accept(ctx)
		case b != STX || time.Now().After(deadline):
			return false, errors.Join(ErrSilent, l.Stream.Resynchronise(ctx, fmt.Errorf("%02X came in place of DLE", b), deadline))
		}
	}
}

func (l *Link) transfer(ctx context.Context, block []byte) error {
	began := time.Now()
	if err := l.Stream.Send(ctx, block...); err != nil {
		return err
	}
	switch b, err := l.control(ctx, began.Add(l.Timeout+l.Stream.Address.WireTime(len(block)+1))); {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return ErrUnacknowledged
	case err != nil:
		return err
	case b == DLE:
		trace.From(ctx).Replied(time.Since(began))
		return nil
	case b == NAK:
		return ErrRefused
	default:
		return fmt.Errorf("%w: %02X came in place of DLE", ErrUnacknowledged, b)
	}
}

func (l *Link) control(ctx context.Context, deadline time.Time) (byte, error) {
	defer l.Stream.Take(ctx)
	return l.Stream.First(ctx, deadline)
}

// Receive returns the next block, or nil at the deadline or when wake signals. wake may be nil.
func (l *Link) Receive(ctx context.Context, deadline time.Time, wake <-chan struct{}) ([]byte, error) {
	for late := false; len(l.inbox) == 0; late = time.Now().After(deadline) {
		if ready, err := l.Stream.Await(ctx, deadline, wake); !ready || late {
			return nil, err
		}
		if err := l.listen(ctx); err != nil {
			return nil, err
		}
	}
	data := l.inbox[0]
	l.inbox = l.inbox[1:]
	return data, nil
}

// DropRepeats forgets the waiting blocks that equal one which was dealt with.
func (l *Link) DropRepeats(data []byte) {
	l.inbox = slices.DeleteFunc(l.inbox, func(waiting []byte) bool { return slices.Equal(waiting, data) })
}

// listen deals with a byte that has come while the line was at rest.
func (l *Link) listen(ctx context.Context) error {
	switch b, err := l.control(ctx, time.Now()); {
	case err != nil:
		return err
	case b == STX:
		return l.accept(ctx)
	case b == NAK || b == DLE: // a late answer; to refuse it would draw another
		l.Disturbed = true
		trace.From(ctx).Discarded(fmt.Errorf("%02X came unasked", b))
		return nil
	default:
		return l.refuse(ctx, fmt.Errorf("%02X came in place of STX", b))
	}
}

// accept answers an STX, and takes the block that follows.
func (l *Link) accept(ctx context.Context) error {
	if len(l.inbox) >= maxInbox {
		return l.refuse(ctx, errors.New("too many blocks are waiting"))
	}
	if err := l.Stream.Send(ctx, DLE); err != nil {
		return err
	}
	if _, err := l.Stream.Await(ctx, time.Now().Add(l.Timeout), nil); err != nil {
		return err
	}
	data, err := Decode(func() (byte, error) { return l.Stream.Next(ctx) })
	if err == nil && l.Check != nil {
		err = l.Check(data)
	}
	if transport.Broken(err) || ctx.Err() != nil {
		return errors.Join(err, ctx.Err())
	} else if err != nil {
		return l.refuse(ctx, err)
	}
	l.Stream.Take(ctx)
	l.inbox = append(l.inbox, data)
	return l.Stream.Send(ctx, DLE)
}

func (l *Link) refuse(ctx context.Context, cause error) error {
	l.Disturbed = true
	if err := l.Stream.Resynchronise(ctx, cause, time.Now().Add(l.Timeout+l.Stream.Address.WireTime(MaxBlock))); err != nil {
		return err
	}
	return l.Stream.Send(ctx, NAK)
}
