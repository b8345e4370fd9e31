package runner

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

const (
	// commandMargin is added to three of the device's timeouts to give the time after which a command
	// that is still waiting for its line is given up.
	commandMargin = 5 * time.Second
	// syncPatience is how long a command waits for its record to reach the disk. Past that it goes
	// ahead: a full disk must not keep anyone from switching off a boiler.
	syncPatience = 2 * time.Second
	// maxQueued is how many commands of programs may wait for one device.
	maxQueued = 1000
)

// ErrNoPoint is returned for a command to an address that the site does not have.
var ErrNoPoint = errors.New("no such point")

// Command checks a command, carries it out, and returns its record once that is in the spool. It is
// sent at most once, and never after Command has returned.
func (s *Site) Command(ctx context.Context, request engine.Request) (record.Command, error) {
	order, d, err := s.check(request)
	if err != nil {
		return record.Command{}, err
	}
	switch {
	case order.Result != record.ResultPending:
		s.finish(order)
	case d == nil:
		order.Result = record.ResultDone
		s.finish(order)
	default:
		order = s.send(ctx, d, request, order)
	}
	s.sync()
	return order.Command, nil
}

// Release ends a point's override, and returns false if it has none. It does not fail.
func (s *Site) Release(_ context.Context, request engine.Request) (released bool, _ error) {
	s.update(func(now point.Millis) { released = s.engine.Release(now, request) })
	s.sync()
	return released, nil
}

// enqueue has a program's command sent after those before it to the same device. It needs mu.
func (s *Site) enqueue(request engine.Request) {
	request.ID = rand.Text()
	p, _ := s.engine.Point(request.Address)
	d := s.devices[p.Config.Device]
	same := func(r engine.Request) bool { return r.Action == request.Action && r.Address == request.Address }
	if request.Action == record.ActionRelease && (d == nil || len(d.queue) >= maxQueued || slices.ContainsFunc(d.queue, same)) {
		return // the engine asks again
	}
	if d == nil || len(d.queue) >= maxQueued {
		order, _ := s.engine.Check(s.clock.now(), request, nil)
		order.Command = order.Refuse(record.RefusalAway, "the device is busy with other commands")
		s.write(record.AppendCommand(s.buffer, s.key, order.Command))
		s.engine.Conclude(order.Time, order)
		return
	}
	if d.queue = append(d.queue, request); len(d.queue) > 1 {
		return
	}
	go func() {
		for more := true; more; {
			if request.Action == record.ActionRelease {
				s.vacate(d, request, false)
			} else {
				_, _ = s.Command(context.Background(), request) // it is recorded, and fails only for a point that is gone
			}
			s.mu.Lock()
			if d.queue = d.queue[1:]; len(d.queue) > 0 {
				request = d.queue[0]
			} else {
				more = false
			}
			s.mu.Unlock()
		}
	}()
}

// Refuse records a command that is refused before it is checked, and returns its record.
func (s *Site) Refuse(request engine.Request, refusal record.Refusal, detail string) (record.Command, error) {
	order, _, err := s.check(request)
	if err != nil {
		return record.Command{}, err
	}
	order.Command = order.Refuse(refusal, detail)
	s.finish(order)
	return order.Command, nil
}

// check returns the checked command and the device that it goes to, which is nil for an internal point.
func (s *Site) check(request engine.Request) (engine.Order, *device, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	p, ok := s.engine.Point(request.Address)
	if !ok {
		return engine.Order{}, nil, ErrNoPoint
	}
	d := s.devices[p.Config.Device]
	var writer driver.Writer
	if d != nil {
		writer = d.writer
	}
	order, _ := s.engine.Check(s.clock.now(), request, writer)
	if s.stopped || s.silenced() || d == nil && !p.Config.Internal() {
		order.Command = order.Refuse(record.RefusalAway, "the site is being changed or stopped")
	}
	return order, d, nil
}

// send waits for the device's turn, writes, and records the result.
func (s *Site) send(ctx context.Context, d *device, request engine.Request, order engine.Order) engine.Order {
	deadline := time.Now().Add(3*d.config.ReplyTimeout() + commandMargin)
	waiting, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	select {
	case d.turn <- struct{}{}:
		defer func() { <-d.turn }()
	case <-waiting.Done():
		order.Command = order.Refuse(record.RefusalAway, "the device is busy with other commands")
		s.finish(order)
		return order
	}

	// The wait may have been long enough for a lock or an outage, so check again.
	if again, current, err := s.check(request); err == nil && current == d {
		order = again
	} else {
		order.Command = order.Refuse(record.RefusalAway, "the site was changed meanwhile")
	}
	if order.Result == record.ResultPending {
		s.update(func(point.Millis) { s.write(record.AppendCommand(s.buffer, s.key, order.Command)) })
		s.sync()
		writing, cancel := s.writeContext(d, deadline)
		defer cancel()
		write := d.writer.Write
		if order.Overriding {
			write = d.writer.(driver.Overrider).Override
		}
		if s.silenced() {
			order.Command = order.Refuse(record.RefusalAway, "the site is being stopped")
		} else {
			order.Command = withOutcome(order.Command, write(writing, order.Index, order.Raw))
		}
	}
	s.finish(order)
	return order
}

func withOutcome(command record.Command, err error) record.Command {
	switch {
	case err == nil:
		command.Result = record.ResultDone
	case errors.Is(err, driver.ErrAway):
		command = command.Refuse(record.RefusalAway, err.Error())
	case errors.Is(err, driver.ErrRejected):
		command.Result, command.Detail = record.ResultRejected, err.Error()
	default:
		command.Result, command.Detail = record.ResultUnconfirmed, err.Error()
	}
	return command
}

// finish records what came of a command, and tells the engine.
func (s *Site) finish(order engine.Order) {
	s.update(func(now point.Millis) {
		s.write(record.AppendCommand(s.buffer, s.key, order.Command))
		s.engine.Conclude(now, order)
	})
}

func (s *Site) sync() {
	ctx, cancel := context.WithTimeout(context.Background(), syncPatience)
	defer cancel()
	if err := s.env.Spool.Sync(ctx); err != nil {
		s.env.Log.Warn("records that should be on disk are not yet", "error", err)
	}
}
