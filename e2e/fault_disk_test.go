package e2e

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"syscall"
	"testing"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// smallDisk is a tmpfs in namespaces of its own, which a process keeps alive through restarts of lzh.
type smallDisk struct {
	t      *testing.T
	dir    string
	keeper string // its process id
	size   int64
}

func newSmallDisk(t *testing.T, size int64) smallDisk {
	t.Helper()
	dir := t.TempDir()
	keeper := exec.Command("unshare", "-rm", "sh", "-c", fmt.Sprintf(`mount -t tmpfs -o size=%d small %q && echo && exec cat`, size, dir))
	keeper.Stderr = t.Output()
	input, err := keeper.StdinPipe()
	must(t, err)
	mounted, err := keeper.StdoutPipe()
	must(t, err)
	must(t, keeper.Start())
	t.Cleanup(func() { _, _ = input.Close(), keeper.Wait() })
	_, err = bufio.NewReader(mounted).ReadByte()
	must(t, err)
	return smallDisk{t, dir, strconv.Itoa(keeper.Process.Pid), size}
}

// start runs lzh on the disk, as a user other than root, which PostgreSQL needs.
func (s smallDisk) start(args ...string) *process {
	s.t.Helper()
	enter := []string{"--target", s.keeper, "--user", "--mount", "--preserve-credentials", "unshare", "--map-user=65534", "--map-group=65534", binary}
	return launch(s.t, "nsenter", append(append(enter, args...), "--data", s.dir)...)
}

// outside returns the disk's path for the test, which is not in its namespaces.
func (s smallDisk) outside() string { return "/proc/" + s.keeper + "/root" + s.dir }

func (s smallDisk) junk() string { return s.outside() + "/junk" }

// fill takes all room but so many bytes.
func (s smallDisk) fill(leave int64) {
	s.t.Helper()
	junk, err := os.OpenFile(s.junk(), os.O_WRONLY|os.O_CREATE, 0o600)
	must(s.t, err)
	defer junk.Close()
	for {
		var disk syscall.Statfs_t
		must(s.t, syscall.Statfs(s.junk(), &disk))
		info, err := junk.Stat()
		must(s.t, err)
		more := int64(disk.Bavail)*4096 - leave
		if more <= 0 {
			return
		}
		if err := syscall.Fallocate(int(junk.Fd()), 0, info.Size(), more); err == nil {
			return
		} else if !errors.Is(err, syscall.ENOSPC) && !errors.Is(err, syscall.EINTR) { // lzh writes too
			s.t.Fatal(err)
		}
	}
}

// handleNewAlarm has an alarm of AUX raised, seen live, sent to the pager and acknowledged.
func (d *drill) handleNewAlarm(paged func(string)) {
	d.t.Helper()
	live := d.Live("site=a&address=AUX&alarms=points")
	d.Command("a", "AUX", "60").Want(200)
	a := live.Until("the new alarm", func(u centre.Update) bool { return len(u.Alarms) > 0 && u.Alarms[0].Active }).Alarms[0]
	paged(`"point":"AUX"`)
	d.Do("POST", fmt.Sprintf("/alarms/%d/acknowledge", a.ID), "{}").Want(200, `"acknowledged":true`)
}

// drillFullDisk fills the spool's disk, with the database on another.
func drillFullDisk(t *testing.T) { //nolint:thelper // it is a test
	disk := newSmallDisk(t, 16<<20)
	_, url := newCable(t)
	d := startDrill(t, disk.start("serve", "--database-url", url), "")
	paged := d.startPager()
	d.Do("GET", "/system", "").Want(200, fmt.Sprintf(`"size":%d`, disk.size))

	disk.fill(disk.size * 9 / 100)
	paged(string(alarm.ConditionDiskLow))
	d.DoRoot("GET", "/readyz", "").Want(200)

	disk.fill(0)
	servertest.Eventually(t, "lzh is not ready", func() bool { return d.DoRoot("GET", "/readyz", "").Status == 503 })
	d.awaitAlarm("", alarm.ConditionDiskFull, true)
	d.handleNewAlarm(paged)
	d.work("on a full disk")
	d.awaitHistory()
	d.stopInOrder()
	d.work("after a start on a full disk")
	d.awaitHistory()
	if all := d.stretches("a", "N"); missing(all) > 1 {
		t.Errorf("on a full disk, history has the stretches %+v", all)
	}

	d.signal(syscall.SIGKILL)
	d.again()
	d.work("after a kill on a full disk")
	must(t, os.Remove(disk.junk()))
	d.awaitAlarm("", alarm.ConditionDiskLow, false)
	d.awaitAlarm("", alarm.ConditionDiskFull, false)
	d.count(allowance{gaps: 2, unsynced: true})
}

// drillOwnDatabase restarts the embedded PostgreSQL, and then fills its disk.
func drillOwnDatabase(t *testing.T) { //nolint:thelper // it is a test
	disk := newSmallDisk(t, 256<<20)
	d := startDrill(t, disk.start("serve"), "")
	paged := d.startPager()
	d.restartDatabase(disk.outside())

	disk.fill(0)
	d.awaitAlarm("", alarm.ConditionDiskFull, true)
	d.Do("POST", "/sites/a/readings", `[{"point": "UP", "time": "2023-01-01T00:00:00Z", "value": 0}]`).Want(503, "disk is full")
	d.stopInOrder()
	d.handleNewAlarm(paged)
	awaitWork(t, "on a full disk", &d.crew.commands, &d.crew.acknowledgements)

	checkDropped := func(lost int) {
		if lost > 1 { // the stop may have broken off a poll
			t.Errorf("%d values are lost, for which memory had room", lost)
		}
	}
	if *faultFlood {
		checkDropped = d.flood()
	}
	must(t, os.Remove(disk.junk()))
	d.awaitAlarm("", alarm.ConditionDiskFull, false)
	d.work("with room again")
	checkDropped(d.count(allowance{gaps: 2, unsynced: true}))
}

// flood adds a site with more history than memory holds. The function that it returns checks, once there is room
// again, that all that was dropped is counted. It takes the number of polls that the drill's own plant has lost.
func (d *drill) flood() (check func(lost int)) {
	t := d.t
	const floodPoints = 5000
	flood := startPlant(t)
	d.PutSite("b", flood.document("10ms", floodPoints-1))
	for d.metric("lzh_values_lost_total") == 0 { // however slow the machine is
		polls := flood.number.Load()
		servertest.Eventually(t, "the flood goes on", func() bool { return flood.number.Load() > polls+20 })
		if polls > 10_000 {
			t.Fatal("memory takes history without end")
		}
	}
	flood.down.Store(true)
	d.awaitAlarm("", record.ConditionDeviceLost, true)
	awaitWork(t, "while values are dropped", &d.crew.commands, &d.crew.acknowledgements)

	return func(lost int) {
		d.awaitAlarm("", alarm.ConditionRecordsLost, false)
		// The flood ended with the gap of its lost device, so all that history lacks of its polls was dropped.
		all := d.stretches("b", "N")
		dropped := floodPoints * int(flood.number.Load()-all[0].last)
		if len(all) != 1 || all[0].first != 1 || dropped == 0 {
			t.Fatalf("of %d polls, history has the stretches %+v", flood.number.Load(), all)
		}
		d.Do("GET", "/sites/b/log", "").Want(200, fmt.Sprintf("history lacks %d values", dropped))
		if told := int(servertest.Get[centre.System](d.Client, "/system").ValuesLost); told < dropped+(lost-1)*(loadPoints+1) {
			t.Errorf("%d values count as lost, for %d of the flood and %d polls of the plant", told, dropped, lost)
		}
		t.Logf("of the flood's %d values, %d were dropped and counted", floodPoints*int(flood.number.Load()), dropped)
	}
}
