// Package modiconsim simulates an AEG Modicon controller that exchanges process images by 3964R.
package modiconsim

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/r3964"
	"github.com/lzh-scada/lzh/internal/transport"
)

// timeouts say how long a DLE is awaited. TCP loses none, so there a slow partner may take its time.
var timeouts = map[transport.Network]time.Duration{transport.Serial: 200 * time.Millisecond, transport.TCP: 10 * time.Second}

// Controller answers each image with its own. The zero value is ready; set the fields before Serve.
type Controller struct {
	// Cycle makes it the master, which sends its image so often and answers none.
	Cycle time.Duration
	// OnChange is told of each image that differs from the one before, and may refuse it. It may call Set.
	OnChange func(before, after []byte) error

	mu       sync.Mutex
	own      [2 * 128]byte
	received [2 * 130]byte
}

// Set changes a value in the controller's image.
func (c *Controller) Set(place r3964.Place, value float64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	r3964.Layout{}.Put(c.own[:], place, value)
}

func (c *Controller) images() (own, received []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.own[:]), slices.Clone(c.received[:])
}

func (c *Controller) take(image []byte) error {
	_, before := c.images()
	if len(image) != len(before) {
		return fmt.Errorf("the image has %d bytes", len(image))
	}
	if c.OnChange != nil && !slices.Equal(before, image) {
		if err := c.OnChange(before, image); err != nil {
			return err
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	copy(c.received[:], image)
	return nil
}

// Serve runs the controller on a TCP socket or a serial port until ctx ends.
func (c *Controller) Serve(ctx context.Context, listen string, ready func(address string)) error {
	endpoint, err := transport.ParseEndpoint(listen, r3964.Usual)
	if err != nil {
		return err
	}
	endpoint.Timing = transport.Timing{Character: 100 * time.Millisecond, Idle: r3964.UsualTiming.Idle}
	return endpoint.Serve(ctx, ready, func(ctx context.Context, stream *transport.Stream) error {
		master := c.Cycle > 0
		link := r3964.Link{Procedure: r3964.Procedure{Master: master, Timeout: timeouts[stream.Address.Network], Retries: 2}, Stream: stream, Check: c.take}
		for due := time.Now(); ; {
			if !master {
				due = time.Now().Add(time.Hour)
			}
			image, err := link.Receive(ctx, due, nil)
			if err == nil && master == (image == nil) {
				own, _ := c.images()
				err, due = link.Send(ctx, own), time.Now().Add(c.Cycle)
			}
			if transport.Broken(err) || ctx.Err() != nil {
				return errors.Join(err, ctx.Err())
			}
		}
	})
}
