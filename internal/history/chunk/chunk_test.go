package chunk

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/point"
)

func identical(a, b point.Sample) bool {
	return a.Time == b.Time && a.Status == b.Status &&
		math.Float64bits(a.Value) == math.Float64bits(b.Value) && math.Float64bits(a.LastSave) == math.Float64bits(b.LastSave)
}

func roundTrip(t rapid.TB, samples []point.Sample) []byte {
	t.Helper()
	var codec Codec
	data := codec.Append([]byte("before"), samples)[len("before"):]
	got, err := codec.Decode(samples[:1:1], data)
	if err != nil || !slices.EqualFunc(got[1:], samples, identical) {
		t.Fatalf("got %v, %v; want %v", got[1:], err, samples)
	}
	return data
}

func withChecksum(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clone(body), crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli)))
}

// TestGolden spells out a chunk field by field from the format's description. Stored data has this
// format for good.
func TestGolden(t *testing.T) {
	samples := []point.Sample{{Time: 10, Value: 0.5}, {Time: 20, Value: 0.6}, {Time: 34, Value: 0.7}}
	fields := [][2]uint{ // value and width
		{2, 7}, {3, 2}, // three samples
		{5, 7}, {20, 5}, {5, 7}, {20, 5}, {2, 7}, {3, 2}, // times from 10, usual step 10, unit 4
		{1, 1}, {2, 7}, {0b01, 2}, {0b010, 3}, // with k = 1, the residuals 0 and +1
		{0, 7}, {0, 7}, {0, 7}, {0, 1}, // flags
		{0, 1},                                          // LastSave
		{2, 4},                                          // one decimal place
		{4, 7}, {10, 4}, {2, 7}, {2, 2}, {0, 7}, {0, 1}, // integers from 5, usual step 1
		{0, 1}, // corrections
	}
	body, at := []byte{1}, 0
	for _, field := range fields {
		for bit := range field[1] {
			if at%8 == 0 {
				body = append(body, 0)
			}
			body[len(body)-1] |= byte(field[0]>>bit&1) << (at % 8)
			at++
		}
	}
	if got, want := roundTrip(t, samples), withChecksum(body); !bytes.Equal(got, want) {
		t.Errorf("chunk = % x, want % x", got, want)
	}
}

// shapes gives a value for a slowly wandering whole number, and the most bytes that it may take.
var shapes = map[string]struct {
	value func(n int) float64
	bytes float64
}{
	"constant":           {func(int) float64 { return math.Pi }, 0.1},
	"no value":           {func(int) float64 { return point.NoValue() }, 0.1},
	"register":           {func(n int) float64 { return float64(n) }, 0.6},
	"decimal":            {func(n int) float64 { return float64(n) / 100 }, 0.6},
	"decimal as float32": {func(n int) float64 { return float64(float32(float64(n) / 10)) }, 0.6},
	"inexact decimal":    {func(n int) float64 { return float64(n) * 0.1 }, 1},
	"float32":            {func(n int) float64 { return float64(float32(math.Sqrt(float64(n)))) }, 2.5},
	"float64":            {func(n int) float64 { return math.Sqrt(float64(n)) }, 6.5},
}

func walk(value func(int) float64) []point.Sample {
	random := rand.New(rand.NewPCG(1, 2))
	samples, n := make([]point.Sample, MaxSamples), 2000
	for i := range samples {
		n += random.IntN(8) - random.IntN(8) // 3.7 bits of entropy
		samples[i] = point.Sample{Time: 1_800_000_000_000 + point.Millis(i)*1000, Value: value(n)}
	}
	return samples
}

func TestSensorDataIsSmall(t *testing.T) {
	for name, shape := range shapes {
		if size := float64(len(roundTrip(t, walk(shape.value)))) / MaxSamples; size > shape.bytes {
			t.Errorf("%s: %.2f bytes a value, want at most %v", name, size, shape.bytes)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	numbers := []*rapid.Generator[float64]{
		rapid.SampledFrom([]float64{0, math.Copysign(0, -1), math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64, 5e-324}),
		rapid.Map(rapid.Uint64(), math.Float64frombits),
		rapid.Map(rapid.Uint32(), func(bits uint32) float64 { return float64(math.Float32frombits(bits)) }),
		rapid.Map(rapid.Int64(), func(n int64) float64 { return float64(n) / 100 }),
		rapid.Map(rapid.Int16(), func(n int16) float64 { return float64(float32(n) / 10) }),
		rapid.Float64(),
	}
	numbers = append(numbers, rapid.OneOf(numbers...))
	rapid.Check(t, func(t *rapid.T) {
		least := rapid.IntRange(1, 100).Draw(t, "least")
		times := rapid.SliceOfNDistinct(rapid.Int64(), least, MaxSamples, rapid.ID).Draw(t, "times")
		slices.Sort(times)
		values, lastSaves := rapid.SampledFrom(numbers).Draw(t, "values"), rapid.SampledFrom(numbers).Draw(t, "last saves")
		samples := make([]point.Sample, len(times))
		for i := range samples {
			samples[i] = point.Sample{
				Time: point.Millis(times[i]), Value: values.Draw(t, "value"), LastSave: lastSaves.Draw(t, "last save"),
				Status: point.Status(rapid.Uint32().Draw(t, "status")),
			}
		}
		roundTrip(t, samples)
	})
}

func TestDamageIsNoticed(t *testing.T) {
	var codec Codec
	data := codec.Append(nil, walk(shapes["decimal"].value)[:50])
	body := data[:len(data)-checksumSize]
	bad := [][]byte{withChecksum(append(slices.Clone(body), 0)), withChecksum(append([]byte{2}, body[1:]...))}
	for i := range data {
		flipped := slices.Clone(data)
		flipped[i] ^= 1 << (i % 8)
		bad = append(bad, flipped, data[:i], withChecksum(body[:min(i, len(body)-1)]))
	}
	for _, data := range bad {
		if got, err := codec.Decode(nil, data); !errors.Is(err, ErrCorrupt) || len(got) > 0 {
			t.Errorf("Decode(% x) = %v, %v", data, got, err)
		}
	}
}

// FuzzDecode adds the right checksum, so that the input reaches the columns.
func FuzzDecode(f *testing.F) {
	var codec Codec
	for _, shape := range shapes {
		data := codec.Append(nil, walk(shape.value)[:40])
		f.Add(data[:len(data)-checksumSize])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		if samples, err := codec.Decode(nil, withChecksum(body)); err == nil {
			roundTrip(t, samples)
		}
	})
}

// FuzzRoundTrip takes its input as the bits of values.
func FuzzRoundTrip(f *testing.F) {
	f.Add([]byte("\x00\x00\x00\x00\x00\x80\x35\x40\x9a\x99\x99\x99\x99\x99\x35\x40"))
	f.Fuzz(func(t *testing.T, data []byte) {
		samples := []point.Sample{point.Gap(0)}
		for ; len(data) >= 8 && len(samples) < MaxSamples; data = data[8:] {
			samples = append(samples, point.Sample{Time: point.Millis(len(samples)), Value: math.Float64frombits(binary.LittleEndian.Uint64(data))})
		}
		roundTrip(t, samples)
	})
}

func BenchmarkAppend1024(b *testing.B) {
	var codec Codec
	samples, data := walk(shapes["decimal"].value), []byte(nil)
	for b.Loop() {
		data = codec.Append(data[:0], samples)
	}
}

func BenchmarkDecode1024(b *testing.B) {
	var codec Codec
	samples := walk(shapes["decimal"].value)
	data := codec.Append(nil, samples)
	for b.Loop() {
		samples, _ = codec.Decode(samples[:0], data)
	}
}
