// Package plant draws a schematic as SVG. The drawing names its points in data attributes;
// schematic.js turns their values into further attributes, and schematic.css those into movement.
package plant

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/internal/site"
)

const (
	// leastScale is how far a drawing shrinks before it scrolls instead.
	leastScale = 0.9
	// target is the least width and height of what can be clicked, which at leastScale is 44 px.
	target     = 49.0
	valueWidth = 108.0
	labelGap   = 10.0
)

// sheet is a schematic with the points that it is bound to. One that has left the site is nil.
type sheet struct {
	*schematic.Schematic
	site   string
	points map[string]*site.Point
}

func sheetOf(doc *site.Document, s *schematic.Schematic) sheet {
	points := map[string]*site.Point{}
	for _, address := range s.Addresses() {
		points[address] = nil
	}
	for i := range doc.Points {
		if _, bound := points[doc.Points[i].Address]; bound {
			points[doc.Points[i].Address] = &doc.Points[i]
		}
	}
	return sheet{s, doc.ID, points}
}

func (s sheet) title(address string) string {
	if p := s.points[address]; p != nil {
		return p.Title()
	}
	return address
}

func (s sheet) unit(address string) string {
	if p := s.points[address]; p != nil {
		return p.Unit.Symbol
	}
	return ""
}

// quantityLetters mark a sensor by what it measures, as instrument diagrams do.
var quantityLetters = map[string]string{
	"°C": "T", "K": "T", "°F": "T", "bar": "P", "mbar": "P", "Pa": "P", "kPa": "P", "hPa": "P",
	"m³/h": "F", "l/h": "F", "l/s": "F", "ppm": "Q", "lx": "R", "klx": "R",
}

// lineBinding is a line's points as schematic.js reads them.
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
