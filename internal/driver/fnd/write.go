package fnd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
)

// Fit implements driver.Writer.
func (d *device) Fit(_ int, raw float64) (float64, error) {
	if near := fnd.Round(raw); !math.IsNaN(near) {
		return near, nil
	}
	return 0, errors.New("FND's floats do not reach so far")
}

// Write implements driver.Writer. A switch that follows later does so in a message.
func (d *device) Write(ctx context.Context, index int, raw float64) error {
	s := d.running.Load()
	if s == nil || s.presence.Away() {
		return driver.ErrAway
	}
	own := d.Points[index]
	p := fnd.NewPoint(cmp.Or(own.Target, d.source(index)), fnd.Type(own.Kind))
	if p.Nominal, p.Code = raw, uint8(point.CodeOfUnit(own.Unit)); own.Kind.HasStates() {
		p.Code = uint8(cmp.Or(point.CodeOfStates(own.States), max(1, len(own.States)-1)))
	}
	var news uint64
	s.locked(func() {
		r := &s.points[index]
		if r.news++; r.code != nil {
			p.Code = *r.code
		}
		news = r.news
	})
	if reason := s.mismatch(index, p.Code); reason != "" {
		return fmt.Errorf("%w: %s", driver.ErrAway, reason)
	}
	command := s.stamp(d.Fill(fnd.Telegram{Function: fnd.Modify, Table: fnd.Values, Qualifier: 1}, p))
	answer, err := s.bus.ask(ctx, command, fnd.Patience{Timeout: d.patience.Timeout})
	s.locked(func() {
		r := &s.points[index]
		if now, wrong := d.Point(answer); err == nil && wrong == nil && r.news == news && own.Target == "" && !math.IsNaN(now.Actual) {
			s.report([]driver.Reading{s.reading(index, now, false)})
		}
		r.news++
		s.pollSoon(index)
	})
	switch {
	case err == nil:
		return nil
	case errors.Is(err, fnd.ErrUnsent), errors.Is(err, fnd.DeviceAway):
		return fmt.Errorf("%w: %w", driver.ErrAway, err)
	case fnd.IsRefusal(err):
		return fmt.Errorf("%w: %w", driver.ErrRejected, err)
	default:
		return fmt.Errorf("%w: %w", driver.ErrUnconfirmed, err)
	}
}
