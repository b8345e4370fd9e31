package history

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

const minutesInYear = 365 * 24 * 60

// temperatures returns one reading a minute, in tenths of a degree.
func temperatures(count int) []point.Sample {
	random := rand.New(rand.NewPCG(1, 2))
	samples, tenths := make([]point.Sample, count), 200
	for i := range samples {
		tenths += random.IntN(5) - 2
		samples[i] = point.Sample{Time: epoch + point.Millis(i)*60_000, Value: float64(tenths) / 10}
	}
	return samples
}

// BenchmarkPolling journals five minutes of 10,000 values a second, a transaction a second, and compacts them.
func BenchmarkPolling(b *testing.B) {
	const sites, seconds = 100, 300
	s, f := newStore(b), newFarm(sites)
	var compacting time.Duration
	for b.Loop() {
		for range seconds {
			b.StopTimer()
			entries := f.poll()
			b.StartTimer()
			mustJournal(b, s, entries...)
		}
		start := time.Now()
		must(b, s.Compact(b.Context()))
		compacting += time.Since(start)
	}
	values := float64(b.N * sites * 100 * seconds)
	b.ReportMetric(float64(b.Elapsed()-compacting)/values, "journal-ns/value")
	b.ReportMetric(float64(compacting)/values, "compact-ns/value")
	b.ReportMetric(bytesOnDisk(b, s)/values, "bytes/value")
}

// BenchmarkSlowPoints folds one new sample for each of 1,000 points into a chunk that is half full.
func BenchmarkSlowPoints(b *testing.B) {
	s := newStore(b)
	must(b, s.Import(b.Context(), 1, site(1000, s.enoughSamples/2)))
	samples, at := make([]point.Keyed, 1000), epoch.Add(24*time.Hour)
	for b.Loop() {
		at += 900_000
		for i := range samples {
			samples[i] = point.Keyed{Key: point.Key(i), Sample: point.Sample{Time: at, Value: 21.5}}
		}
		mustJournal(b, s, entry(1, samples...))
		must(b, s.compact(b.Context(), 0, 0))
	}
}

func site(points, samples int) []point.Series {
	series, readings := make([]point.Series, points), temperatures(samples)
	for i := range series {
		series[i] = point.Series{Key: point.Key(i), Samples: readings}
	}
	return series
}

func BenchmarkImportMillion(b *testing.B) {
	shuffled := temperatures(1_000_000)
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	for name, series := range map[string][]point.Series{"ordered": site(20, 50_000), "shuffled": {{Samples: shuffled}}} {
		b.Run(name, func(b *testing.B) {
			s, key := newStore(b), point.SiteKey(0)
			for b.Loop() {
				key++
				must(b, s.Import(b.Context(), key, series))
			}
		})
	}
}

// BenchmarkYear reads a year of one-minute values, straight after its import.
func BenchmarkYear(b *testing.B) {
	s := newStore(b)
	must(b, s.Import(b.Context(), first.Site, site(4, minutesInYear)))
	buckets := func(count point.Millis) func(*testing.B) {
		var edges []point.Millis
		for i := range count + 1 {
			edges = append(edges, epoch+i*minutesInYear*60_000/count)
		}
		return func(b *testing.B) {
			b.Helper()
			for b.Loop() {
				_, err := s.Buckets(b.Context(), first, edges)
				must(b, err)
			}
		}
	}
	b.Run("1000 buckets", buckets(1000))
	b.Run("12 buckets", buckets(12))
	b.Run("all samples", func(b *testing.B) {
		for b.Loop() {
			for _, err := range s.Samples(b.Context(), first, epoch, math.MaxInt64) {
				if err != nil {
					b.Fatal(err)
				}
			}
		}
	})
	b.Run("one sample", func(b *testing.B) {
		for b.Loop() {
			for _, err := range s.Samples(b.Context(), first, epoch.Add(1000*time.Hour), math.MaxInt64) {
				must(b, err)
				break
			}
		}
	})
}

// BenchmarkNewestBehindFullJournal finds a sample while its block has five minutes of 1,000 values a
// second in the journal.
func BenchmarkNewestBehindFullJournal(b *testing.B) {
	s := newStore(b)
	samples := make([]point.Keyed, 1000)
	for second := range point.Millis(300) {
		for i := range samples {
			samples[i] = point.Keyed{Key: point.Key(i), Sample: point.Sample{Time: epoch + 1000*second, Value: float64(i)}}
		}
		mustJournal(b, s, entry(first.Site, samples...))
	}
	for b.Loop() {
		for _, err := range s.Backward(b.Context(), first, math.MaxInt64) {
			must(b, err)
			break
		}
	}
}

// BenchmarkLatest restores one of 20 sites of 1,000 points with three chunks each.
func BenchmarkLatest(b *testing.B) {
	const sites = 20
	s := newStore(b)
	for key := range point.SiteKey(sites) {
		must(b, s.Import(b.Context(), key, site(1000, 3000)))
	}
	var key point.SiteKey
	for b.Loop() {
		key = (key + 1) % sites
		if latest, err := s.Latest(b.Context(), key, math.MaxInt64); err != nil || len(latest) != 1000 {
			b.Fatalf("%d points, %v", len(latest), err)
		}
	}
}
