package modbus

import (
	"encoding/binary"
	"fmt"
)

const (
	mbapHeader  = 7 // transaction, protocol, length, unit
	rtuOverhead = 3 // unit and checksum
	maxFrame    = mbapHeader + maxPDU
)

// frame is a PDU with its envelope.
type frame struct {
	transaction uint16 // MBAP only
	unit        uint8
	pdu         []byte
}

func (f frame) appendMBAP(b []byte) []byte {
	b = be.AppendUint16(b, f.transaction)
	b = be.AppendUint16(b, 0)
	b = be.AppendUint16(b, uint16(1+len(f.pdu)))
	return append(append(b, f.unit), f.pdu...)
}

// cutMBAP returns the frame that b starts with and its size, which is 0 while bytes are missing. After
// an error the stream is of no more use, since nothing marks the start of a frame.
func cutMBAP(b []byte) (f frame, size int, err error) {
	if len(b) < mbapHeader {
		return frame{}, 0, nil
	}
	pduSize := int(be.Uint16(b[4:])) - 1
	if be.Uint16(b[2:]) != 0 || pduSize < 1 || pduSize > maxPDU {
		return frame{}, 0, fmt.Errorf("% X is no Modbus TCP header", b[:mbapHeader])
	}
	size = mbapHeader + pduSize
	if len(b) < size {
		return frame{}, 0, nil
	}
	return frame{transaction: be.Uint16(b), unit: b[6], pdu: b[mbapHeader:size]}, size, nil
}

func (f frame) appendRTU(b []byte) []byte {
	start := len(b)
	b = append(append(b, f.unit), f.pdu...)
	return binary.LittleEndian.AppendUint16(b, checksum(b[start:]))
}

// openRTU takes all of b as one frame, and reports whether its checksum is right.
func openRTU(b []byte) (frame, bool) {
	if len(b) <= rtuOverhead || len(b) > rtuOverhead+maxPDU {
		return frame{}, false
	}
	end := len(b) - 2
	return frame{unit: b[0], pdu: b[1:end]}, checksum(b[:end]) == binary.LittleEndian.Uint16(b[end:])
}

// checksum returns the CRC-16 of Modbus.
func checksum(b []byte) uint16 {
	crc := uint16(0xFFFF)
	for _, octet := range b {
		crc ^= uint16(octet)
		for range 8 {
			crc = crc>>1 ^ (crc&1)*0xA001
		}
	}
	return crc
}

// inbox holds bytes that were received and not yet understood.
type inbox struct {
	room       [2 * maxFrame]byte
	start, end int
}

func (in *inbox) bytes() []byte { return in.room[in.start:in.end] }
func (in *inbox) drop(n int)    { in.start += n }
func (in *inbox) clear()        { in.start, in.end = 0, 0 }

// fill adds what one call of read gives. It moves the bytes, so earlier frames become invalid.
func (in *inbox) fill(read func([]byte) (int, error)) error {
	in.start, in.end = 0, copy(in.room[:], in.bytes())
	n, err := read(in.room[in.end:])
	in.end += n
	return err
}
