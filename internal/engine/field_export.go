package engine

import (
	"fmt"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/field"
	"github.com/lzh-scada/lzh/internal/site"
)

// InfoEvent returns FND's octet for a status.
func InfoEvent(kind point.Kind, status point.Status) (octet uint8) {
	if status.Has(point.Stale) {
		status |= point.SensorFault // FND has no bit of its own for that
	}
	for i, bit := range infoEventBits[kind] {
		if status.Has(bit) {
			octet |= 1 << i
		}
	}
	return octet
}

// StatusOf undoes InfoEvent.
func StatusOf(kind point.Kind, octet uint8) (status point.Status) {
	for i, bit := range infoEventBits[kind] {
		if octet>>i&1 != 0 {
			status |= bit
		}
	}
	return status
}

// Parameter returns one of FND's fields of a point's configuration. Flicker times are in seconds.
func Parameter(c *site.Point, name field.Name) float64 {
	p := Point{Config: c, poll: c.Parameters().Query.Std()}
	if octet, ok := readOctet(p, name); ok {
		return float64(octet)
	}
	return readNumber(p, name)
}

// FieldValue is a whole field with a value.
type FieldValue struct {
	Name  field.Name
	Value float64
}

// SetParameters undoes Parameter, field by field. The point has yet to be checked.
func SetParameters(c *site.Point, values []FieldValue) error {
	units := timeCodes{}.withDefaults(c)
	for _, v := range values {
		parameters := c.Parameters()
		if err := setField(&parameters, &units, Point{Config: c, units: units}, v.Name, v.Value); err != nil {
			return fmt.Errorf("%s.%s: %w", c.Address, v.Name, err)
		}
		c.SetParameters(parameters)
	}
	return nil
}
