package novanet

import (
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/novanet"
)

// clockError is how far a station's hour may strike before or after ours.
const clockError = 5 * time.Minute

// freezes has the last freeze that was stored, by point index.
type freezes map[int]freeze

type freeze struct {
	hour  time.Time
	value float64
}

// date returns the hour for which a freeze that is read now has yet to be stored. Around the full hour, only a change
// tells that the station's hour has struck. An hour without consumption is stored as well, or it would get a share of the next.
func (f freezes) date(now time.Time, index int, value float64) (hour time.Time, due bool) {
	hour = now.Add(clockError).Truncate(time.Hour)
	last := f[index]
	if now.Before(hour.Add(clockError)) {
		due = value != last.value && !last.hour.Before(hour.Add(-time.Hour))
	} else {
		due = value != last.value || !last.hour.Equal(hour)
	}
	if due {
		f[index] = freeze{hour, value}
	}
	return hour, due
}

// dateFreezes stores each freeze at the full hour that it stands for. As a current value it is only shown.
func (s *session) dateFreezes(now time.Time, readings []driver.Reading) []driver.Reading {
	for n, r := range readings {
		if s.sources[r.Index].Word != novanet.Freeze || !r.HasValue() {
			continue
		}
		readings[n].Use = driver.ShowOnly
		if hour, due := s.frozen.date(now, r.Index, r.Value); due {
			r.Time, r.Use = point.At(hour), driver.StoreOnly
			readings = append(readings, r)
		}
	}
	return readings
}
