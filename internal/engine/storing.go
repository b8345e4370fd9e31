package engine

import (
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/formula"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

const (
	// quarterHour is how often a counter is stored even while it stands still. Every zone in use is a
	// whole number of quarter hours from UTC, so the boundaries are the same in all of them.
	quarterHour = point.Millis(15 * time.Minute / time.Millisecond)
	// decimalSlack lets 20.1 to 20.2 count as the 0.1 that it is in decimal.
	decimalSlack = 1e-9
)

// storing decides which of a point's samples go into history. It has no say over a point that is fed
// by readings: those are all stored, as they come.
type storing struct {
	stored   point.Sample // the last one that did
	drift    float64      // the sum of the readings' differences from it
	syncAt   point.Millis // the next time of sync, or the end of the cycle being reduced; 0: none
	reducing *reducing
	// deviceStores says that history gets what the device has stored, and not what it shows.
	deviceStores bool
	// oldEnd is a counter's last reading from before its source changed. The next good one is another
	// register's, so it is stored as if the meter had been exchanged.
	oldEnd *float64
}

// reducing sums up the values of a cycle, each by how long it held.
type reducing struct {
	since, until   point.Millis
	min, max, area float64
}

// considerStoring stores the current sample if it tells something that history lacks.
func (e *Engine) considerStoring(p *pointState, at point.Millis, previous point.Sample, fresh bool) {
	s, rule := p.current, &p.rules.Store
	switch {
	case p.fed || s.Time == 0 || s.Status.Has(point.Stale):
		return
	case p.rules.Mask != 0 || p.rules.Hidden:
		e.storeMasked(p, at)
		return
	case p.deviceStores:
		e.closeGap(p, previous)
		return
	case p.config.Kind == point.Counter:
		if fresh {
			e.considerCounter(p, previous)
		}
		return
	case !fresh && s.Quality() == point.QualityUnknown:
		return
	}
	if !fresh {
		s.Time, s.Status = max(at, p.stored.Time+1), s.Status&^point.Triggered
	}
	if rule.Reduce != "" {
		p.reduce(previous, s.Time)
	}
	differs := (s.Status ^ p.stored.Status) &^ point.Events
	switch {
	case p.stored.Time == 0 || s.HasValue() != p.stored.HasValue() || differs.Has(point.Stale|point.SensorFault|point.Masked):
		e.storeReduced(p, s.Time-1)
	case rule.Reduce != "":
		e.planSync(p, at)
		return
	case differs == 0 && (!fresh || !s.Status.Has(point.Triggered) && !p.worthStoring()):
		e.planSync(p, at)
		return
	}
	e.store(p, s)
	e.planSync(p, at)
}

// considerCounter stores only what was read, at the time when it was read.
func (e *Engine) considerCounter(p *pointState, previous point.Sample) {
	s := p.current
	if p.oldEnd != nil && s.Good() {
		s.Status, s.LastSave, p.oldEnd = s.Status|point.Discontinuity, *p.oldEnd, nil
	}
	switch {
	case p.config.Meter().Differences != 0: // each one is consumption, also if it equals the last
	case (s.Status^p.stored.Status)&^point.Events != 0, p.stored.Time == 0, s.HasValue() != p.stored.HasValue(),
		s.Status.Has(point.Discontinuity | point.Triggered), s.Value < previous.Value:
		e.storeLastReading(p, previous)
	case s.Good() && (s.Time/quarterHour != p.stored.Time/quarterHour || p.syncAt != 0 && s.Time >= p.syncAt):
		s.Status |= point.Triggered
	case !p.worthStoring():
		return
	}
	e.store(p, s)
	p.syncAt = 0
	e.planSync(p, s.Time)
}

// storeMasked keeps a masked point's history free of values, so that it shows a gap and not a flat
// line. It notes only the faults that the mask lets through.
func (e *Engine) storeMasked(p *pointState, at point.Millis) {
	status := p.current.Status
	switch {
	case p.rules.Hidden || p.rules.Mask == site.MaskAll:
		status = 0
	case p.rules.Mask == site.MaskPlantFaults:
		status &= point.SensorFault
	default:
		status &^= point.Events | point.Local | point.Locked
	}
	if status |= point.Masked; status != p.stored.Status {
		e.store(p, point.Sample{Time: max(at, p.stored.Time+1), Value: point.NoValue(), Status: status})
	}
	p.syncAt, p.reducing = 0, nil
}

// worthStoring applies the point's cycle and thresholds to a fresh reading. With both, both must be
// met. With a cycle alone, a value is stored each cycle whether it has changed or not.
func (p *pointState) worthStoring() bool {
	rule, s := &p.rules.Store, p.current
	if rule.Additive > 0 && s.HasValue() {
		p.drift += s.Value - p.stored.Value
	}
	if elapsed := s.Time - p.stored.Time; elapsed >= 0 && elapsed < point.Millis(rule.Cycle.Std().Milliseconds()) {
		return false
	}
	return p.differsEnough(s.Value) || rule.Cycle > 0 && !hasThreshold(rule)
}

func hasThreshold(rule *site.Store) bool {
	return rule.Deadband > 0 || rule.DeadbandPercent > 0 || rule.Large > 0 || rule.Additive > 0
}

// differsEnough reports whether a value meets any of the point's thresholds or, with none, differs at all.
func (p *pointState) differsEnough(value float64) bool {
	rule := &p.rules.Store
	if same := point.SameValue(value, p.stored.Value); same || !hasThreshold(rule) {
		return !same
	}
	change := math.Abs(value - p.stored.Value)
	return rule.Deadband > 0 && change >= rule.Deadband*(1-decimalSlack) ||
		rule.DeadbandPercent > 0 && change >= math.Abs(p.stored.Value)*rule.DeadbandPercent/100*(1-decimalSlack) ||
		rule.Large > 0 && change > rule.Large*(1+decimalSlack) ||
		rule.Additive > 0 && math.Abs(p.drift) > rule.Additive*(1+decimalSlack)
}

// planSync sets the next time by the site's wall clock at which the point is stored.
func (e *Engine) planSync(p *pointState, after point.Millis) {
	rule := &p.rules.Store
	every, offset := rule.Sync, rule.SyncOffset
	if rule.Reduce != "" {
		every, offset = rule.Cycle, 0
	}
	if every == 0 || p.syncAt > after && p.syncAt <= after.Add(every.Std()+time.Hour) {
		return
	}
	zone, step := e.site.Zone(), period.Wall(every.Std().Milliseconds())
	wall := period.WallAt(after, zone)
	ahead := step - (wall-period.Wall(offset.Std().Milliseconds()))%step
	if p.syncAt = after + point.Millis(ahead); every.Std() <= time.Hour {
		return // both passes of a repeated hour get their turns
	}
	if first, last, _ := (wall + ahead).In(zone); first > after {
		p.syncAt = first
	} else {
		p.syncAt = max(last, after+1)
	}
}

// storeDueAt returns when the point is stored without a reading: for sync, at the end of a cycle being
// reduced, or for a change that its cycle held back and that no poll has brought again.
func (p *pointState) storeDueAt() point.Millis {
	rule := &p.rules.Store
	if rule.Cycle == 0 && rule.Sync == 0 || p.fed || p.deviceStores || p.config.Kind == point.Counter ||
		!p.current.Good() || !p.stored.Good() {
		return never
	}
	due := never
	if p.syncAt != 0 {
		due = p.syncAt
	}
	if rule.Cycle > 0 && rule.Reduce == "" && p.differsEnough(p.current.Value) {
		due = min(due, p.stored.Time.Add(rule.Cycle.Std()+p.rules.poll))
	}
	return due
}

// storeByClock stores what has come due by a time. After a leap of the clock it makes up nothing.
func (e *Engine) storeByClock(p *pointState, until point.Millis) {
	at := p.storeDueAt()
	if at > until {
		return
	}
	if p.rules.Store.Reduce != "" {
		p.reduce(p.current, at)
		e.storeReduced(p, at)
		p.reduce(p.current, at)
	} else {
		s := p.current
		s.Time, s.Status = max(at, p.stored.Time+1), s.Status&^point.Events|point.Triggered
		e.store(p, s)
	}
	if p.syncAt <= until {
		p.syncAt = 0
		e.planSync(p, until)
	}
}

// reduce adds a value that has held until a time, or starts a cycle there.
func (p *pointState) reduce(held point.Sample, until point.Millis) {
	r := p.reducing
	switch {
	case r == nil || !held.Good() || until < r.until:
		p.reducing = &reducing{since: until, until: until, min: math.Inf(1), max: math.Inf(-1)}
	case until > r.until:
		r.min, r.max = min(r.min, held.Value), max(r.max, held.Value)
		r.area, r.until = r.area+held.Value*float64(until-r.until), until
	}
}

// storeReduced stores what there is of a cycle, stamped with its end.
func (e *Engine) storeReduced(p *pointState, at point.Millis) {
	r := p.reducing
	if r == nil || r.until == r.since {
		return
	}
	p.reducing = &reducing{since: r.until, until: r.until, min: math.Inf(1), max: math.Inf(-1)}
	value := formula.Tidy(r.area/float64(r.until-r.since), 10*max(math.Abs(r.min), math.Abs(r.max)))
	switch p.rules.Store.Reduce {
	case site.ReduceMin:
		value = r.min
	case site.ReduceMax:
		value = r.max
	default:
	}
	if at > p.stored.Time && (!hasThreshold(&p.rules.Store) || p.differsEnough(value)) {
		e.store(p, point.Sample{Time: at, Value: value, Status: point.Triggered})
	}
}

// storeLastReading stores a counter's last good reading before a break, if history lacks it. What it
// counted up to there is then neither lost nor spread over the wrong time.
func (e *Engine) storeLastReading(p *pointState, last point.Sample) {
	if p.config.Kind == point.Counter && !p.deviceStores && last.Good() && last.Time > p.stored.Time && !p.stored.Status.Has(point.Masked) {
		e.store(p, last)
	}
}

// storeGap opens a gap. Its sample keeps the last value, which is all that a restart will know.
func (e *Engine) storeGap(at point.Millis, p *pointState) {
	if p.fed || p.stored.Time == 0 || p.stored.Status.Has(point.Stale|point.Masked) {
		return
	}
	e.storeLastReading(p, p.current)
	if p.reducing != nil {
		p.reduce(p.current, at)
		e.storeReduced(p, at-1)
	}
	p.reducing, p.syncAt = nil, 0
	e.store(p, point.Sample{Time: max(at, p.stored.Time+1), Value: p.current.Value, Status: point.Stale})
}

func (e *Engine) store(p *pointState, s point.Sample) {
	p.stored, p.drift = s, 0
	e.effects.Samples = append(e.effects.Samples, point.Keyed{Key: p.key, Sample: s})
	e.noteUrgency(p)
}

func (e *Engine) noteUrgency(p *pointState) {
	if report := p.rules.Report; report != "" && report != site.ReportBuffered {
		e.effects.Urgent = true
	}
}
