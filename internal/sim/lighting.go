package sim

const (
	classroomLamps = 11.0
	hallLamps      = 2.4
	outdoorLamps   = 1.3
)

// lighting follows people and daylight, unless it is switched by hand.
type lighting struct {
	// What an operator sets.
	classSwitch, hallSwitch, outdoorSwitch float64

	classrooms, outdoors bool
}

// step returns the power of the lamps indoors.
func (l *lighting) step(w weather, u usage) float64 {
	l.classrooms = switched(l.classSwitch, u.people > 0 && w.brightness() < 25)
	l.outdoors = switched(l.outdoorSwitch, w.brightness() < 0.5 && u.hour >= 5.5 && u.hour < 22)
	inUse := 1.0
	if l.classSwitch == automatic {
		inUse = clamp(u.people/200, 0.2, 1)
	}
	return classroomLamps*inUse*flag(l.classrooms) + hallLamps*l.hallSwitch
}

func (l *lighting) outdoorPower() float64 { return outdoorLamps * flag(l.outdoors) }
