package plant

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/a-h/templ"

	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

const (
	// leastScale is how far a drawing shrinks before it scrolls instead.
	leastScale = 0.9
	// target is the least width and height of what can be clicked, which at leastScale is 44 px.
	target     = 49.0
	valueWidth = 108.0
	labelGap   = 10.0
)

// purpose is what a schematic is drawn for.
type purpose int

const (
	operating  purpose = iota // values are live, and lead to their faceplates
	previewing                // the page's script fills the values in, and nothing can be clicked
	replaying                 // as previewing, but links lead to the replay of their schematics
)

// sheet is a schematic with all that its drawing depends on.
type sheet struct {
	*schematic.Schematic
	in      *schematic.Context
	purpose purpose
	others  []*schematic.Schematic // that links can lead to
	sample  map[string]string      // in a template's sketch, a point for each role
	nested  bool                   // it is a use of a template, whose items cannot be edited
}

func (s sheet) unfold(ctx context.Context, u schematic.Use) sheet {
	s.Schematic, s.nested = s.in.Unfold(u, locale.From(ctx).Code), true
	return s
}

// point returns nil for one that has left the site.
func (s sheet) point(address string) *site.Point {
	return s.in.Point(cmp.Or(s.sample[address], address))
}

func (s sheet) title(address string) string {
	if p := s.point(address); p != nil {
		return p.Title()
	}
	return address
}

func (s sheet) unit(address string) string {
	if p := s.point(address); p != nil {
		return p.Unit.Symbol
	}
	return ""
}

// item names an item for the editor.
func (s sheet) item(list string, i int) templ.Attributes {
	if s.purpose != previewing || s.nested {
		return nil
	}
	return templ.Attributes{"data-item": fmt.Sprint(list, ":", i)}
}

// linked returns the schematic that an element leads to, or nil if there is none.
func (s sheet) linked(e schematic.Element) *schematic.Schematic {
	if i := slices.IndexFunc(s.others, func(other *schematic.Schematic) bool { return other.ID == e.Link }); i >= 0 {
		return s.others[i]
	}
	return nil
}

// leadsTo returns the attributes that make a symbol or value clickable.
func (s sheet) leadsTo(linked *schematic.Schematic, address string) templ.Attributes {
	switch {
	case linked != nil && s.purpose == operating:
		return templ.Attributes{"href": ViewPath(s.in.Site.ID, linked.ID)}
	case linked != nil && s.purpose == replaying:
		return templ.Attributes{"href": schematicPath(s.in.Site.ID, linked.ID) + "/replay"}
	case address != "" && s.purpose == operating:
		return templ.Attributes{"href": ui.PointPath(s.in.Site.ID, address), "data-faceplate": address}
	default:
		return nil
	}
}

// label returns an element's label. A link without one is named after where it leads.
func (s sheet) label(e schematic.Element) string {
	if linked := s.linked(e); linked != nil && e.Symbol == schematic.Link {
		return cmp.Or(e.Label, linked.Title())
	}
	return e.Label
}

// paper returns the ground of a schematic with a drawing, and "" for one without.
func (s sheet) paper() schematic.Paper {
	switch background := s.Background(); {
	case background == nil:
		return ""
	case background.Dark:
		return cmp.Or(s.Paper, schematic.DarkPaper)
	default:
		return cmp.Or(s.Paper, schematic.LightPaper)
	}
}

func (s sheet) drawingURL() string {
	return "/api/v1" + schematicPath(s.in.Site.ID, s.ID) + "/drawing?v=" + s.Background().Digest
}

func (s sheet) viewBox() string { return fmt.Sprintf("0 0 %g %g", s.Size.X(), s.Size.Y()) }

// quantityLetters mark a sensor by what it measures, as instrument diagrams do.
var quantityLetters = map[string]string{
	"°C": "T", "K": "T", "°F": "T", "bar": "P", "mbar": "P", "Pa": "P", "kPa": "P", "hPa": "P",
	"m³/h": "F", "l/h": "F", "l/s": "F", "%": "M", "%rF": "M", "%RH": "M", "ppm": "Q", "lx": "R", "klx": "R",
}

// lineBinding is a line's points as motion.js reads them.
type lineBinding struct {
	Flow    []string `json:"flow"`
	Through []string `json:"through,omitempty"`
}

func widthOf(v schematic.Value) float64 { return cmp.Or(v.Width, valueWidth) }

func translate(x, y float64) string { return fmt.Sprintf("translate(%g %g)", x, y) }

func corners(l schematic.Line) string {
	pairs := make([]string, len(l.Path))
	for i, p := range l.Path {
		pairs[i] = fmt.Sprintf("%g,%g", p.X(), p.Y())
	}
	return strings.Join(pairs, " ")
}

// labelPlace returns where an element's label is anchored, seen from the element's middle.
func labelPlace(e schematic.Element) (x, y float64, anchor string) {
	const textHeight = 10
	across, down := e.Extent().X()/2+labelGap, e.Extent().Y()/2+labelGap
	switch e.LabelAt {
	case schematic.Above:
		return 0, -down, "middle"
	case schematic.Left:
		return -across, textHeight / 2, "end"
	case schematic.Right:
		return across, textHeight / 2, "start"
	default:
		return 0, down + textHeight, "middle"
	}
}
