package engine_test

import (
	"slices"
	"testing"
	"time"
)

const h = time.Hour

// checked is a site with the points A and B, of which a check is given. The start is 11:00 in its zone.
func checked(kind, check string) string {
	return `{address: A, kind: ` + kind + `, device: plc, source: a, stale_after: 999h},
		{address: B, kind: measurement, device: plc, source: b, stale_after: 999h}` + "\n---\nplants: [{id: L01, checks: [{" + check + "}]}]"
}

func TestHeatingAndCoolingAtOnce(t *testing.T) {
	document := checked("measurement", `check: heating_and_cooling, heating: A, cooling: B`)
	r := newRig(t, document)
	r.pollBoth(40, 5)
	r.at(h).pollBoth(40, 30)
	r.at(h+14*m).pollBoth(0, 30)
	r.at(2*h).pollBoth(40, 30)
	r.at(3*h).crash(document, 3*h)
	r.pollBoth(40, 30)
	r.at(4*h).pollBoth(40, 0)
	r.wantAlarms("2h15m0s A heating_and_cooling warning", "4h0m0s A heating_and_cooling cleared")
	if a := r.alarms[0]; a.Handling.Class != "maintenance" || a.Handling.Plant != "L01" || since(a.Facts.Since) != 2*h || !slices.Equal(a.Facts.Points, []string{"A", "B"}) {
		t.Errorf("the finding is %+v", a)
	}
}

func TestRunningOutsideItsHours(t *testing.T) {
	r := newRig(t, checked("signal", `check: outside_hours, point: A, from: "06:00", to: "18:00", days: [mon, wed]`))
	r.poll("A", 1)
	r.at(50*h).wantAlarms("7h15m0s A outside_hours warning", "43h0m0s A outside_hours cleared") // Monday 18:15, Wednesday 06:00
}

func TestSetpointNotReached(t *testing.T) {
	r := newRig(t, checked("measurement", `check: setpoint_not_reached, point: A, setpoint: B`))
	r.pollBoth(19.1, 21.1)
	r.at(2*h).pollBoth(19, 21.1)
	r.at(4*h).pollBoth(20, 21.1)
	r.wantAlarms("3h0m0s A setpoint_not_reached warning", "4h0m0s A setpoint_not_reached cleared")
}

func TestAFrozenSensorIsFoundOnlyWhileItsPlantRuns(t *testing.T) {
	r := newRig(t, checked("measurement", `check: frozen_sensor, point: A, running: B, for: 2h`))
	r.pollBoth(20, 0)
	r.at(5*h).pollBoth(20, 1)
	r.at(6*h).pollBoth(20.1, 1)
	r.at(9*h).pollBoth(20, 1)
	r.wantAlarms("8h0m0s A frozen_sensor warning", "9h0m0s A frozen_sensor cleared")
}

func TestAHuntingValve(t *testing.T) {
	r := newRig(t, checked("measurement", `check: hunting_valve, point: A, count: 4`))
	// Ripples under ten points are no turns; the four turns show at minutes 7 to 10.
	for i, position := range []float64{50, 55, 46, 54, 47, 70, 80, 30, 80, 30, 80} {
		r.at(time.Duration(i)*m).poll("A", position)
	}
	r.at(3*h).wantAlarms("10m0s A hunting_valve warning", "1h8m0s A hunting_valve cleared")
}

func TestAShortCyclingBoiler(t *testing.T) {
	r := newRig(t, checked("signal", `check: short_cycling, point: A`))
	cycle := func(from, every time.Duration) {
		for i := range 6 {
			r.at(from+time.Duration(i)*every).poll("A", 0)
			r.at(from+time.Duration(i)*every+m).poll("A", 1)
		}
	}
	cycle(0, 12*m) // the sixth start comes a full hour after the first
	cycle(3*h, 10*m)
	r.at(6*h).wantAlarms("3h51m0s A short_cycling warning", "4h21m0s A short_cycling cleared")
}

func TestWaterFlowingAllNight(t *testing.T) {
	for kind, value := range map[string]func(minutes float64) float64{
		"counter":     func(minutes float64) float64 { return minutes },
		"measurement": func(float64) float64 { return 0.4 },
	} {
		r := newRig(t, checked(kind, `check: night_flow, point: A`))
		for at := time.Duration(0); at <= 39*h; at += 10 * m { // until 02:00 in the second night
			r.at(at).poll("A", value(at.Minutes()))
		}
		if kind == "measurement" {
			r.poll("A", 0)
		}
		r.at(80*h).wantAlarms("17h0m0s A night_flow warning", "41h0m0s A night_flow cleared")
	}
}

func TestLateReadingsMakeNoFindingsUpAfterASaveOrARestart(t *testing.T) {
	const document = "{address: A, kind: signal}\n---\n" +
		"plants: [{id: L01, checks: [{check: short_cycling, point: A}, {check: frozen_sensor, point: A}]}]"
	r := newRig(t, document)
	hourly := func(from time.Duration) {
		for i := range 20 {
			r.feed("A", from+time.Duration(i)*h, float64(i%2))
		}
	}
	hourly(-60 * h)
	r.at(s).configure(document)
	hourly(-40 * h)
	r.at(m).crash(document, m)
	hourly(-20 * h)
	r.wantAlarms()
}
