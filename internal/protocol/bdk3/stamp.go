package bdk3

import (
	"encoding/binary"
	"time"
)

// Stamp is a message's time: the milliseconds within a tick, and then the ticks of 100 ms that a wall clock has
// advanced since New Year.
type Stamp [5]byte

const (
	tick       = 100 * time.Millisecond
	badTime    = 1 << 31
	summerTime = 1 << 30
)

// Clock converts stamps.
type Clock struct {
	Zone       *time.Location
	WinterOnly bool // it sends winter time all year
}

// winter returns how far the zone's winter time is ahead of UTC in a year.
func (c Clock) winter(year int) time.Duration {
	_, january := time.Date(year, time.January, 1, 0, 0, 0, 0, c.Zone).Zone()
	_, july := time.Date(year, time.July, 1, 0, 0, 0, 0, c.Zone).Zone()
	return time.Duration(min(january, july)) * time.Second
}

func newYear(year int) time.Time { return time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC) }

// Stamp returns the stamp of a time. That of the zero time is marked as invalid.
func (c Clock) Stamp(t time.Time) (s Stamp) {
	word := uint32(badTime)
	if !t.IsZero() {
		winter := c.winter(t.In(c.Zone).Year())
		wall := t.UTC().Add(winter)
		word = 0
		if _, offset := t.In(c.Zone).Zone(); !c.WinterOnly && time.Duration(offset)*time.Second > winter {
			wall, word = wall.Add(time.Hour), summerTime
		}
		since := wall.Sub(newYear(wall.Year()))
		s[0], word = byte(since%tick/time.Millisecond), word|uint32(since/tick)
	}
	binary.LittleEndian.PutUint32(s[1:], word)
	return s
}

// Time returns a stamp's time in the year that puts it nearest to now, or false if it is invalid.
func (c Clock) Time(s Stamp, now time.Time) (nearest time.Time, ok bool) {
	word := binary.LittleEndian.Uint32(s[1:])
	if word&badTime != 0 || s[0] > 99 {
		return time.Time{}, false
	}
	since := time.Duration(word&^summerTime)*tick + time.Duration(s[0])*time.Millisecond
	for year := now.Year() - 1; year <= now.Year()+1; year++ {
		wall := newYear(year).Add(since)
		t := wall.Add(-c.winter(year))
		if word&summerTime != 0 {
			t = t.Add(-time.Hour)
		}
		if wall.Year() == year && (!ok || t.Sub(now).Abs() < nearest.Sub(now).Abs()) {
			nearest, ok = t, true
		}
	}
	return nearest, ok
}
