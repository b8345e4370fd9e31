package fnd

import (
	"math"
	"slices"
)

// The bits of info_event. What a bit means depends on the type of point.
const (
	SensorFault = 0x01 // f1
	PlantFault  = 0x02 // f2, of a signal or switch
	Warning     = 0x02 // wg, of a measurement
	Overrange   = 0x02 // or, of a counter
	Changed     = 0x04 // ch, of a signal or switch
	Alarm       = 0x04 // al, of a measurement
	Reset       = 0x04 // cc, of a counter
	Triggered   = 0x08 // te
	Abnormal    = 0x20 // un, of a counter
	Severe      = 0x40 // sv, of a counter
	High        = 0x40 // lv, of a measurement

	Ready = 0x01 // req, of a card file: this is the block that was asked for
	Blk   = 0x02 // of a card file: the device sends a block of its own accord
)

// MaskLevel is msk within the mask octet.
const MaskLevel = 0x03

// Transient returns the bits of a type that stand only until their message is acknowledged.
func (t Type) Transient() uint8 {
	switch {
	case t.HasStates():
		return Changed | Triggered
	case t == Counter:
		return Overrange | Reset | Triggered
	default:
		return Triggered
	}
}

// Point is all the tables of a point. A state is its index.
type Point struct {
	Address    string
	Type       Type
	Mask, Info uint8

	Code                      uint8 // atb_id or dimension
	Actual, Nominal, LastSave float64

	UpdateControl uint8
	Limits        [4]float64 // alarm_low, warning_low, warning_high, alarm_high; a counter has the last two
}

// NewPoint returns a point whose values are all invalid.
func NewPoint(address string, t Type) Point {
	none := math.NaN()
	return Point{Address: address, Type: t, Actual: none, Nominal: none, Limits: [4]float64{none, none, none, none}}
}

// FirstLimit returns the place in Point.Limits of the type's P_#1 of DP_#2.
func (t Type) FirstLimit() int {
	if t == Counter {
		return 2
	}
	return 0
}

// HasLimits reports whether the type has a DP_#2.
func (t Type) HasLimits() bool { return t == Measurement || t == Counter }

// tableOf is one table of a point, or Both.
type tableOf struct {
	*Point
	table Table
}

func (p tableOf) walk(w *walker) {
	if p.table&Values != 0 {
		w.octet(&p.Code)
		switch p.Type {
		case Signal:
			w.state(&p.Actual)
		case Switch:
			w.state(&p.Actual)
			w.state(&p.Nominal)
		case Setpoint:
			w.float(&p.Actual, &p.Nominal)
		case Counter:
			w.float(&p.Actual, &p.LastSave)
		default:
			w.float(&p.Actual)
		}
	}
	if p.table&Limits != 0 && p.Type.HasLimits() {
		if w.octet(&p.UpdateControl); p.Type == Measurement {
			w.flag(new(true)) // "fixed": sliding limits were never specified
		}
		for i := p.Type.FirstLimit(); i < len(p.Limits); i++ {
			w.float(&p.Limits[i])
		}
	}
}

// walk makes a Point the record of a block. Its Type must be set.
func (p *Point) walk(w *walker) {
	w.text(&p.Address, AddressSize)
	p.walkTables(w)
}

func (p *Point) walkTables(w *walker) {
	w.octet(&p.Mask, &p.Info)
	tableOf{p, Both}.walk(w)
}

// Fill gives a telegram a point's status, and the table that its operation names.
func (c Codec) Fill(t Telegram, p Point) Telegram {
	t.Address, t.Type, t.Mask, t.Info, t.Data = p.Address, p.Type, p.Mask, p.Info, c.Encode(tableOf{&p, t.Table})
	return t
}

// Point undoes Fill. Its error is a *Fault.
func (c Codec) Point(t Telegram) (Point, error) {
	p := NewPoint(t.Address, t.Type)
	if p.Mask, p.Info = t.Mask, t.Info; c.Decode(t.Data, tableOf{&p, t.Table}) != nil {
		return p, Faultf(AtLength, "%d octets are not table %d of a %s", len(t.Data), t.Table, t.Type)
	}
	return p, nil
}

// operations has the tables that can be read and modified at each type.
var operations = map[Type]map[Function][]Table{
	Signal:      {Read: {Status, Values}, Modify: {Status}},
	Switch:      {Read: {Status, Values}, Modify: {Status, Values}},
	Measurement: {Read: {Status, Values, Limits, Both}, Modify: {Status, Limits}},
	Setpoint:    {Read: {Status, Values}, Modify: {Status, Values}},
	Counter:     {Read: {Status, Values, Limits, Both}, Modify: {Status, Values, Limits}},
	CardFile:    {Read: {Status, Values, Both, Layout}, Modify: {Status, Both}},
}

// CheckCommand returns a *Fault unless the specification has the command's operation for a point of a type.
func CheckCommand(t Telegram, actual Type) error {
	switch {
	case t.Type != actual:
		return Faultf(AtType, "%s is a %s, not a %s", t.Address, actual, t.Type)
	case !slices.Contains(operations[t.Type][t.Function], t.Table):
		return Faultf(AtOperation, "a %s has no function %d on table %d", t.Type, t.Function, t.Table)
	case len(t.Data) > 0 && (t.Function == Read || t.Table == Status) && (t.Type != CardFile || t.Table != Both):
		return Faultf(AtLength, "this command has no data")
	}
	return nil
}
