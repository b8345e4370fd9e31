package fnd

import (
	"fmt"
	"strings"
)

var typeNames = map[Type]string{
	Transfer: "transfer point", Signal: "signal", Switch: "switch", Measurement: "measurement", Setpoint: "setpoint",
	Counter: "counter", CardFile: "card file",
}

func (t Type) String() string {
	if name, known := typeNames[t]; known {
		return name
	}
	return fmt.Sprintf("type %d", uint8(t))
}

// Describe puts the telegrams of a frame into words. It reads floats as big-endian.
func Describe(frame []byte, _ bool) string {
	var parts []string
	for len(frame) > 0 {
		size := len(frame)
		if size >= HeaderSize && frame[0] == startOctet {
			size = min(size, max(HeaderSize, int(frame[1])+2))
		}
		parts, frame = append(parts, describe(frame[:size])), frame[size:]
	}
	return strings.Join(parts, "; ")
}

func describe(frame []byte) string {
	t, err := Parse(frame)
	if err != nil {
		return err.Error()
	}
	verb := "read"
	if t.Function == Modify {
		verb = "modify"
	}
	text := fmt.Sprintf("%s #%d, lz %d, iz %d: %s table %d of %s %s",
		[...]string{"Cmd", "Ack", "Usm", "Rsp"}[t.Role], t.Invoke, t.LZ, t.IZ, verb, t.Table, t.Type, t.Address)
	switch p, err := (Codec{}).Point(t); {
	case t.Tag != Normal:
		return fmt.Sprintf("%s: %v", text, t.Err())
	case t.Segment != Whole:
		return fmt.Sprintf("%s, segment %d of %d octets", text, t.Sequence, len(t.Data))
	case len(t.Data) == 0:
		return text
	case err != nil || !t.Type.IsPoint():
		return fmt.Sprintf("%s, %d octets", text, len(t.Data))
	case t.Table == Limits:
		return fmt.Sprintf("%s: limits %v", text, p.Limits[t.Type.FirstLimit():])
	case t.Type == Switch || t.Type == Setpoint:
		return fmt.Sprintf("%s: actual %v, nominal %v, info_event %#02x", text, p.Actual, p.Nominal, p.Info)
	case t.Type == Counter:
		return fmt.Sprintf("%s: actual %v, last_save %v, info_event %#02x", text, p.Actual, p.LastSave, p.Info)
	default:
		return fmt.Sprintf("%s: actual %v, info_event %#02x", text, p.Actual, p.Info)
	}
}
