package pointlist

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"strings"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/knx"
	"github.com/lzh-scada/lzh/internal/site"
)

// groupAddress is what any export of ETS says of one, in the file's own words.
type groupAddress struct {
	where, address, name string
	coding               string // one or more value types
	secure               bool
}

// maxGroups is how many group addresses there are.
const maxGroups = math.MaxUint16

var errTooManyGroups = errors.New("the file has more group addresses than the 65,535 of KNX")

// etsList makes a point of each group address that lzh can read.
func etsList(in *Input, groups []groupAddress) (*List, error) {
	if len(groups) > maxGroups {
		return nil, errTooManyGroups
	}
	list := &List{madeUp: true}
	list.checkDevice(in, "knx")
	var sources []knx.Source
	for _, g := range groups {
		group, err := knx.ParseGroup(g.address)
		if err != nil {
			list.Refuse(g.where, err.Error(), "export it from ETS again; a spreadsheet turns addresses into dates")
			continue
		}
		where, name := cmp.Or(g.where, group.String()), strings.Join(strings.Fields(g.name), " ")
		coding, err := g.valueType()
		if err != nil {
			list.Skipped = append(list.Skipped, Skipped{where, shorten(strings.TrimSpace(group.String() + " " + name)), err.Error()})
			continue
		}
		source := knx.Source{Group: group, Type: coding}
		p := site.Point{
			Address: in.address(strings.ReplaceAll(group.String(), "/", "-")), Kind: point.Measurement, Text: fitText(name),
			Unit: site.Unit{Symbol: coding.Unit()}, States: site.States{Texts: coding.States()}, Source: source.String(),
		}
		if p.States.Texts != nil {
			p.Kind = point.Signal
		} else if coding.Counts() {
			p.Kind = point.Counter
		}
		list.Entries, sources = append(list.Entries, Entry{where, p, []string{"source"}}), append(sources, source)
	}
	if list.choose(in, "commands", "none", "none", "by_name") == "by_name" {
		list.findCommands(sources)
	}
	list.unusedCompanions(in)
	return list, nil
}

// valueType returns the address's type, or why it can be no point.
func (g groupAddress) valueType() (knx.Type, error) {
	types := strings.Fields(strings.ReplaceAll(g.coding, ",", " "))
	switch {
	case g.secure:
		return knx.Type{}, errors.New("the address is encrypted with KNX Data Secure")
	case len(types) == 0:
		return knx.Type{}, errors.New("the address has no value type; give it one in ETS")
	default:
		return knx.ParseType(types[0])
	}
}

// fitText cuts a vendor's text to what a point may have.
func fitText(text string) string {
	const most = 200
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return text
}

// The words in the names of addresses, in lower case.
var (
	statusWords   = regexp.MustCompile(`status|\bstate\b|feedback|(?:rück|rueck)?meldung|\brm\b|\bist(?:wert)?\b`)
	commandWords  = regexp.MustCompile(`schalten|switch|befehl|command|ein/aus|on/off|auf/ab|up/down|absolute?|dimmwert|setting`)
	setpointWords = regexp.MustCompile(`soll|set ?point`)
)

// findCommands makes switches and setpoints of the entries that are named like commands. One whose name differs from
// a single status's only by those words reads that status.
func (l *List) findCommands(sources []knx.Source) {
	type function struct {
		name   string
		coding knx.Type
	}
	functionOf := func(i int) function {
		name := strings.ToLower(l.Entries[i].Point.Text)
		return function{plain(commandWords.ReplaceAllString(statusWords.ReplaceAllString(name, ""), "")), sources[i].Type}
	}
	var commands []int
	statuses, rivals := map[function][]int{}, map[function]int{}
	for i := range l.Entries {
		switch p, name := &l.Entries[i].Point, strings.ToLower(l.Entries[i].Point.Text); {
		case statusWords.MatchString(name):
			statuses[functionOf(i)] = append(statuses[functionOf(i)], i)
		case p.Kind != point.Counter && (commandWords.MatchString(name) || setpointWords.MatchString(name)):
			commands = append(commands, i)
			rivals[functionOf(i)]++
		}
	}
	for _, i := range commands {
		e, f := &l.Entries[i], functionOf(i)
		if e.Keys, e.Point.Kind = []string{"kind", "source", "target"}, point.Setpoint; e.Point.States.Texts != nil {
			e.Point.Kind = point.Switch
		}
		if len(statuses[f]) == 1 && rivals[f] == 1 && f.name != "" {
			e.Point.Source, e.Point.Target = sources[statuses[f][0]].String(), e.Point.Source
		}
	}
}
