package bdk3

import (
	"slices"
	"time"
)

// This file decides what a station sends next. All of it runs under the station's lock.

// next returns what is to be sent now, or else the latest time to ask again.
func (s *Station) next(now, latest time.Time) (Content, time.Time) {
	if len(s.outbox) == 0 {
		s.answering = nil
		switch {
		case len(s.store) > 0:
			m := s.store[0]
			s.store = s.store[1:]
			return m, now
		case len(s.called) > 0:
			s.answer()
		case !now.Before(s.countDue):
			s.count(false)
			s.planCount(now)
		}
	}
	if len(s.outbox) > 0 {
		content := s.outbox[0]
		s.outbox = s.outbox[1:]
		return content, now
	}
	if s.countDue.Before(latest) {
		latest = s.countDue
	}
	return s.pack(now, latest)
}

// failed takes back what was not acknowledged. A message stays first in the store.
func (s *Station) failed(content Content) {
	if m, ok := content.(Message); ok && m.Kind != DEM {
		s.store = slices.Insert(s.store, 0, m)
		s.trim()
	}
	for _, address := range s.answering {
		s.call(address)
	}
	s.connected, s.outbox, s.answering = false, nil, nil
}

// refresh has all measurements and supplements sent again.
func (s *Station) refresh() {
	for _, c := range s.cells {
		if c.high = -1; c.Kind == Measure8 || c.Kind == Measure16 {
			c.changedAt = time.Unix(1, 0)
		}
	}
}

func (s *Station) call(address Address) {
	if !slices.Contains(s.called, address) {
		s.called = append(s.called, address)
	}
}

// answer fills the outbox with the interrogations that were called for, and the counters.
func (s *Station) answer() {
	for _, address := range s.called {
		var fields []Field
		end := EndFaulty // of a station that is not here
		if slices.ContainsFunc(s.cells, func(c *cell) bool { return c.Address == address || c.Kind == Counters }) {
			end = EndGood
		}
		for _, c := range s.cells {
			if c.Address != address || c.FieldBit == NotInField {
				continue
			}
			if len(fields) == 0 || fields[len(fields)-1].Group != c.Group {
				fields = append(fields, Field{Address: address, Group: c.Group})
			}
			if fields[len(fields)-1].Bits |= uint64(c.state) << c.FieldBit; !c.valid {
				end = EndFaulty
			}
		}
		s.outbox = append(s.outbox, Bracket{address.Link(), Start, true})
		for _, f := range fields {
			s.outbox = append(s.outbox, f)
		}
		s.outbox = append(s.outbox, Bracket{address, end, false}, Bracket{address, end, true})
	}
	s.answering, s.called = s.called, nil
	if s.refresh(); !s.CountRelative {
		s.count(true)
	}
}

// pack returns the measurements that fill a telegram or have waited for long enough.
func (s *Station) pack(now, latest time.Time) (Content, time.Time) {
	waiting := map[Key][]*cell{}
	var ripe []*cell
	for _, c := range s.cells {
		if !c.changedAt.IsZero() {
			key := Key{Address: c.Address, Kind: c.Kind}
			waiting[key] = append(waiting[key], c)
		}
	}
	for key, cells := range waiting {
		// The oldest go first, so that restless values cannot starve the others on a slow line.
		slices.SortStableFunc(cells, func(a, b *cell) int { return a.changedAt.Compare(b.changedAt) })
		size := map[Kind]int{Measure8: s.Pack8, Measure16: s.Pack16}[key.Kind]
		if due := cells[0].changedAt.Add(s.Window); len(cells) < size && now.Before(due) {
			if due.Before(latest) {
				latest = due
			}
		} else if ripe == nil || cells[0].changedAt.Before(ripe[0].changedAt) {
			ripe = cells[:min(size, len(cells))]
		}
	}
	if ripe == nil {
		return nil, latest
	}
	packed := make(Measurements, len(ripe))
	for i, c := range ripe {
		packed[i], c.changedAt = c.measurement, time.Time{}
	}
	return packed, now
}

// planCount sets the next time for the counters. Cycles count from the full hour.
func (s *Station) planCount(now time.Time) {
	now = now.Add(-s.CounterDelay)
	hour := now.Truncate(time.Hour)
	s.countDue = hour.Add(min(now.Sub(hour).Truncate(s.CounterCycle)+s.CounterCycle, time.Hour) + s.CounterDelay)
}

// count fills the outbox with each group's base, after its supplement where that is needed or forced.
func (s *Station) count(forced bool) {
	var groups [][]*cell
	for _, c := range s.cells {
		if c.Kind != Counters {
			continue
		}
		if last := len(groups) - 1; last < 0 || groups[last][0].Group != c.Group || groups[last][0].Vector/SumVector != c.Vector/SumVector {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], c)
	}
	for _, cells := range groups {
		last := cells[len(cells)-1]
		size := int(last.Vector%SumVector)/2*2 + 2
		base := Count{Group: last.Group, Sum: last.Vector >= SumVector, Restart: !s.counted, Parts: make([]uint32, size)}
		needed := forced || !s.counted
		for _, c := range cells {
			needed = s.countCell(c, &base) || needed
		}
		if supplement := base; needed {
			supplement.Supplement = true
			s.outbox = append(s.outbox, supplement)
		}
		s.outbox = append(s.outbox, base)
	}
	s.counted = true
}

// countCell enters a counter into its telegram, and reports whether it needs the supplement.
func (s *Station) countCell(c *cell, into *Count) bool {
	part, value, modulus := c.Vector%SumVector, c.count, int64(Modulus(c.Vector))
	faulty := !c.valid
	if s.CountRelative {
		value -= c.sent
		faulty = faulty || c.sent < 0 || value < 0 || value >= modulus
	}
	if c.valid && c.count != c.sent {
		c.sent, into.Changed = c.count, into.Changed|8>>(part/2)
	}
	if faulty {
		into.Faults, c.high = into.Faults|0x80>>part, -1
		return false
	}
	into.Parts[part] = uint32(value % modulus)
	before := c.high
	if c.high = value % modulus >> BaseBits(c.Vector); s.CountRelative {
		return c.high != 0
	}
	return c.high != before
}
