package fnd

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/fndmap"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// errUnconfirmed ends a command that FND has no true answer for: it was neither carried out for sure nor refused.
var errUnconfirmed = errors.New("the device below has not confirmed the command")

func (s *service) servePoint(ctx context.Context, r request, index int) error {
	var flags uint8
	if r.Function == fnd.Modify {
		var err error
		if flags, err = s.modify(ctx, r, index); errors.Is(err, errUnconfirmed) {
			s.recorder.Failed(err)
			r.answer(new(fnd.Unanswered))
			return nil
		} else if err != nil {
			return err
		}
	}
	p := s.tables(r.from, index)
	p.Info |= flags
	r.answer(new(s.Fill(r.Answer(), p)))
	return nil
}

// tables returns a point as a centre sees it now.
func (s *service) tables(c *centre, index int) fnd.Point {
	s.catchUp()
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.points[index].tables
	p.Info |= c.unacknowledged[index].bits
	return p
}

// modify carries out a modifying command, and returns the event bits of its answer.
func (s *service) modify(ctx context.Context, r request, index int) (flags uint8, err error) {
	wanted, err := s.Point(r.Telegram)
	now := s.tables(r.from, index)
	parameters := 1
	if r.Table == fnd.Limits {
		parameters = len(now.Limits) - now.Type.FirstLimit()
	}
	switch {
	case err != nil:
		return 0, err
	case r.Qualifier>>parameters != 0:
		return 0, fnd.Faultf(fnd.AtQualifier, "the table has only %d parameters", parameters)
	case !s.Writable:
		return 0, driver.ErrReadOnly
	case r.Qualifier == 0:
		return 0, nil
	case r.Table == fnd.Values:
		return s.command(ctx, r, index, now, wanted)
	}
	// A counter's first bit of update control is for its count.
	if protected := now.UpdateControl >> (now.Type.FirstLimit() / 2); r.Table == fnd.Limits && r.Qualifier&protected != 0 {
		return 0, fnd.Faultf(fnd.AtQualifier, "the limit is read-only")
	}
	return 0, s.edit(ctx, func(draft *site.Document) error {
		return s.setParameters(draft, r.Priority, r.Address, func(set *fnd.Parameters) {
			if r.Table == fnd.Status {
				set.Mask = set.Mask&^fnd.MaskLevel | wanted.Mask&fnd.MaskLevel
				return
			}
			for i := range parameters {
				if at := now.Type.FirstLimit() + i; r.Qualifier>>i&1 != 0 {
					set.Limits[at] = wanted.Limits[at]
				}
			}
		})
	})
}

// setParameters changes the parameter set of the point that is offered at a place.
func (s *service) setParameters(draft *site.Document, priority uint8, place string, change func(*fnd.Parameters)) error {
	p, err := s.documented(draft, place)
	if err != nil {
		return err
	}
	if int(priority) < p.Parameters().Access.Priority {
		return fnd.LowPriority(uint8(p.Parameters().Access.Priority))
	}
	set := fndmap.Parameters(place, p)
	change(&set)
	return invalid(fndmap.SetParameters(p, set))
}

// documented returns a document's point that is offered at a place.
func (s *service) documented(doc *site.Document, place string) (*site.Point, error) {
	if index, offered := s.byPlace[place]; offered {
		if i := doc.PointIndex(s.Points[index].Address); i >= 0 {
			return &doc.Points[i], nil
		}
	}
	return nil, fnd.Faultf(fnd.AtData, "there is no point %q", place)
}

// command switches, sets or presets a point.
func (s *service) command(ctx context.Context, r request, index int, now, wanted fnd.Point) (flags uint8, err error) {
	value, octet, done := wanted.Nominal, fnd.AtData+5, uint8(0)
	switch now.Type {
	case fnd.Switch:
		octet, done = fnd.AtData+2, fnd.Changed
	case fnd.Counter:
		if value, octet, done = wanted.Actual, fnd.AtData+1, fnd.Reset; now.UpdateControl&1 != 0 {
			return 0, fnd.Faultf(fnd.AtQualifier, "the count is read-only")
		}
	default:
	}
	if math.IsNaN(value) {
		return 0, fnd.Faultf(octet, "the value is invalid")
	}
	if !s.claim(index, r.from, value) {
		return 0, fnd.PointBusy
	}
	result, err := s.host.Command(ctx, driver.Command{Index: index, Value: value, Priority: int(r.Priority), Peer: fmt.Sprint("lz ", r.LZ)})
	if answered := s.release(index); !answered && (now.Type == fnd.Counter || s.tables(r.from, index).Actual != value) {
		done = 0
	}
	if err != nil {
		return 0, err
	}
	return done, outcome(result, r.Priority, now.Mask>>4&3, octet)
}

func outcome(result record.Command, priority, needed uint8, octet int) error {
	rejection := fnd.Unavailable
	switch {
	case result.Result == record.ResultDone:
		return nil
	case result.Result == record.ResultUnconfirmed:
		return errUnconfirmed
	case result.Refusal == record.RefusalValue || result.Refusal == record.RefusalRange:
		return fnd.Faultf(octet, "%s", result.Detail)
	case result.Refusal == record.RefusalLocal:
		rejection = fnd.UnderLocal
	case result.Refusal == record.RefusalLocked:
		rejection = fnd.UnderLock
	case result.Refusal == record.RefusalAway:
		rejection = fnd.DeviceAway
	case result.Refusal == record.RefusalAccess && priority < needed:
		rejection = fnd.LowPriority(needed)
	}
	return fmt.Errorf("%s: %w", result.Detail, rejection)
}

// claim notes a centre's command to a point, and returns false if another is under way.
func (s *service) claim(index int, by *centre, value float64) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	p := &s.points[index]
	if p.order != nil {
		return false
	}
	p.order = &order{by: by, value: value}
	return true
}

// release ends a claim, and reports whether the point has followed meanwhile.
func (s *service) release(index int) bool {
	s.catchUp()
	s.mu.Lock()
	defer s.mu.Unlock()
	o := s.points[index].order
	s.points[index].order = nil
	return o.followed
}
