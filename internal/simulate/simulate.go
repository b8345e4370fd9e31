// Package simulate runs a site in virtual time and tells what its programs would do. Nothing reaches a
// device: every command is taken as carried out at once.
package simulate

import (
	"context"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/field"
	"github.com/lzh-scada/lzh/internal/program/script"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// The limits of a run.
const (
	MaxSpan   = 3660 * 24 * time.Hour
	MaxEvents = 500_000 // commands and log lines
)

// Command is one that a program or the calendar would give.
type Command struct {
	Time    time.Time `json:"time"`
	Point   string    `json:"point" doc:"At another site: SITE:ADDRESS"`
	Value   float64   `json:"value" doc:"A number, or the index of a state"`
	State   string    `json:"state,omitempty"`
	Program string    `json:"program"`
}

// Line is one that would go into the site's log.
type Line struct {
	Time    time.Time `json:"time"`
	Program string    `json:"program"`
	Text    string    `json:"text"`
}

// Adjustment is a change that a program would make to a point's parameters.
type Adjustment struct {
	Time       time.Time `json:"time"`
	Point      string    `json:"point"`
	Program    string    `json:"program,omitempty"`
	Parameters string    `json:"parameters" doc:"All of them afterwards, as JSON"`
}

// Conflict is a field that several programs write while they run together.
type Conflict struct {
	Point    string     `json:"point"`
	Field    field.Name `json:"field"`
	Programs []string   `json:"programs"`
}

// ConflictOf returns an engine's conflict as users see it.
func ConflictOf(c engine.Conflict) Conflict {
	return Conflict{Point: nameOf(c.Ref), Field: c.Ref.Field, Programs: c.Programs}
}

func nameOf(ref script.Ref) string {
	if ref.Site == "" {
		return ref.Address
	}
	return ref.Site + ":" + ref.Address
}

// Result is what a site would do. Times are in its zone.
type Result struct {
	Commands    []Command    `json:"commands"`
	Log         []Line       `json:"log"`
	Adjustments []Adjustment `json:"adjustments"`
	Conflicts   []Conflict   `json:"conflicts"`
}

type run struct {
	Result
	doc    *site.Document
	engine *engine.Engine
	tuned  map[string]string
}

// Run runs a site from one time up to but not including another. Inputs are values of its points, in
// their units; those up to from are where it starts. A switch without one starts in its first state.
func Run(ctx context.Context, doc *site.Document, from, to point.Millis, inputs []engine.Reading) (Result, error) {
	if to <= from || to > from.Add(MaxSpan) {
		return Result{}, fault.New(fault.Invalid, "to: it must lie after from, by at most ten years")
	}
	config, past := engine.Config{Site: doc, Simulated: true}, engine.Past{Latest: map[point.Key]point.Sample{}}
	keys := make(map[string]point.Key, len(doc.Points))
	for i, p := range doc.Points {
		config.Keys, keys[p.Address] = append(config.Keys, point.Key(i)), point.Key(i)
		if p.Kind == point.Switch {
			past.Latest[point.Key(i)] = point.Sample{Time: from - 1}
		}
	}
	engine.SortReadings(inputs)
	for ; len(inputs) > 0 && inputs[0].Time <= from; inputs = inputs[1:] {
		if key, known := keys[inputs[0].Address]; known {
			past.Latest[key] = inputs[0].Sample
		}
	}

	r := run{Result{[]Command{}, []Line{}, []Adjustment{}, []Conflict{}}, doc, engine.New(from, config, past), map[string]string{}}
	for now := from; now < to; {
		if r.collect(now); len(r.Commands)+len(r.Log)+len(r.Adjustments) > MaxEvents {
			return Result{}, fault.New(fault.TooLarge, "the programs do more than %d things by %s; take a shorter span", MaxEvents, r.time(now).Format(time.DateTime))
		}
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		wake, waiting := r.engine.NextWake()
		if !waiting {
			wake = to
		}
		if now = max(now, wake); len(inputs) > 0 && inputs[0].Time <= now && inputs[0].Time < to {
			now = inputs[0].Time
			n := 1
			for n < len(inputs) && inputs[n].Time == now {
				n++
			}
			r.engine.Feed(now, inputs[:n])
			inputs = inputs[n:]
		} else if now < to {
			r.engine.Advance(now)
		}
	}
	return r.Result, nil
}

func (r *run) time(t point.Millis) time.Time { return t.Time().In(r.doc.Zone()) }

func (r *run) collect(now point.Millis) {
	effects := r.engine.TakeEffects()
	for _, c := range effects.Commands {
		if c.Result == record.ResultDone {
			r.Commands = append(r.Commands, Command{r.time(c.Time), c.Point, *c.Value, c.State, c.Actor})
		} else {
			r.Log = append(r.Log, Line{r.time(c.Time), c.Actor, "a command to " + c.Point + " is refused: " + c.Detail})
		}
	}
	for _, w := range effects.Writes {
		if w.Ref.Field == field.Nominal {
			r.Commands = append(r.Commands, Command{Time: r.time(now), Point: nameOf(w.Ref), Value: w.Value, Program: w.Program})
		}
	}
	for _, line := range effects.Logs {
		if line.Point == "" {
			r.Log = append(r.Log, Line{r.time(line.Time), line.Program, line.Text})
		}
	}
	for _, s := range effects.Settings {
		var tuning record.Tuning
		if s.Tuning != nil {
			tuning = *s.Tuning
		}
		if r.tuned[s.Point] != tuning.Parameters {
			r.tuned[s.Point] = tuning.Parameters
			if p, _ := r.engine.Point(s.Point); s.Tuning == nil {
				tuning.Parameters = string(p.Config.Parameters().JSON())
			}
			r.Adjustments = append(r.Adjustments, Adjustment{r.time(now), s.Point, tuning.Actor, tuning.Parameters})
		}
	}
	if effects.Programs == nil {
		return
	}
	for _, found := range r.engine.Conflicts() {
		c := ConflictOf(found)
		if !slices.ContainsFunc(r.Conflicts, func(o Conflict) bool {
			return o.Point == c.Point && o.Field == c.Field && slices.Equal(o.Programs, c.Programs)
		}) {
			r.Conflicts = append(r.Conflicts, c)
		}
	}
}

// Inputs returns the points whose values a site's programs depend on, and that they do not set themselves.
func Inputs(doc *site.Document) []string {
	points, settled := map[string]*site.Point{}, map[string]bool{}
	for i := range doc.Points {
		points[doc.Points[i].Address] = &doc.Points[i]
	}
	var wanted, inputs []string
	for _, p := range doc.Plan().Programs {
		for _, ref := range p.Writes() {
			if target := points[ref.Address]; target != nil && (ref.Site == "" || ref.Site == doc.ID) && (ref.Field == field.Nominal || ref.Field == field.Actual) {
				wanted = append(wanted, target.Local, target.Lock)
				settled[ref.Address] = true
			}
		}
		if p.Machine == nil {
			continue
		}
		for _, ref := range p.Machine.Reads() {
			if ref.Site == "" || ref.Site == doc.ID {
				wanted = append(wanted, ref.Address)
			}
		}
	}
	for ; len(wanted) > 0; wanted = wanted[1:] {
		p := points[wanted[0]]
		if p == nil || settled[p.Address] {
			continue
		}
		if settled[p.Address] = true; p.Calculate == nil {
			inputs = append(inputs, p.Address)
		}
		wanted = append(wanted, p.Calculate.Inputs()...)
	}
	return inputs
}
