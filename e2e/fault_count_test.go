package e2e

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// stretch is a row of consecutive numbers in a point's history.
type stretch struct {
	first, last uint32
	afterGap    bool
}

// stretches returns the history of a point that shows a plant's number. A number that does not grow fails the test.
func (d *drill) stretches(site, address string) (all []stretch) {
	d.t.Helper()
	gap, restated := false, 0
	for _, s := range d.History(site, address) {
		if s.Quality == "stale" {
			gap = true
			continue
		}
		switch n := uint32(*s.Value); {
		case len(all) > 0 && n == all[len(all)-1].last && restated < d.restatements:
			restated++
		case len(all) > 0 && n <= all[len(all)-1].last:
			d.t.Fatalf("%d follows %d in the history of %s", n, all[len(all)-1].last, address)
		case len(all) > 0 && n == all[len(all)-1].last+1 && !gap:
			all[len(all)-1].last = n
		default:
			all = append(all, stretch{n, n, gap})
		}
		gap = false
	}
	return all
}

func holds(all []stretch, n uint32) bool {
	return slices.ContainsFunc(all, func(s stretch) bool { return s.first <= n && n <= s.last })
}

// missing returns how many numbers are missing before and between stretches.
func missing(all []stretch) (lost int) {
	var last uint32
	for _, s := range all {
		lost, last = lost+int(s.first-last-1), s.last
	}
	return lost
}

// awaitHistory waits until history has caught up with the plant.
func (d *drill) awaitHistory() {
	d.t.Helper()
	now := d.plant.number.Load()
	servertest.Eventually(d.t, "history has caught up", func() bool {
		if d.Do("GET", "/sites/a/points/N/history?limit=1", "").Status != 200 {
			return false
		}
		all := d.stretches("a", "N")
		return len(all) > 0 && all[len(all)-1].last > now
	})
}

// allowance is what a fault may cost.
type allowance struct {
	gaps     int  // in history, at the most
	unmarked int  // holes without a gap
	unsynced bool // a confirmed command does not prove that the values before it were on disk
}

// count ends the crew's work, and holds all that went in against what came out. It returns the number of values
// that the plant has handed out and history lacks.
func (d *drill) count(allowed allowance) (lost int) {
	d.t.Helper()
	d.crew.stop()
	d.awaitHistory()
	values := d.countValues(allowed)
	d.countCommands(values, allowed)
	d.countUploads()
	d.countAlarms()
	c := d.crew
	d.t.Logf("%d polls of %d values, of which %d are lost; confirmed and found once: %d of %d commands, %d of %d uploads, %d alarms, %d acknowledgements",
		values[len(values)-1].last, loadPoints+1, missing(values), len(c.commands.confirmed), c.commands.tried,
		len(c.uploads.confirmed), c.uploads.tried, c.raised.Load(), len(c.acknowledgements.confirmed))
	return missing(values)
}

func (d *drill) countValues(allowed allowance) []stretch {
	d.t.Helper()
	all, gaps := d.stretches("a", "N"), 0
	for _, s := range all[1:] {
		if s.afterGap {
			gaps++
		}
	}
	if all[0].first != 1 || gaps > allowed.gaps || len(all)-1-gaps != allowed.unmarked {
		d.t.Errorf("history has the stretches %+v, where %+v is allowed", all, allowed)
	}
	other := d.stretches("a", fmt.Sprint("N", loadPoints-1))
	if other[len(other)-1].last = all[len(all)-1].last; !slices.Equal(other, all) { // it was read later
		d.t.Errorf("two points of the same polls have the stretches %+v and %+v", all, other)
	}
	return all
}

func (d *drill) commandsTo(address string) (all []centre.Command) {
	d.t.Helper()
	for cursor := ""; ; {
		page := servertest.Get[struct {
			Commands []centre.Command
			Next     string
		}](d.Client, "/sites/a/points/"+address+"/commands?cursor="+cursor)
		if all, cursor = append(all, page.Commands...), page.Next; cursor == "" {
			return all
		}
	}
}

func (d *drill) countCommands(values []stretch, allowed allowance) {
	d.t.Helper()
	results, written := map[int][]record.Result{}, d.plant.written()
	for _, c := range d.commandsTo("SW") {
		results[int(*c.Value)] = append(results[int(*c.Value)], c.Result)
	}
	for n := 1; n <= d.crew.commands.tried; n++ {
		writes, recorded := written[write{switchRegister, uint16(n)}], results[n]
		confirmed, is := slices.Contains(d.crew.commands.confirmed, n), func(r record.Result) bool { return slices.Contains(recorded, r) }
		switch {
		case len(writes) > 1, len(recorded) > 1, is(record.ResultPending),
			confirmed && !is(record.ResultDone),
			is(record.ResultDone) && len(writes) == 0,
			(is(record.ResultRefused) || slices.Contains(d.crew.commands.refused, n)) && len(writes) > 0,
			len(writes) > len(recorded) && !allowed.unsynced:
			d.t.Errorf("command %d (confirmed: %v) has reached the plant %d times, and is on record as %v", n, confirmed, len(writes), recorded)
		case confirmed && !allowed.unsynced && allowed.unmarked == 0 && !holds(values, writes[0]):
			d.t.Errorf("history lacks the value %d, which was read before command %d was confirmed", writes[0], n)
		}
	}
}

func (d *drill) countUploads() {
	d.t.Helper()
	stored := map[int]bool{}
	for _, s := range d.History("a", "UP") {
		if s.Value == nil {
			continue
		}
		n := int(*s.Value)
		if stored[n] || n > d.crew.uploads.tried || !s.Time.Equal(uploadEpoch.Add(time.Duration(n)*time.Second)) {
			d.t.Errorf("nobody has uploaded %d for %v", n, s.Time)
		}
		stored[n] = true
	}
	for _, n := range d.crew.uploads.confirmed {
		if !stored[n] {
			d.t.Errorf("the confirmed upload %d is lost", n)
		}
	}
}

func (d *drill) countAlarms() {
	d.t.Helper()
	raised, comments := 0, map[string]int{}
	for _, a := range d.Alarms("site=a&point=T") {
		for _, e := range servertest.Get[struct{ Events []alarm.Event }](d.Client, fmt.Sprint("/alarms/", a.ID)).Events {
			switch e.Kind {
			case alarm.EventRaised:
				raised++
			case alarm.EventAcknowledged:
				comments[e.Comment]++
			default:
			}
		}
	}
	// The last heat may have come too late for the crew to see its alarm.
	if seen, heats := int(d.crew.raised.Load()), d.crew.acknowledgements.tried; raised < seen || raised > heats {
		d.t.Errorf("%d alarms are on record for %d heats, of which the crew has seen %d", raised, heats, seen)
	}
	for _, n := range d.crew.acknowledgements.confirmed {
		if times := comments[strconv.Itoa(n)]; times != 1 {
			d.t.Errorf("the confirmed acknowledgement %d is on record %d times", n, times)
		}
	}
}
