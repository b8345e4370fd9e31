package e2e

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// drillKills stops lzh in order, and then kills it at work: with the database there, and with it away, so that the
// spool alone has the last of it.
func drillKills(t *testing.T) { //nolint:thelper // it is a test
	d, cable := startOnCable(t)
	d.stopInOrder()
	d.work("after a stop")
	d.awaitHistory()
	if all := d.stretches("a", "N"); missing(all) > 1 { // a poll that is on its way is broken off
		t.Errorf("after a stop in order, history has the stretches %+v", all)
	}
	if d.hasUnconfirmed() {
		t.Error("a stop in order has broken off a command")
	}

	for round := range *faultRounds {
		if round%2 == 1 {
			cable.pull(true)
			awaitWork(t, "without the database", &d.crew.commands)
		}
		if round%3 == 2 { // between a write and its answer
			d.killAtNextWrite()
		}
		d.signal(syscall.SIGKILL)
		cable.pull(false)
		d.again()
		d.work("after a kill")
	}
	d.count(allowance{gaps: 1 + *faultRounds})
	if *faultRounds >= 3 && !d.hasUnconfirmed() {
		t.Error("the command that was cut off is not on record as unconfirmed")
	}
}

func (d *drill) hasUnconfirmed() bool {
	d.t.Helper()
	return slices.ContainsFunc(d.commandsTo("SW"), func(c centre.Command) bool { return c.Result == record.ResultUnconfirmed })
}

func (d *drill) killAtNextWrite() {
	d.t.Helper()
	victim, ended := d.command.Process, d.ended
	d.plant.beforeAnswer.Store(new(func() {
		_ = victim.Kill()
		<-ended
	}))
	servertest.Eventually(d.t, "a write has come", func() bool { return d.plant.beforeAnswer.Load() == nil })
}

// restartDatabase restarts and kills the PostgreSQL that lzh runs in a data folder, which must cost nothing.
func (d *drill) restartDatabase(dir string) {
	d.t.Helper()
	postmaster := func() int {
		text, _ := os.ReadFile(filepath.Join(dir, "postgres", "cluster", "postmaster.pid"))
		line, _, _ := strings.Cut(string(text), "\n")
		pid, _ := strconv.Atoi(line)
		return pid
	}
	for _, s := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
		before := postmaster()
		if before <= 0 {
			d.t.Fatal("PostgreSQL has no process")
		}
		must(d.t, syscall.Kill(before, s))
		servertest.Eventually(d.t, "another PostgreSQL runs", func() bool { now := postmaster(); return now > 0 && now != before })
		d.work("after PostgreSQL's " + s.String())
	}
	d.awaitHistory()
	if all := d.stretches("a", "N"); len(all) != 1 {
		d.t.Errorf("after PostgreSQL's restarts, history has the stretches %+v", all)
	}
}

// stopInOrder ends lzh with SIGTERM, and starts it again.
func (d *drill) stopInOrder() {
	d.t.Helper()
	if d.signal(syscall.SIGTERM); !d.command.ProcessState.Success() {
		d.t.Errorf("lzh ended with %v:\n%s", d.command.ProcessState, d.output)
	}
	d.again()
}

func drillDatabaseAway(t *testing.T) { //nolint:thelper // it is a test
	d, cable := startOnCable(t)
	operator := d.As("operator", "a")
	live := operator.Live("site=a&address=N")

	cable.pull(true)
	live.Until("the news of the outage", func(u centre.Update) bool { return u.Health != nil && u.Health.DatabaseAway })
	d.DoRoot("GET", "/readyz", "").Want(503)
	operator.Do("GET", "/sites/a/points/N/history", "").Want(503, "database")
	operator.Command("a", "AUX", "60").Want(200)
	d.awaitValue("a", "AUX", 60)
	watchFor(live, max(*outage, time.Second))
	operator.Command("a", "AUX", "40").Want(200)
	d.awaitValue("a", "AUX", 40)
	awaitWork(t, "without the database", &d.crew.commands)

	cable.pull(false)
	if a := d.awaitAlarm("AUX", record.ConditionHigh, false); a.Count != 1 {
		t.Errorf("the alarm that came and went meanwhile is %+v", a)
	}
	d.work("after the outage")
	if lost, commands := d.count(allowance{}), d.commandsTo("AUX"); lost != 0 || len(commands) != 2 {
		t.Errorf("%d values are lost, and AUX has the commands %+v", lost, commands)
	}
	if lines := strings.Count(d.output.String(), "\n"); lines > 20 {
		t.Errorf("the outage flooded the log with %d lines", lines)
	}
}
