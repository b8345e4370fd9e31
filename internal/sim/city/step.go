package city

import (
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/sim"
)

// step is one move of a model.
type step struct {
	sim.Outdoors
	values  map[string]float64
	local   time.Time
	span    time.Duration // since the step before
	running time.Duration // how long the demo has been live
}

// knob returns a switch's or setpoint's value, which is usual until somebody commands another.
func (s *step) knob(address string, usual float64) float64 {
	if _, set := s.values[address]; !set {
		s.values[address] = usual
	}
	return s.values[address]
}

// mode returns whether a switch with the states AUS, EIN and AUTOMATIK has its plant run.
func (s *step) mode(address string, wanted bool) bool {
	const on, automatic = 1, 2
	state := s.knob(address, automatic)
	return state == on || state == automatic && wanted
}

func (s *step) set(address string, value float64) float64 {
	s.values[address] = value
	return value
}

// signal sets a contact, and returns 1 if it is closed.
func (s *step) signal(address string, closed bool) float64 { return s.set(address, flag(closed)) }

// follow moves a value towards a target, about two thirds of the way within a lag.
func (s *step) follow(address string, target float64, lag time.Duration) float64 {
	value := s.knob(address, target)
	return s.set(address, target+(value-target)*math.Exp(-s.span.Seconds()/lag.Seconds()))
}

// count runs a meter at a rate per hour, from a first reading.
func (s *step) count(address string, first, rate float64) {
	s.set(address, s.knob(address, first)+max(rate, 0)*s.span.Hours())
}

// hour returns the time of day in the building.
func (s *step) hour() float64 { return float64(s.local.Hour()) + float64(s.local.Minute())/60 }

func (s *step) between(from, to float64) bool { return s.hour() >= from && s.hour() < to }

func (s *step) weekday() bool {
	return s.local.Weekday() != time.Saturday && s.local.Weekday() != time.Sunday
}

// wave swings from -1 to 1 and back once in a period.
func (s *step) wave(period time.Duration) float64 {
	return math.Sin(2 * math.Pi * float64(s.local.UnixNano()%int64(period)) / float64(period))
}

// fault reports whether a fault stands that first comes after a while, lasts, and returns every half hour.
func (s *step) fault(after, lasting time.Duration) bool {
	return s.running > after && (s.running-after)%(30*time.Minute) < lasting
}

// cold returns the need for heating, from 0 at 16 °C outdoors to 1 at -14 °C.
func (s *step) cold() float64 { return clamp((16-s.Temperature)/30, 0, 1) }

func clamp(x, low, high float64) float64 { return min(max(x, low), high) }

func flag(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
