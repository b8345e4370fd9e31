package propose

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/schematic"
)

// Proposal is a schematic that an engineer may confirm.
type Proposal struct {
	Schematic *schematic.Schematic `json:"schematic"`
	Shown     bool                 `json:"shown" doc:"The site's schematics show all points of its plants already"`
}

// sheetKind is a sort of schematic, and which plants share one.
type sheetKind struct {
	id           string
	title        schematic.Words
	most, across int
}

var (
	heatingSheet = &sheetKind{"heating", schematic.Words{English: "Heating", German: "Heizung"}, 5, 5}
	airSheet     = &sheetKind{"ventilation", schematic.Words{English: "Ventilation", German: "Lüftung"}, 1, 1}
	roomSheet    = &sheetKind{"rooms", schematic.Words{English: "Rooms", German: "Räume"}, 12, 3}
	sheetKinds   = map[*plantKind]*sheetKind{boilerPlant: heatingSheet, heatingCircuit: heatingSheet, hotWater: heatingSheet, airHandler: airSheet, room: roomSheet}

	furtherPoints = schematic.Words{English: "Further points", German: "Weitere Datenpunkte"}
)

type sheet struct {
	kind   *sheetKind
	scope  string
	plants []*plant
}

// For returns schematics for the plants that it recognises, labelled in a language. Their ids differ from
// those of the schematics that the site has, published or drafted.
func For(in *schematic.Context, existing []*schematic.Schematic, language string) []Proposal {
	taken, shown, order := map[string]bool{}, map[string]bool{}, 0
	for _, s := range existing {
		taken[s.ID], order = true, max(order, s.Order)
		for _, address := range in.Addresses(s) {
			shown[address] = true
		}
	}
	sheets := distribute(recognise(in))
	proposals, counts, numbers := []Proposal{}, map[*sheetKind]int{}, map[*sheetKind]int{}
	for _, s := range sheets {
		counts[s.kind]++
	}
	for i, s := range sheets[:min(len(sheets), schematic.MaxPerSite)] {
		drawn := s.draw(in, language)
		isShown := !slices.ContainsFunc(in.Addresses(&schematic.Schematic{Uses: drawn.Uses}), func(address string) bool { return !shown[address] })
		drawn.ID, drawn.Name, drawn.Order = s.kind.id, s.kind.title.In(language), order+i+1
		if numbers[s.kind]++; counts[s.kind] > 1 {
			drawn.Name += fmt.Sprint(" ", numbers[s.kind])
			if s.kind == airSheet && s.plants[0].written != "" {
				drawn.Name = drawn.Uses[0].Label
			}
		}
		for n := 2; taken[drawn.ID]; n++ {
			drawn.ID = fmt.Sprintf("%s-%d", s.kind.id, n)
		}
		taken[drawn.ID] = true
		proposals = append(proposals, Proposal{drawn, isShown})
	}
	return proposals
}

// distribute puts plants on sheets. Heating plants share their mains only if they share a scope.
func distribute(plants []*plant) (sheets []*sheet) {
	for _, p := range plants {
		kind, scope := sheetKinds[p.kind], p.scope
		if kind == roomSheet {
			scope = ""
		}
		i := slices.IndexFunc(sheets, func(s *sheet) bool {
			// A boiler stands at the head of the mains, so a second one begins a new sheet.
			return s.kind == kind && s.scope == scope && len(s.plants) < kind.most && p.kind != boilerPlant
		})
		if i < 0 {
			i, sheets = len(sheets), append(sheets, &sheet{kind: kind, scope: scope})
		}
		sheets[i].plants = append(sheets[i].plants, p)
	}
	return sheets
}

func (s *sheet) draw(in *schematic.Context, language string) *schematic.Schematic {
	drawn := &schematic.Schematic{}
	var width, height float64
	var rest []*clue
	for row := range slices.Chunk(s.plants, s.kind.across) {
		x, y := 0.0, height
		for _, p := range row {
			t := in.Template(p.kind.template)
			drawn.Uses = append(drawn.Uses, p.use(t, schematic.Pair{x, y}, language))
			x += t.Size.X()
			width, height = max(width, x), max(height, y+t.Size.Y())
			placed := slices.Collect(maps.Values(p.roles))
			rest = append(rest, slices.DeleteFunc(slices.Clone(p.clues), func(c *clue) bool { return slices.Contains(placed, c) })...)
		}
	}
	drawn.Size = schematic.Pair{width, height}
	list(drawn, rest, language)
	return drawn
}

// use names each point outright, so that the drawing shows just what the engineer has confirmed.
func (p *plant) use(t *schematic.Template, at schematic.Pair, language string) schematic.Use {
	label := strings.TrimSpace(t.Name(language) + " " + p.written)
	if p.kind == room && p.scope != "" {
		label += " · " + strings.Trim(p.scope, "'._-/ ")
	}
	u := schematic.Use{Template: t.ID, At: at, Label: cut(label, schematic.MaxLabel), Points: map[string]string{}}
	for role, c := range p.roles {
		u.Points[role] = c.point.Address
	}
	return u
}

// list adds a panel under the plants, with their points that have no role.
func list(drawn *schematic.Schematic, rest []*clue, language string) {
	const cellWidth, cellHeight, margin, heading, most = 200.0, 56.0, 8.0, 36.0, 48
	if rest = rest[:min(len(rest), most)]; len(rest) == 0 {
		return
	}
	width, top := max(drawn.Size.X(), cellWidth+4*margin), drawn.Size.Y()
	across := int((width - 4*margin) / cellWidth)
	for i, c := range rest {
		at := schematic.Pair{2*margin + cellWidth*(float64(i%across)+0.5), top + heading + cellHeight*float64(i/across) + 36}
		drawn.Values = append(drawn.Values, schematic.Value{Point: c.point.Address, At: at, Width: cellWidth - 20, Label: cut(cmp.Or(c.point.Text, c.point.Address), 28)})
	}
	height := heading + cellHeight*float64((len(rest)+across-1)/across) + 2*margin
	drawn.Elements = []schematic.Element{{
		Symbol: schematic.Panel, At: schematic.Pair{width / 2, top + height/2}, Size: schematic.Pair{width - 2*margin, height}, Label: furtherPoints.In(language),
	}}
	drawn.Size = schematic.Pair{width, top + height + margin}
}

func cut(text string, most int) string {
	letters := []rune(strings.Join(strings.Fields(text), " "))
	if len(letters) > most {
		return string(letters[:most-1]) + "…"
	}
	return string(letters)
}
