package e2e

import (
	"fmt"
	"os"
	"testing"

	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func TestAFillingDiskIsAnnouncedAndStopsNoCommand(t *testing.T) {
	t.Parallel()
	const size = 16 << 20
	device, connect := startTicker(t)
	_, url := newCable(t)
	dir := t.TempDir()
	p := launch(t, "unshare", "-rm", "sh", "-c", fmt.Sprintf(`mount -t tmpfs -o size=%d small %q && exec "$@"`, size, dir), "sh",
		binary, "serve", "--database-url", url, "--data", dir)
	p.PutSite("a", fmt.Sprintf(ticking, connect))
	p.awaitValue("a", "SW", 0)
	p.Do("GET", "/system", "").Want(200, fmt.Sprintf(`"size":%d`, size))
	warned := func(active bool) func() bool {
		return func() bool {
			for _, a := range p.Alarms("") {
				if a.Condition == "disk_low" {
					return a.Active == active
				}
			}
			return false
		}
	}

	junk := fmt.Sprintf("/proc/%d/root%s/junk", p.command.Process.Pid, dir)
	must(t, os.WriteFile(junk, make([]byte, size*92/100), 0o600))
	servertest.Eventually(t, "the disk's alarm stands", warned(true))
	p.DoRoot("GET", "/readyz", "").Want(200)

	if os.WriteFile(junk+"2", make([]byte, size), 0o600) == nil {
		t.Fatal("the disk is not full")
	}
	servertest.Eventually(t, "lzh is not ready", func() bool { return p.DoRoot("GET", "/readyz", "").Status == 503 })
	p.Command("a", "SW", "60").Want(200)
	p.awaitValue("a", "SW", 60)

	must(t, os.Remove(junk))
	back := device.count.Load()
	servertest.Eventually(t, "the disk's alarm has cleared", warned(false))
	servertest.Eventually(t, "history has caught up", func() bool { return runs(t, p)[0][1] >= back })
	p.Do("GET", "/alarms?site=a", "").Want(200, `"point":"SW"`)
	if got := runs(t, p); len(got) != 1 || got[0][0] != 1 || device.writes.Load() != 1 {
		t.Errorf("history has the stretches %v, and the device %d writes", got, device.writes.Load())
	}
}
