package driver_test

import (
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
)

func TestPollsFallOnACommonBeatAndAreNeverLate(t *testing.T) {
	const ms = time.Millisecond
	noon := time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)
	for _, c := range []struct{ at, interval, want time.Duration }{
		{0, time.Second, 1000 * ms},
		{201 * ms, time.Second, 1200 * ms},
		{299 * ms, time.Second, 1200 * ms},
		{299 * ms, time.Minute, 60_200 * ms},
		{299 * ms, 100 * ms, 399 * ms},   // so short an interval would be cut to nothing
		{299 * ms, 1250 * ms, 1549 * ms}, // this one would leave the beat again
	} {
		if got := driver.NextPoll(noon.Add(c.at), c.interval).Sub(noon); got != c.want {
			t.Errorf("every %v from %v: next at %v, want %v", c.interval, c.at, got, c.want)
		}
	}
}
