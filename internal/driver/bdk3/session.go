package bdk3

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/bdk3"
	"github.com/lzh-scada/lzh/internal/transport"
)

// recall is the longest wait before a station is asked again whose interrogation has failed or not ended.
const recall = time.Minute

// session is the state of one connection.
type session struct {
	*device
	env      driver.Env
	presence *driver.Presence
	image    *driver.Image
	link     bdk3.Link

	testDue   time.Time
	callDue   map[bdk3.Address]time.Time
	fields    map[int]uint8       // the states of an interrogation that has yet to end, by point index
	high      map[bdk3.Key]uint32 // the supplements of counters
	confirmed map[bdk3.Key]bool   // those that have come since their last base

	watched  bdk3.Key // the message that tells what came of the present command
	feedback *bdk3.Message
}

// Run implements driver.Driver.
func (d *device) Run(ctx context.Context, env driver.Env, sink driver.Sink) {
	presence := &driver.Presence{Sink: sink, Log: env.Log}
	image := driver.NewImage(presence, d.doubles)
	d.partner.Converse(ctx, env.Lines, presence, func(stream *transport.Stream) error {
		defer d.desk.Close()
		s := &session{device: d, env: env, presence: presence, image: image}
		s.callDue, s.fields, s.high = map[bdk3.Address]time.Time{}, map[int]uint8{}, map[bdk3.Key]uint32{}
		s.confirmed = map[bdk3.Key]bool{}
		s.link = bdk3.Link{Procedure: d.procedure, Stream: stream, Deliver: func(c bdk3.Content) error { return s.take(ctx, c) }}
		for {
			if err := s.step(ctx); ctx.Err() != nil {
				return ctx.Err()
			} else if err != nil {
				image.Lose(err)
				return err
			}
		}
	})
}

// step does the one thing that is due, or else listens.
func (s *session) step(ctx context.Context) error {
	if order := s.desk.Take(); order != nil {
		order.Done(s.command(ctx, order))
		return nil
	}
	now, due := time.Now(), s.testDue
	if !now.Before(due) {
		s.testDue = now.Add(s.poll)
		if err := s.link.Send(ctx, nil); err != nil {
			return err
		}
		s.desk.Open()
		s.presence.Report(nil)
		s.image.Repeat()
		s.image.Report()
	}
	for _, station := range s.stations {
		if !now.Before(s.callDue[station]) {
			s.callDue[station] = now.Add(min(recall, s.interrogation))
			return s.link.Send(ctx, bdk3.Call{Address: station})
		} else if s.callDue[station].Before(due) {
			due = s.callDue[station]
		}
	}
	err := s.link.Listen(ctx, s.image.Next(due), s.desk.Wake())
	s.image.Report()
	return err
}

// command sends a command once. The acknowledgement says only that it has arrived, so a refusal is awaited as well.
func (s *session) command(ctx context.Context, order *driver.Order) error {
	if err := s.link.Settle(ctx); err != nil {
		return fmt.Errorf("%w: %w", driver.ErrAway, err)
	}
	s.watched, s.feedback = s.sources[order.Index].Key, nil
	if err := s.link.SendOnce(ctx, bdk3.Command{Key: s.targets[order.Index], On: order.Value == 1}); err != nil {
		s.testDue = time.Time{}
		return fmt.Errorf("%w: %w", driver.ErrUnconfirmed, err)
	}
	for deadline := time.Now().Add(s.procedure.Timeout); s.watched.Kind.IsMessage() && s.feedback == nil && time.Now().Before(deadline); {
		if err := s.link.Listen(ctx, deadline, nil); err != nil {
			return fmt.Errorf("%w: %w", driver.ErrUnconfirmed, err)
		}
	}
	if s.feedback != nil && s.feedback.Event.Refuses() {
		return fmt.Errorf("%w: %s", driver.ErrRejected, s.feedback.Event)
	}
	return nil
}

// Fit implements driver.Writer.
func (d *device) Fit(index int, raw float64) (float64, error) {
	if _, ok := d.targets[index]; !ok {
		return 0, errors.New("the point takes no commands")
	} else if raw != 0 && raw != 1 {
		return 0, errors.New("a command is off or on, the point's first two states")
	}
	return raw, nil
}

// Write implements driver.Writer.
func (d *device) Write(ctx context.Context, index int, raw float64) error {
	return d.desk.Submit(ctx, d, index, raw)
}
