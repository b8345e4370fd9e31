package alarm

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

func TestAChatteringAlarmIsOneRowEvenIfAcknowledged(t *testing.T) {
	r := newRig(t)
	r.play(up(0, "A"), down(1, "A"), up(2, "A"), down(3, "A"))
	r.wantAttentionAt(1, 0)
	r.acknowledge(10, 1)
	r.want(10, "")
	r.play(warn(63, "A"))
	r.want(63, "A!")
	r.wantAttentionAt(1, 63)
	if a := r.get(1); a.Count != 3 || a.AcknowledgedBy != "" || a.Priority != record.PriorityNormal || a.Severity != record.SeverityWarning {
		t.Errorf("reopened as %+v", a)
	}
	r.acknowledge(64, 1)
	r.play(down(70, "A"), up(131, "A"))
	if first, next := r.get(1), r.get(2); first.Open() || next.Count != 1 {
		t.Errorf("after 61 s: %+v and %+v", first, next)
	}
	r.play(down(140, "A"), up(900, "A"))
	r.wantAttentionAt(2, 900)
}

func TestThePriorityRisesAtOnceAndFallsOnlyOnceAcknowledged(t *testing.T) {
	r := newRig(t)
	for i, step := range []struct {
		do   func()
		want record.Priority
	}{
		{func() { r.play(warn(0, "A")) }, record.PriorityNormal},
		{func() { r.play(up(1, "A")) }, record.PriorityHigh},
		{func() { r.play(warn(2, "A"), warn(3, "A")) }, record.PriorityHigh},
		{func() { r.play(up(4, "A")); r.acknowledge(5, 1); r.play(warn(6, "A")) }, record.PriorityNormal},
		{func() { r.play(warn(7, "A").of(record.ClassDanger, "")) }, record.PriorityUrgent},
	} {
		if step.do(); r.get(1).Priority != step.want {
			t.Errorf("step %d: %s, want %s", i, r.get(1).Priority, step.want)
		}
	}
	r.want(7, "A!")
	r.wantEvents(1, "raised worsened eased worsened acknowledged eased worsened")
}

func TestTheTallyCountsHeldAlarmsApartAndTellsOfNewUrgentOnes(t *testing.T) {
	r := newRig(t)
	r.play(up(0, "A"), up(1, "B", "A"), warn(2, "C"), up(3, "D").of(record.ClassDanger, ""), up(4, "E").of(record.ClassIntrusion, ""))
	r.acknowledge(5, 5)
	want := Tally{Open: 5, Held: 1, Unacknowledged: 3, Alarms: 3, Warnings: 1, Urgent: 1, UrgentAt: second(3).UnixMilli()}
	if got := r.board.Tallies()[1]; got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestFigures(t *testing.T) {
	r := newRig(t)
	var reports []Report
	for interval, raises := range []int{10, 11, 12, 0, 11} {
		for i := range raises {
			at := interval*600 + 2*i
			reports = append(reports, up(at, fmt.Sprint("P", i)), down(at+1, fmt.Sprint("P", i)))
		}
	}
	r.replay(3000, append(reports, up(1800, "A"), up(1801, "B", "A"), up(3000, "LATE"))...)
	for i := range 11 {
		r.acknowledge(3000+10*i, int64(i+1)) // after 0, 10, … 100 s
	}
	r.acknowledge(3500, 14) // held, so it has not waited

	f, err := r.Figures(t.Context(), second(1801+24*3600), []point.SiteKey{1}, second(0), second(3000))
	r.done(nil, err)
	summary := func(counts []Count) (text string) {
		for _, c := range counts {
			text += fmt.Sprintf("%v-%v:%d+%d ", c.From.Sub(second(0)).Minutes(), c.To.Sub(second(0)).Minutes(), c.Raised, c.Held)
		}
		return text
	}
	if got := summary(f.Intervals); got != "0-10:10+0 10-20:11+0 20-30:12+0 30-40:1+1 40-50:11+0 " {
		t.Errorf("intervals %s", got)
	}
	if got := summary(Floods(f.Intervals)); got != "10-30:23+0 40-50:11+0 " {
		t.Errorf("floods %s", got)
	}
	if len(f.Worst) != 10 || slices.ContainsFunc(f.Worst, func(o Offender) bool { return o.Raised != 4 }) {
		t.Errorf("worst %+v", f.Worst)
	}
	if f.StandingCount != 1 || f.Standing[0].Point != "A" {
		t.Errorf("standing %+v", f.Standing)
	}
	f, err = r.Figures(t.Context(), second(4000), []point.SiteKey{1}, second(3000), second(4000))
	r.done(nil, err)
	if got := f.Response; got.Count != 11 || *got.Median != 50 || *got.P90 != 90 {
		t.Errorf("%d acknowledged, median %v, 90th percentile %v", got.Count, *got.Median, *got.P90)
	}
}

func TestAFloodIsFoldedIntoItsCause(t *testing.T) {
	const flood = 10_000
	r := newRig(t)
	reports, ids := make([]Report, flood), make([]int64, flood)
	for i := range reports {
		reports[i], ids[i] = up(0, fmt.Sprint("P", i), "MAINS"), int64(i+1)
	}
	for _, step := range []struct {
		name                 string
		do                   func()
		unacknowledged, held int
	}{
		{"raise", func() { r.replay(0, reports...) }, flood, 0},
		{"fold", func() { r.play(up(1, "MAINS")) }, 1, flood},
		{"acknowledge", func() { r.acknowledge(2, ids...) }, 1, flood},
	} {
		began := time.Now()
		step.do()
		t.Logf("%s: %v", step.name, time.Since(began))
		if got := r.board.Tallies()[1]; got.Unacknowledged != step.unacknowledged || got.Held != step.held {
			t.Errorf("%s: %+v", step.name, got)
		}
	}
	if a := r.get(flood); !a.Acknowledged() {
		t.Errorf("the last is %+v", a)
	}
}

func TestAnAlarmDoesNotClearBeforeItWasRaised(t *testing.T) {
	r := newRig(t)
	r.play(up(600, "A"), down(300, "A"))
	if a := r.get(1); a.Active() || !a.ClearedAt.Equal(second(600)) {
		t.Errorf("raised at %s and cleared at %v", a.RaisedAt, a.ClearedAt)
	}
}
