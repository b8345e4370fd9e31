package e2e

import (
	"bytes"
	"fmt"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

var cityPaths = []string{
	"/", "/api/v1/sites", "/api/v1/search?q=heizkreis+999", "/api/v1/search?q=nirgends",
	"/alarms", "/api/v1/alarms?open=true",
}

// restart stops lzh, and returns how long it then takes until it is ready.
func (p *process) restart() time.Duration {
	p.t.Helper()
	p.signal(syscall.SIGTERM)
	began := time.Now()
	p.again()
	p.DoRoot("GET", "/readyz", "").Want(200)
	return time.Since(began)
}

func (p *process) openAlarms() (open int) {
	for _, s := range servertest.Get[struct{ Sites []centre.Site }](p.Client, "/sites").Sites {
		open += s.Alarms.Alarms
	}
	return open
}

func logSlowest(t *testing.T, name string, ask func()) {
	t.Helper()
	took := make([]time.Duration, 10)
	for i := range took {
		began := time.Now()
		ask()
		took[i] = time.Since(began).Round(time.Millisecond)
	}
	slices.Sort(took)
	t.Logf("  %s: the slowest of ten in %v, the median in %v", name, took[len(took)-1], took[len(took)/2])
}

func TestBenchCity(t *testing.T) {
	measurement(t)
	const points, alarms = 1000, 5 // of each site
	devices := startFarm(t, 1000)
	p, sites := start(t, "serve"), 0
	for _, size := range []int{100, 1000} {
		for ; sites < size; sites++ {
			p.PutSite(fmt.Sprint(sites), benchSite(devices[sites:sites+1], points, time.Minute, alarms))
		}
		servertest.Eventually(t, "all alarms are open", func() bool { return p.openAlarms() == size*alarms })
		// A server that has run for a while finds the last values in chunks.
		p.Do("POST", "/history/compact", "").Want(204)
		ready, pid := p.restart(), p.command.Process.Pid
		t.Logf("%d sites of 1,000 points: ready in %v, with %.1f CPU-s", sites, ready.Round(time.Second/10), p.usage().cpu)
		time.Sleep(*benchSpan / 40)
		for _, path := range cityPaths {
			logSlowest(t, path, func() { p.DoRoot("GET", path, "").Want(200) })
		}
		logSlowest(t, "all open alarms through the websocket, as the alarm list gets them", func() {
			socket := p.Live("").Socket
			defer func() { _ = socket.CloseNow() }()
			_, snapshot, err := socket.Read(t.Context())
			if got := bytes.Count(snapshot, []byte(`"condition":`)); err != nil || got < size*alarms {
				t.Fatalf("%d alarms, %v", got, err)
			}
		})
		p.Do("POST", "/history/compact", "").Want(204)
		t.Logf("  with %d alarms open, after a compaction: %d MB, of which %d in lzh, whose peak was %d",
			p.openAlarms(), p.usage().memory, ownUsage(pid).memory, peakMemory(pid))
	}
}
