package simulate_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/readings"
	"github.com/lzh-scada/lzh/internal/simulate"
	"github.com/lzh-scada/lzh/internal/site"
)

const school = `
id: a
region: DE-BY
devices: [{id: plc, driver: modbus, connect: "tcp://127.0.0.1:1"}]
points:
  - {address: L, kind: switch, device: plc, source: "coil:0"}
  - {address: M, kind: switch}
  - {address: B, kind: switch, states: [AUS, EIN, MEHR]}
  - {address: N, kind: setpoint, range: [0, 100]}
  - {address: ARMED, kind: signal, device: plc, source: "discrete:0"}
  - {address: T, kind: measurement, device: plc, source: "input:0", scale: [0, 0.1]}
`

func run(tb testing.TB, rest, from, to, table string) simulate.Result {
	tb.Helper()
	doc, err := site.Read([]byte(school+rest), "", drivers.All())
	if err != nil {
		tb.Fatal(err)
	}
	first, _ := period.ParseTime(from, doc.Zone())
	end, _ := period.ParseTime(to, doc.Zone())
	inputs, _, err := simulate.ReadInputs(doc, []byte(table), readings.Options{})
	if err != nil && table != "" {
		tb.Fatal(err)
	}
	result, err := simulate.Run(tb.Context(), doc, point.At(first), point.At(end), inputs)
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

// want compares commands, each written as "day time point=value" in a layout of the site's time.
func want(t *testing.T, result simulate.Result, layout string, commands ...string) {
	t.Helper()
	var got []string
	for _, c := range result.Commands {
		got = append(got, fmt.Sprintf("%s %s=%g", c.Time.Format(layout), c.Point, c.Value))
	}
	if !slices.Equal(got, commands) {
		t.Errorf("commands:\n got %q\nwant %q\n log %v", got, commands, result.Log)
	}
}

const (
	dayTime = "02 15:04"
	offset  = "02 15:04Z07"
)

func cyclic(base string, steps ...string) string {
	return fmt.Sprintf("programs:\n- {id: P, running: true, cyclic: true, base: %s, steps: [{%s}]}\n", base, strings.Join(steps, "}, {"))
}

func TestStepsFollowTheSitesClockThroughItsChanges(t *testing.T) {
	steps := cyclic("day", `at: "02:30", point: L, value: EIN`, `cron: "15 2 * * *", point: M, value: EIN`,
		`at: "06:00", point: L, value: AUS`, `cron: "0 6 * * *", point: M, value: AUS`)
	want(t, run(t, steps, "2027-03-27T04:00", "2027-03-29", ""), offset, "27 04:00+01 L=1", "27 04:00+01 M=1",
		"27 06:00+01 L=0", "27 06:00+01 M=0", "28 03:00+02 M=1", "28 03:00+02 L=1", "28 06:00+02 L=0", "28 06:00+02 M=0")
	want(t, run(t, steps, "2027-10-31", "2027-11-01", ""), offset, "31 02:15+02 M=1", "31 02:30+02 L=1", "31 06:00+01 L=0", "31 06:00+01 M=0")
	want(t, run(t, steps, "2027-10-31T02:05+01:00", "2027-10-31T05:00", ""), offset, "31 02:05+01 L=1", "31 02:05+01 M=1")
}

func TestEachBase(t *testing.T) {
	off := `point: L, value: AUS, `
	want(t, run(t, cyclic("hour", off+`at: "00:20"`), "2027-01-04", "2027-01-04T02:00", ""), dayTime, "04 00:20 L=0", "04 01:20 L=0")
	want(t, run(t, cyclic("hour", off+`at: "*:*:30"`), "2027-01-04", "2027-01-04T00:02", ""), "04:05", "00:30 L=0", "01:30 L=0")
	want(t, run(t, cyclic("month", off+`at: "08:00", days: [1, last, 30]`), "2027-02-01", "2027-03-31", ""), "01-02", "02-01 L=0", "02-28 L=0", "03-01 L=0", "03-30 L=0")
	want(t, run(t, cyclic("year", off+`at: "08:00", days: [02-29]`), "2027-01-01", "2033-01-01", ""), "2006-01-02", "2028-02-29 L=0", "2032-02-29 L=0")
	want(t, run(t, cyclic("week", off+`cron: "0 8 13 * FRI"`), "2027-01-07", "2027-01-16", ""), "02", "08 L=0", "13 L=0", "15 L=0")
}

func TestAProgramThatIsNotCyclicRunsToTheEndOfItsCycle(t *testing.T) {
	once := "programs: [{id: P, base: day, log: true, steps: [{at: '06:00', point: N, value: 1}, {at: '18:00', point: N, value: 2}]}]\n" +
		"calendar: [{at: '2027-01-05T12:00', start: P}, {at: 2027-01-07, start: P}]"
	result := run(t, once, "2027-01-04", "2027-01-11", "")
	want(t, result, dayTime, "05 18:00 N=2", "07 06:00 N=1", "07 18:00 N=2")
	if len(result.Log) != 4 || result.Log[0].Text != "started by calendar" {
		t.Errorf("the log is %v", result.Log)
	}
}

func TestKindsOfDay(t *testing.T) {
	calendar := `calendar: [{from: 2027-01-05, to: 2027-01-08, day: vacation}, {from: 2027-01-07, day: sun}, {from: 2027-01-08, day: s3},
  {from: 2027-01-08, day: term}, {from: 2027-01-09, day: workday}]`
	// 4 January is a Monday, and 6 January a public holiday in Bavaria.
	for days, picked := range map[string]string{
		"days: [workday]": "04 05 09", "days: [holiday]": "06", "days: [vacation]": "05 06 07", "days: [wed, fri]": "06", "days: [sun]": "07 10",
		"days: [s3]": "08", "days: [workday], except: [vacation]": "04 09", "except: [term]": "05 06 07",
	} {
		var got []string
		for _, c := range run(t, cyclic("week", `at: "08:00", point: L, value: AUS, `+days)+calendar, "2027-01-04", "2027-01-11", "").Commands {
			got = append(got, c.Time.Format("02"))
		}
		if strings.Join(got, " ") != picked {
			t.Errorf("%s picks %v, want %s", days, got, picked)
		}
	}
}

func TestTheCalendarStopsStartsAndBooks(t *testing.T) {
	rest := cyclic("week", `at: "06:00", days: [workday], point: L, value: EIN`, `at: "12:00", point: L, value: AUS`) + `calendar:
- {at: 2027-01-12, stop: P}
- {at: "2027-01-15T07:00", start: P}
- {from: "2027-01-16T09:00", to: "2027-01-16T14:00", point: L, value: EIN}
- {from: "2027-01-16T09:00", to: "2027-01-16T10:00", point: N, value: 21, then: 16}`
	want(t, run(t, rest, "2027-01-11", "2027-01-17", ""), dayTime,
		"11 06:00 L=1", "11 12:00 L=0", "15 07:00 L=1", "15 12:00 L=0", "16 09:00 L=1", "16 09:00 N=21", "16 10:00 N=16", "16 14:00 L=0")
}

func TestStepsWriteFieldsAndBits(t *testing.T) {
	result := run(t, cyclic("day", `at: "06:00", point: T, field: alarm_high, value: 90`, `at: "06:00", point: T, field: 1, value: 0xFE, bits: 0x03`,
		`at: "18:00", point: T, field: 26, value: UNDEF`, `at: "18:00", point: T, field: mask_msk, value: 0`), "2027-01-04", "2027-01-05", "")
	var got []string
	for _, a := range result.Adjustments {
		got = append(got, a.Time.Format("15 ")+strings.TrimPrefix(a.Parameters, `{"scale":[0,0.1]`))
	}
	if want := []string{`06 ,"limits":{"alarm_high":90}}`, `06 ,"limits":{"alarm_high":90},"mask":2}`, `18 ,"mask":2}`, `18 }`}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestOnlyProgramsThatRunTogetherConflict(t *testing.T) {
	step := `cyclic: true, steps: [{at: "06:00", point: L, value: EIN}]}`
	result := run(t, "programs:\n- {id: A, running: true, "+step+"\n- {id: B, "+step+"\n- {id: C, "+step+
		"\ncalendar: [{at: 2027-01-05, stop: A}, {at: 2027-01-05, start: B}, {at: 2027-01-06, start: C}]", "2027-01-04", "2027-01-07", "")
	if got := fmt.Sprint(result.Conflicts); got != "[{L nominal [B C]}]" {
		t.Errorf("conflicts: %s", got)
	}
}

func TestScriptsStartWithEachCycleAndCallEachOther(t *testing.T) {
	result := run(t, `programs:
- {id: MAIN, running: true, cyclic: true, base: day, script: 'sp_ewarte(A(T) 85 >) sp_call("PULSE") 18 =A(N.nominal)'}
- {id: PULSE, script: '1 =A(L.nominal) sp_ewarte(S(WZ_M) 10 >=) 0 =A(L.nominal)'}`,
		"2027-01-04", "2027-01-06", "time,T\n2027-01-04 07:00,85\n2027-01-04 08:00,86\n2027-01-04 09:00,20\n2027-01-04 10:00,90")
	want(t, result, dayTime, "04 08:00 L=1", "04 08:10 L=0", "04 08:10 N=18", "05 00:00 L=1", "05 00:10 L=0", "05 00:10 N=18")
}

func TestAFailingScriptHarmsOnlyItself(t *testing.T) {
	result := run(t, cyclic("day", `at: "06:00", point: L, value: AUS`)+`
- {id: DIV, running: true, script: "\n1 0 /"}
- {id: SELF, running: true, script: 'sp_call("SELF")'}
- {id: RANGE, running: true, script: '101 =A(N.nominal)'}
- {id: PING, running: true, script: 'sp_start("PONG")'}
- {id: PONG, script: 'sp_start("PING")'}`, "2027-01-04", "2027-01-05", "")
	want(t, result, dayTime, "04 06:00 L=0")
	for i, failure := range []string{"DIV failed: line 2: division by zero", "SELF failed: line 1: recursion", "RANGE failed: line 1: N: 101 is outside", "PING failed: line 1: endless loop"} {
		if i >= len(result.Log) || !strings.HasPrefix(result.Log[i].Program+" "+result.Log[i].Text, failure) {
			t.Fatalf("the log lacks %q: %v", failure, result.Log)
		}
	}
}

func TestInputsAreWhatProgramsDependOn(t *testing.T) {
	doc, err := site.Read([]byte(school+"  - {address: C, kind: measurement, calculate: {formula: T + N}}\n"+
		"programs: [{id: P, script: 'A(C) A(ARMED) + =A(N.nominal)'}]"), "", drivers.All())
	if err != nil {
		t.Fatal(err)
	}
	if got := simulate.Inputs(doc); !slices.Equal(got, []string{"ARMED", "T"}) {
		t.Errorf("got %v", got)
	}
}

func BenchmarkAYearOf200Steps(b *testing.B) {
	var steps []string
	for i := range 200 {
		steps = append(steps, fmt.Sprintf(`at: "%02d:%02d", except: [s1], point: N, value: %d`, i/10, i%10*6, i%100))
	}
	for b.Loop() {
		if n := len(run(b, cyclic("week", steps...), "2027-01-01", "2028-01-01", "").Commands); n != 200*365 {
			b.Fatalf("%d commands", n)
		}
	}
}
