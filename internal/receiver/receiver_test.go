package receiver

import (
	"context"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/command"
	"github.com/lzh-scada/lzh/internal/history"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/sitestore"
	"github.com/lzh-scada/lzh/internal/spool"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

var (
	quiet = slog.New(slog.DiscardHandler)
	hot   = record.Cause{Point: "T", Condition: record.ConditionHigh}
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newStores returns a database whose one site has the key 1.
func newStores(t *testing.T) Stores {
	t.Helper()
	pool := pgtest.Pool(t)
	s := Stores{Pool: pool, History: history.New(pool, quiet), Alarms: alarm.NewStore(pool), Commands: command.NewStore(pool), Sites: sitestore.New(pool)}
	s.Board = alarm.NewBoard(s.Alarms)
	_, err := s.Sites.Save(t.Context(), &site.Document{ID: "a"}, "test")
	must(t, err)
	return s
}

// deliverAll opens the spool in dir, adds payloads and delivers it. Then it calls more, if given.
func deliverAll(t *testing.T, dir string, to Stores, more func(*Receiver, []spool.Record), payloads ...[]byte) {
	t.Helper()
	from, err := spool.Open(dir, quiet)
	must(t, err)
	defer func() { must(t, from.Close()) }()
	r, err := Open(t.Context(), from, to, quiet)
	must(t, err)
	var records []spool.Record
	for _, payload := range payloads {
		seq, err := from.Append(payload)
		must(t, err)
		records = append(records, spool.Record{Seq: seq, Payload: payload})
	}
	ctx, stop := context.WithCancel(t.Context())
	stopped := make(chan struct{})
	go func() { r.Run(ctx); close(stopped) }()
	must(t, r.Settle(ctx))
	stop()
	<-stopped
	if more != nil {
		more(r, records)
	}
}

func value(n int) []byte {
	return record.AppendValues(nil, 1, []point.Keyed{{Sample: point.Sample{Time: point.Millis(n), Value: float64(n)}}})
}

func countSamples(t *testing.T, s Stores) (n int) {
	t.Helper()
	for _, err := range s.History.Samples(t.Context(), point.ID{Site: 1}, 0, math.MaxInt64) {
		must(t, err)
		n++
	}
	return n
}

func TestARecordDeliveredAgainIsNotStoredAgain(t *testing.T) {
	s := newStores(t)
	deliverAll(t, t.TempDir(), s, func(r *Receiver, records []spool.Record) {
		must(t, r.deliver(t.Context(), source{name: r.spool.ID()}, records))
		if alarms := s.Board.Changes(0).Alarms; r.Values() != 1 || len(alarms) != 1 || alarms[0].Count != 1 {
			t.Errorf("%d values, alarms %+v", r.Values(), alarms)
		}
	},
		value(1),
		record.AppendAlarm(nil, 1, record.Alarm{Cause: hot, Time: 1, Severity: record.SeverityAlarm}),
		record.AppendAlarm(nil, 1, record.Alarm{Cause: hot, Time: 2}))
}

func TestARecordThatCannotBeStoredIsKeptAndBlocksNothing(t *testing.T) {
	s := newStores(t)
	unknownSite := record.AppendAlarm(nil, 99, record.Alarm{Cause: hot, Severity: record.SeverityAlarm})
	cutShort := value(9)[:4]
	deliverAll(t, t.TempDir(), s, nil, value(1), []byte{200, 1}, value(2), unknownSite, cutShort, value(3))
	var rejects int
	must(t, s.Pool.QueryRow(t.Context(), `SELECT count(*) FROM spool_rejects`).Scan(&rejects))
	if n := countSamples(t, s); n != 3 || rejects != 3 {
		t.Errorf("%d samples and %d rejects, want 3 and 3", n, rejects)
	}
}

func TestASpoolPutBackFromACopyStillDelivers(t *testing.T) {
	s, dir, backup := newStores(t), t.TempDir(), filepath.Join(t.TempDir(), "copy")
	deliverAll(t, dir, s, nil, value(1))
	must(t, os.CopyFS(backup, os.DirFS(dir)))
	deliverAll(t, dir, s, nil, value(2), value(3), value(4))
	deliverAll(t, backup, s, nil, value(5))
	if n := countSamples(t, s); n != 5 {
		t.Errorf("%d samples, want 5", n)
	}
}

func TestACommandCutOffByACrashIsUnconfirmed(t *testing.T) {
	s := newStores(t)
	sent := func(id string, value float64, result record.Result) []byte {
		return record.AppendCommand(nil, 1, record.Command{ID: id, Point: "SW", Value: &value, Result: result})
	}
	deliverAll(t, t.TempDir(), s, nil, sent("a", 20, record.ResultPending), sent("a", 20, record.ResultDone), sent("b", 25, record.ResultPending))
	_, err := s.Commands.Resume(t.Context(), 1)
	must(t, err)
	entries, err := s.Commands.List(t.Context(), command.Filter{Site: 1, Point: "SW", Limit: 10})
	must(t, err)
	if len(entries) != 2 || entries[0].Result != record.ResultUnconfirmed || entries[1].Result != record.ResultDone {
		t.Errorf("commands %+v", entries)
	}
}
