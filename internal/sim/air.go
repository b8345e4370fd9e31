package sim

import (
	"math"
	"time"
)

// The air handler's modes, after off.
const (
	fanLow = iota + 1
	fanHigh
	fanAutomatic
)

const (
	fullAirFlow  = 6000.0  // m³/h
	baseSpeed    = 0.25    // keeps the empty building dry
	airCapacity  = 0.00034 // kWh/(m³·K)
	airVolume    = 5000.0  // m³
	bestRecovery = 0.7
	coilOutput   = 0.9
	outsideCO2   = 420.0    // ppm
	personCO2    = 15_000.0 // ppm·m³/h, or 15 l/h
)

// airHandler has a damper, a filter, heat recovery, a heating coil and two fans, in that order.
type airHandler struct {
	// What an operator sets.
	mode, supplySet, co2Set float64

	damper, speed       float64
	filterDrop          float64 // Pa
	recovery, recovered float64 // its position, and the air behind it
	coilValve, supply   float64
	wantsHeat           bool
	co2                 float64 // ppm in the rooms
}

// step returns the heat that the coil takes from the boiler, and what the supply air gives to the rooms.
func (a *airHandler) step(p *plant, dt interval) (coil, toRooms float64) {
	speed := a.wantedSpeed(p)
	dt.follow(&a.damper, flag(speed > 0), 5*time.Second)
	dt.follow(&a.speed, speed, 5*time.Second)
	if speed == 0 && !a.running() {
		a.speed = 0
	}
	airFlow := fullAirFlow * a.speed
	resistance := 110 + 190*flag(p.faults.has(dirtyFilter))
	a.filterDrop = resistance * a.speed * (0.4 + 0.6*a.speed) * (1 + 0.03*p.drift(gusts, p.time, 2*time.Second))

	exchange := airFlow + p.airing()
	dt.follow(&a.co2, outsideCO2+personCO2*p.usage.people/exchange, time.Duration(airVolume/exchange*float64(time.Hour)))

	if !a.running() {
		a.recovery, a.coilValve, a.wantsHeat = 0, 0, false
		dt.follow(&a.recovered, boilerRoom, 10*time.Minute)
		dt.follow(&a.supply, boilerRoom, 10*time.Minute)
		return 0, 0
	}
	set, outside := a.supplySet, p.weather.temperature
	if !p.usage.during(6, 17) && a.mode == fanAutomatic {
		set -= 4
	}
	recoverable := bestRecovery * max(p.room-outside, 0)
	a.recovery = share(set-outside, recoverable)
	a.recovered = outside + a.recovery*recoverable

	stream := airFlow * airCapacity
	needed, available := stream*(set-a.recovered), min(coilOutput, stream)*max(p.heating.boiler-a.recovered, 0)
	a.wantsHeat = needed > 0.2
	dt.follow(&a.coilValve, clamp(share(needed, available)+hunting(p), 0, 1), 10*time.Second)
	coil = a.coilValve * available
	a.supply = a.recovered + coil/stream
	return coil, stream * (a.supply - p.room)
}

// hunting returns by how much a badly tuned controller overshoots.
func hunting(p *plant) float64 {
	const period = 30_000 // ms
	if !p.faults.has(huntingValve) {
		return 0
	}
	return 0.4 * math.Sin(2*math.Pi*float64(p.time.UnixMilli()%period)/period)
}

func (a *airHandler) wantedSpeed(p *plant) float64 {
	switch {
	case a.mode == off || p.faults.has(fanService|fuseTrip):
		return 0
	case a.mode == fanLow:
		return 0.5
	case a.mode == fanHigh:
		return 1
	case p.usage.during(7, 17):
		return clamp(0.65+(a.co2-a.co2Set)/500, 0.4, 1)
	}
	return baseSpeed
}

func (a *airHandler) running() bool { return a.speed > 0.05 }

// electricPower grows with the cube of the fans' speed.
func (a *airHandler) electricPower() float64 {
	return 0.2*flag(a.running()) + 4.4*a.speed*a.speed*a.speed
}

// share returns how much of what is available is needed, from 0 to 1.
func share(needed, available float64) float64 {
	if needed <= 0 {
		return 0
	}
	return min(needed/available, 1)
}
