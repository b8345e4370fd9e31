package rk512

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/protocol/r3964"
	"github.com/lzh-scada/lzh/internal/protocol/rk512"
	"github.com/lzh-scada/lzh/internal/transport"
)

// session is the state of one connection.
type session struct {
	*device
	presence *driver.Presence
	client   rk512.Client
	blocks   []block
}

// Run implements driver.Driver.
func (d *device) Run(ctx context.Context, env driver.Env, sink driver.Sink) {
	presence := &driver.Presence{Sink: sink, Log: env.Log}
	d.partner.Converse(ctx, env.Lines, presence, func(stream *transport.Stream) error {
		defer d.desk.Close()
		// After an outage, the reaction to a request from before may still come.
		link := r3964.Link{Procedure: d.procedure, Stream: stream, Disturbed: presence.Away()}
		for s := (session{d, presence, rk512.Client{Link: link, Timeout: d.replyTimeout}, plan(d.items)}); ; {
			if err := s.step(ctx); err != nil {
				return err
			}
		}
	})
}

func (s *session) step(ctx context.Context) error {
	if order := s.desk.Take(); order != nil {
		order.Done(s.write(ctx, s.targets[order.Index], order.Value))
		for i := range s.blocks {
			s.blocks[i].due = time.Time{}
		}
		return nil
	}
	next, due := 0, time.Now().Add(time.Hour)
	for i, b := range s.blocks {
		if b.due.Before(due) {
			next, due = i, b.due
		}
	}
	if time.Now().Before(due) {
		return s.client.Idle(ctx, due, s.desk.Wake())
	}
	return s.poll(ctx, next)
}

func (s *session) poll(ctx context.Context, i int) error {
	b, began := s.blocks[i], time.Now()
	data, err := s.client.Fetch(ctx, b.span())
	refusal, refused := errors.AsType[rk512.Refusal](err)
	switch half := len(b.items) / 2; {
	case err != nil && (!refused || refusal == rk512.Stopped):
		return err
	case refusal == rk512.BadHeader || refusal == rk512.BadLength: // our request has lost a zero
		if s.blocks[i].garbled++; s.blocks[i].garbled <= s.procedure.Retries {
			return nil
		}
	case refused && half > 0: // one wrong address must not cost its neighbours
		s.blocks[i].items, s.blocks = b.items[:half], append(s.blocks, block{items: b.items[half:]})
		return nil
	}
	readings := make([]driver.Reading, len(b.items))
	for n, it := range b.items {
		r, cause := driver.Reading{Index: it.index}, err
		if cause == nil {
			r.Value, cause = it.Decode(it.Within(b.span(), data))
		}
		if cause != nil {
			r.Value, r.Status, r.Reason = point.NoValue(), point.SensorFault, fmt.Sprintf("%s: %v", it.Source, cause)
		}
		readings[n] = r
	}
	s.blocks[i] = block{items: b.items, due: began.Add(b.items[0].interval)}
	s.desk.Open()
	s.presence.Report(readings)
	return nil
}

func (s *session) write(ctx context.Context, target rk512.Source, value float64) (err error) {
	data, sent := make([]byte, target.Size()), false
	if target.Type == number.Bit {
		data, err = s.client.Fetch(ctx, target.Range)
	}
	if err == nil {
		target.Put(data, target.Type.Encode(value))
		err, sent = s.client.Send(ctx, target.Range, data), true
	}
	switch _, refused := errors.AsType[rk512.Refusal](err); {
	case err == nil:
		return nil
	case sent && (errors.Is(err, r3964.ErrUnacknowledged) || errors.Is(err, rk512.ErrNoReaction)):
		return fmt.Errorf("%w: %w", driver.ErrUnconfirmed, err)
	case refused || errors.Is(err, r3964.ErrRefused):
		return fmt.Errorf("%w: %w", driver.ErrRejected, err)
	default:
		return fmt.Errorf("%w: %w", driver.ErrAway, err)
	}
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
	return d.desk.Submit(ctx, d, index, raw)
}
