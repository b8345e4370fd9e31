package number

import (
	"errors"
	"math"
	"strconv"
)

// The float of Sauter's EY3600 stations has a sign that is set for plus, six bits of exponent and 25 of mantissa.
const (
	novaPlus     = 1 << 31
	novaMantissa = 25
	novaBias     = 32
	novaMax      = 4294967232 // (2 − 2⁻²⁵) × 2³¹
)

// ErrNoValue is the error of the code that a NovaFloat has for no number.
var ErrNoValue = errors.New("the device says that it has no value")

// decodeNova returns the shortest decimal that has the code. The smallest positive number stands for 0.
func decodeNova(code uint32) (float64, error) {
	if code>>novaMantissa == 0 {
		return 0, ErrNoValue
	} else if code == novaPlus {
		return 0, nil
	}
	exponent := int(code&^novaPlus>>novaMantissa) - novaBias
	x := math.Ldexp(float64(code&(1<<novaMantissa-1)|1<<novaMantissa), exponent-novaMantissa)
	if code&novaPlus == 0 {
		x = -x
	}
	if x == math.Trunc(x) { // a large count keeps all its digits
		return x, nil
	}
	var room [32]byte
	for digits := range 9 {
		short, _ := strconv.ParseFloat(string(strconv.AppendFloat(room[:0], x, 'e', digits, 64)), 64) // its own output always parses
		if encodeNova(short) == code {
			return short, nil
		}
	}
	return x, nil
}

func encodeNova(x float64) uint32 {
	fraction, exponent := math.Frexp(math.Abs(x))
	// A mantissa that is rounded up to 2 carries into the exponent.
	code := int64(exponent-2+novaBias)<<novaMantissa + int64(math.Round(math.Ldexp(fraction, novaMantissa+1)))
	switch {
	case x > 0 && code > 0:
		return novaPlus | uint32(code)
	case x < 0 && code >= 1<<novaMantissa:
		return uint32(code)
	default:
		return novaPlus
	}
}
