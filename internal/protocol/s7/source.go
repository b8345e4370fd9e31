package s7

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

// Area is one of a controller's memories.
type Area byte

// The areas, by their codes on the wire.
const (
	Inputs    Area = 0x81
	Outputs   Area = 0x82
	Flags     Area = 0x83
	DataBlock Area = 0x84
)

// areaSize is the number of bytes that an address can reach.
const areaSize = 1 << 16

// Range is a run of bytes in a controller.
type Range struct {
	Area        Area
	Block       uint16 // of the area DataBlock
	Start, Size int
}

// End returns the address after the last byte.
func (r Range) End() int { return r.Start + r.Size }

func (r Range) prefix() string {
	if r.Area == DataBlock {
		return fmt.Sprintf("DB%d.DB", r.Block)
	}
	if letter := map[Area]string{Inputs: "I", Outputs: "Q", Flags: "M"}[r.Area]; letter != "" {
		return letter
	}
	return fmt.Sprintf("area %02X, ", byte(r.Area))
}

func (r Range) String() string { return fmt.Sprintf("%sB%d to %d", r.prefix(), r.Start, r.End()-1) }

// Source says where a value lies in a controller and how it is coded.
type Source struct {
	Range
	Type number.Type
	Bit  uint8
}

// SourceForms shows the notation of a source.
const SourceForms = "write it like DB1.DBD0:float32, DB1.DBW4, DB1.DBX6.3, MW10, I0.1 or Q4.0"

var (
	sourcePattern = regexp.MustCompile(`^%?(?:DB(\d+)\.DB|([IEQAM]))([XBWD]?)(\d+)(?:\.(\d))?(?::(\w+))?$`)
	areas         = map[string]Area{"": DataBlock, "I": Inputs, "E": Inputs, "Q": Outputs, "A": Outputs, "M": Flags}
	widths        = map[string]int{"": 1, "X": 1, "B": 8, "W": 16, "D": 32}
	// stepTypes are the names that STEP 7 gives the types.
	stepTypes = map[string]string{
		"bool": "bit", "byte": "uint8", "usint": "uint8", "sint": "int8", "word": "uint16", "uint": "uint16", "int": "int16",
		"dword": "uint32", "udint": "uint32", "dint": "int32", "real": "float32", "lint": "int64", "ulint": "uint64", "lreal": "float64",
	}
	usualTypes = map[int]string{1: "bit", 8: "uint8", 16: "int16"}
)

// ParseSource reads an address in STEP 7's English or German notation, and a type after a colon.
func ParseSource(text string) (Source, error) {
	match := sourcePattern.FindStringSubmatch(strings.ToUpper(strings.Join(strings.Fields(text), "")))
	if match == nil {
		return Source{}, fmt.Errorf("%q is no address", text)
	}
	s, width, name := Source{Range: Range{Area: areas[match[2]]}}, widths[match[3]], strings.ToLower(match[6])
	if s.Area == DataBlock {
		block, err := strconv.ParseUint(match[1], 10, 16)
		if s.Block = uint16(block); err != nil || block == 0 {
			return Source{}, errors.New("data blocks have the numbers 1 to 65535")
		}
	}
	if bit := match[5]; (bit != "") != (width == 1) || bit > "7" {
		return Source{}, errors.New("a bit, and only a bit, has a number from 0 to 7 after its byte")
	} else if bit != "" {
		s.Bit = bit[0] - '0'
	}
	if name == "" && width == 32 {
		return Source{}, errors.New("a double word may be a float or a whole number, so it needs its type")
	} else if name == "" {
		name = usualTypes[width]
	} else if stepTypes[name] != "" {
		name = stepTypes[name]
	}
	var known bool
	if s.Type, known = number.Parse(name); !known {
		return Source{}, fmt.Errorf("%q is none of the types %s", name, strings.Join(number.Names(1), ", "))
	}
	// STEP 7 has no notation for eight bytes, so those go by their first byte or double word.
	if bits := s.Type.Bits(); bits != width && (bits != 64 || width != 8 && width != 32) {
		return Source{}, fmt.Errorf("%s has %d bits, and this address %d", s.Type, bits, width)
	}
	start, err := strconv.ParseUint(match[4], 10, 16)
	if s.Start, s.Size = int(start), (s.Type.Bits()+7)/8; err != nil || s.End() > areaSize {
		return Source{}, errors.New("the value lies beyond byte 65535")
	}
	return s, nil
}

func (s Source) String() string {
	if s.Type == number.Bit && s.Area == DataBlock {
		return fmt.Sprintf("%sX%d.%d", s.prefix(), s.Start, s.Bit)
	} else if s.Type == number.Bit {
		return fmt.Sprintf("%s%d.%d", s.prefix(), s.Start, s.Bit)
	}
	return fmt.Sprintf("%s%c%d:%s", s.prefix(), "BWD"[min(s.Size/2, 2)], s.Start, s.Type)
}

// Decode returns the value that starts at data[0].
func (s Source) Decode(data []byte) (float64, error) {
	var raw uint64
	for _, b := range data[:s.Size] {
		raw = raw<<8 | uint64(b)
	}
	return s.Type.Decode(raw >> s.Bit)
}

// Encode returns the bytes of a value that fits. A bit is the lowest of its byte, as a write sends it.
func (s Source) Encode(x float64) []byte {
	return be.AppendUint64(nil, s.Type.Encode(x))[8-s.Size:]
}
