package bdk3

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// PlaceForms shows how a place is written.
const PlaceForms = "write it like eim:12.1, dom:12.3, evm:12.3:criteria, mv8:5.1, mv16:40, active:1.1, impulse:12.3 or eim:12.1@2.5"

var kindNames = map[Kind]string{
	EIM: "eim", DEM: "dem", SEM: "sem", DOM: "dom", EVM: "evm", Measure8: "mv8", Measure16: "mv16", Counters: "active",
	SingleCommand: "single", Impulse: "impulse", Select: "select", Influence: "influence",
}

// Part is something in a message other than its state.
type Part string

// The parts of a message.
const (
	EventPart    Part = "event"
	CriteriaPart Part = "criteria"
	RunTimePart  Part = "runtime"
)

// NotInField is the FieldBit of a message that is left out of interrogations.
const NotInField = -1

// Place is where a value travels.
type Place struct {
	Key
	Part           Part
	FieldBit       int     // a message's lowest bit in its group's Field
	Type           uint8   // of a 16-bit measurement
	Factor, Offset float64 // a station sends Factor × value + Offset
}

// FieldMask returns the bits that the place takes in a Field.
func (p Place) FieldMask() uint64 {
	switch {
	case p.FieldBit == NotInField:
		return 0
	case p.Kind.IsDouble():
		return 3 << p.FieldBit
	default:
		return 1 << p.FieldBit
	}
}

// Notation reads places.
type Notation struct {
	Address Address // of those that name none
	Vectors bool    // indices count from 0, in pairs for a double point; or else they are bit numbers, from 1
}

func whole(text, what string, low, high int) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < low || n > high {
		return 0, fmt.Errorf("the %s %q is not from %d to %d", what, text, low, high)
	}
	return n, nil
}

// vector reads an index of a kind that has so many vectors.
func (n Notation) vector(text string, kind Kind, count int) (int, error) {
	if n.Vectors {
		return whole(text, "vector", 0, count-1)
	}
	if !kind.IsDouble() {
		bit, err := whole(text, "bit number", 1, count)
		return bit - 1, err
	}
	bit, err := whole(text, "bit number", 1, 2*count-1)
	if err == nil && bit%2 == 0 {
		err = errors.New("a double point starts at an odd bit number")
	}
	return bit / 2, err
}

// Parse reads a place.
func (n Notation) Parse(text string) (Place, error) {
	text, station, addressed := strings.Cut(strings.ToLower(strings.TrimSpace(text)), "@")
	p, words := Place{Key: Key{Address: n.Address}, FieldBit: NotInField, Factor: 1}, strings.Split(text, ":")
	for kind, name := range kindNames {
		if name == words[0] || kind == Counters && words[0] == "reactive" {
			p.Kind = kind
		}
	}
	if p.Kind == 0 || len(words) < 2 {
		return Place{}, fmt.Errorf("%q is no place in BDK III", text)
	}
	err := n.locate(&p, words[0], words[1])
	if addressed && err == nil {
		err = p.address(station)
	}
	for i := 2; i < len(words) && err == nil; i++ {
		err = n.set(&p, words[i])
	}
	return p, err
}

func (p *Place) address(text string) error {
	if p.Kind == Counters {
		return errors.New("counters have no station address")
	}
	seb, ust, _ := strings.Cut(text, ".")
	link, wrongLink := whole(seb, "SEB number", 0, 6)
	station, wrongStation := whole(ust, "UST number", 0, 31)
	p.Address = AddressOf(link, station)
	return errors.Join(wrongLink, wrongStation)
}

func (n Notation) locate(p *Place, name, text string) error {
	groupText, index, indexed := strings.Cut(text, ".")
	group, err := whole(groupText, "group", 0, map[bool]int{false: 255, true: 63}[p.Kind == Measure8])
	vector := 0
	switch {
	case err != nil:
	case p.Kind == Measure16 && indexed:
		err = errors.New("a 16-bit measurement has only its number")
	case p.Kind == Measure16:
	case p.Kind == Counters:
		if p.Address, vector = 0, SumVector; index != "sum" {
			vector, err = whole(index, "meter", 1, 4)
			vector = 2 * (vector - 1)
		}
		if name == "reactive" {
			vector++
		}
	case p.Kind == Measure8 || p.Kind == Select || p.Kind == Influence:
		vector, err = n.vector(index, p.Kind, 4)
	default:
		vector, err = n.vector(index, p.Kind, 64/p.Kind.bits())
		if p.Kind.IsMessage() && p.Kind != DEM {
			p.FieldBit = vector * p.Kind.bits()
		}
	}
	p.Group, p.Vector = uint8(group), uint8(vector)
	return err
}

func (k Kind) bits() int {
	if k.IsDouble() {
		return 2
	}
	return 1
}

func (n Notation) set(p *Place, word string) error {
	key, value, _ := strings.Cut(word, "=")
	switch part := Part(word); {
	case p.Kind.IsMessage() && (part == EventPart || p.Kind.IsDouble() && (part == CriteriaPart || part == RunTimePart)):
		p.Part, p.FieldBit = part, NotInField
	case p.Kind.IsMessage() && word == "ga=none":
		p.FieldBit = NotInField
	case p.Kind.IsMessage() && key == "ga" && p.Part == "":
		vector, err := n.vector(value, p.Kind, 64/p.Kind.bits())
		p.FieldBit = vector * p.Kind.bits()
		return err
	case p.Kind == Measure16 && key == "type":
		code, err := whole(value, "type", 0, 15)
		p.Type = uint8(code)
		return err
	case !p.Kind.IsMessage() && !p.Kind.IsCommand() && (key == "factor" || key == "offset"):
		x, err := strconv.ParseFloat(value, 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) || key == "factor" && x == 0 {
			return fmt.Errorf("%q is no %s", value, key)
		}
		*map[string]*float64{"factor": &p.Factor, "offset": &p.Offset}[key] = x
	default:
		return fmt.Errorf("%s has no setting %q", kindNames[p.Kind], word)
	}
	return nil
}
