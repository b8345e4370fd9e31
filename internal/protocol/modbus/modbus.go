// Package modbus speaks Modbus as client and as server, with MBAP and RTU framing, and reads the
// notation in which a site document names a value.
//
// The content of every table travels as cells: one uint16 for each register, or for each bit (0 or 1).
package modbus

import "fmt"

// Table is one of a device's four address spaces. The numbers are the function codes that read them.
type Table uint8

// The four tables.
const (
	Coils Table = iota + 1
	DiscreteInputs
	HoldingRegisters
	InputRegisters
)

var tableNames = []string{"coil", "discrete", "holding", "input"}

func (t Table) String() string {
	if t < Coils || t > InputRegisters {
		return fmt.Sprintf("Table(%d)", uint8(t))
	}
	return tableNames[t-Coils]
}

// HoldsBits reports whether the table's cells are single bits.
func (t Table) HoldsBits() bool { return t == Coils || t == DiscreteInputs }

// Writable reports whether Modbus can write to the table.
func (t Table) Writable() bool { return t == Coils || t == HoldingRegisters }

// The most cells that one request can carry.
const (
	MaxReadBits       = 2000
	MaxReadRegisters  = 125
	maxWriteBits      = 1968
	maxWriteRegisters = 123
)

const (
	tableSize = 1 << 16
	maxPDU    = 253
)

// Framing is the way a message is wrapped for its line.
type Framing uint8

// The framings.
const (
	MBAP Framing = iota // Modbus TCP: a header with a transaction number
	RTU                 // a checksum; on serial lines, and over TCP to terminal servers
)

func (f Framing) String() string {
	if f == RTU {
		return "Modbus RTU"
	}
	return "Modbus TCP"
}

// Exception is a device's refusal of a request.
type Exception uint8

// The exception codes.
const (
	IllegalFunction Exception = 0x01
	IllegalAddress  Exception = 0x02
	IllegalValue    Exception = 0x03
	DeviceFailure   Exception = 0x04
	Acknowledged    Exception = 0x05
	Busy            Exception = 0x06
	GatewayNoPath   Exception = 0x0A
	GatewayNoReply  Exception = 0x0B
)

var exceptionTexts = map[Exception]string{
	IllegalFunction: "illegal function",
	IllegalAddress:  "illegal data address",
	IllegalValue:    "illegal data value",
	DeviceFailure:   "device failure",
	Acknowledged:    "accepted but not yet done",
	Busy:            "device busy",
	GatewayNoPath:   "the gateway has no path to the device",
	GatewayNoReply:  "the gateway got no reply from the device",
}

func (e Exception) Error() string {
	if text, ok := exceptionTexts[e]; ok {
		return fmt.Sprintf("%s (exception %02X)", text, uint8(e))
	}
	return fmt.Sprintf("exception %02X", uint8(e))
}
