package bdk3_test

import (
	"bytes"
	"encoding/hex"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/bdk3"
)

func octets(text string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func read(b []byte) (bdk3.Frame, error) { return bdk3.ReadFrame(bytes.NewReader(b).ReadByte) }

func key(kind bdk3.Kind, group, vector uint8) bdk3.Key {
	return bdk3.Key{Address: bdk3.AddressOf(2, 5), Kind: kind, Group: group, Vector: vector}
}

// golden is written out from the tables of the description, for station 5 on link 2 with identifier 186 in region 7.
var golden = map[string]bdk3.Content{
	"2A 2E BA 07 0C 85 01 00 00 2D 0A 00 00 40": bdk3.Message{Key: key(bdk3.EIM, 12, 5), State: 1, Event: 1, Stamp: bdk3.Stamp{45, 10, 0, 0, 0x40}},
	"2A 2F BA 07 0C 23 03 00 00 00 00 00 00 80": bdk3.Message{Key: key(bdk3.DOM, 12, 3), State: bdk3.On, Event: 3, Stamp: bdk3.Stamp{4: 0x80}},
	"2A 2B BA 07 0C 5F 05 44 64 00 00 00 00 00": bdk3.Message{Key: key(bdk3.EVM, 12, 31), State: bdk3.Off, Event: 5, Criteria: 0x44, RunTime: 100},
	"2A 3F BA 07 0C 43":                         bdk3.Command{Key: key(bdk3.Impulse, 12, 3)},
	"2A 37 BA 07 0C BF":                         bdk3.Command{Key: key(bdk3.SingleCommand, 12, 63), On: true},
	"2A 3D BA 07 0C 54":                         bdk3.Command{Key: key(bdk3.Select, 12, 1)},              // vector 84
	"2A 3B BA 07 0C DF":                         bdk3.Command{Key: key(bdk3.Influence, 12, 3), On: true}, // vector 94, and on mirrored
	"2A 39 BA 07 00 0B":                         bdk3.Call{Address: 0x2A},
	"02 39 BA 07 00 50 90":                      bdk3.Bracket{Address: 2, Stage: bdk3.Start, OfLink: true},
	"2A 39 BA 07 00 48 50":                      bdk3.Bracket{Address: 0x2A, Stage: bdk3.EndFaulty},
	"2A 0D BA 07 0C 41 00 00 00 00 00 00 80":    bdk3.Field{Address: 0x2A, Group: 12, Bits: 1<<63 | 1<<6 | 1},
	"2A 30 BA 07 15 FA 16 FB 17 FE FC FF": bdk3.Measurements{
		{Key: key(bdk3.Measure8, 5, 1), Value: 250}, {Key: key(bdk3.Measure8, 5, 2), Rating: bdk3.Overflow},
		{Key: key(bdk3.Measure8, 5, 3), Rating: bdk3.Unchanged}, {Key: key(bdk3.Measure8, 63, 0), Rating: bdk3.Deselected},
	},
	"2A 34 BA 07 28 01 FF 38 29 40 7F FF": bdk3.Measurements{
		{Key: key(bdk3.Measure16, 40, 0), Value: -200, Type: 1}, {Key: key(bdk3.Measure16, 41, 0), Value: 32767, Rating: bdk3.Overflow},
	},
	// The active count ABDDEh and the reactive count 2A55h.
	"00 23 BA 01 09 80 40 DE D5":    bdk3.Count{Group: 9, Changed: 8, Faults: 0x40, Parts: []uint32{0x1DE, 0x55}},
	"00 23 BA 01 09 07 00 05 5E 54": bdk3.Count{Group: 9, Sum: true, Restart: true, Supplement: true, Parts: []uint32{0xABC00, 0x2A00}},
}

func TestGoldenTelegrams(t *testing.T) {
	t.Parallel()
	for text, content := range golden {
		telegram := bdk3.Telegram(octets(text))
		if got := content.Encode(bdk3.Origin{ID: 186, Region: 7}); !bytes.Equal(got, telegram) {
			t.Errorf("%+v is sent as % X, want %s", content, []byte(got), text)
		}
		if got, err := telegram.Parse(); !reflect.DeepEqual(got, content) {
			t.Errorf("%s is read as %+v, %v", text, got, err)
		}
		frame := bdk3.Frame{Header: bdk3.Sends, Data: telegram}.Encode()
		for n := range frame {
			if _, err := read(frame[:n]); err == nil {
				t.Errorf("the first %d bytes of % X are taken", n, frame)
			}
			for bit := range 8 {
				damaged := bytes.Clone(frame)
				damaged[n] ^= 1 << bit
				if _, err := read(damaged); err == nil {
					t.Errorf("% X is taken", damaged)
				}
			}
		}
	}
	for text, f := range map[string]bdk3.Frame{
		"10 04 04 16":                            {Header: bdk3.Acknowledges},
		"68 07 07 68 15 2A 39 BA 07 00 0B 44 16": {Header: bdk3.Sends | bdk3.Acknowledges | bdk3.Repeats, Data: octets("2A 39 BA 07 00 0B")},
	} {
		if got, err := read(octets(text)); !bytes.Equal(f.Encode(), octets(text)) || err != nil || got.Header != f.Header || !bytes.Equal(got.Data, f.Data) {
			t.Errorf("%s: sent as % X, and read as %+v, %v", text, f.Encode(), got, err)
		}
	}
}

func TestTicksOfYear(t *testing.T) {
	t.Parallel()
	berlin, _ := time.LoadLocation("Europe/Berlin")
	const hour, day, summer = 36_000, 864_000, 1 << 30
	for _, c := range []struct {
		utc        string
		winterOnly bool
		word       uint32
	}{
		{"2026-12-31T23:00:00.045Z", false, 0},
		{"2026-12-31T22:59:59.945Z", false, 365*day - 1},
		{"2028-12-31T22:59:59.945Z", false, 366*day - 1},
		{"2027-10-31T00:30:00.045Z", false, 303*day + 5*hour/2 | summer}, // half past two, twice
		{"2027-10-31T01:30:00.045Z", false, 303*day + 5*hour/2},
		{"2027-10-31T00:30:00.045Z", true, 303*day + 3*hour/2},
	} {
		at, _ := time.Parse(time.RFC3339, c.utc)
		clock, want := bdk3.Clock{Zone: berlin, WinterOnly: c.winterOnly}, bdk3.Stamp{45, byte(c.word), byte(c.word >> 8), byte(c.word >> 16), byte(c.word >> 24)}
		if got := clock.Stamp(at); got != want {
			t.Errorf("%s is % X, want % X", c.utc, got, want)
		}
		for _, skew := range []time.Duration{-2 * time.Hour, 72 * time.Hour} {
			if got, ok := clock.Time(want, at.Add(skew)); !ok || !got.Equal(at) {
				t.Errorf("%s, read after %s, is %s", c.utc, skew, got)
			}
		}
	}
	clock, random := bdk3.Clock{Zone: berlin}, rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		at := time.UnixMilli(1_700_000_000_000 + random.Int64N(200_000_000_000))
		if got, _ := clock.Time(clock.Stamp(at), at.AddDate(0, 0, random.IntN(180))); !got.Equal(at) {
			t.Fatalf("%s comes back as %s", at, got)
		}
	}
	for _, invalid := range []bdk3.Stamp{clock.Stamp(time.Time{}), {100}, {4: 0x3F}} {
		if got, ok := clock.Time(invalid, time.Now()); ok {
			t.Errorf("% X is %s", invalid, got)
		}
	}
}

func TestBitNumbersAndVectors(t *testing.T) {
	t.Parallel()
	for bits, vectors := range map[string]string{
		"eim:12.1": "eim:12.0", "sem:1.64:ga=2": "sem:1.63:ga=1", "dom:12.63@2.5": "dom:12.31@2.5", "impulse:3.3": "impulse:3.1", "mv8:63.4": "mv8:63.3",
	} {
		a, errA := bdk3.Notation{}.Parse(bits)
		if b, errB := (bdk3.Notation{Vectors: true}).Parse(vectors); a != b || errA != nil || errB != nil {
			t.Errorf("%s is %+v, %v; %s is %+v, %v", bits, a, errA, vectors, b, errB)
		}
	}
	for _, wrong := range []string{"eim:1.0", "eim:1.65", "dom:1.2", "mv8:64.1", "mv16:1.1", "active:1.5", "active:1.1@0.1", "eim:1.1@7.0", "eim:1.1:criteria", "mv16:1:factor=0"} {
		if got, err := (bdk3.Notation{}).Parse(wrong); err == nil {
			t.Errorf("%s is %+v", wrong, got)
		}
	}
}

func FuzzTelegram(f *testing.F) {
	for text := range golden {
		f.Add(octets(text))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		if frame, err := read(b); err == nil && !bytes.HasPrefix(b, frame.Encode()) || bdk3.Describe(b, true) == "" {
			t.Errorf("% X is read as %+v", b, frame)
		}
		content, err := bdk3.Telegram(b).Parse()
		if err != nil {
			return
		}
		if again, err := content.Encode(bdk3.Origin{}).Parse(); !reflect.DeepEqual(again, content) || bdk3.Describe(bdk3.Frame{Data: b}.Encode(), true) == "" {
			t.Errorf("% X is %+v, and then %+v, %v", b, content, again, err)
		}
	})
}

func FuzzPlace(f *testing.F) {
	for _, seed := range []string{"evm:12.3:criteria@2.5", "reactive:1.sum:factor=10", "dom:1.63:ga=1", "mv16:4:type=1"} {
		f.Add(seed, false)
	}
	f.Fuzz(func(t *testing.T, text string, vectors bool) {
		p, err := bdk3.Notation{Vectors: vectors}.Parse(text)
		if err != nil || !p.Kind.IsMessage() {
			return
		}
		m := bdk3.Message{Key: p.Key, State: 1}
		if got, _ := m.Encode(bdk3.Origin{}).Parse(); got != m || (p.FieldMask() == 0) != (p.FieldBit == bdk3.NotInField) {
			t.Errorf("%q is %+v, and arrives as %+v", text, p, got)
		}
	})
}
