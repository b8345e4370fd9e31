package e2e

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/api"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// crewPace is the pause between two requests of one member of a crew.
const crewPace = 150 * time.Millisecond

// uploadEpoch is the time of upload 0. Upload n is the value n, at n seconds after it.
var uploadEpoch = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)

// crew works at the site "a" through every fault: it sends numbered commands and uploads, and has the plant raise
// one alarm after another, each of which it acknowledges. It notes what lzh has confirmed.
type crew struct {
	base    string
	plant   *plant
	stop    func()
	working sync.RWMutex // read-locked by each member at work

	commands, uploads, acknowledgements tally
	raised                              atomic.Int64 // alarms that the crew has seen
}

// tally has the outcome of numbered requests. Its lists may be read once the crew has stopped.
type tally struct {
	tried     int
	confirmed []int
	refused   []int // for certain
	count     atomic.Int64
}

func (t *tally) confirm(n int) {
	t.confirmed = append(t.confirmed, n)
	t.count.Add(1)
}

func startCrew(t *testing.T, base string, plant *plant) *crew {
	t.Helper()
	c := &crew{base: base, plant: plant}
	ctx, cancel := context.WithCancel(t.Context())
	var members sync.WaitGroup
	for _, job := range []func(){c.command, c.upload, c.handleAlarm} {
		members.Go(func() {
			for ctx.Err() == nil {
				if c.working.TryRLock() {
					job()
					c.working.RUnlock()
				}
				time.Sleep(crewPace)
			}
		})
	}
	c.stop = func() { cancel(); members.Wait() }
	t.Cleanup(c.stop)
	return c
}

// rest lets the crew finish its requests, and keeps it from making more until resume is called.
func (c *crew) rest() (resume func()) {
	c.working.Lock()
	return sync.OnceFunc(c.working.Unlock)
}

// ask returns an answer's status and JSON. The status is 0 if no answer came.
func ask[T any](c *crew, method, path, body string) (status int, answer T) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	request, _ := http.NewRequestWithContext(ctx, method, c.base+api.Prefix+path, strings.NewReader(body))
	request.Header.Set("Authorization", "Bearer "+servertest.AdminToken)
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		return 0, answer
	}
	defer response.Body.Close()
	_ = json.NewDecoder(response.Body).Decode(&answer) // an error's is of another type
	return response.StatusCode, answer
}

func (c *crew) command() {
	if _, n := ask[centre.Point](c, "GET", "/sites/a/points/N", ""); n.Quality != "good" && !c.plant.down.Load() {
		return // so that the plant's number at a write is one that this very process has read
	}
	c.commands.tried++
	switch status, answer := ask[struct{ Result record.Result }](c, "POST", "/sites/a/points/SW/commands", fmt.Sprintf(`{"value": %d}`, c.commands.tried)); {
	case status == http.StatusOK:
		c.commands.confirm(c.commands.tried)
	case answer.Result == record.ResultRefused:
		c.commands.refused = append(c.commands.refused, c.commands.tried)
	}
}

func (c *crew) upload() {
	c.uploads.tried++
	n := c.uploads.tried
	body := fmt.Sprintf(`[{"point": "UP", "time": %q, "value": %d}]`, uploadEpoch.Add(time.Duration(n)*time.Second).Format(time.RFC3339), n)
	if status, _ := ask[struct{}](c, "POST", "/sites/a/readings", body); status == http.StatusOK {
		c.uploads.confirm(n)
	}
}

// handleAlarm takes the next step of: heat T, see its alarm, acknowledge that, cool T, see the alarm go.
func (c *crew) handleAlarm() {
	status, list := ask[struct{ Alarms []centre.Alarm }](c, "GET", "/alarms?site=a&point=T&open=true", "")
	switch standing := len(list.Alarms) > 0 && list.Alarms[0].Active; {
	case status != http.StatusOK:
	case !standing && !c.plant.hot.Load():
		c.acknowledgements.tried++
		c.plant.hot.Store(true)
	case standing && c.plant.hot.Load():
		n, a := c.acknowledgements.tried, list.Alarms[0]
		c.raised.Store(int64(n))
		if a.Acknowledged {
			c.plant.hot.Store(false)
		} else if status, _ := ask[struct{}](c, "POST", fmt.Sprintf("/alarms/%d/acknowledge", a.ID), fmt.Sprintf(`{"comment": "%d"}`, n)); status == http.StatusOK {
			c.acknowledgements.confirm(n)
		}
	}
}

// awaitWork waits until each tally has grown by two, of which one was surely begun after the call.
func awaitWork(t *testing.T, what string, tallies ...*tally) {
	t.Helper()
	before := make([]int64, len(tallies))
	for i, one := range tallies {
		before[i] = one.count.Load()
	}
	for i, one := range tallies {
		servertest.Eventually(t, "work goes on "+what, func() bool { return one.count.Load() >= before[i]+2 })
	}
}
