package mbus

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

// Function says what kind of value a record has.
type Function uint8

// The functions. The last two end a telegram, and have no value.
const (
	Instantaneous Function = iota
	Maximum
	Minimum
	DuringError
	MakersOwn
	MoreFollow
)

// Record is one item of a meter's data.
type Record struct {
	Function Function
	Storage  uint64 // 0 for the present value
	Tariff   uint32
	Subunit  uint16
	Meaning
	// Qualifiers are the extensions that make it something else than the plain quantity.
	Qualifiers []byte
	correction int // a power of ten

	Number float64 // as it is sent
	Text   string  // of a record that has no number: a text, a date, or bytes in hex
	Fault  string  // why it has no usable value
}

// Value returns the record's number in its Unit.
func (r *Record) Value() (float64, error) {
	switch {
	case r.Fault != "":
		return 0, errors.New(r.Fault)
	case r.Function == DuringError:
		return 0, errors.New("the meter gives this value during an error")
	}
	return number.Shift(r.Number, r.Exponent+r.correction), nil
}

// HasNumber reports whether the record is of a kind that has a number, usable now or not.
func (r *Record) HasNumber() bool { return r.Fault != noNumber }

const noNumber = "the record holds no number"

// Title says in a few words what the record is.
func (r *Record) Title() string {
	if r.Function >= MakersOwn {
		return "the manufacturer's own data"
	}
	words := []string{r.Quantity}
	if r.Function != Instantaneous {
		words = append(words, [...]string{Maximum: "maximum", Minimum: "minimum", DuringError: "during an error"}[r.Function])
	}
	for i, n := range []uint64{r.Storage, uint64(r.Tariff), uint64(r.Subunit)} {
		if n != 0 {
			words = append(words, fmt.Sprint([...]string{"storage ", "tariff ", "subunit "}[i], n))
		}
	}
	if r.Qualifiers != nil {
		words = append(words, fmt.Sprintf("extension % X", r.Qualifiers))
	}
	return strings.Join(words, ", ")
}

const (
	extended      = 0x80 // another byte of the same field follows
	maxExtensions = 10
)

// cursor reads records. Once it has run out, it gives zeros.
type cursor struct {
	rest   []byte
	runOut bool
}

func (c *cursor) take(n int) []byte {
	if n > len(c.rest) {
		c.rest, c.runOut = nil, true
		return make([]byte, n)
	}
	taken := c.rest[:n]
	c.rest = c.rest[n:]
	return taken
}

// extensions returns the bytes that extend a field whose first byte was taken, without their top bits.
func (c *cursor) extensions(first byte) (codes []byte, err error) {
	for b := first; b&extended != 0; {
		if len(codes) == maxExtensions {
			return nil, errors.New("it has more than ten extensions")
		}
		b = c.take(1)[0]
		codes = append(codes, b&^extended)
	}
	return codes, nil
}

func (c *cursor) record() (r Record, err error) {
	dif := c.take(1)[0]
	switch {
	case dif == 0x0F || dif == 0x1F:
		return Record{Function: MakersOwn + Function(dif>>4), Text: fmt.Sprintf("% X", c.take(len(c.rest))), Fault: noNumber}, nil
	case dif&0x0F == 0x0F:
		return r, fmt.Errorf("its data field %02X is reserved", dif)
	}
	r.Function, r.Storage = Function(dif>>4&3), uint64(dif>>6&1)
	difes, err := c.extensions(dif)
	if err != nil {
		return r, err
	}
	for i, dife := range difes {
		r.Storage |= uint64(dife&0x0F) << (1 + 4*i)
		r.Tariff |= uint32(dife>>4&3) << (2 * i)
		r.Subunit |= uint16(dife>>6) << i
	}
	fault, err := c.meaning(&r)
	if err == nil {
		err = c.value(&r, dif&0x0F)
	}
	if c.runOut {
		return r, errCutShort
	}
	if r.Fault == "" {
		r.Fault = fault
	}
	return r, err
}

// The value information fields that are no unit themselves.
const (
	secondTable = 0x7B
	plainText   = 0x7C
	firstTable  = 0x7D
	makersCode  = 0x7F
)

// meaning reads a record's value information, and returns the error that the meter has marked it with, if any.
func (c *cursor) meaning(r *Record) (fault string, err error) {
	vif := c.take(1)[0]
	code := vif &^ extended
	if r.Meaning = primaryUnits.find(code); code == plainText {
		r.Meaning = Meaning{Quantity: readText(c.take(int(c.take(1)[0])))}
	}
	vifes, err := c.extensions(vif)
	switch {
	case code == firstTable && len(vifes) > 0:
		r.Meaning, vifes = firstUnits.find(vifes[0]), vifes[1:]
	case code == secondTable && len(vifes) > 0:
		r.Meaning, vifes = secondUnits.find(vifes[0]), vifes[1:]
	case code == makersCode:
		r.Qualifiers, vifes = vifes, nil
	}
	for i, vife := range vifes {
		switch {
		case vife == 0:
		case vife < 0x20 && !slices.Contains(harmless, vife):
			fault = fmt.Sprintf("the meter marks the record with the error %02X", vife)
		case vife >= 0x70 && vife <= 0x77:
			r.correction += int(vife&7) - 6
		case vife == 0x7D:
			r.correction += 3
		case vife == makersCode || vife == 0x7C: // what follows is the maker's own, or from another table
			r.Qualifiers = append(r.Qualifiers, vifes[i:]...)
			return fault, err
		case slices.Contains(harmless, vife):
			r.Qualifiers = append(r.Qualifiers, vife)
		default: // a rate, a count, a date or a duration of the quantity
			r.Qualifiers, r.Unit, r.Cumulative = append(r.Qualifiers, vife), "", false
			if vife > 0x38 {
				r.correction -= r.Exponent
			}
		}
	}
	return fault, err
}

// harmless are the extensions that leave a quantity its unit: averaged, uncorrected, forward and backward flow, at
// base conditions, a lower and an upper limit, and a future value.
var harmless = []byte{0x12, 0x3A, 0x3B, 0x3C, 0x3E, 0x40, 0x48, 0x7E}

// sizes has the bytes of each coding of the data field. 0x5 is a float, and those from 0x9 on are BCD.
var sizes = [...]int{0, 1, 2, 3, 4, 4, 6, 8, 0, 1, 2, 3, 4, 0, 6}

func (c *cursor) value(r *Record, coding byte) error {
	if coding == 0xD {
		return c.variableValue(r)
	}
	switch data := c.take(sizes[coding]); {
	case len(data) == 0:
		r.Fault = "the meter sends no value in this record"
	case coding == 0x5:
		r.take(number.Float32.Decode(uint64(binary.LittleEndian.Uint32(data))))
	case coding > 0x8:
		r.readBCD(data)
	case r.Unit == date:
		r.Text, r.Fault = readDate(data), noNumber
	default:
		r.readInteger(data)
	}
	return nil
}

func (c *cursor) variableValue(r *Record) error {
	switch kind := int(c.take(1)[0]); {
	case kind < 0xC0:
		r.Text, r.Fault = readText(c.take(kind)), noNumber
	case kind < 0xE0 && kind&0xF <= 9:
		if r.readBCD(c.take(kind & 0xF)); kind >= 0xD0 {
			r.Number = -r.Number
		}
	case kind > 0xE0 && kind <= 0xE8:
		r.readInteger(c.take(kind & 0xF))
	case kind >= 0xE0 && kind <= 0xF6:
		size := kind & 0xF
		if kind >= 0xF0 {
			size = [...]int{16, 20, 24, 28, 32, 48, 64}[size]
		}
		r.Text, r.Fault = fmt.Sprintf("% X", reversed(c.take(size))), noNumber
	default:
		return fmt.Errorf("its length %02X is reserved", kind)
	}
	return nil
}

func (r *Record) take(value float64, err error) {
	if r.Number = value; err != nil {
		r.Fault = err.Error()
	}
}

func (r *Record) readInteger(data []byte) {
	var raw uint64
	for _, b := range slices.Backward(data) {
		raw = raw<<8 | uint64(b)
	}
	unused := 64 - 8*len(data)
	switch signed := int64(raw << unused); {
	case r.Flags:
		r.take(number.Uint64.Decode(raw))
	case signed == math.MinInt64:
		r.Fault = "the meter marks the value as invalid"
	default:
		r.take(number.Signed(signed >> unused))
	}
}

// readBCD reads digits, of which a first F means minus. Any other above 9 is how a meter shows an error.
func (r *Record) readBCD(data []byte) {
	digits := fmt.Sprintf("%X", reversed(data))
	magnitude, negative := strings.CutPrefix(digits, "F")
	var n int64
	for _, digit := range magnitude {
		if digit > '9' {
			r.Fault = "the meter shows " + digits + " in place of a number"
			return
		}
		n = 10*n + int64(digit-'0')
	}
	if negative {
		n = -n
	}
	r.take(number.Signed(n))
}

func reversed(data []byte) []byte {
	b := slices.Clone(data)
	slices.Reverse(b)
	return b
}

// readText reads Latin-1, which is sent last letter first.
func readText(data []byte) string {
	var text strings.Builder
	for _, b := range slices.Backward(data) {
		if b >= ' ' && (b < 0x7F || b >= 0xA0) {
			text.WriteRune(rune(b))
		}
	}
	return text.String()
}

// readDate reads a date of two bytes, or one with a time of four or six.
func readDate(data []byte) string {
	day := func(b []byte) string {
		year := 2000 + int(b[0]>>5|b[1]>>4<<3)
		if year > 2080 {
			year -= 100
		}
		return fmt.Sprintf("%d-%02d-%02d", year, b[1]&0xF, b[0]&0x1F)
	}
	switch len(data) {
	case 2:
		return day(data)
	case 4:
		if data[0]&0x80 != 0 {
			return "invalid"
		}
		return fmt.Sprintf("%sT%02d:%02d:00", day(data[2:]), data[1]&0x1F, data[0]&0x3F)
	case 6:
		return fmt.Sprintf("%sT%02d:%02d:%02d", day(data[3:]), data[2]&0x1F, data[1]&0x3F, data[0]&0x3F)
	default:
		return fmt.Sprintf("% X", data)
	}
}
