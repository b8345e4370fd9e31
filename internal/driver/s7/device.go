package s7

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/s7"
	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

// device is the driver of one controller.
type device struct {
	settings
	commands chan command
	present  atomic.Bool
}

type command struct {
	ctx    context.Context
	target s7.Source
	value  float64
	result chan error
}

// session is the state of one Run. Its goroutine also carries out the commands, so that no value read before a
// command is reported after it.
type session struct {
	*device
	presence *driver.Presence
	line     *transport.Line
	client   s7.Client
	blocks   []block // nil until they are planned for a connection
}

// Run implements driver.Driver.
func (d *device) Run(ctx context.Context, env driver.Env, sink driver.Sink) {
	s := &session{device: d, presence: &driver.Presence{Sink: sink, Log: env.Log}, client: s7.Client{Local: d.local, Remote: d.remote, Timeout: d.timeout}}
	// A connection belongs to one rack and slot, so the line is not shared.
	s.line = s.presence.Acquire(ctx, &transport.Lines{}, d.address, "S7")
	defer s.line.Release()
	defer d.present.Store(false)
	for ctx.Err() == nil {
		if err := s.poll(ctx); err != nil && ctx.Err() == nil {
			d.present.Store(false)
			s.presence.Lose(err)
			s.presence.BackOff(ctx)
			continue
		}
		wait := time.Hour
		for _, b := range s.blocks {
			wait = min(wait, time.Until(b.due))
		}
		select {
		case c := <-d.commands:
			c.result <- s.write(c)
		case <-time.After(wait):
		case <-ctx.Done():
		}
	}
}

// poll makes one read. A connection that was good until now gets a second try: controllers drop idle ones.
func (s *session) poll(ctx context.Context) (err error) {
	for range 2 {
		err = s.line.Do(ctx, transport.Poll, func(turn transport.Turn) error { return s.read(ctx, turn) })
		if err == nil {
			break
		} else if s.blocks = nil; s.presence.Away() {
			break
		}
	}
	return err
}

func (s *session) read(ctx context.Context, turn transport.Turn) error {
	size := s.client.Size()
	if err := s.client.Connect(ctx, turn); err != nil {
		return err
	}
	if s.blocks == nil || size != s.client.Size() {
		s.blocks = plan(s.items, s7.MaxRange(s.client.Size()))
	}
	slices.SortStableFunc(s.blocks, func(a, b block) int { return a.due.Compare(b.due) })
	now, ranges := time.Now(), []s7.Range(nil)
	for i := 0; i < len(s.blocks) && !s.blocks[i].due.After(now) && s7.Fit(s.client.Size(), ranges) == i; i++ {
		ranges = append(ranges, s.blocks[i].span())
	}
	if ranges = ranges[:s7.Fit(s.client.Size(), ranges)]; len(ranges) == 0 {
		return nil
	}
	results, err := s.client.Read(ctx, turn, ranges)
	if err != nil {
		return err
	}
	var readings []driver.Reading
	for i, result := range results {
		b := s.blocks[i]
		if result.Refusal != nil {
			trace.From(ctx).Failed(result.Refusal)
		}
		if half := len(b.items) / 2; result.Refusal != nil && half > 0 { // one wrong address must not cost its neighbours
			s.blocks[i].items, s.blocks = b.items[:half], append(s.blocks, block{items: b.items[half:]})
			continue
		}
		for _, it := range b.items {
			readings = append(readings, readingOf(it, ranges[i], result))
		}
		if s.blocks[i].due = b.due.Add(b.items[0].interval); s.blocks[i].due.Before(now) {
			s.blocks[i].due = now.Add(b.items[0].interval)
		}
	}
	s.present.Store(true)
	s.presence.Report(readings)
	return nil
}

func readingOf(it item, span s7.Range, result s7.Result) driver.Reading {
	r, err := driver.Reading{Index: it.index}, result.Refusal
	if err == nil {
		r.Value, err = it.Decode(result.Bytes[it.Start-span.Start:])
	}
	if err != nil {
		r.Value, r.Status, r.Reason = point.NoValue(), point.SensorFault, fmt.Sprintf("%s: %v", it.Source, err)
	}
	return r
}

func (s *session) write(c command) error {
	sent := false
	err := s.line.Do(c.ctx, transport.Command, func(turn transport.Turn) (err error) {
		for try := 0; try < 2 && !sent; try++ {
			if err = s.client.Connect(c.ctx, turn); err == nil {
				err = s.client.Write(c.ctx, turn, c.target, c.value)
				sent = !errors.Is(err, s7.ErrNotSent)
			}
		}
		return err
	})
	if s.blocks = nil; err == nil {
		return nil
	}
	outcome := driver.ErrUnconfirmed
	if _, refused := errors.AsType[s7.Refusal](err); refused {
		outcome = driver.ErrRejected
	} else if !sent {
		outcome = driver.ErrAway
	}
	return fmt.Errorf("%w: %w", outcome, err)
}

// Fit implements driver.Writer.
func (d *device) Fit(index int, raw float64) (float64, error) {
	target, ok := d.targets[index]
	if !ok {
		return 0, errors.New("the point takes no commands")
	}
	return target.Type.Fit(raw, target)
}

// Write implements driver.Writer.
func (d *device) Write(ctx context.Context, index int, raw float64) error {
	value, err := d.Fit(index, raw)
	if err != nil {
		return fmt.Errorf("%w: %w", driver.ErrRejected, err)
	}
	for c := (command{ctx, d.targets[index], value, make(chan error, 1)}); d.present.Load() && ctx.Err() == nil; {
		select {
		case d.commands <- c:
			return <-c.result
		case <-time.After(presenceCheck):
		}
	}
	return driver.ErrAway
}

// presenceCheck is how often a command that waits for a read to end looks whether the device is still there.
const presenceCheck = 50 * time.Millisecond
