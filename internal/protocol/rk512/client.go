package rk512

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/r3964"
	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

var (
	// ErrNoReaction says that the partner has taken a request, and given no usable answer.
	ErrNoReaction = errors.New("no valid reaction came")
	errRestless   = errors.New("the partner keeps sending blocks that nobody asked for")
	errDoubtful   = fmt.Errorf("%w: the line was disturbed, so this one may belong to an earlier request", ErrNoReaction)
)

// maxStray is the most blocks that are dropped before a partner counts as out of order.
const maxStray = 16

// Client is the end that asks. One goroutine uses it.
//
// A reaction does not say which request it answers, and a partner that misses a DLE sends it again. So after any
// disturbance the client waits until the line has been quiet for Timeout.
type Client struct {
	Link    r3964.Link
	Timeout time.Duration // tqv: for the reaction
}

// Fetch reads a range of up to MaxData bytes.
func (c *Client) Fetch(ctx context.Context, r Range) (data []byte, err error) {
	for range c.Link.Retries + 1 {
		if data, err = c.fetch(ctx, r); !errors.Is(err, ErrNoReaction) || transport.Broken(err) {
			break
		}
	}
	return data, err
}

func (c *Client) fetch(ctx context.Context, r Range) ([]byte, error) {
	if err := c.settle(ctx); err != nil {
		return nil, err
	}
	if err := c.Link.Send(ctx, Request{Range: r}.Encode()); err != nil {
		return nil, err
	}
	doubtful := c.Link.Disturbed
	data, err := c.reaction(ctx, r.Size())
	if doubtful && !errors.Is(err, ErrNoReaction) {
		return nil, errDoubtful
	}
	return data, err
}

// Send writes a range of up to MaxData bytes, at most once. If the error is r3964.ErrUnacknowledged or
// ErrNoReaction, the partner may have carried it out.
func (c *Client) Send(ctx context.Context, r Range, data []byte) error {
	if err := c.settle(ctx); err != nil {
		return err
	}
	if err := c.Link.SendOnce(ctx, Request{Send: true, Range: r, Data: data}.Encode()); err != nil {
		return err
	}
	doubtful := c.Link.Disturbed
	_, err := c.reaction(ctx, 0)
	for stray := 0; doubtful; stray++ { // the last one is ours
		block, failure := c.Link.Receive(ctx, time.Now().Add(c.Timeout), nil)
		if failure != nil || stray == maxStray {
			return errors.Join(errDoubtful, failure)
		}
		if doubtful = block != nil; doubtful {
			_, err = c.parse(ctx, block, 0)
		}
	}
	return err
}

func (c *Client) reaction(ctx context.Context, size int) ([]byte, error) {
	block, err := c.Link.Receive(ctx, time.Now().Add(c.Timeout), nil)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoReaction, err)
	} else if block == nil {
		c.Link.Disturbed = true
		trace.From(ctx).TimedOut(ErrNoReaction)
		return nil, ErrNoReaction
	}
	return c.parse(ctx, block, size)
}

func (c *Client) parse(ctx context.Context, block []byte, size int) ([]byte, error) {
	switch {
	case isReaction(block) && block[3] != 0 && len(block) == shortSize:
		trace.From(ctx).Failed(Refusal(block[3]))
		return nil, Refusal(block[3])
	case isReaction(block) && block[3] == 0 && len(block) == shortSize+size:
		return block[shortSize:], nil
	}
	c.Link.Disturbed = true
	err := fmt.Errorf("%w: a block of %d bytes is not the one that was due", ErrNoReaction, len(block))
	trace.From(ctx).Discarded(err)
	return nil, err
}

// Idle serves the line until a deadline or until wake signals.
func (c *Client) Idle(ctx context.Context, deadline time.Time, wake <-chan struct{}) error {
	block, err := c.Link.Receive(ctx, deadline, wake)
	if block != nil {
		c.Link.Disturbed = true
		trace.From(ctx).Discarded(errors.New("a block came unasked"))
	}
	return err
}

// settle waits before a request: briefly, for a partner that repeats its last reaction at once, and longer after a
// disturbance.
func (c *Client) settle(ctx context.Context) error {
	if err := c.Idle(ctx, time.Now().Add(c.Link.Stream.Timing.Idle+c.Link.Stream.Address.WireTime(2)), nil); err != nil {
		return err
	}
	for stray := 0; c.Link.Disturbed; stray++ {
		if stray == maxStray {
			return errRestless
		}
		c.Link.Disturbed = false
		if err := c.Idle(ctx, time.Now().Add(c.Timeout), nil); err != nil {
			return err
		}
	}
	return nil
}
