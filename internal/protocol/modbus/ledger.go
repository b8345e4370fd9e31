package modbus

import (
	"slices"
	"time"
)

// lateness is how long after its timeout a reply is still reckoned with.
const lateness = time.Minute

// shape is all that an RTU reply tells of its request: the function with the byte count for a read,
// or with the address and operand for a write.
type shape struct {
	unit     uint8
	head     [5]byte // how the PDU starts
	headSize int
	pduSize  int
}

func shapeOf(unit uint8, r request) shape {
	s := shape{unit: unit, headSize: 5, pduSize: 5}
	if r.function.reads() {
		s.head[0], s.head[1] = byte(r.function), byte(r.dataSize())
		s.headSize, s.pduSize = 2, 2+r.dataSize()
	} else {
		r.appendHead(s.head[:0])
	}
	return s
}

// frameSize returns the size of the frame that starts with b, if it can be a reply of this shape or
// an exception in its place, and else 0. b has at least two bytes.
func (s shape) frameSize(b []byte) int {
	known := min(len(b)-1, s.headSize)
	switch {
	case b[0] != s.unit:
		return 0
	case b[1] == s.head[0]|exceptionFlag:
		return rtuOverhead + 2
	case string(b[1:1+known]) == string(s.head[:known]):
		return rtuOverhead + s.pduSize
	}
	return 0
}

// debt is a request that is not known to be answered.
type debt struct {
	shape
	until time.Time
}

// ledger lists the replies that may still come on an RTU line, oldest first.
//
// RTU has no transaction numbers, but a device answers in the order it was asked. So a reply settles
// the oldest debt that it fits, and all older ones of that device: those will never be answered.
type ledger []debt

func (l *ledger) add(s shape, deadline time.Time) { *l = append(*l, debt{s, deadline.Add(lateness)}) }

func (l *ledger) expire(now time.Time) {
	*l = slices.DeleteFunc(*l, func(d debt) bool { return now.After(d.until) })
}

func (l *ledger) owes(s shape) bool {
	return slices.ContainsFunc(*l, func(d debt) bool { return d.shape == s })
}

// oldestFit returns the index of the oldest debt that the frame starting with b may settle, and the
// size of that frame. The size is 0 if there is none.
func (l *ledger) oldestFit(b []byte) (index, size int) {
	for i, d := range *l {
		if size := d.frameSize(b); size > 0 {
			return i, size
		}
	}
	return 0, 0
}

// settle removes a debt and the older ones of the same device.
func (l *ledger) settle(index int) {
	unit, kept := (*l)[index].unit, (*l)[:0]
	for i, d := range *l {
		if i > index || d.unit != unit {
			kept = append(kept, d)
		}
	}
	*l = kept
}
