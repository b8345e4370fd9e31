package modbus_test

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/protocol/modbus"
)

// The frames are the examples of the Modbus application protocol, in an envelope.
var described = []struct {
	frame     string
	isRequest bool
	want      string
}{
	{"0001 0000 0006 11 03 006B 0003", true, "unit 17: read 3 from holding:107"},
	{"11 03 006B 0003 7687", true, "unit 17: read 3 from holding:107"},
	{"0001 0000 0009 11 03 06 022B 0000 0064", false, "unit 17: holding 555 0 100"},
	{"0001 0000 000B 11 10 0001 0002 04 000A 0102", true, "unit 17: write 10 258 to holding:1"},
	{"0001 0000 0006 11 05 00AC FF00", false, "unit 17: written to coil:172"},
	{"0001 0000 0003 11 81 02", false, "unit 17: refused: " + modbus.IllegalAddress.Error()},
	{"11 03 006B 0003 7688", true, "no whole Modbus frame"},
}

func FuzzDescribe(f *testing.F) {
	for _, d := range described {
		frame, _ := hex.DecodeString(strings.ReplaceAll(d.frame, " ", ""))
		if got := modbus.Describe(frame, d.isRequest); got != d.want {
			f.Errorf("%s: got %q, want %q", d.frame, got, d.want)
		}
		f.Add(frame, d.isRequest)
	}
	f.Fuzz(func(t *testing.T, frame []byte, isRequest bool) {
		if modbus.Describe(frame, isRequest) == "" {
			t.Error("no words")
		}
	})
}
