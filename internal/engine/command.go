package engine

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// Request is a command as it is asked for.
type Request struct {
	ID      string
	Actor   string
	Action  record.Action
	Address string
	// Text is a state's text, or a number written out. If it is empty, Number holds the value.
	Text     string
	Number   float64
	Priority int          // of a person's command: FND's prd
	Until    point.Millis // of a hold; 0: until it is released
}

// Order is a command that has been checked. It is to be carried out if its Result is pending.
type Order struct {
	record.Command
	Until point.Millis // as requested
	Index int          // the driver's index of the point
	Raw   float64      // the value as the driver writes it
	// Overriding says that it goes to a driver.Overrider's Override.
	Overriding bool
}

// Check holds a command against the point's kind, states, range, access, lock, local control and
// device, and changes nothing. The writer is the driver of the point's device, or nil. It returns false
// if there is no such point.
func (e *Engine) Check(now point.Millis, r Request, writer driver.Writer) (Order, bool) {
	p := e.point(r.Address)
	if p == nil {
		return Order{}, false
	}
	value := p.valueOf(r)
	refusal, detail := p.checkValue(r, value)
	order := Order{Until: r.Until, Index: int(p.deviceIndex)}
	if _, apart := writer.(driver.Overrider); apart {
		order.Overriding = r.Action == record.ActionHold || p.override != nil
	}
	if refusal == "" && p.device != nil {
		order.Raw, value, refusal, detail = p.fit(r, value, writer)
	}
	if refusal == "" {
		refusal, detail = p.checkAccess(r)
	}
	if refusal == "" {
		refusal, detail = p.checkCircumstances()
	}
	if order.Command = p.command(now, r, value); refusal != "" {
		order.Command = order.Refuse(refusal, detail)
	}
	return order, true
}

func (p *pointState) command(now point.Millis, r Request, value float64) record.Command {
	return record.Command{
		ID: r.ID, Time: now, Point: p.config.Address, Actor: r.Actor, Action: r.Action, Result: record.ResultPending,
		Value: record.Number(value), State: p.config.StateText(value),
		OldValue: record.Number(p.current.Value), OldState: p.config.StateText(p.current.Value),
	}
}

var decimalPattern = regexp.MustCompile(`^[-+]?\d+(\.\d+)?$`)

// valueOf returns the value asked for, or NaN if the request's text means nothing.
func (p *pointState) valueOf(r Request) float64 {
	if r.Text == "" {
		return r.Number
	}
	if i, ok := p.config.StateIndex(r.Text); ok {
		return float64(i)
	}
	if text := strings.TrimSpace(r.Text); decimalPattern.MatchString(text) {
		number, _ := strconv.ParseFloat(text, 64)
		return number
	}
	return point.NoValue()
}

func (p *pointState) checkValue(r Request, value float64) (record.Refusal, string) {
	asked := document.Quote(r.Text)
	if r.Text == "" {
		asked = fmt.Sprint(r.Number)
	}
	named, isName := p.config.StateIndex(asked)
	switch c := p.config; {
	case !c.TakesCommands():
		return record.RefusalKind, fmt.Sprintf("a %s takes no commands", c.Kind)
	case c.Kind.HasStates() && c.StateText(value) == "":
		return record.RefusalValue, fmt.Sprintf("%s is not one of the states %s", asked, strings.Join(c.StateTexts(), ", "))
	case isName && float64(named) != value && r.Action != record.ActionProgram:
		return record.RefusalValue, fmt.Sprintf("%s is one state's index and another's text; send the text, in quotes", asked)
	case record.Number(value) == nil:
		return record.RefusalValue, asked + " is not a number"
	case p.rules.Range != nil && (value < p.rules.Range[0] || value > p.rules.Range[1]):
		return record.RefusalRange, fmt.Sprintf("%s is outside the range from %g to %g", asked, p.rules.Range[0], p.rules.Range[1])
	case c.Kind == point.Counter && (value < 0 || value > math.MaxInt32 || r.Action == record.ActionHold):
		return record.RefusalRange, "a count can only be set, to a number from 0 up"
	default:
		return "", ""
	}
}

// fit converts a value for the device, and returns the raw and the true value. A person's is refused if the
// device would round away a digit that they wrote, since whoever asked for 21.5 must not be told "done" about 22.
// A program's is always rounded.
func (p *pointState) fit(r Request, value float64, writer driver.Writer) (raw, fitted float64, refusal record.Refusal, detail string) {
	if writer == nil {
		return 0, value, record.RefusalKind, "the point's driver takes no commands"
	}
	exact := p.rules.scale.Invert(value)
	raw, err := writer.Fit(int(p.deviceIndex), exact)
	if err != nil {
		return 0, value, record.RefusalRange, fmt.Sprintf("the device cannot hold %g: %v", value, err)
	}
	const float32Precision, finestStep = 1.0 / (1 << 23), 1e-3
	if math.Abs(raw-exact) <= min(math.Abs(exact)*float32Precision, finestStep)+decimalSlack {
		return raw, value, "", ""
	}
	nearest := p.rules.scale.Apply(raw)
	refusal, detail = p.checkValue(Request{Action: r.Action, Number: nearest}, nearest)
	if r.Action == record.ActionProgram || refusal == "" && math.Abs(nearest-value) < lastPlace(value)/2*(1-placeSlack) {
		return raw, nearest, refusal, detail
	}
	return 0, value, record.RefusalValue, fmt.Sprintf("the device cannot hold %g; the nearest it can is %g", value, nearest)
}

// placeSlack keeps a value that lies halfway between two from counting as either.
const placeSlack = 1e-6

// lastPlace returns what the last digit of a number is worth: 0.1 for 21.5, and 1 for 50. Zeros count up to the
// third digit, so it is 10 for 2000.
func lastPlace(value float64) float64 {
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(math.Abs(value), 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(power)
	last := exponent - max(len(mantissa)-len("0."), 0)
	return math.Pow10(min(last, max(exponent-2, 0)))
}

func (p *pointState) checkAccess(r Request) (record.Refusal, string) {
	switch c, program := p.config, r.Action == record.ActionProgram; {
	case p.rules.Hidden:
		return record.RefusalHidden, "the point is hidden"
	case c.Kind == point.Counter && slices.Contains(c.ReadOnly(), "actual"):
		return record.RefusalAccess, "the count is read-only"
	case program && p.rules.Access.Mode == site.CentreOnly:
		return record.RefusalAccess, "the point takes commands from the centre only"
	case program && p.override != nil:
		return record.RefusalOverride, p.override.Actor + " holds the point"
	case program:
		return "", ""
	case p.rules.Access.Mode == site.SiteOnly:
		return record.RefusalAccess, "the point takes commands from the site's programs only"
	case p.rules.Access.Mode == site.SiteFirst && r.Action == record.ActionHold:
		return record.RefusalAccess, "the point cannot be held against the site's programs"
	case r.Priority < p.rules.Access.Priority:
		return record.RefusalAccess, fmt.Sprintf("the point needs the priority %d, and the command has %d", p.rules.Access.Priority, r.Priority)
	default:
		return "", ""
	}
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

// inDoubt reports whether a local or lock signal fails to tell. One that is fed by readings and has
// never had any locks nothing.
func (p *pointState) inDoubt() bool {
	return p != nil && !p.current.Good() && (!p.fed || p.heard.Time != 0)
}
