package novanet

import (
	"encoding/binary"
	"errors"
	"strings"
)

// Nothing in this file is in the stations' description. To meet a real router, change it here.

const (
	startByte   = 0xA5
	headerWords = 3
	maxWords    = 128

	// Acknowledgement is the type under which the router passes on the bus's control of that name.
	Acknowledgement = 0x55
	// MaxEntries is the most entries in one HistoryAnswer. A History has the first time mark that is wanted, and how
	// many entries to skip. Its answer has each entry's cell, time mark and value.
	MaxEntries = 32
	// CommandShift is where a binary command's eight bits lie in its word.
	CommandShift = StateShift
	// TimeCommands is how many time commands a station has at most.
	TimeCommands = 320
)

// ErrDamaged is the error of bytes that start no frame.
var ErrDamaged = errors.New("the frame is damaged")

// Telegram is what a router passes on.
type Telegram struct {
	From, To uint16
	Type     uint8
	Tag      uint8 // the function index; an answer repeats that of its question
	Data     []uint32
}

// crc is CRC-16 with the polynomial 1021h, starting from FFFFh.
func crc(b []byte) uint16 {
	sum := uint16(0xFFFF)
	for _, octet := range b {
		sum ^= uint16(octet) << 8
		for range 8 {
			sum = sum<<1 ^ sum>>15*0x1021
		}
	}
	return sum
}

// Encode returns the frame: a start byte, the number of words, the words with their high bytes first, and the CRC of those.
func (t Telegram) Encode() []byte {
	b := []byte{startByte, byte(headerWords + len(t.Data))}
	for _, word := range append([]uint32{uint32(t.From) << 16, uint32(t.Type)<<24 | uint32(t.Tag)<<16, uint32(t.To) << 16}, t.Data...) {
		b = binary.BigEndian.AppendUint32(b, word)
	}
	return binary.BigEndian.AppendUint16(b, crc(b[2:]))
}

// Decode returns the telegram at the start of b with its size, which is 0 if more bytes are needed.
func Decode(b []byte) (t Telegram, size int, err error) {
	if len(b) > 0 && b[0] != startByte || len(b) > 1 && (b[1] < headerWords || b[1] > headerWords+maxWords) {
		return t, 0, ErrDamaged
	} else if len(b) < 2 || len(b) < 4+4*int(b[1]) {
		return t, 0, nil
	}
	words := b[2 : 2+4*int(b[1])]
	if crc(words) != binary.BigEndian.Uint16(b[2+len(words):]) {
		return t, 0, ErrDamaged
	}
	t = Telegram{From: binary.BigEndian.Uint16(words), Type: words[4], Tag: words[5], To: binary.BigEndian.Uint16(words[8:])}
	for data := words[4*headerWords:]; len(data) > 0; data = data[4:] {
		t.Data = append(t.Data, binary.BigEndian.Uint32(data))
	}
	return t, 4 + len(words), nil
}

// Code returns the word that names a cell in a telegram. In a Drop, each is followed by its value.
func (c Cell) Code() uint32 { return uint32(c.MFA)<<8 | uint32(c.Word) }

// CellOf undoes Code.
func CellOf(code uint32) Cell { return Cell{uint8(code >> 8), uint8(code)} }

// Subscribe returns what a PC writes to a Subscription word. A station tells of its clean-up by a Drop of such a word.
func Subscribe(pc uint16) uint32 { return 1<<31 | uint32(pc-FirstPC) }

// Text returns the Latin-1 characters in words, the first in the high byte.
func Text(words []uint32) string {
	var text []rune
	for _, word := range words {
		for shift := 24; shift >= 0; shift -= 8 {
			text = append(text, max(rune(uint8(word>>shift)), ' '))
		}
	}
	return strings.TrimSpace(string(text))
}

// TimeCommand is one entry of a station's time profile, with the codes of the description.
type TimeCommand struct {
	Year, Month, Day, Hour, Minute int
	Type, MFA                      uint8
	Value                          uint32
}

// TimeCommandCells returns where the nth time command lies: its trigger, its command and its value.
func TimeCommandCells(n int) []Cell {
	mfa, first := uint8(n/10), uint8(96+n%10*3)
	return []Cell{{mfa, first}, {mfa, first + 1}, {mfa, first + 2}}
}

// TimeCommandOf reads the words of TimeCommandCells. The trigger is laid out like a time mark.
func TimeCommandOf(words []uint32) TimeCommand {
	s := int(words[0])
	return TimeCommand{s >> 26, s >> 22 & 15, s >> 17 & 31, s >> 12 & 31, s >> 6 & 63, uint8(words[1] >> 28), uint8(words[1]), words[2]}
}
