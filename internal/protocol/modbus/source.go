package modbus

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

// Source says where a value lies in a device and how it is coded.
type Source struct {
	Table   Table
	Address uint16 // as on the wire, counted from 0
	Type    number.Type
	Order   Order
	Bit     uint8 // for the type Bit in a register: 0 is the lowest, 15 the highest
	// Mod10k says that a Uint32 is ten thousand times its high register plus its low one, as in some meters.
	Mod10k bool
}

const mod10kName = "mod10k"

// Size returns the number of cells that the value takes.
func (s Source) Size() int { return (s.Type.Bits() + 15) / 16 }

// End returns the address after the value's last cell.
func (s Source) End() int { return int(s.Address) + s.Size() }

// IsRegisterBit reports whether the value shares its register with fifteen others.
func (s Source) IsRegisterBit() bool { return s.Type == number.Bit && !s.Table.HoldsBits() }

// String returns the source in the notation that ParseSource reads.
func (s Source) String() string {
	place := fmt.Sprintf("%s:%d", s.Table, s.Address)
	coding := s.Type.String()
	if s.Mod10k {
		coding = mod10kName
	}
	switch {
	case s.IsRegisterBit():
		return fmt.Sprintf("%s.%d", place, s.Bit)
	case s.Type == number.Bit:
		return place
	case s.Order == ABCD:
		return fmt.Sprintf("%s:%s", place, coding)
	}
	return fmt.Sprintf("%s:%s:%s", place, coding, s.Order)
}

// SourceError is what is wrong with the notation of a source.
type SourceError struct {
	Message string
	Fix     string // the likely remedy
}

func (e *SourceError) Error() string { return e.Message }

const sourceForms = "write it like holding:0:uint16, input:10:float32:cdab, holding:7.3, coil:5, discrete:1 or 40001:int16"

// ParseSource reads a source such as "input:10:float32:cdab", "holding:7.3", "coil:5" or "40001:int16".
// Its error is a *SourceError.
func ParseSource(text string) (Source, error) {
	parts := strings.SplitN(strings.ToLower(text), ":", 5)
	for i := range parts {
		parts[i] = strings.TrimSpace(parts[i])
	}
	var s Source
	place, coding, parsePlace := parts[0], parts[1:], s.parseReference
	switch i := slices.Index(tableNames, place); {
	case i >= 0 && len(coding) > 0:
		s.Table = Coils + Table(i)
		place, coding, parsePlace = coding[0], coding[1:], s.parseAddress
	case strings.TrimSpace(text) == "":
		return Source{}, &SourceError{"no register or coil is named", sourceForms}
	case place == "" || place[0] < '0' || place[0] > '9':
		return Source{}, &SourceError{fmt.Sprintf("%q does not start with a table and an address", text), sourceForms}
	}
	number, bit, hasBit := strings.Cut(place, ".")
	if err := parsePlace(number); err != nil {
		return Source{}, err
	}
	var err error
	if hasBit || s.Table.HoldsBits() {
		err = s.parseBit(bit, hasBit, coding)
	} else {
		err = s.parseCoding(coding)
	}
	if err != nil {
		return Source{}, err
	}
	return s, nil
}

func (s *Source) parseAddress(text string) error {
	digits, base := text, 10
	if hex, ok := strings.CutPrefix(text, "0x"); ok {
		digits, base = hex, 16
	}
	address, err := strconv.ParseUint(digits, base, 16)
	if err != nil {
		return &SourceError{fmt.Sprintf("%q is no address", text), "write a number from 0 to 65535, or 0x0 to 0xFFFF"}
	}
	s.Address = uint16(address)
	return nil
}

var referenceTables = map[byte]Table{'0': Coils, '1': DiscreteInputs, '3': InputRegisters, '4': HoldingRegisters}

// parseReference reads a number whose first digit names the table and whose others count from 1.
func (s *Source) parseReference(text string) error {
	table, known := referenceTables[text[0]]
	number, err := strconv.ParseUint(text[1:], 10, 32)
	if !known || err != nil || len(text) != 5 && len(text) != 6 {
		return &SourceError{
			fmt.Sprintf("%q names no table", text),
			"write five or six digits that start with 0, 1, 3 or 4, such as 40001, or name the table, as in holding:0",
		}
	}
	if number < 1 || number > tableSize {
		return &SourceError{
			fmt.Sprintf("%s is out of range: the digits after the first count from 1 to 65536", text),
			fmt.Sprintf("the first of this table is %c0001, which is %s:0 on the wire", text[0], table),
		}
	}
	s.Table, s.Address = table, uint16(number-1)
	return nil
}

func (s *Source) parseBit(text string, given bool, coding []string) error {
	s.Type = number.Bit
	if given {
		if s.Table.HoldsBits() {
			return &SourceError{fmt.Sprintf("the %s table holds single bits", s.Table), "write " + s.String()}
		}
		bit, err := strconv.ParseUint(text, 10, 4)
		if err != nil {
			return &SourceError{fmt.Sprintf("a register has no bit %q", text), "count its bits from 0, the lowest, to 15"}
		}
		s.Bit = uint8(bit)
	}
	if len(coding) > 0 {
		return &SourceError{"a bit has no type or byte order", "write " + s.String()}
	}
	return nil
}

func (s *Source) parseCoding(coding []string) error {
	if len(coding) > 2 {
		return &SourceError{"nothing may follow the byte order", sourceForms}
	}
	if len(coding) > 0 && coding[0] == mod10kName {
		s.Type, s.Mod10k = number.Uint32, true
	} else if len(coding) > 0 {
		var known bool
		if s.Type, known = number.Parse(coding[0]); !known || s.Type.Bits() < 16 {
			return &SourceError{fmt.Sprintf("%q is no type", coding[0]), "use one of " + strings.Join(number.Names(16), ", ")}
		}
	}
	if len(coding) > 1 {
		i := slices.Index(orderNames, coding[1])
		if i < 0 {
			return &SourceError{fmt.Sprintf("%q is no byte order", coding[1]), "use abcd, cdab, badc or dcba"}
		}
		s.Order = Order(i)
	}
	if s.End() > tableSize {
		return &SourceError{
			fmt.Sprintf("%s at address %d runs past the last register", s.Type, s.Address), "check the address and the type",
		}
	}
	return nil
}
