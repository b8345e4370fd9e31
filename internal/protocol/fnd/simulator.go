package fnd

import (
	"context"
	"sync"

	"github.com/lzh-scada/lzh/internal/transport"
)

// Simulator is a plain FND 1.0 device whose points are set from outside. The zero Simulator has iz 0 and no points.
type Simulator struct {
	IZ uint8
	// Written, if set, is told of each modified point before that is taken, and may change or refuse it.
	Written func(table Table, p *Point) error

	mu     sync.Mutex
	points map[string]Point
	centre *Link
	lz     uint8
}

// Serve serves until ctx ends or the line fails.
func (s *Simulator) Serve(ctx context.Context, line transport.Address, ready func(address string)) error {
	return Server{Line: line, IZ: s.IZ, Ready: ready, Handle: func(from *Link, command Telegram, answer func(*Telegram)) {
		if p, err := s.carryOut(from, command); err != nil {
			answer(new(command.Refuse(err)))
		} else {
			answer(new(Codec{}.Fill(command.Answer(), p)))
		}
	}}.Serve(ctx)
}

func (s *Simulator) carryOut(from *Link, command Telegram) (Point, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.centre, s.lz = from, command.LZ
	p, known := s.points[command.Address]
	if !known {
		return p, Faultf(AtAddress, "there is no point %q", command.Address)
	}
	if err := CheckCommand(command, p.Type); err != nil || command.Function == Read {
		return p, err
	}
	wanted, err := Codec{}.Point(command)
	switch {
	case command.Table == Status:
		p.Mask = p.Mask&^MaskLevel | wanted.Mask&MaskLevel
	case command.Table == Limits:
		for i := range len(p.Limits) - p.Type.FirstLimit() {
			if at := p.Type.FirstLimit() + i; command.Qualifier>>i&1 != 0 {
				p.Limits[at] = wanted.Limits[at]
			}
		}
	case p.Type == Counter:
		p.Actual, p.LastSave = wanted.Actual, p.Actual
	default:
		p.Actual, p.Nominal = wanted.Nominal, wanted.Nominal
	}
	if err == nil && s.Written != nil {
		err = s.Written(command.Table, &p)
	}
	if err == nil {
		s.points[p.Address] = p
	}
	return p, err
}

// Set adds or replaces a point.
func (s *Simulator) Set(p Point) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.points == nil {
		s.points = map[string]Point{}
	}
	s.points[p.Address] = p
}

// Point returns a point as it is now.
func (s *Simulator) Point(address string) Point {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.points[address]
}

// Tell sends a message to the centre that spoke last, and returns its acknowledgement.
func (s *Simulator) Tell(ctx context.Context, message Telegram, patience Patience) (Telegram, error) {
	s.mu.Lock()
	centre := s.centre
	message.Role, message.LZ, message.IZ = Message, s.lz, s.IZ
	s.mu.Unlock()
	if centre == nil {
		return Telegram{}, ErrUnsent
	}
	return centre.Ask(ctx, message, patience)
}
