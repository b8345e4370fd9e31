package dnp3sim

import (
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
)

// answer carries out a request, and returns what its response is to hold.
func (o *Outstation) answer(request dnp3.Fragment) (values []dnp3.Value, events []*event, refusal dnp3.Indications) {
	selected := o.selected
	o.selected = nil
	headers, err := request.Headers()
	if err != nil {
		return nil, nil, dnp3.BadParameter
	}
	values, _ = request.Values() // read without error above
	switch request.Function {
	case dnp3.Read:
		return o.read(headers)
	case dnp3.Write:
		return nil, nil, o.write(values)
	case dnp3.Select, dnp3.Operate, dnp3.DirectOperate, dnp3.DirectOperateNoReply:
		for i, v := range values {
			if request.Function == dnp3.Operate && !slices.Equal(selected, request.Bytes()) {
				values[i].Status = dnp3.NotSelected
			} else {
				values[i].Status = o.command(v, request.Function != dnp3.Select)
			}
		}
		if request.Function == dnp3.Select {
			request.Function, request.Sequence = dnp3.Operate, request.Sequence+1
			o.selected = request.Bytes()
		}
		return values, nil, 0
	case dnp3.Freeze, dnp3.FreezeNoReply, dnp3.FreezeClear, dnp3.FreezeClearNoReply:
		o.freeze(request.Function >= dnp3.FreezeClear)
	case dnp3.EnableUnsolicited, dnp3.DisableUnsolicited:
		for _, h := range headers {
			if class, ok := classOf(h); ok {
				o.enabled[class] = request.Function == dnp3.EnableUnsolicited
			}
		}
	case dnp3.AssignClass:
		o.assign(headers)
	case dnp3.MeasureDelay:
		return []dnp3.Value{{Object: dnp3.FineDelay}}, nil, 0
	default:
		refusal = dnp3.UnknownFunction
	}
	return nil, nil, refusal
}

func classOf(h dnp3.Header) (class int, ok bool) {
	class = int(h.Object.Variation) - 1
	return class, h.Object == dnp3.Class(class) && class >= 0 && class <= 3
}

func covers(h dnp3.Header, p pointState) bool {
	return dnp3.Group(h.Object.Group) == p.Type() && (h.All || uint64(p.Index) >= h.First && uint64(p.Index) < h.First+h.Count)
}

func (o *Outstation) read(headers []dnp3.Header) (values []dnp3.Value, events []*event, refusal dnp3.Indications) {
	var classes [4]bool
	for _, h := range headers {
		if class, ok := classOf(h); ok {
			classes[class] = true
		} else if !slices.ContainsFunc(o.points, func(p pointState) bool { return covers(h, p) }) {
			refusal = dnp3.UnknownObject
		}
	}
	for _, p := range o.points {
		if classes[0] && p.Type() != dnp3.Deadband || slices.ContainsFunc(headers, func(h dnp3.Header) bool { return covers(h, p) }) {
			values = append(values, p.Value)
		}
	}
	return values, slices.DeleteFunc(slices.Clone(o.events), func(e *event) bool { return !classes[e.class] }), refusal
}

func (o *Outstation) write(values []dnp3.Value) (refusal dnp3.Indications) {
	for _, v := range values {
		switch {
		case v.Object == dnp3.IndicationBits:
			o.indications &^= dnp3.Restarted
		case v.Object == dnp3.TimeAndDate:
			o.indications, o.ahead = o.indications&^dnp3.NeedTime, time.Until(time.UnixMilli(v.Time))
		case (v.Type() == dnp3.BinaryOutput || v.Type() == dnp3.Deadband) && o.find(v.Type(), v.Index) >= 0:
			o.set(v.Type(), v.Index, v.Number)
		default:
			refusal = dnp3.BadParameter
		}
	}
	return refusal
}

func (o *Outstation) command(v dnp3.Value, operate bool) (status dnp3.Status) {
	group, value := dnp3.AnalogOutput, v.Number
	if v.Object == dnp3.RelayCommand {
		if group, value = dnp3.BinaryOutput, 0; v.Number == dnp3.LatchOn || v.Number == dnp3.PulseOn+dnp3.Close {
			value = 1
		}
	}
	switch {
	case o.find(group, v.Index) < 0:
		return dnp3.NotSupported
	case o.indications&dnp3.LocalControl != 0:
		return dnp3.UnderLocal
	case !operate:
		return dnp3.Accepted
	case o.onCommand != nil:
		status = o.onCommand(v)
	}
	if status == dnp3.Accepted {
		o.set(group, v.Index, value)
	}
	return status
}

func (o *Outstation) freeze(andClear bool) {
	for _, p := range slices.Clone(o.points) {
		if p.Type() == dnp3.Counter {
			if o.set(dnp3.FrozenCounter, p.Index, p.Number); andClear {
				o.set(dnp3.Counter, p.Index, 0)
			}
		}
	}
}

func (o *Outstation) assign(headers []dnp3.Header) {
	class := 0
	for _, h := range headers {
		if named, ok := classOf(h); ok {
			class = named
		}
		for i, p := range o.points {
			if covers(h, p) {
				o.points[i].class = class
			}
		}
	}
}
