package spool

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"
)

var (
	quiet = slog.New(slog.DiscardHandler)
	// small makes segments of a few records, and writes only on Sync.
	small = limits{segmentBytes: 150, memoryBytes: 1 << 20, commitDelay: time.Hour}
)

func must(t rapid.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mustOpen(t rapid.TB, dir string, limits limits) *Spool {
	t.Helper()
	s, err := open(dir, quiet, limits)
	must(t, err)
	return s
}

func add(t rapid.TB, s *Spool, payload []byte) Record {
	t.Helper()
	seq, err := s.Append(payload)
	must(t, err)
	return Record{seq, payload}
}

// crash drops the spool as a killed process does.
func crash(s *Spool) {
	close(s.writer.stop)
	<-s.writer.stopped
	_ = s.writer.closeFile()
	s.lock.Close()
}

// readAll reads what is durable, without waiting for more.
func readAll(t rapid.TB, s *Spool, after uint64, maxBytes int) (all []Record) {
	t.Helper()
	ended, cancel := context.WithCancel(context.Background())
	cancel()
	for {
		records, err := s.Read(ended, after, maxBytes)
		if errors.Is(err, context.Canceled) {
			return all
		}
		must(t, err)
		if len(records) > 1 && sizeOf(records) > int64(maxBytes) {
			t.Fatalf("read %d bytes with a limit of %d", sizeOf(records), maxBytes)
		}
		all = append(all, records...)
		after = all[len(all)-1].Seq
	}
}

func sizeOf(records []Record) (size int64) {
	for _, r := range records {
		size += int64(headerSize + len(r.Payload))
	}
	return size
}

func wantRecords(t rapid.TB, got, want []Record) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b Record) bool { return a.Seq == b.Seq && bytes.Equal(a.Payload, b.Payload) }) {
		t.Fatalf("records = %v, want %v", got, want)
	}
}

func TestAgainstAList(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		dir := t.TempDir()
		s := mustOpen(rt, dir, small)
		defer func() { must(rt, s.Close()) }()
		id := s.ID()
		var durable, pending []Record // not released
		var newest, released uint64
		leap := false
		flushed := func() { durable, pending = append(durable, pending...), nil }
		reopen := func() {
			s = mustOpen(rt, dir, small)
			must(rt, s.Release(released))
		}
		rt.Repeat(map[string]func(*rapid.T){
			"append": func(rt *rapid.T) {
				for _, payload := range rapid.SliceOfN(rapid.SliceOfN(rapid.Byte(), 0, 80), 1, 5).Draw(rt, "payloads") {
					r := add(rt, s, payload)
					if r.Seq <= newest || !leap && r.Seq != newest+1 || s.Last() != r.Seq {
						rt.Fatalf("number %d follows %d; Last is %d", r.Seq, newest, s.Last())
					}
					pending, newest, leap = append(pending, r), r.Seq, false
				}
			},
			"sync":    func(rt *rapid.T) { must(rt, s.Sync(t.Context())); flushed() },
			"restart": func(rt *rapid.T) { must(rt, s.Close()); flushed(); reopen() },
			"crash":   func(*rapid.T) { crash(s); pending, leap = nil, true; reopen() },
			"read": func(rt *rapid.T) {
				skip, after := rapid.IntRange(0, len(durable)).Draw(rt, "skip"), released
				if skip > 0 {
					after = durable[skip-1].Seq
				}
				wantRecords(rt, readAll(rt, s, after, rapid.IntRange(0, 400).Draw(rt, "limit")), durable[skip:])
			},
			"release": func(rt *rapid.T) {
				if n := rapid.IntRange(0, len(durable)).Draw(rt, "records"); n > 0 {
					released, durable = durable[n-1].Seq, durable[n:]
				}
				must(rt, s.Release(released))
				if files, _ := os.ReadDir(dir); len(durable) == 0 && len(files) != 1 {
					rt.Fatalf("%d files are left of an empty spool", len(files))
				}
			},
			"": func(rt *rapid.T) {
				if want := (Stats{BacklogBytes: sizeOf(durable) + sizeOf(pending)}); s.Stats() != want || s.ID() != id {
					rt.Fatalf("spool %s has %+v, want %s with %+v", s.ID(), s.Stats(), id, want)
				}
			},
		})
	})
}

func TestRecordIsReadableWithin200Milliseconds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := mustOpen(t, t.TempDir(), defaultLimits)
		for after := range uint64(3) {
			start, payload := time.Now(), []byte("EIN")
			add(t, s, payload)
			clear(payload)
			got, err := s.Read(t.Context(), after, 100)
			must(t, err)
			wantRecords(t, got, []Record{{after + 1, []byte("EIN")}})
			if waited := time.Since(start); waited > 200*time.Millisecond {
				t.Errorf("waited %v", waited)
			}
		}
		go func() {
			if _, err := s.Read(t.Context(), 3, 100); !errors.Is(err, ErrClosed) {
				t.Errorf("a waiting Read ended with %v", err)
			}
		}()
		synctest.Wait()
		must(t, s.Close())
		synctest.Wait()
		if _, err := s.Append(nil); !errors.Is(err, ErrClosed) {
			t.Errorf("Append after Close: %v", err)
		}
	})
}

func TestConcurrentWritersKeepTheirOrder(t *testing.T) {
	const writers, each = 4, 500
	s := mustOpen(t, t.TempDir(), limits{segmentBytes: 2000, memoryBytes: 1 << 20, commitDelay: time.Millisecond})
	defer s.Close()
	var group sync.WaitGroup
	defer group.Wait()
	for w := range writers {
		group.Go(func() {
			for i := range each {
				_, err := s.Append([]byte{byte(w), byte(i)})
				if err == nil && i%50 == 0 {
					err = s.Sync(t.Context())
				}
				if err != nil {
					t.Error(err)
				}
			}
		})
	}
	var seen [writers]byte
	for after := uint64(0); after < writers*each; {
		records, err := s.Read(t.Context(), after, 500)
		must(t, err)
		for _, r := range records {
			if after++; r.Seq != after || r.Payload[1] != seen[r.Payload[0]] {
				t.Fatalf("record %d is %v", after, r)
			}
			seen[r.Payload[0]]++
		}
		must(t, s.Release(after))
	}
}

func TestFailingDisk(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		s := mustOpen(t, dir, limits{segmentBytes: 1, memoryBytes: 3 * (headerSize + 1), commitDelay: time.Second})
		defer s.Close()
		want := []Record{add(t, s, []byte("a"))}
		must(t, s.Sync(t.Context()))

		if _, err := os.Stat("/dev/full"); err != nil {
			t.Skip("no device that is always full:", err)
		}
		must(t, os.Symlink("/dev/full", s.path(2)))
		want = append(want, add(t, s, []byte("b")), add(t, s, []byte("c")), add(t, s, []byte("d")))
		if err := s.Sync(t.Context()); err == nil || !strings.Contains(err.Error(), "no space left") {
			t.Fatalf("Sync = %v", err)
		}
		if _, err := s.Append([]byte("e")); !errors.Is(err, ErrFull) {
			t.Fatalf("Append = %v", err)
		}
		if stats := s.Stats(); stats.WriteError == nil || stats.Lost != 1 {
			t.Fatalf("stats = %+v", stats)
		}

		// Room again, with half a frame left by the failed write.
		synctest.Wait()
		must(t, os.Remove(s.path(2)))
		must(t, os.WriteFile(s.path(2), []byte{2, 0, 0, 0, 0}, 0o600))
		must(t, s.writer.file.Close())
		file, err := os.OpenFile(s.path(2), os.O_WRONLY, 0)
		must(t, err)
		s.writer.file = file
		synctest.Wait()
		_, err = s.Read(t.Context(), 1, 100)
		must(t, err)
		wantRecords(t, readAll(t, s, 0, 100), want)
		if stats := s.Stats(); stats.WriteError != nil || stats.Lost != 1 {
			t.Fatalf("stats = %+v", stats)
		}
	})
}

func TestRefusals(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		refused := func(text string) {
			t.Helper()
			if _, err := Open(dir, quiet); err == nil || !strings.Contains(err.Error(), text) {
				t.Errorf("Open = %v, want %q", err, text)
			}
		}
		s := mustOpen(t, dir, defaultLimits)
		refused("another lzh")
		if _, err := s.Read(t.Context(), 1, 100); !errors.Is(err, ErrAhead) {
			t.Errorf("Read = %v", err)
		}
		if _, err := s.Append(make([]byte, MaxPayload+1)); !errors.Is(err, ErrTooLarge) {
			t.Errorf("Append = %v", err)
		}
		must(t, s.Close())
		for name, text := range map[string]string{s.ID() + "-%020d.v2": "format 2", "OTHER-%020d.v1": "two spools"} {
			path := filepath.Join(dir, fmt.Sprintf(name, 7))
			must(t, os.WriteFile(path, nil, 0o600))
			refused(text)
			must(t, os.Remove(path))
		}
	})
}

func TestWipedSpoolIsANewOne(t *testing.T) {
	dir := t.TempDir()
	old := mustOpen(t, dir, small)
	add(t, old, nil)
	must(t, old.Close())
	must(t, os.RemoveAll(dir))
	s := mustOpen(t, dir, small)
	defer s.Close()
	if s.ID() == old.ID() || s.Last() != 0 {
		t.Errorf("spool %s at %d follows %s", s.ID(), s.Last(), old.ID())
	}
}

func BenchmarkAppendAndSync(b *testing.B) {
	s := mustOpen(b, b.TempDir(), defaultLimits)
	defer s.Close()
	payload := make([]byte, 400)
	b.SetBytes(int64(len(payload)))
	for b.Loop() {
		if seq := add(b, s, payload).Seq; seq%1000 == 0 {
			must(b, s.Sync(b.Context()))
			must(b, s.Release(seq))
		}
	}
}
