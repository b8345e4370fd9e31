package e2e

import (
	"flag"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

var (
	outage      = flag.Duration("outage", 2*time.Second, "how long the database stays away")
	faultFlood  = flag.Bool("fault-flood", false, "on a full disk, also poll more than memory holds")
	faultRounds = flag.Int("fault-rounds", 3, "how often lzh is killed, and a device flaps")
)

// TestFaults runs lzh through each fault while a crew works with it, and then counts.
func TestFaults(t *testing.T) {
	t.Parallel()
	var drills sync.WaitGroup // they mostly wait, so all run at once, whatever -parallel says
	for name, drill := range map[string]func(*testing.T){
		"Kills":          drillKills,
		"DatabaseAway":   drillDatabaseAway,
		"DamagedSpool":   drillDamagedSpool,
		"FullDisk":       drillFullDisk,
		"OwnDatabase":    drillOwnDatabase,
		"Clock":          drillClock,
		"FlappingDevice": drillFlappingDevice,
		"StalledBrowser": drillStalledBrowser,
	} {
		drills.Go(func() { t.Run(name, drill) })
	}
	drills.Wait()
}

// drill is lzh with a plant as its site "a", and a crew at work.
type drill struct {
	*process
	plant *plant
	crew  *crew
	// restatements is how often a site has stored its present values again, as it does after records were lost.
	restatements int
}

// startDrill puts lzh to work. The site's document ends with more.
func startDrill(t *testing.T, p *process, more string) *drill {
	t.Helper()
	d := &drill{process: p, plant: startPlant(t)}
	p.PutSite("a", d.plant.document("100ms", loadPoints)+more)
	p.awaitValue("a", "SW", 0)
	d.crew = startCrew(t, p.Base, d.plant)
	d.work("at the start")
	return d
}

// startOnCable starts a drill whose database can be cut off.
func startOnCable(t *testing.T) (*drill, *cable) {
	t.Helper()
	cable, url := newCable(t)
	return startDrill(t, start(t, "serve", "--database-url", url), ""), cable
}

// work waits until the crew has done some more of each of its jobs.
func (d *drill) work(when string) {
	d.t.Helper()
	awaitWork(d.t, when, &d.crew.commands, &d.crew.uploads, &d.crew.acknowledgements)
}

// watchFor follows N live until values have come for so long.
func watchFor(live servertest.Live, span time.Duration) {
	for end := time.Now().Add(span); time.Now().Before(end); {
		live.Until("a live value", func(u centre.Update) bool { return len(u.Points) > 0 })
	}
}

// awaitAlarm waits until an open alarm of a point, or with "" of none, is active or is not.
func (d *drill) awaitAlarm(address string, condition record.Condition, active bool) (found centre.Alarm) {
	d.t.Helper()
	servertest.Eventually(d.t, fmt.Sprintf("the alarm %s %s is active: %v", address, condition, active), func() bool {
		_, list := ask[struct{ Alarms []centre.Alarm }](d.crew, "GET", "/alarms?open=true", "")
		for _, found = range list.Alarms {
			if found.Point == address && found.Condition == condition {
				return found.Active == active
			}
		}
		return false
	})
	return found
}

// startPager has every alarm sent to a webhook, and returns a function that waits for a message with a text.
func (d *drill) startPager() (await func(text string)) {
	d.t.Helper()
	var messages output
	pager := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		_, _ = messages.Write(body)
	}))
	d.t.Cleanup(pager.Close)
	d.Do("PUT", "/notification", fmt.Sprintf(`
channels: [{id: hook, webhook: {url: %q, secret: sixteen-letters-or-more}}]
receivers: [{id: pager, channel: hook, language: en}]
rules: [{id: all, delay: 1s, notify: [pager]}]`, pager.URL)).Want(200)
	return func(text string) {
		d.t.Helper()
		servertest.Eventually(d.t, "the pager has "+text, func() bool { return strings.Contains(messages.String(), text) })
	}
}
