package engine_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/record"
)

// lit has a light that is on from 12:00 to 14:00 of the site's time, which is one to three hours after
// the start.
const lit = `{address: L, kind: switch, device: plc, source: a, lock: K, stale_after: 999h}, {address: K, kind: signal},
	{address: T, kind: measurement, device: plc, source: b, stale_after: 999h}
---
programs:
- {id: P, running: true, cyclic: true, steps: [{at: "12:00", point: L, value: EIN}, {at: "14:00", point: L, value: AUS}]}
`

// wantSent compares the commands that programs have got through, each as "time value".
func (r *rig) wantSent(want ...string) {
	r.t.Helper()
	var got []string
	for _, c := range r.commands {
		if c.Action == record.ActionProgram && c.Result == record.ResultDone {
			got = append(got, fmt.Sprint(since(c.Time), " ", *c.Value))
		}
	}
	if !slices.Equal(got, want) {
		r.t.Errorf("commands:\n got %q\nwant %q", got, want)
	}
}

func TestAfterARestartAPointGetsItsStateWithoutAReplay(t *testing.T) {
	r := newRig(t, lit)
	r.poll("L", 0)
	r.now = start.Add(50 * h) // two days and both their steps later, at 13:00
	r.crash(lit, 0)
	r.wantSent()
	r.poll("L", 0)
	r.poll("L", 1)
	r.crash(lit, 0)
	r.poll("L", 1)
	r.wantSent("50h0m0s 1")
}

func TestAStepMissedInAnOutageOrUnderALockIsMadeUpOnce(t *testing.T) {
	r := newRig(t, lit)
	r.poll("L", 0)
	r.at(30 * m).lose()
	r.at(90*m).poll("L", 0)
	r.poll("L", 1)
	r.at(2*h).feed("K", 2*h, 1)
	r.at(4*h).feed("K", 4*h, 0)
	r.wantSent("1h30m0s 1", "4h0m0s 0")
}

func TestAClockJumpBringsTheStateOfTheNewTime(t *testing.T) {
	r := newRig(t, lit)
	r.poll("L", 0)
	jump := func(to time.Duration) {
		r.now = start.Add(to)
		r.Advance(r.now)
		r.collect()
	}
	jump(74 * h)
	r.poll("L", 1)
	jump(0)
	r.poll("L", 0)
	r.at(2*h).wantSent("74h0m0s 1", "0s 0", "1h0m0s 1")
}

func TestAPlainCommandLastsUntilTheNextStepAndAnOverrideUntilItsRelease(t *testing.T) {
	r := newRig(t, lit)
	r.poll("L", 0)
	r.at(10 * m).send(engine.Request{Address: "L", Number: 1})
	r.poll("L", 1)
	r.at(20 * m).configure(strings.Replace(lit, "source: b,", "source: b, mask: 1,", 1))
	r.at(2 * h).send(engine.Request{Address: "L", Number: 1, Action: record.ActionHold})
	r.at(5 * h).wantSent("1h0m0s 1")
	r.Release(r.now, engine.Request{Address: "L"})
	r.collect()
	r.wantSent("1h0m0s 1", "5h0m0s 0")
}

func TestAnEditedProgramActsAtOnceWhereItChangesItsMind(t *testing.T) {
	r := newRig(t, lit)
	r.poll("L", 0)
	r.at(10 * m).configure(strings.Replace(lit, "12:00", "11:00", 1))
	r.wantSent("10m0s 1")
	if next, _ := r.Upcoming(r.now, "L"); since(next.Time) != 3*h || next.Value != 0 || next.Program != "P" {
		t.Errorf("next comes %+v", next)
	}
	r.configure(lit + `calendar: [{at: "2026-01-05T11:30", stop: P}, {at: "2026-01-07T13:00", start: P}]`)
	if next, _ := r.Upcoming(r.now, "L"); since(next.Time) != 51*h {
		t.Errorf("with the program stopped for two days, next comes %s", since(next.Time))
	}
}

func TestAStopOutlastsARestartUntilTheCalendarStarts(t *testing.T) {
	document := lit + `calendar: [{at: "2026-01-06T13:00", start: P}]`
	r := newRig(t, document)
	r.SwitchProgram(r.at(m).now, "P", false, "anna")
	r.collect()
	r.at(30*m).crash(document, 0)
	r.poll("L", 0)
	r.at(26*h + m).wantSent("26h0m0s 1")
}

func TestAScriptGoesOnWaitingThroughAChangeElsewhereAndRunsOnce(t *testing.T) {
	document := lit + `- {id: S, running: true, script: 'sp_ewarte(S(WZ_M) 20 >=) 1 =A(L.nominal)'}`
	r := newRig(t, document)
	r.poll("L", 0)
	r.at(10 * m).configure(strings.Replace(document, "14:00", "15:00", 1))
	if p := r.Programs()[1]; p.Script.State != "waiting" || p.Script.Line != 1 {
		t.Errorf("the script is %+v", p.Script)
	}
	r.at(25*m).poll("L", 1)
	r.crash(document, 0)
	r.poll("L", 1)
	r.at(59 * m).wantSent("20m0s 1")
}

func TestAFailedScriptRaisesOneAlarmUntilItIsMended(t *testing.T) {
	document := lit + `- {id: S, running: true, cyclic: true, base: hour, script: "1 =H(1)\n?while (1) H(1) ! =H(1) H(1) =A(L.nominal);"}`
	r := newRig(t, document)
	r.at(30*m).crash(document, 0)
	r.wantSent()
	r.at(40 * m).configure(strings.Replace(document, "?while (1)", "?if (0)", 1))
	r.wantAlarms("0s program:S program_failed alarm", "40m0s program:S program_failed cleared")
	if detail := r.alarms[0].Facts.Detail; !strings.HasPrefix(detail, "line 2: endless loop") {
		t.Errorf("the alarm says %q", detail)
	}
}

func TestEventBitsShowEachEventOnce(t *testing.T) {
	r := newRig(t, lit+`- {id: S, running: true, script: '?while (1) sp_ewarte(A(L.ie_ch)) A(L.atb_text) sp_printf("%s");'}`)
	for i, value := range []float64{0, 1, 1, 0} {
		r.at(time.Duration(i)*s).poll("L", value)
	}
	if len(r.logs) != 2 || r.logs[0].Text != "EIN" || r.logs[1].Text != "AUS" {
		t.Errorf("the log is %v", r.logs)
	}
}

func TestEveryWritableFieldReadsBackAndLastsUntilTheDocumentChanges(t *testing.T) {
	fields := []string{
		"T.alarm_high=90", "T.warning_high=80", "T.warning_low=10", "T.alarm_low=5", "T.flag_meld=1", "T.flag_prot=98", "T.zykluszeit=15",
		"T.hysterese=-2.5", "T.sync_code=168", "T.sync_zeit=90", "T.sync_zeit=-1", "T.vorverarb=3", "T.abfrage=0.5", "T.a0=-50", "T.a1=0.1", "T.a2=0.01",
		"L.mask=33", "L.mask_val=2", "L.geht_dauer=2", "L.geht_dim=13", "L.kommt_dim=12", "L.kommt_dauer=3", "L.periode_dauer=1", "L.periode_dim=14",
		"L.max_flimm=4", "L.flag_bearb=1", "K.actual=1",
	}
	var script strings.Builder
	for _, write := range fields {
		name, value, _ := strings.Cut(write, "=")
		fmt.Fprintf(&script, `%s =A(%s) A(%[2]s) sp_printf("%[2]s=%%g") `, value, name)
	}
	document := lit + `- {id: S, running: true, script: '` + script.String() + `sp_abl("A(?)") sp_ebl("A(T*)")'}`
	r := newRig(t, document)
	var got []string
	for _, line := range r.logs {
		got = append(got, line.Text)
	}
	if !slices.Equal(got, fields) {
		t.Errorf("read back as %q", got)
	}
	r.crash(document, 0)
	for address, want := range map[string]string{
		"T": `{"scale":[-50,0.1,0.01],"query":"30s","stale_after":"999h","limits":{"alarm_low":5,"warning_low":10,"warning_high":80,"alarm_high":90},` +
			`"store":{"cycle":"15m","deadband_percent":2.5,"reduce":"mean"},"report":"immediate","log":{"events":2,"nominal":true,"limits":true}}`,
		"L": `{"stale_after":"999h","flicker":{"min_raised":"3s","min_cleared":"2m","min_period":"1h","max_count":4,"keep_processing":true},` +
			`"access":{"priority":2,"mode":"site_first"},"mask":1,"hidden":true}`,
	} {
		if got := string(r.point(address).Config.Parameters().JSON()); got != want {
			t.Errorf("%s has\n%s, want\n%s", address, got, want)
		}
	}
	r.configure(strings.Replace(document, "source: b,", "source: b, mask: 1,", 1))
	if poll := r.Bindings()[0].Config.Points[1].Poll; r.point("T").Config.Parameters().Limits.AlarmHigh != nil || poll != 0 || !r.point("L").Config.Parameters().Hidden {
		t.Errorf("after a change of T's parameters: %s and %s", r.point("T").Config.Parameters().JSON(), r.point("L").Config.Parameters().JSON())
	}
}

func TestAPersonsCommandAfterAScriptsKeepsTheTimeProgramsWish(t *testing.T) {
	document := lit + `- {id: S, running: true, script: 'sp_ewarte(S(WZ_M) 70 >=) 0 =A(L.nominal)'}`
	r := newRig(t, document)
	r.poll("L", 0)
	r.at(80 * m).send(engine.Request{Address: "L", Number: 0})
	r.at(90 * m).configure(strings.Replace(document, "source: b,", "source: b, mask: 1,", 1))
	r.wantSent("1h0m0s 1", "1h10m0s 0")

	r = newRig(t, document)
	r.poll("L", 0)
	r.at(80 * m).send(engine.Request{Address: "L", Number: 0})
	r.at(90 * m).send(engine.Request{Address: "L", Number: 0, Action: record.ActionHold, Until: start.Add(2 * h)})
	r.at(2*h).wantSent("1h0m0s 1", "1h10m0s 0", "2h0m0s 1")
}

func TestAScriptsWriteIsGivenBackAfterARestartAndAnOverride(t *testing.T) {
	document := lit + `- {id: S, running: true, script: 'sp_ewarte(S(WZ_M) 70 >=) 0 =A(L.nominal)'}`
	r := newRig(t, document)
	r.poll("L", 0)
	r.at(80*m).crash(document, 0)
	r.poll("L", 0)
	r.at(90 * m).send(engine.Request{Address: "L", Number: 1, Action: record.ActionHold, Until: start.Add(2 * h)})
	r.poll("L", 1)
	r.at(2*h).wantSent("1h0m0s 1", "1h10m0s 0", "2h0m0s 0")
}

func TestASingleRunsScriptOutlastsItsCycleThroughASaveAndARestart(t *testing.T) {
	document := strings.Replace(lit, "cyclic: true,", "base: day, script: 'sp_ewarte(A(T) 3 <) 1 =A(L.nominal)',", 1)
	r := newRig(t, document)
	r.poll("L", 0)
	r.at(24 * h).configure(document)
	r.at(25*h).crash(document, 0)
	r.poll("L", 0)
	r.at(26*h).poll("T", 2)
	r.wantSent("1h0m0s 1", "3h0m0s 0", "26h0m0s 1")
}

func TestASingleRunsLastStepIsMadeUpAfterItsCycle(t *testing.T) {
	document := strings.Replace(lit, "cyclic: true,", "base: day,", 1)
	r := newRig(t, document)
	r.poll("L", 0)
	r.at(2*h).poll("L", 1)
	r.now = start.Add(26 * h) // down from before the step that switches off until the next day
	r.crash(document, 0)
	r.poll("L", 1)
	r.poll("L", 0)
	r.at(50*h).wantSent("1h0m0s 1", "26h0m0s 0")
	if r.Programs()[0].State.Running {
		t.Error("the program still runs")
	}
}

func TestAScriptThatStopsItsOwnProgramByNameEnds(t *testing.T) {
	r := newRig(t, lit+`- {id: S, running: true, script: 'sp_stop("S") 1 =A(L.nominal)'}`)
	r.poll("L", 0)
	r.wantSent()
}

func TestAStepAtTheEndOfTheSkippedHourHasTheLastWord(t *testing.T) {
	const gapEnds = (82*24 + 15) * h // 2026-03-29T01:00Z
	document := strings.NewReplacer("12:00", "*:00", "14:00", "*:30").Replace(lit)
	r := newRig(t, document)
	r.at(gapEnds - m).commands = nil
	r.at(gapEnds+m).wantSent(fmt.Sprint(gapEnds, " 0"), fmt.Sprint(gapEnds, " 1"))
}

func TestAnInternalPointGetsItsProgramsValueWhenASaveLetsItThrough(t *testing.T) {
	document := strings.Replace(lit, "device: plc, source: a,", "access: {mode: centre_only},", 1)
	r := newRig(t, document)
	r.at(2 * h).configure(strings.Replace(document, "centre_only", "centre_first", 1))
	r.wantSent("2h0m0s 1")
}

func TestAReturningDeviceGetsAScriptsWriteAgainButNoPulse(t *testing.T) {
	const site = `{address: L, kind: switch, device: plc, source: a, stale_after: 999h}
---
programs: [{id: P, running: true, script: "sp_ewarte(S(WZ_M) 1 >=) 1 =A(L.nominal)"}]`
	for held, want := range map[float64][]string{1: {"1m0s 1", "20m0s 1"}, 0: {"1m0s 1"}} {
		r := newRig(t, site)
		r.poll("L", 0)
		r.at(2*m).poll("L", 1)
		r.at(3*m).poll("L", held)
		r.at(10 * m).lose()
		r.at(20*m).poll("L", 0)
		r.wantSent(want...)
	}
}
