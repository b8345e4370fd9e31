package site

import (
	"cmp"
	"strings"

	"github.com/lzh-scada/lzh/internal/plantcheck"
)

// Plant is a part of a building's services that is maintained as one, such as a heating circuit.
type Plant struct {
	ID     string              `json:"id"`
	Name   string              `json:"name,omitempty"`
	Prefix string              `json:"prefix,omitempty"` // of its points' addresses; default: the id
	Checks []plantcheck.Config `json:"checks,omitempty"`
}

// Title returns the plant's name, or its id if it has none.
func (p *Plant) Title() string { return cmp.Or(p.Name, p.ID) }

// PlantOf returns the id of the plant that a point belongs to, or "". That is the one it names, or else
// the one with the longest prefix of its address.
func (d *Document) PlantOf(p *Point) string {
	id, longest := p.Plant, 0
	for i := 0; i < len(d.Plants) && p.Plant == ""; i++ {
		if prefix := cmp.Or(d.Plants[i].Prefix, d.Plants[i].ID); len(prefix) > longest && strings.HasPrefix(p.Address, prefix) {
			id, longest = d.Plants[i].ID, len(prefix)
		}
	}
	return id
}
