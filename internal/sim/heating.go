package sim

import "time"

// The heating circuit's modes, after off.
const (
	circuitDay = iota + 1
	circuitNight
	circuitAutomatic
)

const (
	burnerPower    = 180.0
	leastFlame     = 0.15 // of burnerPower
	boilerCapacity = 1.2
	boilerLoss     = 0.012
	boilerFlow     = 10.0

	circuitFlow      = 7.0
	radiatorCapacity = 3.0
	radiatorOutput   = 4.5
	heatingLimit     = 15.0 // the mean outside temperature above which the circuit rests

	tankCapacity   = 0.93  // 800 l
	tankCoil       = 1.2   // from the boiler's water
	tankLoss       = 0.025 // with the circulation pipe
	mainsWater     = 10.0  // °C
	waterCapacity  = 1.163 // kWh/(m³·K)
	waterPerPerson = 0.002 // m³/h
	hotShare       = 0.15  // of all water
	boilerRoom     = 18.0  // °C
)

// heating is a modulating condensing boiler with a mixed circuit and a hot water tank.
type heating struct {
	// What an operator sets.
	release, mode, pumpSwitch        float64
	slope, daySet, nightSet, tankSet float64

	boiler, boilerReturn float64
	burner               float64 // heat into the water
	firing               bool
	runHours, starts     float64 // of the burner, as a control centre counts them

	activeMode        float64 // off, circuitDay or circuitNight
	meanOutside       float64
	flowSet, flow     float64
	radiators         float64 // also the circuit's return
	valve             float64
	pumping, charging bool
	tank              float64
}

// step returns the heat drawn from the boiler, which includes the air handler's coil, and the heat that
// the radiators give to the rooms.
func (h *heating) step(p *plant, coil float64, dt interval) (drawn, radiated float64) {
	h.controlCircuit(p, dt)
	circuit, radiated := h.stepCircuit(p.room, dt)
	drawn = circuit + h.stepTank(p, dt) + coil

	set := 0.0
	if h.pumping && h.flowSet > 0 {
		set = h.flowSet + 8
	}
	if p.air.wantsHeat {
		set = max(set, 45)
	}
	if h.charging {
		set = max(set, h.tankSet+12)
	}
	h.stepBoiler(set, drawn, h.release == on && !p.faults.has(burnerLockout|fuseTrip|gasLeak), dt)
	return drawn, radiated
}

// controlCircuit picks the mode, and the flow temperature from the heating curve and the room.
func (h *heating) controlCircuit(p *plant, dt interval) {
	dt.follow(&h.meanOutside, p.weather.temperature, 18*time.Hour)
	switch {
	case h.mode != circuitAutomatic:
		h.activeMode = h.mode
	case h.meanOutside > heatingLimit:
		h.activeMode = off
	case p.usage.during(5, 16):
		h.activeMode = circuitDay
	default:
		h.activeMode = circuitNight
	}
	roomSet := h.nightSet
	if h.activeMode == circuitDay {
		roomSet = h.daySet
	}
	h.flowSet = 0
	if h.activeMode != off {
		h.flowSet = clamp(roomSet+h.slope*(roomSet-p.weather.temperature)+8*(roomSet-p.room), 10, 72)
	}
	wanted := h.flowSet > p.room+3 || h.pumping && h.flowSet > p.room
	h.pumping = switched(h.pumpSwitch, wanted) && !p.faults.has(pumpTrip|fuseTrip)
}

func (h *heating) stepCircuit(room float64, dt interval) (drawn, radiated float64) {
	spread, opening := max(h.boiler-h.radiators, 0), 0.0
	if h.pumping && h.flowSet > h.radiators {
		// The valve holds back what the burner could not make up, as when cold radiators start.
		opening = share(min(h.flowSet-h.radiators, 0.8*burnerPower/circuitFlow), spread)
	}
	dt.follow(&h.valve, opening, 15*time.Second)
	drawn = flag(h.pumping) * circuitFlow * h.valve * spread
	radiated = radiatorOutput * (h.radiators - room)
	dt.follow(&h.flow, h.radiators+drawn/circuitFlow, 5*time.Second)
	h.radiators += dt.times(drawn-radiated) / radiatorCapacity
	return drawn, radiated
}

func (h *heating) stepTank(p *plant, dt interval) (drawn float64) {
	h.charging = (h.tank < h.tankSet-6 || h.charging && h.tank < h.tankSet) && !p.faults.has(fuseTrip)
	drawn = flag(h.charging) * tankCoil * max(h.boiler-h.tank, 0)
	tapped := hotShare * waterPerPerson * p.usage.people * waterCapacity * (h.tank - mainsWater)
	h.tank += dt.times(drawn-tapped-tankLoss*(h.tank-boilerRoom)) / tankCapacity
	return drawn
}

// stepBoiler modulates the burner to hold a temperature. Below its least flame, it cycles.
func (h *heating) stepBoiler(set, drawn float64, released bool, dt interval) {
	load := drawn + boilerLoss*(h.boiler-boilerRoom)
	wasFiring := h.firing
	h.firing = released && (h.boiler < set-3 || h.firing && h.boiler < set+4)
	if h.firing {
		h.runHours, h.starts = h.runHours+float64(dt), h.starts+flag(!wasFiring)
		wanted := load + boilerCapacity*(set-h.boiler)/maxStep.Hours()
		dt.follow(&h.burner, clamp(wanted, leastFlame*burnerPower, burnerPower), 8*time.Second)
	} else {
		h.burner = 0
	}
	h.boiler += dt.times(h.burner-load) / boilerCapacity
	h.boilerReturn = h.boiler - drawn/boilerFlow
}

// efficiency is higher with a cool return, on which the flue gas condenses.
func (h *heating) efficiency() float64 { return 0.98 - 0.1*clamp((h.boilerReturn-30)/30, 0, 1) }

// pressure returns the water's pressure in bar, which rises as it expands.
func (h *heating) pressure() float64 { return 1.5 + 0.003*h.boiler + 0.007*h.radiators }

func (h *heating) electricPower() float64 {
	return 0.45*flag(h.pumping) + 0.12*flag(h.charging) + 0.3*h.burner/burnerPower
}
