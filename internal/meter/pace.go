package meter

import (
	"math"
	"slices"

	"github.com/lzh-scada/lzh/internal/point"
)

// paceSteps is how many steps on each side of a change tell what the meter can have counted.
const paceSteps = 8

// step is one change of the register: its size, and the time since the change before it.
type step struct {
	size float64
	took point.Millis
}

func stepBetween(from, to level) step {
	return step{size: math.Abs(to.value - from.value), took: max(1, to.first-from.first)}
}

// pace is the steps around a change that is in question.
type pace []step

// expected returns what each of the steps suggests for the way between two levels, in ascending
// order: its own size, or more if there was more time.
func (p pace) expected(from, to level) []float64 {
	elapsed := float64(to.first - from.last)
	sizes := make([]float64, len(p))
	for i, s := range p {
		sizes[i] = s.size * max(1, elapsed/float64(s.took))
	}
	slices.Sort(sizes)
	return sizes
}

// explains reports whether an amount between two levels is at most ten times the usual. An empty
// pace explains nothing.
func (p pace) explains(amount float64, from, to level) bool {
	return len(p) > 0 && math.Abs(amount) <= 10*p.expected(from, to)[len(p)/2]
}

// dwarfedBy reports whether an amount between two levels is more than factor times the most that any
// of the steps suggests. An empty pace is dwarfed by nothing.
func (p pace) dwarfedBy(amount, factor float64, from, to level) bool {
	return len(p) > 0 && math.Abs(amount) > factor*p.expected(from, to)[len(p)-1]
}
