// Package dnp3 speaks DNP3: FT3 frames, the transport function and the application layer for both roles, and a master
// that shares a line with others.
package dnp3

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/lzh-scada/lzh/internal/transport"
)

const (
	start0, start1 = 0x05, 0x64
	headerSize     = 10
	blockSize      = 16 // of user data, between two checksums

	// MaxFrame is the size of the longest frame on the line.
	MaxFrame = 292
	// MinFrame is the lowest limit that may be set in its place.
	MinFrame = 20
	// MaxAddress is the highest address of a station. Those above are for broadcasts.
	MaxAddress = 65519
)

// The bits and functions of a frame's control octet. A function includes the bit that says primary.
const (
	fromMaster = 0x80
	primary    = 0x40
	countBit   = 0x20
	countValid = 0x10

	linkAck         = 0
	linkNack        = 1
	linkStatus      = 11
	linkUnsupported = 15
	linkReset       = primary
	linkTest        = primary | 2
	linkConfirmed   = primary | 3
	linkUnconfirmed = primary | 4
	linkAskStatus   = primary | 9
)

// What can be wrong with a frame, beside transport.ErrCut.
var (
	ErrNoise    = errors.New("bytes that are no frame")
	ErrChecksum = errors.New("a frame has a wrong checksum")
)

var le = binary.LittleEndian

// Frame is an FT3 frame.
type Frame struct {
	Control  byte
	To, From uint16
	Data     []byte // at most 250 bytes
}

func (f Frame) function() byte { return f.Control & (primary | 0x0F) }

func checksum(b []byte) uint16 {
	var crc uint16
	for _, octet := range b {
		crc ^= uint16(octet)
		for range 8 {
			crc = crc>>1 ^ 0xA6BC*(crc&1)
		}
	}
	return ^crc
}

// frameSize returns the bytes on the line for so much user data.
func frameSize(data int) int { return headerSize + data + 2*((data+blockSize-1)/blockSize) }

// Bytes returns the frame as it goes over the line.
func (f Frame) Bytes() []byte {
	b := append(make([]byte, 0, frameSize(len(f.Data))), start0, start1, byte(5+len(f.Data)), f.Control)
	b = le.AppendUint16(le.AppendUint16(b, f.To), f.From)
	b = le.AppendUint16(b, checksum(b))
	for data := f.Data; len(data) > 0; {
		block := data[:min(len(data), blockSize)]
		b, data = le.AppendUint16(append(b, block...), checksum(block)), data[len(block):]
	}
	return b
}

// ParseFrame reads the frame at the start of b, and returns its size. With transport.ErrCut, the size is how many
// bytes it needs to go on.
func ParseFrame(b []byte) (f Frame, size int, err error) {
	switch {
	case len(b) > 0 && b[0] != start0, len(b) > 1 && b[1] != start1:
		return f, 0, ErrNoise
	case len(b) < headerSize:
		return f, headerSize, transport.ErrCut
	case le.Uint16(b[8:]) != checksum(b[:8]):
		return f, 0, ErrChecksum
	case b[2] < 5:
		return f, 0, ErrNoise
	}
	if size = frameSize(int(b[2]) - 5); len(b) < size {
		return f, size, transport.ErrCut
	}
	f = Frame{Control: b[3], To: le.Uint16(b[4:]), From: le.Uint16(b[6:])}
	for rest := b[headerSize:size]; len(rest) > 0; {
		n := min(len(rest)-2, blockSize)
		if le.Uint16(rest[n:]) != checksum(rest[:n]) {
			return Frame{}, 0, ErrChecksum
		}
		f.Data, rest = append(f.Data, rest[:n]...), rest[n+2:]
	}
	return f, size, nil
}

// ReadFrame reads from a stream that has a byte waiting. It skips noise before a frame, and says so.
func ReadFrame(ctx context.Context, s *transport.Stream) (f Frame, noise bool, err error) {
	b := make([]byte, 0, MaxFrame)
	for skipped, need := 0, 1; skipped < MaxFrame; {
		octet, err := s.Next(ctx)
		if errors.Is(err, transport.ErrCut) && len(b) == 0 {
			break
		} else if err != nil {
			return Frame{}, false, err
		}
		if b = append(b, octet); len(b) > 2 && len(b) < need {
			continue
		}
		switch f, need, err = ParseFrame(b); {
		case errors.Is(err, ErrNoise):
			if skipped, b = skipped+len(b), b[:0]; octet == start0 {
				b = append(b, octet)
			}
		case !errors.Is(err, transport.ErrCut):
			return f, skipped > 0, err
		}
	}
	return Frame{}, false, ErrNoise
}

func (f Frame) String() string {
	name, known := map[byte]string{
		linkAck: "ACK", linkNack: "NACK", linkStatus: "link status", linkUnsupported: "not supported", linkReset: "reset link",
		linkTest: "test link", linkConfirmed: "confirmed data", linkUnconfirmed: "data", linkAskStatus: "request link status",
	}[f.function()]
	if !known {
		name = fmt.Sprintf("link function %d", f.Control&0x0F)
	}
	return fmt.Sprintf("%d to %d: %s", f.From, f.To, name)
}
