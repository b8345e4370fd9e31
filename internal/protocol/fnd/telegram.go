// Package fnd is FND 1.0 (DIN V 32735) with Munich's extensions: telegrams, the tables of points, card files, and
// the link between a centre and a device. It serves both roles.
package fnd

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"time"
)

// The sizes of a telegram.
const (
	HeaderSize  = 38
	MaxSize     = 128
	MaxData     = MaxSize - HeaderSize
	AddressSize = 16

	startOctet = 0xF0
)

// The places in a header that an ERROR may name.
const (
	AtLength    = 1
	AtControl   = 2
	AtSequence  = 3
	AtDevice    = 7
	AtAddress   = 9
	AtOperation = 25
	AtType      = 26
	AtQualifier = 27
	AtTime      = 32
	AtData      = HeaderSize
)

// Role is d_r: who sends a telegram, and whether it is an answer.
type Role uint8

// The roles.
const (
	Command     Role = iota // from the centre
	Acknowledge             // its answer to a Message
	Message                 // from the device, unasked
	Response                // its answer to a Command
)

// IsAnswer reports whether the telegram answers another.
func (r Role) IsAnswer() bool { return r&1 != 0 }

// Tag tells a normal telegram from a refusal.
type Tag uint8

// The tags.
const (
	Normal Tag = iota
	Reject
	Error
)

// Segment is a telegram's place in a longer one.
type Segment uint8

// The places.
const (
	Whole Segment = iota
	Last
	Middle
	First
)

// Function is fct_id.
type Function uint8

// The functions.
const (
	Read Function = iota + 1
	Modify
)

// Table is tab_id.
type Table uint8

// The tables of a point.
const (
	Status Table = iota // DP_#0
	Values              // DP_#1
	Limits              // DP_#2
	Both                // DP_#1 and DP_#2
	Layout              // DP_#3 of a card file
)

// Type is dp_type.
type Type uint8

// The types of point.
const (
	Transfer Type = iota
	Signal
	Switch
	Measurement
	Setpoint
	Counter
	CardFile Type = 7
)

// HasStates reports whether the type's value is the index of a state.
func (t Type) HasStates() bool { return t == Signal || t == Switch }

// IsPoint reports whether it is one of the five types that have a value.
func (t Type) IsPoint() bool { return t >= Signal && t <= Counter }

// Telegram is one APDU, or several segments put together.
type Telegram struct {
	Role     Role
	Tag      Tag
	Urgency  uint8 // mpr
	Segment  Segment
	Sequence uint8
	Invoke   uint8

	LZ, LZSub uint8 // the centre, and a process in it
	IZ, IZSub uint8 // the device, and a process in it
	Address   string

	Function Function
	Table    Table
	Type     Type
	Subtype  uint8

	Priority  uint8 // prd
	Lock      uint8 // rpr
	Qualifier uint8 // emq: the parameters that a command modifies, or the events that a message tells of

	Mask, Info uint8 // DP_#0
	Exception  [2]uint8
	Stamp      Stamp
	Data       []byte
}

// Append adds the telegram's octets. Its Data must fit one telegram.
func (t Telegram) Append(b []byte) []byte {
	b = append(b, startOctet, byte(HeaderSize-2+len(t.Data)), byte(t.Role)<<6|byte(t.Tag)<<4|t.Urgency<<2|byte(t.Segment),
		t.Sequence, t.Invoke, t.LZ, t.LZSub, t.IZ, t.IZSub)
	b = appendText(b, t.Address, AddressSize)
	b = append(b, byte(t.Function)<<4|byte(t.Table), byte(t.Type)<<4|t.Subtype, t.Priority<<6|t.Lock<<4|t.Qualifier,
		t.Mask, t.Info, t.Exception[0], t.Exception[1])
	return append(append(b, t.Stamp[:]...), t.Data...)
}

var errNoTelegram = errors.New("this is no FND telegram")

// Parse reads one telegram, whose Data it borrows. With a *Fault it still returns the header, so that it can be answered.
func Parse(b []byte) (Telegram, error) {
	switch {
	case len(b) == 0 || b[0] != startOctet:
		return Telegram{}, errNoTelegram
	case len(b) < HeaderSize:
		return Telegram{}, fmt.Errorf("a telegram ends after %d octets, within its header", len(b))
	}
	address, padding, _ := bytes.Cut(b[AtAddress:AtOperation], []byte{0})
	t := Telegram{
		Role: Role(b[2] >> 6), Tag: Tag(b[2] >> 4 & 3), Urgency: b[2] >> 2 & 3, Segment: Segment(b[2] & 3),
		Sequence: b[3], Invoke: b[4], LZ: b[5], LZSub: b[6], IZ: b[7], IZSub: b[8], Address: fromLatin1(address),
		Function: Function(b[25] >> 4), Table: Table(b[25] & 15), Type: Type(b[26] >> 4), Subtype: b[26] & 15,
		Priority: b[27] >> 6, Lock: b[27] >> 4 & 3, Qualifier: b[27] & 15,
		Mask: b[28], Info: b[29], Exception: [2]uint8(b[30:32]), Stamp: Stamp(b[AtTime:AtData]),
	}
	if len(b) > HeaderSize {
		t.Data = b[HeaderSize:]
	}
	switch wrong := bytes.IndexFunc(address, unprintable); {
	case len(b) > MaxSize || int(b[1]) != len(b)-2:
		return t, Faultf(AtLength, "a telegram of %d octets says that it has %d", len(b), int(b[1])+2)
	case t.Tag > Error || t.Tag != Normal && !t.Role.IsAnswer():
		return t, Faultf(AtControl, "the tag %d is not allowed here", t.Tag)
	case t.Tag != Normal: // it repeats whatever it refuses
	case t.Segment == Whole && t.Sequence != 0:
		return t, Faultf(AtSequence, "a telegram that is no segment has a segment's number")
	case wrong >= 0:
		return t, Faultf(AtAddress+wrong, "the address has a character that is not allowed")
	case len(bytes.Trim(padding, "\x00")) > 0:
		return t, Faultf(AtAddress+len(address), "the address goes on after its end")
	}
	return t, nil
}

func unprintable(r rune) bool { return r < 0x20 || r > 0x7F }

// CheckAddress says why a text cannot be the address of a point.
func CheckAddress(address string) error {
	switch {
	case strings.ContainsFunc(address, unprintable):
		return fmt.Errorf("FND cannot carry the address %q, which is not plain ASCII", address)
	case len(address) > AddressSize || address == "":
		return fmt.Errorf("FND cannot carry the address %q, which has %d characters and not 1 to %d", address, len(address), AddressSize)
	}
	return nil
}

// Answer returns the telegram's normal answer, with no data yet.
func (t Telegram) Answer() Telegram {
	t.Role ^= 3
	t.Segment, t.Sequence, t.Exception, t.Data = Whole, 0, [2]uint8{}, nil
	return t
}

// Refuse returns the ERROR for a *Fault, and else a REJECT. Any other error than a Rejection means "not available".
func (t Telegram) Refuse(cause error) Telegram {
	answer := t.Answer()
	if fault, ok := errors.AsType[*Fault](cause); ok {
		answer.Tag, answer.Exception, answer.Data = Error, [2]uint8{fault.Octet}, t.Append(nil)[:HeaderSize]
		return answer
	}
	rejection, ok := errors.AsType[Rejection](cause)
	if !ok {
		rejection = Unavailable
	}
	answer.Tag, answer.Exception = Reject, rejection
	return answer
}

// Err returns an answer's Rejection or *Fault, or nil.
func (t Telegram) Err() error {
	switch t.Tag {
	case Reject:
		return Rejection(t.Exception)
	case Error:
		return &Fault{Octet: t.Exception[0]}
	default:
		return nil
	}
}

// Stamp is a telegram's date and time on the site's wall clock, with a year of two digits.
type Stamp [6]uint8

// StampOf returns the stamp of a time in its own zone.
func StampOf(t time.Time) Stamp {
	return Stamp{uint8(t.Year() % 100), uint8(t.Month()), uint8(t.Day()), uint8(t.Hour()), uint8(t.Minute()), uint8(t.Second())}
}

// Wall returns what the wall clock showed, as a time in UTC from 1990 to 2089, and false if there is no such time.
func (s Stamp) Wall() (time.Time, bool) {
	t := time.Date(1990+(int(s[0])+10)%100, time.Month(s[1]), int(s[2]), int(s[3]), int(s[4]), int(s[5]), 0, time.UTC)
	return t, StampOf(t) == s
}
