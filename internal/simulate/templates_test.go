package simulate_test

import (
	"slices"
	"strings"
	"testing"
)

func bound(template, bind string) string {
	return "programs: [{id: P, running: true, template: " + template + ", bind: {" + bind + "}}]"
}

// table makes inputs in January 2027 of rows such as "04 08:00,1".
func table(heading string, rows ...string) string {
	return "time," + heading + "\n2027-01-" + strings.Join(rows, "\n2027-01-")
}

func TestOutdoorLighting(t *testing.T) {
	want(t, run(t, bound("outdoor-lighting", `LIGHTS: "L, M"`), "2027-01-05", "2027-01-07", ""), dayTime,
		"05 05:30 L=1", "05 05:30 M=1", "05 22:00 L=0", "05 22:00 M=0", "06 22:00 L=0", "06 22:00 M=0")
}

func TestCentralOff(t *testing.T) {
	want(t, run(t, bound("central-off", `ARMED: ARMED, SWITCHES: "L,M"`), "2027-01-04", "2027-01-06",
		table("ARMED", "04 06:00,0", "04 21:30,1", "04 23:00,1", "05 06:00,0", "05 19:00,1")), dayTime,
		"04 21:30 L=0", "04 21:30 M=0", "05 19:00 L=0", "05 19:00 M=0")
}

func TestHolidayButton(t *testing.T) {
	want(t, run(t, bound("holiday-button", `BUTTON: B, MODE: M`), "2027-01-04", "2027-01-18", table("B",
		"04 12:00,1",               // at noon on the last day of school: from the next day
		"11 07:30,0",               // on the first morning: at once
		"12 09:00,1", "12 09:05,0", // by mistake
		"13 08:00,1")), dayTime,
		"05 00:00 M=1", "11 07:30 M=0", "13 08:00 M=1")
}

func TestSpecialUse(t *testing.T) {
	want(t, run(t, bound("special-use", `BUTTON: B, ARMED: ARMED, SWITCHES: L`), "2027-01-09", "2027-01-11",
		table("B,ARMED", "09 08:00,1,0", "09 10:00,0,", "09 15:00,1,", "09 18:00,,1", "10 08:00,,0")), dayTime,
		"09 08:00 L=1", "09 10:00 L=0", "09 15:00 L=1", "09 18:00 L=0", "09 18:00 B=0")
}

func TestRecordingProfile(t *testing.T) {
	result := run(t, bound("recording-profile", `PROFILE: B, POINTS: T, HOURS: 2`)+"\n"+
		`calendar: [{from: "2027-01-04T08:00", to: "2027-01-04T09:00", point: B, value: EIN, then: MEHR}]`, "2027-01-04", "2027-01-05", "")
	want(t, result, dayTime, "04 08:00 B=1", "04 09:00 B=2", "04 11:00 B=0")
	var got []string
	for _, a := range result.Adjustments {
		_, cycle, _ := strings.Cut(a.Parameters, `"cycle":`)
		got = append(got, a.Time.Format("15 ")+strings.Trim(cycle, `"}`))
	}
	if !slices.Equal(got, []string{"00 15m", "08 5m", "09 1m", "11 15m"}) {
		t.Errorf("the cycles are %q", got)
	}
}

func TestPeakLoad(t *testing.T) {
	want(t, run(t, bound("peak-load", `POWER: T, LIMIT: 100, RESUME: 80, LOADS: "L, M, B"`), "2027-01-04", "2027-01-05",
		table("T,L,M,B", "04 00:00,90,1,1,1", "04 10:00,120,,,", "04 10:01:30,95,,,", "04 10:10,70,,,", "04 10:12,85,,,", "04 10:20,70,,,")), dayTime,
		"04 10:00 L=0", "04 10:01 M=0", "04 10:25 L=1", "04 10:25 M=1")
}
