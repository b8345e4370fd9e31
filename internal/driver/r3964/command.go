package r3964

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/r3964"
)

// Fit implements driver.Writer.
func (d *device) Fit(index int, raw float64) (float64, error) {
	t, ok := d.targets[index]
	if !ok {
		return 0, errors.New("the point takes no commands")
	}
	value, err := t.Type.Fit(raw, t.Place)
	if err == nil && value == 0 && t.manner != held && t.off.Word == 0 {
		return 0, errors.New("the target names no bit for off")
	}
	return value, err
}

// Write implements driver.Writer.
func (d *device) Write(ctx context.Context, index int, raw float64) error {
	return d.desk.Submit(ctx, d, index, raw)
}

// command puts a command into our image and sends that. An image is a state, so to repeat it repeats no command. It
// returns the command's result, and an error if the line has failed.
func (s *session) command(ctx context.Context, t target, value float64) (result, lineErr error) {
	o, place := &s.outputs, t.Place
	if t.manner != held && value == 0 {
		place = t.off
	}
	before := o.kept[place.String()]
	var err error
	switch t.manner {
	case held:
		err = o.keep(place, value)
	case toggled:
		err = o.keep(place, 1-before)
	case pulsed:
		o.pulsing = append(o.pulsing, place)
	case selected:
		o.pulsing = append(o.pulsing, place)
		if err = s.sendSelection(ctx); err != nil {
			o.endPulse()
			return fmt.Errorf("%w: the selection failed: %w", driver.ErrAway, err), err
		}
	}
	if err != nil {
		return fmt.Errorf("%w: %w", driver.ErrAway, err), nil
	}
	if t.takeover.Word != 0 {
		o.pulsing = append(o.pulsing, t.takeover)
	}
	if err = s.send(ctx); err == nil {
		if len(o.pulsing) > 0 {
			o.pulseEnds = time.Now().Add(t.pulse)
		}
		return nil, nil
	}
	if o.endPulse(); errors.Is(err, r3964.ErrUnacknowledged) {
		// The value stays: if the controller has it, to take it back would be a second command.
		return fmt.Errorf("%w: %w", driver.ErrUnconfirmed, err), err
	}
	if t.manner == held || t.manner == toggled {
		if failure := o.keep(place, before); failure != nil {
			return fmt.Errorf("%w: it stays in the image: %w", driver.ErrUnconfirmed, failure), err
		}
	}
	if errors.Is(err, r3964.ErrRefused) {
		return fmt.Errorf("%w: %w", driver.ErrRejected, err), nil
	}
	return fmt.Errorf("%w: %w", driver.ErrAway, err), err
}

// sendSelection sends our image, and lets the controller answer it.
func (s *session) sendSelection(ctx context.Context) error {
	if err := s.send(ctx); err != nil || s.awaited.IsZero() {
		return err
	}
	image, err := s.link.Receive(ctx, s.awaited, nil)
	if image == nil {
		return err
	}
	return s.take(ctx, image)
}
