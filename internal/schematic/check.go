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
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// checker finds the mistakes in a schematic or a template.
type checker struct {
	*document.Report
	// unfinished takes what can be drawn but not published: the mistakes of binding.
	unfinished *document.Report
	context    *Context
	template   *Template // that is checked, whose items name roles in place of addresses
	size       Pair      // of the sheet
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
	each(c, "uses", s.Uses, MaxUses, c.use)
	oneOf(c, "paper", "ground", cmp.Or(s.Paper, LightPaper), []Paper{LightPaper, DarkPaper})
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
	c.needs(path+".needs", e.Needs)
	if e.Link != "" && !site.ValidID(e.Link) {
		c.Add(path+".link", document.Quote(e.Link)+" cannot be the id of a schematic", "use letters, digits, - and _")
	}
	oneOf(c, path+".label_at", "side", cmp.Or(e.LabelAt, Below), sides)
	if !slices.Contains([]int{0, 90, 180, 270}, e.Rotate) {
		c.Add(path+".rotate", fmt.Sprintf("a symbol cannot be turned by %d degrees", e.Rotate), "use 0, 90, 180 or 270")
	}
	if !oneOf(c, path+".symbol", "symbol", e.Symbol, Symbols()) {
		return
	}
	if e.Size != nil && c.pair(path+".size", e.Size, 1) && !symbols[e.Symbol].Sized {
		c.Add(path+".size", fmt.Sprintf("a %s has a fixed size", e.Symbol), "remove it")
	}
	for _, role := range slices.Sorted(maps.Keys(e.Points)) {
		if at := document.Field(path+".points", string(role)); oneOf(c, at, "role of a "+string(e.Symbol), role, symbols[e.Symbol].Roles) {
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
	c.needs(path+".needs", l.Needs)
	if len(l.Path) < 2 {
		c.Add(path+".path", "a line needs a start and an end", "write them as [[0, 100], [200, 100]]")
	}
	each(c, path+".path", l.Path, MaxCorners, func(path string, corner Pair) { c.pair(path, corner, 0) })
	each(c, path+".flow", l.Flow, MaxCorners, func(path, address string) { c.binding(path, Running, address) })
	each(c, path+".through", l.Through, MaxCorners, func(path, address string) { c.binding(path, Position, address) })
	if len(l.Through) > 0 && len(l.Flow) == 0 {
		c.unfinished.Add(path+".through", "an open valve alone makes nothing flow", "name the pump or fan under flow")
	}
}

func (c *checker) needs(path string, roles []string) {
	if c.template == nil && len(roles) > 0 {
		c.Add(path, "only a template has roles to depend on", "remove it")
		return
	}
	each(c, path, roles, MaxRoles, func(path, role string) { c.binding(path, Reading, role) })
}

func (c *checker) use(path string, u Use) {
	placed := c.pair(path+".at", u.At, 0)
	c.label(path+".label", u.Label)
	t := c.context.templates[u.Template]
	if t == nil {
		c.unfinished.Add(path+".template", document.Quote(u.Template)+" is no template", document.Suggest(u.Template, slices.Sorted(maps.Keys(c.context.templates))))
		return
	}
	if placed && (u.At.X()+t.Size.X() > c.size.X() || u.At.Y()+t.Size.Y() > c.size.Y()) {
		c.unfinished.Add(path+".at", fmt.Sprintf("the template is %g × %g, and reaches past the sheet", t.Size.X(), t.Size.Y()), "move it, or enlarge the sheet")
	}
	for _, name := range slices.Sorted(maps.Keys(u.Points)) {
		at := document.Field(path+".points", name)
		if _, known := t.Roles[name]; !known {
			c.unfinished.Add(at, fmt.Sprintf("%s is no role of %s", document.Quote(name), t.ID), document.Suggest(name, slices.Sorted(maps.Keys(t.Roles))))
		} else if u.Points[name] != "" {
			for _, role := range t.Demands(name) {
				c.binding(at, role, u.Points[name])
			}
		}
	}
	if u.Prefix != "" && len(c.context.Bind(Use{Template: u.Template, Prefix: u.Prefix})) == 0 {
		c.unfinished.Add(path+".prefix", "no point is named by "+document.Quote(u.Prefix)+" and a role's suffix", "correct the prefix, or bind the roles under points")
	}
}

// binding checks that a point exists and can tell what the role asks.
func (c *checker) binding(path string, role Role, address string) {
	switch {
	case c.unfinished.Full():
	case address == "":
		c.unfinished.Add(path, "the point is missing", "add its address")
	case c.template != nil:
		if _, known := c.template.Roles[address]; !known {
			c.unfinished.Add(path, "the template has no role "+document.Quote(address), document.Suggest(address, slices.Sorted(maps.Keys(c.template.Roles))))
		}
	case c.context.Point(address) == nil:
		c.unfinished.Add(path, "the site has no point "+document.Quote(address), document.Suggest(address, c.context.addresses()))
	default:
		if why, fix := role.misfit(c.context.Point(address)); why != "" {
			c.unfinished.Add(path, address+" "+why, fix)
		}
	}
}

// Takes reports whether a point can tell what the role asks. One that cannot would draw a picture that
// looks right and is not.
func (r Role) Takes(p *site.Point) bool {
	why, _ := r.misfit(p)
	return why == ""
}

func (r Role) misfit(p *site.Point) (why, fix string) {
	switch {
	case r == Command && !p.Kind.TakesCommands():
		return fmt.Sprintf("is a %s and takes no commands", p.Kind), "name a switch or setpoint"
	case r == Fault && len(p.Parameters().Alarm.States) == 0:
		return "has no alarm state", "give it one in the site document, such as alarm: {states: [STÖRUNG]}"
	case r == Running && p.Kind.TakesCommands() && len(p.StateTexts()) != 2:
		return "tells what is asked for, not whether it runs", "name the signal or measurement that reports back"
	case r == Position && len(p.StateTexts()) > 2:
		return "has more states than shut and open", "name a point from 0 to 100, or one with two states"
	case (r == Top || r == Middle || r == Bottom) && p.Kind != point.Measurement:
		return fmt.Sprintf("is a %s, not a temperature", p.Kind), "name a measurement"
	default:
		return "", ""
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
