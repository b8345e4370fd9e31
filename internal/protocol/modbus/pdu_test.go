package modbus

import (
	"bytes"
	"encoding/hex"
	"errors"
	"slices"
	"strings"
	"testing"
)

func unhex(text string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func bitCells(text string) (cells []uint16) {
	for _, digit := range strings.ReplaceAll(text, " ", "") {
		cells = append(cells, uint16(digit-'0'))
	}
	return cells
}

// golden has the example of each function from the Modbus application protocol, V1.1b3, section 6.
var golden = []struct {
	request
	asked, answered string
}{
	{request{1, 19, bitCells("10110011 11010110 101")}, "01 0013 0013", "01 03 CD 6B 05"},
	{request{2, 196, bitCells("00110101 11011011 101011")}, "02 00C4 0016", "02 03 AC DB 35"},
	{request{3, 107, []uint16{555, 0, 100}}, "03 006B 0003", "03 06 022B 0000 0064"},
	{request{4, 8, []uint16{10}}, "04 0008 0001", "04 02 000A"},
	{request{5, 172, []uint16{1}}, "05 00AC FF00", "05 00AC FF00"},
	{request{6, 1, []uint16{3}}, "06 0001 0003", "06 0001 0003"},
	{request{15, 19, bitCells("10110011 10")}, "0F 0013 000A 02 CD 01", "0F 0013 000A"},
	{request{16, 1, []uint16{10, 258}}, "10 0001 0002 04 000A 0102", "10 0001 0002"},
}

func TestGoldenMessages(t *testing.T) {
	for _, g := range golden {
		asked, answered := unhex(g.asked), unhex(g.answered)
		if got := g.appendRequest(nil); !bytes.Equal(got, asked) {
			t.Errorf("request % X, want %s", got, g.asked)
		}
		if got := g.appendReply(nil); !bytes.Equal(got, answered) {
			t.Errorf("reply % X, want %s", got, g.answered)
		}
		r, err := parseRequest(asked, new([MaxReadBits]uint16))
		if err == nil {
			err = r.readReply(answered)
		}
		if err != nil || r.function != g.function || r.address != g.address || !slices.Equal(r.cells, g.cells) {
			t.Errorf("%s read as %v, %v", g.asked, r, err)
		}
	}
}

func TestMessagesCutShortOrPaddedAreRefused(t *testing.T) {
	for _, g := range golden {
		asked, answered := unhex(g.asked+"00"), unhex(g.answered+"00")
		for n := 1; n <= len(asked); n++ {
			if _, err := parseRequest(asked[:n], new([MaxReadBits]uint16)); (err == nil) != (n == len(asked)-1) {
				t.Errorf("request % X: %v", asked[:n], err)
			}
		}
		for n := range len(answered) + 1 {
			if err := g.readReply(answered[:n]); (err == nil) != (n == len(answered)-1) {
				t.Errorf("reply % X: %v", answered[:n], err)
			}
		}
	}
}

func TestBadRequestsGetTheSpecifiedException(t *testing.T) {
	for pdu, want := range map[string]Exception{
		"2B 0E 01 00": IllegalFunction, "03 0000 0000": IllegalValue, "03 0000 007E": IllegalValue,
		"01 0000 07D1": IllegalValue, "03 FFFF 0002": IllegalAddress, "05 0000 0001": IllegalValue,
		"10 0000 0002 02 0001": IllegalValue,
	} {
		if _, err := parseRequest(unhex(pdu), new([MaxReadBits]uint16)); !errors.Is(err, want) {
			t.Errorf("%s: %v, want %v", pdu, err, want)
		}
	}
}

func TestGoldenFrames(t *testing.T) {
	if got := checksum([]byte("123456789")); got != 0x4B37 {
		t.Errorf("the checksum's check value is %04X, want 4B37", got)
	}
	f := frame{transaction: 0x1501, unit: 1, pdu: unhex("03 0000 000A")}
	rtu, mbap := unhex("01 03 0000 000A C5CD"), unhex("1501 0000 0006 01 03 0000 000A")
	if !bytes.Equal(f.appendRTU(nil), rtu) || !bytes.Equal(f.appendMBAP(nil), mbap) {
		t.Errorf("framed as % X and % X", f.appendRTU(nil), f.appendMBAP(nil))
	}
	for n := range len(rtu) + 1 {
		if _, ok := openRTU(rtu[:n]); ok != (n == len(rtu)) {
			t.Errorf("% X: %v", rtu[:n], ok)
		}
	}
	for n := range len(mbap) + 1 {
		if _, size, err := cutMBAP(mbap[:n]); err != nil || (size > 0) != (n == len(mbap)) {
			t.Errorf("% X: %d, %v", mbap[:n], size, err)
		}
	}
	for bit := range 8 * len(rtu) {
		damaged := slices.Clone(rtu)
		damaged[bit/8] ^= 1 << (bit % 8)
		if _, ok := openRTU(damaged); ok {
			t.Errorf("% X passed", damaged)
		}
	}
}

func FuzzRequest(f *testing.F) {
	for _, g := range golden {
		f.Add(unhex(g.asked), unhex(g.answered))
	}
	f.Fuzz(func(t *testing.T, asked, answered []byte) {
		if len(asked) == 0 {
			return
		}
		r, err := parseRequest(asked, new([MaxReadBits]uint16))
		if err != nil {
			return
		}
		// The bits that pad a last byte may be anything.
		same := func(a, b []byte) bool {
			return bytes.Equal(a, b) || r.function.table().HoldsBits() && bytes.Equal(a[:len(a)-1], b[:len(b)-1])
		}
		if again := r.appendRequest(nil); !same(again, asked) {
			t.Errorf("% X was read as % X", asked, again)
		}
		if r.readReply(answered) == nil && !same(r.appendReply(nil), answered) {
			t.Errorf("% X was read as % X", answered, r.appendReply(nil))
		}
	})
}

func FuzzReplyStream(f *testing.F) {
	f.Add(unhex("1501 0000 0006 01 03 0000 000A"))
	for _, g := range golden {
		f.Add(frame{unit: 1, pdu: unhex(g.answered)}.appendRTU([]byte{0xFF}))
	}
	f.Fuzz(func(t *testing.T, stream []byte) {
		if got, size, _ := cutMBAP(stream); size > 0 && !bytes.Equal(got.appendMBAP(nil), stream[:size]) {
			t.Errorf("% X was read as %v", stream, got)
		}
		var l rtuLink
		for _, g := range golden {
			l.owed = append(l.owed, debt{shape: shapeOf(1, g.request)})
		}
		_ = l.in.fill(bytes.NewReader(stream).Read) // an empty stream is as good as any
		for owed := len(l.owed); ; owed = len(l.owed) {
			b := l.next()
			if b == nil {
				return
			}
			if _, ok := openRTU(b); !ok || b[0] != 1 || len(l.owed) >= owed {
				t.Fatalf("% X was taken for a reply", b)
			}
		}
	})
}
