package dnp3_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
	"github.com/lzh-scada/lzh/internal/transport"
)

func fromHex(text string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func response(objects []byte) dnp3.Fragment {
	return dnp3.Fragment{First: true, Final: true, Function: dnp3.Response, Objects: objects}
}

func words(values []dnp3.Value) string {
	var all []string
	for _, v := range values {
		if text := fmt.Sprintf("%d=%.12g/%02X", v.Index, v.Number, uint8(v.Flags)); v.Type() != 0 && v.Time != 0 {
			all = append(all, fmt.Sprint(text, "@", v.Time))
		} else if v.Type() != 0 {
			all = append(all, text)
		}
	}
	return strings.Join(all, " ")
}

// A time of 0x010203040506 ms.
const stamp, at = "06 05 04 03 02 01", "@1108152157446"

// golden has objects written out from the object library, with the values that they hold as INDEX=NUMBER/FLAGS@TIME.
var golden = func() map[string]string {
	g := map[string]string{
		"01 01 00 03 0B 05 01":                                          "3=1/01 4=0/01 5=1/01 6=0/01 7=0/01 8=0/01 9=0/01 10=0/01 11=1/01",
		"03 01 00 00 04 E4 02":                                          "0=0/01 1=1/01 2=2/01 3=3/01 4=2/01",
		"0A 01 00 07 07 01":                                             "7=1/01",
		"01 02 01 00 01 01 01 81 04":                                    "256=1/01 257=0/04",
		"01 02 02 00 00 01 00 00 00 01 00 81":                           "65536=1/01",
		"01 02 07 02 81 01":                                             "0=1/01 1=0/01",
		"01 02 08 01 00 81":                                             "0=1/01",
		"01 02 09 01 00 00 00 81":                                       "0=1/01",
		"02 01 17 02 09 81 04 01":                                       "9=1/01 4=0/01",
		"02 01 18 01 00 09 81":                                          "9=1/01",
		"02 01 27 01 09 01 81":                                          "265=1/01",
		"02 01 39 01 00 00 00 09 00 00 00 81":                           "9=1/01",
		"01 02 40 05 05 01 81":                                          "5=1/01",
		"46 01 5B 01 02 00 AA BB 01 02 00 00 00 81":                     "0=1/01", // a file object of free size is passed over
		"01 02 03 10 10 81":                                             "",       // a memory address is no index
		"6E 03 00 00 00 41 42 43 01 02 00 00 00 81":                     "0=1/01", // and a string no value
		"33 01 07 01 " + stamp + " 02 03 17 02 01 81 0A 00 01 01 FF FF": "1=1/01@1108152157456 1=0/01@1108152222981",
		"33 01 07 01 " + stamp + " 04 03 17 01 01 81 01 00":             "1=2/01@1108152157447",
		"33 02 07 01 " + stamp + " 02 03 17 01 01 81 0A 00":             "1=1/01", // the clock was not synchronised
		"02 03 17 01 01 81 0A 00":                                       "1=1/01",
	}
	const i32, i16, f32, f64 = "FE FF FF FF", "FE FF", "66 66 AA 41", "00 00 00 00 00 80 35 40"
	for _, c := range []struct{ objects, body, want string }{
		{"0102 0201 0A02 0B01", "A1", "1/21"}, {"0202 0B02", "81" + stamp, "1/01" + at},
		{"0302 0401", "C1", "3/01"}, {"0402", "41" + stamp, "1/01" + at},
		{"1401 1501 1601 1701", "21" + i32, "4294967294/21"}, {"1402 1502 1602 1702", "01" + i16, "65534/01"},
		{"1405 1509 2202", i32, "4294967294/01"}, {"1406 150A 2201", i16, "65534/01"},
		{"1505 1605 1705", "01" + i32 + stamp, "4294967294/01" + at}, {"1506 1606 1706", "01" + i16 + stamp, "65534/01" + at},
		{"1E01 1F01 2001 2101 2801 2A01", "41" + i32, "-2/41"}, {"1E02 1F02 2002 2102 2802 2A02", "01" + i16, "-2/01"},
		{"1E03 1F05", i32, "-2/01"}, {"1E04 1F06", i16, "-2/01"},
		{"1F03 2003 2103 2A03", "01" + i32 + stamp, "-2/01" + at}, {"1F04 2004 2104 2A04", "01" + i16 + stamp, "-2/01" + at},
		{"1E05 1F07 2005 2105 2803 2A05", "01" + f32, "21.3/01"}, {"2007 2107 2A07", "01" + f32 + stamp, "21.3/01" + at}, {"2203", f32, "21.3/01"},
		{"1E06 1F08 2006 2106 2804 2A06", "01" + f64, "21.5/01"}, {"2008 2108 2A08", "01" + f64 + stamp, "21.5/01" + at},
	} {
		for object := range strings.FieldsSeq(c.objects) {
			g[object+" 28 01 00 34 12 "+c.body] = "4660=" + c.want
		}
	}
	return g
}()

func TestGoldenObjects(t *testing.T) {
	t.Parallel()
	for text, want := range golden {
		objects := fromHex(text)
		values, err := response(objects).Values()
		if got := words(values); got != want || err != nil {
			t.Errorf("%s is %q, %v; want %q", text, got, err, want)
		}
		for n := 1; n < len(objects); n++ {
			if cut, err := response(objects[:n]).Values(); words(cut) != "" || err != nil && !errors.Is(err, dnp3.ErrMalformed) {
				t.Errorf("%s cut after %d bytes is %q, %v", text, n, words(cut), err)
			}
		}
	}
}

func TestBadObjects(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"01 02 00 05 04 81":                "runs backwards",
		"01 02 0A":                         "the qualifier 0A",
		"01 02 77 01":                      "the qualifier 77",
		"01 01 02 00 00 00 00 FF FF FF FF": "cut short",
		"1E 01 09 FF FF FF FF":             "cut short",
		"1E 01 47 01 02 01 00":             "only 2 bytes",
		"63 01 00 00 00 01":                "an unknown object, g99v1",
	} {
		if values, err := response(fromHex(text)).Values(); values != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s is %v, %v; want %q", text, values, err, want)
		}
	}
}

// The check value of CRC-16/DNP is EA82 for the digits 1 to 9.
func TestChecksum(t *testing.T) {
	t.Parallel()
	if got := (dnp3.Frame{Data: []byte("123456789")}).Bytes(); !bytes.HasSuffix(got, []byte{0x82, 0xEA}) {
		t.Errorf("the frame is % X", got)
	}
}

func TestFragmentsSurviveTheLinkAndDamageNeverPasses(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		fragment := rapid.SliceOfN(rapid.Byte(), 1, 700).Draw(t, "fragment")
		limit := rapid.IntRange(dnp3.MinFrame, dnp3.MaxFrame).Draw(t, "limit")
		var sender, receiver, unlucky dnp3.Link
		frames := sender.Frames(fragment, limit)
		lost := rapid.IntRange(0, len(frames)-1).Draw(t, "lost")
		var whole []byte
		for i, frame := range frames {
			b := frame.Bytes()
			parsed, size, err := dnp3.ParseFrame(b)
			if err != nil || size != len(b) || size > limit {
				t.Fatalf("a frame of %d bytes reads as %d, %v", len(b), size, err)
			}
			if _, whole, err = receiver.Take(parsed); err != nil {
				t.Fatal(err)
			}
			if i != lost {
				if _, got, _ := unlucky.Take(parsed); got != nil {
					t.Fatalf("without frame %d there is a fragment", lost)
				}
				continue
			}
			for n := range b {
				if _, _, err := dnp3.ParseFrame(b[:n]); !errors.Is(err, transport.ErrCut) {
					t.Fatalf("cut after %d bytes: %v", n, err)
				}
				damaged := slices.Clone(b)
				damaged[n] ^= 1 << (n % 8)
				if _, _, err := dnp3.ParseFrame(damaged); err == nil {
					t.Fatalf("damage in byte %d passes", n)
				}
			}
		}
		if !bytes.Equal(whole, fragment) {
			t.Fatalf("it arrives as % X", whole)
		}
	})
}

func TestConfirmedFramesAreTakenOnce(t *testing.T) {
	t.Parallel()
	link := dnp3.Link{Local: 1, Remote: 10, Master: true}
	for i, step := range []struct {
		control, answer byte
		taken           bool
	}{
		{0x73, 0x81, false}, // before a reset: NACK
		{0x49, 0x8B, false}, // the link's status
		{0x40, 0x80, false}, {0x73, 0x80, true}, {0x73, 0x80, false}, {0x53, 0x80, true}, {0x41, 0x8F, false},
	} {
		frame := dnp3.Frame{Control: step.control, To: 1, From: 10}
		if step.control&0x0F == 3 {
			frame.Data = []byte{0xC0, 1, 2}
		}
		answer, fragment, _ := link.Take(frame)
		if got, _, _ := dnp3.ParseFrame(answer); got.Control != step.answer || got.To != 10 || (fragment != nil) != step.taken {
			t.Errorf("step %d is answered with %+v, and gives % X", i, got, fragment)
		}
	}
}

func TestAFrameIsFoundAfterNoise(t *testing.T) {
	t.Parallel()
	near, far := net.Pipe()
	want := dnp3.Frame{Control: 0x44, To: 1, From: 10, Data: []byte{0xC0, 5, 0x64}}
	go func() { _, _ = far.Write(slices.Concat([]byte{0xFF, 0x64, 0x05, 0x05}, want.Bytes())) }()
	err := transport.UseStream(near, transport.Address{}, transport.Timing{Character: time.Minute}, func(s *transport.Stream) error {
		got, noise, err := dnp3.ReadFrame(t.Context(), s)
		if !noise || !bytes.Equal(got.Bytes(), want.Bytes()) {
			t.Errorf("read %+v; noise: %t", got, noise)
		}
		return err
	})
	if err != nil {
		t.Error(err)
	}
}

func FuzzFrames(f *testing.F) {
	var link dnp3.Link
	f.Add(link.Frames(response(fromHex("01 02 00 00 00 81")).Bytes(), dnp3.MaxFrame)[0].Bytes())
	f.Fuzz(func(t *testing.T, b []byte) {
		if len(b) > 0 && dnp3.Describe(b, false) == "" {
			t.Error("no words")
		}
		if frame, size, err := dnp3.ParseFrame(b); err == nil && !bytes.Equal(frame.Bytes(), b[:size]) {
			t.Errorf("it is written back as % X", frame.Bytes())
		}
	})
}

// FuzzSegments goes behind the checksums, which keep FuzzFrames out.
func FuzzSegments(f *testing.F) {
	for text := range golden {
		f.Add(append([]byte{0xC0}, response(fromHex(text)).Bytes()...))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		var link dnp3.Link
		for segment := range slices.Chunk(b, 250) {
			frame := dnp3.Frame{Control: 0x44, Data: segment}
			dnp3.Describe(frame.Bytes(), false)
			_, whole, _ := link.Take(frame)
			if fragment, err := dnp3.ParseFragment(whole); err == nil {
				if values, _ := fragment.Values(); len(values) > 8*len(whole) {
					t.Errorf("%d bytes hold %d values", len(whole), len(values))
				}
			}
		}
	})
}
