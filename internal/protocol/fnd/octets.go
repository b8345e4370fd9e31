package fnd

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"strings"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

// Codec reads and writes the data of telegrams. In its values NaN stands for FND's "invalid".
type Codec struct {
	LittleEndian bool // of floats
}

const invalidState = 0xFF

// MaxStates is the most states of a signal or switch.
const MaxStates = 9

// StateOctet returns the octet for the index of a state.
func StateOctet(index float64) uint8 {
	switch {
	case index == 0:
		return 0
	case index >= 1 && index < MaxStates:
		return 1 << (int(index) - 1)
	default:
		return invalidState
	}
}

// StateIndex undoes StateOctet. An octet with several bits is invalid.
func StateIndex(octet uint8) float64 {
	if bits.OnesCount8(octet) > 1 {
		return math.NaN()
	}
	return float64(bits.Len8(octet))
}

// Round returns a number as it arrives at the other end.
func Round(x float64) float64 {
	if math.Abs(x) > math.MaxFloat32 {
		return math.NaN()
	}
	return number.Widen(number.Narrow(x))
}

// AppendFloat adds a float. A finite number that is too large becomes invalid.
func (c Codec) AppendFloat(b []byte, x float64) []byte {
	raw := uint32(math.MaxUint32)
	if math.Abs(x) <= math.MaxFloat32 || math.IsInf(x, 0) {
		raw = math.Float32bits(number.Narrow(x))
	}
	if c.LittleEndian {
		raw = bits.ReverseBytes32(raw)
	}
	return binary.BigEndian.AppendUint32(b, raw)
}

// Float reads a float as its shortest decimal.
func (c Codec) Float(b [4]byte) float64 {
	raw := binary.BigEndian.Uint32(b[:])
	if c.LittleEndian {
		raw = bits.ReverseBytes32(raw)
	}
	return number.Widen(math.Float32frombits(raw))
}

// IsLatin1 reports whether a text can travel in a card file.
func IsLatin1(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > 0xFF })
}

func toLatin1(text string) []byte {
	b := make([]byte, 0, len(text))
	for _, r := range text {
		if r > 0xFF {
			r = '?'
		}
		b = append(b, byte(r))
	}
	return b
}

func fromLatin1(b []byte) string {
	var text strings.Builder
	for _, octet := range b {
		text.WriteRune(rune(octet))
	}
	return text.String()
}

// appendText adds a text that is cut or padded to a size.
func appendText(b []byte, text string, size int) []byte {
	field := make([]byte, size)
	copy(field, toLatin1(text))
	return append(b, field...)
}

// walker goes through the fields of a structure, and either writes or reads each. One description of a layout thus
// serves both directions.
type walker struct {
	Codec
	reading bool
	data    []byte // written so far, or still to be read
	short   bool
}

// Record is a structure with a fixed layout.
type Record interface{ walk(w *walker) }

// Encode returns a record's octets.
func (c Codec) Encode(r Record) []byte {
	w := walker{Codec: c}
	r.walk(&w)
	return w.data
}

// Decode reads a record. Its error is a *Fault.
func (c Codec) Decode(data []byte, r Record) error {
	w := walker{Codec: c, reading: true, data: data}
	if r.walk(&w); w.short || len(w.data) > 0 {
		return Faultf(AtData, "a record has %d octets, where %d belong", len(data), len(c.Encode(r)))
	}
	return nil
}

func (w *walker) take(n int) []byte {
	if len(w.data) < n {
		w.short, w.data = true, nil
		return make([]byte, n)
	}
	taken := w.data[:n]
	w.data = w.data[n:]
	return taken
}

func (w *walker) octet(fields ...*uint8) {
	for _, field := range fields {
		if w.reading {
			*field = w.take(1)[0]
		} else {
			w.data = append(w.data, *field)
		}
	}
}

func (w *walker) flag(field *bool) {
	var octet uint8
	if *field {
		octet = 1
	}
	w.octet(&octet)
	*field = octet != 0
}

func (w *walker) float(fields ...*float64) {
	for _, field := range fields {
		if w.reading {
			*field = w.Float([4]byte(w.take(4)))
		} else {
			w.data = w.AppendFloat(w.data, *field)
		}
	}
}

func (w *walker) state(field *float64) {
	octet := StateOctet(*field)
	if w.octet(&octet); w.reading {
		*field = StateIndex(octet)
	}
}

func (w *walker) text(field *string, size int) {
	if w.reading {
		text, _, _ := bytes.Cut(w.take(size), []byte{0})
		*field = strings.TrimRight(fromLatin1(text), " ")
	} else {
		w.data = appendText(w.data, *field, size)
	}
}
