package knx

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

// Value is the data of a group telegram.
type Value struct {
	Size int    // in octets; 0 for up to six bits, which travel with the service code
	Bits uint32 // the last four octets
}

// Type is a datapoint type, such as 9.001.
type Type struct{ Main, Sub int }

// AnySub is the Sub of a type that is known by its main number alone.
const AnySub = -1

const (
	mainFloat16 = 9
	mainScene   = 17
	mainMode    = 20
)

// codings has the main types that lzh reads, each with the number that has its size.
var codings = map[int]number.Type{
	1: number.Bit, 5: number.Uint8, 6: number.Int8, 7: number.Uint16, 8: number.Int16, mainFloat16: number.Uint16,
	12: number.Uint32, 13: number.Int32, 14: number.Float32, mainScene: number.Uint8, mainMode: number.Uint8,
}

// ErrInvalid is the error for a type's mark of a value that is not known.
var ErrInvalid = errors.New("the device marks its value as invalid")

var typeNotation = regexp.MustCompile(`^(?i:DPS?T[- ]?)?(\d{1,3})(?:[.-](?:(\d{1,5})|\*|x+))?$`)

// ParseType reads 9.001 or 9, and ETS's DPST-9-1 or DPT-9.
func ParseType(text string) (Type, error) {
	match := typeNotation.FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		return Type{}, fmt.Errorf("%.40q is no value type", text)
	}
	t := Type{Sub: AnySub}
	t.Main, _ = strconv.Atoi(match[1]) // the pattern has checked both
	if match[2] != "" {
		t.Sub, _ = strconv.Atoi(match[2])
	}
	if _, known := codings[t.Main]; !known || t == (Type{6, 20}) { // 6.020 is a set of bits
		return Type{}, fmt.Errorf("the value type %s is not among the numbers and states that lzh reads: 1, 5 to 9, 12 to 14, 17 and 20", t)
	}
	return t, nil
}

func (t Type) String() string {
	if t.Sub == AnySub {
		return strconv.Itoa(t.Main)
	}
	return fmt.Sprintf("%d.%03d", t.Main, t.Sub)
}

func (t Type) size() int { return codings[t.Main].Bits() / 8 }

// invalid reports whether a code is the type's mark for no value.
func (t Type) invalid(bits uint32) bool {
	switch {
	case t.Main == mainFloat16, t == Type{8, 1}, t == Type{8, 10}:
		return bits == math.MaxInt16
	case t.Main == 13:
		return bits == math.MaxInt32
	case t.Main == mainMode, t == Type{5, 6}:
		return bits == math.MaxUint8
	default:
		return false
	}
}

// bounds returns the least and the greatest value, where the type is narrower than its coding.
func (t Type) bounds() (low, high float64) {
	switch about := subtypes[t]; {
	case t.Main == mainFloat16 && about.floored:
		return about.floor, maxFloat16
	case t.Main == mainFloat16:
		return minFloat16, maxFloat16
	case t.Main == mainScene:
		return 0, 63
	case t.Main == mainMode && about.states != nil:
		return 0, float64(len(about.states) - 1)
	case about.span != 0:
		return 0, about.span
	default:
		return math.Inf(-1), math.Inf(1)
	}
}

func (t Type) checkBounds(x float64) error {
	if low, high := t.bounds(); !(x >= low && x <= high) {
		return fmt.Errorf("%v is outside the range of type %s, %v to %v", x, t, low, high)
	}
	return nil
}

// Decode returns the number that a telegram's data stands for, in the type's unit.
func (t Type) Decode(v Value) (x float64, err error) {
	switch about := subtypes[t]; {
	case v.Size != t.size(), v.Size == 0 && v.Bits > 1:
		return 0, fmt.Errorf("the telegram's data (%s) does not have the size of type %s", v, t)
	case t.invalid(v.Bits):
		return 0, ErrInvalid
	case t.Main == mainFloat16:
		x = decodeFloat16(v.Bits)
	case about.span != 0: // one decimal tells all 256 steps apart
		x = math.Round(float64(v.Bits)*about.span*10/math.MaxUint8) / 10
	default:
		if x, err = codings[t.Main].Decode(uint64(v.Bits)); err != nil {
			return 0, err
		}
		x = number.Shift(x, about.exponent)
	}
	return x, t.checkBounds(x)
}

// Encode returns the data for the nearest value that the type holds, or an error if x is outside its range.
func (t Type) Encode(x float64) (Value, error) {
	if err := t.checkBounds(x); err != nil {
		return Value{}, err
	}
	v := Value{Size: t.size()}
	switch about := subtypes[t]; {
	case t.Main == mainFloat16:
		v.Bits = encodeFloat16(x)
	case about.span != 0:
		v.Bits = uint32(math.Round(x * math.MaxUint8 / about.span))
	default:
		coding := codings[t.Main]
		fitted, err := coding.Fit(number.Shift(x, -about.exponent), t)
		if err != nil {
			return Value{}, err
		}
		v.Bits = uint32(coding.Encode(fitted) & (1<<coding.Bits() - 1))
	}
	if t.invalid(v.Bits) {
		return Value{}, fmt.Errorf("in type %s, %v is the mark for an invalid value", t, x)
	}
	return v, nil
}

func (v Value) String() string {
	if v.Size > 4 {
		return fmt.Sprintf("%d octets", v.Size)
	}
	return fmt.Sprintf("0x%0*X", 2*v.Size, v.Bits)
}

// A 16-bit float is hundredths: a mantissa of twelve bits, whose sign comes first, shifted by four bits' exponent.
const (
	minFloat16 = -671088.64
	maxFloat16 = 670433.28 // one step below the mark for invalid
)

func decodeFloat16(bits uint32) float64 {
	mantissa := int(bits&0x7FF) - int(bits>>4&0x800)
	return float64(mantissa<<(bits>>11&0xF)) / 100
}

func encodeFloat16(x float64) uint32 {
	for exponent := 0; ; exponent++ {
		if m := int32(math.Round(math.Ldexp(x*100, -exponent))); m >= -2048 && m <= 2047 {
			return uint32(m&0x800<<4|m&0x7FF) | uint32(exponent)<<11
		}
	}
}
