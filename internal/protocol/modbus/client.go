package modbus

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/lzh-scada/lzh/internal/transport"
)

// The failures of an exchange that callers tell apart. A refusal is an Exception.
var (
	// ErrNotSent means that the request never reached the line. After any other error it may have.
	ErrNotSent = errors.New("nothing was sent")
	// ErrNoReply means that no usable reply came in time.
	ErrNoReply = errors.New("no reply")
)

// unsent marks an error as ErrNotSent without changing its text.
type unsent struct{ error }

func (e unsent) Unwrap() []error { return []error{e.error, ErrNotSent} }

// Client asks one device. It keeps no state: what must be remembered belongs to the line. Each call
// sends its request at most once.
type Client struct {
	Framing Framing
	Unit    uint8
	// Timeout limits connecting, and the wait for each reply. On a serial line, the time that the
	// frames spend on the wire is added.
	Timeout time.Duration
	// Pause is the least silence before each request, for devices that need more than the standard's.
	Pause time.Duration
	// BlockWrites writes even a single register with function 16, for devices that lack function 6.
	BlockWrites bool
}

// Read fills cells from a table, starting at address.
func (c Client) Read(ctx context.Context, turn transport.Turn, table Table, address uint16, cells []uint16) error {
	if !function(table).reads() {
		return unsent{fmt.Errorf("there is no %s", table)}
	}
	return c.exchange(ctx, turn, request{function(table), address, cells})
}

// Write stores cells in the coils or the holding registers, starting at address.
func (c Client) Write(ctx context.Context, turn transport.Turn, table Table, address uint16, cells []uint16) error {
	r := request{address: address, cells: cells}
	switch {
	case !table.Writable():
		return unsent{fmt.Errorf("the %s table cannot be written", table)}
	case table == Coils && len(cells) == 1:
		r.function = writeCoil
	case table == Coils:
		r.function = writeCoils
	case len(cells) == 1 && !c.BlockWrites:
		r.function = writeRegister
	default:
		r.function = writeRegisters
	}
	err := c.exchange(ctx, turn, r)
	_, refused := errors.AsType[Exception](err)
	if err != nil && !refused && !errors.Is(err, ErrNotSent) && turn.Address().Network == transport.TCP {
		turn.Reset() // or TCP would go on trying to deliver the write after we have given it up
	}
	return err
}

func (c Client) exchange(ctx context.Context, turn transport.Turn, r request) error {
	if r.check() != nil {
		return unsent{fmt.Errorf("%d cells from address %d do not fit into one request", len(r.cells), r.address)}
	}
	if c.Framing == RTU {
		return transport.Memo[rtuLink](turn).exchange(ctx, turn, c, r)
	}
	return transport.Memo[mbapLink](turn).exchange(ctx, turn, c, r)
}

// link is what both framings keep for a line.
type link struct {
	in  inbox
	pdu [maxPDU]byte
	out [maxFrame]byte
}

// prepare opens the line and waits until it has been silent for quiet, calling digest to make room
// whenever bytes come. That also finds a connection that the peer has closed while it was idle, in
// time to replace it.
func (l *link) prepare(ctx context.Context, turn transport.Turn, c Client, quiet time.Duration, digest func() error) error {
	for {
		fresh, err := turn.Open(ctx, c.Timeout)
		if err != nil {
			return unsent{err}
		}
		if fresh {
			l.in.clear()
		}
		limit := time.Now().Add(c.Timeout + turn.Address().WireTime(maxFrame))
		for err == nil {
			if err = digest(); err == nil {
				err = l.receive(ctx, turn, time.Now().Add(quiet))
			}
			if err == nil && time.Now().After(limit) {
				return unsent{errors.New("the line never falls silent; is there a second master on it?")}
			}
		}
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return nil
		}
		if fresh || ctx.Err() != nil {
			return unsent{err}
		}
		turn.Reset()
	}
}

func (l *link) receive(ctx context.Context, turn transport.Turn, deadline time.Time) error {
	return l.in.fill(func(room []byte) (int, error) { return turn.Receive(ctx, room, deadline) })
}

// noReply explains a timeout. Stray bytes point to a wrong speed or framing, silence to a wrong unit.
func (c Client) noReply(strayBytes int) error {
	if strayBytes > 0 {
		return fmt.Errorf("%w from unit %d within %s, only %d bytes that make no %s frame",
			ErrNoReply, c.Unit, c.Timeout, strayBytes, c.Framing)
	}
	return fmt.Errorf("%w from unit %d within %s", ErrNoReply, c.Unit, c.Timeout)
}
