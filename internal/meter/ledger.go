package meter

import (
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

const quarterHour = point.Millis(15 * time.Minute / time.Millisecond)

// place is where an edge lies among the readings.
type place uint8

const (
	outside place = iota // before the first or after the last
	between
	onReading
)

// ledger books moves into intervals. It passes the edges in order, and each closes an interval.
type ledger struct {
	edges     []point.Millis
	tolerance point.Millis
	intervals []Interval

	// A level keeps only its first and last time, so the reading that each edge falls on, if any, is
	// noted as the readings go by.
	nearest  []point.Millis
	seen     int // edges before this one have their nearest reading
	lastSeen point.Millis

	next     int // the edge to pass next
	started  bool
	standing level

	// The open interval.
	opened    place
	openedAt  point.Millis
	mark      float64 // the register value up to which consumption is in sum
	sum       float64
	estimated bool
	holed     bool
}

// noReading stands for the time of a reading that does not exist. It is far from every edge.
const noReading = point.Millis(math.MinInt64 / 2)

func newLedger(edges []point.Millis, poll time.Duration) *ledger {
	return &ledger{
		edges:     edges,
		tolerance: point.Millis(min(max(poll, time.Minute), 5*time.Minute).Milliseconds()),
		intervals: make([]Interval, 0, len(edges)-1),
		nearest:   make([]point.Millis, len(edges)),
		lastSeen:  noReading,
	}
}

// snap returns the one of two neighbouring readings that an edge between them falls on, or noReading.
// Polled counters are stored just after each quarter hour, so such edges need not be hit exactly.
func (l *ledger) snap(edge, before, after point.Millis) point.Millis {
	nearest, distance := before, edge-before
	if after != noReading && after-edge <= distance {
		nearest, distance = after, after-edge
	}
	if distance == 0 || distance <= l.tolerance && edge%quarterHour == 0 {
		return nearest
	}
	return noReading
}

func (l *ledger) sawReading(t point.Millis) {
	for ; l.seen < len(l.edges) && l.edges[l.seen] <= t; l.seen++ {
		l.nearest[l.seen] = l.snap(l.edges[l.seen], l.lastSeen, t)
	}
	l.lastSeen = t
}

// pending reports whether an edge before t is still to be passed.
func (l *ledger) pending(t point.Millis) bool { return l.next < len(l.edges) && l.edges[l.next] < t }

// enter books a move, and reports whether more are needed.
func (l *ledger) enter(m move) bool {
	switch {
	case m.verdict.leftOut():
		return true
	case m.verdict == hole:
		l.skip(m.from.last, m.to.first)
	case l.started:
		l.cross(m)
	default:
		l.begin(m.to)
	}
	l.standing = m.to
	for l.pending(m.to.last + 1) {
		if at := l.nearest[l.next]; at != noReading {
			l.pass(onReading, at, m.to.value)
		} else {
			l.pass(between, l.edges[l.next], m.to.value)
		}
	}
	return l.next < len(l.edges)
}

// begin passes the edges before the first level.
func (l *ledger) begin(first level) {
	l.started, l.mark = true, first.value
	for l.pending(first.first) {
		where := outside
		if l.snap(l.edges[l.next], noReading, first.first) != noReading {
			where = onReading
		}
		l.pass(where, first.first, first.value)
	}
}

// cross passes the edges between two levels, spreading the amount evenly over the time.
func (l *ledger) cross(m move) {
	start, end := m.from.last, m.to.first
	if m.verdict == ordinary && !l.pending(end) {
		return
	}
	amount := m.amount()
	arrival := m.to.value
	if m.verdict != ordinary {
		arrival = add(m.from.value, amount)
	}
	// touch notes that the open interval holds a part of the move, if it reaches until t.
	touch := func(t point.Millis) {
		l.estimated = l.estimated || m.verdict.estimated() && t > max(start, l.openedAt)
	}
	for l.pending(end) {
		edge := l.edges[l.next]
		switch l.snap(edge, start, end) {
		case start:
			l.pass(onReading, start, m.from.value)
		case end:
			touch(end)
			l.pass(onReading, end, arrival)
		default:
			touch(edge)
			l.pass(between, edge, add(m.from.value, share(amount, float64(edge-start)/float64(end-start))))
		}
	}
	touch(end)
	if m.verdict != ordinary {
		l.sum = add(l.sum, add(arrival, -l.mark))
		l.mark = m.to.value
	}
}

// skip passes the edges in a hole between differences, of which nothing is known.
func (l *ledger) skip(start, end point.Millis) {
	leave := func() {
		if l.openedAt == start {
			l.opened, l.openedAt = outside, end
		}
		l.holed = l.holed || l.openedAt < start
	}
	for l.pending(end) {
		switch l.snap(l.edges[l.next], start, end) {
		case start:
			l.pass(onReading, start, 0)
		case end:
			leave()
			l.pass(onReading, end, 0)
		default:
			l.pass(outside, start, 0)
		}
	}
	leave()
}

// pass closes the open interval at the next edge, which stands for the time at and the given value of
// the register, and opens another.
func (l *ledger) pass(where place, at point.Millis, register float64) {
	if l.next > 0 {
		interval := Interval{From: l.edges[l.next-1], To: l.edges[l.next], Value: add(l.sum, add(register, -l.mark))}
		partial := where == outside || l.opened == outside || l.holed
		interval.Marks = looseStart.when(l.opened == between) | looseEnd.when(where == between) | incomplete.when(partial)
		switch {
		case at == l.openedAt && partial:
			interval = Unknown(interval.From, interval.To)
		case l.estimated || partial:
			interval.Quality = Estimated
		case where == between || l.opened == between || at == l.openedAt:
			interval.Quality = Interpolated
		default:
			interval.Quality = Measured
		}
		l.intervals = append(l.intervals, interval)
	}
	l.next++
	l.opened, l.openedAt, l.mark, l.sum, l.estimated, l.holed = where, at, register, 0, false, false
}

// close passes the edges after the last level and returns the result.
func (l *ledger) close() []Interval {
	for l.next < len(l.edges) {
		where := outside
		if l.started && l.snap(l.edges[l.next], l.standing.last, noReading) != noReading {
			where = onReading
		}
		l.pass(where, l.standing.last, l.standing.value)
	}
	return l.intervals
}
