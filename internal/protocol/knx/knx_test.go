package knx_test

import (
	"bytes"
	"encoding/hex"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/protocol/knx"
)

func TestValuesByArithmetic(t *testing.T) {
	fault := math.NaN()
	for _, c := range []struct {
		coding string
		size   int
		bits   uint32
		want   float64
	}{
		{"1.001", 0, 1, 1}, {"1.001", 0, 9, fault}, {"1.001", 1, 1, fault},
		{"5.001", 1, 0xFF, 100}, {"5.001", 1, 0x80, 50.2}, {"5.003", 1, 0xFF, 360}, {"5.004", 1, 0xFF, 255}, {"5.006", 1, 0xFF, fault},
		{"6.010", 1, 0x80, -128}, {"7.001", 2, 0xFFFF, 65535}, {"7.003", 2, 12, 120},
		{"8.010", 2, 0xFF85, -1.23}, {"8.010", 2, 0x7FFF, fault}, {"8.001", 2, 0x7FFF, fault},
		{"9.001", 2, 0x0C33, 21.5}, {"9.001", 2, 0x8A24, -30}, {"9.002", 2, 0x87FF, -0.01}, {"9", 2, 0xF800, -671088.64},
		{"9", 2, 0x7FFE, 670433.28}, {"9", 2, 0x7FFF, fault}, {"9.001", 2, 0xF800, fault}, {"9.001", 1, 0x0C, fault},
		{"12.001", 4, 0xFFFFFFFF, 4294967295}, {"13.010", 4, 0xFFFFFFFE, -2}, {"13.010", 4, 0x7FFFFFFF, fault}, {"13.002", 4, 12345, 1.2345},
		{"14.056", 4, 0x41AA6666, 21.3}, {"14.056", 4, 0x7FC00000, fault}, {"14", 4, 0x7F800000, fault},
		{"17.001", 1, 63, 63}, {"17.001", 1, 0x80, fault}, {"DPST-20-102", 1, 4, 4}, {"20.102", 1, 5, fault}, {"20.105", 1, 0xFF, fault},
	} {
		coding, err := knx.ParseType(c.coding)
		if err != nil {
			t.Fatal(err)
		}
		value := knx.Value{Size: c.size, Bits: c.bits}
		if got, err := coding.Decode(value); (err != nil) != math.IsNaN(c.want) || err == nil && got != c.want {
			t.Errorf("%s as %s is %v, %v; want %v", value, coding, got, err, c.want)
		}
		if got, err := coding.Encode(c.want); (err != nil) != math.IsNaN(c.want) || err == nil && got != value {
			t.Errorf("%v as %s is %s, %v; want %s", c.want, coding, got, err, value)
		}
	}
	for coding, x := range map[knx.Type]float64{{1, 1}: 2, {5, 1}: 100.1, {6, 1}: 128, {8, 10}: 327.67, {9, 1}: -274, {9, 2}: 670760, {17, 1}: 64, {20, 102}: 5} {
		if got, err := coding.Encode(x); err == nil {
			t.Errorf("%v as %s is %s", x, coding, got)
		}
	}
}

func TestAValueSurvivesTheBus(t *testing.T) {
	sizes := map[string]int{"5.001": 1, "5.003": 1, "6": 1, "7.004": 2, "8.010": 2, "9": 2, "12": 4, "13.002": 4, "14": 4, "20": 1}
	rapid.Check(t, func(t *rapid.T) {
		for name, size := range sizes {
			coding, _ := knx.ParseType(name)
			x, err := coding.Decode(knx.Value{Size: size, Bits: rapid.Uint32Max(math.MaxUint32>>(32-8*size)).Draw(t, name)})
			if err != nil {
				continue
			}
			sent := knx.Telegram{Code: knx.Indication, Group: knx.Group(rapid.Uint16Min(1).Draw(t, "group")), Action: knx.Write}
			sent.Value, _ = coding.Encode(x)
			frame, _ := knx.ParseFrame(knx.Frame{Service: knx.TunnelRequest, Message: sent.Bytes()}.Bytes())
			got, _ := knx.ParseTelegram(frame.Message)
			if back, err := coding.Decode(got.Value); got != sent || err != nil || back != x {
				t.Fatalf("%v as %s comes back as %v, %v", x, coding, back, err)
			}
		}
	})
}

// golden has frames written out by the layout that tshark dissects.
var golden = map[string]string{
	"06100205001a 0801000000000000 0801000000000000 04040200": "connect",
	"061002060008 0024":                                     "answer to connect: all its tunnels are in use",
	"061002070010 0700 0801000000000000":                    "heartbeat",
	"061002080008 0727":                                     "answer to heartbeat: it has no connection to the bus",
	"06100421000a 04070500":                                 "acknowledgement 5",
	"061004200015 04070000 1100bce0 0000 0a03 010000":       "telegram 0: read 1/2/3",
	"061004200015 04070100 2e00bde0 0000 0a03 010081":       "telegram 1: write 1/2/3 = 0x1 has failed",
	"061004200017 04070200 2900bce0 1105 0a04 0300400c33":   "telegram 2: response 1/2/4 = 0x0C33 from 1.1.5",
	"061004200019 04070300 29040402abcd bce01105ffff010080": "telegram 3: write 31/7/255 = 0x0 from 1.1.5",
	"061004200014 04070400 2900b060 1105 1106 0080":         "telegram 4: no group telegram",
}

func unhex(text string) []byte {
	b, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	return b
}

func TestGoldenFrames(t *testing.T) {
	for text, want := range golden {
		b := unhex(text)
		f, _ := knx.ParseFrame(b)
		if got := knx.Describe(b, false); got != want || !bytes.Equal(f.Bytes(), b) {
			t.Errorf("%s is %q, and is written as %x", text, got, f.Bytes())
		}
		for n := range b {
			if _, err := knx.ParseFrame(b[:n:n]); err == nil {
				t.Errorf("%x passes for a frame", b[:n])
			}
		}
		for n := range f.Message {
			if _, err := knx.ParseTelegram(f.Message[:n:n]); err == nil {
				t.Errorf("%x passes for a telegram", f.Message[:n])
			}
		}
	}
}

func FuzzFrame(f *testing.F) {
	for text := range golden {
		f.Add(unhex(text))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		if knx.Describe(b, false) == "" {
			t.Error("no words")
		}
		if got, err := knx.ParseTelegram(b[min(10, len(b)):]); err == nil && got.Value.Size <= 4 {
			if again, err := knx.ParseTelegram(got.Bytes()); err != nil || again != got {
				t.Errorf("%v comes back as %v, %v", got, again, err)
			}
		}
	})
}

func FuzzSource(f *testing.F) {
	for _, text := range []string{"1/2/3:9.001", "1/515:DPST-5-1", "2563:14"} {
		f.Add(text, uint32(0x0C33))
	}
	f.Fuzz(func(t *testing.T, text string, bits uint32) {
		s, err := knx.ParseSource(text)
		if err != nil {
			return
		}
		if again, err := knx.ParseSource(s.String()); err != nil || again != s {
			t.Errorf("%v comes back as %v, %v", s, again, err)
		}
		for size := range 5 {
			if x, err := s.Type.Decode(knx.Value{Size: size, Bits: bits}); err == nil && (math.IsNaN(x) || math.IsInf(x, 0)) {
				t.Errorf("%x is %v", bits, x)
			}
		}
	})
}
