package dnp3

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/transport"
)

const usualPulse = time.Second

// Fit implements driver.Writer.
func (d *device) Fit(index int, raw float64) (float64, error) {
	switch t := d.points[index].target; {
	case t.group != dnp3.BinaryOutput:
		return t.number.Fit(raw, t)
	case raw != 0 && raw != 1:
		return 0, fmt.Errorf("%s can only be off (0) or on (1)", t)
	case raw == 0 && t.only == "on-only", raw == 1 && t.only == "off-only":
		return 0, fmt.Errorf("%s is %s", t, t.only)
	}
	return raw, nil
}

// Write implements driver.Writer.
func (d *device) Write(ctx context.Context, index int, raw float64) error {
	s := d.running.Load()
	if s == nil || s.presence.Away() {
		return driver.ErrAway
	}
	target, began := d.points[index].target, false
	err := s.master.Do(ctx, transport.Command, func(t dnp3.Turn) error {
		began = true
		return target.send(t, raw)
	})
	if !began {
		return fmt.Errorf("%w: %w", driver.ErrAway, err)
	}
	s.locked(func() { s.needs.integrity = true })
	signal(s.urged)
	return err
}

// command returns the object that sets the target to a value.
func (s source) command(raw float64) dnp3.Value {
	v := dnp3.Value{Index: s.index, Number: raw}
	variation := func(types ...number.Type) uint8 { return uint8(slices.Index(types, s.number) + 1) }
	if s.group == dnp3.AnalogOutput {
		v.Object = dnp3.Object{Group: 41, Variation: variation(number.Int32, number.Int16, number.Float32, number.Float64)}
		return v
	}
	if s.group == dnp3.Deadband {
		v.Object = dnp3.Object{Group: uint8(s.group), Variation: variation(number.Uint16, number.Uint32, number.Float32)}
		return v
	}
	on := raw == 1 != s.inverted
	either := func(ifOff, ifOn float64) float64 {
		if on {
			return ifOn
		}
		return ifOff
	}
	if s.paired && on {
		v.Index = s.on
	}
	pulses := slices.Concat(s.pulses, s.pulses, []time.Duration{usualPulse, usualPulse})
	pulse := uint32(pulses[int(either(1, 0))].Milliseconds())
	switch v.Object = dnp3.RelayCommand; {
	case s.control == "write":
		v.Object, v.Number = dnp3.Object{Group: uint8(s.group), Variation: 1}, either(0, 1)
	case s.control == "latch":
		v.Number = either(dnp3.LatchOff, dnp3.LatchOn)
	case s.control == "trip-close":
		v.Number, v.OnTime = dnp3.PulseOn+either(dnp3.Trip, dnp3.Close), pulse
	case on || s.paired || s.only != "":
		v.Number, v.OnTime = dnp3.PulseOn, pulse
	default:
		v.Number, v.OffTime = dnp3.PulseOff, pulse
	}
	return v
}

// send carries out a command in one turn, so that nothing comes between select and operate.
func (s source) send(t dnp3.Turn, raw float64) error {
	command, function := s.command(raw), dnp3.DirectOperate
	switch {
	case command.Object.Group == uint8(s.group):
		function = dnp3.Write
	case s.operation == "no-reply":
		return s.sendAndLook(t, command, raw)
	case s.operation == "select":
		if outcome, cause := ask(t, dnp3.Select, command); errors.Is(outcome, driver.ErrRejected) {
			return failure(outcome, cause)
		} else if outcome != nil {
			return failure(driver.ErrAway, fmt.Errorf("nothing was operated, since the select failed: %w", cause))
		}
		function = dnp3.Operate
	}
	return failure(ask(t, function, command))
}

func failure(outcome, cause error) error {
	if outcome == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", outcome, cause)
}

// ask sends one request of a command. The outcome is nil or one of those of driver.Writer.
func ask(t dnp3.Turn, function dnp3.Function, command dnp3.Value) (outcome, cause error) {
	reply, err := t.Request(function, command.Bytes())
	if _, unsent := errors.AsType[dnp3.UnsentError](err); unsent {
		return driver.ErrAway, err
	} else if err != nil {
		return driver.ErrUnconfirmed, err
	}
	i := slices.IndexFunc(reply.Values, func(v dnp3.Value) bool { return v.Object == command.Object && v.Index == command.Index })
	switch refusal := reply.Indications & dnp3.Refusals; {
	case i >= 0 && reply.Values[i].Status != dnp3.Accepted:
		return driver.ErrRejected, errors.New(reply.Values[i].Status.String())
	case i >= 0 && slices.Equal(reply.Values[i].Bytes(), command.Bytes()):
		return nil, nil
	case refusal != 0:
		return driver.ErrRejected, errors.New(refusal.String())
	case function == dnp3.Write, !function.Answered():
		return nil, nil
	}
	return driver.ErrUnconfirmed, errors.New("the outstation's answer is not about this command")
}

// sendAndLook sends a command that gets no reply. It is done only if the output's status then shows it.
func (s source) sendAndLook(t dnp3.Turn, command dnp3.Value, raw float64) error {
	if err := failure(ask(t, dnp3.DirectOperateNoReply, command)); err != nil {
		return err
	}
	if s.control != "latch" {
		return failure(driver.ErrUnconfirmed, errors.New("a pulse without reply leaves no trace"))
	}
	if s.inverted {
		raw = 1 - raw
	}
	reply, err := t.Request(dnp3.Read, dnp3.Range(s.group.Any(), uint16(command.Index), uint16(command.Index)))
	if err == nil && !slices.ContainsFunc(reply.Values, func(v dnp3.Value) bool {
		return v.Type() == s.group && v.Index == command.Index && v.Number == raw && v.Flags&dnp3.Online != 0
	}) {
		err = errors.New("the output's status does not show it")
	}
	if err != nil {
		return failure(driver.ErrUnconfirmed, err)
	}
	return nil
}
