package batch_test

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/point"
)

// golden is worked out by hand from the format's description. Stored data has this format for good.
var (
	goldenSamples = []point.Keyed{
		{Key: 0, Sample: point.Sample{Time: 1000, Value: 3}},
		{Key: 1, Sample: point.Sample{Time: 1000, Value: -2.5}},
		{Key: 5, Sample: point.Gap(999)},
		{Key: 6, Sample: point.Sample{Time: 999, Value: 0x1p-10, LastSave: 2, Status: point.Discontinuity}},
		{Key: 4, Sample: point.Sample{Time: 999, Value: math.Pi}},
	}
	golden = []byte{
		1, 5,
		0x20, 0xd0, 0x0f, 6,
		0x01, 49,
		0x7f, 6, 1, 0x80, 0x40,
		0xcd, 0x80, 0x04, 0, 0, 0, 0, 0, 0, 0, 0x40, 0, 0, 0x80, 0x3a,
		0x5e, 5, 0, 0x18, 0x2d, 0x44, 0x54, 0xfb, 0x21, 0x09, 0x40,
	}
)

func identical(a, b point.Keyed) bool {
	return a.Key == b.Key && a.Time == b.Time && a.Status == b.Status &&
		math.Float64bits(a.Value) == math.Float64bits(b.Value) && math.Float64bits(a.LastSave) == math.Float64bits(b.LastSave)
}

func roundTrip(t rapid.TB, samples []point.Keyed) {
	t.Helper()
	got, err := batch.Decode(nil, batch.Append(nil, samples))
	if err != nil || !slices.EqualFunc(got, samples, identical) {
		t.Fatalf("got %v, %v; want %v", got, err, samples)
	}
}

func TestGolden(t *testing.T) {
	if got := batch.Append([]byte{9}, goldenSamples); !bytes.Equal(got, append([]byte{9}, golden...)) {
		t.Errorf("Append = % x, want 09 % x", got, golden)
	}
	got, err := batch.Decode(goldenSamples[:1:1], golden)
	if err != nil || !slices.EqualFunc(got, slices.Concat(goldenSamples[:1], goldenSamples), identical) {
		t.Errorf("Decode = %v, %v", got, err)
	}
}

func TestBadBatchesAreRefused(t *testing.T) {
	bad := [][]byte{append(slices.Clone(golden), 0), {2, 0}, {1, 1, 0x0c, 0}, {1, 0xff, 0xff, 0xff, 0xff, 0x7f}}
	for n := range golden {
		bad = append(bad, golden[:n])
	}
	for _, data := range bad {
		if got, err := batch.Decode(make([]point.Keyed, 2), data); !errors.Is(err, batch.ErrCorrupt) || len(got) != 2 {
			t.Errorf("Decode(% x) = %v, %v", data, got, err)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	number := rapid.OneOf(
		rapid.SampledFrom([]float64{0, math.Copysign(0, -1), math.NaN(), math.Inf(1), math.Inf(-1), 1e12, math.MaxFloat64}),
		rapid.Map(rapid.Uint64(), math.Float64frombits),
		rapid.Map(rapid.Uint32(), func(bits uint32) float64 { return float64(math.Float32frombits(bits)) }),
		rapid.Map(rapid.Int64(), func(n int64) float64 { return float64(n) / 100 }),
	)
	sample := rapid.Custom(func(t *rapid.T) point.Keyed {
		return point.Keyed{Key: point.Key(rapid.Uint32().Draw(t, "key")), Sample: point.Sample{
			Time: point.Millis(rapid.Int64().Draw(t, "time")), Status: point.Status(rapid.Uint32().Draw(t, "status")),
			Value: number.Draw(t, "value"), LastSave: number.Draw(t, "last save"),
		}}
	})
	rapid.Check(t, func(t *rapid.T) { roundTrip(t, rapid.SliceOf(sample).Draw(t, "samples")) })
}

func poll() []point.Keyed {
	samples := make([]point.Keyed, 100)
	for i := range samples {
		samples[i] = point.Keyed{Key: point.Key(i), Sample: point.Sample{Time: 1_800_000_000_000, Value: float64(200+i) / 10}}
	}
	return samples
}

func TestUsualBatchIsCheap(t *testing.T) {
	samples := poll()
	data := batch.Append(nil, samples)
	if limit := 2 + 6 + 3*len(samples); len(data) > limit {
		t.Errorf("%d bytes, want at most %d", len(data), limit)
	}
	allocations := testing.AllocsPerRun(10, func() {
		data = batch.Append(data[:0], samples)
		samples, _ = batch.Decode(samples[:0], data)
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(golden)
	f.Fuzz(func(t *testing.T, data []byte) {
		if samples, err := batch.Decode(nil, data); err == nil {
			roundTrip(t, samples)
		}
	})
}

func BenchmarkAppend100(b *testing.B) {
	samples, data := poll(), []byte(nil)
	for b.Loop() {
		data = batch.Append(data[:0], samples)
	}
}

func BenchmarkDecode100(b *testing.B) {
	samples := poll()
	data := batch.Append(nil, samples)
	for b.Loop() {
		samples, _ = batch.Decode(samples[:0], data)
	}
}
