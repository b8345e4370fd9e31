package fnd

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// The card files of a building node. The id of its object follows each name.
const (
	ProfileCard  = "$VB-PROFIL-"
	ProgramCard  = "$SCHALTPROG-"
	CalendarCard = "$SCHALT-KAL-"
	QueryCard    = "$ISTWERTE-"
)

// PointsCard returns the name of the card file with the buffered values and the parameter sets of a type of point.
func PointsCard(t Type) string { return fmt.Sprintf("$DP-TYP_%d-", t) }

// The planes of a PointsCard and of the ProgramCard.
const (
	ValuesPlane     = 0
	ParametersPlane = 1

	HeadPlane   = 0
	StepsPlane  = 1
	ScriptPlane = 2
)

// The most characters of an object's id, a program's id and a description.
const (
	ObjectSize    = 4
	ProgramIDSize = 10
	TextSize      = 60
)

// Coded is a number with its dimension.
type Coded struct {
	Code  uint8
	Value float64
}

// Never is a time that is not set.
var Never = Coded{HourOfDay, -1}

func (w *walker) coded(fields ...*Coded) {
	for _, field := range fields {
		w.octet(&field.Code)
		w.float(&field.Value)
	}
}

// Parameters are a point's parameter set. Its Type must be set before it is read.
type Parameters struct {
	Point
	Report, Log uint8

	// Of a signal or switch.
	MinCleared, MinRaised, MinPeriod Coded
	MaxFlickers, KeepProcessing      uint8

	// Of the other types. Cycle and Query are in minutes.
	Cycle, Deadband float64
	Sync            Coded
	Reduce          uint8
	Query           float64
	Scale           [3]float64
}

func (p *Parameters) walk(w *walker) {
	w.text(&p.Address, AddressSize)
	w.octet(&p.Report, &p.Log)
	if p.Type.HasStates() {
		w.coded(&p.MinCleared, &p.MinRaised, &p.MinPeriod)
		w.octet(&p.MaxFlickers, &p.KeepProcessing)
	} else {
		w.float(&p.Cycle, &p.Deadband)
		w.coded(&p.Sync)
		w.octet(&p.Reduce)
		w.float(&p.Query, &p.Scale[0], &p.Scale[1], &p.Scale[2])
	}
	p.walkTables(w)
}

// Head is the parameters of a program.
type Head struct {
	ID, Text string
	Base     uint8 // 1 to 5: hour to year; OneOff more if it is not cyclic
	Log      bool
}

// OneOff is added to the base of a program that is not cyclic.
const OneOff = 10

func (h *Head) walk(w *walker) {
	w.text(&h.ID, ProgramIDSize)
	w.text(&h.Text, TextSize)
	w.octet(&h.Base)
	w.flag(&h.Log)
}

// Step is one step of a time program. Its time is the index of its table.
type Step struct {
	Address string
	Field   uint8
	Value   [4]byte // a float, or the bits to write and their values
	Text    string
	Log     bool
}

func (s *Step) walk(w *walker) {
	w.text(&s.Address, AddressSize)
	w.octet(&s.Field, &s.Value[0], &s.Value[1], &s.Value[2], &s.Value[3])
	w.text(&s.Text, TextSize)
	w.flag(&s.Log)
}

// Appointment is an entry of the calendar. Its date and hour are the indices of its table and row.
type Appointment struct {
	Program string
	Start   bool
	Text    string
	Log     bool
}

func (a *Appointment) walk(w *walker) {
	w.text(&a.Program, ProgramIDSize)
	w.flag(&a.Start)
	w.text(&a.Text, TextSize)
	w.flag(&a.Log)
}

// StopQueries is the pattern that ends a centre's queries with the same lz_subid.
const StopQueries = "$ISTWERTE_STOP"

// Query asks for the values of the points that match a pattern. Its times are in minutes.
type Query struct {
	Pattern string
	Cycle   float64
	Sync    Coded
	Hold    float64 // how long a dialled line stays open
}

func (q *Query) walk(w *walker) {
	w.text(&q.Pattern, AddressSize)
	w.float(&q.Cycle)
	w.coded(&q.Sync)
	w.float(&q.Hold)
}

// ScriptCells returns the rows of an event program. A long line is broken after a space.
func ScriptCells(script string) ([]Cell, error) {
	const mostParts = 100
	var cells []Cell
	number := 0
	for line := range strings.Lines(script) {
		if number++; !IsLatin1(line) {
			return nil, fmt.Errorf("FND cannot carry line %d, which has a character outside Latin-1", number)
		}
		rest := toLatin1(strings.TrimRight(line, "\r\n"))
		for part := 0; part == 0 || len(rest) > 0; part++ {
			size := len(rest)
			if size > MaxString {
				size = strings.LastIndexByte(string(rest[:MaxString]), ' ') + 1
			}
			if size == 0 && len(rest) > 0 || part == mostParts {
				return nil, fmt.Errorf("FND cannot carry line %d, which does not break into parts of %d characters", number, MaxString)
			}
			cells, rest = append(cells, Row(1, float64(number)+float64(part)/mostParts, rest[:size])), rest[size:]
		}
	}
	return cells, nil
}

// ScriptOf undoes ScriptCells.
func ScriptOf(cells []Cell) string {
	var script []byte
	for i, cell := range cells {
		switch row := cell.Index[1]; {
		case i == 0:
		case row == math.Trunc(row):
			script = append(script, '\n')
		case len(script) > 0 && script[len(script)-1] != ' ':
			script = append(script, ' ') // the sender has dropped the space at which it broke the line
		}
		script = append(script, cell.Octets...)
	}
	if len(script) == 0 {
		return ""
	}
	return fromLatin1(script) + "\n"
}

// Profile is the connection profile.
type Profile struct {
	Cycle     Coded
	Megabytes float64 // buffered until they are sent; 0: none; negative: no limit
	Windows   [2]Window
	Sync      Coded
	Wait      float64 // minutes between two attempts

	Centres, Danger, Intrusion [8]Destination
}

// Window is a stretch of time that returns. It is ignored if an end is negative.
type Window struct {
	Code     uint8
	From, To float64
}

// Destination is somebody whom a node calls. A centre has no Protocol.
type Destination struct {
	Kind, Protocol uint8
	Address        string
}

func (p *Profile) walk(w *walker) {
	w.coded(&p.Cycle)
	w.float(&p.Megabytes)
	for i := range p.Windows {
		w.octet(&p.Windows[i].Code)
		w.float(&p.Windows[i].From, &p.Windows[i].To)
	}
	w.coded(&p.Sync)
	w.float(&p.Wait)
	for _, list := range []*[8]Destination{&p.Centres, &p.Danger, &p.Intrusion} {
		for i := range list {
			if w.octet(&list[i].Kind); list != &p.Centres {
				w.octet(&list[i].Protocol)
			}
			w.text(&list[i].Address, TextSize)
		}
	}
}

var profileParts = []int{219, 244, 247, 248, 248, 248, 62}

// ProfileCells returns the seven rows of a profile with an activation time.
func (c Codec) ProfileCells(activation float64, p Profile) (cells []Cell) {
	data := c.Encode(&p)
	for i, size := range profileParts {
		cells, data = append(cells, Row(activation, float64(i+1), data[:size])), data[size:]
	}
	return cells
}

// ProfileOf undoes ProfileCells. Its error is a *Fault.
func (c Codec) ProfileOf(cells []Cell) (p Profile, err error) {
	if !slices.EqualFunc(cells, profileParts, func(cell Cell, size int) bool { return len(cell.Octets) == size }) {
		return p, Faultf(AtData, "a connection profile has seven parts of %v octets", profileParts)
	}
	var data []byte
	for _, cell := range cells {
		data = append(data, cell.Octets...)
	}
	err = c.Decode(data, &p)
	return p, err
}
