package history

import (
	"bytes"
	"encoding/csv"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/shareddata"
)

const epoch point.Millis = 1_800_000_000_000

// bytesOnDisk counts both tables with their indexes and maps.
func bytesOnDisk(tb testing.TB, s *Store) float64 {
	tb.Helper()
	return float64(number(tb, s, `SELECT pg_total_relation_size('history_chunks') + pg_total_relation_size('history_journal')`))
}

// farm is sites of 100 registers that are polled every second with up to 5 ms of jitter. Every
// register changes in every poll, by up to 9.
type farm struct {
	random    *rand.Rand
	registers [][100]int
	now       point.Millis
}

func newFarm(sites int) *farm {
	f := &farm{random: rand.New(rand.NewPCG(1, 2)), registers: make([][100]int, sites), now: epoch}
	for site := range f.registers {
		for i := range f.registers[site] {
			f.registers[site][i] = 2000 + f.random.IntN(8000)
		}
	}
	return f
}

func (f *farm) poll() (entries []Entry) {
	f.now += 1000
	var samples [100]point.Keyed
	for site := range f.registers {
		at := f.now + point.Millis(f.random.IntN(6))
		for i := range samples {
			f.registers[site][i] += 2*f.random.IntN(10) - 9
			samples[i] = point.Keyed{Key: point.Key(i), Sample: point.Sample{Time: at, Value: float64(f.registers[site][i])}}
		}
		entries = append(entries, entry(point.SiteKey(site), samples[:]...))
	}
	return entries
}

func TestPolledRegistersTakeTwoBytes(t *testing.T) {
	const sites, seconds = 10, 300
	s, f := newStore(t), newFarm(sites)
	var entries []Entry
	for range seconds {
		entries = append(entries, f.poll()...)
	}
	mustJournal(t, s, entries...)
	must(t, s.Compact(t.Context()))
	stored := number(t, s, `SELECT sum(count) FROM history_chunks`)
	if size := bytesOnDisk(t, s) / float64(stored); size > 2 || stored != sites*100*seconds {
		t.Errorf("%d values of %.2f bytes", stored, size)
	}
}

func TestAirHandlerTakesFiveBytes(t *testing.T) {
	table, err := csv.NewReader(bytes.NewReader(shareddata.Read(t, "trends/AHU7.csv"))).ReadAll()
	must(t, err)
	s, want, values := newStore(t), model{}, 0
	series := make([]point.Series, len(table[0])-1)
	for _, row := range table[1:] {
		at, err := time.Parse(time.DateTime, row[0])
		must(t, err)
		for i, cell := range row[1:] {
			if cell == "" {
				continue
			}
			sample := point.Sample{Time: point.At(at)}
			sample.Value, err = strconv.ParseFloat(cell, 64)
			must(t, err)
			series[i] = point.Series{Key: point.Key(i), Samples: append(series[i].Samples, sample)}
			want.put(point.ID{Site: 1, Point: point.Key(i)}, sample)
			values++
		}
	}
	must(t, s.Import(t.Context(), 1, series))
	for id := range want {
		wantSamples(t, everything(t, s, id), want.between(id, 0, 2*epoch))
	}
	size := bytesOnDisk(t, s) / float64(values)
	if t.Logf("%d values of %.2f bytes", values, size); size > 5 {
		t.Error("the limit is 5 bytes")
	}
}
