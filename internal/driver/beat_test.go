package driver_test

import (
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
)

func TestPollsFallOnTheirSitesPhase(t *testing.T) {
	const ms = time.Millisecond
	noon := time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		planned, interval time.Duration
		phase             time.Duration
		want              time.Duration
	}{
		{1000 * ms, time.Second, 0, 1000 * ms},
		{1999 * ms, time.Second, 0, 1000 * ms},
		{1999 * ms, time.Minute, 0, 1000 * ms},
		{1999 * ms, time.Second, 618 * ms, 1618 * ms},
		{1500 * ms, time.Second, 618 * ms, 618 * ms},
		{1999 * ms, 250 * ms, 0, 1999 * ms},
		{1999 * ms, 1500 * ms, 0, 1999 * ms}, // it would become uneven
	} {
		env := driver.Env{Phase: func() time.Duration { return c.phase }}
		if got := env.PollAt(noon.Add(c.planned), c.interval).Sub(noon); got != c.want {
			t.Errorf("%+v: at %v", c, got)
		}
	}
}
