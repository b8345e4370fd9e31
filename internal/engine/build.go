package engine

import (
	"cmp"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/formula"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// staleMargin is added to three polls and timeouts to give the time after which a silent point turns
// stale. It leaves room for the turns of the device's neighbours on a slow line.
const staleMargin = 10 * time.Second

// build sets up the points, devices, checks and programs of a document, none of them heard from yet.
func (e *Engine) build(config Config) {
	doc := config.Site
	e.site, e.timers, e.outdated, e.calculated = doc, nil, nil, nil
	e.points = make([]*pointState, len(doc.Points))
	e.addresses = make(map[string]int, len(doc.Points))
	e.versions = make([]uint64, len(doc.Points))
	depths, _ := doc.CalculationDepths()
	states := make([]pointState, len(doc.Points))
	for i := range doc.Points {
		p := &states[i]
		*p = pointState{config: &doc.Points[i], index: int32(i), key: config.Keys[i], depth: depths[i], timer: timer{owner: p, order: int32(i)}, memory: newMemory()}
		p.fed = p.config.Fed() || config.Simulated && p.config.Calculate == nil
		e.points[i], e.addresses[p.config.Address] = p, i
	}

	e.devices = make(map[string]*deviceState, len(doc.Devices))
	for n, indices := range doc.PointsByDevice() {
		if config.Simulated {
			break
		}
		d := &deviceState{config: &doc.Devices[n], presence: presence{state: DeviceConnecting, since: e.now}}
		d.points = make([]*pointState, len(indices))
		for deviceIndex, i := range indices {
			e.points[i].device, e.points[i].deviceIndex = d, int32(deviceIndex)
			d.points[deviceIndex] = e.points[i]
		}
		e.devices[d.config.ID] = d
	}
	for _, p := range e.points {
		e.link(p)
		e.tune(p, p.config)
		if p.calculation != nil {
			e.calculated = append(e.calculated, p)
		}
	}
	shareRules(e.points)
	slices.SortStableFunc(e.calculated, func(a, b *pointState) int { return cmp.Compare(a.depth, b.depth) })
	for _, p := range e.calculated {
		p.followsReadings = fromReadings(p.calculation.inputs)
	}
	deepest := slices.Max(append(depths, 0))
	e.buildChecks(deepest + 1)
	e.buildPrograms(deepest+2, config.Simulated)
}

// fromReadings reports whether no device is behind any of the points.
func fromReadings(points []*pointState) bool {
	return !slices.ContainsFunc(points, func(p *pointState) bool { return !p.fed && !p.followsReadings })
}

// link connects a point to those that it reads.
func (e *Engine) link(p *pointState) {
	c := p.config
	p.local, p.lock = e.follow(p, c.Local), e.follow(p, c.Lock)
	if c.Calculate == nil {
		return
	}
	p.calculation = &calculation{}
	for _, address := range c.Calculate.Inputs() {
		p.calculation.inputs = append(p.calculation.inputs, e.follow(p, address))
	}
	if c.Calculate.Counts() != "" {
		p.counting = &counting{input: point.NoValue()}
	} else if c.Calculate.Formula != "" {
		p.calculation.formula, _ = formula.Parse(c.Calculate.Formula) // the document has been checked
	}
}

// follow has a change of the point at an address update p, and returns that point, or nil.
func (e *Engine) follow(p *pointState, address string) *pointState {
	other := e.point(address)
	if other != nil && other != p {
		other.dependents = append(other.dependents, p)
	}
	return other
}

// tune gives a point its parameters.
func (e *Engine) tune(p *pointState, c *site.Point) {
	r := &rules{Parameters: c.SharedParameters()}
	r.scale, r.staleAfter = r.Scaling(), r.StaleAfter.Std()
	r.alarmStates, _ = c.AlarmStates()
	if p.device != nil {
		r.poll = cmp.Or(r.Query.Std(), p.device.config.PollInterval())
		r.staleAfter = cmp.Or(r.staleAfter, 3*(r.poll+p.device.config.ReplyTimeout())+staleMargin)
	} else if !c.Internal() {
		r.staleAfter = 0 // a simulation's inputs tell of changes only
	}
	p.config, p.rules = c, r
	if feedback := cmp.Or(r.Feedback.Point, c.Address); r.Feedback.Wait == 0 {
		p.feedback = nil
	} else if p.feedback != e.point(feedback) {
		p.feedback = e.follow(p, feedback)
	}
}

// shareRules has points with equal rules refer to the same.
func shareRules(points []*pointState) {
	type likeness struct {
		parameters       *site.Parameters
		poll, staleAfter time.Duration
	}
	known := map[likeness]*rules{}
	for _, p := range points {
		like := likeness{p.rules.Parameters, p.rules.poll, p.rules.staleAfter}
		if r := known[like]; r != nil && slices.Equal(r.alarmStates, p.rules.alarmStates) {
			p.rules = r
		} else {
			known[like] = p.rules
		}
	}
}
