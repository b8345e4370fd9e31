package modbus_test

import (
	"slices"
	"testing"

	"github.com/lzh-scada/lzh/internal/protocol/modbus"
)

func TestMod10kCountsInTenThousands(t *testing.T) {
	s, err := modbus.ParseSource("holding:0:mod10k:cdab")
	if err != nil || s.String() != "holding:0:mod10k:cdab" {
		t.Fatal(s, err)
	}
	cells := make([]uint16, 2)
	if err := s.Encode(cells, 12345678); err != nil || !slices.Equal(cells, []uint16{5678, 1234}) {
		t.Errorf("got %v, %v", cells, err)
	}
	if x, err := s.Decode([]uint16{9999, 65535}); err != nil || x != 655359999 {
		t.Errorf("got %v, %v", x, err)
	}
	if x, err := s.Decode([]uint16{10000, 0}); err == nil {
		t.Errorf("a low register of 10000 gives %v", x)
	}
	if x, err := s.Fit(655360000); err == nil {
		t.Errorf("%v fits", x)
	}
}
