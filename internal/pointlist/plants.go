package pointlist

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// AdoptPlants returns a site's plants and those that the list names anew. A list may call a plant by its
// name; its entries have the id afterwards.
func (l *List) AdoptPlants(existing []site.Plant) []site.Plant {
	plants, ids := slices.Clone(existing), map[string]string{}
	for _, plant := range existing {
		ids[tabular.Fold(plant.Title())] = plant.ID
	}
	for _, plant := range existing {
		ids[plant.ID] = plant.ID
	}
	for i := range l.Entries {
		p := &l.Entries[i].Point
		fresh := site.Plant{ID: plantID(p.Plant), Name: p.Plant}
		if id := cmp.Or(ids[p.Plant], ids[tabular.Fold(p.Plant)], ids[fresh.ID]); id != "" {
			p.Plant = id
		} else if site.ValidID(fresh.ID) { // or else the check names the point
			plants, p.Plant = append(plants, fresh), fresh.ID
			ids[fresh.ID], ids[tabular.Fold(fresh.Name)] = fresh.ID, fresh.ID
		}
	}
	return plants
}

func plantID(name string) string {
	return strings.Join(strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '.' }), "-")
}
