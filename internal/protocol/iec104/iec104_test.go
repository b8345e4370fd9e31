package iec104_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/hex"
	"io"
	"math"
	mathbits "math/bits"
	"net"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/otfabric/go-iec104/apci"
	"github.com/otfabric/go-iec104/asdu"
	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/protocol/iec104"
	"github.com/lzh-scada/lzh/internal/shareddata"
	"github.com/lzh-scada/lzh/internal/transport"
)

func TestTheCaptureDecodesAsInTshark(t *testing.T) {
	t.Parallel()
	const prefix = "iec60870_asdu."
	fields := []string{"tcp.payload"}
	for name := range strings.FieldsSeq("typeid causetx addr ioa siq.spi diq.dpi vti.v bitstring normval scalval float sco.on dco.on rco.up cp56time") {
		fields = append(fields, prefix+name)
	}
	packets := peer.Tshark(t, shareddata.Path(t, "captures/iec104/iec104.pcap"), "iec60870_asdu", fields...)
	if len(packets) != 40 {
		t.Fatalf("the capture has %d packets with ASDUs", len(packets))
	}
	for n, packet := range packets {
		got := map[string][]float64{}
		add := func(name string, x float64) { got[prefix+name] = append(got[prefix+name], x) }
		for r := bytes.NewReader(packet.Bytes("tcp.payload")); r.Len() > 0; {
			if f, err := apci.ReadFrame(r); err != nil {
				t.Fatal(err)
			} else if f.Format == apci.FormatI {
				dissect(t, f.ASDU, add)
			}
		}
		for _, field := range fields[1:] {
			if !slices.EqualFunc(got[field], packet[field], same) {
				t.Errorf("packet %d: %s is %v, and in tshark %v", n, field, got[field], packet[field])
			}
		}
	}
}

// same allows for tshark showing six digits of a float.
func same(got float64, text string) bool {
	if at, err := time.Parse("Jan _2, 2006 15:04:05 MST", text); err == nil {
		return got == float64(at.UnixMilli())
	} else if n, err := strconv.ParseInt(text, 0, 64); err == nil {
		return got == float64(n)
	}
	want, err := strconv.ParseFloat(strings.NewReplacer("True", "1", "False", "0").Replace(text), 64)
	return err == nil && math.Abs(got-want) <= 1e-5*math.Abs(want)
}

func dissect(t *testing.T, b []byte, add func(string, float64)) {
	t.Helper()
	a, err := asdu.Decode(b, asdu.IEC104)
	if err != nil {
		t.Fatal(err)
	}
	add("typeid", float64(a.Type))
	add("causetx", float64(a.Cause))
	add("addr", float64(a.CommonAddr))
	numbers := map[iec104.Format]string{iec104.Normalized: "normval", iec104.Scaled: "scalval", iec104.Float: "float"}
	for _, o := range a.Objects {
		add("ioa", float64(o.Address()))
		info, isInfo := iec104.InfoOf(o)
		command, isCommand := iec104.CommandOf(o)
		if at, valid := iec104.Moment(info.Time); valid {
			add("cp56time", float64(at.UnixMilli()))
		}
		switch bits, isBits := o.(asdu.BitstringCommand); {
		case isBits || info.Format == iec104.Bits: // tshark shows the octets in the order of the line
			add("bitstring", float64(mathbits.ReverseBytes32(bits.Value|uint32(info.Value))))
		case isInfo:
			add(cmp.Or(numbers[info.Format], map[iec104.Format]string{iec104.Single: "siq.spi", iec104.Double: "diq.dpi", iec104.Step: "vti.v"}[info.Format]), info.Value)
		case command.Format == iec104.Double, command.Format == iec104.Step:
			add(map[iec104.Format]string{iec104.Double: "dco.on", iec104.Step: "rco.up"}[command.Format], command.Value+1)
		case isCommand:
			add(cmp.Or(numbers[command.Format], "sco.on"), command.Value)
		}
	}
}

func TestObjectsSurviveTheLine(t *testing.T) {
	t.Parallel()
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	ranges := map[iec104.Format][2]int{
		iec104.Single: {0, 1}, iec104.Double: {0, 3}, iec104.Step: {-64, 63}, iec104.Bits: {0, math.MaxInt32}, iec104.Normalized: {-1, 0},
		iec104.Scaled: {math.MinInt16, math.MaxInt16}, iec104.Float: {-1 << 24, 1 << 24}, iec104.Counter: {math.MinInt32, math.MaxInt32},
	}
	rapid.Check(t, func(t *rapid.T) {
		format := rapid.SampledFrom(iec104.Formats).Draw(t, "format")
		// The clocks in Berlin went back at 01:00 UTC.
		at := time.Date(2024, 10, 26, 23, 0, 0, 0, time.UTC).Add(time.Duration(rapid.IntRange(0, 16).Draw(t, "quarters")) * 15 * time.Minute)
		info := iec104.Info{
			Format: format, Address: asdu.IOA(rapid.IntRange(1, iec104.MaxAddress).Draw(t, "address")), Time: iec104.Stamp(at, berlin),
			Value: float64(rapid.IntRange(ranges[format][0], ranges[format][1]).Draw(t, "value")),
		}
		for _, a := range iec104.Pack(asdu.CauseSpontaneous, 1, slices.Repeat([]asdu.InformationObject{info.Object()}, 40)) {
			b, err := a.Encode(asdu.IEC104.In(berlin))
			if err == nil {
				a, err = asdu.Decode(b, asdu.IEC104.In(berlin))
			}
			if err != nil {
				t.Fatal(err)
			}
			got, _ := iec104.InfoOf(a.First())
			if moment, _ := iec104.Moment(got.Time); !moment.Equal(at) || got.Value != info.Value || got.Address != info.Address || got.Format != format {
				t.Fatalf("it arrives as %+v at %s, want %s", got, moment, at)
			}
		}
	})
}

// hear gives bytes to a client, and returns the values that it makes of them with the error that ends it.
func hear(ctx context.Context, b []byte) (values []float64, _ error) {
	near, far := net.Pipe()
	go func() { _, _ = io.Copy(io.Discard, far) }()
	go func() { _, _ = far.Write(b); _ = far.Close() }()
	err := transport.UseStream(near, transport.Address{Name: "the station"}, transport.Timing{Character: time.Minute}, func(s *transport.Stream) error {
		client := iec104.Client{Stream: s, Params: asdu.IEC104, Stored: func() bool { return false }}
		for {
			a, err := client.Receive(ctx, time.Now().Add(time.Minute), nil)
			if err != nil {
				return err
			}
			for i := 0; a != nil && i < len(a.Objects); i++ {
				info, _ := iec104.InfoOf(a.Objects[i])
				values = append(values, info.Value)
			}
		}
	})
	return values, err
}

// A spontaneous float of 21.5 at the address 100 of station 1, after the control field.
const float = "0D01030001006400000000AC4100"

func fromHex(text string) []byte {
	b, _ := hex.DecodeString(strings.ReplaceAll(text, " ", "")) // a test notices what is missing
	return b
}

func TestAClientTakesNothingFromBadFrames(t *testing.T) {
	t.Parallel()
	good := "6812 0000 0000" + float
	for text, c := range map[string]struct {
		values int
		err    string
	}{
		good:                     {1, "closed the connection"},
		good + good:              {1, "frame 0 comes in place of 1"},
		"6812 0200 0000" + float: {0, "frame 1 comes in place of 0"},
		"6812 0000 0200" + float: {0, "acknowledges 1 frames"},
		"00" + good:              {0, "invalid start"},
		"6811 0000 0000" + float[:26] + "6812 0200 0000" + float: {1, "closed the connection"}, // an object is cut short
	} {
		values, err := hear(t.Context(), fromHex(text))
		if !slices.Equal(values, slices.Repeat([]float64{21.5}, c.values)) || !strings.Contains(err.Error(), c.err) {
			t.Errorf("%s gives %v, %v", text, values, err)
		}
	}
	for n := range len(fromHex(good)) {
		if values, _ := hear(t.Context(), fromHex(good)[:n]); values != nil {
			t.Errorf("%d bytes give %v", n, values)
		}
	}
}

func FuzzFrames(f *testing.F) {
	f.Add(fromHex("6812 0000 0000" + float))
	f.Add(fromHex("680443000000 680E 0000 0000 2E010600 0100 050000 82"))
	f.Fuzz(func(t *testing.T, b []byte) {
		if len(b) > 0 && iec104.Describe(b, false) == "" {
			t.Error("no words")
		}
		if values, _ := hear(t.Context(), b); len(values) > len(b) {
			t.Errorf("%d bytes hold %d values", len(b), len(values))
		}
	})
}
