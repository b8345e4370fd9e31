package e2e

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/postgres"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

var benchSpan = flag.Duration("bench-span", 0, "run the measurements, the longest for this time")

// devicesPerSite gives a site 1,000 points.
const devicesPerSite = 10

func measurement(t *testing.T) {
	t.Helper()
	if *benchSpan == 0 {
		t.Skip("a measurement; `make bench` runs it")
	}
}

func (p *process) metric(name string) float64 {
	return number(p.DoRoot("GET", "/metrics", "").Want(200).Body, name)
}

func (p *process) usage() usage { return treeUsage(p.command.Process.Pid) }

func (p *process) database() *pgx.Conn {
	p.t.Helper()
	url, leave, err := postgres.Visit(p.t.Context(), filepath.Join(p.dir(), postgres.FolderName), slog.New(slog.DiscardHandler))
	must(p.t, err)
	db, err := pgx.Connect(p.t.Context(), url)
	must(p.t, err)
	p.t.Cleanup(func() { _, _ = db.Close(context.Background()), leave() })
	return db
}

const valuesStored = "lzh_values_stored_total"

// cost is what some work took, in lzh and its PostgreSQL.
type cost struct {
	took        time.Duration
	cpu, ownCPU float64 // seconds, of both and of lzh
	values      float64 // that came through the spool meanwhile
}

func (p *process) costOf(work func()) cost {
	own := func() float64 { return ownUsage(p.command.Process.Pid).cpu }
	values, cpu, ownCPU, began := p.metric(valuesStored), p.usage().cpu, own(), time.Now()
	work()
	return cost{time.Since(began), p.usage().cpu - cpu, own() - ownCPU, p.metric(valuesStored) - values}
}

func checkpoint(t *testing.T, db *pgx.Conn) {
	t.Helper()
	_, err := db.Exec(t.Context(), "CHECKPOINT")
	must(t, err)
}

var historyTables = []string{"history_journal", "history_chunks"}

// sizeOf returns the bytes of tables with their indexes.
func sizeOf(t *testing.T, db *pgx.Conn, tables ...string) (size float64) {
	t.Helper()
	must(t, db.QueryRow(t.Context(), `SELECT sum(pg_total_relation_size(name)) FROM unnest($1::text[]) AS name`, tables).Scan(&size))
	return size
}

// startPolling returns an lzh that has polled the devices each second for a little while.
func startPolling(t *testing.T, devices []string) *process {
	t.Helper()
	p := start(t, "serve")
	for i, own := range slices.Collect(slices.Chunk(devices, devicesPerSite)) {
		p.PutSite(fmt.Sprint(i), benchSite(own, farmRegisters, time.Second, 0))
	}
	time.Sleep(5 * time.Second)
	return p
}

func TestBenchCostOfAValue(t *testing.T) {
	measurement(t)
	devices := startFarm(t, 500)
	end := time.Now().Add(*benchSpan / 2)
	p := startPolling(t, devices)
	db := p.database()
	checkpoint(t, db)
	polling := p.costOf(func() { time.Sleep(time.Until(end)) })
	// With the devices gone, the compaction leaves nothing in the journal, and so the size covers every value.
	for i := range len(devices) / devicesPerSite {
		p.PutSite(fmt.Sprint(i), "name: Idle")
	}
	compaction := p.costOf(func() {
		p.Do("POST", "/history/compact", "").Want(204)
		checkpoint(t, db)
	})
	polled := p.metric(valuesStored) - float64(len(devices)*farmRegisters) // but for the gap that ends each point
	perMillion := func(ofPolling, ofCompaction float64) float64 {
		return (ofPolling/polling.values + ofCompaction/polled) * 1e6
	}
	cost := perMillion(polling.cpu, compaction.cpu)
	t.Logf("lzh: %.0f values a second, %.2f CPU-s a million, of which %.2f in lzh and %.2f for the last compaction",
		polling.values/polling.took.Seconds(), cost, perMillion(polling.ownCPU, compaction.ownCPU), perMillion(0, compaction.cpu))
	t.Logf("lzh: %.2f bytes a value, with indexes", sizeOf(t, db, historyTables...)/polled)

	_, err := db.Exec(t.Context(), `CREATE TABLE plain (point integer, time timestamptz, value float8, PRIMARY KEY (point, time))`)
	must(t, err)
	server := func() float64 { return p.usage().cpu - ownUsage(p.command.Process.Pid).cpu }
	cpu := server() + ownUsage(os.Getpid()).cpu
	began := time.Now()
	values := float64(pollPlainly(t, db, devices, *benchSpan/10))
	rate := values / time.Since(began).Seconds()
	checkpoint(t, db)
	plain := (server() + ownUsage(os.Getpid()).cpu - cpu) / values * 1e6
	t.Logf("baseline: %.0f values a second, %.2f CPU-s a million, %.0f bytes a value; lzh takes %.2f of its CPU", rate, plain, sizeOf(t, db, "plain")/values, cost/plain)
}

func TestBenchFullLoad(t *testing.T) {
	measurement(t)
	p := startPolling(t, startFarm(t, 2000))
	for range 10 {
		before, values, began := p.usage(), p.metric(valuesStored), time.Now()
		backlog := 0.0
		for time.Since(began) < *benchSpan/10 {
			time.Sleep(2 * time.Second)
			backlog = max(backlog, p.metric("lzh_spool_backlog_bytes"))
		}
		now, seconds := p.usage(), time.Since(began).Seconds()
		t.Logf("%.0f values a second, %.2f cores, %d MB of which %d in lzh, at most %.1f MB in the spool",
			(p.metric(valuesStored)-values)/seconds, (now.cpu-before.cpu)/seconds, now.memory, ownUsage(p.command.Process.Pid).memory, backlog/1e6)
	}
}

func TestBenchWebsockets(t *testing.T) {
	measurement(t)
	const clients, sites = 500, 50
	p := startPolling(t, startFarm(t, sites*devicesPerSite))
	for _, every := range []int{20, 1} {
		query := ""
		for n := 0; every > 1 && n < devicesPerSite*farmRegisters; n += every {
			query += "&address=" + benchAddress(n)
		}
		lines := make([]servertest.Live, clients)
		for i := range lines {
			lines[i] = p.Live(fmt.Sprint("site=", i%sites, query))
		}
		from := time.Now().Add(3 * time.Second)
		ctx, stop := context.WithDeadline(t.Context(), from.Add(*benchSpan/20))
		var watching sync.WaitGroup
		each := make([][]time.Duration, clients)
		for i, line := range lines {
			watching.Go(func() { each[i] = delaysOf(ctx, line, from) })
		}
		watching.Wait()
		stop()
		delays := slices.Concat(each...)
		slices.Sort(delays)
		t.Logf("%d clients of %d points each: %d updates; median %v, 99th percentile %v", clients, devicesPerSite*farmRegisters/every,
			len(delays), delays[len(delays)/2].Round(time.Millisecond), delays[len(delays)*99/100].Round(time.Millisecond))
	}
}

// delaysOf returns, for each update from a time on, how long ago its oldest value was polled. It looks at no more than
// the times, since the clients share the processors with the server.
func delaysOf(ctx context.Context, line servertest.Live, from time.Time) (delays []time.Duration) {
	var message bytes.Buffer
	for {
		_, reader, err := line.Socket.Reader(ctx)
		if message.Reset(); err == nil {
			_, err = message.ReadFrom(reader)
		}
		if err != nil {
			return delays
		}
		now, oldest := time.Now(), time.Duration(-1)
		var last []byte
		for part := range bytes.SplitSeq(message.Bytes(), []byte(`"time":"`)) {
			if text, _, _ := bytes.Cut(part, []byte(`"`)); !bytes.Equal(text, last) {
				if polled, err := time.Parse(time.RFC3339Nano, string(text)); err == nil {
					oldest, last = max(oldest, now.Sub(polled)), text
				}
			}
		}
		if oldest >= 0 && now.After(from) {
			delays = append(delays, oldest)
		}
	}
}
