// Package rk512 is Siemens' computer link RK512: SEND and FETCH over the procedure 3964R, in both roles.
package rk512

import (
	"fmt"

	"github.com/lzh-scada/lzh/internal/protocol/r3964"
)

// MaxData is the most data bytes in one telegram. More follow in further ones.
const MaxData = 128

const (
	headerSize = 10
	shortSize  = 4 // of the header of a reaction or a follow-up
	followUp   = 0xFF
	send       = 'A'
	fetch      = 'E'
	none       = 0xFF // no coordination flag, and any CPU
)

// Area is a part of a controller's memory, by its letter on the wire.
type Area byte

// The areas.
const (
	DataBlock     Area = 'D'
	ExtendedBlock Area = 'X'
	Flags         Area = 'M'
	Inputs        Area = 'E'
	Outputs       Area = 'A'
)

// InBlocks reports whether the area has numbered blocks of words. Only those can be written.
func (a Area) InBlocks() bool { return a == DataBlock || a == ExtendedBlock }

// CellSize returns the bytes that one address stands for.
func (a Area) CellSize() int {
	if a.InBlocks() {
		return 2
	}
	return 1
}

// Range is a run of words in a block, or of bytes in another area.
type Range struct {
	Area                Area
	Block, Start, Count int
}

// End returns the address after the range.
func (r Range) End() int { return r.Start + r.Count }

// Size returns the range's length in bytes.
func (r Range) Size() int { return r.Count * r.Area.CellSize() }

// Contains reports whether another range lies in this one whole.
func (r Range) Contains(o Range) bool {
	return r.Overlaps(o) && r.Start <= o.Start && o.End() <= r.End()
}

// Overlaps reports whether two ranges share an address.
func (r Range) Overlaps(o Range) bool {
	return r.Area == o.Area && r.Block == o.Block && r.Start < o.End() && o.Start < r.End()
}

func (r Range) first() string {
	switch r.Area {
	case DataBlock:
		return fmt.Sprintf("DB%d.DW%d", r.Block, r.Start)
	case ExtendedBlock:
		return fmt.Sprintf("DX%d.DW%d", r.Block, r.Start)
	default:
		return fmt.Sprintf("%cB%d", r.Area, r.Start)
	}
}

func (r Range) String() string { return fmt.Sprintf("%d bytes from %s", r.Size(), r.first()) }

// Refusal is the error number of a reaction.
type Refusal byte

// The refusals that lzh sends or has words for.
const (
	BadAccess   Refusal = 0x0A
	BadAddress  Refusal = 0x0C
	BadHeader   Refusal = 0x10
	NoSuchBlock Refusal = 0x14
	BadCommand  Refusal = 0x16
	Stopped     Refusal = 0x2A
	Locked      Refusal = 0x32
	BadLength   Refusal = 0x34
	OutOfStep   Refusal = 0x36
)

var refusals = map[Refusal]string{
	BadAccess: "the access is not allowed", BadAddress: "the area or address is not allowed", BadHeader: "the header is wrong",
	NoSuchBlock: "the block is missing or too short", BadCommand: "the command is unknown", Stopped: "the controller is stopped",
	Locked: "the block is locked", BadLength: "the length is wrong", OutOfStep: "the follow-up is out of step",
}

func (r Refusal) Error() string {
	if words, ok := refusals[r]; ok {
		return fmt.Sprintf("%s (error %02X)", words, byte(r))
	}
	return fmt.Sprintf("the partner answers with error %02X", byte(r))
}

// Request is the first telegram of a SEND or a FETCH.
type Request struct {
	Send bool
	Range
	Data []byte // of a SEND: the first MaxData bytes
}

// Encode returns the telegram.
func (r Request) Encode() []byte {
	command, address := byte(fetch), r.Block<<8|r.Start
	if r.Send {
		command = send
	}
	return append([]byte{0, 0, command, byte(r.Area), byte(address >> 8), byte(address), byte(r.Count >> 8), byte(r.Count), none, none}, r.Data...)
}

// ParseRequest undoes Encode. Its error is the Refusal to answer with.
func ParseRequest(b []byte) (Request, error) {
	if len(b) < headerSize || b[0] != 0 || b[1] != 0 {
		return Request{}, BadHeader
	}
	r := Request{Send: b[2] == send, Range: Range{Area: Area(b[3]), Start: int(b[4])<<8 | int(b[5]), Count: int(b[6])<<8 | int(b[7])}, Data: b[headerSize:]}
	if r.Area.InBlocks() {
		r.Block, r.Start = int(b[4]), int(b[5])
	}
	switch {
	case !r.Send && b[2] != fetch:
		return Request{}, BadCommand
	case !r.Area.InBlocks() && (r.Send || r.Area != Flags && r.Area != Inputs && r.Area != Outputs):
		return Request{}, BadAddress
	case r.Count == 0 || r.Send && len(r.Data) != min(r.Size(), MaxData) || !r.Send && len(r.Data) > 0:
		return Request{}, BadLength
	}
	return r, nil
}

func isReaction(b []byte) bool {
	return len(b) >= shortSize && (b[0] == 0 || b[0] == followUp) && b[1] == 0 && b[2] == 0
}

// Describe puts a traced frame into words.
func Describe(frame []byte, _ bool) string {
	return r3964.DescribeWith(frame, func(b []byte) string {
		switch r, err := ParseRequest(b); {
		case isReaction(b) && b[3] != 0:
			return "reaction: " + Refusal(b[3]).Error()
		case isReaction(b):
			return fmt.Sprintf("reaction with %d bytes", len(b)-shortSize)
		case len(b) >= shortSize && b[0] == followUp:
			return fmt.Sprintf("follow-up with %d bytes", len(b)-shortSize)
		case err != nil:
			return err.Error()
		case r.Send:
			return "SEND " + r.String()
		default:
			return "FETCH " + r.String()
		}
	})
}
