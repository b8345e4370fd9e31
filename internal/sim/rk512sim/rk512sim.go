// Package rk512sim simulates a controller with a computer link RK512.
package rk512sim

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/r3964"
	"github.com/lzh-scada/lzh/internal/protocol/rk512"
	"github.com/lzh-scada/lzh/internal/transport"
)

// timeouts say how long a DLE is awaited. TCP loses none, so there a slow partner may take its time.
var timeouts = map[transport.Network]time.Duration{transport.Serial: 200 * time.Millisecond, transport.TCP: 10 * time.Second}

// Controller has the blocks and areas in which something was set, each up to its last value. The zero value is ready.
type Controller struct {
	// OnSend is told of each SEND before it is stored, and may refuse it with an rk512.Refusal. Set it before Serve.
	OnSend func(r rk512.Range, data []byte) error

	mu     sync.Mutex
	blocks map[rk512.Range][]byte // by area and block
}

func blockOf(r rk512.Range) rk512.Range { return rk512.Range{Area: r.Area, Block: r.Block} }

// Set changes a value.
func (c *Controller) Set(s rk512.Source, value float64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.blocks == nil {
		c.blocks = map[rk512.Range][]byte{}
	}
	key := blockOf(s.Range)
	c.blocks[key] = append(c.blocks[key], make([]byte, max(s.End()*s.Area.CellSize()-len(c.blocks[key]), 0))...)
	s.Put(s.Within(key, c.blocks[key]), s.Type.Encode(value))
}

func (c *Controller) use(r rk512.Range, f func([]byte)) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	block, size := c.blocks[blockOf(r)], r.Area.CellSize()
	if len(block) < r.End()*size {
		return rk512.NoSuchBlock
	}
	f(block[r.Start*size : r.End()*size])
	return nil
}

// Fetch implements rk512.Memory.
func (c *Controller) Fetch(r rk512.Range) (data []byte, err error) {
	err = c.use(r, func(b []byte) { data = slices.Clone(b) })
	return data, err
}

// Store implements rk512.Memory.
func (c *Controller) Store(_ context.Context, r rk512.Range, data []byte) error {
	if c.OnSend != nil {
		if err := c.OnSend(r, data); err != nil {
			return err
		}
	}
	return c.use(r, func(b []byte) { copy(b, data) })
}

// Serve runs the controller on a TCP socket or a serial port until ctx ends.
func (c *Controller) Serve(ctx context.Context, listen string, ready func(address string)) error {
	endpoint, err := transport.ParseEndpoint(listen, r3964.Usual)
	if err != nil {
		return err
	}
	endpoint.Timing = transport.Timing{Character: 100 * time.Millisecond, Idle: r3964.UsualTiming.Idle}
	return endpoint.Serve(ctx, ready, func(ctx context.Context, stream *transport.Stream) error {
		return (&rk512.Server{Memory: c}).Serve(ctx, &r3964.Link{Procedure: r3964.Procedure{Timeout: timeouts[stream.Address.Network], Retries: 2}, Stream: stream})
	})
}
