package meter

import "math"

// Registers count in decimal, and a float64 holds 15 decimal digits faithfully. What lies beyond them
// is noise from the binary form, so every reading and every sum is rounded there.
const (
	faithfulDigits = 15
	maxPlaces      = 22 // higher powers of ten are not exact
)

// tidy rounds a reading to 15 digits: 30364.453999999998 is 30364.454. Whole digits are all kept.
func tidy(x float64) float64 { return roundTo(x, faithfulDigits-wholeDigits(x)) }

// add returns a + b, rounded at the 15th digit of the largest number involved.
func add(a, b float64) float64 {
	sum := a + b
	return roundTo(sum, faithfulDigits-wholeDigits(max(math.Abs(a), math.Abs(b), math.Abs(sum))))
}

// longSum adds many figures and rounds once. Rounding after each would drift where they have all 15
// digits, as they may after a factor.
type longSum struct {
	sum, lost float64 // lost is what the additions could not hold
	size      float64 // the sum without signs
	terms     int
}

func (s *longSum) add(x float64) {
	sum := s.sum + x
	taken := sum - s.sum
	s.lost += (s.sum - (sum - taken)) + (x - taken)
	s.sum, s.size, s.terms = sum, s.size+math.Abs(x), s.terms+1
}

// result returns NaN for no figures.
func (s *longSum) result() float64 {
	if s.terms == 0 {
		return math.NaN()
	}
	return roundTo(s.sum+s.lost, faithfulDigits-wholeDigits(s.size))
}

// Multiply returns a × b, rounded at the 15th digit: 0.1 × 3 is 0.3.
func Multiply(a, b float64) float64 { return tidy(a * b) }

// share returns a fraction of amount to six decimal places, or to three digits of a tiny amount.
// Shares that end so early add up exactly.
func share(amount, fraction float64) float64 {
	part := roundTo(amount*fraction, max(6, 3-wholeDigits(amount)))
	if math.Abs(part) > math.Abs(amount) {
		return amount
	}
	return part
}

func roundTo(x float64, places int) float64 {
	if places < 0 {
		return x
	}
	scale := math.Pow10(min(places, maxPlaces))
	if x = math.Round(x*scale) / scale; x == 0 {
		return 0 // never -0
	}
	return x
}

// wholeDigits returns the n for which 10^(n-1) ≤ |x| < 10^n.
func wholeDigits(x float64) int {
	_, exponent := math.Frexp(x)
	n := int(math.Floor(float64(exponent-1)*(math.Ln2/math.Ln10))) + 1
	if math.Abs(x) >= math.Pow10(n) {
		n++
	}
	return n
}
