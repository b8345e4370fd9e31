package chunk

import (
	"cmp"
	"math/bits"
	"slices"
)

// A column of integers is written in one of two ways.
//
// Residuals are numbers near zero. One bit says whether any is not zero. Then each group of them has
// a length field: 0 if all are zero, else one more than the parameter k of the Rice code that
// follows. That code is the high part of a number in unary and its k low bits; a high part of
// riceEscape or more is replaced by riceEscape zeros and the whole number.
//
// A series is numbers that change little or evenly: the first, the usual step, a unit, and by how
// many units each step differs from the usual one, as residuals. Sums wrap around, so any int64 fits.
const (
	groupSize  = 32
	riceEscape = 10
)

func isNonZero(n int64) bool { return n != 0 }

func (w *bitWriter) residuals(column []int64) {
	if !slices.ContainsFunc(column, isNonZero) {
		w.write(0, 1)
		return
	}
	w.write(1, 1)
	for group := range slices.Chunk(column, groupSize) {
		total := 0
		for _, n := range group {
			total += bits.Len64(zigzag(n))
		}
		if total == 0 {
			w.write(0, lengthBits)
			continue
		}
		// The mean length is close to the best parameter, and one outlier hardly moves it.
		k := uint(min((total+len(group)/4)/len(group), 63))
		w.write(uint64(k+1), lengthBits)
		for _, n := range group {
			u := zigzag(n)
			switch high, low := uint(min(u>>k, riceEscape)), u&(1<<k-1); {
			case high == riceEscape:
				w.write(0, riceEscape)
				w.number(u)
			case high+1+k <= 64:
				w.write((low<<1|1)<<high, high+1+k)
			default:
				w.write(1<<high, high+1)
				w.write(low, k)
			}
		}
	}
}

func (r *bitReader) residuals(column []int64) {
	clear(column)
	if r.read(1) == 0 {
		return
	}
	for group := range slices.Chunk(column, groupSize) {
		field := uint(r.read(lengthBits))
		if field == 0 {
			continue
		}
		k := field - 1
		for i := range group {
			ahead := r.peek()
			switch high := uint(bits.TrailingZeros64(ahead)); {
			case high >= riceEscape:
				r.at += riceEscape
				group[i] = unzigzag(r.number())
			case high+1+k <= peekBits:
				r.at += high + 1 + k
				group[i] = unzigzag(uint64(high)<<k | ahead>>(high+1)&(1<<k-1))
			default:
				r.at += high + 1
				group[i] = unzigzag(uint64(high)<<k | r.read(k))
			}
		}
	}
}

// series writes a column that is not empty, and overwrites it in doing so.
func (w *bitWriter) series(column []int64) {
	w.number(zigzag(column[0]))
	steps := column[:len(column)-1]
	for i := range steps {
		steps[i] = column[i+1] - column[i]
	}
	usual := usualStep(steps)
	var unit uint64
	for i := range steps {
		if steps[i] -= usual; unit != 1 {
			unit = gcd(unit, uint64(max(steps[i], -steps[i])))
		}
	}
	if int64(unit) > 1 {
		for i := range steps {
			steps[i] /= int64(unit)
		}
	} else {
		unit = 1
	}
	w.number(zigzag(usual))
	w.number(unit - 1)
	w.residuals(steps)
}

func (r *bitReader) series(column []int64) {
	column[0] = unzigzag(r.number())
	usual := unzigzag(r.number())
	unit := int64(r.number() + 1)
	r.residuals(column[1:])
	for i := 1; i < len(column); i++ {
		column[i] = column[i-1] + usual + column[i]*unit
	}
}

// usualStep returns the median of some steps or, if they go both up and down, the one nearest to zero.
// Being one of the steps, it keeps whatever unit their differences share.
func usualStep(steps []int64) int64 {
	if len(steps) == 0 {
		return 0
	}
	var some [15]int64
	for i := range some {
		some[i] = steps[i*len(steps)/len(some)]
	}
	slices.Sort(some[:])
	if some[2] < 0 && some[len(some)-3] > 0 {
		return slices.MinFunc(steps, func(a, b int64) int { return cmp.Compare(zigzag(a), zigzag(b)) })
	}
	return some[len(some)/2]
}

func gcd(a, b uint64) uint64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
