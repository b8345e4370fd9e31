package bacnet

import (
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

// Tag is the data type of a value.
type Tag uint8

// The standard's application tags, and two of our own.
const (
	Null Tag = iota
	Boolean
	Unsigned
	Signed
	Real
	Double
	Octets
	Text
	Bits
	Enumerated
	Date
	Time
	Identifier

	Choice      Tag = 16 // a context tag: Number has its number, and Text its content
	Constructed Tag = 17 // a structure, whose content is not kept
)

// Value is one value of a property.
type Value struct {
	Tag    Tag
	Number float64  // also of a Boolean; of Bits, how many there are. NaN for a whole number too large to be exact
	Text   string   // in UTF-8; of Octets, Date and Time, the bytes
	Bits   uint64   // the first 64, with the first as the lowest
	Object ObjectID // of an Identifier
}

// Numeric reports whether the value is a number.
func (v Value) Numeric() bool { return v.Tag >= Boolean && v.Tag <= Double || v.Tag == Enumerated }

func (v Value) String() string {
	switch {
	case v.Numeric():
		return strconv.FormatFloat(v.Number, 'f', -1, 64)
	case v.Tag == Null:
		return "null"
	case v.Tag == Text:
		return strconv.Quote(v.Text)
	case v.Tag == Identifier:
		return v.Object.String()
	case v.Tag == Bits:
		digits := make([]byte, min(int(v.Number), 64))
		for i := range digits {
			digits[i] = '0' + byte(v.Bits>>i&1)
		}
		return "bits " + string(digits)
	default:
		return fmt.Sprintf("{% X}", v.Text)
	}
}

// Scaling reads an accumulator's scale, which is a factor or a power of ten.
func (v Value) Scaling() (scale func(float64) float64, ok bool) {
	content := []byte(v.Text)
	switch {
	case v.Tag == Choice && v.Number == 0 && len(content) == 4:
		// The factor's digits and its power of ten are applied apart, so that 234 times 0.1 is 23.4.
		factor := number.Widen(math.Float32frombits(binary.BigEndian.Uint32(content)))
		digits, power, _ := strings.Cut(strconv.FormatFloat(factor, 'e', -1, 64), "e")
		_, fraction, _ := strings.Cut(digits, ".")
		whole, _ := strconv.ParseFloat(strings.Replace(digits, ".", "", 1), 64)
		exponent, err := strconv.Atoi(power)
		return func(x float64) float64 { return number.Shift(x*whole, exponent-len(fraction)) }, err == nil && factor != 0
	case v.Tag == Choice && v.Number == 1 && len(content) == 1:
		return func(x float64) float64 { return number.Shift(x, int(int8(content[0]))) }, true
	default:
		return nil, false
	}
}

// The character sets, by the byte that begins a text.
const (
	inUTF8     = 0
	inCodePage = 1
	inUCS4     = 3
	inUCS2     = 4
	inLatin1   = 5
)

var codePages = map[uint16]*charmap.Charmap{437: charmap.CodePage437, 850: charmap.CodePage850, 1252: charmap.Windows1252}

// decodeText keeps what is ASCII of a character set that it does not know.
func decodeText(set byte, b []byte) string {
	var runes []rune
	var page *charmap.Charmap
	switch {
	case set == inUTF8 && utf8.Valid(b):
		return string(b)
	case set == inUTF8 || set == inLatin1: // before 2008 the set 0 was ASCII, and devices put their umlauts in all the same
		page = charmap.Windows1252
	case set == inCodePage && len(b) >= 2:
		page, b = codePages[binary.BigEndian.Uint16(b)], b[2:]
	case set == inUCS2:
		var units []uint16
		for ; len(b) >= 2; b = b[2:] {
			units = append(units, binary.BigEndian.Uint16(b))
		}
		return string(utf16.Decode(units))
	case set == inUCS4:
		for ; len(b) >= 4; b = b[4:] {
			runes = append(runes, rune(binary.BigEndian.Uint32(b)))
		}
		return string(runes)
	}
	if page == nil {
		return strings.ToValidUTF8(string(b), "\uFFFD")
	}
	for _, c := range b {
		runes = append(runes, page.DecodeByte(c))
	}
	return string(runes)
}
