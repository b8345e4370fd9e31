package node

import (
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

func open(t *testing.T, dir string) *journal {
	t.Helper()
	j, err := openJournal(dir, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = j.closeSpools() })
	return j
}

// deliver returns all that waits, in the order in which it would be sent.
func deliver(t *testing.T, j *journal) (records []record.Record, samples []point.Keyed) {
	t.Helper()
	for {
		if err := j.Sync(t.Context()); err != nil {
			t.Fatal(err)
		}
		lane, next, err := j.next(mostDelivery)
		if err != nil {
			t.Fatal(err)
		} else if len(next) == 0 {
			return records, samples
		}
		j.finish(lane, next, func(r record.Record, of []point.Keyed) { records, samples = append(records, r), append(samples, of...) })
	}
}

func writeValue(j *journal, at int) {
	j.write(record.AppendValues(nil, 1, []point.Keyed{{Sample: point.Sample{Time: point.Millis(at), Value: float64(at)}}}))
}

func alarmAt(at int, severity record.Severity) []byte {
	return record.AppendAlarm(nil, 1, record.Alarm{Cause: record.Cause{Point: "TV", Condition: record.ConditionHigh}, Time: point.Millis(at), Severity: severity})
}

func TestAFullSpoolDropsTheOldestValuesAndMarksTheHole(t *testing.T) {
	dir := t.TempDir()
	j := open(t, dir)
	j.write(alarmAt(1, record.SeverityAlarm))
	for at := 1; at <= 1000; at++ {
		if writeValue(j, at); at%100 == 0 {
			if err := j.trim(10_000); err != nil || j.size() > 10_000 {
				t.Fatalf("%d bytes, %v", j.size(), err)
			}
		}
	}
	j.write(alarmAt(1000, ""))
	if err := j.close(); err != nil {
		t.Fatal(err)
	}
	j = open(t, dir)
	j.reportLoss(2000)
	records, samples := deliver(t, j)
	var conditions []record.Condition
	for _, r := range records[:4] {
		conditions = append(conditions, r.Alarm.Condition)
	}
	if want := []record.Condition{"high", "high", "spool_overflow", "spool_overflow"}; !slices.Equal(conditions, want) {
		t.Errorf("the first records are %v", conditions)
	}
	resumed := int(samples[2].Value)
	if samples[0].Value != 1 || !samples[1].Equal(point.Gap(2)) || resumed < 700 || len(samples) != 3+1000-resumed || samples[len(samples)-1].Value != 1000 {
		t.Errorf("%d samples, from %v", len(samples), samples[:4])
	}
	if want := (&loss{Remnant: record.Remnant{Values: uint64(resumed - 2), From: 2, To: point.Millis(resumed - 1)}}).String(); records[2].Alarm.Facts.Detail != want {
		t.Errorf("it reports %q, want %q", records[2].Alarm.Facts.Detail, want)
	}
	if backlog := j.snapshot().backlog(); backlog != 0 {
		t.Errorf("the backlog is %d", backlog)
	}
}

func TestAlarmsAreDroppedLastAndTheirStateIsToldAgain(t *testing.T) {
	j := open(t, t.TempDir())
	writeValue(j, 1)
	for at := range 100 {
		j.write(alarmAt(2*at, ""))
		j.write(alarmAt(2*at+1, record.SeverityAlarm))
	}
	if err := j.trim(1); err != nil {
		t.Fatal(err)
	}
	j.reportLoss(2000)
	records, samples := deliver(t, j)
	if a := records[0].Alarm; a.Time != 199 || a.Severity != record.SeverityAlarm || len(samples) != 1 ||
		!strings.Contains(records[1].Alarm.Facts.Detail, "200 alarm transitions") {
		t.Errorf("got %+v, %+v and %v", a, records[1].Alarm, samples)
	}
}

func TestAPowerCutCostsOnlyTheTornRecord(t *testing.T) {
	dir := t.TempDir()
	j := open(t, dir)
	writeValue(j, 1)
	if err := j.checkpoint(); err != nil {
		t.Fatal(err)
	}
	j.write(alarmAt(2, record.SeverityAlarm))
	j.write(record.AppendCommand(nil, 1, record.Command{ID: "C", Result: record.ResultPending}))
	writeValue(j, 2)
	writeValue(j, 3)
	if err := j.Sync(t.Context()); err != nil {
		t.Fatal(err)
	}
	cut := t.TempDir()
	if err := os.CopyFS(cut, os.DirFS(dir)); err != nil {
		t.Fatal(err)
	}
	files, _ := filepath.Glob(filepath.Join(cut, "spool", "values", "*"))
	if info, err := os.Stat(files[0]); err != nil || os.Truncate(files[0], info.Size()-3) != nil {
		t.Fatal("the file cannot be torn", err)
	}

	j = open(t, cut)
	if past := j.remembered(); past.Latest[0].Value != 2 || len(past.Standing) != 1 || j.snapshot().backlog() != 5 {
		t.Errorf("it goes on from %+v, with a backlog of %d", past, j.snapshot().backlog())
	}
	writeValue(j, 4)
	records, samples := deliver(t, j)
	if len(samples) != 3 || samples[1].Value != 2 || samples[2].Value != 4 || records[2].Command.Result != record.ResultUnconfirmed {
		t.Errorf("delivered %v and %+v", samples, records[2].Command)
	}
}

func TestADamagedOrNewerStateIsRefused(t *testing.T) {
	for content, want := range map[string]string{`{"format": 2}`: "newer lzh", `{"format": 1, "cont`: "delete it"} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "state.json"), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := openJournal(dir, slog.New(slog.DiscardHandler)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", content, err)
		}
	}
}
