package chunk

import (
	"math"
	"math/bits"
)

// A form maps a chunk's values to integers that lie close together. It need not be exact: each value
// is stored as its integer and the distance, in bit patterns, from what that integer stands for.
// A poor choice of form thus costs space and never a digit.
//
// Below formFloat32, a form is twice the number of decimal places, plus 1 if the decimal went through
// a float32 on its way here.
type form uint8

const (
	formFloat32 form = 2 * form(len(powersOfTen)) // the integer is a float32's bits
	formFloat64      = formFloat32 + 1            // the integer is the value's bits
	formBits         = 4
)

var powersOfTen = [...]float64{1, 10, 100, 1e3, 1e4, 1e5, 1e6}

func (f form) viaFloat32() bool { return f < formFloat32 && f%2 == 1 }

// split returns a value's integer and correction.
func (f form) split(value float64) (whole, correction int64) {
	switch {
	case f == formFloat64:
		whole = int64(math.Float64bits(value))
	case !(math.Abs(value) <= math.MaxFloat32):
		// Processors differ in how they convert these, so the correction carries them alone.
	case f == formFloat32:
		whole = int64(math.Float32bits(float32(value)))
	case math.Abs(value) < 1e12:
		whole = int64(math.RoundToEven(value * powersOfTen[f/2]))
	}
	return whole, int64(math.Float64bits(value) - f.standsFor(whole))
}

func (f form) join(whole, correction int64) float64 {
	return math.Float64frombits(f.standsFor(whole) + uint64(correction))
}

func (f form) standsFor(whole int64) uint64 {
	switch {
	case f == formFloat64:
		return uint64(whole)
	case f == formFloat32:
		return math.Float64bits(float64(math.Float32frombits(uint32(whole))))
	case f.viaFloat32():
		return math.Float64bits(float64(float32(float64(whole) / powersOfTen[f/2])))
	default:
		return math.Float64bits(float64(whole) / powersOfTen[f/2])
	}
}

// chooseForm tries the forms on some of the places where the value changes, since a value that
// stands still costs little in any form.
func chooseForm(values []float64) form {
	const trials = 24
	changes := append(make([]int, 0, trials+1), 0)
	stride := len(values)/trials + 1
	for i := 1; i < len(values); i++ {
		if values[i] != values[i-1] {
			changes = append(changes, i)
			i += stride - 1
		}
	}
	best, bestCost := formFloat64, math.MaxInt
	for f := range formFloat64 + 1 {
		cost, exact := 0, true
		for _, i := range changes {
			before, _ := f.split(values[max(i-1, 0)])
			whole, correction := f.split(values[i])
			cost += bits.Len64(zigzag(whole-before)) + bits.Len64(zigzag(correction))
			exact = exact && correction == 0
		}
		if cost < bestCost {
			best, bestCost = f, cost
		}
		if exact && !f.viaFloat32() { // with enough places, any float32 is such a decimal
			break
		}
	}
	return best
}
