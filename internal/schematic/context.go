package schematic

import (
	"encoding/hex"
	"encoding/json"
	"hash/fnv"
	"maps"
	"slices"

	"github.com/lzh-scada/lzh/internal/site"
)

// Context is what gives a schematic its meaning: its site's points, and the templates in force.
type Context struct {
	Site      *site.Document
	templates Templates
	points    map[string]*site.Point
}

// NewContext returns the context of a site's schematics.
func NewContext(of *site.Document, templates Templates) *Context {
	c := &Context{Site: of, templates: templates, points: make(map[string]*site.Point, len(of.Points))}
	for i := range of.Points {
		c.points[of.Points[i].Address] = &of.Points[i]
	}
	return c
}

// Point returns a point of the site, or nil.
func (c *Context) Point(address string) *site.Point { return c.points[address] }

// Template returns a template, or nil.
func (c *Context) Template(id string) *Template { return c.templates[id] }

func (c *Context) addresses() []string {
	all := make([]string, len(c.Site.Points))
	for i := range c.Site.Points {
		all[i] = c.Site.Points[i].Address
	}
	return all
}

// Bind returns the address in each role that a use fills. A point that cannot tell what its role asks is
// left out. One that is named outright and has left the site stays, and shows as unknown.
func (c *Context) Bind(u Use) map[string]string {
	t, bound := c.templates[u.Template], map[string]string{}
	if t == nil {
		return bound
	}
	for name, slot := range t.Roles {
		address, named := u.Points[name]
		if !named && u.Prefix != "" && slot.Suffix != "" {
			address = u.Prefix + slot.Suffix
		}
		if p := c.points[address]; p == nil && named && address != "" || p != nil && t.Takes(name, p) {
			bound[name] = address
		}
	}
	return bound
}

// Takes reports whether a point can fill one of the template's roles.
func (t *Template) Takes(name string, p *site.Point) bool {
	_, known := t.Roles[name]
	return known && !slices.ContainsFunc(t.Demands(name), func(role Role) bool { return !role.Takes(p) })
}

// Unfold returns what a use draws, counted from its own corner and labelled in a language.
func (c *Context) Unfold(u Use, language string) *Schematic {
	t := c.templates[u.Template]
	if t == nil {
		return &Schematic{ID: u.Template, Size: symbols[Panel].Size}
	}
	return t.fill(c.Bind(u), language)
}

// Addresses returns all points that a schematic shows, those of its templates too, each once.
func (c *Context) Addresses(s *Schematic) []string {
	all := s.Addresses()
	for _, u := range s.Uses {
		all = slices.AppendSeq(all, maps.Values(c.Bind(u)))
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// Edition returns a text that changes whenever one of the schematics, its background or a template in it does.
func (c *Context) Edition(all []*Schematic) string {
	digest := fnv.New64a()
	encoder := json.NewEncoder(digest) // all of it was read from JSON, so none can fail
	for _, s := range all {
		_, _ = encoder.Encode(s), encoder.Encode(s.background)
		for _, u := range s.Uses {
			_, _ = encoder.Encode(c.templates[u.Template]), encoder.Encode(c.Bind(u))
		}
	}
	return hex.EncodeToString(digest.Sum(nil))
}
