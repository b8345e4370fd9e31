package spool

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// writerVariable makes the test binary write to the spool that it names, in place of the tests.
const writerVariable = "LZH_TEST_SPOOL_WRITER"

func TestMain(m *testing.M) {
	if dir := os.Getenv(writerVariable); dir != "" {
		fmt.Println(writeUntilKilled(dir))
		os.Exit(1)
	}
	os.Exit(m.Run())
}

// writeUntilKilled appends records that count up from 1, and prints each count that is durable.
func writeUntilKilled(dir string) error {
	s, err := open(dir, quiet, limits{segmentBytes: 50_000, memoryBytes: 1 << 20, commitDelay: 1})
	for count := 1; err == nil; count++ {
		if _, err = s.Append(counted(count)); err == nil && count%20 == 0 {
			if err = s.Sync(context.Background()); err == nil {
				_, err = fmt.Println(count)
			}
		}
	}
	return err
}

func counted(n int) []byte { return fmt.Appendf(nil, "%0500d", n) }

func TestKilledWriterLosesNothingConfirmed(t *testing.T) {
	dir := t.TempDir()
	var after uint64
	for round := range 5 {
		cmd := exec.CommandContext(t.Context(), os.Args[0])
		cmd.Env = append(os.Environ(), writerVariable+"="+dir)
		out, err := cmd.StdoutPipe()
		must(t, err)
		must(t, cmd.Start())
		confirmed := 0
		for lines := bufio.NewScanner(out); lines.Scan(); {
			confirmed, err = strconv.Atoi(lines.Text())
			must(t, err)
			if confirmed == 100*(round+1) {
				must(t, cmd.Process.Kill())
			}
		}
		_ = cmd.Wait()

		s := mustOpen(t, dir, small)
		records := readAll(t, s, after, 1<<20)
		if len(records) < max(confirmed, 100) {
			t.Fatalf("%d records are left of %d", len(records), confirmed)
		}
		for i, r := range records {
			if !bytes.Equal(r.Payload, counted(i+1)) {
				t.Fatalf("record %d is %s", i+1, r.Payload)
			}
		}
		if after = records[len(records)-1].Seq; s.Last() != after {
			t.Fatalf("Last = %d, want %d", s.Last(), after)
		}
		must(t, s.Release(after))
		must(t, s.Close())
	}
}

const frameSize = headerSize + 3

// written returns a closed spool with segments of three records each, and its records.
func written(tb testing.TB, segments int) (folder, []Record) {
	tb.Helper()
	s := mustOpen(tb, tb.TempDir(), limits{segmentBytes: 1, memoryBytes: 1 << 20, commitDelay: small.commitDelay})
	var records []Record
	for i := range 3 * segments {
		if records = append(records, add(tb, s, []byte{'r', byte(i), 0})); i%3 == 2 {
			must(tb, s.Sync(tb.Context()))
		}
	}
	must(tb, s.Close())
	return s.folder, records
}

// check opens a damaged spool that once had numbers up to newest, and reads it twice.
func check(t *testing.T, f folder, want []Record, lost, newest uint64) {
	t.Helper()
	var log strings.Builder
	s, err := open(f.dir, slog.New(slog.NewTextHandler(&log, nil)), small)
	must(t, err)
	defer s.Close()
	fresh := add(t, s, []byte("new"))
	if fresh.Seq <= newest {
		t.Fatalf("number %d is used again", fresh.Seq)
	}
	must(t, s.Sync(t.Context()))
	for _, maxBytes := range []int{1, 1000} {
		wantRecords(t, readAll(t, s, 0, maxBytes), append(slices.Clone(want), fresh))
	}
	if got := s.Stats().Lost; got != lost || strings.Contains(log.String(), "damaged") != (lost > 0) {
		t.Fatalf("%d lost, want %d; log: %s", got, lost, &log)
	}
}

func TestDamagedByteCostsOneRecord(t *testing.T) {
	for _, first := range []int{1, 4} {
		for at := range 3 * frameSize {
			f, records := written(t, 2)
			data, err := os.ReadFile(f.path(uint64(first)))
			must(t, err)
			data[at] ^= 1 << (at % 8)
			must(t, os.WriteFile(f.path(uint64(first)), data, 0o600))
			hit := first - 1 + at/frameSize
			check(t, f, slices.Delete(records, hit, hit+1), 1, 6)
		}
	}
}

func TestTornTailCostsOneRecord(t *testing.T) {
	for size := range 3*frameSize + 1 {
		f, records := written(t, 1)
		must(t, os.Truncate(f.path(1), int64(size)))
		check(t, f, records[:size/frameSize], uint64(min(size%frameSize, 1)), 3)
	}
}

func TestEmptiedSegmentIsCounted(t *testing.T) {
	f, records := written(t, 3)
	must(t, os.Truncate(f.path(4), 0))
	check(t, f, slices.Delete(records, 3, 6), 3, 9)
}

func TestMissingSegmentIsCounted(t *testing.T) {
	f, records := written(t, 3)
	must(t, os.Remove(f.path(4)))
	check(t, f, slices.Delete(records, 3, 6), 3, 9)
}

// FuzzSegment puts any bytes between two records. Both must be found, and nothing else.
func FuzzSegment(f *testing.F) {
	frame := func(seq uint64, payload []byte, salt uint32) []byte {
		return append(header{seq, uint32(len(payload)), checksum(payload)}.append(nil, salt), payload...)
	}
	f.Add(make([]byte, 4096))
	f.Add(frame(2, []byte("of another spool"), 7))
	f.Fuzz(func(t *testing.T, junk []byte) {
		s := mustOpen(t, t.TempDir(), small)
		crash(s)
		want := []Record{{1, []byte("before")}, {5, []byte("after")}}
		data := slices.Concat(frame(1, want[0].Payload, s.salt), junk, frame(5, want[1].Payload, s.salt))
		must(t, os.WriteFile(s.path(1), data, 0o600))
		check(t, s.folder, want, 3, 5)
	})
}
