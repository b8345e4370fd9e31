package e2e

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/postgres"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// TestBenchCluster has two servers share the load of TestBenchCostOfAValue, and then a city. One of them is killed.
func TestBenchCluster(t *testing.T) {
	measurement(t)
	dir := t.TempDir()
	database, err := postgres.StartEmbedded(t.Context(), dir, slog.New(slog.DiscardHandler))
	must(t, err)
	t.Cleanup(func() { _ = database.Stop() })
	first, second := start(t, "serve", "--cluster", "--database-url", database.URL()), start(t, "serve", "--cluster", "--database-url", database.URL())
	devices := startFarm(t, 1000)
	for i := range 50 {
		first.PutSite(fmt.Sprint(i), benchSite(devices[i*devicesPerSite:][:devicesPerSite], farmRegisters, time.Second, 0))
	}
	ofFirst := func() []string { return servertest.Get[centre.System](first.Client, "/system").Servers[0].Sites }

	postmaster, err := os.ReadFile(filepath.Join(dir, "cluster", "postmaster.pid"))
	must(t, err)
	cpu := func() float64 {
		return first.usage().cpu + second.usage().cpu + treeUsage(int(number("pid "+string(postmaster), "pid"))).cpu
	}
	from := time.Now().Add(5 * time.Second)
	ctx, stop := context.WithDeadline(t.Context(), from.Add(*benchSpan/20))
	defer stop()
	before, began := cpu(), time.Now()
	delays := delaysOf(ctx, second.Live("site="+ofFirst()[0]), from)
	slices.Sort(delays)
	t.Logf("50,000 values a second: %.2f cores; %d updates through the other server, median %v, slowest %v", (cpu()-before)/time.Since(began).Seconds(),
		len(delays), delays[len(delays)/2].Round(time.Millisecond), delays[len(delays)-1].Round(time.Millisecond))

	for i := range devices {
		first.PutSite(fmt.Sprint(i), benchSite(devices[i:i+1], 1000, time.Minute, 0))
	}
	first.Do("POST", "/history/compact", "").Want(204)
	moving, killedAt := ofFirst(), time.Now()
	t.Logf("1,000 sites of 1,000 points: %d and %d MB", first.usage().memory, second.usage().memory)
	first.signal(syscall.SIGKILL)
	for _, site := range moving {
		servertest.Eventually(t, "the site is polled again", func() bool {
			p := second.Point(site, benchAddress(0))
			return p.Quality == "good" && p.Time.After(killedAt.Add(time.Second))
		})
	}
	t.Logf("%d sites are polled again %v after their server was killed", len(moving), time.Since(killedAt).Round(time.Second/10))
}
