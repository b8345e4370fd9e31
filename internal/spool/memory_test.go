package spool

import (
	"context"
	"errors"
	"os"
	"testing"
	"testing/synctest"
	"time"
)

// breakDisk has the spool's writes fail until mend is called. The writer must be idle.
func breakDisk(t *testing.T, s *Spool) (mend func()) {
	t.Helper()
	good := s.writer.file
	readOnly, err := os.Open(good.Name())
	must(t, err)
	s.writer.file = readOnly
	return func() {
		synctest.Wait()
		s.writer.file = good
		must(t, readOnly.Close())
	}
}

func TestAFailingDiskHoldsUpNoReaderOfMemory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir, tight := t.TempDir(), limits{segmentBytes: 1 << 20, memoryBytes: 4 * (headerSize + 1), commitDelay: time.Second}
		s := mustOpen(t, dir, tight)
		durable := add(t, s, []byte("a"))
		must(t, s.Sync(t.Context()))
		synctest.Wait()
		mend := breakDisk(t, s)

		take := func(after uint64, want Record) {
			got, err := s.ReadEvenUnwritten(t.Context(), after, 1000)
			must(t, err)
			wantRecords(t, got, []Record{want})
			must(t, s.Release(want.Seq))
			time.Sleep(tight.commitDelay) // the writer's next attempt frees the memory
		}
		last := add(t, s, []byte("b"))
		patience, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		if got, err := s.Read(patience, durable.Seq, 1000); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatalf("Read gave %v and %v of what is not durable", got, err)
		}
		take(0, durable)
		take(durable.Seq, last)
		for n := range 100 { // far more than the memory holds
			next := add(t, s, []byte{byte(n)})
			take(last.Seq, next)
			last = next
		}

		mend()
		final := add(t, s, []byte("z"))
		must(t, s.Close())
		s = mustOpen(t, dir, tight)
		defer s.Close()
		wantRecords(t, readAll(t, s, last.Seq, 1000), []Record{final})
		if next := add(t, s, nil); next.Seq != 104 || s.Stats().Lost != 0 {
			t.Errorf("the next number is %d, with %d records lost", next.Seq, s.Stats().Lost)
		}
	})
}

func TestOfferedRecordsLeaveRoomForOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := mustOpen(t, t.TempDir(), limits{segmentBytes: 1 << 20, memoryBytes: 4 * headerSize, commitDelay: time.Second})
		defer s.Close()
		synctest.Wait()
		defer breakDisk(t, s)()
		for n := range 4 {
			if _, err := s.Offer(nil); errors.Is(err, ErrFull) != (n == 3) {
				t.Fatalf("offer %d: %v", n+1, err)
			}
		}
		if add(t, s, nil); s.Stats().Lost != 0 {
			t.Error("a refused offer counts as lost")
		}
	})
}
