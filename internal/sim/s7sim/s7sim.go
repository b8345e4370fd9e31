// Package s7sim simulates an S7 controller.
package s7sim

import (
	"context"
	"net"
	"slices"
	"sync"

	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/protocol/s7"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Controller has the memory that Set has touched, from byte 0 of each area and block. The zero Controller has none.
type Controller struct {
	// Writing, if set, is asked before each write, and may refuse it with an s7.Refusal.
	Writing func(s7.Range, []byte) error

	mu     sync.Mutex
	memory map[s7.Range][]byte // by ranges that are empty
}

func whole(r s7.Range) s7.Range { return s7.Range{Area: r.Area, Block: r.Block} }

// Serve answers the listener's clients until ctx ends. It closes the listener.
func (c *Controller) Serve(ctx context.Context, listener net.Listener) {
	transport.Serve(ctx, listener, func(conn net.Conn) { _ = s7.Serve(conn, c) }) // a client's failure ends only its connection
}

// Set stores a value.
func (c *Controller) Set(s s7.Source, value float64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.memory == nil {
		c.memory = map[s7.Range][]byte{}
	}
	bytes := c.memory[whole(s.Range)]
	c.memory[whole(s.Range)] = append(bytes, make([]byte, max(0, s.End()-len(bytes)))...)
	if data := s.Encode(value); s.Type == number.Bit {
		c.store(s.Range, []byte{data[0] << s.Bit}, 1<<s.Bit)
	} else {
		c.store(s.Range, data, 0xFF)
	}
}

// Get returns a value.
func (c *Controller) Get(s s7.Source) (float64, error) {
	bytes, err := c.Read(s.Range)
	if err != nil {
		return 0, err
	}
	return s.Decode(bytes)
}

// Read implements s7.Memory.
func (c *Controller) Read(r s7.Range) ([]byte, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch bytes := c.memory[whole(r)]; {
	case bytes == nil:
		return nil, s7.NoSuchArea
	case r.End() > len(bytes):
		return nil, s7.OutOfRange
	default:
		return slices.Clone(bytes[r.Start:r.End()]), nil
	}
}

// Write implements s7.Memory.
func (c *Controller) Write(r s7.Range, bytes []byte, mask byte) error {
	_, err := c.Read(r)
	if err == nil && c.Writing != nil {
		err = c.Writing(r, bytes)
	}
	if err == nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.store(r, bytes, mask)
	}
	return err
}

func (c *Controller) store(r s7.Range, bytes []byte, mask byte) {
	memory := c.memory[whole(r)][r.Start:]
	for i, b := range bytes {
		memory[i] = memory[i]&^mask | b&mask
	}
}
