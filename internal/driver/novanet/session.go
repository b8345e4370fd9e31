package novanet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/novanet"
	"github.com/lzh-scada/lzh/internal/transport"
)

const (
	protocolName = "novaNet"
	// A station looks for spontaneous telegrams so often, and holds the line for so long to do it.
	glanceEvery, glance = 100 * time.Millisecond, 5 * time.Millisecond
	// renewal is how long a subscription is trusted: the word of a clean-up may get lost.
	renewal = time.Hour
)

// session is the state of one Run or Browse.
type session struct {
	*device
	env      driver.Env
	presence *driver.Presence
	line     *transport.Line
	client   novanet.Client

	pollDue, renewalDue time.Time
	frozen              freezes
	heard, noted        time.Time // the last poll, and the last one that is on disk
	behind              bool      // the history since heard is yet to be read
}

// Run implements driver.Driver.
func (d *device) Run(ctx context.Context, env driver.Env, sink driver.Sink) {
	s := &session{device: d, env: env, presence: &driver.Presence{Sink: sink, Log: env.Log}, client: d.client, frozen: freezes{}}
	if s.line = s.presence.Acquire(ctx, env.Lines, d.address, protocolName); s.line == nil {
		return
	}
	defer s.line.Release()
	defer d.desk.Close()
	s.recall()
	for ctx.Err() == nil {
		if err := s.step(ctx); err != nil && ctx.Err() == nil {
			d.desk.Close()
			s.client.Listens, s.client.News = false, nil
			s.pollDue, s.renewalDue, s.behind = time.Time{}, time.Time{}, true
			s.presence.Lose(err)
			s.presence.BackOff(ctx)
		}
	}
}

func (s *session) step(ctx context.Context) error {
	if order := s.desk.Take(); order != nil {
		order.Done(s.write(ctx, s.targets[order.Index], order.Value))
		s.pollDue = time.Time{}
	}
	switch now := time.Now(); {
	case !now.Before(s.pollDue):
		s.pollDue = now.Add(s.poll)
		if err := s.read(ctx); err != nil || s.env.Trial {
			return err
		}
		if err := s.catchUp(ctx, now); err != nil || now.Before(s.renewalDue) {
			return err
		}
		s.renewalDue = now.Add(renewal)
		return s.subscribe(ctx)
	default:
		select {
		case <-time.After(min(glanceEvery, s.pollDue.Sub(now))):
		case <-s.desk.Wake():
			return nil
		case <-ctx.Done():
		}
		defer s.takeNews()
		return s.line.Do(ctx, transport.Poll, func(turn transport.Turn) error { return s.client.Listen(ctx, turn, time.Now().Add(glance)) })
	}
}

// ask sends a telegram that may be repeated.
func (s *session) ask(ctx context.Context, kind uint8, data []uint32) (answer []uint32, err error) {
	for range s.retries + 1 {
		err = s.line.Do(ctx, s.presence.Priority(), func(turn transport.Turn) (err error) {
			answer, err = s.client.Ask(ctx, turn, kind, data)
			return err
		})
		if err == nil || s.presence.Away() {
			break
		}
	}
	return answer, err
}

// collect reads cells.
func (s *session) collect(ctx context.Context, cells []novanet.Cell) (words []uint32, err error) {
	for some := range slices.Chunk(cells, novanet.MaxCollect) {
		codes := make([]uint32, len(some))
		for i, cell := range some {
			codes[i] = cell.Code()
		}
		answer, err := s.ask(ctx, novanet.Collect, codes)
		if err != nil {
			return nil, err
		} else if len(answer) != len(some) {
			return nil, fmt.Errorf("the station answers %d words with %d", len(some), len(answer))
		}
		words = append(words, answer...)
	}
	return words, nil
}

func (s *session) read(ctx context.Context) error {
	for cells := range slices.Chunk(s.cells, novanet.MaxCollect) {
		words, err := s.collect(ctx, cells)
		if err != nil {
			return err
		}
		s.takeNews() // it is older
		var readings []driver.Reading
		for i, cell := range cells {
			readings = s.appendReadings(readings, cell, words[i])
		}
		s.desk.Open()
		s.presence.Report(s.dateFreezes(time.Now(), readings))
	}
	return nil
}

func (s *session) appendReadings(readings []driver.Reading, cell novanet.Cell, word uint32) []driver.Reading {
	for _, i := range s.byCell[cell] {
		r := driver.Reading{Index: i}
		var err error
		if r.Value, err = s.sources[i].decode(word); err != nil {
			r.Value, r.Status, r.Reason = point.NoValue(), point.SensorFault, fmt.Sprintf("%s: %v", s.sources[i], err)
		}
		readings = append(readings, r)
	}
	return readings
}

func (s *session) takeNews() {
	var readings []driver.Reading
	for _, t := range s.client.News {
		for pair := range slices.Chunk(t.Data[:len(t.Data)&^1], 2) {
			if cell := novanet.CellOf(pair[0]); cell.Word == novanet.Subscription {
				s.renewalDue, s.pollDue = time.Time{}, time.Time{}
			} else if cell.Word != novanet.Freeze {
				readings = s.appendReadings(readings, cell, pair[1])
			}
		}
	}
	if s.client.News = nil; len(readings) > 0 {
		s.presence.Report(readings)
	}
}

func (s *session) subscribe(ctx context.Context) error {
	var pairs []uint32
	for mfa := range s.mfas {
		if slices.ContainsFunc(s.cells, func(c novanet.Cell) bool { return int(c.MFA) == mfa && !novanet.IsService(c.MFA) }) {
			pairs = append(pairs, novanet.Cell{MFA: uint8(mfa), Word: novanet.Subscription}.Code(), novanet.Subscribe(s.client.PC))
		}
	}
	// A poll follows at once. It finds what has changed meanwhile, and what has waited since an outage is older than it.
	if !s.client.Listens {
		defer func() { s.client.News = nil }()
	}
	s.client.Listens, s.pollDue = true, time.Time{}
	for some := range slices.Chunk(pairs, 2*novanet.MaxCollect) {
		if _, err := s.ask(ctx, novanet.Drop, some); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) write(ctx context.Context, target place, value float64) error {
	switch err := s.line.Do(ctx, transport.Command, func(turn transport.Turn) error {
		_, err := s.client.Ask(ctx, turn, novanet.Drop, []uint32{target.Code(), uint32(target.kind.Encode(value)) << target.shift})
		return err
	}); {
	case errors.Is(err, novanet.ErrSilent):
		return fmt.Errorf("%w: %w", driver.ErrUnconfirmed, err)
	case err != nil:
		return fmt.Errorf("%w: %w", driver.ErrAway, err)
	}
	return nil
}

// Fit implements driver.Writer.
func (d *device) Fit(index int, raw float64) (float64, error) {
	target, ok := d.targets[index]
	if !ok {
		return 0, errors.New("the point takes no commands")
	}
	return target.kind.Fit(raw, target)
}

// Write implements driver.Writer.
func (d *device) Write(ctx context.Context, index int, raw float64) error {
	return d.desk.Submit(ctx, d, index, raw)
}
