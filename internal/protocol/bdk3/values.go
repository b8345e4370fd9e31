package bdk3

// Rating is what a station says about a measurement.
type Rating uint8

// The ratings. Those of a 16-bit measurement have its codes, and any other code is a reserve.
const (
	Valid      Rating = 0
	Overflow   Rating = 4
	Deselected Rating = 8
	Unchanged  Rating = 16 // of 8 bits: the value is the one sent before
)

// The values of an 8-bit measurement.
const (
	Max8        = 250
	unchanged8  = 254
	deselected8 = 255
)

// Measurement is one value of 8 or 16 bits.
type Measurement struct {
	Key
	Value  int16
	Rating Rating
	Type   uint8 // of 16 bits: 0 is the standard, and 1 from an automation component
}

// Measurements are those of one station and kind that are packed into a telegram: from 1 to 20.
type Measurements []Measurement

// Encode implements Content.
func (ms Measurements) Encode(o Origin) Telegram {
	t := o.telegram(ms[0].Key)[:headSize-1]
	for _, m := range ms {
		if m.Kind == Measure16 {
			t = append(t, m.Group, byte(m.Rating)<<4|m.Type, byte(m.Value>>8), byte(m.Value))
			continue
		}
		value, special := map[Rating]byte{Overflow: Max8 + 1, Unchanged: unchanged8, Deselected: deselected8}[m.Rating]
		if !special {
			value = byte(m.Value)
		}
		t = append(t, m.Group<<2|m.Vector, value)
	}
	return t
}

func parseMeasurements(k Key, b []byte) (ms Measurements, ok bool) {
	for ; k.Kind == Measure16 && len(b) >= 4; b = b[4:] {
		k.Group = b[0]
		ms = append(ms, Measurement{k, int16(b[2])<<8 | int16(b[3]), Rating(b[1] >> 4), b[1] & 0x0F})
	}
	for ; k.Kind == Measure8 && len(b) >= 2; b = b[2:] {
		k.Group, k.Vector = b[0]>>2, b[0]&3
		m := Measurement{Key: k}
		switch {
		case b[1] == deselected8:
			m.Rating = Deselected
		case b[1] == unchanged8:
			m.Rating = Unchanged
		case b[1] > Max8:
			m.Rating = Overflow
		default:
			m.Value = int16(b[1])
		}
		ms = append(ms, m)
	}
	return ms, len(b) == 0
}

// SumVector is the vector of a sum's active energy. Those of the meters 1 to 4 are 0, 2, 4 and 6. Reactive energy has the
// next one.
const SumVector = 8

// BaseBits returns how many of a counter's bits are in the base telegram.
func BaseBits(vector uint8) int { return [...]int{9, 7}[vector%2] }

// Modulus returns the number at which a counter starts from 0 again.
func Modulus(vector uint8) uint32 { return [...]uint32{1 << 20, 1 << 14}[vector%2] }

// Count is the low or the high bits of a group's counters.
type Count struct {
	Group                    uint8
	Sum, Restart, Supplement bool
	Changed                  uint8    // the highest of four bits stands for meter 1
	Faults                   uint8    // the highest bit stands for the first of Parts
	Parts                    []uint32 // active and reactive for each of up to four meters, in their places within the whole number
}

// Key returns the key of one of the parts.
func (c Count) Key(part int) Key {
	if c.Sum {
		part += SumVector
	}
	return Key{Kind: Counters, Group: c.Group, Vector: uint8(part)}
}

// Faulty reports whether one of the parts is disturbed.
func (c Count) Faulty(part int) bool { return c.Faults&(0x80>>part) != 0 }

// Encode implements Content.
func (c Count) Encode(o Origin) Telegram {
	flags := c.Changed << 4
	for bit, set := range []bool{c.Supplement, c.Restart, c.Sum} {
		if set {
			flags |= 1 << bit
		}
	}
	t := Origin{o.ID, 1}.telegram(c.Key(0), flags, c.Faults)
	for i := 0; i+1 < len(c.Parts); i += 2 {
		if active, reactive := c.Parts[i], c.Parts[i+1]; c.Supplement {
			t = append(t, byte(active>>17&7), byte(active>>9), byte(reactive>>7&0x7F))
		} else {
			t = append(t, byte(active), byte(active>>1&0x80|reactive&0x7F))
		}
	}
	return t
}

func parseCount(group uint8, info []byte) (c Count, ok bool) {
	if len(info) < 4 {
		return Count{}, false
	}
	flags, b := info[0], info[2:]
	c = Count{Group: group, Sum: flags&4 != 0, Restart: flags&2 != 0, Supplement: flags&1 != 0, Changed: flags >> 4, Faults: info[1]}
	for ; c.Supplement && len(b) >= 3; b = b[3:] {
		c.Parts = append(c.Parts, uint32(b[0]&7)<<17|uint32(b[1])<<9, uint32(b[2]&0x7F)<<7)
	}
	for ; !c.Supplement && len(b) >= 2; b = b[2:] {
		c.Parts = append(c.Parts, uint32(b[1]&0x80)<<1|uint32(b[0]), uint32(b[1]&0x7F))
	}
	return c, len(b) == 0 && len(c.Parts) <= 8 && (!c.Sum || len(c.Parts) == 2)
}
