package mbus

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Identity is a meter's secondary address. As a pattern, each digit F of its ID and each other field that is
// all ones matches anything.
type Identity struct {
	ID           uint32 // eight digits in BCD
	Manufacturer uint16
	Version      byte
	Medium       byte
}

// Everyone is the pattern that matches every meter.
var Everyone = Identity{0xFFFFFFFF, 0xFFFF, 0xFF, 0xFF}

const identitySize = 8

// ReadIdentity reads the first eight bytes of b.
func ReadIdentity(b []byte) Identity {
	return Identity{binary.LittleEndian.Uint32(b), binary.LittleEndian.Uint16(b[4:]), b[6], b[7]}
}

// Append appends the identity as it is sent.
func (id Identity) Append(b []byte) []byte {
	return append(binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint32(b, id.ID), id.Manufacturer), id.Version, id.Medium)
}

// Serial returns the number that is printed on the meter.
func (id Identity) Serial() string { return fmt.Sprintf("%08X", id.ID) }

// Maker returns the manufacturer's three letters, or "" if the meter names none.
func (id Identity) Maker() string {
	if id.Manufacturer == 0 || id.Manufacturer == Everyone.Manufacturer {
		return ""
	}
	letter := func(shift int) rune { return '@' + rune(id.Manufacturer>>shift&0x1F) }
	return string([]rune{letter(10), letter(5), letter(0)})
}

// String returns the usual sixteen digits, in which the manufacturer's two bytes stand as they are sent.
func (id Identity) String() string { return fmt.Sprintf("%s%X", id.Serial(), id.Append(nil)[4:]) }

// Matches reports whether a meter is among those that the pattern selects.
func (id Identity) Matches(meter Identity) bool {
	for shift := 0; shift < 32; shift += 4 {
		if digit := id.ID >> shift & 0xF; digit != 0xF && digit != meter.ID>>shift&0xF {
			return false
		}
	}
	return (id.Manufacturer == Everyone.Manufacturer || id.Manufacturer == meter.Manufacturer) &&
		(id.Version == Everyone.Version || id.Version == meter.Version) && (id.Medium == Everyone.Medium || id.Medium == meter.Medium)
}

// Address says how a meter is reached.
type Address struct {
	Primary   byte
	Secondary Identity // if Primary is Selected
}

// ParseAddress reads a primary address, a meter's eight digits, or all sixteen of its secondary address.
func ParseAddress(text string) (Address, error) {
	if n, err := strconv.ParseUint(text, 10, 8); err == nil && len(text) <= 3 && (n <= MaxPrimary || n == Anyone) {
		return Address{Primary: byte(n)}, nil
	}
	if len(text) == 8 {
		text += strings.Repeat("F", 8)
	}
	digits, err := strconv.ParseUint(text, 16, 64)
	if err != nil || len(text) != 16 {
		return Address{}, errors.New("it is neither a primary nor a secondary address")
	}
	id := ReadIdentity(binary.BigEndian.AppendUint64(nil, digits))
	id.ID = uint32(digits >> 32)
	return Address{Selected, id}, nil
}

func (a Address) String() string {
	if a.Primary == Selected {
		return a.Secondary.String()
	}
	return strconv.Itoa(int(a.Primary))
}

var media = map[byte]string{
	0x01: "oil", 0x02: "electricity", 0x03: "gas", 0x04: "heat", 0x05: "steam", 0x06: "warm water", 0x07: "water",
	0x08: "heat cost allocator", 0x09: "compressed air", 0x0A: "cooling", 0x0B: "cooling", 0x0C: "heat", 0x0D: "heat and cooling",
	0x15: "hot water", 0x16: "cold water", 0x1B: "room sensor",
}

// Text describes the meter to a person.
func (id Identity) Text() string {
	return strings.Join(strings.Fields(id.Maker()+" "+id.Serial()+" "+media[id.Medium]), " ")
}
