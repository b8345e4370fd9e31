package bdk3

import (
	"encoding/binary"
	"fmt"
)

// Kind is a telegram's type of information (Infoart).
type Kind uint8

// The kinds.
const (
	FieldImage    Kind = 0x0D
	Counters      Kind = 0x23
	SEM           Kind = 0x29 // a single message of the system's own supervision
	EVM           Kind = 0x2B // a double message with protection criteria
	DEM           Kind = 0x2D // a single message that only ever comes
	EIM           Kind = 0x2E // a single message
	DOM           Kind = 0x2F // a double message
	Measure8      Kind = 0x30
	Measure16     Kind = 0x34
	SingleCommand Kind = 0x37
	Organisation  Kind = 0x39 // the call for an interrogation, and the bracket around its answer
	Influence     Kind = 0x3B // selects a measurement of interference
	Select        Kind = 0x3D // selects an operating measurement
	Impulse       Kind = 0x3F
)

// IsMessage reports whether the kind is a state with a time.
func (k Kind) IsMessage() bool { return k == SEM || k == EVM || k == DEM || k == EIM || k == DOM }

// IsCommand reports whether the kind switches something.
func (k Kind) IsCommand() bool {
	return k == SingleCommand || k == Influence || k == Select || k == Impulse
}

// IsDouble reports whether the kind's vector counts pairs of bits.
func (k Kind) IsDouble() bool { return k == DOM || k == EVM || k == Impulse }

// Address is a station's A-field.
type Address uint8

// AddressOf returns the address of a substation (UST, 0 to 31) on a telecontrol link (SEB, 0 to 6).
func AddressOf(link, station int) Address { return Address(station<<3 | link) }

// Link returns the address of the link alone.
func (a Address) Link() Address { return a & 7 }

func (a Address) String() string { return fmt.Sprintf("%d.%d", uint8(a&7), uint8(a>>3)) }

// Key names one piece of information.
type Key struct {
	Address       Address
	Kind          Kind
	Group, Vector uint8
}

// Origin is what a sender says of itself in each telegram.
type Origin struct{ ID, Region uint8 }

// headSize is the bytes of a telegram up to its group.
const headSize = 5

// Telegram is a frame's data: address, kind, origin, group and information.
type Telegram []byte

func (o Origin) telegram(k Key, info ...byte) Telegram {
	return append(Telegram{byte(k.Address), byte(k.Kind), o.ID, o.Region, k.Group}, info...)
}

// Content is what a telegram says: a Message, Command, Measurements, Count, Field, Call or Bracket.
type Content interface{ Encode(Origin) Telegram }

// The states of a double message. A single one has 0 and 1.
const (
	Between = 0
	On      = 1
	Off     = 2
	Faulty  = 3
)

// Message is an EIM, DEM, SEM, DOM or EVM.
type Message struct {
	Key
	State    uint8
	Event    Event
	Criteria uint8
	RunTime  uint8 // of the switch, in steps of 2 ms; 255 is none
	Stamp    Stamp
}

func infoByte(k Key, state uint8) byte {
	if k.Kind.IsDouble() {
		return state<<5 | k.Vector
	}
	return state<<7 | k.Vector
}

func splitInfo(kind Kind, info byte) (state, vector uint8) {
	if kind.IsDouble() {
		return info >> 5, info & 0x1F
	}
	return info >> 7, info & 0x7F
}

// Encode implements Content.
func (m Message) Encode(o Origin) Telegram {
	return append(o.telegram(m.Key, infoByte(m.Key, m.State), byte(m.Event), m.Criteria, m.RunTime), m.Stamp[:]...)
}

// Command is one of the four commands. The Vector of a selection is that of its measurement, from 0 to 3.
type Command struct {
	Key
	On bool
}

// firstSelection is the vector that selects a field's first measurement.
const firstSelection = 80

// Encode implements Content.
func (c Command) Encode(o Origin) Telegram {
	var state uint8
	if c.On {
		state = On
	} else if c.Kind == Impulse {
		state = Off
	}
	if c.Kind == Select || c.Kind == Influence {
		c.Vector = firstSelection + 4*c.Vector + state
	}
	if c.Kind == Influence {
		c.Vector |= 2
	}
	return o.telegram(c.Key, infoByte(c.Key, state))
}

// Field is the states of one group in an interrogation. Bit n belongs to vector n; a double message has its on bit at
// twice its vector, and its off bit after that.
type Field struct {
	Address Address
	Group   uint8
	Bits    uint64
}

// Encode implements Content.
func (f Field) Encode(o Origin) Telegram {
	return binary.LittleEndian.AppendUint64(o.telegram(Key{Address: f.Address, Kind: FieldImage, Group: f.Group}), f.Bits)
}

// Call asks for a general interrogation.
type Call struct{ Address Address }

const callForAll = 11

// Encode implements Content.
func (c Call) Encode(o Origin) Telegram {
	return o.telegram(Key{Address: c.Address, Kind: Organisation}, callForAll)
}

// Stage is the part of a Bracket that tells how far an interrogation is.
type Stage uint8

// The stages.
const (
	Start     Stage = 0x80
	EndFaulty Stage = 0x40 // some state in it is not known
	EndGood   Stage = 0x20
)

// The other bits of a bracket.
const (
	interrogation = 0x40
	ofLink        = 0x10
	ofStation     = 0x08
	ofAll         = 0x10
)

// Bracket opens or closes the answer to a Call.
type Bracket struct {
	Address Address
	Stage   Stage
	OfLink  bool // or else of the station
}

// Encode implements Content.
func (b Bracket) Encode(o Origin) Telegram {
	scope := byte(ofStation)
	if b.OfLink {
		scope = ofLink
	}
	return o.telegram(Key{Address: b.Address, Kind: Organisation}, interrogation|scope, byte(b.Stage)|ofAll)
}

// Parse undoes Encode.
func (t Telegram) Parse() (Content, error) {
	if len(t) <= headSize {
		return nil, fmt.Errorf("a telegram of %d bytes is too short", len(t))
	}
	k, info := Key{Address: Address(t[0]), Kind: Kind(t[1]), Group: t[4]}, t[headSize:]
	var content Content
	ok := false
	switch {
	case k.Kind.IsMessage() && len(info) == 4+len(Stamp{}):
		m := Message{Key: k, Event: Event(info[1]), Criteria: info[2], RunTime: info[3], Stamp: Stamp(info[4:])}
		m.State, m.Vector = splitInfo(k.Kind, info[0])
		content, ok = m, m.State <= Faulty
	case k.Kind.IsCommand() && len(info) == 1:
		content, ok = parseCommand(k, info[0])
	case k.Kind == Measure8 || k.Kind == Measure16:
		content, ok = parseMeasurements(k, t[headSize-1:])
	case k.Kind == Counters:
		content, ok = parseCount(k.Group, info)
	case k.Kind == FieldImage && len(info) == 8:
		content, ok = Field{k.Address, k.Group, binary.LittleEndian.Uint64(info)}, true
	case k.Kind == Organisation && len(info) == 1:
		content, ok = Call{k.Address}, k.Group == 0 && info[0] == callForAll
	case k.Kind == Organisation && len(info) == 2:
		b := Bracket{k.Address, Stage(info[1]) & (Start | EndFaulty | EndGood), info[0]&ofStation == 0}
		content, ok = b, info[0]&interrogation != 0 && (b.Stage == Start || b.Stage == EndFaulty || b.Stage == EndGood)
	}
	if !ok {
		return nil, fmt.Errorf("type %02Xh with the information % X is not supported", byte(k.Kind), []byte(info[:min(len(info), 16)]))
	}
	return content, nil
}

func parseCommand(k Key, info byte) (c Command, ok bool) {
	var state uint8
	state, k.Vector = splitInfo(k.Kind, info)
	if k.Kind == Select || k.Kind == Influence {
		k.Vector = (k.Vector - firstSelection) / 4 // its two lowest bits only repeat the kind and the state
		return Command{k, state == On}, k.Vector < 4
	}
	return Command{k, state == On}, k.Kind == SingleCommand || state == On || state == Off
}
