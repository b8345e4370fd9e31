package centre

import (
	"bytes"
	"fmt"
	"log/slog"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/logbook"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/record"
)

func TestValuesDroppedOnAFullDiskAreCountedToldAndAGap(t *testing.T) {
	t.Parallel()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	var full atomic.Bool
	full.Store(true)
	c, err := Open(t.Context(), Config{Pool: pgtest.Pool(t), SpoolDir: t.TempDir(), DiskFull: full.Load, Log: slog.New(slog.DiscardHandler)})
	must(err)
	defer func() { must(c.Close()) }()
	ctx := auth.With(t.Context(), auth.System)
	_, err = c.SaveSite(ctx, "a", []byte(`points: [{address: T, kind: measurement}]`))
	must(err)
	feed, err := c.Follow(ctx, FeedFilter{})
	must(err)
	defer feed.Close()
	await := func(condition record.Condition, active bool) {
		for ; ; <-feed.Changed() {
			alarms, _, err := c.Alarms(ctx, AlarmFilter{}, Page{})
			must(err)
			for _, a := range alarms {
				if a.Condition == condition && a.Active == active {
					return
				}
			}
		}
	}
	await(alarm.ConditionDiskFull, true)

	s, p, err := c.point(ctx, "a", "T")
	must(err)
	// Padded signs of life fill the memory for little work: 32 MiB are 32,768 times 1,024 bytes.
	filler := record.AppendAlive(nil, s.Key(), 1)
	filler = append(filler, bytes.Repeat([]byte(" "), 1024-32-len(filler))...) // each costs 32 more
	for range 1 << 15 {
		_, err := c.ration.Append(filler)
		must(err)
	}
	for n := range 10 {
		_, err := c.ration.Append(record.AppendValues(nil, s.Key(), []point.Keyed{{Key: p.Key, Sample: point.Sample{Time: point.Millis(1 + n), Value: float64(n)}}}))
		must(err)
	}
	full.Store(false)
	await(alarm.ConditionRecordsLost, false)
	c.passOnHeld() // which the centre may still be at
	must(c.receiver.Settle(ctx))

	samples, _, err := c.History(ctx, "a", "T", Span{}, Page{})
	must(err)
	var got []string
	for _, s := range samples {
		got = append(got, fmt.Sprint(s.Time.UnixMilli(), " ", s.Quality))
	}
	if !strings.HasPrefix(strings.Join(got, ", "), "1 good, 2 stale, 10 good") || c.Figures().ValuesLost != 8 {
		t.Errorf("history has %q, and %d values count as lost", got, c.Figures().ValuesLost)
	}
	if lines, _, err := c.Log(ctx, "a", logbook.Filter{}, Page{}); len(lines) != 1 || !strings.Contains(lines[0].Text, "history lacks 8 values") {
		t.Errorf("the log has %+v, %v", lines, err)
	}
	alarms, _, err := c.Alarms(ctx, AlarmFilter{Open: new(true)}, Page{})
	if must(err); alarms[0].Condition != alarm.ConditionRecordsLost || alarms[0].Facts.Detail != "8 values since the start; see the sites' logs" {
		t.Errorf("the alarms are %+v", alarms)
	}
}
