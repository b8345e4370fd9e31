package runner

import (
	"time"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
)

// MaxSetBack is how far the wall clock may be set back without a site's time going back. It covers a hardware clock
// in the wrong zone. Further back, what came before is taken to have been wrong.
const MaxSetBack = 3 * time.Hour

// clock is a site's time. That is the wall clock's, except after it has been set back: then the site's runs at half
// speed until the two meet. History so keeps its order, no step comes twice, and no timer stands still.
type clock struct {
	shown  time.Time // without a monotonic reading
	readAt time.Time // with one
}

// resumedClock returns a clock that goes on from the last time at which a site is known to have run.
func resumedClock(config engine.Config, past engine.Past) clock {
	last := past.AliveAt
	for _, setting := range past.Settings {
		last = max(last, setting.Time)
	}
	for i, key := range config.Keys {
		// A later time is a reading's or a device's own.
		if at := past.Latest[key].Time; at > last && at <= past.AliveAt.Add(aliveInterval) && !config.Site.Points[i].Internal() {
			last = at
		}
	}
	return clock{shown: last.Time(), readAt: time.Now()}
}

func (c *clock) now() point.Millis {
	now := time.Now()
	passed := now.Sub(c.readAt)
	c.readAt = now
	return c.advance(now.Round(0), passed)
}

// advance returns the site's time, given the wall clock's and how long has really passed since the last call.
func (c *clock) advance(wall time.Time, passed time.Duration) point.Millis {
	if c.shown = c.shown.Add(passed / 2); c.shown.Before(wall) || c.shown.Sub(wall) > MaxSetBack {
		c.shown = wall
	}
	return point.At(c.shown)
}
