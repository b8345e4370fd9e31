package modbus

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"
)

// Type is the way a number is coded in cells.
type Type uint8

// The types of a value.
const (
	Uint16 Type = iota
	Int16
	Uint32
	Int32
	Uint64
	Int64
	Float32
	Float64
	Bit
)

// maxExact is the number up to which a float64 holds every whole number.
const maxExact = 1 << 53

type typeFacts struct {
	name      string
	cells     int
	low, high float64
}

var types = [...]typeFacts{
	Uint16:  {"uint16", 1, 0, math.MaxUint16},
	Int16:   {"int16", 1, math.MinInt16, math.MaxInt16},
	Uint32:  {"uint32", 2, 0, math.MaxUint32},
	Int32:   {"int32", 2, math.MinInt32, math.MaxInt32},
	Uint64:  {"uint64", 4, 0, maxExact},
	Int64:   {"int64", 4, -maxExact, maxExact},
	Float32: {"float32", 2, -widen(math.MaxFloat32), widen(math.MaxFloat32)},
	Float64: {"float64", 4, -math.MaxFloat64, math.MaxFloat64},
	Bit:     {"bit", 1, 0, 1},
}

func (t Type) String() string { return types[t].name }

// Order is the order in which a value's bytes lie in its registers; a is the most significant.
type Order uint8

// The byte orders. For 64 bits, CDAB and DCBA reverse all four registers.
const (
	ABCD Order = iota
	CDAB       // the lowest register first
	BADC       // the bytes of each register swapped
	DCBA       // both
)

var orderNames = []string{"abcd", "cdab", "badc", "dcba"}

func (o Order) String() string { return orderNames[o] }

// place returns where the i-th most significant of n registers lies.
func (o Order) place(i, n int) int {
	if o == CDAB || o == DCBA {
		return n - 1 - i
	}
	return i
}

func (o Order) swap(register uint16) uint16 {
	if o == BADC || o == DCBA {
		return bits.ReverseBytes16(register)
	}
	return register
}

// The contents of registers that are no value.
var (
	ErrNaN      = errors.New("the device sends NaN instead of a number")
	ErrInfinite = errors.New("the device sends infinity instead of a number")
	ErrInexact  = errors.New("the device sends a whole number too large to be kept exactly")
)

// Decode returns the value that starts at cells[0]. It does not allocate.
func (s Source) Decode(cells []uint16) (float64, error) {
	var raw uint64
	size := s.Size()
	for i := range size {
		raw = raw<<16 | uint64(s.Order.swap(cells[s.Order.place(i, size)]))
	}
	switch s.Type {
	case Bit:
		return float64(raw >> s.Bit & 1), nil
	case Int16:
		return float64(int16(raw)), nil
	case Int32:
		return float64(int32(raw)), nil
	case Int64:
		if int64(raw) < 0 {
			magnitude, err := exact(-raw)
			return -magnitude, err
		}
		return exact(raw)
	case Float32:
		return finite(widen(math.Float32frombits(uint32(raw))))
	case Float64:
		return finite(math.Float64frombits(raw))
	default:
		return exact(raw)
	}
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

// widen returns the shortest decimal that stands for x: 21.3, not 21.299999237060547.
func widen(x float32) float64 {
	var room [24]byte
	wide, _ := strconv.ParseFloat(string(strconv.AppendFloat(room[:0], float64(x), 'e', -1, 32)), 64) // its own output always parses
	return wide
}

// narrow undoes widen. It goes through the decimal too, because rounding twice can miss by one step.
func narrow(x float64) float32 {
	var room [32]byte
	near, _ := strconv.ParseFloat(string(strconv.AppendFloat(room[:0], x, 'e', -1, 64)), 32) // Fit has checked the range
	return float32(near)
}

// Fit returns the nearest value that the source can hold, as Decode would return it, or an error if x
// is outside its range.
func (s Source) Fit(x float64) (float64, error) {
	t, near := types[s.Type], x
	if s.Type != Float32 && s.Type != Float64 {
		near = math.Round(x)
	}
	if !(near >= t.low && near <= t.high) { // so written, it also catches NaN
		return 0, fmt.Errorf("%s does not fit into %s, which holds %s to %s", decimal(x), s, decimal(t.low), decimal(t.high))
	}
	if s.Type == Float32 {
		near = widen(narrow(near))
	}
	return finite(near)
}

func decimal(x float64) string {
	if math.Abs(x) <= maxExact {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// Encode stores the nearest value to x from cells[0] on, or returns the error of Fit. Of a register,
// a bit changes only itself.
func (s Source) Encode(cells []uint16, x float64) error {
	x, err := s.Fit(x)
	if err != nil {
		return err
	}
	var raw uint64
	switch s.Type {
	case Bit:
		raw = uint64(cells[0])&^(1<<s.Bit) | uint64(x)<<s.Bit
	case Float32:
		raw = uint64(math.Float32bits(narrow(x)))
	case Float64:
		raw = math.Float64bits(x)
	default:
		raw = uint64(int64(x))
	}
	s.put(cells, raw)
	return nil
}

// EncodeMarker stores what commonly says "no value": NaN, the lowest signed or the highest unsigned number. It
// returns false for a bit, which has no room for that.
func (s Source) EncodeMarker(cells []uint16) bool {
	switch s.Type {
	case Bit:
		return false
	case Float32:
		s.put(cells, 0x7FC00000)
	case Float64:
		s.put(cells, 0x7FF8<<48)
	case Int16, Int32, Int64:
		s.put(cells, 1<<(16*s.Size()-1))
	default:
		s.put(cells, math.MaxUint64)
	}
	return true
}

func (s Source) put(cells []uint16, raw uint64) {
	size := s.Size()
	for i := range size {
		cells[s.Order.place(i, size)] = s.Order.swap(uint16(raw >> (16 * (size - 1 - i))))
	}
}
