package modbus

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// function is a function code. Codes 1 to 4 read the Table of the same number.
type function uint8

const (
	writeCoil      function = 0x05
	writeRegister  function = 0x06
	writeCoils     function = 0x0F
	writeRegisters function = 0x10

	exceptionFlag = 0x80
	coilOn        = 0xFF00
)

var be = binary.BigEndian

func (f function) reads() bool  { return f >= function(Coils) && f <= function(InputRegisters) }
func (f function) single() bool { return f == writeCoil || f == writeRegister }
func (f function) block() bool  { return f == writeCoils || f == writeRegisters }

func (f function) table() Table {
	switch f {
	case writeCoil, writeCoils:
		return Coils
	case writeRegister, writeRegisters:
		return HoldingRegisters
	default:
		return Table(f)
	}
}

func (f function) maxCells() int {
	switch {
	case f.single():
		return 1
	case f == writeCoils:
		return maxWriteBits
	case f == writeRegisters:
		return maxWriteRegisters
	case f.table().HoldsBits():
		return MaxReadBits
	default:
		return MaxReadRegisters
	}
}

// request is a read or a write. The cells are what is written, or the room for what is read.
type request struct {
	function function
	address  uint16
	cells    []uint16
}

// check returns the exception that the request's size deserves, if any.
func (r request) check() error {
	switch {
	case len(r.cells) == 0 || len(r.cells) > r.function.maxCells():
		return IllegalValue
	case int(r.address)+len(r.cells) > tableSize:
		return IllegalAddress
	}
	return nil
}

// dataSize returns the number of bytes that the cells take in a message.
func (r request) dataSize() int {
	if r.function.table().HoldsBits() {
		return (len(r.cells) + 7) / 8
	}
	return 2 * len(r.cells)
}

// appendHead appends the five bytes that start every request and make up the reply to a write.
func (r request) appendHead(b []byte) []byte {
	operand := uint16(len(r.cells))
	if r.function.single() {
		operand = r.cells[0]
	}
	if r.function == writeCoil {
		operand = min(operand, 1) * coilOn
	}
	return be.AppendUint16(be.AppendUint16(append(b, byte(r.function)), r.address), operand)
}

// appendData appends the byte count and the cells.
func (r request) appendData(b []byte) []byte {
	b = append(b, byte(r.dataSize()))
	bits := r.function.table().HoldsBits()
	for i, cell := range r.cells {
		if !bits {
			b = be.AppendUint16(b, cell)
			continue
		}
		if i%8 == 0 {
			b = append(b, 0)
		}
		b[len(b)-1] |= byte(min(cell, 1)) << (i % 8)
	}
	return b
}

// readData fills the cells from a byte count and what follows, and reports whether the sizes agree.
func (r request) readData(b []byte) bool {
	if len(b) != 1+r.dataSize() || int(b[0]) != r.dataSize() {
		return false
	}
	data, bits := b[1:], r.function.table().HoldsBits()
	for i := range r.cells {
		if bits {
			r.cells[i] = uint16(data[i/8] >> (i % 8) & 1)
		} else {
			r.cells[i] = be.Uint16(data[2*i:])
		}
	}
	return true
}

func (r request) appendRequest(b []byte) []byte {
	b = r.appendHead(b)
	if r.function.block() {
		b = r.appendData(b)
	}
	return b
}

func (r request) appendReply(b []byte) []byte {
	if r.function.reads() {
		return r.appendData(append(b, byte(r.function)))
	}
	return r.appendHead(b)
}

var errMisfit = errors.New("the reply does not fit the request")

// readReply checks a reply against the request and, for a read, fills the cells.
func (r request) readReply(pdu []byte) error {
	var head [5]byte
	switch {
	case len(pdu) == 2 && pdu[0] == byte(r.function)|exceptionFlag:
		return Exception(pdu[1])
	case r.function.reads() && len(pdu) > 0 && pdu[0] == byte(r.function) && r.readData(pdu[1:]):
		return nil
	case !r.function.reads() && string(pdu) == string(r.appendHead(head[:0])):
		return nil
	}
	return fmt.Errorf("%w: % X", errMisfit, pdu[:min(len(pdu), 8)])
}

// parseRequest reads a PDU of at least one byte, and keeps the cells in room. Its error is an Exception.
func parseRequest(pdu []byte, room *[MaxReadBits]uint16) (request, error) {
	f := function(pdu[0])
	if !f.reads() && !f.single() && !f.block() {
		return request{}, IllegalFunction
	}
	if len(pdu) < 5 || len(pdu) > 5 && !f.block() {
		return request{}, IllegalValue
	}
	r, operand := request{function: f, address: be.Uint16(pdu[1:])}, be.Uint16(pdu[3:])
	switch {
	case f == writeRegister:
		r.cells = append(room[:0], operand)
	case f == writeCoil && (operand == 0 || operand == coilOn):
		r.cells = append(room[:0], operand/coilOn)
	case f == writeCoil || int(operand) > f.maxCells():
		return request{}, IllegalValue
	default:
		r.cells = room[:operand]
		clear(r.cells)
	}
	if f.block() && !r.readData(pdu[5:]) {
		return request{}, IllegalValue
	}
	return r, r.check()
}
