package engine

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// Request is a command as it is asked for.
type Request struct {
	ID      string
	Actor   string
	Address string
	// Text is a state's text, or a number written out. If it is empty, Number holds the value.
	Text   string
	Number float64
}

// Order is a command that has been checked. It is to be carried out if its Result is pending.
type Order struct {
	record.Command
	Device string  // "" for an internal point
	Index  int     // the driver's index of the point
	Raw    float64 // the value as the driver writes it
}

// Check holds a command against the point's kind, states, range, lock, local control and device, and
// changes nothing. The writer is the driver of the point's device, or nil. It returns false if there
// is no such point.
func (e *Engine) Check(now point.Millis, r Request, writer driver.Writer) (Order, bool) {
	p := e.byAddress[r.Address]
	if p == nil {
		return Order{}, false
	}
	value := p.valueOf(r)
	order := Order{Device: p.config.Device, Index: p.deviceIndex, Command: record.Command{
		ID: r.ID, Time: now, Point: r.Address, Actor: r.Actor, Result: record.ResultPending,
		Value: record.Number(value), State: p.config.StateText(value),
		OldValue: record.Number(p.current.Value), OldState: p.config.StateText(p.current.Value),
	}}
	refusal, detail := p.checkValue(r, value)
	if refusal == "" && p.device != nil {
		order.Raw, refusal, detail = p.fit(value, writer)
	}
	if refusal == "" {
		refusal, detail = p.checkCircumstances()
	}
	if refusal != "" {
		order.Command = order.Refuse(refusal, detail)
	}
	return order, true
}

// Confirm takes the news that a command was carried out. An internal point takes its value at once;
// a device's point shows it when the device reports it.
func (e *Engine) Confirm(now point.Millis, command record.Command) {
	p := e.byAddress[command.Point]
	if p == nil {
		return
	}
	p.nominal = *command.Value
	e.touch(p)
	if p.device == nil {
		e.accept(now, p, point.Sample{Time: p.stamp(now), Value: p.nominal}, "")
		e.store(p, p.current)
	}
}

// valueOf returns the value asked for, or NaN if the request's text means nothing.
func (p *pointState) valueOf(r Request) float64 {
	if r.Text == "" {
		return r.Number
	}
	if i, ok := p.config.StateIndex(r.Text); ok {
		return float64(i)
	}
	if number, err := strconv.ParseFloat(strings.TrimSpace(r.Text), 64); err == nil {
		return number
	}
	return point.NoValue()
}

func (p *pointState) checkValue(r Request, value float64) (record.Refusal, string) {
	asked := document.Quote(r.Text)
	if r.Text == "" {
		asked = fmt.Sprint(r.Number)
	}
	switch c := p.config; {
	case !c.Kind.TakesCommands():
		return record.RefusalKind, fmt.Sprintf("a %s takes no commands", c.Kind)
	case c.Kind.HasStates() && c.StateText(value) == "":
		return record.RefusalValue, fmt.Sprintf("%s is not one of the states %s", asked, strings.Join(c.StateTexts(), ", "))
	case record.Number(value) == nil:
		return record.RefusalValue, asked + " is not a number"
	case c.Range != nil && (value < c.Range[0] || value > c.Range[1]):
		return record.RefusalRange, fmt.Sprintf("%s is outside the range from %g to %g", asked, c.Range[0], c.Range[1])
	default:
		return "", ""
	}
}

// fit converts a value for the device. One that the device would round is refused, since whoever
// asked for 21.5 must not be told "done" about 22.
func (p *pointState) fit(value float64, writer driver.Writer) (float64, record.Refusal, string) {
	if writer == nil {
		return 0, record.RefusalKind, "the point's driver takes no commands"
	}
	raw := p.scale.Invert(value)
	fitted, err := writer.Fit(p.deviceIndex, raw)
	if err != nil {
		return 0, record.RefusalRange, fmt.Sprintf("the device cannot hold %g: %v", value, err)
	}
	const float32Precision, arithmeticNoise = 1.0 / (1 << 23), 1e-9
	if math.Abs(fitted-raw) > math.Abs(raw)*float32Precision+arithmeticNoise {
		return 0, record.RefusalValue, fmt.Sprintf("the device cannot hold %g; the nearest it can is %g", value, p.scale.Apply(fitted))
	}
	return fitted, "", ""
}

func (p *pointState) checkCircumstances() (record.Refusal, string) {
	switch {
	case p.device != nil && p.device.state == DeviceAway:
		return record.RefusalAway, fmt.Sprintf("device %s is away: %s", p.device.config.ID, p.device.reason)
	case p.current.Status.Has(point.Local):
		return record.RefusalLocal, "the point is under local control"
	case p.current.Status.Has(point.Locked):
		return record.RefusalLocked, "the point is locked"
	case p.local.inDoubt():
		return record.RefusalLocal, fmt.Sprintf("the point may be under local control: %s cannot be read", p.local.config.Address)
	case p.lock.inDoubt():
		return record.RefusalLocked, fmt.Sprintf("the point may be locked: %s cannot be read", p.lock.config.Address)
	default:
		return "", ""
	}
}

// inDoubt reports whether a local or lock signal fails to tell. An internal one that was never set
// locks nothing.
func (p *pointState) inDoubt() bool {
	return p != nil && !p.current.Good() && (p.device != nil || p.current.Quality() != point.QualityUnknown)
}
