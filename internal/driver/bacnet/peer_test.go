package bacnet_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	bacnetdriver "github.com/lzh-scada/lzh/internal/driver/bacnet"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
	"github.com/lzh-scada/lzh/internal/sim/bacnetsim"
	"github.com/lzh-scada/lzh/internal/trace"
)

var peerSources = []string{"analog-input:1", "analog-output:2", "binary-value:3", "multi-state-value:4", "analog-input:5", "analog-input:6"}

func startPeer(t *testing.T, role peer.BACnetRole) *peer.BACnet {
	t.Helper()
	p := peer.StartBACnet(t, role)
	p.Set(peer.BACnetObject{Type: 0, Instance: 1}, 85, 4, 21.3)
	p.Set(peer.BACnetObject{Type: 1, Instance: 2}, 85, 4, -7.5)
	p.Set(peer.BACnetObject{Type: 5, Instance: 3}, 85, 9, 1)
	p.Set(peer.BACnetObject{Type: 19, Instance: 4}, 85, 2, 3)
	p.Set(peer.BACnetObject{Type: 0, Instance: 5}, 85, 4, 850)
	p.Set(peer.BACnetObject{Type: 0, Instance: 5}, 111, 8, 2) // fault
	return p
}

func TestAPeerThatKnowsOnlyReadProperty(t *testing.T) {
	t.Parallel()
	p := startPeer(t, peer.BACnetMinimal)
	c := config(p.Connect, peerSources...)
	c.Options["local"] = "127.0.0.3"
	r := start(t, c)
	r.AwaitValues(21.3, -7.5, 1, 2, math.NaN(), math.NaN())
	p.Set(peer.BACnetObject{Type: 0, Instance: 1}, 85, 4, 22)
	r.AwaitValues(22)
	if n := sent(r, "ReadPropertyMultiple"); n != 1 {
		t.Errorf("it was asked for several at once %d times", n)
	}
}

func TestAPeerAndTsharkUnderstandAllThatIsSent(t *testing.T) {
	t.Parallel()
	p := startPeer(t, peer.BACnetDevice)
	c := config(p.Connect, peerSources...)
	c.Poll, c.Options["locate"], c.Options["clock"] = time.Hour, "who-is", "utc"
	r := start(t, c)
	r.AwaitValues(21.3, -7.5, 1, 2, math.NaN(), math.NaN())
	drivertest.Eventually(t, "subscriptions", func() bool { return strings.Contains(p.Heard(), "subscribe 0:5 for 300") })
	p.Set(peer.BACnetObject{Type: 0, Instance: 1}, 85, 4, 22)
	r.AwaitValues(22)
	overrider := r.Driver.(driver.Overrider)
	for _, err := range []error{r.Write(1, 55.5), r.Write(2, 0), r.Write(3, 1), overrider.Override(t.Context(), 1, 24), overrider.Release(t.Context(), 1)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	heard := p.Heard()
	for _, want := range []string{
		"write 1:2 4=55.5 at 10", "write 5:3 9=0 at 10", "write 19:4 2=2 at 10", "write 1:2 4=24 at 8", "write 1:2 0=null at 8", fmt.Sprint("utc ", time.Now().UTC().Year()),
	} {
		if !strings.Contains(heard, want) {
			t.Errorf("the peer has not heard %q in\n%s", want, heard)
		}
	}
	if found := scan(t, config(p.Connect)); found[0].Options["device"] != "7" {
		t.Errorf("a scan finds %+v", found)
	}

	// What the peer lacks comes from the simulator: a router, a broadcast manager and segments.
	objects, _, _ := manyInputs(12)
	at := router(t, simulate(t, bacnetsim.Config{Objects: objects, MaxAPDU: 50}).Address).String()
	c = config("udp://"+at, "analog-input:0")
	c.Poll, c.Options["locate"], c.Options["bbmd"], c.Options["clock"] = time.Hour, "who-is", at, "local"
	routed := start(t, c)
	drivertest.Eventually(t, "a notification", func() bool { return len(routed.Readings(0)) > 1 })
	browser, _ := bacnetdriver.New(c)
	routed.Stop()
	if found, err := browser.(driver.Browser).Browse(trace.With(t.Context(), routed.Trace), drivertest.Complete(driver.Env{})); len(found) != 13 || sent(routed, "has the segments") != 2 {
		t.Errorf("browsing finds %d objects, in %d segments: %v", len(found), sent(routed, "has the segments"), err)
	}
	var packets []peer.Packet
	for _, running := range []*drivertest.Running{r, routed} {
		running.Stop()
		for _, frame := range running.Trace.Watch(0) {
			if frame.Sent || running == routed {
				packets = append(packets, peer.Packet{ToDevice: frame.Sent, Payload: frame.Bytes})
			}
		}
	}
	peer.WellFormed(t, "bvlc", peer.OverUDP, bacnet.Port, packets)
}
