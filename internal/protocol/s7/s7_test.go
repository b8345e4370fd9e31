package s7

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"
)

var sources = map[string]string{
	"DB1.DBD0:float32": "DB1.DBD0:float32", " db10.dbw 4 ": "DB10.DBW4:int16", "%DB1.DBX6.3": "DB1.DBX6.3", "DB1.DBB8:LReal": "DB1.DBD8:float64",
	"E0.1": "I0.1", "AW4:word": "QW4:uint16", "MB7": "MB7:uint8", "MD10:dint": "MD10:int32",
	"DB1.DBD0": "needs its type", "DB1.DBW0:real": "32 bits", "M0.8": "0 to 7", "MW0.1": "only a bit", "M3": "only a bit",
	"DB0.DBB0": "1 to 65535", "MW65535": "beyond", "MW0:text": "none of the types", "T5": "no address",
}

func FuzzSource(f *testing.F) {
	for text, want := range sources {
		s, err := ParseSource(text)
		if err == nil && s.String() != want || err != nil && !strings.Contains(err.Error(), want) {
			f.Errorf("%q: got %v, %v; want %s", text, s, err, want)
		}
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := ParseSource(text); err == nil {
			if again, err := ParseSource(s.String()); again != s {
				t.Errorf("%q is written as %s: %v", text, s, err)
			}
		}
	})
}

type zeros struct{}

func (zeros) Read(r Range) ([]byte, error)    { return make([]byte, r.Size), nil }
func (zeros) Write(Range, []byte, byte) error { return nil }

// The packets are in the form that Wireshark's dissector documents.
var packets = map[string]string{
	"0300 0016 11E0 0000 0001 00 C0010A C1020100 C2020102":                                    "connect",
	"0300 0019 02F080 3201 0000 0001 0008 0000 F000 0001 0001 03C0":                           "messages of up to 960 bytes",
	"0300 001F 02F080 3201 0000 0002 000E 0000 0401 120A1002 0004 0001 84 000020":             "read DB1.DBB4 to 7",
	"0300 0024 02F080 3201 0000 0003 000E 0005 0501 120A1001 0001 0000 82 000027 00030001 01": "write 01 to QB4, bit 7",
	"0300 001F 02F080 3203 0000 0002 0002 000A 0000 0402 FF040008 2A 00 0A000000":             "answer: 1 bytes, refused: there is no such block (code 0A)",
	"0300 0013 02F080 3202 0000 0002 0000 0000 8104":                                          "refused: " + unsupported.Error(),
}

func FuzzPacket(f *testing.F) {
	for text, want := range packets {
		b, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
		if got := Describe(b, true); got != want {
			f.Errorf("%s: got %q, want %q", text, got, want)
		}
		for n := range b {
			f.Add(b[:n+1])
		}
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		Describe(b, false)
		content, size, _ := cutPacket(b)
		if size == 0 {
			return
		}
		if answer, err := respond(content, zeros{}); err == nil && (len(answer) > serverSize+7 || Describe(answer, false) == errMalformed.Error()) {
			t.Errorf("% X is answered with % X", b, answer)
		}
		if m, err := parseMessage(content); err == nil && m.kind == job && content[2] == lastPiece && be.Uint16(content[5:]) == 0 && !bytes.Equal(m.packet(), b[:size]) {
			t.Errorf("% X is written back differently", b)
		}
	})
}
