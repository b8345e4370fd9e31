package meter

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/lzh-scada/lzh/internal/point"
)

// Action is what a correction does.
type Action string

// Exchange records a new meter. The other actions each decide on a finding.
const (
	Exchange Action = "exchange"

	Confirm Action = "confirm" // the rules were right; no figure changes
	Keep    Action = "keep"    // the reading is true, and the change to it is consumption
	Omit    Action = "omit"    // the reading is false
	Replace Action = "replace" // the reading should have been Figure
	Restart Action = "reset"   // the register started from zero and counted up to the reading
	Book    Action = "book"    // Figure was used between the reading and the one before it
)

// Correction is what a person has said about a register. All numbers are in the register's unit.
//
// A decision names the readings by time and value, and what it books by the reading before them too.
// It therefore lapses when late readings change the facts, instead of counting something twice.
type Correction struct {
	Action      Action
	First, Last point.Millis // of the finding; both are the time of an exchange
	Previous    float64      // the finding's; of an exchange, the old meter's last reading
	Value       float64      // the finding's; of an exchange, the new meter's first reading
	Verdict     Verdict      // the finding's
	Figure      float64      // for Replace and Book
}

// Decide returns the correction that an action on a finding makes, or tells why it makes no sense.
func (s Settings) Decide(f Finding, action Action, figure float64) (Correction, error) {
	c := Correction{Action: action, First: f.First, Last: f.Last, Previous: f.Previous, Value: f.Value, Verdict: f.Verdict, Figure: tidy(figure)}
	switch {
	case !slices.Contains([]Action{Confirm, Keep, Omit, Replace, Restart, Book}, action):
		return c, errors.New("the action must be confirm, keep, omit, replace, reset or book")
	case s.Differences > 0 && (action == Restart || action == Book):
		return c, errors.New("this meter sends differences; keep the reading, omit it or replace it")
	case !Fits(figure):
		return c, errors.New("the figure is too large for any register")
	case !s.Reversible && (action == Book && figure < 0 || action == Restart && f.Value < 0):
		return c, errors.New("that would be negative consumption, and this meter is not reversible")
	case action == Keep && s.Differences == 0 && !s.Reversible && f.Value < f.Previous && drastic(f.Previous, f.Value):
		return c, errors.New("keeping this reading would take back most of what the meter ever counted; if it is true, it was a reset or an exchange")
	}
	return c, nil
}

// Confirmed reports whether a person has confirmed a finding, as it is now.
func (s Settings) Confirmed(f Finding) bool {
	return slices.ContainsFunc(s.Corrections, func(c Correction) bool {
		return c.Action == Confirm && c.First == f.First && c.Verdict == f.Verdict && c.Value == f.Value && c.Previous == f.Previous
	})
}

// Fits reports whether a register can show a number.
func Fits(reading float64) bool { return math.Abs(reading) <= widest }

// rulingOn returns the latest decision that says what to book on the way to a level, or nil.
func (s *Settings) rulingOn(l level) *Correction {
	for i := range slices.Backward(s.Corrections) {
		c := &s.Corrections[i]
		if c.Value == l.value && l.first <= c.First && c.First <= l.last && (c.Action == Keep || c.Action == Restart || c.Action == Book) {
			return c
		}
	}
	return nil
}

func (c *Correction) verdict() (verdict Verdict, booked float64) {
	switch c.Action {
	case Restart:
		return decided, c.Value
	case Book:
		return decided, c.Figure
	default:
		return ordinary, 0
	}
}

// overlay is a history as people have corrected it.
type overlay struct {
	Source
	edits     []Correction   // those that omit or replace
	exchanges []point.Sample // as cc records, ascending
}

func corrected(src Source, corrections []Correction) Source {
	o := overlay{Source: src}
	for _, c := range corrections {
		switch c.Action {
		case Omit, Replace:
			o.edits = append(o.edits, c)
		case Exchange:
			o.exchanges = append(o.exchanges, point.Sample{Time: c.First, Value: c.Value, LastSave: c.Previous, Status: point.Discontinuity})
		default:
		}
	}
	if o.edits == nil && o.exchanges == nil {
		return src
	}
	slices.SortFunc(o.exchanges, func(a, b point.Sample) int { return cmp.Compare(a.Time, b.Time) })
	return o
}

func (o overlay) Samples(ctx context.Context, id point.ID, from, to point.Millis) iter.Seq2[point.Sample, error] {
	return o.merge(o.unset(ctx, id, o.Source.Samples(ctx, id, from, to)), o.exchangesIn(from, to), func(a, b point.Millis) bool { return a <= b })
}

func (o overlay) Backward(ctx context.Context, id point.ID, before point.Millis) iter.Seq2[point.Sample, error] {
	exchanges := o.exchangesIn(math.MinInt64, before)
	slices.Reverse(exchanges)
	return o.merge(o.unset(ctx, id, o.Source.Backward(ctx, id, before)), exchanges, func(a, b point.Millis) bool { return a >= b })
}

// unset takes the cc off the first reading after an exchange. The device tells of the same event there, and its
// last_save would book the old register a second time.
func (o overlay) unset(ctx context.Context, id point.ID, readings iter.Seq2[point.Sample, error]) iter.Seq2[point.Sample, error] {
	return func(yield func(point.Sample, error) bool) {
		var firsts []point.Sample
		for _, exchange := range o.exchanges {
			for s, err := range o.Source.Samples(ctx, id, exchange.Time, math.MaxInt64) {
				if err != nil {
					yield(s, err)
					return
				} else if usable(s) {
					firsts = append(firsts, s)
					break
				}
			}
		}
		for s, err := range readings {
			if slices.ContainsFunc(firsts, func(first point.Sample) bool { return s.Time >= first.Time && echoes(first, s) }) {
				s.Status, s.LastSave = s.Status&^point.Discontinuity, 0
			}
			if !yield(s, err) {
				return
			}
		}
	}
}

func (o overlay) exchangesIn(from, to point.Millis) []point.Sample {
	return slices.DeleteFunc(slices.Clone(o.exchanges), func(s point.Sample) bool { return s.Time < from || s.Time >= to })
}

// merge edits readings and puts exchanges among them. An exchange takes the place of a reading at its
// very time, which could be either meter's.
func (o overlay) merge(readings iter.Seq2[point.Sample, error], exchanges []point.Sample, due func(exchange, reading point.Millis) bool) iter.Seq2[point.Sample, error] {
	return func(yield func(point.Sample, error) bool) {
		rest := exchanges
		for s, err := range readings {
			if err != nil {
				yield(s, err)
				return
			}
			displaced := false
			for ; len(rest) > 0 && due(rest[0].Time, s.Time); rest = rest[1:] {
				if displaced = rest[0].Time == s.Time; !yield(rest[0], nil) {
					return
				}
			}
			if !displaced && !yield(o.edit(s), nil) {
				return
			}
		}
		for _, exchange := range rest {
			if !yield(exchange, nil) {
				return
			}
		}
	}
}

func (o overlay) edit(s point.Sample) point.Sample {
	for i := range o.edits {
		switch c := &o.edits[i]; {
		case s.Time < c.First || s.Time > c.Last || !usable(s):
		case tidy(s.Value) == c.Value && c.Action == Omit:
			return point.Gap(s.Time)
		case tidy(s.Value) == c.Value:
			s.Value = c.Figure
		case s.Status.Has(point.Discontinuity) && tidy(s.LastSave) == c.Value && c.Action == Replace:
			s.LastSave = c.Figure
		}
	}
	return s
}
