package bacnet

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
)

// object is what is known of an object that points read.
type object struct {
	id     bacnet.ObjectID
	points []int
	every  time.Duration

	pollAt, subscribeAt time.Time
	subscribed          bool
	value, flags        bacnet.Result
	trouble             bacnet.Trouble
	scale               bacnet.Result // of an accumulator
}

// take keeps a result unless a newer one is known: a notification may overtake a poll, or lag behind it.
func (o *object) take(result bacnet.Result) {
	keep := func(known *bacnet.Result) {
		if result.Order == 0 || result.Order >= known.Order {
			*known = result
		}
	}
	switch result.Property {
	case bacnet.PresentValue:
		keep(&o.value)
	case bacnet.StatusFlags:
		if keep(&o.flags); !o.flagged(bacnet.FlagFault) {
			o.trouble = bacnet.NoFault
		}
	case bacnet.Reliability:
		if o.trouble = bacnet.NoFault; result.One().Tag == bacnet.Enumerated {
			o.trouble = bacnet.Trouble(result.One().Number)
		}
	case bacnet.Scale:
		o.scale = result
	default:
	}
}

func (o *object) flagged(flag uint64) bool { return o.flags.One().Bits&flag != 0 }

// lacking reports whether a result says that there is no such property, as opposed to a failure to read it.
func lacking(result bacnet.Result) bool {
	refusal, refused := errors.AsType[bacnet.Refusal](result.Err)
	return refused && refusal != bacnet.ErrDeviceBusy && refusal.Kind != bacnet.AbortReply
}

// questions returns what else must be read to make sense of the value.
func (o *object) questions() (refs []bacnet.Reference) {
	if o.flagged(bacnet.FlagFault) {
		refs = append(refs, o.id.Of(bacnet.Reliability))
	}
	if o.id.Type.Class() == bacnet.Count && o.value.Err == nil {
		refs = append(refs, o.id.Of(bacnet.Scale))
	}
	return refs
}

func (o *object) reading(index int, p driver.Point) driver.Reading {
	reading := driver.Reading{Index: index}
	value, err := o.number(p)
	if err == nil {
		err = o.fault()
	}
	if reading.Value = value; err != nil {
		reading.Value, reading.Status, reading.Reason = point.NoValue(), point.SensorFault, err.Error()
	}
	if o.flagged(bacnet.FlagInAlarm) {
		reading.Status |= point.PlantFault
	}
	if o.flagged(bacnet.FlagOverridden) {
		reading.Status |= point.Local
	}
	return reading
}

func (o *object) fault() error {
	switch {
	case o.flags.Err != nil && !lacking(o.flags):
		return fmt.Errorf("the status flags cannot be read: %w", o.flags.Err)
	case o.flagged(bacnet.FlagFault) && o.trouble != bacnet.NoFault:
		return fmt.Errorf("the device reports a fault: %s", o.trouble)
	case o.flagged(bacnet.FlagFault):
		return errors.New("the device reports a fault")
	case o.flagged(bacnet.FlagOutOfService) && o.id.Type.Role() != bacnet.Variable:
		return errors.New("the object is out of service, so its value is not the plant's")
	default:
		return nil
	}
}

func (o *object) number(p driver.Point) (float64, error) {
	v := o.value.One()
	switch class := o.id.Type.Class(); {
	case o.value.Err != nil:
		return 0, o.value.Err
	case !v.Numeric() || math.IsNaN(v.Number) || math.IsInf(v.Number, 0):
		return 0, fmt.Errorf("the device sends %s instead of a number", v)
	case class == bacnet.Binary && v.Number != 0 && v.Number != 1,
		class == bacnet.MultiState && p.Kind.HasStates() && (v.Number < 1 || len(p.States) > 0 && v.Number > float64(len(p.States))):
		return 0, fmt.Errorf("the device sends %s, which is none of the point's states", v)
	case class == bacnet.MultiState && p.Kind.HasStates():
		return v.Number - 1, nil
	case class != bacnet.Count || p.Scaled || errors.Is(o.scale.Err, bacnet.ErrUnknownProperty) || errors.Is(o.scale.Err, bacnet.ErrUnknownObject):
		return v.Number, nil
	}
	scale, ok := o.scale.One().Scaling()
	if !ok {
		return 0, errors.New("the accumulator's scale cannot be read; give the point a scale of its own")
	}
	return scale(v.Number), nil
}
