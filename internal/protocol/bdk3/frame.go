// Package bdk3 is Deutsche Bahn's telecontrol protocol BDK III: its telegrams, the balanced link, and the outstation.
package bdk3

import (
	"errors"
	"fmt"
)

const (
	startShort = 0x10
	startLong  = 0x68
	stop       = 0x16
)

// The bits of a frame's header.
const (
	Sends        = 0x01 // B0: the frame wants an acknowledgement
	Acknowledges = 0x04 // Q0
	Repeats      = 0x10 // R
)

// ErrDamaged is the error of a frame that breaks the rules of FT1.2.
var ErrDamaged = errors.New("the frame is damaged")

// Frame is what goes over the line. One without data is an acknowledgement, a test or both.
type Frame struct {
	Header byte
	Data   Telegram
}

func checksum(b []byte) (sum byte) {
	for _, octet := range b {
		sum += octet
	}
	return sum
}

// Encode returns the frame in the format FT1.2.
func (f Frame) Encode() []byte {
	if len(f.Data) == 0 {
		return []byte{startShort, f.Header, f.Header, stop}
	}
	size := byte(1 + len(f.Data))
	b := append([]byte{startLong, size, size, startLong, f.Header}, f.Data...)
	return append(b, checksum(b[4:]), stop)
}

// ReadFrame undoes Encode. It asks next for no byte beyond the frame.
func ReadFrame(next func() (byte, error)) (Frame, error) {
	var err error
	read := func(n int) []byte {
		b := make([]byte, n)
		for i := 0; i < n && err == nil; i++ {
			b[i], err = next()
		}
		return b
	}
	size := 1
	if start := read(1)[0]; start == startLong {
		head := read(3)
		if size = int(head[0]); err == nil && (head[1] != head[0] || head[2] != startLong || size <= headSize) {
			err = fmt.Errorf("%w: it begins with 68 % X", ErrDamaged, head)
		}
	} else if err == nil && start != startShort {
		err = fmt.Errorf("%w: it begins with %02X", ErrDamaged, start)
	}
	switch b := read(size + 2); {
	case err != nil:
		return Frame{}, err
	case b[size] != checksum(b[:size]) || b[size+1] != stop:
		return Frame{}, fmt.Errorf("%w: its checksum or end is wrong", ErrDamaged)
	default:
		return Frame{b[0], b[1:size]}, nil
	}
}
