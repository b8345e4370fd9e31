package dnp3

import (
	"fmt"
	"strings"
)

// describedValues is how many values of a fragment are spelt out.
const describedValues = 8

// Describe puts traced frames into words.
func Describe(b []byte, _ bool) string {
	var parts []string
	for len(b) > 0 {
		f, size, err := ParseFrame(b)
		if err != nil {
			parts = append(parts, err.Error())
			break
		}
		parts, b = append(parts, f.String()+describeSegment(f.Data)), b[size:]
	}
	return strings.Join(parts, "; ")
}

func describeSegment(segment []byte) string {
	if len(segment) == 0 {
		return ""
	}
	if segment[0]&firstSegment == 0 {
		return ", continued"
	}
	f, err := ParseFragment(segment[1:])
	if err != nil {
		return ", " + err.Error()
	}
	text := fmt.Sprintf(", %s %d", f.Function, f.Sequence)
	if f.Indications != 0 {
		text += fmt.Sprintf(" (%s)", f.Indications)
	}
	headers, err := f.Headers()
	shown := 0
	for _, h := range headers {
		if h.Object.Group == Class(0).Group {
			text += fmt.Sprintf(", class %d", h.Object.Variation-1)
			continue
		}
		text += ", " + h.Object.String()
		for _, v := range h.Values {
			if shown++; shown <= describedValues {
				text += describeValue(v, f.Function)
			}
		}
	}
	if err != nil && segment[0]&lastSegment != 0 {
		return text + ", " + err.Error()
	} else if err != nil || shown > describedValues {
		return text + " …"
	}
	return text
}

func describeValue(v Value, function Function) string {
	switch l := layouts[v.Object]; {
	case l.status && function == Response:
		return fmt.Sprintf(" [%d] %s", v.Index, v.Status)
	case l.time > 0 && l.of == 0:
		return fmt.Sprintf(" %d ms", v.Time)
	case v.Flags != Online:
		return fmt.Sprintf(" [%d]=%v flags %02X", v.Index, v.Number, uint8(v.Flags))
	default:
		return fmt.Sprintf(" [%d]=%v", v.Index, v.Number)
	}
}
