package driver

import (
	"context"
	"fmt"
	"slices"
	"sync"
)

// Desk hands commands to the goroutine of a Run, which carries them out one at a time. It starts closed.
type Desk struct {
	wake chan struct{}

	mu      sync.Mutex
	open    bool
	waiting []*Order
}

// Order is a command at a Desk.
type Order struct {
	Index  int
	Value  float64
	result chan error
}

// Done ends an order with the result of its Write.
func (o *Order) Done(result error) { o.result <- result }

// NewDesk returns a closed desk.
func NewDesk() *Desk { return &Desk{wake: make(chan struct{}, 1)} }

// Submit is a Writer's Write: it has the writer fit the value, and returns the order's result. If ctx ends or the desk
// closes before the order is taken, that is ErrAway.
func (d *Desk) Submit(ctx context.Context, w Writer, index int, raw float64) error {
	value, err := w.Fit(index, raw)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrRejected, err)
	}
	o := &Order{index, value, make(chan error, 1)}
	d.mu.Lock()
	if !d.open || ctx.Err() != nil {
		d.mu.Unlock()
		return ErrAway
	}
	d.waiting = append(d.waiting, o)
	d.mu.Unlock()
	select {
	case d.wake <- struct{}{}:
	default:
	}
	defer context.AfterFunc(ctx, func() { d.withdraw(o) })()
	return <-o.result
}

func (d *Desk) withdraw(o *Order) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if i := slices.Index(d.waiting, o); i >= 0 {
		d.waiting = slices.Delete(d.waiting, i, i+1)
		o.Done(fmt.Errorf("%w: the line was busy for too long", ErrAway))
	}
}

// Wake signals that Take may have an order.
func (d *Desk) Wake() <-chan struct{} { return d.wake }

// Take returns the oldest order, or nil. The caller must end it with Done.
func (d *Desk) Take() *Order {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.waiting) == 0 {
		return nil
	}
	o := d.waiting[0]
	d.waiting = slices.Delete(d.waiting, 0, 1)
	return o
}

// Open lets orders in.
func (d *Desk) Open() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.open = true
}

// Close turns away the waiting orders, and new ones.
func (d *Desk) Close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, o := range d.waiting {
		o.Done(ErrAway)
	}
	d.open, d.waiting = false, nil
}
