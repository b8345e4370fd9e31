package propose

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// clue is what a point's address, text, kind and unit say of it.
type clue struct {
	point   *site.Point
	notions notions
	// scope is what its address shares with those of related plants, such as H01 or Building3.
	scope string
	kind  *plantKind // nil if nothing hints at one
	// mark tells the plant from others of its kind: a number without leading zeros, a name, or "".
	mark, markAsWritten string
	// hint is the number of its part, which may be that of its plant.
	hint string
}

var (
	// plantCode begins an address of the form trade, plant, part, function: H01 in H01KES01TV.
	plantCode = regexp.MustCompile(`^(\w*?[A-Z]\d\d)[A-Z]{3}\d\d[A-Z]{2}$`)
	// markPattern follows a plant's word: 2, 1.04 or (160-1).
	markPattern = regexp.MustCompile(`^[ _.#(-]{0,2}(\d+(?:[.-]\d+)*)`)

	unitNotions = map[string]string{
		"°c": "temperature", "°f": "temperature", "degc": "temperature", "degf": "temperature", "c": "temperature", "%": "percent",
		"bar": "pressure", "mbar": "pressure", "pa": "pressure", "kpa": "pressure", "psi": "pressure", "inh₂o": "pressure", "inh2o": "pressure",
		"ppm": "co2", "h": "hours", "%rh": "humidity", "%rf": "humidity", "% r.f.": "humidity", "%r.f.": "humidity",
	}
)

func clueOf(doc *site.Document, p *site.Point) *clue {
	address, text := wordsOf(p.Address), wordsOf(p.Text)
	c := &clue{point: p, notions: notions{}, scope: doc.PlantOf(p)}
	c.notions.learn(address)
	c.notions.learn(text)
	c.classify()
	code := plantCode.FindStringSubmatch(p.Address)
	if code != nil {
		c.scope = cmp.Or(c.scope, code[1])
	}
	if at, found := c.findPlant(p.Address, address); found && code == nil {
		c.scope = cmp.Or(c.scope, p.Address[:at])
	}
	if c.mark == "" {
		c.findPlant(p.Text, text)
	}
	if c.kind == nil {
		if i := slices.IndexFunc(plantKinds, func(k *plantKind) bool { return k.impliedBy != "" && c.notions.meet(k.impliedBy) }); i >= 0 {
			c.kind = plantKinds[i]
		}
	}
	for _, w := range slices.Concat(address, text) {
		if w.number() {
			c.hint = strings.TrimLeft(w.folded, "0")
		}
	}
	return c
}

// findPlant takes the first word that names a plant, with what marks it, and returns where it stands.
func (c *clue) findPlant(source string, words []word) (int, bool) {
	for i, w := range words {
		found, span := meaning(words, i)
		at := slices.IndexFunc(plantKinds, func(k *plantKind) bool { return slices.Contains(found, k.notion) && cmp.Or(c.kind, k) == k })
		if at < 0 {
			continue
		}
		c.kind = plantKinds[at]
		next := i + span
		if match := markPattern.FindStringSubmatch(source[words[next-1].end:]); match != nil {
			c.mark, c.markAsWritten = strings.TrimLeft(match[1], "0"), match[1]
		} else if next < len(words) && !words[next].number() && source == c.point.Text {
			if known, _ := meaning(words, next); len(known) == 0 && !slices.Contains(fillers, words[next].folded) {
				c.mark, c.markAsWritten = words[next].folded, source[words[next].start:words[next].end]
			}
		}
		return w.start, true
	}
	return 0, false
}

// fillers may follow a plant's word without naming the plant.
var fillers = strings.Fields("betrieb status state run running air water ist istwert rueckmeldung aktuell actual")

// classify adds the notions that say what sort of value the point has. They are written in capitals.
func (c *clue) classify() {
	n, p := c.notions, c.point
	if p.Unit.Symbol != "" { // a unit overrules the words
		for _, quantity := range []string{"temperature", "pressure", "co2", "hours"} {
			delete(n, quantity)
		}
		n[unitNotions[strings.ToLower(p.Unit.Symbol)]] = true
	}
	number := p.Kind == point.Measurement || p.Kind == point.Setpoint
	wish := n["setpoint"] || p.Kind == point.Setpoint
	plain := number && !n["notplain"]
	n["ACTUAL"] = plain && !wish
	n["TEMP"] = plain && !wish && n["temperature"]
	n["WISH"] = plain && wish
	n["TEMPWISH"] = plain && wish && (n["temperature"] || p.Unit.Symbol == "" && n["setpoint"] && !n.meet("pressure|co2|humidity|curve|speed"))
	n["SHARE"] = plain && !n["humidity"] && (n["percent"] || p.Unit.Symbol == "" && n.meet("position|speed !temperature"))
	n["FAULT"] = p.Kind == point.Signal && (n["fault"] || len(p.Parameters().Alarm.States) > 0) && !n["frost"]
	n["STATE"] = p.Kind == point.Signal && !n["FAULT"] && !n.meet("manual|mode|frost|command")
	n["SWITCH"] = p.Kind == point.Switch && !n["fault"]
	n["ONOFF"] = n["SWITCH"] && len(p.StateTexts()) == 2 && !n.meet("manual|mode")
}
