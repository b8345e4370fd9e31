package meter

import (
	"math"
	"slices"
)

// brief is the most levels of an excursion that is taken for a fault on little evidence.
const brief = 4

// judge holds the rules, and all that they may know of the past. Whatever is added to this state
// must be forgotten within a settled run, or results come to depend on the range asked for.
type judge struct {
	Settings
	standing   level           // the last level that was not left out
	afterReset bool            // standing was reached by a reset
	recent     [paceSteps]step // a ring of the last steps
	steps      int             // how many were ever put into recent
}

// suspect reports whether a change can be a part of a misreading or spike.
func (s Settings) suspect(from, to float64) bool {
	if s.Reversible {
		return drastic(from, to)
	}
	return to < from
}

// drastic reports whether a change at least doubles or halves the register.
func drastic(from, to float64) bool {
	return from != to && 2*math.Abs(to-from) >= max(math.Abs(from), math.Abs(to))
}

// record takes note of a verdict.
func (j *judge) record(m move) {
	switch {
	case m.verdict.leftOut():
		return
	case m.to.set:
		j.steps = 0
	case m.to.value != m.from.value && (j.Reversible || m.to.value > m.from.value):
		j.recent[j.steps%paceSteps] = stepBetween(m.from, m.to)
		j.steps++
	}
	j.standing, j.afterReset = m.to, m.verdict == Reset
}

// pace returns the last steps and the first ones among the given levels. It stops at a fall, and
// short of a step that may lead up to a spike.
func (j *judge) pace(ahead []level) pace {
	p := slices.Clone(j.recent[:min(j.steps, paceSteps)])
	for i := 1; i < len(ahead) && i <= paceSteps; i++ {
		from, to := ahead[i-1], ahead[i]
		falls := !j.Reversible && to.value < from.value
		peaks := i+1 < len(ahead) && drastic(from.value, to.value) && j.suspect(to.value, ahead[i+1].value)
		if falls || peaks {
			break
		}
		if to.value != from.value {
			p = append(p, stepBetween(from, to))
		}
	}
	return p
}

// decide gives the verdict on the first count levels ahead; count is above 1 only if they are left
// out. Without alert, no change ahead is suspect and no level is set or ruled on.
func (j *judge) decide(ahead []level, alert bool) (verdict Verdict, booked float64, count int) {
	from, to := j.standing, ahead[0]
	if to.ruling != nil && to.ruling.Previous == from.value {
		verdict, booked := to.ruling.verdict()
		return verdict, booked, 1
	}
	if to.set {
		if from.last != to.first {
			return Doubtful, 0, 1 // its last_save was left out
		}
		return Set, 0, 1
	}
	if alert {
		ahead = sameRegister(ahead)
		if verdict, count := j.excursion(ahead); count > 0 {
			return verdict, 0, count
		}
	}
	if j.suspect(from.value, to.value) {
		if verdict, booked := j.rollover(ahead); verdict != ordinary {
			return verdict, booked, 1
		}
		if !j.Reversible {
			verdict, booked := j.reset(ahead)
			return verdict, booked, 1
		}
	}
	switch {
	case j.jump(ahead):
		return Jump, 0, 1
	case to.echo:
		return Doubtful, add(to.value, -from.value), 1
	default:
		return ordinary, 0, 1
	}
}

// sameRegister cuts the levels ahead where the register was set, or where a person has had the last
// word. A kept reading still counts as evidence, but no misreading or spike can reach over it.
func sameRegister(ahead []level) []level {
	for i := 1; i < len(ahead); i++ {
		switch l := ahead[i]; {
		case l.set, l.ruling != nil && l.ruling.Action != Keep:
			return ahead[:i]
		case l.ruling != nil:
			return ahead[:i+1]
		}
	}
	return ahead
}

// excursion returns how many levels ahead are false, because the register returns from them.
func (j *judge) excursion(ahead []level) (Verdict, int) {
	down := ahead[0].value < j.standing.value
	switch {
	case j.Reversible && down:
		return Misreading, j.outlier(ahead)
	case j.Reversible:
		return Spike, j.outlier(ahead)
	case down:
		return Misreading, j.dip(ahead)
	default:
		return Spike, j.spike(ahead)
	}
}

// dip returns the length of a misreading that starts with a fall, or 0. A register that was reset
// may reach its old level too, but it climbs there, while a misreading ends in a leap.
func (j *judge) dip(ahead []level) int {
	old := j.standing.value
	fall := old - ahead[0].value
	var leapFrom, leapTo level
	previous := ahead[0]
	for i := 1; i < len(ahead) && i <= horizon; i++ {
		l := ahead[i]
		if l.value > old+fall/2 && i+1 < len(ahead) && ahead[i+1].value < old && !j.pace(nil).explains(l.value-old, j.standing, l) {
			continue // a spike is no return
		}
		if l.value-previous.value > leapTo.value-leapFrom.value {
			leapFrom, leapTo = previous, l
		}
		previous = l
		if l.value < old {
			continue
		}
		leap := leapTo.value - leapFrom.value
		if leap >= 0.9*fall ||
			leap >= fall/4 && !j.pace(ahead[i:]).explains(leap, leapFrom, leapTo) ||
			i <= brief && !drastic(old, ahead[0].value) {
			return i
		}
		break
	}
	return 0
}

// spike returns the length of a spike that starts with a rise, or 0.
func (j *judge) spike(ahead []level) int {
	old, top := j.standing, ahead[0]
	rise := top.value - old.value
	if len(ahead) < 2 || rise == 0 {
		return 0
	}
	if next := ahead[1]; top.lone() && next.value >= old.value && next.value < top.value {
		if len(ahead) > 2 && ahead[2].value >= top.value && offLine(old, next, ahead[2]) > offLine(old, top, ahead[2]) {
			return 0 // either of the two can be the false one, and next fits worse
		}
		return 1
	}
	if count := j.longSpike(ahead); count > 0 {
		return count
	}
	// A spike just before a reset has nothing to return to.
	if top.lone() && ahead[1].value < old.value && j.pace(ahead[1:]).dwarfedBy(rise, 1000, old, top) &&
		(len(ahead) == 2 || ahead[2].value < top.value) {
		return 1
	}
	return 0
}

// longSpike is spike for several readings. It asks for more evidence, since a young register that is
// reset also rises and comes back.
func (j *judge) longSpike(ahead []level) int {
	old, top := j.standing, ahead[0]
	rise, peak := top.value-old.value, top.value
	for i := 1; i < len(ahead) && i <= horizon; i++ {
		l := ahead[i]
		peak = max(peak, l.value)
		if l.value < old.value || l.value > old.value+rise/10 {
			continue
		}
		if i+1 < len(ahead) && ahead[i+1].value >= top.value && !drastic(old.value, top.value) {
			break // l is the false one
		}
		p := j.pace(ahead[i:])
		flat := peak-top.value <= rise/10
		if !p.explains(rise, old, top) && (flat || i <= brief && len(p) > 0) {
			return i
		}
		break
	}
	return 0
}

// offLine returns how far a level lies from the straight line between two others.
func offLine(from, l, to level) float64 {
	fraction := float64(l.first-from.last) / float64(max(1, to.first-from.last))
	return math.Abs(l.value - from.value - float64(fraction*(to.value-from.value)))
}

// outlier is dip and spike for a reversible meter, where going and coming back is normal: it returns
// 1 if the next level is a hundred times as far out as the register otherwise moves, or else 0.
func (j *judge) outlier(ahead []level) int {
	old, out := j.standing, ahead[0]
	if len(ahead) < 2 || !drastic(old.value, out.value) {
		return 0
	}
	distance := math.Abs(out.value - old.value)
	if j.Rollover > 0 && distance < j.Rollover {
		distance = min(distance, j.Rollover-distance)
	}
	p := j.pace(ahead[1:])
	if net := stepBetween(old, ahead[1]); net.size > 0 {
		p = append(p, net)
	}
	if p.dwarfedBy(distance, 100, old, out) {
		return 1
	}
	return 0
}

// rollover returns the consumption across the modulus, or an ordinary verdict if the change is not
// plausible as a rollover.
func (j *judge) rollover(ahead []level) (Verdict, float64) {
	from, to, modulus := j.standing, ahead[0], j.Rollover
	if modulus <= 0 || min(from.value, to.value) < 0 || max(from.value, to.value) > modulus {
		return ordinary, 0
	}
	amount := add(add(modulus, -from.value), to.value)
	if to.value > from.value {
		amount = add(add(to.value, -modulus), -from.value)
	}
	part, p := math.Abs(amount)/modulus, j.pace(ahead)
	switch {
	case part <= 0.001, part <= 0.1 && len(p) == 0, part < 0.5 && p.explains(amount, from, to):
		return Rollover, amount
	case part <= 0.01:
		return Doubtful, amount
	default:
		return ordinary, 0
	}
}

// reset judges a fall that nothing else explains. The new reading is booked only if the register can
// have counted up to it from zero; it may as well be the start value of another meter.
func (j *judge) reset(ahead []level) (Verdict, float64) {
	from, to := j.standing, ahead[0]
	if len(ahead) == 1 && (to.lone() || to.value == 0) {
		return Unconfirmed, 0
	}
	if to.value > 0 && drastic(from.value, to.value) && j.pace(ahead).explains(to.value, from, to) {
		return Reset, to.value
	}
	return Reset, 0
}

// jump reports whether the register was moved rather than counted on: by a first reading of zero, or
// by an exchange for a meter with a higher reading.
func (j *judge) jump(ahead []level) bool {
	from, to := j.standing, ahead[0]
	if !drastic(from.value, to.value) {
		return false
	}
	change, p := to.value-from.value, j.pace(ahead)
	if from.value == 0 || j.afterReset {
		return p.dwarfedBy(change, 1000, from, to) || len(p) >= 3 && p.dwarfedBy(change, 100, from, to)
	}
	return len(p) >= 2 && p.dwarfedBy(change, 1000, from, to)
}
