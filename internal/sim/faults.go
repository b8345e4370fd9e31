package sim

import "time"

// faults is a set of things that are wrong.
type faults uint16

const (
	dirtyFilter faults = 1 << iota
	brokenSensor
	burnerLockout
	pumpTrip
	boilerByHand
	fanService
	lightingAway
	metersAway
	fuseTrip
	huntingValve
	chatteringContact
	gasLeak
)

func (f faults) has(fault faults) bool { return f&fault != 0 }

// outages names the fault with which a device stops answering.
var outages = map[string]faults{"licht": lightingAway, "zaehler": metersAway}

// episode is a fault that comes back in every cycle.
type episode struct {
	fault        faults
	after, lasts time.Duration
}

func (e episode) at(inCycle time.Duration) faults {
	if inCycle >= e.after && inCycle < e.after+e.lasts {
		return e.fault
	}
	return 0
}

// FuseTripsAfter is how long a school runs before the plant room's fuse first trips.
const FuseTripsAfter = 45 * time.Second

// show is what goes wrong in each hour of a running demo: far more than in a real school, so that a
// visitor sees it.
var show = []episode{
	{dirtyFilter, 0, 40 * time.Minute},
	{huntingValve, 0, 12 * time.Minute},
	{fuseTrip, FuseTripsAfter, 90 * time.Second},
	{brokenSensor, 3 * time.Minute, time.Minute},
	{chatteringContact, 5 * time.Minute, 40 * time.Second},
	{lightingAway, 8 * time.Minute, 40 * time.Second},
	{burnerLockout, 14 * time.Minute, 3 * time.Minute},
	{boilerByHand, 17 * time.Minute, 2 * time.Minute},
	{fuseTrip, 22 * time.Minute, 3 * time.Minute},
	{pumpTrip, 28 * time.Minute, 2 * time.Minute},
	{fanService, 38 * time.Minute, 3 * time.Minute},
	{fuseTrip, 44 * time.Minute, 3 * time.Minute},
	{gasLeak, 52 * time.Minute, 30 * time.Second},
}

func liveFaults(running time.Duration) (f faults) {
	for _, e := range show {
		f |= e.at(running % time.Hour)
	}
	return f
}

// mishapCycle is how often each fault happens in the past, at a time that the seed picks.
const mishapCycle = 100 * day

var past = []episode{
	{fault: dirtyFilter, lasts: 6 * day},
	{fault: brokenSensor, lasts: 20 * time.Hour},
	{fault: burnerLockout, lasts: 4 * time.Hour},
	{fault: pumpTrip, lasts: 2 * time.Hour},
	{fault: boilerByHand, lasts: time.Hour},
	{fault: fanService, lasts: time.Hour},
	{fault: lightingAway, lasts: 5 * time.Hour},
	{fault: metersAway, lasts: 3 * time.Hour},
	{fault: fuseTrip, lasts: time.Hour},
}

func (d dice) pastFaults(t time.Time) (f faults) {
	start := t.Truncate(mishapCycle)
	inCycle := t.Sub(start)
	for i, e := range past {
		e.after = time.Duration(d.roll(mishaps, start.Unix()+int64(i)) * float64(mishapCycle-e.lasts))
		f |= e.at(inCycle)
	}
	return f
}
