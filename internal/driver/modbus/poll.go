package modbus

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
	"github.com/lzh-scada/lzh/internal/wake"
)

// busyPause is the wait before a device that said it was busy is asked again.
const busyPause = 100 * time.Millisecond

// poller is the state of one Run. Only that goroutine touches it.
type poller struct {
	*device
	env driver.Env

	blocks []block
	replan bool // a refusal has ended, so the splits that it caused may be needless

	cells []uint16
}

func (p *poller) run(ctx context.Context) {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for p.readDue(ctx) {
		var next time.Time
		for i := range p.blocks {
			if i == 0 || p.blocks[i].due.Before(next) {
				next = p.blocks[i].due
			}
		}
		if timer.Reset(time.Until(next)); len(p.blocks) == 0 {
			timer.Stop()
		}
		select {
		case <-timer.C:
		case <-p.written:
			p.makeAllDue()
		case <-ctx.Done():
			return
		}
	}
}

func (p *poller) makeAllDue() {
	for i := range p.blocks {
		p.blocks[i].planned, p.blocks[i].due = time.Time{}, time.Time{}
	}
}

// readDue reads every block that is due, and returns false if ctx ends first. Through an outage it stays
// at the block that failed: a device that is silent on one range only must not come and go for ever.
func (p *poller) readDue(ctx context.Context) bool {
	if p.replan {
		p.blocks, p.replan = plan(p.items, p.limits), false
	}
	began := time.Now()
	for i, left := 0, len(p.blocks); left > 0; {
		b := &p.blocks[i]
		if b.due.After(began) {
			i, left = (i+1)%len(p.blocks), left-1
			continue
		}
		halves, err := p.read(ctx, b)
		switch {
		case ctx.Err() != nil:
			return false
		case err != nil:
			p.presence.Lose(fmt.Errorf("reading %s: %w", b, err))
			if !p.presence.BackOff(ctx) {
				return false
			}
			p.makeAllDue() // all that was read before the outage has gone stale
			began, left = time.Now(), len(p.blocks)
		case halves != nil:
			p.blocks = slices.Replace(p.blocks, i, i+1, halves...)
			left++
		default:
			b.reschedule(p.env, began)
			i, left = (i+1)%len(p.blocks), left-1
		}
	}
	return true
}

// read reports a block, or returns the halves to be read in its place. It gives up the line between
// tries, so that commands and neighbours get their turn.
func (p *poller) read(ctx context.Context, b *block) (halves []block, err error) {
	priority, retries := transport.Poll, p.retries
	if p.presence.Away() {
		priority, retries = transport.Probe, 0
	}
	for ; ; retries-- {
		err = p.line.Do(ctx, priority, func(turn transport.Turn) (err error) {
			halves, err = p.readOnce(ctx, turn, b)
			return err
		})
		if err == nil || retries == 0 || errors.Is(err, modbus.Busy) && !wake.Sleep(ctx, busyPause) {
			return halves, err
		}
	}
}

// readOnce reports while it still has the line. No write can then come between reading a value and
// reporting it, so an old value never follows a confirmed command.
func (p *poller) readOnce(ctx context.Context, turn transport.Turn, b *block) (halves []block, err error) {
	p.cells = slices.Grow(p.cells[:0], b.end-b.start)[:b.end-b.start]
	err = p.client.Read(ctx, turn, b.table, uint16(b.start), p.cells)
	switch {
	case err == nil:
		if b.refusal != "" {
			p.env.Log.Info("the device answers for a range that it had refused", "range", b.String())
			b.refusal, p.replan = "", true
		}
	case !refusesRange(err):
		return nil, err
	default:
		trace.From(ctx).Failed(err)
		if halves := b.halves(); halves != nil {
			return halves, nil
		}
		if b.refusal == "" {
			p.env.Log.Warn("the device refuses a range", "range", b.String(), "error", err)
		}
		b.refusal = fmt.Sprintf("the device refuses %s: %v", b, err)
	}
	p.report(b)
	return nil, nil
}

// refusesRange reports whether err is the device's own no, and so may depend on what was asked.
func refusesRange(err error) bool {
	code, ok := errors.AsType[modbus.Exception](err)
	return ok && code != modbus.GatewayNoPath && code != modbus.GatewayNoReply &&
		code != modbus.Busy && code != modbus.Acknowledged
}

// readingBuffers serves all devices, so that the few in use stay in the processor's cache.
var readingBuffers = sync.Pool{New: func() any { return new([]driver.Reading) }}

func (p *poller) report(b *block) {
	buffer := readingBuffers.Get().(*[]driver.Reading)
	defer readingBuffers.Put(buffer)
	readings := (*buffer)[:0]
	for _, it := range b.items {
		r := driver.Reading{Index: it.index, Reason: b.refusal}
		if b.refusal == "" {
			var err error
			if r.Value, err = it.Decode(p.cells[int(it.Address)-b.start:]); err != nil {
				r.Reason = err.Error()
			}
		}
		if r.Reason != "" {
			r.Value, r.Status = point.NoValue(), point.SensorFault
		}
		readings = append(readings, r)
	}
	p.presence.Report(readings)
	*buffer = readings
}
