package runner

import (
	"context"
	"errors"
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
	command := order.Command
	switch {
	case command.Result != record.ResultPending:
		s.finish(command)
	case d == nil:
		command.Result = record.ResultDone
		s.finish(command)
	default:
		command = s.send(ctx, d, request, command)
	}
	s.sync()
	return command, nil
}

// Refuse records a command that is refused before it is checked, and returns its record.
func (s *Site) Refuse(request engine.Request, refusal record.Refusal, detail string) (record.Command, error) {
	order, _, err := s.check(request)
	if err != nil {
		return record.Command{}, err
	}
	command := order.Refuse(refusal, detail)
	s.finish(command)
	return command, nil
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
	order, _ := s.engine.Check(point.At(time.Now()), request, writer)
	if s.stopped || d == nil && !p.Config.Internal() {
		order.Command = order.Refuse(record.RefusalAway, "the site is being changed or stopped")
	}
	return order, d, nil
}

// send waits for the device's turn, writes, and records the result.
func (s *Site) send(ctx context.Context, d *device, request engine.Request, command record.Command) record.Command {
	deadline := time.Now().Add(3*d.binding.Config.Timeout + commandMargin)
	waiting, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	select {
	case d.turn <- struct{}{}:
		defer func() { <-d.turn }()
	case <-waiting.Done():
		command = command.Refuse(record.RefusalAway, "the device is busy with other commands")
		s.finish(command)
		return command
	}

	// The wait may have been long enough for a lock or an outage, so check again.
	order, current, err := s.check(request)
	if err != nil || current != d {
		order.Command = command.Refuse(record.RefusalAway, "the site was changed meanwhile")
	}
	if command = order.Command; command.Result == record.ResultPending {
		s.finish(command)
		s.sync()
		// Once begun, the write is seen through even if whoever asked for it has gone.
		writing, cancel := context.WithDeadline(context.WithoutCancel(ctx), deadline)
		defer cancel()
		command = withOutcome(command, d.writer.Write(writing, order.Index, order.Raw))
	}
	s.finish(command)
	return command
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

// finish records how far a command has come, and tells the engine of one that is done.
func (s *Site) finish(command record.Command) {
	s.update(func(now point.Millis) {
		s.write(record.AppendCommand(s.buffer, s.key, command))
		if command.Result == record.ResultDone {
			s.engine.Confirm(now, command)
		}
	})
}

func (s *Site) sync() {
	ctx, cancel := context.WithTimeout(context.Background(), syncPatience)
	defer cancel()
	if err := s.env.Spool.Sync(ctx); err != nil {
		s.env.Log.Warn("a command's record is not on disk yet", "error", err)
	}
}
