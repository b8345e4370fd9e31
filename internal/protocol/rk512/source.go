package rk512

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

// SourceForms shows how a source is written.
const SourceForms = "write it like DB10.DW5:int16, DB10.DW5.3, DX2.DW0:float32, MB20 or EB4.1"

// Source is where a value lies in a controller. Numbers are big-endian.
type Source struct {
	Range
	Type number.Type
	Bit  int // of a number.Bit; 0 is the lowest of its word or byte
}

var sourcePattern = regexp.MustCompile(`^(?:D([BX])(\d{1,3})\.DW|([MEA])B)(\d{1,5})(?:\.(\d{1,2})|:(\w+))?$`)

// ParseSource reads a source.
func ParseSource(text string) (Source, error) {
	match := sourcePattern.FindStringSubmatch(strings.ToUpper(strings.TrimSpace(text)))
	if match == nil {
		return Source{}, fmt.Errorf("%q is no place in a controller", text)
	}
	digits := func(i int) int {
		n, _ := strconv.Atoi(match[i]) // the pattern has let only a few digits through
		return n
	}
	s := Source{Range: Range{Area: DataBlock, Block: digits(2), Start: digits(4)}, Bit: digits(5)}
	if match[1] == "X" {
		s.Area = ExtendedBlock
	} else if match[3] != "" {
		s.Area, s.Type = Area(match[3][0]), number.Uint8
	}
	cellBits, known := 8*s.Area.CellSize(), true
	if match[5] != "" {
		s.Type = number.Bit
	} else if match[6] != "" {
		s.Type, known = number.Parse(strings.ToLower(match[6]))
		known = known && s.Type.Bits() >= cellBits
	}
	s.Count = (s.Type.Bits() + cellBits - 1) / cellBits
	switch {
	case !known:
		return Source{}, fmt.Errorf("%q is none of the types %s", strings.ToLower(match[6]), strings.Join(number.Names(cellBits), ", "))
	case s.Bit >= cellBits:
		return Source{}, fmt.Errorf("bit %d is not from 0 to %d", s.Bit, cellBits-1)
	case s.Area.InBlocks() && (s.Block > 255 || s.End() > 256):
		return Source{}, errors.New("RK512 reaches the blocks and words 0 to 255")
	case s.End() > 1<<16:
		return Source{}, errors.New("RK512 reaches the bytes 0 to 65535")
	}
	return s, nil
}

func (s Source) String() string {
	if s.Type == number.Bit {
		return fmt.Sprintf("%s.%d", s.first(), s.Bit)
	}
	return fmt.Sprintf("%s:%s", s.first(), s.Type)
}

// Within returns the source's bytes among those of a range that has it whole.
func (s Source) Within(r Range, data []byte) []byte {
	return data[(s.Start-r.Start)*s.Area.CellSize():][:s.Size()]
}

// Decode returns the value in the source's bytes.
func (s Source) Decode(data []byte) (float64, error) {
	var raw uint64
	for _, b := range data {
		raw = raw<<8 | uint64(b)
	}
	return s.Type.Decode(raw >> s.Bit)
}

// Put writes a code of the source's type into its bytes. A bit leaves its neighbours as they are.
func (s Source) Put(data []byte, code uint64) {
	if s.Type == number.Bit {
		b := &data[len(data)-1-s.Bit/8]
		*b = *b&^(1<<(s.Bit%8)) | byte(code)<<(s.Bit%8)
		return
	}
	for i := range data {
		data[len(data)-1-i] = byte(code >> (8 * i))
	}
}
