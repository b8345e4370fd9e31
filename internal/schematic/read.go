package schematic

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/site"
)

// Read reads a schematic in YAML or JSON and checks it against its site. It gets the id if it names
// none, and must not name another. The error is a *document.Error.
func Read(data []byte, id string, of *site.Document) (*Schematic, error) {
	if len(data) > MaxBytes {
		return nil, &document.Error{Problems: []document.Problem{{Message: fmt.Sprintf("the schematic is larger than %d MB", MaxBytes>>20), Fix: "split it"}}}
	}
	s, report := document.Read[Schematic](data)
	if s == nil {
		return nil, report.Err()
	}
	if s.ID = cmp.Or(s.ID, id); s.ID != id {
		report.Add("id", fmt.Sprintf("the schematic is called %s, but was sent as %s", document.Quote(s.ID), document.Quote(id)), "make the two agree")
	}
	newChecker(report, of).schematic(s)
	if err := report.Err(); err != nil {
		return nil, err
	}
	return s, nil
}

type checker struct {
	*document.Report
	points    map[string]*site.Point
	addresses []string
	size      Pair // of the sheet
}

func newChecker(report *document.Report, of *site.Document) *checker {
	c := &checker{Report: report, points: make(map[string]*site.Point, len(of.Points)), size: Pair{MaxExtent, MaxExtent}}
	for i := range of.Points {
		c.points[of.Points[i].Address] = &of.Points[i]
		c.addresses = append(c.addresses, of.Points[i].Address)
	}
	return c
}

func (c *checker) schematic(s *Schematic) {
	if !site.ValidID(s.ID) {
		c.Add("id", document.Quote(s.ID)+" cannot be an id", "use letters, digits, - and _")
	}
	c.label("name", s.Name)
	if c.pair("size", s.Size, 1) {
		c.size = s.Size
	}
	each(c, "elements", s.Elements, MaxItems, c.element)
	each(c, "values", s.Values, MaxItems, c.value)
	each(c, "lines", s.Lines, MaxItems, c.line)
}

func each[T any](c *checker, path string, items []T, most int, check func(path string, item T)) {
	if len(items) > most {
		c.Add(path, fmt.Sprintf("there are %d, and the limit is %d", len(items), most), "split the schematic")
		return
	}
	for i := 0; i < len(items) && !c.Full(); i++ {
		check(document.Index(path, i), items[i])
	}
}

func (c *checker) element(path string, e Element) {
	c.pair(path+".at", e.At, 0)
	c.label(path+".label", e.Label)
	oneOf(c, path+".label_at", "side", cmp.Or(e.LabelAt, Below), sides)
	if !slices.Contains([]int{0, 90, 180, 270}, e.Rotate) {
		c.Add(path+".rotate", fmt.Sprintf("a symbol cannot be turned by %d degrees", e.Rotate), "use 0, 90, 180 or 270")
	}
	if !oneOf(c, path+".symbol", "symbol", e.Symbol, Symbols()) {
		return
	}
	if e.Size != nil && c.pair(path+".size", e.Size, 1) && !e.Symbol.Frame() {
		c.Add(path+".size", fmt.Sprintf("a %s has a fixed size", e.Symbol), "remove it")
	}
	for _, role := range slices.Sorted(maps.Keys(e.Points)) {
		if at := document.Field(path+".points", string(role)); oneOf(c, at, "role of a "+string(e.Symbol), role, symbols[e.Symbol].roles) {
			c.binding(at, role, e.Points[role])
		}
	}
}

func (c *checker) value(path string, v Value) {
	c.pair(path+".at", v.At, 0)
	c.label(path+".label", v.Label)
	c.binding(path+".point", Reading, v.Point)
	if v.Width != 0 && (v.Width < 44 || v.Width > 400) {
		c.Add(path+".width", fmt.Sprintf("a value cannot be %g wide", v.Width), "use 44 to 400")
	}
}

func (c *checker) line(path string, l Line) {
	oneOf(c, path+".medium", "medium", l.Medium, Media())
	if len(l.Path) < 2 {
		c.Add(path+".path", "a line needs a start and an end", "write them as [[0, 100], [200, 100]]")
	}
	each(c, path+".path", l.Path, MaxCorners, func(path string, corner Pair) { c.pair(path, corner, 0) })
	each(c, path+".flow", l.Flow, MaxCorners, func(path, address string) { c.binding(path, Running, address) })
	each(c, path+".through", l.Through, MaxCorners, func(path, address string) { c.binding(path, Position, address) })
	if len(l.Through) > 0 && len(l.Flow) == 0 {
		c.Add(path+".through", "an open valve alone makes nothing flow", "name the pump or fan under flow")
	}
}

// binding checks that a point exists and can tell what the role asks. One that cannot would draw a
// picture that looks right and is not.
func (c *checker) binding(path string, role Role, address string) {
	p := c.points[address]
	switch {
	case address == "":
		c.Add(path, "the point is missing", "add its address")
	case p == nil:
		c.Add(path, "the site has no point "+document.Quote(address), document.Suggest(address, c.addresses))
	case role == Command && !p.Kind.TakesCommands():
		c.Add(path, fmt.Sprintf("%s is a %s and takes no commands", address, p.Kind), "name a switch or setpoint")
	case role == Fault && len(p.Alarm.States) == 0:
		c.Add(path, address+" has no alarm state", "give it one in the site document, such as alarm: {states: [STÖRUNG]}")
	case role == Running && p.Kind.TakesCommands() && len(p.StateTexts()) != 2:
		c.Add(path, address+" tells what is asked for, not whether it runs", "name the signal or measurement that reports back")
	case role == Position && len(p.StateTexts()) > 2:
		c.Add(path, address+" has more states than shut and open", "name a point from 0 to 100, or one with two states")
	}
}

// pair checks for two numbers from least up to the sheet's size.
func (c *checker) pair(path string, p Pair, least float64) bool {
	switch {
	case len(p) != 2:
		c.Add(path, "this needs two numbers", "write them as [120, 80], across and then down")
	case p.X() < least || p.Y() < least || p.X() > c.size.X() || p.Y() > c.size.Y():
		c.Add(path, fmt.Sprintf("[%g, %g] does not fit the sheet", p.X(), p.Y()), fmt.Sprintf("keep it from [%g, %[1]g] to [%g, %g]", least, c.size.X(), c.size.Y()))
	default:
		return true
	}
	return false
}

func (c *checker) label(path, text string) {
	if utf8.RuneCountInString(text) > MaxLabel || strings.ContainsFunc(text, unicode.IsControl) {
		c.Add(path, "the text does not fit a label", fmt.Sprintf("use one line of up to %d characters", MaxLabel))
	}
}

func oneOf[T ~string](c *checker, path, what string, word T, choices []T) bool {
	if slices.Contains(choices, word) {
		return true
	}
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = string(choice)
	}
	c.Add(path, document.Quote(string(word))+" is no "+what, document.Suggest(string(word), names))
	return false
}
