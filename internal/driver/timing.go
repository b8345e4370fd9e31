package driver

import (
	"time"

	"github.com/lzh-scada/lzh/internal/transport"
)

// Timing returns the options character_timeout and idle_time. They are options, and no part of a serial port's
// address, since a line behind a terminal server has them too.
func (r *OptionReader) Timing(usual transport.Timing) transport.Timing {
	return transport.Timing{
		Character: r.Span("character_timeout", usual.Character, time.Millisecond, time.Minute),
		Idle:      r.Duration("idle_time", usual.Idle, time.Minute),
	}
}

// Span is Duration for a time that may not be shorter than least.
func (r *OptionReader) Span(name string, fallback, least, limit time.Duration) time.Duration {
	return read(r, name, fallback, "a time from "+least.String()+" to "+limit.String(), func(text string) (time.Duration, bool) {
		d, err := time.ParseDuration(text)
		return d, err == nil && d >= least && d <= limit
	})
}

// TimingOptions describes what OptionReader.Timing reads.
func TimingOptions(usual transport.Timing) []Option {
	return []Option{
		{Name: "character_timeout", Default: usual.Character.String(), Help: "The longest pause within a frame"},
		{Name: "idle_time", Default: usual.Idle.String(), Help: "The silence that is awaited after a damaged frame"},
	}
}
