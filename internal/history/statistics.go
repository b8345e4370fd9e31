package history

import (
	"math"

	"github.com/lzh-scada/lzh/internal/point"
)

// shrink scales values down so far that no sum of finite ones overflows.
const shrink = 0x1p-64

// statistics sums up samples. Its zero value has none.
type statistics struct {
	good, bad       int
	lowest, highest float64
	sum, shrunkSum  float64
}

func (s *statistics) addSamples(samples []point.Sample) {
	for i := range samples {
		if value := samples[i].Value; samples[i].Good() {
			s.addGood(1, value, value, value)
		} else {
			s.bad++
		}
	}
}

// addGood adds one or more good samples.
func (s *statistics) addGood(count int, lowest, highest, mean float64) {
	if s.good == 0 || lowest < s.lowest {
		s.lowest = lowest
	}
	if s.good == 0 || highest > s.highest {
		s.highest = highest
	}
	s.good += count
	s.sum += mean * float64(count)
	s.shrunkSum += mean * shrink * float64(count)
}

// result returns the figures of the good samples, or NaN if there are none.
func (s *statistics) result() (lowest, highest, mean float64) {
	if s.good == 0 {
		return math.NaN(), math.NaN(), math.NaN()
	}
	if mean = s.sum / float64(s.good); math.IsInf(mean, 0) || math.IsNaN(mean) {
		mean = s.shrunkSum / float64(s.good) / shrink
	}
	// Rounding must not make the mean of equal values differ from them.
	return s.lowest, s.highest, min(max(mean, s.lowest), s.highest)
}
