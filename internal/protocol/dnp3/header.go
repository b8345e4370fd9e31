package dnp3

import (
	"errors"
	"fmt"
)

// ErrUnknownObject is wrapped by the error for an object of unknown size. Nothing after it can be read.
var ErrUnknownObject = errors.New("an unknown object")

// Header is an object header with the values that follow it.
type Header struct {
	Object Object
	All    bool // it stands for all points of the type
	// First and Count are the indices that it covers, unless it lists them. Then Values has one for each.
	First, Count uint64
	Values       []Value
}

// Headers reads a fragment's objects. With an error, it returns the headers before the one in question.
func (f Fragment) Headers() (headers []Header, err error) {
	r := reader{rest: f.Objects, values: f.Function.carriesValues()}
	for len(r.rest) > 0 {
		h, err := r.header()
		if err != nil {
			return headers, err
		}
		headers = append(headers, h)
	}
	return headers, nil
}

// Values is Headers for those who want only the values, in their order.
func (f Fragment) Values() (values []Value, err error) {
	headers, err := f.Headers()
	for _, h := range headers {
		values = append(values, h.Values...)
	}
	return values, err
}

type reader struct {
	rest   []byte
	short  bool
	values bool
	base   int64 // of relative times
}

func (r *reader) take(n uint64) (b []byte) {
	if n > uint64(len(r.rest)) {
		r.rest, r.short = nil, true
		return nil
	}
	b, r.rest = r.rest[:n], r.rest[n:]
	return b
}

// number reads a number whose size of 1, 2 or 4 bytes is given by a code of 0, 1 or 2.
func (r *reader) number(code byte) uint64 { return unsigned(r.take(1 << code)) }

func (r *reader) header() (h Header, err error) {
	head := r.take(3)
	if r.short {
		return h, fmt.Errorf("%w: an object header is cut short", ErrMalformed)
	}
	h.Object = Object{head[0], head[1]}
	prefix, span := head[2]>>4, head[2]&0x0F
	indexed := true // else the objects are no points, or are named by memory addresses
	switch {
	case prefix > 6, span == 10, span > 11, span == 11 && prefix < 4:
		return h, fmt.Errorf("%w: %s has the qualifier %02X", ErrMalformed, h.Object, head[2])
	case span <= 5:
		h.First = r.number(span % 3)
		last := r.number(span % 3)
		if last < h.First && !r.short {
			return h, fmt.Errorf("%w: the range of %s runs backwards", ErrMalformed, h.Object)
		}
		h.Count, indexed = last-h.First+1, span <= 2
	case span == 6:
		h.All = true
	case span == 11:
		h.Count, indexed = r.number(0), false
	default:
		h.Count = r.number(span - 7)
	}
	if !r.short && h.Count > 0 {
		err = r.objects(&h, prefix)
	}
	if r.short {
		return h, fmt.Errorf("%w: %s is cut short", ErrMalformed, h.Object)
	}
	if !indexed {
		h.Values = nil
	}
	return h, err
}

// objects reads what follows a header. Each turn of its loops uses up input, whatever the count says.
func (r *reader) objects(h *Header, prefix byte) error {
	l, known := layoutOf(h.Object)
	switch {
	case !r.values && prefix == 0:
		return nil
	case !r.values:
		l = layout{}
	case !known && prefix < 4:
		return fmt.Errorf("%w, %s", ErrUnknownObject, h.Object)
	case l.packed > 0 && prefix == 0:
		bits := uint64(l.packed)
		packed := r.take((h.Count*bits + 7) / 8)
		for i := uint64(0); i < h.Count && !r.short; i++ {
			state := packed[i*bits/8] >> (i * bits % 8) & (1<<bits - 1)
			h.Values = append(h.Values, Value{Object: h.Object, Index: uint32(h.First + i), Number: float64(state), Flags: Online})
		}
		return nil
	}
	least := uint64(l.size() + min(l.packed, 1))
	for i := uint64(0); i < h.Count && !r.short; i++ {
		v, size := Value{Object: h.Object, Index: uint32(h.First + i), Flags: Online}, least
		if prefix >= 4 {
			size = r.number(prefix - 4)
		} else if prefix > 0 {
			v.Index = uint32(r.number(prefix - 1))
		}
		switch b := r.take(size); {
		case r.short, !known && r.values:
			continue
		case size < least:
			return fmt.Errorf("%w: an object of %s has only %d bytes", ErrMalformed, h.Object, size)
		case l.packed > 0:
			v.Number = float64(b[0] & (1<<l.packed - 1))
		default:
			l.decode(b, &v, r.base)
		}
		if h.Object == CommonTime {
			r.base = v.Time
		} else if h.Object.Group == CommonTime.Group {
			r.base = 0 // the clock was not synchronised
		}
		h.Values = append(h.Values, v)
	}
	return nil
}

// All returns headers that stand for all points of each object.
func All(objects ...Object) (b []byte) {
	for _, o := range objects {
		b = append(b, o.Group, o.Variation, 0x06)
	}
	return b
}

// Range returns a header for the points from first to last.
func Range(o Object, first, last uint16) []byte {
	if last <= 0xFF {
		return []byte{o.Group, o.Variation, 0x00, byte(first), byte(last)}
	}
	return le.AppendUint16(le.AppendUint16([]byte{o.Group, o.Variation, 0x01}, first), last)
}

// Bytes returns a value of an index up to 65535 under a header of its own, with the qualifier that is usual for its
// object. A relative time is written as it is.
func (v Value) Bytes() (b []byte) {
	l, _ := layoutOf(v.Object)
	switch index := uint16(v.Index); {
	case v.Object.Group >= TimeAndDate.Group && v.Object.Group <= FineDelay.Group:
		b = []byte{v.Object.Group, v.Object.Variation, 0x07, 1}
	case l.event || l.status || l.of == Deadband:
		b = le.AppendUint16([]byte{v.Object.Group, v.Object.Variation, 0x28, 1, 0}, index)
	default:
		b = Range(v.Object, index, index)
	}
	return l.encode(b, v)
}
