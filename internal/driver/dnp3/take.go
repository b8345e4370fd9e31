package dnp3

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
	"github.com/lzh-scada/lzh/internal/trace"
)

// flushPatience is how long a line waits for events to reach the disk.
const flushPatience = 5 * time.Second

var errNotStored = errors.New("its events cannot be stored")

// pointState is what is remembered of a point beside its reading.
type pointState struct {
	heard    [2]bool    // each of its places, in this general interrogation
	contacts [2]contact // of a pair

	frozen    dnp3.Value
	hasFrozen bool
	booked    bool // the present freeze is in its history
}

type contact struct {
	known bool
	driver.Reading
}

// Take implements dnp3.Handler.
func (s *station) Take(f dnp3.Fragment, values []dnp3.Value) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.ctx.Err(); err != nil {
		return err
	}
	hasEvents := slices.ContainsFunc(values, dnp3.Value.Event)
	s.takeIndications(f, hasEvents)
	var pairs []int
	for _, v := range s.repeats.drop(values) {
		if v.Type() == dnp3.FrozenCounter && s.freezing.unread && v.Flags&dnp3.Online != 0 {
			s.freezing.frozen[v.Index] = v.Number
		}
		for _, i := range s.readers[place{v.Type(), v.Index}] {
			if s.takeValue(i, v) {
				pairs = append(pairs, i)
			}
		}
	}
	for _, i := range pairs {
		s.putPair(i, 0)
	}
	s.image.Report()
	signal(s.wake)
	if !hasEvents || !f.Confirm {
		return nil
	}
	ctx, cancel := context.WithTimeout(s.ctx, flushPatience)
	defer cancel()
	err := s.env.Flush(ctx)
	if s.repeats.owed = err != nil; err != nil {
		return fmt.Errorf("%w: %w", errNotStored, err)
	}
	return nil
}

func (s *station) takeIndications(f dnp3.Fragment, hasEvents bool) {
	before := s.indications
	s.indications = f.Indications
	risen := f.Indications &^ before
	if bad := risen & (dnp3.Overflow | dnp3.Trouble | dnp3.BadConfiguration); bad != 0 {
		s.env.Log.Warn("the outstation reports a fault", "indications", bad.String())
		trace.From(s.ctx).Failed(fmt.Errorf("the outstation reports: %s", bad))
	}
	if risen&dnp3.Restarted != 0 {
		s.env.Log.Info("the outstation has restarted")
		s.needs.setup = true
	}
	// After an overflow, only the present values tell what was lost.
	localChanged := (before^f.Indications)&dnp3.LocalControl != 0
	s.needs.integrity = s.needs.integrity || localChanged || f.Indications&dnp3.Overflow != 0
	moreEvents := f.Indications&dnp3.Events != 0 && (hasEvents && f.Function == dnp3.Response || risen&dnp3.Events != 0)
	if localChanged || moreEvents || risen&(dnp3.Restarted|dnp3.NeedTime|dnp3.Overflow) != 0 {
		signal(s.urged)
	}
	if before != f.Indications {
		s.putIndications(false)
	}
}

// putIndications gives the points that show an indication its value: all of them, or those that have one.
func (s *station) putIndications(all bool) {
	for i := range s.points {
		if bit := s.points[i].source.indication; bit != 0 && (all || s.image.Known(i)) {
			r := driver.Reading{Index: i}
			if s.indications&bit != 0 {
				r.Value = 1
			}
			s.image.Put(r)
		}
	}
}

// repeat ends a poll.
func (s *station) repeat() {
	s.putIndications(true)
	for i := range s.points {
		if s.points[i].source.fleeting && !s.image.Known(i) {
			s.image.Put(driver.Reading{Index: i})
		}
	}
	s.image.Repeat()
	s.image.Report()
}

func (s *station) unheard() (indices []int) {
	for i := range s.points {
		source, heard := &s.points[i].source, s.states[i].heard
		if source.indication == 0 && !source.fleeting && (!heard[0] || source.paired && !heard[1]) {
			indices = append(indices, i)
		}
	}
	return indices
}

// takeValue gives a value to a point. It returns true for a pair that must wait for the end of the fragment, where
// its other contact may be.
func (s *station) takeValue(i int, v dnp3.Value) (waits bool) {
	p, state := &s.points[i], &s.states[i]
	r := driver.Reading{Index: i, Sample: point.Sample{Value: v.Number, Time: s.moment(v.Time, time.Now())}}
	if r.Status, r.Reason = quality(v); r.Status.Has(point.SensorFault) {
		r.Value = point.NoValue()
	}
	if p.Kind.TakesCommands() && s.indications&dnp3.LocalControl != 0 {
		r.Status |= point.Local
	}
	side := 0
	if p.source.paired && v.Index == p.source.on {
		side = 1
	}
	state.heard[side] = state.heard[side] || !v.Event()
	switch group := p.source.group; {
	case p.source.paired:
		if state.contacts[side] = (contact{true, r}); !v.Event() {
			return true
		}
		s.putPair(i, r.Time)
	case group == dnp3.DoubleInput:
		s.putPosition(r, int(v.Number)&1 != 0, int(v.Number)&2 != 0)
	case group == dnp3.Counter:
		s.takeCount(r, v)
	case group == dnp3.FrozenCounter:
		s.takeFrozen(r, v)
	default:
		s.putPlain(r, v.Event())
	}
	return false
}

func (s *station) putPlain(r driver.Reading, event bool) {
	source := &s.points[r.Index].source
	if source.inverted {
		r.Value = 1 - r.Value
	}
	if source.fleeting {
		if event && r.Value == 1 {
			s.image.Put(r)
		} else if event && r.Good() {
			return
		}
		r.Value = 0
	}
	s.image.Put(r)
}

func (s *station) putPair(i int, stamp point.Millis) {
	if off, on := s.states[i].contacts[0], s.states[i].contacts[1]; off.known && on.known {
		r := driver.Reading{Index: i, Sample: point.Sample{Time: stamp, Status: off.Status | on.Status}, Reason: cmp.Or(off.Reason, on.Reason)}
		s.putPosition(r, off.Value == 1, on.Value == 1)
	}
}

func (s *station) putPosition(r driver.Reading, off, on bool) {
	if s.points[r.Index].source.inverted {
		off, on = on, off
	}
	s.image.PutPosition(r, driver.PositionOf(off, on))
}

// quality turns a value's flags into a status, with the reason for a fault.
func quality(v dnp3.Value) (status point.Status, reason string) {
	group := v.Type()
	analog := group >= dnp3.AnalogInput
	if v.Flags&dnp3.LocalForced != 0 {
		status = point.Local
	}
	switch {
	case v.Flags&(dnp3.CommunicationLost|dnp3.Restart) != 0:
		return status | point.Stale, ""
	case v.Flags&dnp3.Online == 0:
		reason = "the outstation marks it as offline"
	case analog && v.Flags&dnp3.OverRange != 0:
		reason = "it is over its range"
	case analog && v.Flags&dnp3.ReferenceError != 0:
		reason = "its reference is wrong"
	case group <= dnp3.DoubleInput && v.Flags&dnp3.Chatter != 0:
		reason = "it chatters"
	case v.Delta():
		reason = "it comes as a delta counter, " + v.Object.String()
	case math.IsNaN(v.Number):
		reason = "the outstation sends no finite number"
	default:
		return status, ""
	}
	return status | point.SensorFault, reason
}
