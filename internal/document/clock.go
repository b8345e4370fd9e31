package document

import (
	"fmt"
	"regexp"
	"strconv"
	"time"
)

// Clock is a time of day from 00:00 to 24:00, written as HH:MM or HH:MM:SS.
type Clock time.Duration

var clockPattern = regexp.MustCompile(`^(\d{1,2}):([0-5]\d)(?::([0-5]\d))?$`)

// Std returns how far the time is past midnight on the wall clock.
func (c Clock) Std() time.Duration { return time.Duration(c) }

func (c Clock) String() string {
	seconds := int(c.Std().Seconds())
	text := fmt.Sprintf("%02d:%02d", seconds/3600, seconds/60%60)
	if seconds%60 != 0 {
		text += fmt.Sprintf(":%02d", seconds%60)
	}
	return text
}

// MarshalText implements encoding.TextMarshaler.
func (c Clock) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (c *Clock) UnmarshalText(text []byte) error {
	var span time.Duration
	match := clockPattern.FindStringSubmatch(string(text))
	for i, unit := range []time.Duration{time.Hour, time.Minute, time.Second} {
		if match != nil {
			n, _ := strconv.Atoi(match[i+1])
			span += time.Duration(n) * unit
		}
	}
	if match == nil || span > 24*time.Hour {
		return Problem{Message: Quote(string(text)) + " is not a time of day", Fix: "write it like 05:30"}
	}
	*c = Clock(span)
	return nil
}
