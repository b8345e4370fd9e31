package modbus

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

var goodSources = map[string]Source{
	"holding:0":               {Table: HoldingRegisters},
	"input:10:float32:cdab":   {Table: InputRegisters, Address: 10, Type: number.Float32, Order: CDAB},
	" Holding : 0x1F : INT64": {Table: HoldingRegisters, Address: 31, Type: number.Int64},
	"holding:010":             {Table: HoldingRegisters, Address: 10},
	"holding:7.3":             {Table: HoldingRegisters, Address: 7, Type: number.Bit, Bit: 3},
	"coil:5":                  {Table: Coils, Address: 5, Type: number.Bit},
	"discrete:1":              {Table: DiscreteInputs, Address: 1, Type: number.Bit},
	"40001:int16":             {Table: HoldingRegisters, Type: number.Int16},
	"00001":                   {Table: Coils, Type: number.Bit},
	"19999":                   {Table: DiscreteInputs, Address: 9998, Type: number.Bit},
	"30011.15":                {Table: InputRegisters, Address: 10, Type: number.Bit, Bit: 15},
	"400001":                  {Table: HoldingRegisters},
	"365536":                  {Table: InputRegisters, Address: 65535},
}

func TestParseSource(t *testing.T) {
	for text, want := range goodSources {
		if got, err := ParseSource(text); err != nil || got != want {
			t.Errorf("%q: %+v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"": "no register", "holding": "table and an address", "register:1": "table and an address",
		"holding:65536": "no address", "holding:-1": "no address", "holding:1.16": "no bit", "coil:1.0": "single bits",
		"coil:1:uint16": "no type", "holding:1:bit": "no type", "holding:1:int32:big": "no byte order",
		"holding:65535:int32": "past the last", "holding:1:int32:abcd:x": "nothing may follow",
		"40000": "out of range", "465537": "out of range", "20001": "no table", "4001": "no table", "100": "no table",
	} {
		_, err := ParseSource(text)
		if e, ok := errors.AsType[*SourceError](err); !ok || !strings.Contains(e.Message, want) || e.Fix == "" {
			t.Errorf("%q: %v, want %q", text, err, want)
		}
	}
}

func FuzzParseSource(f *testing.F) {
	for text := range goodSources {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := ParseSource(text)
		if err != nil {
			return
		}
		if again, err := ParseSource(s.String()); err != nil || again != s || s.End() > tableSize {
			t.Errorf("%q is %+v, but %q is %+v, %v", text, s, s, again, err)
		}
	})
}

func coded(t *testing.T, coding string) Source {
	t.Helper()
	s, err := ParseSource("holding:0" + coding)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestValuesInEveryTypeAndOrder(t *testing.T) {
	for _, c := range []struct {
		coding string
		cells  []uint16
		value  float64
	}{
		{":uint16", []uint16{0xFFFE}, 65534},
		{":int16", []uint16{0x8000}, -32768},
		{":int16:badc", []uint16{0xFEFF}, -2},
		{":uint32:abcd", []uint16{0x0102, 0x0304}, 0x01020304},
		{":uint32:cdab", []uint16{0x0304, 0x0102}, 0x01020304},
		{":uint32:badc", []uint16{0x0201, 0x0403}, 0x01020304},
		{":uint32:dcba", []uint16{0x0403, 0x0201}, 0x01020304},
		{":int32", []uint16{0xFFFF, 0xFFFE}, -2},
		{":uint64:abcd", []uint16{0x0001, 0x0203, 0x0405, 0x0607}, 0x01020304050607},
		{":uint64:cdab", []uint16{0x0607, 0x0405, 0x0203, 0x0001}, 0x01020304050607},
		{":uint64:badc", []uint16{0x0100, 0x0302, 0x0504, 0x0706}, 0x01020304050607},
		{":uint64:dcba", []uint16{0x0706, 0x0504, 0x0302, 0x0100}, 0x01020304050607},
		{":int64", []uint16{0xFFE0, 0, 0, 0}, -1 << 53},
		{":float32", []uint16{0x41AA, 0x6666}, 21.3},
		{":float32:cdab", []uint16{20895, 17258}, 234.31883},
		{":float64", []uint16{0x4035, 0x4CCC, 0xCCCC, 0xCCCD}, 21.3},
		{".15", []uint16{0x8000}, 1},
	} {
		s, cells := coded(t, c.coding), make([]uint16, len(c.cells))
		if got, err := s.Decode(c.cells); err != nil || got != c.value {
			t.Errorf("%04X as %s = %v, %v; want %v", c.cells, s, got, err, c.value)
		}
		if err := s.Encode(cells, c.value); err != nil || !slices.Equal(cells, c.cells) {
			t.Errorf("%v as %s = %04X, %v; want %04X", c.value, s, cells, err, c.cells)
		}
	}
}

func TestWhatIsNoValue(t *testing.T) {
	for _, c := range []struct {
		coding string
		cells  []uint16
		want   error
	}{
		{":float32", []uint16{0xFFFF, 0xFFFF}, number.ErrNaN},
		{":float32", []uint16{0xFF80, 0}, number.ErrInfinite},
		{":float64", []uint16{0x7FF0, 0, 0, 0}, number.ErrInfinite},
		{":uint64", []uint16{0x0020, 0, 0, 1}, number.ErrInexact},
		{":int64", []uint16{0xFFDF, 0xFFFF, 0xFFFF, 0xFFFF}, number.ErrInexact},
		{":int64", []uint16{0x8000, 0, 0, 0}, number.ErrInexact},
	} {
		if got, err := coded(t, c.coding).Decode(c.cells); !errors.Is(err, c.want) {
			t.Errorf("%04X as %s = %v, %v", c.cells, c.coding, got, err)
		}
	}
}

func TestFitRoundsButNeverWraps(t *testing.T) {
	refused := math.NaN()
	for coding, cases := range map[string][][2]float64{
		":uint16":  {{212.99999999, 213}, {65535.4, 65535}, {65535.5, refused}, {-1, refused}, {math.NaN(), refused}},
		":int16":   {{-32768, -32768}, {32768, refused}, {-32769, refused}},
		":uint32":  {{1 << 32, refused}},
		":int64":   {{1 << 53, 1 << 53}, {1 << 63, refused}},
		":float32": {{21.3, 21.3}, {16777217, 16777216}, {1e39, refused}},
		":float64": {{math.Inf(1), refused}},
		".0":       {{1, 1}, {2, refused}},
	} {
		for _, c := range cases {
			if got, err := coded(t, coding).Fit(c[0]); (err != nil) != math.IsNaN(c[1]) || err == nil && got != c[1] {
				t.Errorf("Fit(%v) for %s = %v, %v; want %v", c[0], coding, got, err, c[1])
			}
		}
	}
}

func TestWhatIsReadCanBeWrittenBackUnchanged(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := Source{
			Table: HoldingRegisters,
			Type:  number.Type(rapid.IntRange(0, int(number.Float64)).Draw(t, "type")), Order: Order(rapid.IntRange(0, 3).Draw(t, "order")),
		}
		cells := rapid.SliceOfN(rapid.Uint16(), s.Size(), s.Size()).Draw(t, "cells")
		value, err := s.Decode(cells)
		if err != nil || value == 0 { // a float has two zeros
			return
		}
		again := make([]uint16, s.Size())
		if err := s.Encode(again, value); err != nil || !slices.Equal(again, cells) {
			t.Fatalf("%04X → %v → %04X, %v", cells, value, again, err)
		}
	})
}
