package ration

import (
	"fmt"
	"log/slog"
	"slices"
	"testing"

	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/spool"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func value(n int) []byte {
	return record.AppendValues(nil, 1, []point.Keyed{{Sample: point.Sample{Time: point.Millis(n), Value: float64(n)}}})
}

// content describes all that has reached the spool.
func content(t *testing.T, s *Spool) (all []string) {
	t.Helper()
	must(t, s.Sync(t.Context()))
	records, err := s.Read(t.Context(), 0, 1<<20)
	must(t, err)
	for _, spooled := range records {
		r, err := record.Decode(spooled.Payload)
		must(t, err)
		if r.Values == nil {
			all = append(all, fmt.Sprint("type ", spooled.Payload[0]))
			continue
		}
		samples, err := batch.Decode(nil, r.Values)
		must(t, err)
		for _, sample := range samples {
			all = append(all, fmt.Sprint(int64(sample.Time), " ", sample.Quality()))
		}
	}
	return all
}

func TestHistoryWaitsAndThenLeavesAGapWhileAlarmsPass(t *testing.T) {
	quiet := slog.New(slog.DiscardHandler)
	below, err := spool.Open(t.TempDir(), quiet)
	must(t, err)
	defer below.Close()
	s := New(below, quiet)
	s.limit = 2 * (len(value(1)) + entryBytes)
	add := func(payload []byte) {
		_, err := s.Append(payload)
		must(t, err)
	}
	const alarm = "type 2"

	add(value(1))
	s.Hold()
	for n := 2; n <= 9; n++ {
		add(value(n))
	}
	add(record.AppendAlive(nil, 1, 9))
	add(record.AppendAlarm(nil, 1, record.Alarm{}))
	if got := content(t, s); !slices.Equal(got, []string{"1 good", alarm}) {
		t.Errorf("while history is held, the spool has %q", got)
	}

	var told []uint64
	s.Resume(t.Context(), func(_ point.SiteKey, r *record.Remnant) { told = append(told, r.Values, uint64(r.From), uint64(r.To)) })
	add(value(10))
	if got := content(t, s); !slices.Equal(got, []string{"1 good", alarm, "2 good", "3 good", "4 good", "5 stale", "9 good", "10 good"}) {
		t.Errorf("afterwards it has %q", got)
	}
	if !slices.Equal(told, []uint64{4, 5, 8}) || s.Dropped() != 4 || s.Holding() || s.HeldBytes() != 0 {
		t.Errorf("told of %v, with %d dropped and %d bytes held", told, s.Dropped(), s.HeldBytes())
	}
}
