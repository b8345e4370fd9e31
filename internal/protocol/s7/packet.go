// Package s7 speaks the part of Siemens' S7 communication that reads and writes memory, over ISO-on-TCP
// (RFC 1006), as client and as controller.
package s7

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

var be = binary.BigEndian

// The kinds of transport packet.
const (
	connectRequest = 0xE0
	connectConfirm = 0xD0
	dataTransfer   = 0xF0
)

const (
	packetHeader = 4
	// maxPacket is the transport size that is asked for. The largest message fits, so none is cut into packets.
	maxPacket = packetHeader + 1024
	lastPiece = 0x80
)

// cutPacket returns the content of the packet that b starts with and its size, which is 0 while bytes are missing.
// After an error the stream is of no more use.
func cutPacket(b []byte) (content []byte, size int, err error) {
	if len(b) < packetHeader {
		return nil, 0, nil
	}
	size = int(be.Uint16(b[2:]))
	if b[0] != 3 || b[1] != 0 || size < packetHeader+3 || size > maxPacket {
		return nil, 0, fmt.Errorf("% X does not start an ISO-on-TCP packet", b[:packetHeader])
	}
	if len(b) < size {
		return nil, 0, nil
	}
	return b[packetHeader:size], size, nil
}

func packet(content ...[]byte) []byte {
	b := slices.Concat(append([][]byte{{3, 0, 0, 0}}, content...)...)
	be.PutUint16(b[2:], uint16(len(b)))
	return b
}

// connectPacket asks for or confirms a connection between two service access points.
func connectPacket(kind byte, local, remote uint16) []byte {
	const size1024 = 0x0A
	return packet([]byte{17, kind, 0, 0, 0, 1, 0, 0xC0, 1, size1024}, be.AppendUint16([]byte{0xC1, 2}, local), be.AppendUint16([]byte{0xC2, 2}, remote))
}

// The kinds of message.
const (
	job   = 1
	ack   = 2
	reply = 3
)

// The functions, with which a message's parameters start.
const (
	readFunction  = 0x04
	writeFunction = 0x05
	setupFunction = 0xF0
)

const (
	protocolID  = 0x32
	jobHeader   = 10
	replyHeader = 12
)

// message is an S7 PDU.
type message struct {
	kind       byte
	reference  uint16
	failure    uint16 // of an answer: why the whole job was refused
	parameters []byte
	data       []byte
}

func (m message) packet() []byte {
	header := be.AppendUint16([]byte{2, dataTransfer, lastPiece, protocolID, m.kind, 0, 0}, m.reference)
	header = be.AppendUint16(be.AppendUint16(header, uint16(len(m.parameters))), uint16(len(m.data)))
	if m.kind != job {
		header = be.AppendUint16(header, m.failure)
	}
	return packet(header, m.parameters, m.data)
}

var errMalformed = errors.New("the message is malformed")

// parseMessage reads the content of a data packet.
func parseMessage(content []byte) (m message, err error) {
	if len(content) < 3+jobHeader || content[0] != 2 || content[1] != dataTransfer || content[2]&lastPiece == 0 || content[3] != protocolID {
		return m, errMalformed
	}
	b, header := content[3:], jobHeader
	if m.kind, m.reference = b[1], be.Uint16(b[4:]); m.kind == ack || m.kind == reply {
		header = replyHeader
	}
	split := header + int(be.Uint16(b[6:]))
	if split+int(be.Uint16(b[8:])) != len(b) {
		return m, errMalformed
	}
	if m.parameters, m.data = b[header:split], b[split:]; header == replyHeader {
		m.failure = be.Uint16(b[jobHeader:])
	}
	return m, nil
}

// setupParameters offer or agree on the size of a message, with one job at a time.
func setupParameters(size int) []byte {
	return be.AppendUint16([]byte{setupFunction, 0, 0, 1, 0, 1}, uint16(size))
}

// Refusal is a controller's no: to one item, or above 255 to a whole job.
type Refusal uint16

// The refusals of an item.
const (
	NotAllowed Refusal = 0x03
	OutOfRange Refusal = 0x05
	NoSuchArea Refusal = 0x0A
	accepted           = 0xFF
)

const unsupported Refusal = 0x8104

var refusals = map[Refusal]string{
	0x01: "a hardware fault", NotAllowed: "access is not allowed", OutOfRange: "the address is out of range", 0x06: "the type is not supported",
	0x07: "the type does not fit", NoSuchArea: "there is no such block", 0x8500: "the message has a wrong size",
	unsupported: "the function is not available; permit access with PUT/GET in the controller",
}

func (r Refusal) Error() string {
	if text := refusals[r]; text != "" {
		return fmt.Sprintf("%s (code %02X)", text, uint16(r))
	}
	return fmt.Sprintf("code %02X", uint16(r))
}

// item names what is read or written: bytes, or one bit of a Range of one.
type item struct {
	Range
	isBit bool
	bit   uint8
}

const (
	itemSize   = 12
	dataHeader = 4
)

func (it item) append(b []byte) []byte {
	kind := byte(2)
	if it.isBit {
		kind = 1
	}
	b = be.AppendUint16(be.AppendUint16(append(b, 0x12, 0x0A, 0x10, kind), uint16(it.Size)), it.Block)
	return be.AppendUint32(b, uint32(it.Area)<<24|uint32(it.Start)<<3|uint32(it.bit))
}

// parseItems reads the parameters of a read or write.
func parseItems(parameters []byte) (items []item, err error) {
	if len(parameters) < 2 || len(parameters) != 2+itemSize*int(parameters[1]) {
		return nil, errMalformed
	}
	for b := range slices.Chunk(parameters[2:], itemSize) {
		place := be.Uint32(b[8:])
		it := item{Range{Area(place >> 24), be.Uint16(b[6:]), int(place & 0xFFFFFF >> 3), int(be.Uint16(b[4:]))}, b[3] == 1, uint8(place & 7)}
		if b[0] != 0x12 || b[2] != 0x10 || b[3] != 1 && b[3] != 2 || it.isBit && it.Size != 1 {
			return nil, errMalformed
		}
		items = append(items, it)
	}
	return items, nil
}

// datum is an item's bytes, with the code that says whether it has any.
type datum struct {
	code  byte
	isBit bool
	bytes []byte
}

// The units in which a datum's length is given.
const (
	oneBit      = 3
	bitsOfBytes = 4
	bitsOfInts  = 5
)

func (d datum) append(b []byte) []byte {
	if len(b)%2 == 1 {
		b = append(b, 0)
	}
	unit, length := byte(bitsOfBytes), 8*len(d.bytes)
	if d.bytes == nil {
		unit = 0
	} else if d.isBit {
		unit, length = oneBit, 1
	}
	return append(be.AppendUint16(append(b, d.code, unit), uint16(length)), d.bytes...)
}

func parseData(b []byte, count int) (data []datum, err error) {
	for at := 0; len(data) < count; at += at % 2 {
		if at+dataHeader > len(b) {
			return nil, errMalformed
		}
		d, size := datum{code: b[at]}, int(be.Uint16(b[at+2:]))
		switch unit := b[at+1]; unit {
		case 0: // some controllers give a length even so
			size = 0
		case oneBit, bitsOfBytes, bitsOfInts:
			size = (size + 7) / 8
		}
		if at += dataHeader + size; at > len(b) {
			return nil, errMalformed
		}
		d.bytes = b[at-size : at]
		data = append(data, d)
	}
	return data, nil
}
