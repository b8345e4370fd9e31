package period

import (
	"fmt"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

// Stamp is a time as it was written: with an offset, or as the reading of a wall clock.
type Stamp struct {
	Wall      Wall
	Offset    time.Duration // ahead of UTC
	HasOffset bool
}

// In returns the first and the last time that the stamp can mean in a zone, as Wall.In does.
func (s Stamp) In(zone *time.Location) (first, last point.Millis, occurs Occurrence) {
	if !s.HasOffset {
		return s.Wall.In(zone)
	}
	t := point.Millis(s.Wall).Add(-s.Offset)
	return t, t, Once
}

// ParseTime reads an RFC 3339 time, to the millisecond. A time without an offset, or a bare date, is
// in the zone: one in the skipped hour is the end of the gap, one in the repeated hour the first.
func ParseTime(text string, zone *time.Location) (time.Time, error) {
	stamp, err := ParseStamp(text)
	if err != nil {
		return time.Time{}, err
	}
	first, _, _ := stamp.In(zone)
	return first.Time().In(zone), nil
}

// ParseStamp reads an RFC 3339 time whose offset, seconds or whole clock may be left out. A space may
// stand for the T, and for the + that a query string has turned into one.
func ParseStamp(text string) (Stamp, error) {
	clean, layout, hasOffset := normalise(text)
	t, err := time.Parse(layout, clean)
	if err != nil {
		return Stamp{}, fmt.Errorf("%.60q is no time; write it as 2026-01-31T08:15:00+01:00, 2026-01-31T08:15 or 2026-01-31", text)
	}
	_, seconds := t.Zone()
	ahead := time.Duration(seconds) * time.Second
	return Stamp{Wall: Wall(point.At(t).Add(ahead)), Offset: ahead, HasOffset: hasOffset}, nil
}

// normalise returns a time's text in its standard spelling, and the layout that it must then fit.
func normalise(text string) (clean, layout string, hasOffset bool) {
	const date = len(time.DateOnly)
	text = strings.ToUpper(strings.TrimSpace(text))
	if len(text) <= date {
		return text, time.DateOnly, false
	}
	if text[date] == ' ' {
		text = text[:date] + "T" + text[date+1:]
	}
	text = strings.Replace(text, " ", "+", 1)

	clock, zone := text[date:], ""
	if i := strings.IndexAny(clock, "Z+-"); i >= 0 {
		clock, zone = clock[:i], clock[i:]
	}
	layout = "2006-01-02T15:04:05"
	if len(clock) == len("T15:04") {
		layout = "2006-01-02T15:04"
	}
	switch len(zone) {
	case 0:
		return text, layout, false
	case len("+0100"):
		return text, layout + "Z0700", true
	default:
		return text, layout + "Z07:00", true
	}
}

// Format writes t as RFC 3339 with the zone's offset, and with milliseconds only if it has some.
func Format(t time.Time, zone *time.Location) string {
	t = t.In(zone)
	if _, seconds := t.Zone(); seconds%60 != 0 {
		t = t.UTC() // RFC 3339 cannot write the odd offsets of local mean time
	}
	if t.Nanosecond() < int(time.Millisecond) {
		return t.Format(time.RFC3339)
	}
	return t.Format("2006-01-02T15:04:05.000Z07:00")
}
