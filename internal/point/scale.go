package point

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// maxDecimals is the most decimal places for which a power of ten and its products stay exact.
const maxDecimals = 15

// Scale turns a source's raw number into a value by a polynomial. The zero Scale changes nothing.
//
// Coefficients are written in decimal, and 234 × 0.1 is 23.400000000000002 in binary. Scale therefore
// multiplies them up to whole numbers and divides once at the end, which gives 23.4.
type Scale struct {
	whole   []float64 // the coefficients times divisor, lowest power first
	divisor float64
}

// NewScale returns the scale a0 + a1·x + a2·x² + ….
func NewScale(coefficients []float64) Scale {
	for len(coefficients) > 1 && coefficients[len(coefficients)-1] == 0 {
		coefficients = coefficients[:len(coefficients)-1]
	}
	if len(coefficients) == 0 || slices.Equal(coefficients, []float64{0, 1}) {
		return Scale{}
	}
	decimals := 0
	for _, a := range coefficients {
		_, fraction, _ := strings.Cut(strconv.FormatFloat(a, 'f', -1, 64), ".")
		decimals = max(decimals, len(fraction))
	}
	s := Scale{whole: slices.Clone(coefficients), divisor: 1}
	if decimals <= maxDecimals {
		s.divisor = math.Pow10(decimals)
		for i, a := range coefficients {
			s.whole[i] = math.Round(a * s.divisor)
		}
	}
	return s
}

// Apply returns the value for a raw number.
func (s Scale) Apply(raw float64) float64 {
	if s.whole == nil {
		return raw
	}
	sum := 0.0
	for _, a := range slices.Backward(s.whole) {
		// The conversion forbids a fused multiply-add, so every processor gives the same result.
		sum = float64(sum*raw) + a
	}
	return sum / s.divisor
}

// Sample returns a raw sample with its numbers scaled.
func (s Scale) Sample(raw Sample) Sample {
	raw.Value = s.Apply(raw.Value)
	if raw.Status.Has(Discontinuity) {
		raw.LastSave = s.Apply(raw.LastSave)
	}
	return raw
}

// Linear reports whether the scale is a straight line, and so can be inverted.
func (s Scale) Linear() bool { return s.whole == nil || len(s.whole) == 2 }

// Invert returns the raw number for a value. The scale must be Linear.
func (s Scale) Invert(value float64) float64 {
	if s.whole == nil {
		return value
	}
	return (float64(value*s.divisor) - s.whole[0]) / s.whole[1]
}
