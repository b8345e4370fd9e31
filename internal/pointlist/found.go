package pointlist

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/site"
)

// The lengths that a site allows, in characters.
const (
	addressRoom = 64
	textRoom    = 200
	unitRoom    = 32
	stateRoom   = 64
)

// OfDevice returns what a device has told of itself as a list for a site. A point that the site reads from the same
// source is listed as it is, so that an import undoes nobody's work. The others get addresses that are free.
func OfDevice(device string, found []driver.Found, existing []site.Point) *List {
	list, taken, known := &List{Format: "device"}, addressBook{}, map[string][]site.Point{}
	for _, p := range existing {
		if taken[p.Address] = true; p.Device == device {
			source := strings.ToLower(cmp.Or(p.Source, p.Address))
			known[source] = append(known[source], p)
		}
	}
	listed := map[string]bool{}
	for _, f := range found {
		where := cmp.Or(f.Source, f.Name)
		source := strings.ToLower(where)
		switch {
		case f.Skipped != "":
			list.Skipped = append(list.Skipped, Skipped{where, shorten(cmp.Or(legible(f.Name, textRoom), where)), f.Skipped})
			continue
		case listed[source]:
			list.Skipped = append(list.Skipped, Skipped{where, shorten(cmp.Or(legible(f.Name, textRoom), where)), "the device lists it twice"})
		case known[source] != nil:
			for _, p := range known[source] {
				list.Entries = append(list.Entries, Entry{Where: where, Point: p})
			}
		default:
			p := pointOfFound(f)
			p.Device, p.Address = device, taken.claim(f.Name, device+"."+cmp.Or(strings.TrimSpace(f.Name), f.Source))
			if p.Source == "" && p.Address != f.Name { // the driver goes by the point's address where there is no source
				p.Source = f.Name
			}
			list.Entries = append(list.Entries, Entry{Where: where, Point: p})
		}
		listed[source] = true
	}
	return list
}

// pointOfFound returns a point without an address, whose texts a site accepts.
func pointOfFound(f driver.Found) site.Point {
	p := site.Point{Kind: f.Kind, Source: f.Source, Target: f.Target, Text: cmp.Or(legible(f.Text, textRoom), legible(f.Name, textRoom))}
	if !f.Kind.HasStates() {
		p.Unit.Symbol = legible(f.Unit, unitRoom)
		return p
	}
	seen := map[string]bool{}
	for i, text := range f.States {
		text = legible(text, stateRoom)
		for n := i + 1; text == "" || seen[strings.ToLower(text)]; n++ {
			text = strings.TrimSpace(fmt.Sprintf("%s #%d", legible(f.States[i], stateRoom-8), n))
		}
		p.States.Texts, seen[strings.ToLower(text)] = append(p.States.Texts, text), true
	}
	return p
}

// legible returns a device's text on one line, and cut to a length.
func legible(text string, most int) string {
	words := strings.FieldsFunc(strings.ToValidUTF8(text, "\uFFFD"), func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) })
	runes := []rune(strings.Join(words, " "))
	return strings.TrimSpace(string(runes[:min(len(runes), most)]))
}

// addressBook has the addresses that are taken.
type addressBook map[string]bool

var unfitInAddress = strings.NewReplacer("/", "_", `\`, "_", "*", "_", "?", "_", " ", "_")

// claim takes the first of the names that gives a free address, or else the last with a number.
func (taken addressBook) claim(names ...string) (address string) {
	var runes []rune
	// Of a long name the end is kept, which is what tells it from its neighbours.
	ending := func(suffix string) string { return string(runes[max(len(runes)+len(suffix)-addressRoom, 0):]) + suffix }
	for _, name := range names {
		runes = []rune(unfitInAddress.Replace(legible(name, len(name))))
		if address = ending(""); strings.Trim(address, ".") != "" && !taken[address] {
			taken[address] = true
			return address
		}
	}
	for n := 2; ; n = max(n+1, min(n, 10)/10*len(taken)) { // after a few, jump past all that a list can have taken
		if address = ending(fmt.Sprint("-", n)); !taken[address] {
			taken[address] = true
			return address
		}
	}
}
