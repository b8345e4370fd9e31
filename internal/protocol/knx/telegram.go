package knx

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// Code says which way a telegram goes between a client and its interface. It is cEMI's message code.
type Code uint8

// The codes of the link layer.
const (
	Request      Code = 0x11 // to be put on the bus
	Confirmation Code = 0x2E // of a request
	Indication   Code = 0x29 // heard on the bus
)

// Action is what a telegram does with its group.
type Action uint8

// The actions, numbered as on the bus.
const (
	Read Action = iota
	Response
	Write
)

// Telegram is a group telegram.
type Telegram struct {
	Code   Code
	Sender uint16 // an individual address; with 0, the interface fills in its own
	Group  Group
	Action Action
	Value  Value
	Failed bool // of a confirmation: the bus did not acknowledge the telegram
}

// ErrOther is the error for a sound message that is no group telegram, such as one that programs a device.
var ErrOther = errors.New("no group telegram")

var errShort = errors.New("the frame is cut short")

const (
	standardLowPriority = 0xBC
	failedFlag          = 0x01
	groupFlag           = 0x80
	sixHops             = 0x60
	smallValue          = 0x3F
)

// Bytes returns the telegram as a cEMI message. Its value has at most four octets.
func (t Telegram) Bytes() []byte {
	b := []byte{byte(t.Code), 0, standardLowPriority, groupFlag | sixHops}
	if t.Failed {
		b[2] |= failedFlag
	}
	b = binary.BigEndian.AppendUint16(b, t.Sender)
	b = binary.BigEndian.AppendUint16(b, uint16(t.Group))
	b = append(b, byte(1+t.Value.Size), 0, byte(t.Action)<<6)
	if t.Value.Size == 0 {
		b[len(b)-1] |= byte(t.Value.Bits & smallValue)
	}
	return append(b, binary.BigEndian.AppendUint32(nil, t.Value.Bits)[4-t.Value.Size:]...)
}

// ParseTelegram reads a cEMI message.
func ParseTelegram(b []byte) (Telegram, error) {
	if len(b) < 2 {
		return Telegram{}, errShort
	}
	t := Telegram{Code: Code(b[0])}
	if t.Code != Request && t.Code != Confirmation && t.Code != Indication {
		return Telegram{}, ErrOther
	}
	b = b[min(2+int(b[1]), len(b)):] // past the additional information
	if len(b) < 8 || len(b) != 8+int(b[6]) {
		return Telegram{}, errors.New("the telegram's length is wrong")
	}
	t.Sender, t.Group = binary.BigEndian.Uint16(b[2:]), Group(binary.BigEndian.Uint16(b[4:]))
	const extendedFormat = 0x0F // in which the destination is no group address
	if b[1]&(groupFlag|extendedFormat) != groupFlag || t.Group == 0 || len(b) < 9 || b[7] != 0 || Action(b[8]>>6) > Write {
		return Telegram{}, ErrOther
	}
	t.Action, t.Failed = Action(b[8]>>6), t.Code == Confirmation && b[0]&failedFlag != 0
	if t.Value.Size = len(b) - 9; t.Value.Size == 0 {
		t.Value.Bits = uint32(b[8] & smallValue)
	}
	for _, octet := range b[9:] {
		t.Value.Bits = t.Value.Bits<<8 | uint32(octet)
	}
	return t, nil
}

func (t Telegram) String() string {
	words := [...]string{"read", "response", "write"}[t.Action] + " " + t.Group.String()
	if t.Action != Read {
		words += " = " + t.Value.String()
	}
	switch {
	case t.Failed:
		return words + " has failed"
	case t.Code == Confirmation:
		return words + " is confirmed"
	case t.Code == Indication:
		return fmt.Sprintf("%s from %d.%d.%d", words, t.Sender>>12, t.Sender>>8&0xF, t.Sender&0xFF)
	default:
		return words
	}
}
