package weather

import (
	"iter"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/calendar"
)

const (
	// LongestHold is how long a sample counts. Outdoor air that keeps its temperature for longer is a
	// sensor that hangs, or readings that have ended.
	LongestHold = 24 * time.Hour
	// leastCover is the part of a day that good samples must cover. Without a night, a mean is too warm.
	leastCover = 0.9
)

// FromSensor returns the time-weighted means of the days from first on, whose edges are the midnights.
// The samples are in order, and each holds until the next.
func FromSensor(samples iter.Seq2[point.Sample, error], first calendar.Date, midnights []point.Millis) (Means, error) {
	days := len(midnights) - 1
	sums, covered := make([]float64, days), make([]point.Millis, days)
	day, held := 0, point.Gap(0)
	holdUntil := func(end point.Millis) {
		if !held.Good() || !plausible(held.Value) {
			return
		}
		end = min(end, held.Time.Add(LongestHold), midnights[days])
		for from := max(held.Time, midnights[0]); from < end; {
			for midnights[day+1] <= from {
				day++
			}
			to := min(end, midnights[day+1])
			sums[day] += held.Value * float64(to-from)
			covered[day] += to - from
			from = to
		}
	}
	for sample, err := range samples {
		if err != nil {
			return nil, err
		}
		holdUntil(sample.Time)
		held = sample
	}
	holdUntil(midnights[days])

	means := Means{}
	for i, length := range covered {
		if length > 0 && float64(length) >= leastCover*float64(midnights[i+1]-midnights[i]) {
			means[first+calendar.Date(i)] = hundredths(sums[i] / float64(length))
		}
	}
	return means, nil
}
