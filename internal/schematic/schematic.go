// Package schematic describes drawings of plant as data: symbols, values and lines, bound to a site's
// points. It reads, checks and stores them; the pages draw them.
package schematic

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/lzh-scada/lzh/internal/schematic/drawing"
)

// The limits of a schematic.
const (
	MaxBytes   = 1 << 20
	MaxItems   = 2000 // of each of elements, values and lines
	MaxUses    = 100  // of templates
	MaxCorners = 100  // of a line
	MaxExtent  = 10_000
	MaxLabel   = 80 // characters
	MaxPerSite = 200
)

// Schematic is one drawing. Once read it is never changed, so it may be shared freely.
type Schematic struct {
	ID       string    `json:"id"`
	Name     string    `json:"name,omitempty"`
	Order    int       `json:"order,omitempty" doc:"Lower comes first among the site's schematics"`
	Size     Pair      `json:"size" doc:"Width and height; a unit is about a pixel"`
	Elements []Element `json:"elements,omitempty"`
	Values   []Value   `json:"values,omitempty"`
	Lines    []Line    `json:"lines,omitempty"`
	Uses     []Use     `json:"uses,omitempty"`
	Paper    Paper     `json:"paper,omitempty" doc:"The ground behind a drawing: light or dark. Default: what suits its lines"`

	background *drawing.Info // stored beside the document
}

// Paper is the ground behind a drawing, which does not follow the theme.
type Paper string

// The grounds.
const (
	LightPaper Paper = "light"
	DarkPaper  Paper = "dark"
)

// Blank returns a schematic with nothing on it.
func Blank(id string) *Schematic { return &Schematic{ID: id, Size: Pair{1200, 640}} }

// Around returns a blank schematic in the proportions of a drawing, at a size at which values suit it.
func Around(id string, background drawing.Info) *Schematic {
	const least, most = 600, 2400
	longer := max(background.Width, background.Height)
	scale := min(max(longer, least), most) / longer
	return &Schematic{ID: id, Size: Pair{max(math.Round(background.Width*scale), 1), max(math.Round(background.Height*scale), 1)}}
}

// Background describes the drawing behind a stored schematic. It is nil if there is none.
func (s *Schematic) Background() *drawing.Info { return s.background }

// Title returns the schematic's name, or its id if it has none.
func (s *Schematic) Title() string { return cmp.Or(s.Name, s.ID) }

// Addresses returns the points that the schematic's own items are bound to, each once.
func (s *Schematic) Addresses() []string {
	var all []string
	for _, e := range s.Elements {
		all = slices.AppendSeq(all, maps.Values(e.Points))
	}
	for _, v := range s.Values {
		all = append(all, v.Point)
	}
	for _, l := range s.Lines {
		all = append(append(all, l.Flow...), l.Through...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// Pair is a position from the top left corner, or a size. In a checked schematic it has two numbers.
type Pair []float64

// X returns the distance from the left, or the width.
func (p Pair) X() float64 { return p[0] }

// Y returns the distance from the top, or the height.
func (p Pair) Y() float64 { return p[1] }

// Element is a symbol in its place.
type Element struct {
	Symbol  Symbol          `json:"symbol"`
	At      Pair            `json:"at" doc:"The symbol's middle"`
	Rotate  int             `json:"rotate,omitempty" doc:"Clockwise: 0, 90, 180 or 270"`
	Size    Pair            `json:"size,omitempty" doc:"Of a room or panel"`
	Label   string          `json:"label,omitempty"`
	LabelAt Side            `json:"label_at,omitempty"`
	Points  map[Role]string `json:"points,omitempty" doc:"An address for each role"`
	Link    string          `json:"link,omitempty" doc:"The schematic that a click leads to"`
	Needs   []string        `json:"needs,omitempty" doc:"In a template: it is drawn only if one of these roles is bound"`
}

// Extent returns the width and height that the element takes up, once it is rotated.
func (e *Element) Extent() Pair {
	size := e.Size
	if size == nil {
		size = symbols[e.Symbol].Size
	}
	if e.Rotate%180 != 0 {
		return Pair{size.Y(), size.X()}
	}
	return size
}

// Main returns the address that a click on the element leads to, or "" if it is bound to none.
func (e *Element) Main() string {
	return cmp.Or(e.Points[Command], e.Points[Reading], e.Points[Position], e.Points[Top], e.Points[Middle], e.Points[Bottom],
		e.Points[Running], e.Points[Fault])
}

// Side is where a label stands. The zero Side is below.
type Side string

// The sides of a symbol.
const (
	Below Side = "below"
	Above Side = "above"
	Left  Side = "left"
	Right Side = "right"
)

var sides = []Side{Below, Above, Left, Right}

// Value shows a point's value in figures or words.
type Value struct {
	Point string  `json:"point"`
	At    Pair    `json:"at" doc:"The middle of its box"`
	Label string  `json:"label,omitempty"`
	Width float64 `json:"width,omitempty"`
}

// Line is a pipe or, if its medium is air, a duct. It flows from the start of its path to the end.
type Line struct {
	Medium  Medium   `json:"medium"`
	Path    []Pair   `json:"path"`
	Flow    []string `json:"flow,omitempty" doc:"It flows while any of these points runs"`
	Through []string `json:"through,omitempty" doc:"It stands still while any of these valves or dampers is shut"`
	Needs   []string `json:"needs,omitempty" doc:"In a template: it is drawn only if one of these roles is bound"`
}

// Medium is what a line carries.
type Medium string

var (
	pipeMedia = []Medium{"heating_flow", "heating_return", "cooling_flow", "cooling_return", "hot_water", "cold_water", "gas"}
	airMedia  = []Medium{"outdoor_air", "supply_air", "extract_air", "exhaust_air"}
)

// Media lists all media.
func Media() []Medium { return slices.Concat(pipeMedia, airMedia) }

// Air reports whether the medium travels in ducts.
func (m Medium) Air() bool { return slices.Contains(airMedia, m) }
