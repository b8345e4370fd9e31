// Package mbus speaks wired M-Bus (EN 13757-2 and -3): its frames, the data of a meter's reply, and a master's
// requests.
package mbus

import (
	"errors"
	"fmt"
)

// The bytes that start and end frames.
const (
	ack        = 0xE5
	shortStart = 0x10
	longStart  = 0x68
	stop       = 0x16
)

// The control field.
const (
	Initialise = 0x40 // SND_NKE
	Send       = 0x53 // SND_UD
	Request    = 0x5B // REQ_UD2
	Respond    = 0x08 // RSP_UD
	// FrameCount changes from one request to the next. A meter that sees it unchanged repeats its reply.
	FrameCount = 0x20
	// replyFlags are a meter's own bits in its control field.
	replyFlags = 0x30
)

// The addresses that are no meter's own.
const (
	MaxPrimary = 250
	Selected   = 253 // the meter that was selected by its secondary address
	Anyone     = 254 // for a bus with one meter
)

// The kinds of content, which the CI field names.
const (
	ApplicationReset = 0x50
	Selection        = 0x52
	applicationError = 0x70
	VariableData     = 0x72
	fixedData        = 0x73
)

// MaxFrame is the size of the longest frame.
const MaxFrame = 255 + 6

// Frame is an acknowledgement, a short frame, or with Content a long one.
type Frame struct {
	Ack              bool
	Control, Address byte
	Content          []byte // from the CI field on
}

// Append appends the frame's bytes.
func (f Frame) Append(b []byte) []byte {
	switch size := byte(2 + len(f.Content)); {
	case f.Ack:
		return append(b, ack)
	case f.Content == nil:
		b = append(b, shortStart)
	default:
		b = append(b, longStart, size, size, longStart)
	}
	start := len(b)
	b = append(append(b, f.Control, f.Address), f.Content...)
	return append(b, sum(b[start:]), stop)
}

func sum(b []byte) (total byte) {
	for _, octet := range b {
		total += octet
	}
	return total
}

// ErrDamaged is the cause of every error of Cut. It is also what several meters sound like that answer at once.
var ErrDamaged = errors.New("a damaged frame")

// Cut returns the frame that b starts with and its size, which is 0 while bytes are missing. The frame's Content
// shares memory with b.
func Cut(b []byte) (f Frame, size int, err error) {
	var head int
	switch {
	case len(b) == 0 || b[0] == longStart && len(b) < 4:
		return Frame{}, 0, nil
	case b[0] == ack:
		return Frame{Ack: true}, 1, nil
	case b[0] == shortStart:
		head, size = 1, 5
	case b[0] == longStart && b[1] == b[2] && b[1] >= 3 && b[3] == longStart:
		head, size = 4, int(b[1])+6
	default:
		return Frame{}, 0, fmt.Errorf("%w: nothing starts with % X", ErrDamaged, b[:min(len(b), 4)])
	}
	if len(b) < size {
		return Frame{}, 0, nil
	}
	body := b[head : size-2]
	if b[size-2] != sum(body) || b[size-1] != stop {
		return Frame{}, 0, fmt.Errorf("%w: its checksum or end is wrong", ErrDamaged)
	}
	if f = (Frame{Control: body[0], Address: body[1]}); head > 1 {
		f.Content = body[2:]
	}
	return f, size, nil
}

// isReply reports whether the frame has a meter's data.
func (f Frame) isReply() bool { return f.Content != nil && f.Control&^replyFlags == Respond }
