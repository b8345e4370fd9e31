package modbus

import (
	"errors"
	"fmt"
	"math/bits"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

// Order is the order in which a value's bytes lie in its registers; a is the most significant.
type Order uint8

// The byte orders. For 64 bits, CDAB and DCBA reverse all four registers.
const (
	ABCD Order = iota
	CDAB       // the lowest register first
	BADC       // the bytes of each register swapped
	DCBA       // both
)

var orderNames = []string{"abcd", "cdab", "badc", "dcba"}

func (o Order) String() string { return orderNames[o] }

// place returns where the i-th most significant of n registers lies.
func (o Order) place(i, n int) int {
	if o == CDAB || o == DCBA {
		return n - 1 - i
	}
	return i
}

func (o Order) swap(register uint16) uint16 {
	if o == BADC || o == DCBA {
		return bits.ReverseBytes16(register)
	}
	return register
}

// Decode returns the value that starts at cells[0]. It does not allocate.
func (s Source) Decode(cells []uint16) (float64, error) {
	var raw uint64
	size := s.Size()
	for i := range size {
		raw = raw<<16 | uint64(s.Order.swap(cells[s.Order.place(i, size)]))
	}
	if s.Mod10k {
		if raw&0xFFFF >= 10_000 {
			return 0, errNotMod10k
		}
		raw = raw>>16*10_000 + raw&0xFFFF
	}
	return s.Type.Decode(raw >> s.Bit)
}

const maxMod10k = 0xFFFF*10_000 + 9999

var errNotMod10k = errors.New("the low register of a mod10k number is above 9999")

// Fit returns the nearest value that the source can hold, as Decode would return it, or an error if x
// is outside its range.
func (s Source) Fit(x float64) (float64, error) {
	x, err := s.Type.Fit(x, s)
	if s.Mod10k && x > maxMod10k {
		return 0, fmt.Errorf("%s holds at most %d", s, maxMod10k)
	}
	return x, err
}

// Encode stores the nearest value to x from cells[0] on, or returns the error of Fit. Of a register,
// a bit changes only itself.
func (s Source) Encode(cells []uint16, x float64) error {
	x, err := s.Fit(x)
	if err != nil {
		return err
	}
	raw := s.Type.Encode(x)
	if s.Mod10k {
		raw = raw/10_000<<16 | raw%10_000
	}
	if s.Type == number.Bit {
		raw = uint64(cells[0])&^(1<<s.Bit) | raw<<s.Bit
	}
	s.put(cells, raw)
	return nil
}

// EncodeMarker stores what commonly says "no value", and returns false if the type has no room for that.
func (s Source) EncodeMarker(cells []uint16) bool {
	raw, ok := s.Type.Marker()
	if ok {
		s.put(cells, raw)
	}
	return ok
}

func (s Source) put(cells []uint16, raw uint64) {
	size := s.Size()
	for i := range size {
		cells[s.Order.place(i, size)] = s.Order.swap(uint16(raw >> (16 * (size - 1 - i))))
	}
}
