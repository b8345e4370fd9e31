package script

import (
	"fmt"
	"math"
	"math/bits"
	"strings"

	"github.com/lzh-scada/lzh/internal/program/field"
)

// value is what the stack holds.
type value struct {
	number float64 // NaN is UNDEF
	text   string
	isText bool
	// literal marks the constant UNDEF, which a value can be compared with. One that comes from an
	// untrusted point makes every comparison undefined.
	literal bool

	// A named constant stands for some bits of an octet. Its number has them in their place.
	of   field.Name
	bits uint8
	// part has the bits of an octet that the value was read from, as from mask_apr.
	part uint8

	// A value that follows the clock has the rate at which it changes each millisecond, and the name of
	// its system variable. From that a wait works out when to wake.
	rate  float64
	clock string
}

var undefined = value{number: math.NaN()}

func (v value) undefined() bool { return !v.isText && math.IsNaN(v.number) }

// holds reports whether the value counts as true: it is defined, and neither 0 nor empty.
func (v value) holds() bool {
	return v.text != "" || !v.isText && !v.undefined() && v.number != 0
}

// still returns the value as it is now, no longer following the clock.
func (v value) still() value {
	v.rate, v.clock = 0, ""
	return v
}

func truth(b bool) value {
	if b {
		return value{number: 1}
	}
	return value{}
}

// constants are the named ones: UNDEF, and each value of each part of an octet, such as mask_msk_2.
var constants = func() map[string]value {
	all := map[string]value{"undef": {number: math.NaN(), literal: true}, "true": truth(true), "false": truth(false)}
	for _, f := range field.All() {
		for n := uint8(0); f.Whole != f.Name && n <= f.Extract(math.MaxUint8); n++ {
			placed, _ := f.Place(n)
			all[fmt.Sprintf("%s_%d", strings.ToLower(string(f.Name)), n)] = value{number: float64(placed), of: f.Whole, bits: f.Bits}
		}
	}
	return all
}()

// inTermsOf returns the number of v that is to be compared with a named constant: only its bits count.
func (v value) inTermsOf(constant value) float64 {
	if constant.of == "" || v.of != "" || v.undefined() {
		return v.number
	}
	return float64(uint8(int64(v.number)) << (bits.TrailingZeros8(v.part) % 8) & constant.bits)
}
