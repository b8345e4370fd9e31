package number_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

func TestKnownCodes(t *testing.T) {
	for _, c := range []struct {
		name  string
		raw   uint64
		value float64
	}{
		{"int8", 0x80, -128}, {"uint8", 0x80, 128}, {"int16", 0xFFFE, -2}, {"int32", 0xFFFFFFFF, -1}, {"uint32", 0xFFFFFFFF, 4294967295},
		{"int64", math.MaxUint64, -1}, {"float32", 0x41AA6666, 21.3}, {"float64", 0xC004 << 48, -2.5}, {"bit", 1, 1},
	} {
		kind, _ := number.Parse(c.name)
		if got, err := kind.Decode(c.raw); got != c.value || err != nil || kind.Encode(c.value) != c.raw {
			t.Errorf("%s %X: got %v, %v, and back %X", c.name, c.raw, got, err, kind.Encode(c.value))
		}
	}
	if got := number.Shift(234, -1); got != 23.4 {
		t.Errorf("got %v", got)
	}
}

func TestWhatFitsReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		kind, _ := number.Parse(rapid.SampledFrom(number.Names(1)).Draw(t, "type"))
		near, err := kind.Fit(rapid.Float64().Draw(t, "value"), kind)
		if err != nil {
			return
		}
		if got, err := kind.Decode(kind.Encode(near)); got != near || err != nil {
			t.Fatalf("%v reads back as %v, %v", near, got, err)
		}
	})
}
