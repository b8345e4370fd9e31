// Package propose recognises plants in a site's points, by their texts, units and addresses, and lays
// them out as schematics for an engineer to confirm.
package propose

import (
	"cmp"
	"slices"

	"github.com/lzh-scada/lzh/internal/schematic"
)

// plant is a group of points that belong together.
type plant struct {
	kind                 *plantKind
	scope, mark, written string
	clues                []*clue
	roles                map[string]*clue
}

type plantKey struct {
	kind        *plantKind
	scope, mark string
}

// recognise returns the site's plants by kind, and within a kind in the order of their first points.
func recognise(in *schematic.Context) []*plant {
	clues := make([]*clue, len(in.Site.Points))
	byScope := map[string][]*clue{}
	for i := range in.Site.Points {
		clues[i] = clueOf(in.Site, &in.Site.Points[i])
		byScope[clues[i].scope] = append(byScope[clues[i].scope], clues[i])
	}
	outdoors := slices.DeleteFunc(slices.Clone(clues), func(c *clue) bool { return !c.notions.meet(outdoor.condition) })
	plants := slices.DeleteFunc(group(clues), func(p *plant) bool {
		p.fill(in.Template(p.kind.template))
		return len(p.roles) < p.kind.least
	})
	siblings := map[plantKey]int{}
	for _, p := range plants {
		siblings[plantKey{kind: p.kind, scope: p.scope}]++
	}
	borrowed := map[*clue]bool{}
	for _, p := range plants {
		for _, r := range p.kind.shared {
			among := outdoors
			if r != outdoor {
				if among = byScope[p.scope]; p.scope == "" || siblings[plantKey{kind: p.kind, scope: p.scope}] > 1 {
					continue // nothing says whose room it is
				}
			}
			borrowed[p.borrow(in.Template(p.kind.template), r, among)] = true
		}
	}
	plants = slices.DeleteFunc(plants, func(p *plant) bool {
		return p.kind == room && !slices.ContainsFunc(p.clues, func(c *clue) bool { return !borrowed[c] })
	})
	slices.SortStableFunc(plants, func(a, b *plant) int {
		return cmp.Compare(slices.Index(plantKinds, a.kind), slices.Index(plantKinds, b.kind))
	})
	return plants
}

// group sorts points into plants. One that does not say which of several it belongs to joins the only
// one that there is, or the one with the number of its part.
func group(clues []*clue) (plants []*plant) {
	members := map[plantKey]int{}
	for _, c := range clues {
		members[plantKey{c.kind, c.scope, c.mark}]++
	}
	byKey, marked := map[plantKey]*plant{}, map[plantKey][]*plant{}
	join := func(c *clue, mark string) *plant {
		key := plantKey{c.kind, c.scope, mark}
		if byKey[key] == nil {
			byKey[key] = &plant{kind: c.kind, scope: c.scope, mark: mark, roles: map[string]*clue{}}
			plants = append(plants, byKey[key])
		}
		byKey[key].clues = append(byKey[key].clues, c)
		return byKey[key]
	}
	var unmarked []*clue
	for _, c := range clues {
		switch {
		case c.kind == nil:
		case c.mark == "" || c.mark[0] > '9' && members[plantKey{c.kind, c.scope, c.mark}] == 1: // one word alone is no name
			unmarked = append(unmarked, c)
		default:
			if p := join(c, c.mark); len(p.clues) == 1 {
				key := plantKey{kind: c.kind, scope: c.scope}
				p.written, marked[key] = c.markAsWritten, append(marked[key], p)
			}
		}
	}
	for _, c := range unmarked {
		switch siblings := marked[plantKey{kind: c.kind, scope: c.scope}]; {
		case len(siblings) == 1 && c.kind != room:
			join(c, siblings[0].mark)
		case c.hint != "" && c.kind != room && byKey[plantKey{c.kind, c.scope, c.hint}] != nil:
			join(c, c.hint)
		default:
			join(c, "")
		}
	}
	return plants
}

// fill gives the plant's points their roles. A role for which several points qualify alike stays empty,
// since a guess would put a wrong value into a picture that looks right.
func (p *plant) fill(t *schematic.Template) {
	contested := map[string]bool{}
	for _, r := range p.kind.rules {
		if p.roles[r.role] != nil || contested[r.role] {
			continue
		}
		found := qualifying(t, r, p.clues)
		if contested[r.role] = len(found) > 1; len(found) == 1 {
			p.roles[r.role] = found[0]
		}
	}
}

func (p *plant) borrow(t *schematic.Template, r rule, among []*clue) *clue {
	if found := qualifying(t, r, among); len(found) == 1 && p.roles[r.role] == nil {
		p.roles[r.role] = found[0]
		return found[0]
	}
	return nil
}

func qualifying(t *schematic.Template, r rule, clues []*clue) (found []*clue) {
	for _, c := range clues {
		if c.notions.meet(r.condition) && t.Takes(r.role, c.point) {
			found = append(found, c)
		}
	}
	return found
}
