package notify

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/record"
)

const (
	toCrew     = people + "rules: [{id: all, notify: [crew]}]\n"
	escalating = people + `
rules:
  - id: all
    notify: [crew]
    escalate: [{after: 90s, notify: [boss]}, {after: 5m, notify: [crew, guard]}]
`
	withAllClear = people + "rules: [{id: all, notify: [crew], all_clear_after: 2m}]\n"
)

func TestEscalationGoesOnUntilAcknowledged(t *testing.T) {
	r := newRig(t, escalating)
	r.raise("A")
	r.raise("B")
	r.raise("C")
	r.acknowledge(3)
	r.pass(3 * time.Minute)
	r.acknowledge(2)
	r.pass(20 * time.Minute)
	r.want("30s crew alarm A", "30s crew alarm B", "2m0s boss escalation A", "2m0s boss escalation B",
		"7m0s crew escalation A", "7m0s guard escalation A")
}

func TestAClockSetBackHoldsUpNoStep(t *testing.T) {
	r := newRig(t, escalating)
	r.raise("A")
	r.pass(time.Minute)
	r.raise("B")
	r.round()
	r.now = r.now.Add(-time.Hour)
	r.pass(2 * time.Minute)
	r.want("30s crew alarm A", "-58m30s crew alarm B", "-57m30s boss escalation A", "-57m0s boss escalation B")
	due, err := r.store.dueChannels(t.Context(), start.Add(-2*time.Hour))
	if r.must(err); len(due) != 1 {
		t.Errorf("after a further hour back, the channels %v have messages due", due)
	}
}

func TestAStopOfLzhSkipsNoStep(t *testing.T) {
	r := newRig(t, escalating)
	r.raise("A")
	r.clear("A")
	r.now = r.now.Add(48 * time.Hour)
	r.pass(2 * time.Minute)
	r.want("48h0m0s crew alarm A", "48h1m30s boss escalation A")
}

func TestOneThatCameAndWentIsToldOnce(t *testing.T) {
	r := newRig(t, withAllClear)
	r.raise("A")
	r.pass(5 * time.Second)
	r.clear("A")
	r.pass(10 * time.Minute)
	r.want("35s crew alarm A") // in the first round after 30 s
	wantText(t, r.entry(1).Subject, "[Störung, gegangen]")
}

func TestChatterWakesOnceAndAWorseningOnceMore(t *testing.T) {
	r := newRig(t, toCrew)
	for i := range 12 {
		if r.warn("A"); i >= 8 {
			r.raise("A")
		}
		r.pass(time.Minute)
		r.clear("A")
		r.pass(2 * time.Minute)
	}
	r.want("30s crew alarm A", "24m0s crew worse A")

	r.now = r.now.Add(longAbsence)
	r.raise("A")
	r.pass(time.Minute)
	r.want("1h36m30s crew again A")
}

func TestAWorseningWithinTheDelayIsOneMessage(t *testing.T) {
	r := newRig(t, toCrew)
	r.warn("A")
	r.pass(20 * time.Second)
	r.raise("A")
	r.pass(10 * time.Second)
	r.pass(5 * time.Minute)
	r.want("30s crew alarm A")
}

func TestAReturnAfterAcknowledgementWaitsOutTheQuietTime(t *testing.T) {
	r := newRig(t, toCrew+"quiet: 570s")
	r.warn("A")
	r.warn("B")
	r.raiseAs("FIRE", record.ClassDanger)
	r.pass(time.Minute)
	r.acknowledge(1, 2, 3)
	for _, address := range []string{"A", "B", "FIRE"} {
		r.clear(address)
	}
	r.pass(2 * time.Minute)
	r.warn("A")
	r.raise("B")
	r.raiseAs("FIRE", record.ClassDanger)
	r.pass(15 * time.Minute)
	r.want("0s crew alarm FIRE", "30s crew alarm A", "30s crew alarm B", "3m0s crew again FIRE", "3m30s crew worse B", "10m0s crew again A")
}

func TestTheAllClearWaitsAndIsTakenBack(t *testing.T) {
	r := newRig(t, withAllClear+"quiet: 0s")
	r.raise("A")
	r.raise("B")
	r.pass(time.Minute)
	r.acknowledge(2)
	r.clear("A")
	r.clear("B") // and so leaves the list
	r.pass(time.Minute)
	r.raise("A")
	r.pass(time.Minute)
	r.clear("A")
	r.pass(3 * time.Minute)
	r.raise("A")
	r.pass(10 * time.Minute)
	r.want("30s crew alarm A", "30s crew alarm B", "3m0s crew clear B", "5m0s crew clear A", "11m0s crew again A")
	if len(r.memory.calls) != 1 {
		t.Errorf("%d calls are remembered, want that of A", len(r.memory.calls))
	}
}

func TestChatterDoesNotStartAnEscalationOver(t *testing.T) {
	r := newRig(t, escalating)
	for range 10 {
		r.raiseAs("DOOR", record.ClassIntrusion)
		r.pass(30 * time.Second)
		r.clear("DOOR")
		r.pass(90 * time.Second)
	}
	r.want("0s crew alarm DOOR", "1m30s boss escalation DOOR", "6m30s crew escalation DOOR", "6m30s guard escalation DOOR")
}

func TestHeldAlarmsWakeNobodyUntilReleased(t *testing.T) {
	r := newRig(t, toCrew)
	r.report(high("EFFECT", record.SeverityAlarm, record.Handling{SuppressedBy: []record.Cause{{Point: "CAUSE"}}}))
	r.raise("SHELVED")
	r.publish(r.alarms.Shelve(t.Context(), alarm.Act{Now: r.now, By: "operator"}, 2, r.now.Add(5*time.Minute)))
	r.pass(10 * time.Second)
	r.raise("CAUSE") // noticed after its consequence
	r.pass(50 * time.Second)
	r.pass(7 * time.Minute)
	r.clear("CAUSE")
	r.pass(3 * time.Minute)
	r.want("40s crew alarm CAUSE", "6m0s crew alarm SHELVED", "9m0s crew alarm EFFECT")
}

func TestMaintenanceStopsAnEscalation(t *testing.T) {
	r := newRig(t, escalating)
	r.raise("A")
	r.pass(time.Minute)
	_, err := r.store.pool.Exec(t.Context(), `
		INSERT INTO maintenance_windows (site, plant, starts_at, ends_at, planned_end, reason, created_by, created_at)
		VALUES ($1, '', $2, $3, $3, 'burner', 'operator', $2)`, school, r.now, start.Add(10*time.Minute))
	r.must(err)
	r.pass(9 * time.Minute)
	r.pass(6 * time.Minute)
	r.want("30s crew alarm A", "16m0s crew again A") // in the first round after the quiet time
}

func TestAFloodBecomesDigestsButDangerDoesNot(t *testing.T) {
	r := newRig(t, toCrew)
	r.raiseMany("A", 2)
	r.pass(time.Minute)
	r.raiseMany("B", 600)
	r.pass(time.Minute)
	r.raiseMany("C", 3) // the ids 603 to 605
	r.raiseAs("FIRE", record.ClassDanger)
	r.pass(time.Minute)
	r.acknowledge(603)
	r.pass(time.Minute)
	r.now = r.now.Add(floodWindow)
	r.raise("D")
	r.pass(time.Minute)
	r.want("30s crew alarm A0", "30s crew alarm A1", "1m30s crew digest 600", "2m0s crew alarm FIRE", "3m30s crew digest 2", "14m30s crew alarm D")

	r.seen = 2
	if digest := r.news()[0]; len(digest.Alarms) != maxDigestItems || !strings.HasSuffix(digest.Text, "und 550 weitere\n") {
		t.Errorf("%d alarms and the text %s", len(digest.Alarms), digest.Text)
	}
}

func TestAFirstConfigurationSendsNoOldAlarmsOneByOne(t *testing.T) {
	r := newRig(t, "")
	r.raiseMany("STANDING", 40)
	for i := range 10 {
		r.raiseAs(fmt.Sprint("DOOR", i), record.ClassIntrusion)
		r.clear(fmt.Sprint("DOOR", i))
	}
	r.round()
	r.now = r.now.Add(20000 * time.Hour)
	r.configure(escalating)
	r.pass(2 * time.Minute)
	r.raiseAs("DOOR3", record.ClassIntrusion)
	r.clear("DOOR3")
	r.round()
	r.want("20000h0m0s crew digest 40", "20000h1m30s boss digest 40", "20000h2m0s crew alarm DOOR3")
}

func TestNobodyIsToldTwiceByTwoRulesOrBySaving(t *testing.T) {
	config := people + "rules: [{id: one, notify: [crew], delay: 0s}, {id: two, notify: [crew, boss], all_clear_after: 0s}]"
	r := newRig(t, config)
	r.raise("A")
	r.pass(time.Minute)
	r.configure(strings.NewReplacer("one", "first", "two", "second").Replace(config))
	r.pass(time.Minute)
	r.clear("A")
	r.round()
	r.want("0s crew alarm A", "30s boss alarm A", "2m0s boss clear A", "2m0s crew clear A")
}

func TestWhatARemovedReceiverWasOwedGoesToTheNewOne(t *testing.T) {
	r := newRig(t, toCrew)
	r.raiseMany("A", 6)
	r.pass(time.Minute)
	r.raise("B")
	r.pass(time.Minute)
	r.configure(strings.ReplaceAll(toCrew, "crew", "team"))
	r.pass(time.Minute)
	r.want("30s crew digest 6", "2m30s team alarm B")
}

func TestARotaIsAskedAtEachStep(t *testing.T) {
	r := newRig(t, people+`
rotas:
  - {id: duty, timezone: Europe/Berlin, shifts: [{from: "18:00", to: "03:02", receivers: [crew]}], fallback: [boss]}
rules: [{id: all, notify: [duty], escalate: [{after: 150s, notify: [duty]}]}]`)
	r.raise("A")
	r.pass(4 * time.Minute)
	r.want("30s crew alarm A", "3m0s boss escalation A")
}

// Whatever alarms and people do, an alarm that needs attention has been told since it was last
// acknowledged, no other is told, and only a worsening breaks the quiet time.
func TestNoCallOutIsLostOrNeedless(t *testing.T) {
	const quiet = 5 * time.Minute
	r := newRig(t, toCrew+"quiet: 5m\ndigest: {above: 100000}")
	random := rand.New(rand.NewPCG(1, 2))
	toldAt, waitingSince, told, messages := map[string]time.Time{}, map[string]time.Time{}, map[string]bool{}, 0
	for range 200 {
		var reports []alarm.Report
		for range 4 {
			severity := []record.Severity{"", "", record.SeverityWarning, record.SeverityAlarm}[random.IntN(4)]
			reports = append(reports, high(fmt.Sprint(random.IntN(20)), severity, record.Handling{}))
		}
		r.report(reports...)
		if open := r.board.Changes(0).Alarms; len(open) > 0 && random.IntN(2) == 0 {
			a := open[random.IntN(len(open))]
			r.acknowledge(a.ID)
			told[a.Point] = false
			delete(waitingSince, a.Point)
		}
		r.round()
		for _, e := range r.news() {
			address := e.Alarms[0].Point
			a, err := r.alarms.Get(t.Context(), e.Alarms[0].ID)
			if r.must(err); !a.NeedsAttention() || e.Kind != KindWorse && r.now.Sub(toldAt[address]) < quiet {
				t.Errorf("needless: %s at %s", e.Subject, r.now)
			}
			toldAt[address], told[address] = r.now, true
			messages++
		}
		for _, a := range r.board.Changes(0).Alarms {
			if since, waiting := waitingSince[a.Point]; !waiting && a.NeedsAttention() {
				waitingSince[a.Point] = r.now
			} else if waiting && !told[a.Point] && r.now.Sub(since) >= quiet {
				t.Fatalf("lost: %+v", a)
			}
		}
		r.now = r.now.Add(30 * time.Second)
	}
	if messages < 50 {
		t.Errorf("%d messages prove too little", messages)
	}
}

func BenchmarkRoundWith10000OpenAlarms(b *testing.B) {
	r := newRig(b, escalating)
	r.raiseMany("A", 10_000)
	r.pass(30 * time.Second)
	r.want("30s crew digest 10000")
	for b.Loop() {
		r.must(r.decide(b.Context(), r.clock))
	}
}
