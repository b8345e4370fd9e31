package centre

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// Point is a point with its current value.
type Point struct {
	Site    string        `json:"site"`
	Address string        `json:"address"`
	Kind    point.Kind    `json:"kind"`
	Text    string        `json:"text"`
	Unit    string        `json:"unit"`
	Value   *float64      `json:"value" doc:"A number, or the index of a state. A stale point keeps its last one"`
	State   *string       `json:"state" doc:"The text of the state"`
	Nominal *float64      `json:"nominal" doc:"The value last commanded"`
	Time    *time.Time    `json:"time" doc:"When the point was last heard from"`
	Quality point.Quality `json:"quality" enum:"good,stale,fault,unknown"`
	Flags   []string      `json:"flags" doc:"FND's status bits, such as wg or rl"`
	States  []string      `json:"states,omitempty"`
	Device  string        `json:"device,omitempty"`
	Reason  string        `json:"reason,omitempty" doc:"Why the quality is fault"`

	SetBy    *SetBy    `json:"set_by,omitempty" doc:"Who gave it its nominal value"`
	Override *Override `json:"override,omitempty"`
	Next     *Upcoming `json:"next,omitempty" doc:"What is scheduled next. Only a single point has it, not a list"`
	TunedBy  string    `json:"tuned_by,omitempty" doc:"The program whose parameters it has in place of the document's"`
	Mask     site.Mask `json:"mask,omitempty"`
	Hidden   bool      `json:"hidden,omitempty"`

	Config *site.Point `json:"-"` // must not be changed
}

// SetBy is the person or program whose command a point took last.
type SetBy struct {
	Name    string    `json:"name"`
	Program bool      `json:"program"`
	Time    time.Time `json:"time"`
}

// Upcoming is the next time that a time program or the calendar sets a point.
type Upcoming struct {
	Time    time.Time `json:"time"`
	Program string    `json:"program"`
	Value   float64   `json:"value"`
	State   string    `json:"state,omitempty"`
}

func pointOf(doc *site.Document, p engine.Point) Point {
	c := p.Config
	if c.Fed() {
		p.Status &^= point.Triggered // which there only tells scripts of a command
	}
	view := Point{
		Site: doc.ID, Address: c.Address, Kind: c.Kind, Text: c.Text, Unit: c.Unit.Symbol, States: c.StateTexts(), Device: c.Device,
		Value: record.Number(p.Value), Nominal: p.Setting.Nominal,
		Quality: p.Quality(), Flags: p.Status.Flags(), Reason: p.Reason, Config: c,
		Override: overrideOf(p.Setting.Override, doc.Zone()), Mask: c.Parameters().Mask, Hidden: c.Parameters().Hidden,
	}
	if p.Setting.Tuning != nil {
		view.TunedBy = p.Setting.Tuning.Actor
	}
	if p.Setting.Nominal != nil {
		view.SetBy = &SetBy{Name: p.Setting.Actor, Program: p.Setting.Program, Time: p.Setting.Time.Time().In(doc.Zone())}
	}
	if state := c.StateText(p.Value); state != "" {
		view.State = &state
	}
	if p.Time != 0 {
		view.Time = new(p.Time.Time().In(doc.Zone()))
	}
	return view
}

// PointFilter selects points. The zero PointFilter selects all.
type PointFilter struct {
	Search string     // words that must all occur in the address, text or device, in any letter case
	Kind   point.Kind // 0: any
	Device string     // an id; "": any
}

// Points returns a site's points in the order of its document.
func (c *Centre) Points(ctx context.Context, siteID string, filter PointFilter) ([]Point, error) {
	s, err := c.site(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, err
	}
	words := strings.Fields(strings.ToLower(filter.Search))
	all := s.Changes(0)
	points := []Point{}
	for _, p := range all.Points {
		if (filter.Kind == 0 || filter.Kind == p.Config.Kind) && (filter.Device == "" || filter.Device == p.Config.Device) && mentionsAll(p.Config, words) {
			points = append(points, pointOf(all.Site, p))
		}
	}
	return points, nil
}

func mentionsAll(p *site.Point, words []string) bool {
	if len(words) == 0 {
		return true
	}
	text := strings.ToLower(p.Address + " " + p.Text + " " + p.Device)
	return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
}

// Point returns one point.
func (c *Centre) Point(ctx context.Context, siteID, address string) (Point, error) {
	s, p, err := c.point(ctx, siteID, address)
	if err != nil {
		return Point{}, err
	}
	view := pointOf(s.document.Load(), p)
	if next, ok := s.Upcoming(address); ok {
		view.Next = &Upcoming{Time: next.Time.Time().In(s.zone()), Program: next.Program, Value: next.Value, State: p.Config.StateText(next.Value)}
	}
	return view, nil
}
