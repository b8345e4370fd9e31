package sim

import (
	"math"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

func date(month time.Month, dayOfMonth, hour int) time.Time {
	return time.Date(2026, month, dayOfMonth, hour, 0, 0, 0, zone)
}

// settled returns a plant that has run without faults up to t.
func settled(t time.Time) plant {
	p := newPlant(1, t.Add(-runIn))
	p.runTo(t, 0)
	return p
}

// used returns what the meters count in a span of time.
func used(p plant, span time.Duration) meters {
	before := p.meters
	p.runTo(p.time.Add(span), 0)
	after := p.meters
	return meters{after.gas - before.gas, after.water - before.water, after.heat - before.heat, after.electricity - before.electricity}
}

// All heat that the meter counts, with the free gains, must leave the building or stay stored in it.
func TestTheBuildingConservesEnergy(t *testing.T) {
	p := settled(date(time.January, 12, 0))
	stored := func() float64 {
		return roomCapacity*p.room + wallCapacity*p.walls + radiatorCapacity*p.heating.radiators + tankCapacity*p.heating.tank
	}
	meterBefore, storedBefore, gained, lost := p.meters.heat, stored(), 0.0, 0.0
	for range 14 * 24 * 60 {
		p.step(p.time.Add(time.Minute), 0)
		indoors := p.electricPower - p.lighting.outdoorPower() - p.air.electricPower() - p.heating.electricPower()
		gained += (indoors + personHeat*p.usage.people + sunnyWindows*p.weather.sunshine/1000) / 60
		lost += ((envelope+p.airing()*airCapacity)*(p.room-p.weather.temperature) +
			fullAirFlow*p.air.speed*airCapacity*(p.room-p.air.recovered) +
			tankLoss*(p.heating.tank-boilerRoom) +
			hotShare*waterPerPerson*p.usage.people*waterCapacity*(p.heating.tank-mainsWater)) / 60
	}
	metered := p.meters.heat - meterBefore
	if want := lost - gained + stored() - storedBefore; math.Abs(metered/want-1) > 0.001 {
		t.Errorf("the meter counted %.0f kWh, the balance needs %.0f", metered, want)
	}
}

func TestConsumptionFollowsSeasonAndTimetable(t *testing.T) {
	winter, summer := used(settled(date(time.January, 12, 0)), 28*day), used(settled(date(time.August, 3, 0)), 28*day)
	if winter.gas < 8*summer.gas || summer.gas <= 0 || winter.electricity < 1.5*summer.electricity || summer.water != 0 {
		t.Errorf("four weeks of winter take %+v, of the summer holidays %+v", winter, summer)
	}
	if efficiency := winter.heat / (winter.gas * gasEnergy); efficiency < 0.85 || efficiency > 0.98 {
		t.Errorf("heat is %.3f of the gas", efficiency)
	}
	monday, sunday := used(settled(date(time.January, 19, 0)), day), used(settled(date(time.January, 18, 0)), day)
	if monday.electricity < 2*sunday.electricity || monday.water < 2 || sunday.water != 0 {
		t.Errorf("Monday takes %+v, Sunday %+v", monday, sunday)
	}
}

func TestShortStepsAgreeWithLongOnes(t *testing.T) {
	p := settled(date(time.January, 19, 0))
	coarse, before := used(p, 7*day), p.meters
	for range 7 * day / (10 * time.Second) {
		p.step(p.time.Add(10*time.Second), 0)
	}
	if fine := p.meters.gas - before.gas; math.Abs(fine/coarse.gas-1) > 0.02 {
		t.Errorf("a week takes %.1f m³ in short steps, and %.1f in long ones", fine, coarse.gas)
	}
}

func TestEveryCommandActsAndStays(t *testing.T) {
	cases := map[string]struct {
		value     float64
		watch     string
		low, high float64 // of the watched point's change
	}{
		"H01KES01SB": {off, "H01KES01TV", -60, -10},
		"H01HKR01SB": {circuitNight, "H01RAU01TI", -4, -0.3},
		"H01HKR01SW": {2, "H01HKR01TV", 1, 20},
		"H01PUM01SB": {off, "H01PUM01BM", -1, -1},
		"H01RAU01SW": {25, "H01RAU01TI", 1, 4},
		"H01RAU02SW": {22, "H01RAU01TI", 1, 5},
		"H01WWB01SW": {70, "H01WWB01TI", 3, 17},
		"L01ANL01SB": {off, "L01RAU01CO", 800, 3000},
		"L01ZUL01SW": {24, "L01ZUL01TZ", 3.9, 4.1},
		"L01RAU01SW": {600, "L01ZUL01DZ", 10, 60},
		"E01BEL01SB": {on, "E01ZAE01EL", 10.9, 11.1},
		"E01BEL02SB": {on, "E01ZAE01EL", 2.3, 2.5},
		"E01AUB01SB": {on, "E01AUB01BM", 1, 1},
	}
	for address := range new(plant).knobs() {
		c, ok := cases[address]
		if !ok {
			t.Errorf("%s has no case", address)
			continue
		}
		at := date(time.January, 20, 9)
		if address == "H01RAU02SW" || address == "E01BEL01SB" {
			at = date(time.January, 20, 0)
		}
		left, changed := settled(at), settled(at)
		*changed.knobs()[address] = c.value
		left.runTo(at.Add(3*time.Hour), 0)
		changed.runTo(at.Add(3*time.Hour), 0)
		if by := changed.sensors()[c.watch]() - left.sensors()[c.watch](); by < c.low || by > c.high {
			t.Errorf("%s = %v changes %s by %.2f, want %v to %v", address, c.value, c.watch, by, c.low, c.high)
		}
		if changed.runTo(at.Add(3*day), 0); *changed.knobs()[address] != c.value {
			t.Errorf("%s did not stay", address)
		}
	}
}

func TestALockedOutBurnerBurnsNoGas(t *testing.T) {
	p := settled(date(time.January, 20, 9))
	before := p
	p.runTo(p.time.Add(2*time.Hour), burnerLockout)
	if p.meters.gas != before.meters.gas || p.room >= before.room {
		t.Errorf("gas went from %v to %v, the room from %v to %v", before.meters.gas, p.meters.gas, before.room, p.room)
	}
}

func TestAnySettingsKeepEveryValueWithinItsRegister(t *testing.T) {
	p := settled(date(time.January, 1, 0))
	channels, chance := wire(&p), dice(9)
	for n := range int64(1000) {
		for i, c := range channels {
			roll := chance.roll(mishaps, n*100+int64(i))
			switch {
			case c.Range != nil:
				*c.variable = c.Range[int(2*roll)]
			case c.Kind.TakesCommands():
				*c.variable = math.Floor(roll * float64(len(c.States)))
			}
		}
		p.runTo(p.time.Add(5*time.Hour), 0)
		p.runTo(p.time.Add(liveStep), faults(chance.roll(gusts, n)*(1<<16))&^brokenSensor)
		for _, c := range channels {
			if c.calculated() {
				continue
			}
			if _, err := c.source.Fit(c.raw()); err != nil || c.source.Type == number.Int16 && math.Abs(c.value()) > 100 {
				t.Fatalf("%s is %v at %s: %v", c.Address, c.value(), p.time, err)
			}
		}
	}
}
