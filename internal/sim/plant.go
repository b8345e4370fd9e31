package sim

import (
	"math"
	"time"
)

// Throughout the plant, temperatures are in °C, powers in kW, heat capacities in kWh/K, conductances
// and flows of heat capacity in kW/K, and positions from 0 to 1.

// maxStep is the longest step in which the plant stays stable.
const maxStep = 5 * time.Minute

// The states of most switches.
const (
	off = iota
	on
	automatic
)

const (
	roomCapacity = 25.0  // air and furniture
	wallCapacity = 250.0 // the building's mass
	roomToWalls  = 18.0
	envelope     = 2.8
	sunnyWindows = 45.0 // m² through which sunshine counts in full
	personHeat   = 0.07
	gasEnergy    = 10.3 // kWh/m³
)

// plant is the whole school at one instant.
type plant struct {
	dice
	time    time.Time
	weather weather
	usage   usage
	faults  faults

	room, walls float64
	heating     heating
	air         airHandler
	lighting    lighting

	heatPower, electricPower float64
	meters                   meters
}

// meters are the true readings, finer than the registers show them.
type meters struct {
	gas, water        float64 // m³
	heat, electricity float64 // kWh
}

func newPlant(d dice, t time.Time) plant {
	return plant{
		dice: d, time: t, weather: d.weather(t), usage: d.usage(t),
		room: 19, walls: 19,
		heating: heating{
			release: on, mode: circuitAutomatic, pumpSwitch: automatic, slope: 1.2, daySet: 21, nightSet: 17, tankSet: 60,
			boiler: 55, flow: 40, radiators: 32, tank: 58, meanOutside: d.weather(t).temperature,
		},
		air:      airHandler{mode: fanAutomatic, supplySet: 20, co2Set: 1000, co2: outsideCO2, supply: 19, recovered: 19},
		lighting: lighting{classSwitch: automatic, outdoorSwitch: automatic},
		meters:   meters{gas: 48_210, water: 3_874, heat: 412_930, electricity: 286_455},
	}
}

// runTo moves the plant on to t with the given faults.
func (p *plant) runTo(t time.Time, f faults) {
	for p.time.Before(t) {
		p.step(p.next(t), f)
	}
}

// next returns where the next step towards t ends.
func (p *plant) next(t time.Time) time.Time { return p.time.Add(min(t.Sub(p.time), maxStep)) }

// step moves the plant on to t, which is later by maxStep at most.
func (p *plant) step(t time.Time, f faults) {
	dt := interval(t.Sub(p.time).Hours())
	p.time, p.weather, p.usage, p.faults = t, p.dice.weather(t), p.dice.usage(t), f

	lamps := p.lighting.step(p.weather, p.usage)
	coil, ventilation := p.air.step(p, dt)
	drawn, radiated := p.heating.step(p, coil, dt)

	appliances := (2.2 + 0.03*p.usage.people) * (1 + 0.06*p.drift(flicker, t, 1500*time.Millisecond))
	gains := radiated + ventilation + lamps + appliances + personHeat*p.usage.people + sunnyWindows*p.weather.sunshine/1000
	lost := (envelope + p.airing()*airCapacity) * (p.room - p.weather.temperature)
	stored := roomToWalls * (p.room - p.walls)
	p.room += dt.times(gains-lost-stored) / roomCapacity
	p.walls += dt.times(stored) / wallCapacity

	p.heatPower = drawn
	p.electricPower = appliances + lamps + p.lighting.outdoorPower() + p.air.electricPower() + p.heating.electricPower()
	p.meters.gas += dt.times(p.heating.burner / p.heating.efficiency() / gasEnergy)
	p.meters.heat += dt.times(p.heatPower)
	p.meters.electricity += dt.times(p.electricPower)
	p.meters.water += dt.times(waterPerPerson * p.usage.people)
}

// airing returns the air that comes in through cracks and windows, in m³/h. Windows open as it gets warm.
func (p *plant) airing() float64 {
	if p.room < p.weather.temperature {
		return 900
	}
	return 900 + 20_000*clamp((p.room-23.5)/3, 0, 1)
}

// interval is the length of a step in hours.
type interval float64

// times returns what a rate per hour adds up to.
func (dt interval) times(rate float64) float64 { return rate * float64(dt) }

// follow moves x towards a target, as a first-order lag does.
func (dt interval) follow(x *float64, target float64, lag time.Duration) {
	*x = target + (*x-target)*math.Exp(-float64(dt)/lag.Hours())
	if math.Abs(*x-target) < 1e-4 {
		*x = target
	}
}

func clamp(x, low, high float64) float64 { return min(max(x, low), high) }

// switched returns whether a switch with the states off, on and automatic lets its load run.
func switched(state float64, wanted bool) bool { return state == on || state == automatic && wanted }

// flag returns 1 for true and 0 for false.
func flag(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
