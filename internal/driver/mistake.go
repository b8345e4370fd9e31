package driver

import (
	"fmt"
	"strings"
)

// OnDevice is the Mistake.Point of a mistake in the device's own fields.
const OnDevice = -1

// Mistake is one thing wrong in a Config.
type Mistake struct {
	Point   int    // index into Config.Points, or OnDevice
	Field   string // the key in the site document: "connect", "options.unit", "source", "target"
	Message string // what is wrong
	Fix     string // the likely remedy
}

// Mistakes is the error of a Factory.
type Mistakes []Mistake

func (ms Mistakes) Error() string {
	lines := make([]string, len(ms))
	for i, m := range ms {
		lines[i] = fmt.Sprintf("%s: %s", m.Field, m.Message)
	}
	return strings.Join(lines, "; ")
}
