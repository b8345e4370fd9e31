package schematic

import (
	"cmp"
	"embed"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/lzh-scada/lzh/internal/document"
)

// The limits of templates.
const (
	MaxRoles         = 200
	MaxTemplates     = 200
	MaxTemplateItems = 300 // elements, values and lines together
)

// Template is a plant that many schematics draw. Its items name roles where a schematic's name
// addresses. Once read it is never changed.
type Template struct {
	ID       string          `json:"id"`
	Title    Words           `json:"title,omitzero"`
	Size     Pair            `json:"size"`
	Roles    map[string]Slot `json:"roles,omitempty"`
	Elements []Element       `json:"elements,omitempty"`
	Values   []Value         `json:"values,omitempty"`
	Lines    []Line          `json:"lines,omitempty"`
}

// Slot is a role of a template, which each use fills with a point.
type Slot struct {
	Suffix string `json:"suffix,omitempty" doc:"What follows a use's prefix in the point's address"`
	Title  Words  `json:"title,omitzero" doc:"The label of a value that has none"`
}

// Words is a text in both languages.
type Words struct {
	English string `json:"en,omitempty"`
	German  string `json:"de,omitempty"`
}

// In returns the text in a language, such as "de", or else in the other.
func (w Words) In(language string) string {
	if language == "de" {
		return cmp.Or(w.German, w.English)
	}
	return cmp.Or(w.English, w.German)
}

// Use is a template in its place, bound to points.
type Use struct {
	Template string            `json:"template"`
	At       Pair              `json:"at" doc:"Its top left corner"`
	Label    string            `json:"label,omitempty"`
	Prefix   string            `json:"prefix,omitempty" doc:"Binds each role to the point whose address is this and the role's suffix"`
	Points   map[string]string `json:"points,omitempty" doc:"An address for a role, in place of what the prefix gives; an empty one leaves the role out"`
}

// Name returns the template's title in a language, or its id if it has none.
func (t *Template) Name(language string) string { return cmp.Or(t.Title.In(language), t.ID) }

// Demands returns all that the template's items ask of the point in one of its roles.
func (t *Template) Demands(name string) []Role {
	demands := []Role{Reading}
	for _, e := range t.Elements {
		for role, filledBy := range e.Points {
			if filledBy == name {
				demands = append(demands, role)
			}
		}
	}
	for _, l := range t.Lines {
		if slices.Contains(l.Flow, name) {
			demands = append(demands, Running)
		}
		if slices.Contains(l.Through, name) {
			demands = append(demands, Position)
		}
	}
	slices.Sort(demands)
	return slices.Compact(demands)
}

func (t *Template) sheet() *Schematic {
	return &Schematic{ID: t.ID, Size: t.Size, Elements: t.Elements, Values: t.Values, Lines: t.Lines}
}

// Sketch returns the template with every item, and the roles' names for addresses.
func (t *Template) Sketch(language string) *Schematic {
	s := t.sheet()
	s.Name, s.Values = t.Name(language), slices.Clone(t.Values)
	for i, v := range s.Values {
		s.Values[i].Label = cmp.Or(v.Label, t.Roles[v.Point].Title.In(language))
	}
	return s
}

// fill returns the template with addresses for roles, and without what depends on a role that has none.
func (t *Template) fill(bound map[string]string, language string) *Schematic {
	addresses := func(roles []string) (found []string) {
		for _, role := range roles {
			if address := bound[role]; address != "" {
				found = append(found, address)
			}
		}
		return found
	}
	wanted := func(needs []string) bool { return len(needs) == 0 || len(addresses(needs)) > 0 }
	s := &Schematic{ID: t.ID, Name: t.Name(language), Size: t.Size}
	for _, e := range t.Elements {
		points := map[Role]string{}
		for role, name := range e.Points {
			if address := bound[name]; address != "" {
				points[role] = address
			}
		}
		instrument := len(e.Points) > 0 && (e.Symbol == Sensor || e.Symbol == Meter)
		if wanted(e.Needs) && (len(points) > 0 || !instrument) {
			e.Points, e.Needs = points, nil
			s.Elements = append(s.Elements, e)
		}
	}
	for _, v := range t.Sketch(language).Values {
		if v.Point = bound[v.Point]; v.Point != "" {
			s.Values = append(s.Values, v)
		}
	}
	for _, l := range t.Lines {
		if wanted(l.Needs) {
			flow, through := addresses(l.Flow), addresses(l.Through)
			if len(through) < len(l.Through) && len(l.Needs) > 0 {
				flow = nil // an optional branch whose valve is not known
			}
			l.Flow, l.Through, l.Needs = flow, through, nil
			s.Lines = append(s.Lines, l)
		}
	}
	return s
}

var roleName = regexp.MustCompile(`^[a-zA-Z][\w-]{0,39}$`)

func (c *checker) roles(t *Template) {
	c.words("title", t.Title)
	if items := len(t.Elements) + len(t.Values) + len(t.Lines); items > MaxTemplateItems || len(t.Roles) > MaxRoles {
		c.Add("", fmt.Sprintf("the template has %d items and %d roles, and the limits are %d and %d", items, len(t.Roles), MaxTemplateItems, MaxRoles), "split it")
		return
	}
	for _, name := range slices.Sorted(maps.Keys(t.Roles)) {
		path := document.Field("roles", name)
		if !roleName.MatchString(name) {
			c.Add(path, document.Quote(name)+" cannot name a role", "use up to 40 letters, digits, - and _, beginning with a letter")
		}
		c.label(path+".suffix", t.Roles[name].Suffix)
		c.words(path+".title", t.Roles[name].Title)
	}
}

func (c *checker) words(path string, w Words) {
	c.label(path+".en", w.English)
	c.label(path+".de", w.German)
}

// Templates has templates by id. Once made it is never changed.
type Templates map[string]*Template

//go:embed templates/*.yaml
var templateFiles embed.FS

// Builtin returns the templates that come with lzh.
var Builtin = sync.OnceValue(func() Templates {
	all := Templates{}
	files, _ := templateFiles.ReadDir("templates") // embedded files cannot fail
	for _, file := range files {
		data, _ := templateFiles.ReadFile("templates/" + file.Name())
		t, err := ReadTemplate(data, strings.TrimSuffix(file.Name(), ".yaml"))
		if err != nil {
			panic(fmt.Sprintf("the template %s: %v", file.Name(), err))
		}
		all[t.ID] = t
	}
	return all
})
