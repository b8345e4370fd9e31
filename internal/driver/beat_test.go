package driver_test

import (
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
)

func TestUnwatchedPollsFallOnACommonBeat(t *testing.T) {
	const ms = time.Millisecond
	noon := time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		planned, interval time.Duration
		watched           bool
		want              time.Duration
	}{
		{1000 * ms, time.Second, false, 1000 * ms},
		{1999 * ms, time.Second, false, 1000 * ms},
		{1999 * ms, time.Minute, false, 1000 * ms},
		{1999 * ms, time.Second, true, 1999 * ms},
		{1999 * ms, 250 * ms, false, 1999 * ms},
		{1999 * ms, 1500 * ms, false, 1999 * ms}, // it would become uneven
	} {
		env := driver.Env{Watched: func() bool { return c.watched }}
		if got := env.PollAt(noon.Add(c.planned), c.interval).Sub(noon); got != c.want {
			t.Errorf("%+v: at %v", c, got)
		}
	}
}
