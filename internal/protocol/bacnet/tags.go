package bacnet

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

// ErrMalformed is the error for bytes that are not what they claim to be.
var ErrMalformed = errors.New("the frame is cut short or malformed")

// The low half of a tag's first byte.
const (
	contextClass = 0x08
	longLength   = 5
	opening      = 6
	closing      = 7
)

// writer builds a service's tagged parameters. All tag numbers that we write are below 15.
type writer []byte

func (w writer) tagged(tag, class byte, content []byte) writer {
	head := tag<<4 | class
	switch n := len(content); {
	case n < longLength:
		w = append(w, head|byte(n))
	case n < 254:
		w = append(w, head|longLength, byte(n))
	default:
		w = binary.BigEndian.AppendUint16(append(w, head|longLength, 254), uint16(n))
	}
	return append(w, content...)
}

func unsignedBytes(n uint64) []byte {
	return binary.BigEndian.AppendUint64(nil, n)[min(bits.LeadingZeros64(n)/8, 7):]
}

func objectBytes(id ObjectID) []byte {
	return binary.BigEndian.AppendUint32(nil, uint32(id.Type)<<22|id.Instance)
}

func (w writer) unsigned(tag byte, n uint32) writer {
	return w.tagged(tag, contextClass, unsignedBytes(uint64(n)))
}
func (w writer) object(tag byte, id ObjectID) writer {
	return w.tagged(tag, contextClass, objectBytes(id))
}
func (w writer) open(tag byte) writer  { return append(w, tag<<4|contextClass|opening) }
func (w writer) close(tag byte) writer { return append(w, tag<<4|contextClass|closing) }

func (w writer) enclosed(tag byte, values []Value) writer {
	return w.open(tag).values(values...).close(tag)
}

func (w writer) values(values ...Value) writer {
	for _, v := range values {
		switch v.Tag {
		case Boolean:
			w = append(w, byte(Boolean)<<4|byte(v.Number))
		case Choice:
			w = w.tagged(byte(v.Number), contextClass, v.content())
		default:
			w = w.tagged(byte(v.Tag), 0, v.content())
		}
	}
	return w
}

func (v Value) content() []byte {
	switch v.Tag {
	case Unsigned, Enumerated:
		return unsignedBytes(uint64(v.Number))
	case Signed:
		n := int64(v.Number)
		return binary.BigEndian.AppendUint64(nil, uint64(n))[7-bits.Len64(uint64(n^n>>63))/8:]
	case Real:
		return binary.BigEndian.AppendUint32(nil, math.Float32bits(number.Narrow(v.Number)))
	case Double:
		return binary.BigEndian.AppendUint64(nil, math.Float64bits(v.Number))
	case Text:
		return append([]byte{inUTF8}, v.Text...)
	case Bits:
		content := []byte{byte(-int(v.Number) & 7)}
		for i := 0; i < int(v.Number); i += 8 {
			content = append(content, bits.Reverse8(byte(v.Bits>>i)))
		}
		return content
	case Identifier:
		return objectBytes(v.Object)
	default:
		return []byte(v.Text)
	}
}

// reader takes bytes and tags off a frame. After a failure it has nothing left and gives zeros, so that a decoder
// needs to check only at its end.
type reader struct {
	rest   []byte
	failed bool
}

func (r *reader) fail()      { r.rest, r.failed = nil, true }
func (r *reader) more() bool { return len(r.rest) > 0 }

// end returns ErrMalformed unless all was read, and read well.
func (r *reader) end() error {
	if r.failed || r.more() {
		return ErrMalformed
	}
	return nil
}

func (r *reader) take(n uint64) (taken []byte) {
	if n > uint64(len(r.rest)) {
		r.fail()
		return nil
	}
	taken, r.rest = r.rest[:n], r.rest[n:]
	return taken
}

func bigEndian(b []byte) (n uint64) {
	for _, c := range b {
		n = n<<8 | uint64(c)
	}
	return n
}

func (r *reader) uint8() uint8   { return uint8(bigEndian(r.take(1))) }
func (r *reader) uint16() uint16 { return uint16(bigEndian(r.take(2))) }

// element is a tag with its content.
type element struct {
	tag     byte
	context bool
	form    byte // the low three bits of its first byte
	content []byte
}

func (r *reader) element() element {
	head := r.uint8()
	e := element{tag: head >> 4, context: head&contextClass != 0, form: head & 7}
	if e.tag == 15 {
		e.tag = r.uint8()
	}
	length := uint64(e.form)
	switch {
	case e.form >= opening && !e.context:
		r.fail()
	case e.form >= opening, !e.context && Tag(e.tag) == Boolean:
		length = 0
	case e.form == longLength:
		if length = uint64(r.uint8()); length >= 254 {
			length = bigEndian(r.take(2 << (length - 254)))
		}
	}
	e.content = r.take(length)
	return e
}

// has reports whether a context tag with content is next.
func (r *reader) has(tag byte) bool {
	return r.more() && r.rest[0]&0xF8 == tag<<4|contextClass && r.rest[0]&7 < opening
}

// skips takes an opening or closing tag if it is next.
func (r *reader) skips(tag, form byte) bool {
	if !r.more() || r.rest[0] != tag<<4|contextClass|form {
		return false
	}
	r.take(1)
	return true
}

func (r *reader) expect(tag, form byte) {
	if !r.skips(tag, form) {
		r.fail()
	}
}

// within reports whether something comes before a closing tag, and takes that if not.
func (r *reader) within(tag byte) bool {
	if !r.more() {
		r.fail()
	}
	return !r.failed && !r.skips(tag, closing)
}

func (r *reader) unsigned(tag byte) uint32 {
	if r.has(tag) {
		if content := r.element().content; len(content) >= 1 && len(content) <= 4 {
			return uint32(bigEndian(content))
		}
	}
	r.fail()
	return 0
}

func objectOf(n uint32) ObjectID { return ObjectID{ObjectType(n >> 22), n & AnyInstance} }

func (r *reader) object(tag byte) ObjectID { return objectOf(r.unsigned(tag)) }

func (r *reader) enclosed(tag byte) (values []Value) {
	for r.expect(tag, opening); r.within(tag); {
		values = append(values, r.value())
	}
	return values
}

func (r *reader) typed(tag Tag) Value {
	v := r.value()
	if v.Tag != tag {
		r.fail()
	}
	return v
}

func (r *reader) value() Value {
	e := r.element()
	switch {
	case !e.context:
		v, ok := e.application()
		if !ok {
			r.fail()
		}
		return v
	case e.form == closing:
		r.fail()
	case e.form == opening:
		for depth := 1; depth > 0 && !r.failed; {
			switch r.element().form {
			case opening:
				depth++
			case closing:
				depth--
			}
		}
		return Value{Tag: Constructed}
	}
	return Value{Tag: Choice, Number: float64(e.tag), Text: string(e.content)}
}

func (e element) application() (v Value, ok bool) {
	v.Tag = Tag(e.tag)
	n, size := bigEndian(e.content), len(e.content)
	switch v.Tag {
	case Null:
		return v, size == 0
	case Boolean:
		v.Number = float64(e.form)
		return v, e.form <= 1
	case Unsigned, Enumerated, Signed:
		if size < 1 || size > 8 {
			return v, false
		}
		code := number.Uint64
		if v.Tag == Signed {
			code, n = number.Int64, uint64(int64(n<<(64-8*size))>>(64-8*size))
		}
		var err error
		if v.Number, err = code.Decode(n); err != nil {
			v.Number = math.NaN()
		}
	case Real:
		v.Number = number.Widen(math.Float32frombits(uint32(n)))
		return v, size == 4
	case Double:
		v.Number = math.Float64frombits(n)
		return v, size == 8
	case Text:
		if size > 0 {
			v.Text = decodeText(e.content[0], e.content[1:])
		}
	case Bits:
		if size == 0 || e.content[0] > 7 || size == 1 && e.content[0] > 0 {
			return v, false
		}
		count := 8*(size-1) - int(e.content[0])
		for i, c := range e.content[1:min(size, 9)] {
			v.Bits |= uint64(bits.Reverse8(c)) << (8 * i)
		}
		v.Number, v.Bits = float64(count), v.Bits&(1<<count-1)
	case Identifier:
		v.Object = objectOf(uint32(n))
		return v, size == 4
	default:
		v.Text = string(e.content)
	}
	return v, v.Tag <= Identifier
}
