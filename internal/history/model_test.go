package history

import (
	"cmp"
	"context"
	"iter"
	"log/slog"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/jackc/pgx/v5"
	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func must(t rapid.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newStore(tb testing.TB) *Store {
	tb.Helper()
	return New(pgtest.Pool(tb), slog.New(slog.DiscardHandler))
}

// tinyStore reaches with a few samples all the cases that take thousands in production.
func tinyStore(tb testing.TB) *Store {
	tb.Helper()
	s := newStore(tb)
	s.chunkSamples, s.enoughSamples, s.foldValues, s.bulkValues = 5, 3, 20, 8
	return s
}

func entry(site point.SiteKey, samples ...point.Keyed) Entry {
	return Entry{Site: site, Batch: batch.Append(nil, samples)}
}

func journal(s *Store, entries ...Entry) (values int, err error) {
	ctx := context.Background()
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		values, err = s.Journal(ctx, tx, entries)
		return err
	})
	return values, err
}

func mustJournal(t rapid.TB, s *Store, entries ...Entry) {
	t.Helper()
	_, err := journal(s, entries...)
	must(t, err)
}

func collect(t rapid.TB, samples iter.Seq2[point.Sample, error]) (all []point.Sample) {
	t.Helper()
	for sample, err := range samples {
		must(t, err)
		all = append(all, sample)
	}
	return all
}

func everything(t rapid.TB, s *Store, id point.ID) []point.Sample {
	t.Helper()
	return collect(t, s.Samples(context.Background(), id, math.MinInt64, math.MaxInt64))
}

func identical(a, b point.Sample) bool {
	return a.Time == b.Time && a.Status == b.Status &&
		math.Float64bits(a.Value) == math.Float64bits(b.Value) && math.Float64bits(a.LastSave) == math.Float64bits(b.LastSave)
}

func wantSamples(t rapid.TB, got, want []point.Sample) {
	t.Helper()
	if !slices.EqualFunc(got, want, identical) {
		t.Fatalf("%d samples %v\nwant %d %v", len(got), got[:min(len(got), 100)], len(want), want[:min(len(want), 100)])
	}
}

func number(t rapid.TB, s *Store, sql string) (n int) {
	t.Helper()
	must(t, s.pool.QueryRow(context.Background(), sql).Scan(&n))
	return n
}

var (
	anyKey  = rapid.SampledFrom([]point.Key{0, 1, 1024})
	anyTime = rapid.Custom(func(t *rapid.T) point.Millis {
		if rapid.IntRange(0, 40).Draw(t, "extreme") == 23 {
			return rapid.SampledFrom([]point.Millis{math.MinInt64, math.MaxInt64 - 1, math.MaxInt64}).Draw(t, "time")
		}
		return point.Millis(rapid.Uint16().Draw(t, "time"))*37%120 - 20
	})
	anySample = rapid.Custom(func(t *rapid.T) point.Sample {
		return point.Sample{
			Time: anyTime.Draw(t, "time"),
			Value: rapid.OneOf(
				rapid.Float64Range(-1000, 1000),
				rapid.SampledFrom([]float64{point.NoValue(), math.Copysign(0, -1), 21.5, math.Float64frombits(0xfff8000000000123)}),
			).Draw(t, "value"),
			LastSave: rapid.SampledFrom([]float64{0, 12345.6}).Draw(t, "last save"),
			Status:   rapid.SampledFrom([]point.Status{0, point.Warning, point.Discontinuity, point.Stale, point.SensorFault}).Draw(t, "status"),
		}
	})
)

// model is what a store must act like.
type model map[point.ID]map[point.Millis]point.Sample

func (m model) put(id point.ID, s point.Sample) {
	if m[id] == nil {
		m[id] = map[point.Millis]point.Sample{}
	}
	m[id][s.Time] = s
}

func (m model) between(id point.ID, from, to point.Millis) []point.Sample {
	all := slices.SortedFunc(maps.Values(m[id]), func(a, b point.Sample) int { return cmp.Compare(a.Time, b.Time) })
	return slices.DeleteFunc(all, func(s point.Sample) bool { return s.Time < from || s.Time >= to })
}

func (m model) checkBucket(t *rapid.T, id point.ID, got Bucket, from, to point.Millis) {
	want := Bucket{From: from, To: to, Min: math.NaN(), Max: math.NaN(), Avg: math.NaN(), Last: point.Sample{Value: math.NaN()}}
	var good []float64
	sum := 0.0
	for _, s := range m.between(id, from, to) {
		if want.Last = s; s.Good() {
			good, sum = append(good, s.Value), sum+s.Value
		} else {
			want.Bad++
		}
	}
	if want.Count = len(good); want.Count > 0 {
		want.Min, want.Max, want.Avg = slices.Min(good), slices.Max(good), sum/float64(len(good))
	}
	if got.From != from || got.To != to || got.Count != want.Count || got.Bad != want.Bad || !identical(got.Last, want.Last) ||
		!point.SameValue(got.Min, want.Min) || !point.SameValue(got.Max, want.Max) ||
		math.IsNaN(got.Avg) != math.IsNaN(want.Avg) || math.Abs(got.Avg-want.Avg) > 1e-9 {
		t.Fatalf("bucket %+v, want %+v", got, want)
	}
}

// machine applies each action to a store and to the model.
type machine struct {
	store *Store
	model model
	site  *rapid.Generator[point.SiteKey]
}

func (m *machine) id(t *rapid.T) point.ID {
	return point.ID{Site: m.site.Draw(t, "site"), Point: anyKey.Draw(t, "key")}
}

func (m *machine) Journal(t *rapid.T) {
	var entries []Entry
	want := 0
	for range rapid.IntRange(0, 3).Draw(t, "entries") {
		site := m.site.Draw(t, "site")
		var samples []point.Keyed
		for _, s := range rapid.SliceOfN(anySample, 0, 20).Draw(t, "samples") {
			key := anyKey.Draw(t, "key")
			samples = append(samples, point.Keyed{Key: key, Sample: s})
			m.model.put(point.ID{Site: site, Point: key}, s)
		}
		entries, want = append(entries, entry(site, samples...)), want+len(samples)
	}
	if got, err := journal(m.store, entries...); err != nil || got != want {
		t.Fatalf("Journal = %d, %v; want %d", got, err, want)
	}
}

func (m *machine) Import(t *rapid.T) {
	site := m.site.Draw(t, "site")
	series := make([]point.Series, rapid.IntRange(0, 3).Draw(t, "series"))
	for i := range series {
		series[i] = point.Series{Key: anyKey.Draw(t, "key"), Samples: rapid.SliceOfN(anySample, 10*i, 40).Draw(t, "samples")}
	}
	must(t, m.store.Import(t.Context(), site, series))
	for _, one := range series { // afterwards, so that a change to the argument shows
		for _, s := range one.Samples {
			m.model.put(point.ID{Site: site, Point: one.Key}, s)
		}
	}
}

func (m *machine) Compact(t *rapid.T) {
	must(t, m.store.compact(t.Context(), 0, 0))
	if rows := number(t, m.store, `SELECT count(*) FROM history_journal`); rows > 0 {
		t.Fatalf("%d rows are left in the journal", rows)
	}
}

func (m *machine) Samples(t *rapid.T) {
	id, from, to := m.id(t), anyTime.Draw(t, "from"), anyTime.Draw(t, "to")
	wantSamples(t, collect(t, m.store.Samples(t.Context(), id, from, to)), m.model.between(id, from, to))
	wantSamples(t, everything(t, m.store, id), m.model.between(id, math.MinInt64, math.MaxInt64))
}

func (m *machine) Backward(t *rapid.T) {
	id, before := m.id(t), anyTime.Draw(t, "before")
	want := m.model.between(id, math.MinInt64, before)
	slices.Reverse(want)
	wantSamples(t, collect(t, m.store.Backward(t.Context(), id, before)), want)
}

func (m *machine) Buckets(t *rapid.T) {
	id, edges := m.id(t), rapid.SliceOfN(anyTime, 2, 8).Draw(t, "edges")
	slices.Sort(edges)
	buckets, err := m.store.Buckets(t.Context(), id, edges)
	if err != nil || len(buckets) != len(edges)-1 {
		t.Fatalf("Buckets = %v, %v", buckets, err)
	}
	for i, bucket := range buckets {
		m.model.checkBucket(t, id, bucket, edges[i], edges[i+1])
	}
}

func (m *machine) Latest(t *rapid.T) {
	site, notAfter := m.site.Draw(t, "site"), anyTime.Draw(t, "not after")
	want := map[point.Key]point.Sample{}
	for id, samples := range m.model {
		for _, s := range samples {
			if old, ok := want[id.Point]; id.Site == site && s.Time <= notAfter && (!ok || s.Time > old.Time) {
				want[id.Point] = s
			}
		}
	}
	if got, err := m.store.Latest(t.Context(), site, notAfter); err != nil || !maps.EqualFunc(got, want, identical) {
		t.Fatalf("Latest = %v, %v; want %v", got, err, want)
	}
}

func (m *machine) Check(*rapid.T) {}

func TestAgainstAMap(t *testing.T) {
	store := tinyStore(t)
	var site point.SiteKey
	rapid.Check(t, func(t *rapid.T) {
		site += 2
		t.Repeat(rapid.StateMachineActions(&machine{store, model{}, rapid.SampledFrom([]point.SiteKey{site, site + 1})}))
	})
	overlaps := number(t, store, `SELECT count(*) FROM (
		SELECT first_at <= lag(last_at) OVER (PARTITION BY site, point ORDER BY first_at) AS overlap FROM history_chunks
	) c WHERE overlap`)
	if overlaps > 0 {
		t.Errorf("%d chunks overlap the one before", overlaps)
	}
}
