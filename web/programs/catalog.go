package programs

import (
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/field"
	"github.com/lzh-scada/lzh/internal/program/script"
	"github.com/lzh-scada/lzh/internal/site"
)

// Catalog is what the editors offer and name: catalog.js reads it.
type Catalog struct {
	Points    []catalogPoint `json:"points"`
	Programs  []string       `json:"programs"`
	Fields    []catalogField `json:"fields"`
	Words     []string       `json:"words"`
	Variables []string       `json:"variables"`
}

type catalogPoint struct {
	Address string    `json:"address"`
	Text    string    `json:"text,omitempty"`
	Kind    string    `json:"kind"`
	Unit    string    `json:"unit,omitempty"`
	States  []string  `json:"states,omitempty"`
	Range   []float64 `json:"range,omitempty"`
}

type catalogField struct {
	Name     field.Name `json:"name"`
	Writable bool       `json:"writable"`
	Kinds    []string   `json:"kinds"`
}

// CatalogOf returns a site's catalog.
func CatalogOf(doc *site.Document) Catalog {
	c := Catalog{Points: []catalogPoint{}, Programs: []string{}, Words: script.Words(), Variables: script.SystemVariables()}
	for i := range doc.Points {
		p := &doc.Points[i]
		entry := catalogPoint{Address: p.Address, Text: p.Text, Kind: p.Kind.String(), Unit: p.Unit.Symbol, Range: p.Parameters().Range}
		if p.Kind.HasStates() {
			entry.States = p.StateTexts()
		}
		c.Points = append(c.Points, entry)
	}
	for _, p := range doc.Programs {
		c.Programs = append(c.Programs, p.ID)
	}
	for _, f := range field.All() {
		entry := catalogField{Name: f.Name, Writable: f.Writable}
		for _, name := range point.KindNames() {
			if kind, _ := point.ParseKind(name); f.Of(kind) {
				entry.Kinds = append(entry.Kinds, name)
			}
		}
		c.Fields = append(c.Fields, entry)
	}
	return c
}
