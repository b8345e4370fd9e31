package iec104

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/otfabric/go-iec104/asdu"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/iec104"
)

// counterModulus is where a counter starts from 0 again.
const counterModulus = 1 << 31

// layout says which object each offered point is.
type layout struct {
	places    []place
	monitored map[asdu.IOA]int
	commanded map[asdu.IOA]int
}

type place struct {
	driver.Offered
	format           iec104.Format
	address, command asdu.IOA
	factor           float64 // the point's value for an object's value of 1
	inverted         bool
}

func lay(points []driver.Offered, mistakes *driver.Mistakes) layout {
	l := layout{monitored: map[asdu.IOA]int{}, commanded: map[asdu.IOA]int{}}
	claim := func(taken map[asdu.IOA]int, address asdu.IOA, i int) {
		if other, twice := taken[address]; twice {
			mistakes.Add(i, "points", fmt.Sprintf("%s has the address %d too", points[other].Address, address), "give each point its own")
		}
		taken[address] = i
	}
	for i, offered := range points {
		p, wrong := parsePlace(offered)
		if l.places = append(l.places, p); wrong != nil {
			mistakes.Add(i, "points", wrong.Message, wrong.Fix)
			continue
		}
		_, twice := l.monitored[p.address]
		if claim(l.monitored, p.address, i); p.Kind.TakesCommands() && (!twice || p.command != p.address) {
			claim(l.commanded, p.command, i)
		}
	}
	return l
}

func parsePlace(offered driver.Offered) (p place, wrong *iec104.NotationError) {
	p.Offered, p.factor = offered, 1
	text := strings.TrimSpace(offered.Place)
	if text != "" && text[0] >= '0' && text[0] <= '9' {
		text = string(usualFormat(offered)) + ":" + text
	}
	var words []string
	if p.format, p.address, words, wrong = iec104.ParseName(text); wrong != nil {
		return p, wrong
	}
	if p.twoState() && !p.Kind.HasStates() || p.format == iec104.Single && len(p.States) > 2 || p.format == iec104.Double && len(p.States) > 4 {
		return p, &iec104.NotationError{Message: fmt.Sprintf("a %s cannot hold this point's values", p.format), Fix: "use scaled or float"}
	}
	p.command = p.address
	for _, word := range words {
		if wrong = p.readWord(word); wrong != nil {
			break
		}
	}
	return p, wrong
}

func usualFormat(p driver.Offered) iec104.Format {
	switch {
	case p.Kind == point.Counter:
		return iec104.Counter
	case !p.Kind.HasStates():
		return iec104.Float
	case len(p.States) > 2:
		return iec104.Scaled
	default:
		return iec104.Single
	}
}

func (p *place) twoState() bool { return p.format == iec104.Single || p.format == iec104.Double }

func (p *place) readWord(word string) (wrong *iec104.NotationError) {
	switch name, text, _ := strings.Cut(word, "="); {
	case word == "inverted" && p.twoState():
		p.inverted = true
	case name == "command" && p.Kind.TakesCommands():
		p.command, wrong = iec104.ParseAddress(text)
	case name == "factor" && !p.twoState():
		var err error
		if p.factor, err = strconv.ParseFloat(text, 64); err != nil || !(p.factor > 0) || math.IsInf(p.factor, 0) {
			wrong = &iec104.NotationError{Message: fmt.Sprintf("%q is no factor", text), Fix: "write a number above 0, such as 0.1"}
		}
	default:
		wrong = &iec104.NotationError{
			Message: fmt.Sprintf("%q means nothing for this point", word),
			Fix:     "use inverted for a single or double, factor=0.1 for a number, or command=ADDRESS for a switch or setpoint",
		}
	}
	return wrong
}

// info returns the object for a sample, without a time tag.
func (p *place) info(s point.Sample) iec104.Info {
	info := iec104.Info{Format: p.format, Address: p.address, Adjusted: p.format == iec104.Counter && s.Status.Has(point.Discontinuity)}
	if s.Status.Has(point.Stale) {
		info.Quality |= asdu.QualityNotTopical
	}
	if !s.HasValue() || s.Status.Has(point.SensorFault) {
		info.Quality |= asdu.QualityInvalid
	}
	if !s.HasValue() {
		return info
	}
	value := s.Value / p.factor
	if p.inverted && value <= 1 {
		value = 1 - value
	}
	within := func(value, low, high float64) float64 {
		if value < low || value > high {
			info.Quality |= asdu.QualityOverflow
		}
		return min(max(value, low), high)
	}
	switch p.format {
	case iec104.Double:
		info.Value = float64([]asdu.DoubleState{asdu.DoubleOff, asdu.DoubleOn, asdu.DoubleIntermediate, asdu.DoubleIndeterminate}[int(within(value, 0, 3))])
	case iec104.Step:
		info.Value = within(math.Round(value), -64, 63)
	case iec104.Bits:
		info.Value = within(math.Round(value), 0, math.MaxUint32)
	case iec104.Normalized:
		info.Value = asdu.NormalizedFromFloat(within(value, -1, 1)).Float64()
	case iec104.Scaled:
		info.Value = within(math.Round(value), math.MinInt16, math.MaxInt16)
	case iec104.Counter:
		info.Value = math.Mod(math.Round(value), counterModulus)
	default:
		info.Value = within(value, -math.MaxFloat32, math.MaxFloat32)
	}
	return info
}

// wanted returns the point's value that a command asks for, or false if it makes no sense for the point.
func (p *place) wanted(c iec104.Command, now driver.Value) (float64, bool) {
	scale := point.NewScale([]float64{0, p.factor})
	switch c.Format {
	case iec104.Single, iec104.Double:
		if p.inverted {
			c.Value = 1 - c.Value
		}
		return c.Value, p.twoState() && (c.Value == 0 || c.Value == 1)
	case iec104.Step:
		next := point.NewScale([]float64{now.Value, p.factor}).Apply(2*c.Value - 1)
		return next, !p.twoState() && p.format != iec104.Normalized && now.Good() && (c.Value == 0 || c.Value == 1)
	default:
		return scale.Apply(c.Value), c.Format == p.format && !math.IsNaN(c.Value) && !math.IsInf(c.Value, 0)
	}
}
