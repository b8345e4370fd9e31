// Package batch encodes samples of many points compactly and without loss, for the spool, the
// journal and the node link.
//
// A batch is a version byte, the number of samples as a varint, and the samples. Each sample is a
// tag byte and the fields that the tag announces, in the order of its bits, then the value. A sample
// that follows the one before with the next key, the same time and the same status is only its tag
// and value. The format has no checksum: what carries it does.
package batch

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lzh-scada/lzh/internal/point"
)

const version = 1

// ErrCorrupt is the cause of every error of Decode.
var ErrCorrupt = errors.New("corrupt batch")

// The high bits of a tag announce fields.
const (
	hasKey      = 1 << (4 + iota) // signed varint: the distance from the next key, which at first is 0
	hasTime                       // signed varint: the distance from the time before, at first 0
	hasStatus                     // varint; it holds until the next one, and at first is 0
	hasLastSave                   // 8 bytes
)

// The low bits of a tag give the value's form. Forms up to maxDecimals are a signed varint with that
// many decimal places.
const (
	formMask    = 0x0f
	maxDecimals = 4
	formFloat32 = 13 // 4 bytes
	formFloat64 = 14 // 8 bytes
	formNoValue = 15 // nothing
)

var (
	powersOfTen = [maxDecimals + 1]float64{1, 10, 100, 1000, 10000}
	noValueBits = math.Float64bits(point.NoValue())
)

// Append appends one batch with the samples to dst. Any order and any bit pattern is kept.
func Append(dst []byte, samples []point.Keyed) []byte {
	dst = binary.AppendUvarint(append(dst, version), uint64(len(samples)))
	var expected point.Keyed
	for i := range samples {
		s := &samples[i]
		tagAt := len(dst)
		dst = append(dst, 0)
		var tag, form byte
		if s.Key != expected.Key {
			tag |= hasKey
			dst = binary.AppendVarint(dst, int64(int32(s.Key-expected.Key)))
		}
		if s.Time != expected.Time {
			tag |= hasTime
			dst = binary.AppendVarint(dst, int64(s.Time-expected.Time))
		}
		if s.Status != expected.Status {
			tag |= hasStatus
			dst = binary.AppendUvarint(dst, uint64(s.Status))
		}
		if bits := math.Float64bits(s.LastSave); bits != 0 {
			tag |= hasLastSave
			dst = binary.LittleEndian.AppendUint64(dst, bits)
		}
		dst, form = appendValue(dst, s.Value)
		dst[tagAt] = tag | form
		expected.Key, expected.Time, expected.Status = s.Key+1, s.Time, s.Status
	}
	return dst
}

func appendValue(dst []byte, value float64) (_ []byte, form byte) {
	bits := math.Float64bits(value)
	if math.Abs(value) < 1e12 { // past this, a varint saves nothing
		for decimals, power := range &powersOfTen {
			whole := int64(math.RoundToEven(value * power))
			if math.Float64bits(float64(whole)/power) == bits {
				return binary.AppendVarint(dst, whole), byte(decimals)
			}
		}
	}
	switch {
	case bits == noValueBits:
		return dst, formNoValue
	case float64(float32(value)) == value:
		return binary.LittleEndian.AppendUint32(dst, math.Float32bits(float32(value))), formFloat32
	default:
		return binary.LittleEndian.AppendUint64(dst, bits), formFloat64
	}
}

// Decode appends the samples of the one batch in data to dst. After an error it returns dst with the
// length it had.
func Decode(dst []point.Keyed, data []byte) ([]point.Keyed, error) {
	if len(data) == 0 {
		return dst, fmt.Errorf("%w: it is empty", ErrCorrupt)
	}
	if data[0] != version {
		return dst, fmt.Errorf("%w: it has format %d, and this lzh reads format %d", ErrCorrupt, data[0], version)
	}
	r := reader{data: data, at: 1}
	count := r.uvarint()
	if r.failed || count > uint64(len(data)-r.at) {
		return dst, fmt.Errorf("%w: it is cut short", ErrCorrupt)
	}
	all := slices.Grow(dst, int(count))[:len(dst)+int(count)]
	var s point.Keyed
	for i := len(dst); i < len(all); i++ {
		if r.sample(&s); r.failed {
			return dst, fmt.Errorf("%w: sample %d of %d is cut short or malformed", ErrCorrupt, i-len(dst)+1, count)
		}
		all[i] = s
		s.Key++
	}
	if r.at != len(data) {
		return dst, fmt.Errorf("%w: %d bytes follow its end", ErrCorrupt, len(data)-r.at)
	}
	return all, nil
}

// reader reads fields. What it returns after a failure has no meaning.
type reader struct {
	data   []byte
	at     int
	failed bool
}

// sample turns the expected sample into the one that is encoded.
func (r *reader) sample(s *point.Keyed) {
	tag := r.fixed(1)[0]
	if tag&hasKey != 0 {
		s.Key += point.Key(r.varint())
	}
	if tag&hasTime != 0 {
		s.Time += point.Millis(r.varint())
	}
	if tag&hasStatus != 0 {
		s.Status = point.Status(r.uvarint())
	}
	if s.LastSave = 0; tag&hasLastSave != 0 {
		s.LastSave = math.Float64frombits(binary.LittleEndian.Uint64(r.fixed(8)))
	}
	switch form := tag & formMask; {
	case form <= maxDecimals:
		s.Value = float64(r.varint()) / powersOfTen[form]
	case form == formFloat32:
		s.Value = float64(math.Float32frombits(binary.LittleEndian.Uint32(r.fixed(4))))
	case form == formFloat64:
		s.Value = math.Float64frombits(binary.LittleEndian.Uint64(r.fixed(8)))
	case form == formNoValue:
		s.Value = point.NoValue()
	default:
		r.failed = true
	}
}

var zeros [8]byte

func (r *reader) fixed(n int) []byte {
	if len(r.data)-r.at < n {
		r.failed = true
		return zeros[:]
	}
	r.at += n
	return r.data[r.at-n:]
}

func (r *reader) uvarint() uint64 {
	value, n := binary.Uvarint(r.data[r.at:])
	if n <= 0 {
		r.failed = true
		return 0
	}
	r.at += n
	return value
}

func (r *reader) varint() int64 {
	zigzag := r.uvarint()
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}
