package dnp3

import (
	"errors"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
)

// freezing is the state of a freeze whose counters are yet to be read.
type freezing struct {
	unread  bool
	certain bool               // the outstation has confirmed it
	frozen  map[uint32]float64 // the frozen values heard since it was sent
	before  map[uint32]float64 // and those of the freeze before
}

// cleared reports whether a counter that has gone from last to value was cleared. Without a reply, only a fall or a
// new frozen value tells.
func (f freezing) cleared(index uint32, last, value float64) bool {
	frozen, heard := f.frozen[index]
	before, known := f.before[index]
	return f.unread && (f.certain || value < last || heard && known && frozen != before)
}

// planFreeze sets the next freeze on the clock's grid: one of 15 minutes falls on the quarter hours.
func (s *station) planFreeze() {
	if s.freezeEvery > 0 && !s.env.Trial {
		s.nextFreeze = time.Now().Truncate(s.freezeEvery).Add(s.freezeEvery)
	}
}

func (d *device) clears() bool {
	return d.freezeEvery > 0 && (d.freeze == dnp3.FreezeClear || d.freeze == dnp3.FreezeClearNoReply)
}

// freezeCounters sends a freeze once: a second one that clears would wipe out what the first has frozen.
func (s *station) freezeCounters() error {
	s.planFreeze()
	s.locked(func() {
		s.freezing = freezing{unread: true, frozen: map[uint32]float64{}, before: s.freezing.frozen}
		for i := range s.states {
			s.states[i].booked = false
		}
	})
	reply, err := s.request(s.freeze, dnp3.All(dnp3.Counter.Any()))
	if err != nil && !errors.Is(err, dnp3.ErrSilent) {
		return err
	}
	s.locked(func() { s.freezing.certain = err == nil && s.freeze.Answered() && !s.noteRefusal(s.freeze, reply) })
	return s.readFrozen()
}

// readFrozen ends a freeze. The frozen counters come first, since they are where the running ones ended.
func (s *station) readFrozen() error {
	var unread bool
	if s.locked(func() { unread = s.freezing.unread }); !unread {
		return nil
	}
	for _, group := range []dnp3.Group{dnp3.FrozenCounter, dnp3.Counter} {
		if _, err := s.request(dnp3.Read, dnp3.All(group.Any())); err != nil {
			return err
		}
	}
	s.locked(func() { s.freezing.unread, s.freezing.certain = false, false })
	return nil
}

// takeCount notes a running counter's reading. One that a freeze has cleared gets a discontinuity from the frozen value.
func (s *station) takeCount(r driver.Reading, v dnp3.Value) {
	if s.clears() && v.Event() {
		return // it may be from either side of a clearing
	}
	last, counted := s.image.LastCount(r.Index)
	if state := &s.states[r.Index]; s.clears() && !state.booked && counted && r.Good() && s.freezing.cleared(v.Index, last, r.Value) {
		r.Status, r.LastSave, state.booked = r.Status|point.Discontinuity, max(last, s.freezing.frozen[v.Index]), true
	}
	s.image.PutCount(r, countOf(v))
}

// takeFrozen notes a frozen counter's reading. It is the same until the next freeze, and goes into history once.
func (s *station) takeFrozen(r driver.Reading, v dnp3.Value) {
	state := &s.states[r.Index]
	if !r.Good() {
		s.image.Put(r)
		return
	}
	news := state.hasFrozen && v.Number != state.frozen.Number
	if s.freezeEvery > 0 {
		news = news || s.freezing.certain && !state.booked
	} else {
		news = news || !state.hasFrozen || v.Time > state.frozen.Time || v.Event() && v.Time == 0
	}
	v.Time = max(v.Time, state.frozen.Time)
	if state.frozen, state.hasFrozen = v, true; news {
		state.booked = true
	} else {
		r.Use = driver.ShowOnly
	}
	if s.clears() {
		s.image.Put(r) // differences do not overflow
	} else {
		s.image.PutCount(r, countOf(v))
	}
}

func countOf(v dnp3.Value) driver.Count {
	return driver.Count{Modulus: float64(uint64(1) << v.Bits()), Carry: v.Flags&dnp3.Rollover != 0, Adjusted: v.Flags&dnp3.Discontinuity != 0}
}
