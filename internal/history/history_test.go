package history

import (
	"context"
	"errors"
	"log/slog"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/lzh-scada/lzh/internal/point"
)

var first = point.ID{Site: 1}

// ramp returns samples whose value is their time.
func ramp(from, to point.Millis) (samples []point.Sample) {
	for t := from; t < to; t++ {
		samples = append(samples, point.Sample{Time: t, Value: float64(t)})
	}
	return samples
}

func entryOf(id point.ID, samples []point.Sample) Entry {
	keyed := make([]point.Keyed, len(samples))
	for i, s := range samples {
		keyed[i] = point.Keyed{Key: id.Point, Sample: s}
	}
	return entry(id.Site, keyed...)
}

func mustImport(tb testing.TB, s *Store, id point.ID, samples []point.Sample) {
	tb.Helper()
	must(tb, s.Import(tb.Context(), id.Site, []point.Series{{Key: id.Point, Samples: samples}}))
}

func TestCorruptEntryWritesNothing(t *testing.T) {
	s := newStore(t)
	tx, err := s.pool.Begin(t.Context())
	must(t, err)
	defer func() { _ = tx.Rollback(t.Context()) }()
	good := entryOf(first, ramp(0, 3))
	for _, bad := range []Entry{{Site: 2, Batch: good.Batch[:5]}, entry(2, point.Keyed{Key: math.MaxUint32})} {
		if _, err := s.Journal(t.Context(), tx, []Entry{good, bad}); !errors.Is(err, ErrCorrupt) {
			t.Errorf("Journal = %v", err)
		}
	}
	must(t, tx.Commit(t.Context()))
	wantSamples(t, everything(t, s, first), nil)
}

func TestLargeEntriesKeepTheirOrder(t *testing.T) {
	s := newStore(t)
	want := ramp(0, 2*maxRowValues+5)
	earlier := slices.Clone(want)
	for i := range earlier {
		earlier[i].Value = -1
	}
	mustJournal(t, s, entryOf(first, earlier), entryOf(first, want[:7]), entryOf(first, want[7:]))
	wantSamples(t, everything(t, s, first), want)
	must(t, s.Compact(t.Context()))
	wantSamples(t, everything(t, s, first), want)
}

func TestRowThatCommitsLateIsKept(t *testing.T) {
	s := newStore(t)
	slow, err := s.pool.Begin(t.Context())
	must(t, err)
	defer func() { _ = slow.Rollback(t.Context()) }()
	_, err = s.Journal(t.Context(), slow, []Entry{entryOf(first, ramp(0, 5))})
	must(t, err)
	mustJournal(t, s, entryOf(first, ramp(5, 10)))
	must(t, s.Compact(t.Context()))
	must(t, slow.Commit(t.Context()))
	wantSamples(t, everything(t, s, first), ramp(0, 10))
	must(t, s.Compact(t.Context()))
	wantSamples(t, everything(t, s, first), ramp(0, 10))
}

func TestReadsSurviveCompactionInTheirLoop(t *testing.T) {
	s := tinyStore(t)
	want := ramp(0, 120)
	for site := range point.SiteKey(2) {
		id := point.ID{Site: site}
		var even, odd []point.Sample
		for i := 0; i < len(want); i += 2 {
			even, odd = append(even, want[i]), append(odd, want[i+1])
		}
		mustImport(t, s, id, even)
		mustJournal(t, s, entryOf(id, odd))
		samples := s.Samples(t.Context(), id, 0, math.MaxInt64)
		if site == 1 {
			samples = s.Backward(t.Context(), id, math.MaxInt64)
			slices.Reverse(want)
		}
		var got []point.Sample
		for sample, err := range samples {
			must(t, err)
			if held := s.pool.Stat().AcquiredConns(); held != 0 {
				t.Fatalf("%d connections are held during the loop", held)
			}
			if got = append(got, sample); len(got) == 3 {
				must(t, s.Compact(t.Context()))
			}
		}
		wantSamples(t, got, want)
	}
}

func TestWritersReadersAndCompactorsTogether(t *testing.T) {
	const step, end = 10, 1500
	s := tinyStore(t)
	var written atomic.Int64
	group, ctx := errgroup.WithContext(t.Context())
	group.Go(func() (err error) {
		for from := point.Millis(0); from < end && err == nil; from += step {
			if samples := ramp(max(from-3, 0), from+step); from%(4*step) == 0 {
				err = s.Import(ctx, first.Site, []point.Series{{Samples: samples}})
			} else {
				_, err = journal(s, entryOf(first, samples))
			}
			written.Add(step)
		}
		return err
	})
	repeat := func(action func(confirmed int) error) {
		group.Go(func() (err error) {
			for err == nil && written.Load() < end {
				err = action(int(written.Load()))
			}
			return err
		})
	}
	repeat(func(int) error { return s.Compact(ctx) })
	repeat(func(int) error { return s.Compact(ctx) })
	repeat(func(confirmed int) error {
		read := 0
		for sample, err := range s.Samples(ctx, first, 0, end) {
			if err != nil || sample.Value != float64(read) {
				return errors.Join(err, errors.New("a sample is missing or doubled"))
			}
			read++
		}
		buckets, err := s.Buckets(ctx, first, []point.Millis{0, point.Millis(confirmed)})
		if err == nil && (read < confirmed || buckets[0].Count != confirmed) {
			return errors.New("confirmed samples are miscounted")
		}
		return err
	})
	must(t, group.Wait())
	wantSamples(t, everything(t, s, first), ramp(0, end))
}

func TestChunksStayFullAndOldOnesUntouched(t *testing.T) {
	s := newStore(t)
	s.chunkSamples, s.enoughSamples = 20, 10
	for i := range point.Millis(50) { // one at a time, upwards and downwards
		mustJournal(t, s, entryOf(first, ramp(i, i+1)), entryOf(point.ID{Site: 2}, ramp(-i, -i+1)))
		must(t, s.compact(t.Context(), 0, 0))
	}
	if chunks := number(t, s, `SELECT count(*) FROM history_chunks`); chunks != 10 {
		t.Errorf("%d chunks for 100 samples, want 10", chunks)
	}
	mustJournal(t, s, entryOf(first, slices.Concat(ramp(3, 4), ramp(50, 51))))
	must(t, s.compact(t.Context(), 0, 0))
	written := number(t, s, `SELECT count(*) FROM history_chunks WHERE xmin = (SELECT xmin FROM history_chunks WHERE first_at = 50)`)
	if written != 2 {
		t.Errorf("a late and a new sample wrote %d chunks, want 2", written)
	}
}

func TestCorruptChunkIsAnErrorAndStopsNoOtherSite(t *testing.T) {
	s := tinyStore(t)
	mustImport(t, s, first, ramp(0, 10))
	_, err := s.pool.Exec(t.Context(), `UPDATE history_chunks SET data = set_bit(data, 30, 1 - get_bit(data, 30))`)
	must(t, err)
	var readErr error
	for _, readErr = range s.Samples(t.Context(), first, 0, 10) {
		continue
	}
	_, bucketsErr := s.Buckets(t.Context(), first, []point.Millis{0, 2, 10})
	_, latestErr := s.Latest(t.Context(), first.Site, 2)
	importErr := s.Import(t.Context(), first.Site, []point.Series{{Key: 1, Samples: ramp(0, 10)}, {Key: 5000, Samples: ramp(0, 10)}, {Samples: ramp(0, 10)}})
	mustJournal(t, s, entryOf(first, ramp(1, 2)), entryOf(point.ID{Site: 2}, ramp(0, 1)))
	for i, err := range []error{readErr, bucketsErr, latestErr, importErr, s.Compact(t.Context())} {
		if !errors.Is(err, ErrCorrupt) {
			t.Errorf("error %d = %v", i, err)
		}
	}
	if got := number(t, s, `SELECT count(*) FROM history_chunks WHERE point > 0`); got != 0 {
		t.Errorf("a failed import left %d chunks", got)
	}
	if site := number(t, s, `SELECT sum(site) FROM history_journal`); site != 1 {
		t.Errorf("the journal's rows are of the sites that sum to %d, want site 1 alone", site)
	}
}

func TestMeanOfExtremeValues(t *testing.T) {
	s := tinyStore(t)
	for key, c := range []struct{ a, b, mean float64 }{
		{0.1, 0.1, 0.1}, {0x1p1023, 0x1p1022, 0x1.8p1022}, {5e-324, 5e-324, 5e-324}, {1, math.Inf(1), math.Inf(1)},
	} {
		id, samples := point.ID{Site: 1, Point: point.Key(key)}, ramp(0, 12)
		for i := range samples {
			samples[i].Value = []float64{c.a, c.b}[i%2]
		}
		mustImport(t, s, id, samples)
		buckets, err := s.Buckets(t.Context(), id, []point.Millis{0, 12})
		if err != nil || buckets[0].Avg != c.mean {
			t.Errorf("%v: %+v, %v", c, buckets, err)
		}
	}
	if _, err := s.Buckets(t.Context(), first, []point.Millis{5, 0}); err == nil {
		t.Error("descending edges are accepted")
	}
}

func TestOnlyDueBlocksAreFolded(t *testing.T) {
	s := newStore(t)
	mustJournal(t, s, entryOf(point.ID{Site: 1}, ramp(0, 10)), entryOf(point.ID{Site: 2}, ramp(0, 9)),
		entryOf(point.ID{Site: 4}, ramp(0, 1)), entryOf(point.ID{Site: 8}, ramp(0, 1)))
	_, err := s.pool.Exec(t.Context(), `
		UPDATE history_journal SET written_at = now() - interval '2 hours' WHERE site = 4;
		UPDATE history_journal SET written_at = now() + interval '2 hours' WHERE site = 8`)
	must(t, err)
	must(t, s.compact(t.Context(), 10, time.Hour))
	if left := number(t, s, `SELECT sum(site) FROM history_journal`); left != 2 {
		t.Errorf("the journal's rows are of the sites that sum to %d, want site 2 alone", left)
	}
}

// logLines is a log destination that passes each line on.
type logLines chan string

func (l logLines) Write(line []byte) (int, error) {
	l <- string(line)
	return len(line), nil
}

func TestRunReportsAnOutageOnceAndGoesOn(t *testing.T) {
	s, lines := newStore(t), make(logLines, 100)
	s.log, s.checkEvery, s.maxAge = slog.New(slog.NewTextHandler(lines, nil)), time.Millisecond, 0
	mustJournal(t, s, entryOf(first, ramp(0, 10)))
	// A sequence counts the failed attempts, since it is not rolled back.
	_, err := s.pool.Exec(t.Context(), `
		CREATE SEQUENCE attempts;
		CREATE FUNCTION outage() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
			IF nextval('attempts') <= 5 THEN PERFORM pg_terminate_backend(pg_backend_pid()); END IF;
			RETURN NULL;
		END $$;
		CREATE TRIGGER outage BEFORE INSERT ON history_chunks EXECUTE FUNCTION outage()`)
	must(t, err)

	ctx, cancel := context.WithCancel(t.Context())
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		s.Run(ctx, func() bool { return false })
	}()
	failure, recovery := <-lines, <-lines
	cancel()
	<-stopped
	if !strings.Contains(failure, "cannot be compacted") || !strings.Contains(recovery, "compacted again") {
		t.Errorf("log: %s%s", failure, recovery)
	}
	if stored := number(t, s, `SELECT sum(count) FROM history_chunks`); stored != 10 {
		t.Errorf("%d samples are in chunks, want 10", stored)
	}
}
