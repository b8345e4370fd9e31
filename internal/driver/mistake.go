package driver

import (
	"errors"
	"fmt"
	"strings"

	"github.com/lzh-scada/lzh/internal/transport"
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

// Add notes a mistake.
func (ms *Mistakes) Add(point int, field, message, fix string) {
	*ms = append(*ms, Mistake{point, field, message, fix})
}

// AddAddress notes the error of parsing the address in a device's or gateway's field, if there is one.
func (ms *Mistakes) AddAddress(field string, err error) {
	if wrong, ok := errors.AsType[*transport.AddressError](err); ok {
		ms.Add(OnDevice, field, wrong.Message, wrong.Fix)
	}
}

func (ms Mistakes) Error() string {
	lines := make([]string, len(ms))
	for i, m := range ms {
		lines[i] = fmt.Sprintf("%s: %s", m.Field, m.Message)
	}
	return strings.Join(lines, "; ")
}
