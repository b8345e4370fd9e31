package runner

import (
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

func TestASitesTimeCatchesUpWithAClockThatWasSetBack(t *testing.T) {
	noon := time.Date(2027, 1, 4, 12, 0, 0, 0, time.UTC)
	c := clock{shown: noon}
	for _, step := range []struct{ passed, wall, want time.Duration }{
		{time.Minute, time.Minute, time.Minute},
		{0, -59 * time.Minute, time.Minute}, // set back by an hour
		{time.Hour, time.Minute, 31 * time.Minute},
		{time.Hour, 61 * time.Minute, 61 * time.Minute},
		{time.Minute, 62 * time.Minute, 62 * time.Minute},
		{0, 30 * time.Hour, 30 * time.Hour}, // set forward
		{0, 26 * time.Hour, 26 * time.Hour}, // set back by more than MaxSetBack
	} {
		if got := c.advance(noon.Add(step.wall), step.passed); got != point.At(noon.Add(step.want)) {
			t.Fatalf("%+v: the site's time is %v past noon", step, got.Time().Sub(noon))
		}
	}
}
