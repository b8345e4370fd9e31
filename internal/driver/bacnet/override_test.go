package bacnet_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/runner/runnertest"
)

func heated(t *testing.T, c *controller, programs string) *runnertest.Site {
	t.Helper()
	return runnertest.Start(t, fmt.Sprintf(`
devices: [{id: ddc, driver: bacnet, connect: %q, timeout: 30s, options: {device: 7}}]
points: [{address: SW, kind: setpoint, device: ddc, source: "analog-value:1"}]
programs: [%s]`, c.Connect(), programs))
}

func hold(t *testing.T, s *runnertest.Site, value float64, until point.Millis) {
	t.Helper()
	request := engine.Request{ID: fmt.Sprint(value), Actor: "anna", Action: record.ActionHold, Address: "SW", Number: value, Priority: 1, Until: until}
	if got, err := s.Command(t.Context(), request); err != nil || got.Result != record.ResultDone {
		t.Fatalf("the override is %+v, %v", got, err)
	}
}

func release(t *testing.T, s *runnertest.Site) {
	t.Helper()
	if released, _ := s.Release(t.Context(), engine.Request{ID: "r", Actor: "anna", Address: "SW"}); !released {
		t.Fatal("there is no override")
	}
}

func (c *controller) wants(t *testing.T, want ...string) {
	t.Helper()
	drivertest.Eventually(t, "the writes", func() bool { return len(c.taken()) >= len(want) })
	var got []string
	for _, write := range c.taken() {
		got = append(got, fmt.Sprintf("%s@%d", write.One(), write.Priority))
	}
	if !slices.Equal(got, want) {
		t.Errorf("the controller took %v, want %v", got, want)
	}
}

func TestAReleaseReturnsToTheAutomaticValue(t *testing.T) {
	t.Parallel()
	c := plain(t)
	s := heated(t, c, "")
	s.Await("SW", 20) // the controller's own
	hold(t, s, 24, 0)
	s.Await("SW", 24)
	s.Send("SW", 25) // which the override must not hide
	s.Await("SW", 25)
	release(t, s)
	s.Await("SW", 20)

	s.Send("SW", 21)
	hold(t, s, 26, point.At(time.Now().Add(50*time.Millisecond)))
	c.wants(t, "24@8", "25@8", "null@8", "21@10", "26@8", "null@8")
	s.Await("SW", 21)
}

func TestAReleaseReturnsToTheProgramsValue(t *testing.T) {
	t.Parallel()
	c := plain(t)
	c.Set(setpoint, 15)
	s := heated(t, c, `{id: H, base: day, cyclic: true, running: true, steps: [{at: "00:00", point: SW, value: 20}]}`)
	s.Await("SW", 20)
	hold(t, s, 24, 0)
	s.Await("SW", 24)
	release(t, s)
	s.Await("SW", 20)
	c.wants(t, "20@10", "24@8", "20@10", "null@8")
}

func TestARefusedReleaseIsOnRecord(t *testing.T) {
	t.Parallel()
	c := plain(t)
	s := heated(t, c, "")
	s.Await("SW", 20)
	hold(t, s, 24, 0)
	c.refuse(bacnet.ErrInvalidDataType)
	release(t, s)
	drivertest.Eventually(t, "the record", func() bool {
		return slices.ContainsFunc(s.Commands(), func(c record.Command) bool {
			return c.Action == record.ActionRelease && c.Result == record.ResultRejected && c.Actor == "anna"
		})
	})
}

func TestAChangeOfWiringReleasesAnOverride(t *testing.T) {
	t.Parallel()
	c := plain(t)
	s := heated(t, c, "")
	save := func(options, address string) {
		s.Save(fmt.Sprintf(`
devices: [{id: ddc, driver: bacnet, connect: %q, timeout: 30s, options: {device: 7, %s}}]
points: [{address: %s, kind: setpoint, device: ddc, source: "analog-value:1"}]`, c.Connect(), options, address))
	}
	present := func() {
		drivertest.Eventually(t, "the new driver", func() bool { return s.Send("SW", 24).Result == record.ResultDone })
	}
	s.Await("SW", 20)
	hold(t, s, 24, 0)
	save("cov: 0", "SW") // which moves nothing
	present()
	save("override_priority: 5", "SW")
	if held := s.Overridden(); len(held) != 0 {
		t.Errorf("still held: %+v", held)
	}
	present()
	hold(t, s, 26, 0)
	save("override_priority: 5", "RENAMED")
	c.wants(t, "24@8", "24@8", "null@8", "24@10", "26@5", "null@5")
	s.Await("RENAMED", 24)
}
