package e2e

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/server/servertest"
	"github.com/lzh-scada/lzh/internal/shareddata"
)

func TestBenchTrendOnDisk(t *testing.T) {
	measurement(t)
	data := shareddata.Read(t, "trends/AHU7.csv")
	rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	must(t, err)
	document, values := "timezone: America/Chicago\npoints:\n", 0
	for column := 1; column < len(rows[0]); column++ {
		document += fmt.Sprintf("  - {address: P%d, kind: measurement, text: %q}\n", column, rows[0][column])
		for _, row := range rows[1:] {
			values += min(len(row[column]), 1)
		}
	}
	p := start(t, "serve")
	p.PutSite("a", document)
	p.Do("POST", "/sites/a/readings", string(data), "Content-Type", "text/csv").Want(200, `"skipped":[]`)
	p.Do("POST", "/history/compact", "").Want(204)
	db, stored := p.database(), 0
	if must(t, db.QueryRow(t.Context(), `SELECT sum(count) FROM history_chunks`).Scan(&stored)); stored != values {
		t.Fatalf("%d of %d values are stored", stored, values)
	}
	t.Logf("AHU7.csv: %d values of %.2f bytes, with indexes", values, sizeOf(t, db, historyTables...)/float64(values))
}

// The history that is measured has a value each minute for each of its points.
const (
	historyPoints = 10
	historyDays   = 36
	// uploadMinutes keeps an upload small enough for the journal, so that the compactor has to fold it.
	uploadMinutes = 360
)

var historyStart = time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)

// step is one thing that is done with a history.
type step struct {
	name string
	took time.Duration
	cpu  float64 // seconds, of lzh and PostgreSQL
	peak int     // lzh's memory until then, in MB
}

func TestBenchHistoryTenfold(t *testing.T) {
	measurement(t)
	once, tenfold := useHistory(t, historyDays), useHistory(t, 10*historyDays)
	t.Logf("%d points with a value each minute, for %d and for %d days:", historyPoints, historyDays, 10*historyDays)
	for i, a := range once {
		b := tenfold[i]
		t.Logf("  %s: %v and %v, %.1f times the time and %.1f times the CPU; lzh's peak %d and %d MB", a.name,
			a.took.Round(100*time.Microsecond), b.took.Round(100*time.Microsecond), float64(b.took)/float64(a.took), b.cpu/a.cpu, a.peak, b.peak)
	}
}

// useHistory stores so many days in a new lzh, and reads them.
func useHistory(t *testing.T, days int) (steps []step) {
	t.Helper()
	p, document, minutes := start(t, "serve"), "timezone: UTC\npoints:\n", days*24*60
	for n := range historyPoints {
		document += fmt.Sprintf("  - {address: P%d, kind: measurement}\n", n)
	}
	p.PutSite("a", document)
	note := func(name string, took time.Duration, cpu float64) {
		steps = append(steps, step{name, took, cpu, peakMemory(p.command.Process.Pid)})
	}
	// measure repeats short steps, since CPU time comes in hundredths of a second.
	measure := func(name string, runs int, work func()) {
		all := p.costOf(func() {
			for range runs {
				work()
			}
		})
		note(name, all.took/time.Duration(runs), all.cpu/float64(runs))
	}

	uploads := uploadsOf(minutes)
	measure("storing", 1, func() {
		for _, table := range uploads {
			p.Do("POST", "/sites/a/readings", table, "Content-Type", "text/csv").Want(200, `"skipped":[]`)
		}
	})
	measure("compacting", 1, func() { p.Do("POST", "/history/compact", "").Want(204) })
	ready := p.restart()
	note("starting", ready, p.usage().cpu)

	path := servertest.PointPath("a", "P0") + "/history?"
	between := func(from, to time.Time) string {
		return url.Values{"from": {from.Format(time.RFC3339)}, "to": {to.Format(time.RFC3339)}}.Encode()
	}
	end := historyStart.AddDate(0, 0, days)
	measure("the last day of a point", 200, func() { p.Do("GET", path+between(end.AddDate(0, 0, -1), end), "").Want(200, `"value"`) })
	measure("all of a point in hours", 100, func() { p.Do("GET", path+between(historyStart, end)+"&step=1h", "").Want(200, `"avg"`) })
	measure("all samples of a point", 5, func() {
		if got := len(p.History("a", "P0")); got != minutes {
			t.Fatalf("%d of %d samples come back", got, minutes)
		}
	})
	return steps
}

// uploadsOf returns tables of temperatures that wander.
func uploadsOf(minutes int) (tables []string) {
	random, tenths := rand.New(rand.NewPCG(1, 1)), [historyPoints]int{}
	for first := 0; first < minutes; first += uploadMinutes {
		var table strings.Builder
		table.WriteString("time")
		for n := range tenths {
			fmt.Fprintf(&table, ",P%d", n)
		}
		for minute := first; minute < first+uploadMinutes; minute++ {
			table.WriteString("\n" + historyStart.Add(time.Duration(minute)*time.Minute).Format(time.RFC3339))
			for n := range tenths {
				tenths[n] += random.IntN(7) - 3
				fmt.Fprintf(&table, ",%.1f", float64(tenths[n])/10)
			}
		}
		tables = append(tables, table.String())
	}
	return tables
}
