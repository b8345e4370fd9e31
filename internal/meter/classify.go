package meter

import (
	"context"
	"fmt"

	"github.com/lzh-scada/lzh/internal/point"
)

// Verdict says what a change of the register was.
type Verdict string

// The verdicts on a level.
const (
	ordinary Verdict = ""

	Set      Verdict = "set"      // a cc record accounts for it
	Rollover Verdict = "rollover" // the register passed its modulus

	Misreading  Verdict = "misreading"  // too low, and later readings return; left out
	Spike       Verdict = "spike"       // too high, and later readings return; left out
	Unconfirmed Verdict = "unconfirmed" // a fall that no later reading explains yet; left out

	Reset    Verdict = "reset"    // a fall from which later readings go on; estimated
	Jump     Verdict = "jump"     // a change far beyond what the meter could have counted; estimated
	Doubtful Verdict = "doubtful" // a rollover or cc record that fits the other readings badly; estimated

	decided Verdict = "decided" // a person has said what to book; estimated
	counted Verdict = "counted" // a reading that is a difference
	hole    Verdict = "hole"    // time that no such reading covers
)

// NeedsReview reports whether a person should look at a finding with this verdict.
func (v Verdict) NeedsReview() bool { return v.leftOut() || v == Reset || v == Jump || v == Doubtful }

func (v Verdict) leftOut() bool    { return v == Misreading || v == Spike || v == Unconfirmed }
func (v Verdict) estimated() bool  { return v == Reset || v == Jump || v == Doubtful || v == decided }
func (v Verdict) noteworthy() bool { return v.NeedsReview() || v == Set || v == Rollover }

// move is the way from the last level that stands to the next one. The very first level is a move
// from itself.
type move struct {
	from, to level
	verdict  Verdict
	booked   float64 // the consumption, unless the verdict is ordinary
}

// amount returns the consumption during the move.
func (m move) amount() float64 {
	if m.verdict == ordinary {
		return add(m.to.value, -m.from.value)
	}
	return m.booked
}

const (
	// horizon is the most levels that one misreading or spike may span.
	horizon = 128
	// window is how many levels a verdict may look at, from the one that it is about.
	window = horizon + paceSteps + 2
	// settled is the length of a run of calm levels in the middle of which the classifier's state is
	// the same, whatever came before: earlier misreadings have ended, the pace is the run's own, and
	// nothing after the run is in sight yet.
	settled = horizon + paceSteps + window + 2

	endOfTime = point.Millis(253402300799000) // 9999-12-31
)

// classify hands the moves from some time at or before from to emit, in order, until emit returns
// false. Their verdicts are those that a pass over the whole history gives. The time of every reading
// goes to saw before its level is judged.
func classify(ctx context.Context, src Source, id point.ID, s Settings, from point.Millis,
	saw func(point.Millis), emit func(move) bool,
) error {
	src = corrected(src, s.Corrections)
	if s.Differences > 0 {
		return countDifferences(ctx, src, id, s, from, saw, emit)
	}
	start, err := findStart(ctx, src, id, s, from)
	if err != nil {
		return fmt.Errorf("reading the meter's earlier history: %w", err)
	}
	c := classifier{judge: judge{Settings: s}, emit: emit}
	levels := gatherer{emit: c.push}
	for sample, err := range src.Samples(ctx, id, start, endOfTime) {
		if err != nil {
			return fmt.Errorf("reading the meter's history: %w", err)
		}
		if usable(sample) {
			saw(sample.Time)
			levels.add(sample)
		}
		if c.done {
			return nil
		}
	}
	levels.flush()
	c.drain(1)
	return ctx.Err()
}

// findStart walks back from a time to one before which nothing bears on the verdicts after it: a cc
// record, the start of a settled run, or the first reading.
func findStart(ctx context.Context, src Source, id point.ID, s Settings, from point.Millis) (point.Millis, error) {
	later, calm, found := point.Sample{Time: from}, 0, false
	for sample, err := range src.Backward(ctx, id, from+1) {
		if err != nil {
			return 0, err
		}
		if !usable(sample) {
			continue
		}
		if found {
			if later.Status.Has(point.Discontinuity) && !echoes(sample, later) {
				break
			}
			switch a, b := tidy(sample.Value), tidy(later.Value); {
			case s.suspect(a, b):
				calm = 0
			case a != b:
				calm++
			}
		}
		later, found = sample, true
		if calm >= settled {
			break
		}
	}
	return later.Time, nil
}

// classifier holds levels back until their window is full, and then has them judged.
type classifier struct {
	judge   judge
	emit    func(move) bool
	store   [2 * window]level
	waiting []level // a part of store
	alert   int     // how many of the waiting levels lead up to the last suspect one
	newest  level
	started bool
	done    bool
}

func (c *classifier) push(l level) {
	l.ruling = c.judge.rulingOn(l)
	previous := c.newest
	c.newest = l
	if !c.started {
		c.started, c.judge.standing = true, l
		c.done = !c.emit(move{from: l, to: l})
		return
	}
	if len(c.waiting) == cap(c.waiting) {
		c.waiting = append(c.store[:0], c.waiting...)
	}
	c.waiting = append(c.waiting, l)
	if l.set || l.ruling != nil || c.judge.suspect(previous.value, l.value) {
		c.alert = len(c.waiting)
	}
	c.drain(window)
}

// drain judges levels while at least so many are waiting.
func (c *classifier) drain(least int) {
	for !c.done && len(c.waiting) >= least {
		verdict, booked, count := c.judge.decide(c.waiting, c.alert > 0)
		for _, l := range c.waiting[:count] {
			m := move{from: c.judge.standing, to: l, verdict: verdict, booked: booked}
			c.judge.record(m)
			c.done = c.done || !c.emit(m)
		}
		c.waiting, c.alert = c.waiting[count:], max(0, c.alert-count)
	}
}
