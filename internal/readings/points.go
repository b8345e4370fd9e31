package readings

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// directory finds points by name. It speaks of a point by its index in points.
type directory struct {
	points    []Point
	chosen    map[string]int // by the sender; none for a name to leave out
	exact     map[string]int
	addresses map[string][]int // folded
	texts     map[string][]int // folded
}

func newDirectory(points []Point) *directory {
	d := &directory{points: points, exact: map[string]int{}, addresses: map[string][]int{}, texts: map[string][]int{}}
	for i, p := range points {
		address, text := tabular.Fold(p.Address), tabular.Fold(p.Text)
		d.exact[p.Address] = i
		d.addresses[address] = append(d.addresses[address], i)
		if text != "" {
			d.texts[text] = append(d.texts[text], i)
		}
	}
	return d
}

// choose has names stand for the points with the given addresses, whatever else they would match.
func (d *directory) choose(matches map[string]string) error {
	d.chosen = make(map[string]int, len(matches))
	for name, address := range matches {
		index, ok := d.exact[address]
		if address == "" {
			index = none
		} else if !ok {
			return fmt.Errorf("%.80q is matched to %.80q, which is no address of the site", name, address)
		}
		d.chosen[name] = index
	}
	return nil
}

var errNoPoint = errors.New("the site has no point with this address or text")

// find returns the point with an address or else a text. It fails with errNoPoint if there is none.
func (d *directory) find(name string) (int, error) {
	if i, ok := d.chosen[name]; ok && i == none {
		return 0, errNoPoint
	} else if ok {
		return i, nil
	}
	if i, ok := d.exact[name]; ok {
		return i, nil
	}
	folded := tabular.Fold(name)
	matches := d.addresses[folded]
	if len(matches) == 0 {
		matches = d.texts[folded]
	}
	switch len(matches) {
	case 0:
		return 0, errNoPoint
	case 1:
		return matches[0], nil
	}
	addresses := make([]string, len(matches))
	for i, match := range matches {
		addresses[i] = d.points[match].Address
	}
	return 0, fmt.Errorf("%.80q fits several points (%s); use the address", name, listed(addresses, 5))
}

// knows reports whether a name fits any point.
func (d *directory) knows(name string) bool {
	_, err := d.find(name)
	return !errors.Is(err, errNoPoint)
}

// state returns the index of one of the point's state texts, or 1 for true and 0 for false.
func (p *Point) state(text string) (float64, bool) {
	if !p.Kind.HasStates() {
		return 0, false
	}
	if i := slices.Index(p.States, text); i >= 0 {
		return float64(i), true
	}
	folded := tabular.Fold(text)
	if i := slices.IndexFunc(p.States, func(s string) bool { return tabular.Fold(s) == folded }); i >= 0 {
		return float64(i), true
	}
	switch folded {
	case "true", "wahr":
		return 1, true
	case "false", "falsch":
		return 0, true
	}
	return 0, false
}

// checkNumber refuses a number that is not an index of the point's states, if it has states.
func (p *Point) checkNumber(v float64) error {
	if p.Kind.HasStates() && (v != math.Trunc(v) || v < 0 || v >= float64(p.stateCount())) {
		return p.noState(fmt.Sprint(v))
	}
	return nil
}

func (p *Point) stateCount() int {
	if len(p.States) == 0 {
		return 2
	}
	return len(p.States)
}

func (p *Point) noState(text string) error {
	choices := append(slices.Clone(p.States), fmt.Sprintf("or an index from 0 to %d", p.stateCount()-1))
	return fmt.Errorf("%.40q is no state of %s; use %s", text, p.Address, strings.Join(choices, ", "))
}

// parseFlag reads one of the flags that an upload may set. The others are the engine's to decide.
func parseFlag(name string) (point.Status, error) {
	flag, ok := point.ParseFlag(name)
	if !ok || !flag.Has(point.SensorFault|point.PlantFault|point.Local|point.Locked) {
		return 0, fmt.Errorf("%.40q is no flag that a reading can carry; use f1, f2, rl or tl", name)
	}
	return flag, nil
}

// setDiscontinuity puts cc and last_save, which is NaN if there is none, into a sample.
func (p *Point) setDiscontinuity(s *point.Sample, cc bool, lastSave float64) error {
	switch {
	case !cc && (math.IsNaN(lastSave) || lastSave == 0):
		return nil
	case p.Kind != point.Counter:
		return fmt.Errorf("cc and last_save are for counters, and %s is a %s", p.Address, p.Kind)
	case !cc:
		return errors.New("last_save needs cc; set it if the counter was set, or leave last_save out")
	case math.IsNaN(lastSave):
		return errors.New("cc needs last_save, the reading just before the counter was set")
	case !s.HasValue():
		return errors.New("cc needs a value, the reading just after the counter was set")
	}
	s.Status |= point.Discontinuity
	s.LastSave = lastSave
	return nil
}

// parseBool reads the ways in which people say that cc is set or not. An empty text says no.
func parseBool(text string) (value, ok bool) {
	switch strings.ToLower(text) {
	case "1", "true", "wahr", "yes", "ja", "x", "cc":
		return true, true
	case "", "0", "false", "falsch", "no", "nein":
		return false, true
	default:
		return false, false
	}
}
