package bacnet

import (
	"bytes"
	"context"
	"encoding/hex"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"
)

func unhex(text string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

// golden has frames written out from the standard's encoding rules, with what they say.
var golden = map[string]string{
	"810a0011 0104 0003010c 0c00000005 1955":                                       "#1 ReadProperty analog-input:5 present-value",
	"810a0017 0100 30010c 0c00000005 1955 3e 444290999a 3f":                        "#1 ReadProperty analog-input:5 present-value = 72.3",
	"810a001a 0104 0004590f 0c00800001 1955 3e 4443340000 3f 4908":                 "#89 WriteProperty analog-value:1 present-value = 180 at priority 8",
	"810a0016 0104 0004590f 0c00800001 1955 3e 00 3f 4908":                         "#89 WriteProperty analog-value:1 present-value = null at priority 8",
	"810a0015 0104 0004f10e 0c00000010 1e 0955 0967 1f":                            "#241 ReadPropertyMultiple analog-input:16 present-value, analog-input:16 reliability",
	"810a001f 0100 30f10e 0c00000010 1e 296f 4e8204404f 2967 5e910291205f 1f":      "#241 ReadPropertyMultiple analog-input:16 status-flags = bits 0100, analog-input:16 reliability: error: unknown property",
	"810a0015 0104 00020f05 0912 1c0000000a 2901 3900":                             "#15 SubscribeCOV analog-input:10 for 0 s",
	"810a0021 0100 1002 0912 1c02000004 2c0000000a 3900 4e 0955 2e44428200002f 4f": "COV notification analog-input:10 present-value = 65",
	"810b000c 0120ffff00ff 1008":                                                   "Who-Is 0 to 4194303",
	"8104001e c0000205bac0 0108 0005010c 1000 c402000003 220400 9103 2163":         "I-Am device 3 (from network 5, station 0C)",
	"810a000d 0100 50010c 9101911f":                                                "#1 error: unknown object",
	"810a0009 0100 600109":                                                         "#1 rejected: unrecognised service",
	"810a000a 0100 40010204":                                                       "#1 has the segments up to 2",
	"81050006 003c":                                                                "register as a foreign device for 60 s",
}

// withLength returns a frame whose header has its true length.
func withLength(frame []byte) []byte {
	if frame = bytes.Clone(frame); len(frame) >= 4 {
		frame[2], frame[3] = byte(len(frame)>>8), byte(len(frame))
	}
	return frame
}

func TestGoldenFrames(t *testing.T) {
	for text, want := range golden {
		frame := withLength(unhex(text))
		f, err := Decode(frame)
		if got := Describe(frame, true); err != nil || got != want || !bytes.Equal(f.Encode(), frame) {
			t.Errorf("%s: %q, %v, and again % x", text, got, err, f.Encode())
		}
		for n := range frame {
			if _, err := Decode(frame[:n]); err == nil {
				t.Errorf("%s passes with %d bytes", text, n)
			}
			// A subscription's last parameter is optional, and 0 if it is left out.
			if got := Describe(withLength(frame[:n]), true); got == want && !strings.Contains(want, "SubscribeCOV") {
				t.Errorf("%s says the same with %d bytes", text, n)
			}
		}
	}
}

func TestValuesOnTheWire(t *testing.T) {
	for text, want := range map[string]Value{
		"11": {Tag: Boolean, Number: 1}, "2148": {Tag: Unsigned, Number: 72}, "220100": {Tag: Unsigned, Number: 256},
		"31ff": {Tag: Signed, Number: -1}, "320080": {Tag: Signed, Number: 128}, "3180": {Tag: Signed, Number: -128},
		"55084052000000000000": {Tag: Double, Number: 72}, "8203a8": {Tag: Bits, Number: 5, Bits: 0b10101},
		"c400c0000f": {Tag: Identifier, Object: ObjectID{BinaryInput, 15}}, "7300c3bc": {Tag: Text, Text: "ü"},
	} {
		r := &reader{rest: unhex(text)}
		if got := r.value(); got != want || r.end() != nil || !bytes.Equal(writer{}.values(want), unhex(text)) {
			t.Errorf("%s is %+v, and %+v is % x", text, got, want, writer{}.values(want))
		}
	}
	for _, text := range []string{"7305 54fc", "7300 54fc", "750504 005400fc", "750903 00000054000000fc", "750501 0352 5481"} {
		if got := (&reader{rest: unhex(text)}).value(); got.Text != "Tü" {
			t.Errorf("%s is %+v", text, got)
		}
	}
	if got := encodeTime(time.Date(1992, 11, 17, 22, 45, 30, 7e8, time.UTC)); !bytes.Equal(got, unhex("a45c0b1102 b4162d1e46")) {
		t.Errorf("a Tuesday evening is % x", got)
	}
}

func TestResultsSurviveTheWire(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	for range 500 {
		var results []Result
		for range 1 + random.IntN(6) {
			result := Result{Reference: ObjectID{ObjectType(random.IntN(2) * 1023), uint32(random.IntN(2) * AnyInstance)}.Of(Property(random.IntN(1 << 22)))}
			count := random.IntN(65)
			result.Values = []Value{
				{Tag: Signed, Number: float64(random.Int64N(1<<40)>>random.IntN(40) - 200)}, {Tag: Double, Number: random.NormFloat64()},
				{Tag: Text, Text: strings.Repeat("ä", random.IntN(140))}, {Tag: Bits, Number: float64(count), Bits: random.Uint64() >> (64 - count)},
			}
			if random.IntN(4) == 0 {
				result.Reference, result.Values, result.Err = result.At(random.Uint32()), nil, ErrInvalidIndex
			}
			results = append(results, result)
		}
		f, err := Decode(Frame{Function: Unicast, APDU: &APDU{Kind: ComplexAck, Data: encodeReadMultipleAck(results)}}.Encode())
		if err != nil {
			t.Fatal(err)
		}
		if got, err := DecodeReadMultipleAck(f.APDU.Data); err != nil || !reflect.DeepEqual(got, results) {
			t.Fatalf("%v comes back as %v, %v", results, got, err)
		}
	}
}

func TestSegmentsThatAreLostOrEndless(t *testing.T) {
	var whole Assembly
	var acks []string
	for _, n := range []uint8{0, 1, 3, 2, 2, 3, 4, 5} {
		if ack, _ := whole.Add(&APDU{Sequence: n, Window: 2, More: n < 5, Data: []byte{n}}); ack != nil {
			acks = append(acks, hex.EncodeToString(ack.append(nil)))
		}
	}
	if got := strings.Join(acks, " "); got != "40000002 42000102 42000202 40000402 40000502" || !bytes.Equal(whole.Data, []byte{0, 1, 2, 3, 4, 5}) {
		t.Errorf("%s for % x", got, whole.Data)
	}
	whole = Assembly{}
	for n := range 256 {
		if _, err := whole.Add(&APDU{Sequence: uint8(n), More: true}); err != nil {
			return
		}
	}
	t.Error("an endless reply is taken")
}

// FuzzFrame also has a server answer each frame, to a port that nothing can listen on.
func FuzzFrame(f *testing.F) {
	for text := range golden {
		f.Add(unhex(text))
	}
	endpoint, err := Open(netip.MustParseAddrPort("127.0.0.1:0"))
	if err != nil {
		f.Fatal(err)
	}
	f.Cleanup(func() { _ = endpoint.Close() })
	f.Fuzz(func(t *testing.T, datagram []byte) {
		datagram = withLength(datagram)
		if Describe(datagram, true) == "" {
			t.Error("no words")
		}
		frame, err := Decode(datagram)
		if err != nil || frame.APDU == nil {
			return
		}
		if again, err := Decode(frame.Encode()); err != nil || !reflect.DeepEqual(again.APDU, frame.APDU) {
			t.Errorf("%+v comes back as %+v, %v", frame.APDU, again.APDU, err)
		}
		s := &Server{Instance: 4, Write: func(context.Context, Write, Address) error { return nil }}
		s.Put(Object{ID: ObjectID{AnalogInput, 5}}, Object{ID: ObjectID{AnalogValue, 1}}, Object{ID: ObjectID{AnalogInput, 10}})
		nobody := netip.MustParseAddrPort("127.0.0.1:0")
		s.hear(&session{Endpoint: endpoint, pending: map[call]chan Message{}, start: func(func(context.Context)) {}},
			Message{Frame: frame, Sender: nobody, From: Address{IP: nobody}})
	})
}
