package dnp3

import (
	"fmt"
	"math"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

// Object names a group and one of its variations. In a request, variation 0 leaves the choice to the outstation.
type Object struct{ Group, Variation uint8 }

func (o Object) String() string { return fmt.Sprintf("g%dv%d", o.Group, o.Variation) }

// Group is the group in which the present values of one type of point come. Each type counts its indices from 0.
type Group uint8

// The types of point.
const (
	BinaryInput   Group = 1
	DoubleInput   Group = 3
	BinaryOutput  Group = 10
	Counter       Group = 20
	FrozenCounter Group = 21
	AnalogInput   Group = 30
	FrozenAnalog  Group = 31
	Deadband      Group = 34
	AnalogOutput  Group = 40
)

// Any returns the object that asks for a type of point in the outstation's usual variation.
func (g Group) Any() Object { return Object{Group: uint8(g)} }

// Objects that are no point's value.
var (
	RelayCommand   = Object{12, 1}
	TimeAndDate    = Object{50, 1}
	CommonTime     = Object{51, 1}
	CoarseDelay    = Object{52, 1} // in seconds
	FineDelay      = Object{52, 2} // in milliseconds
	IndicationBits = Object{80, 1}
)

// Class returns the object that stands for all present values (0) or for the events of a class (1 to 3).
func Class(n int) Object { return Object{60, uint8(n + 1)} }

// Flags are a value's quality bits, without the state that binary objects keep in the same octet.
type Flags uint8

// The flags. The last two positions have another meaning for each type of point.
const (
	Online Flags = 1 << iota
	Restart
	CommunicationLost
	RemoteForced
	LocalForced
	Chatter // of a binary input
	ReferenceError

	OverRange     = Chatter        // of an analog value
	Rollover      = Chatter        // of a counter
	Discontinuity = ReferenceError // of a counter
)

// The codes of a relay command. Close and Trip are added to PulseOn.
const (
	PulseOn  = 1
	PulseOff = 2
	LatchOn  = 3
	LatchOff = 4
	Close    = 0x40
	Trip     = 0x80
)

// Value is one object in a fragment.
type Value struct {
	Object Object
	Index  uint32
	// Number is a state (for a double input 0 to 3), a count, an analog value or a relay command's code. It is NaN
	// for a float that is no finite number.
	Number float64
	Flags  Flags // Online for a variation that has none
	// Time is in milliseconds since 1970 on the outstation's clock. It is 0 for an object without one, and for a
	// relative time whose base is missing or not synchronised.
	Time int64

	Status          Status // of a command
	OnTime, OffTime uint32 // of a relay command, in milliseconds
}

// Type returns the type of point whose value this is, or 0.
func (v Value) Type() Group { return layouts[v.Object].of }

// Event reports whether the value comes from the outstation's buffer of events.
func (v Value) Event() bool { return layouts[v.Object].event }

// Delta reports whether a count is the obsolete kind that gives a difference.
func (v Value) Delta() bool { return layouts[v.Object].delta }

// Bits returns the width of a count or an analog value.
func (v Value) Bits() int { return layouts[v.Object].number.Bits() }

// layout is how an object is coded. Its parts follow each other in the order of the fields.
type layout struct {
	of           Group
	event, delta bool

	packed int  // the bits of an object that has nothing else
	flags  bool // an octet of flags
	state  int  // how many of its highest bits are the value
	relay  bool // code, count, on time and off time
	valued bool
	number number.Type
	time   int  // 6 bytes, or 2 for a relative time
	status bool // a command's
	opaque int  // bytes that are not looked at
}

func (l layout) size() int {
	size := l.time + l.opaque
	if l.flags {
		size++
	}
	if l.relay {
		size += 10
	}
	if l.valued {
		size += l.number.Bits() / 8
	}
	if l.status {
		size++
	}
	return size
}

func layoutOf(o Object) (layout, bool) {
	if o.Group >= 110 && o.Group <= 113 && o.Variation > 0 { // strings, whose length is their variation
		return layout{opaque: int(o.Variation)}, true
	}
	l, known := layouts[o]
	return l, known
}

var layouts = func() map[Object]layout {
	const absolute, relative = 6, 2
	bare := func(t number.Type) layout { return layout{valued: true, number: t} }
	flagged := func(t number.Type) layout { return layout{valued: true, number: t, flags: true} }
	timed := func(t number.Type) layout { return layout{valued: true, number: t, flags: true, time: absolute} }
	command := func(t number.Type) layout { return layout{valued: true, number: t, status: true} }
	state := func(bits, time int) layout { return layout{flags: true, state: bits, time: time} }
	counts := func(forms ...func(number.Type) layout) (ls []layout) {
		for _, form := range forms {
			ls = append(ls, form(number.Uint32), form(number.Uint16), form(number.Uint32), form(number.Uint16))
			ls[len(ls)-2].delta, ls[len(ls)-1].delta = true, true
		}
		return ls
	}
	const i32, i16, f32, f64 = number.Int32, number.Int16, number.Float32, number.Float64
	analogEvents := []layout{flagged(i32), flagged(i16), timed(i32), timed(i16), flagged(f32), flagged(f64), timed(f32), timed(f64)}

	table := map[Object]layout{}
	// add enters a group's variations, from 1 on.
	add := func(group uint8, of Group, variations ...layout) {
		for i, l := range variations {
			l.of, l.event = of, of != 0 && Group(group) != of
			table[Object{group, uint8(i + 1)}] = l
		}
	}
	add(1, BinaryInput, layout{packed: 1}, state(1, 0))
	add(2, BinaryInput, state(1, 0), state(1, absolute), state(1, relative))
	add(3, DoubleInput, layout{packed: 2}, state(2, 0))
	add(4, DoubleInput, state(2, 0), state(2, absolute), state(2, relative))
	add(10, BinaryOutput, layout{packed: 1}, state(1, 0))
	add(11, BinaryOutput, state(1, 0), state(1, absolute))
	add(12, 0, layout{relay: true, status: true})
	add(13, 0, state(1, 0), state(1, absolute))
	add(20, Counter, counts(flagged, bare)...)
	add(21, FrozenCounter, counts(flagged, timed, bare)...)
	add(22, Counter, counts(flagged, timed)...)
	add(23, FrozenCounter, counts(flagged, timed)...)
	add(30, AnalogInput, flagged(i32), flagged(i16), bare(i32), bare(i16), flagged(f32), flagged(f64))
	add(31, FrozenAnalog, flagged(i32), flagged(i16), timed(i32), timed(i16), bare(i32), bare(i16), flagged(f32), flagged(f64))
	add(32, AnalogInput, analogEvents...)
	add(33, FrozenAnalog, analogEvents...)
	add(34, Deadband, bare(number.Uint16), bare(number.Uint32), bare(f32))
	add(40, AnalogOutput, flagged(i32), flagged(i16), flagged(f32), flagged(f64))
	add(41, 0, command(i32), command(i16), command(f32), command(f64))
	add(42, AnalogOutput, analogEvents...)
	add(43, 0, analogEvents...)
	add(50, 0, layout{time: absolute}, layout{time: absolute, opaque: 4}, layout{time: absolute}, layout{time: absolute, opaque: 5})
	add(51, 0, layout{time: absolute}, layout{time: absolute})
	add(52, 0, bare(number.Uint16), bare(number.Uint16))
	add(80, 0, layout{packed: 1})
	add(102, 0, bare(number.Uint8))
	add(121, 0, layout{opaque: 7})
	add(122, 0, layout{opaque: 7}, layout{opaque: 13})
	return table
}()

func unsigned(b []byte) (n uint64) {
	for i, octet := range b {
		n |= uint64(octet) << (8 * i)
	}
	return n
}

func appendUnsigned(b []byte, n uint64, size int) []byte {
	return append(b, le.AppendUint64(nil, n)[:size]...)
}

// decode fills in v from l.size() bytes.
func (l layout) decode(b []byte, v *Value, base int64) {
	take := func(n int) uint64 {
		part := b[:n]
		b = b[n:]
		return unsigned(part)
	}
	if l.flags {
		octet := take(1)
		v.Flags, v.Number = Flags(octet&(0xFF>>l.state)), float64(octet>>(8-l.state))
	}
	if l.relay {
		v.Number, v.OnTime, v.OffTime = float64(take(2)&0xFF), uint32(take(4)), uint32(take(4))
	}
	if l.valued {
		var err error
		if v.Number, err = l.number.Decode(take(l.number.Bits() / 8)); err != nil {
			v.Number = math.NaN()
		}
	}
	if v.Time = int64(take(l.time)); l.time == 2 && base == 0 {
		v.Time = 0
	} else if l.time == 2 {
		v.Time += base
	}
	if l.status {
		v.Status = Status(take(1) & 0x7F)
	}
}

func (l layout) encode(b []byte, v Value) []byte {
	if l.packed > 0 {
		return append(b, byte(v.Number))
	}
	if l.flags {
		if b = append(b, byte(v.Flags)); l.state > 0 {
			b[len(b)-1] |= byte(v.Number) << (8 - l.state)
		}
	}
	if l.relay {
		b = le.AppendUint32(le.AppendUint32(append(b, byte(v.Number), 1), v.OnTime), v.OffTime)
	}
	if l.valued {
		b = appendUnsigned(b, l.number.Encode(v.Number), l.number.Bits()/8)
	}
	if b = appendUnsigned(b, uint64(v.Time), l.time); l.status {
		b = append(b, byte(v.Status))
	}
	return append(b, make([]byte, l.opaque)...)
}
