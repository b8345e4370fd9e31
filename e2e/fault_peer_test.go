package e2e

import (
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/api"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// drillFlappingDevice has the plant go and come, and hang up on commands that it has carried out.
func drillFlappingDevice(t *testing.T) { //nolint:thelper // it is a test
	d, _ := startOnCable(t)
	flaps := 2 * *faultRounds
	for range flaps {
		before := len(d.plant.written())
		d.plant.mute.Store(true)
		servertest.Eventually(t, "a command gets no answer", func() bool { return len(d.plant.written()) > before })
		d.plant.mute.Store(false)
		d.plant.down.Store(true)
		servertest.Eventually(t, "N is stale", func() bool { return d.Point("a", "N").Quality == "stale" })
		d.plant.down.Store(false)
		servertest.Eventually(t, "N is back", func() bool { return d.Point("a", "N").Quality == "good" })
	}
	d.work("after the flapping")
	if lost := d.count(allowance{gaps: flaps}); lost != 0 {
		t.Errorf("%d values are lost", lost)
	}
	var others []centre.Alarm
	for _, a := range d.Alarms("") {
		if a.Site == "a" && a.Point != "T" {
			others = append(others, a)
		}
	}
	if len(others) != 1 || others[0].Condition != record.ConditionDeviceLost || others[0].Count != flaps || others[0].Active {
		t.Errorf("%d flaps gave the alarms %+v", flaps, others)
	}
	if !d.hasUnconfirmed() {
		t.Error("no command without an answer is on record as unconfirmed")
	}
}

// drillStalledBrowser opens a websocket for all points of a site, and never reads from it.
func drillStalledBrowser(t *testing.T) { //nolint:thelper // it is a test
	d, _ := startOnCable(t)
	busy := startPlant(t)
	d.PutSite("b", busy.document("500ms", 3000)) // whose updates soon fill the socket's buffers
	host := strings.TrimPrefix(d.Base, "http://")
	stalled, err := net.Dial("tcp", host)
	must(t, err)
	defer stalled.Close()
	opened := time.Now()
	_, err = fmt.Fprintf(stalled, "GET %s/live?site=b HTTP/1.1\r\nHost: %s\r\nAuthorization: Bearer %s\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"+
		"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n", api.Prefix, host, servertest.AdminToken)
	must(t, err)

	// An unasked pong needs no answer (RFC 6455, 5.5.3), and writing one tells whether lzh has hung up.
	pong, other := []byte{0x8a, 0x80, 0, 0, 0, 0}, d.Live("site=b&address=N")
	resume := d.crew.rest() // which spares the processor for most of the wait
	time.AfterFunc(29*time.Second, resume)
	for ; err == nil && time.Since(opened) < 5*time.Minute; _, err = stalled.Write(pong) {
		watchFor(other, time.Second)
	}
	resume()
	if waited := time.Since(opened); err == nil || waited < 30*time.Second {
		t.Errorf("after %v, writing to the stalled socket gives %v; want it dropped, but not before 30 s", waited, err)
	}
	d.work("beside a stalled browser")
	if lost := d.count(allowance{}); lost != 0 {
		t.Errorf("%d values are lost", lost)
	}
}
