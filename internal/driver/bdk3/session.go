package bdk3

import (
	"context"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bdk3"
	"github.com/lzh-scada/lzh/internal/trace"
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

	testDue    time.Time
	unanswered map[bdk3.Address]time.Time // since when a station owes an interrogation
	callDue    map[bdk3.Address]time.Time
	fields     map[int]uint8       // the states of an interrogation that has yet to end, by point index
	high       map[bdk3.Key]uint32 // the supplements of counters
	confirmed  map[bdk3.Key]bool   // those that have come since their last base
	spoilt     map[bdk3.Key]bool   // those that the station marked as disturbed

	watch watch // of the present command
}

// Run implements driver.Driver.
func (d *device) Run(ctx context.Context, env driver.Env, sink driver.Sink) {
	presence := &driver.Presence{Sink: sink, Log: env.Log}
	image := driver.NewImage(presence, d.doubles)
	d.partner.Converse(ctx, env.Lines, presence, func(stream *transport.Stream) error {
		defer d.desk.Close()
		s := &session{device: d, env: env, presence: presence, image: image}
		s.callDue, s.fields, s.high = map[bdk3.Address]time.Time{}, map[int]uint8{}, map[bdk3.Key]uint32{}
		s.confirmed, s.spoilt, s.unanswered = map[bdk3.Key]bool{}, map[bdk3.Key]bool{}, map[bdk3.Address]time.Time{}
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
			patience := min(recall, s.interrogation)
			s.callDue[station] = now.Add(patience)
			if since, owed := s.unanswered[station]; !owed {
				s.unanswered[station] = now
			} else if now.Sub(since) >= patience {
				s.distrust(ctx, station)
			}
			return s.link.Send(ctx, bdk3.Call{Address: station})
		} else if s.callDue[station].Before(due) {
			due = s.callDue[station]
		}
	}
	err := s.link.Listen(ctx, s.image.Next(due), s.desk.Wake())
	s.image.Report()
	return err
}

// distrust turns a station's values stale. One whose flow of data is blocked still acknowledges, and sends no changes.
func (s *session) distrust(ctx context.Context, station bdk3.Address) {
	trace.From(ctx).TimedOut(fmt.Errorf("station %s acknowledges, but answers no interrogation: its flow of data may be blocked", station))
	for i, src := range s.sources {
		if (src.Address == station || src.Kind == bdk3.Counters) && s.image.Known(i) {
			s.image.Put(driver.Reading{Index: i, Sample: point.Gap(0)})
		}
	}
	s.image.Report()
}
