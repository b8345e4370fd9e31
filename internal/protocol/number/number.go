// Package number has the ways in which controllers code a number in their memory. It knows no byte order: a
// coded number is the low bits of a uint64.
package number

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Type is a way to code a number.
type Type uint8

// The types.
const (
	Uint16 Type = iota
	Int16
	Uint32
	Int32
	Uint64
	Int64
	Float32
	Float64
	Uint8
	Int8
	Bit
	NovaFloat
)

// maxExact is the number up to which a float64 holds every whole number.
const maxExact = 1 << 53

type facts struct {
	name      string
	bits      int
	low, high float64
}

var types = [...]facts{
	Uint16:  {"uint16", 16, 0, math.MaxUint16},
	Int16:   {"int16", 16, math.MinInt16, math.MaxInt16},
	Uint32:  {"uint32", 32, 0, math.MaxUint32},
	Int32:   {"int32", 32, math.MinInt32, math.MaxInt32},
	Uint64:  {"uint64", 64, 0, maxExact},
	Int64:   {"int64", 64, -maxExact, maxExact},
	Float32: {"float32", 32, -Widen(math.MaxFloat32), Widen(math.MaxFloat32)},
	Float64: {"float64", 64, -math.MaxFloat64, math.MaxFloat64},
	Uint8:   {"uint8", 8, 0, math.MaxUint8},
	Int8:    {"int8", 8, math.MinInt8, math.MaxInt8},
	Bit:     {"bit", 1, 0, 1},

	NovaFloat: {"novafloat", 32, -novaMax, novaMax},
}

// Parse returns the type of a name.
func Parse(name string) (Type, bool) {
	i := slices.IndexFunc(types[:], func(t facts) bool { return t.name == name })
	return Type(max(i, 0)), i >= 0
}

// Names returns the names of the types that have at least so many bits.
func Names(leastBits int) (names []string) {
	for _, t := range types {
		if t.bits >= leastBits {
			names = append(names, t.name)
		}
	}
	return names
}

func (t Type) String() string { return types[t].name }

// Bits returns how many bits the type takes.
func (t Type) Bits() int { return types[t].bits }

// Whole reports whether the type holds whole numbers only.
func (t Type) Whole() bool { return t != Float32 && t != Float64 && t != NovaFloat }

// The bit patterns that are no value.
var (
	ErrNaN      = errors.New("the device sends NaN instead of a number")
	ErrInfinite = errors.New("the device sends infinity instead of a number")
	ErrInexact  = errors.New("the device sends a whole number too large to be kept exactly")
)

// Decode returns the number that raw codes. It does not allocate.
func (t Type) Decode(raw uint64) (float64, error) {
	switch unused := 64 - t.Bits(); {
	case t == Float32:
		return finite(Widen(math.Float32frombits(uint32(raw))))
	case t == NovaFloat:
		return decodeNova(uint32(raw))
	case t == Float64:
		return finite(math.Float64frombits(raw))
	case types[t].low < 0:
		return Signed(int64(raw<<unused) >> unused)
	default:
		return exact(raw << unused >> unused)
	}
}

// Signed returns a whole number as a value, unless it is too large to be kept exactly.
func Signed(n int64) (float64, error) {
	if n >= 0 {
		return exact(uint64(n))
	}
	magnitude, err := exact(-uint64(n))
	return -magnitude, err
}

// exact refuses all that is past maxExact, though float64 holds some of it: a counter up there would
// be right and faulty by turns, and 0x8000… is a common way to say "no value".
func exact(n uint64) (float64, error) {
	if n > maxExact {
		return 0, ErrInexact
	}
	return float64(n), nil
}

func finite(x float64) (float64, error) {
	switch {
	case math.IsNaN(x):
		return 0, ErrNaN
	case math.IsInf(x, 0):
		return 0, ErrInfinite
	case x == 0:
		return 0, nil // never -0
	}
	return x, nil
}

// Widen returns the shortest decimal that stands for x: 21.3, not 21.299999237060547.
func Widen(x float32) float64 {
	var room [24]byte
	wide, _ := strconv.ParseFloat(string(strconv.AppendFloat(room[:0], float64(x), 'e', -1, 32)), 64) // its own output always parses
	return wide
}

// Narrow undoes Widen. It goes through the decimal too, because rounding twice can miss by one step.
func Narrow(x float64) float32 {
	var room [32]byte
	near, _ := strconv.ParseFloat(string(strconv.AppendFloat(room[:0], x, 'e', -1, 64)), 32) // out of range, it is infinite
	return float32(near)
}

// Fit returns the nearest value that the type can hold, as Decode would return it, or an error if x is outside
// its range. The error calls the number's place in the device by a name.
func (t Type) Fit(x float64, place fmt.Stringer) (float64, error) {
	f, near := types[t], x
	if t.Whole() {
		near = math.Round(x)
	}
	if !(near >= f.low && near <= f.high) { // so written, it also catches NaN
		return 0, fmt.Errorf("%s does not fit into %s, which holds %s to %s", decimal(x), place, decimal(f.low), decimal(f.high))
	}
	return t.Decode(t.Encode(near))
}

func decimal(x float64) string {
	if math.Abs(x) <= maxExact {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// Encode returns the code of a value that Fit has returned.
func (t Type) Encode(x float64) uint64 {
	switch unused := 64 - t.Bits(); t {
	case Float32:
		return uint64(math.Float32bits(Narrow(x)))
	case NovaFloat:
		return uint64(encodeNova(x))
	case Float64:
		return math.Float64bits(x)
	default:
		return uint64(int64(x)) << unused >> unused
	}
}

// Marker returns the code that commonly says "no value": NaN, the lowest signed or the highest unsigned number. It
// returns false for a bit, which has no room for that.
func (t Type) Marker() (uint64, bool) {
	switch {
	case t == Float32:
		return 0x7FC00000, true
	case t == NovaFloat:
		return 0, true
	case t == Float64:
		return 0x7FF8 << 48, true
	case types[t].low < 0:
		return 1 << (t.Bits() - 1), true
	default:
		return math.MaxUint64 >> (64 - t.Bits()), t != Bit
	}
}

// Shift returns x times a power of ten, moving its decimal point so that 234 shifted by -1 is exactly 23.4.
func Shift(x float64, exponent int) float64 {
	shifted, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'f', -1, 64)+"e"+strconv.Itoa(exponent), 64) // out of range, it is infinite
	return shifted
}
