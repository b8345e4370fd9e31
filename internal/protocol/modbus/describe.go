package modbus

import (
	"fmt"
	"strings"
)

// describedCells is how many cells a description shows.
const describedCells = 16

// Describe puts a request or a reply of either framing into words.
func Describe(b []byte, isRequest bool) string {
	f, size, err := cutMBAP(b)
	if err != nil || size != len(b) || size == 0 {
		var ok bool
		if f, ok = openRTU(b); !ok {
			return "no whole Modbus frame"
		}
	}
	if isRequest {
		return fmt.Sprintf("unit %d: %s", f.unit, describeRequest(f.pdu))
	}
	return fmt.Sprintf("unit %d: %s", f.unit, describeReply(f.pdu))
}

func describeRequest(pdu []byte) string {
	r, err := parseRequest(pdu, new([MaxReadBits]uint16))
	switch {
	case err != nil:
		return fmt.Sprintf("function %d, which earns %v", pdu[0], err)
	case r.function.reads():
		return fmt.Sprintf("read %d from %s:%d", len(r.cells), r.function.table(), r.address)
	default:
		return fmt.Sprintf("write %s to %s:%d", describeCells(r.cells), r.function.table(), r.address)
	}
}

func describeReply(pdu []byte) string {
	switch f := function(pdu[0]); {
	case f&exceptionFlag != 0 && len(pdu) == 2:
		return "refused: " + Exception(pdu[1]).Error()
	case (f.single() || f.block()) && len(pdu) == 5:
		return fmt.Sprintf("written to %s:%d", f.table(), be.Uint16(pdu[1:]))
	case f.reads() && len(pdu) > 2:
		r := request{function: f, cells: make([]uint16, int(pdu[1])/2)}
		if f.table().HoldsBits() {
			r.cells = make([]uint16, 8*int(pdu[1]))
		}
		if r.readData(pdu[1:]) {
			return fmt.Sprintf("%s %s", f.table(), describeCells(r.cells))
		}
	}
	return fmt.Sprintf("a reply to function %d that cannot be read", pdu[0])
}

func describeCells(cells []uint16) string {
	text := strings.Trim(fmt.Sprint(cells[:min(len(cells), describedCells)]), "[]")
	if len(cells) > describedCells {
		return fmt.Sprintf("%s and %d more", text, len(cells)-describedCells)
	}
	return text
}
