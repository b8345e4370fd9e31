package meter

import "github.com/lzh-scada/lzh/internal/point"

// level is a run of readings that all show one value. Judging levels instead of readings makes a
// week of false zeros the same case as a single one, at the same cost in memory.
type level struct {
	value       float64
	first, last point.Millis
	// set marks the value to which a cc record says the register was set. That record's last_save is
	// the level before it, at the same time.
	set bool
	// echo marks a cc record that only repeats the one before it.
	echo bool
	// ruling is what a person has decided about the way to this level, if anything.
	ruling *Correction
}

// lone reports whether the level is a single reading.
func (l level) lone() bool { return l.first == l.last }

// widest bounds a reading. No register is wider than 64 bits, and the bound keeps every sum finite.
const widest = 1 << 64

// usable reports whether a sample is a reading of the register.
func usable(s point.Sample) bool { return s.Good() && Fits(s.Value) && Fits(s.LastSave) }

// echoes reports whether s carries the same cc as the reading before it. FND leaves the bit standing
// until it is acknowledged, and taking it as new would book the old register a second time.
func echoes(previous, s point.Sample) bool {
	return previous.Status.Has(point.Discontinuity) && s.Status.Has(point.Discontinuity) &&
		s.LastSave == previous.LastSave && s.Value >= previous.Value
}

// gatherer turns usable samples into levels.
type gatherer struct {
	emit     func(level)
	previous point.Sample
	current  level
	started  bool
}

func (g *gatherer) add(s point.Sample) {
	next := level{value: tidy(s.Value), first: s.Time, last: s.Time}
	switch {
	case echoes(g.previous, s):
		next.echo = true
	case s.Status.Has(point.Discontinuity):
		g.extend(level{value: tidy(s.LastSave), first: s.Time, last: s.Time})
		next.set = true
	}
	g.extend(next)
	g.previous = s
}

func (g *gatherer) extend(next level) {
	if g.started && next.value == g.current.value && !next.set && !next.echo {
		g.current.last = next.last
		return
	}
	g.flush()
	g.current, g.started = next, true
}

func (g *gatherer) flush() {
	if g.started {
		g.emit(g.current)
	}
}
