package alarm

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/lzh-scada/lzh/internal/record"
)

func TestAShelfHoldsItsCauseUntilItsEnd(t *testing.T) {
	r := newRig(t)
	r.play(up(0, "A"))
	r.acknowledge(1, 1)
	r.shelve(2, 1, 1000)
	r.play(down(3, "A"))
	r.want(3, "")
	r.play(up(500, "A"))
	r.want(999, "A:shelved")
	r.play(down(999, "A"))
	r.want(1000, "A!")
	r.wantAttentionAt(2, 1000)
	if e := r.wantEvents(2, "raised shelved cleared released")[1]; e.Actor != "operator" || e.Comment != "why" || !e.Until.Equal(second(1000)) {
		t.Errorf("the shelf is on record as %+v", e)
	}
}

func TestAShelfEndsByHandOrWhenTheAlarmGetsWorse(t *testing.T) {
	r := newRig(t)
	r.play(warn(0, "A"), up(0, "B"))
	r.shelve(1, 1, 1000)
	r.shelve(1, 2, 1000)
	r.play(up(2, "A"), down(2, "B"))
	r.acknowledge(3, 2)
	r.done(r.Unshelve(t.Context(), by(4), 2)) // though it is closed
	r.play(up(500, "B"))
	r.want(500, "A! B!")
}

func TestAWindowHoldsItsPlantButNoDanger(t *testing.T) {
	r := newRig(t)
	elsewhere := up(101, "ELSEWHERE").of("", "H1")
	elsewhere.Site = 2
	r.play(up(0, "STANDING").of("", "H1"), up(0, "GONE").of("", "H1"), down(1, "GONE"))
	r.window(2, "H1", 100, 200)
	r.want(99, "STANDING! GONE!")
	r.want(100, "STANDING:maintenance GONE!")
	r.play(up(101, "BRIEF").of("", "H1"), up(101, "LASTING").of("", "H1"), up(101, "OTHER").of("", "H2"),
		up(101, "GAS").of(record.ClassDanger, "H1"), up(101, "DOOR").of(record.ClassIntrusion, "H1"), elsewhere,
		down(150, "BRIEF"), down(150, "STANDING"))
	r.want(199, "STANDING:maintenance GONE! LASTING:maintenance OTHER! GAS! DOOR! ELSEWHERE!")
	r.want(200, "STANDING! GONE! LASTING! OTHER! GAS! DOOR! ELSEWHERE!")
	if e := r.wantEvents(3, "raised maintenance cleared dismissed")[3]; e.Hold != HoldMaintenance {
		t.Errorf("dismissed as %+v", e)
	}
}

func TestWindowsOverlapAndEndEarly(t *testing.T) {
	r := newRig(t)
	r.window(0, "", 0, 100)
	r.window(0, "", 50, 300)
	r.play(up(1, "A"), up(1, "B"))
	r.want(100, "A:maintenance B:maintenance")
	r.play(down(120, "B"))
	_, changed, err := r.EndWindow(t.Context(), by(150), 1, 2)
	r.done(changed, err)
	r.want(150, "A!")
}

func TestLateNewsIsDismissedOnlyIfItWasCoveredThroughout(t *testing.T) {
	r := newRig(t)
	r.window(0, "", 100, 200)
	r.window(0, "", 300, 400)
	r.replay(1000,
		up(99, "EARLY"), up(110, "INSIDE"), down(120, "INSIDE"), down(120, "EARLY"), up(130, "ACROSS"), down(310, "ACROSS"),
		up(500, "CAUSE"), up(501, "PROMPT", "CAUSE"), up(501, "SLOW", "CAUSE"), down(600, "CAUSE"), down(629, "PROMPT"), down(630, "SLOW"))
	r.want(1000, "EARLY! ACROSS! CAUSE! SLOW!")
}

func TestACauseFoldsWhatFollowsIt(t *testing.T) {
	r := newRig(t)
	otherCondition := up(40, "OTHER")
	otherCondition.Handling.SuppressedBy = []record.Cause{{Point: "PUMP", Condition: record.ConditionLow}}
	r.play(up(0, "OLD", "PUMP"), up(1, "AHEAD", "PUMP"), up(31, "PUMP"), up(40, "BRIEF", "PUMP"), up(40, "LASTING", "PUMP"),
		up(40, "GAS", "PUMP").of(record.ClassDanger, ""), otherCondition)
	r.want(40, "OLD! AHEAD:suppressed PUMP! BRIEF:suppressed LASTING:suppressed GAS! OTHER!")
	r.acknowledge(50, 3)
	r.play(down(100, "PUMP"), down(110, "BRIEF"), down(110, "AHEAD"), up(120, "AFTER", "PUMP"))
	r.want(129, "OLD! AHEAD:suppressed LASTING:suppressed GAS! OTHER! AFTER!")
	r.want(130, "OLD! AHEAD! LASTING! GAS! OTHER! AFTER!") // somebody may have seen AHEAD
	r.wantAttentionAt(5, 130)
	if e := r.wantEvents(4, "raised suppressed cleared dismissed")[3]; e.Hold != HoldSuppressed || e.Cause != 3 {
		t.Errorf("dismissed as %+v", e)
	}
}

func TestAChatteringCauseKeepsItsConsequencesFolded(t *testing.T) {
	r := newRig(t)
	r.play(up(0, "PUMP"), up(1, "FLOW", "PUMP"), down(100, "PUMP"), up(129, "PUMP"))
	r.want(200, "PUMP! FLOW:suppressed")
	r.play(down(200, "PUMP"), up(230, "PUMP"))
	r.want(230, "PUMP! FLOW!")
}

func TestMutualSuppressionShowsTheOldest(t *testing.T) {
	r := newRig(t)
	r.play(up(0, "A", "B"), up(1, "B", "A"), up(2, "SELF", "SELF"))
	r.replay(20, up(10, "C", "D"), up(10, "D", "C"), down(11, "C"), down(11, "D"))
	r.want(20, "A! B:suppressed SELF! C!")
}

// Whatever suppresses what, and however the news is batched: following a suppressed or dismissed alarm's
// causes ends at an alarm that people get to see.
func TestNoAlarmIsHiddenWithoutAVisibleCause(t *testing.T) {
	const points = 5
	for seed := range uint64(2000) {
		random := rand.New(rand.NewPCG(seed, 0))
		var causes [points][]string
		for i := range causes {
			causes[i] = []string{fmt.Sprint(random.IntN(points)), fmt.Sprint(random.IntN(points))}[:random.IntN(3)]
		}
		l, at := newLedger(second(0)), 0
		for range 30 {
			at += random.IntN(20)
			i := random.IntN(points)
			l.now = second(at)
			l.report([]Report{up(at, fmt.Sprint(i), causes[i]...), down(at, fmt.Sprint(i))}[random.IntN(2)])
			if random.IntN(2) == 0 {
				l.close()
				checkVisibleCauses(t, seed, l)
			}
		}
	}
}

func checkVisibleCauses(t *testing.T, seed uint64, l *ledger) {
	t.Helper()
	hiddenBy := map[*Alarm]int64{}
	for _, e := range l.events {
		if e.Kind == EventDismissed && !e.alarm.Open() {
			hiddenBy[e.alarm] = e.Cause
		}
	}
	for _, a := range l.alarms {
		for steps := 0; a.Held() || !a.Open(); steps++ {
			if a = l.byID[max(a.Hold.Cause, hiddenBy[a])]; a == nil || steps > len(l.alarms) {
				t.Fatalf("seed %d: an alarm is hidden without a visible cause", seed)
			}
		}
	}
}
