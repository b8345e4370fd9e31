package r3964

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/protocol/r3964"
	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

var errNoImage = errors.New("the controller sends no image")

// session is the state of one Run.
type session struct {
	*device
	presence *driver.Presence
	outputs  outputs
	mute     bool // our image would set outputs, which a trial must not

	// The rest starts afresh after each outage.
	link       r3964.Link
	positions  driver.Doubles
	muxed      map[int]muxed // by point index
	drifts     []drift       // likewise
	length     int           // of the controller's last image
	heardAt    time.Time
	nextCycle  time.Time
	awaited    time.Time // until when the answer to our image may come; zero if none is due
	unanswered int
}

type muxed struct {
	reading driver.Reading
	at      time.Time
}

// Run implements driver.Driver.
func (d *device) Run(ctx context.Context, env driver.Env, sink driver.Sink) {
	s := &session{device: d, presence: &driver.Presence{Sink: sink, Log: env.Log}}
	for s.outputs = newOutputs(d, env); ; {
		err := s.outputs.load()
		if err == nil {
			break
		}
		// Zeros in place of the kept values would be commands that nobody gave.
		if s.presence.Lose(err); !s.presence.BackOff(ctx) {
			return
		}
	}
	s.mute = env.Trial && s.outputs.lasting()
	d.partner.Converse(ctx, env.Lines, s.presence, func(stream *transport.Stream) error {
		defer d.desk.Close()
		defer s.outputs.endPulse()
		s.link = r3964.Link{Procedure: d.procedure, Stream: stream, Check: wholeWords}
		s.positions, s.muxed, s.length, s.unanswered = d.doubles, map[int]muxed{}, 0, 0
		s.drifts = make([]drift, len(d.sources))
		s.heardAt, s.nextCycle, s.awaited = time.Now(), time.Now(), time.Time{}
		for {
			if err := s.step(ctx); err != nil {
				return err
			}
		}
	})
}

func wholeWords(image []byte) error {
	if len(image)%2 != 0 {
		return errors.New("the image has an odd number of bytes")
	}
	return nil
}

// step does the one thing that is due, or else waits for an image.
func (s *session) step(ctx context.Context) error {
	now, due := time.Now(), s.awaited
	if due.IsZero() { // or else we would cut across the controller's answer
		var acted bool
		var err error
		if due, acted, err = s.act(ctx, now); acted {
			return err
		}
	}
	image, err := s.link.Receive(ctx, due, s.desk.Wake())
	switch {
	case err != nil:
		return err
	case image != nil:
		return s.take(ctx, image)
	case !s.awaited.IsZero() && time.Now().After(s.awaited):
		trace.From(ctx).TimedOut(errNoImage)
		if s.awaited, s.unanswered = (time.Time{}), s.unanswered+1; s.unanswered > s.procedure.Retries {
			return errNoImage
		}
	}
	return nil
}

// act sends our image if there is a cause, or else returns when there will be one.
func (s *session) act(ctx context.Context, now time.Time) (due time.Time, acted bool, err error) {
	pulseEnds := s.outputs.pulseEnds
	if pulseEnds.IsZero() {
		if order := s.desk.Take(); order != nil {
			result, err := s.command(ctx, s.targets[order.Index], order.Value)
			order.Done(result)
			return now, true, err
		}
	} else if !now.Before(pulseEnds) {
		s.outputs.endPulse()
		return now, true, s.send(ctx)
	}
	switch {
	case s.mute:
		if due = s.heardAt.Add(s.replyTimeout); now.After(due) {
			return now, true, errors.New("the controller sends no image unasked, and a test does not ask, since our image would set its outputs")
		}
	case !s.procedure.Master:
		if due = s.heardAt.Add(s.receiveTimeout); now.After(due) {
			return now, true, errNoImage
		}
	default:
		if due = s.nextCycle; !now.Before(due) {
			return now, true, s.send(ctx)
		}
	}
	if !pulseEnds.IsZero() && pulseEnds.Before(due) {
		due = pulseEnds
	}
	return due, false, nil
}

func (s *session) send(ctx context.Context) error {
	s.nextCycle = time.Now().Add(s.cycle)
	err := s.link.Send(ctx, s.outputs.image())
	if err == nil && s.procedure.Master {
		s.awaited = time.Now().Add(s.replyTimeout)
	}
	return err
}

// take reports an image of the controller, and a slave answers it.
func (s *session) take(ctx context.Context, image []byte) error {
	s.awaited = time.Time{}
	// Lost zeros pass the block check and shift all that follows, so an unusual length counts from its second time on.
	if trusted := len(image) == s.length || len(image) == s.in.Size(r3964.In.Last); trusted {
		s.heardAt, s.unanswered = time.Now(), 0
		s.desk.Open()
		s.presence.Report(s.readings(s.heardAt, image))
	} else {
		trace.From(ctx).Discarded(fmt.Errorf("the image has %d words, and the one before had %d", len(image)/2, s.length/2))
	}
	if s.length = len(image); s.procedure.Master || s.mute {
		return nil
	}
	return s.send(ctx)
}

func (s *session) readings(now time.Time, image []byte) (readings []driver.Reading) {
	for i, src := range s.sources {
		if src.mux != noMux {
			if address, err := s.in.Get(image, r3964.Place{Word: src.Word - 1, Type: number.Uint16}); err == nil && int(address) != src.mux {
				last, seen := s.muxed[i]
				if !seen || now.Sub(last.at) > s.muxTimeout {
					last.reading = driver.Reading{Index: i, Sample: point.Gap(0)}
				}
				readings = append(readings, last.reading)
				continue
			}
		}
		r := driver.Reading{Index: i}
		var err error
		if r.Value, err = s.in.Get(image, src.Place); err != nil {
			r.Value, r.Status, r.Reason = point.NoValue(), point.SensorFault, fmt.Sprintf("%s: %v", src.Place, err)
		} else if src.double {
			on, _ := s.in.Get(image, r3964.Place{Word: src.Word, Bit: src.Bit + 1, Type: number.Bit}) // it lies in the same word
			r = s.positions.Take(now, r, driver.PositionOf(r.Value == 1, on == 1))
		}
		if r.Value = s.drifts[i].filter(src, r.Value); src.mux != noMux {
			s.muxed[i] = muxed{r, now}
		}
		readings = append(readings, r)
	}
	return readings
}
