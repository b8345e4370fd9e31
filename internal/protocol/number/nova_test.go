package number_test

import (
	"errors"
	"testing"

	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/protocol/s7"
)

func TestNovaFloat(t *testing.T) {
	t.Parallel()
	for code, want := range map[uint64]float64{
		0xC8A3EDDF: 21.122787, 0x48A3EDDF: -21.122787, 0xC0000000: 1, 0xBC000000: 0.25, 0xFE000000: 1 << 31, 0xFFFFFFFF: 1<<32 - 64, 0x80000000: 0,
	} {
		if got, err := number.NovaFloat.Decode(code); got != want || err != nil || number.NovaFloat.Encode(want) != code {
			t.Errorf("%08X is %v, %v; %v is %08X", code, got, err, want, number.NovaFloat.Encode(want))
		}
	}
	if _, err := number.NovaFloat.Decode(0x01FFFFFF); !errors.Is(err, number.ErrNoValue) {
		t.Error(err)
	}
	register, _ := modbus.ParseSource("holding:0:novafloat")
	block, _ := s7.ParseSource("DB1.DBD0:novafloat")
	a, _ := register.Decode([]uint16{0xC8A3, 0xEDDF})
	if b, _ := block.Decode([]byte{0xC8, 0xA3, 0xED, 0xDF}); a != 21.122787 || b != a {
		t.Errorf("Modbus reads %v, and S7 %v", a, b)
	}
}

func FuzzNovaFloat(f *testing.F) {
	f.Add(uint32(0xC9FFFFFF))
	f.Fuzz(func(t *testing.T, code uint32) {
		if x, err := number.NovaFloat.Decode(uint64(code)); err == nil && number.NovaFloat.Encode(x) != uint64(code) {
			t.Errorf("%08X is %v, which is %08X", code, x, number.NovaFloat.Encode(x))
		}
	})
}
