package engine

import (
	"errors"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/script"
	"github.com/lzh-scada/lzh/internal/site"
)

// Write is a script's write to a field. The address may be a pattern.
type Write struct {
	Program string
	Ref     script.Ref
	Value   float64
	Bits    uint8
}

// mirrored is a point of another site, as it was last told.
type mirrored struct {
	Point
	site    *site.Document
	eventAt uint64
}

type foreignKey struct{ site, address string }

func (e *Engine) isOwn(siteID string) bool { return siteID == "" || siteID == e.site.ID }

// Foreign returns the addresses that a site's scripts read at each other site.
func Foreign(doc *site.Document) map[string][]string {
	addresses := map[string][]string{}
	for _, p := range doc.Plan().Programs {
		if p.Machine == nil {
			continue
		}
		for _, ref := range p.Machine.Reads() {
			if ref.Site != "" && ref.Site != doc.ID && !slices.Contains(addresses[ref.Site], ref.Address) {
				addresses[ref.Site] = append(addresses[ref.Site], ref.Address)
			}
		}
	}
	return addresses
}

// Mirror tells the engine how a point of another site stands. One with no Config is gone. Until it is
// told, a script reads UNDEF.
func (e *Engine) Mirror(now point.Millis, doc *site.Document, address string, p Point) {
	e.begin(now)
	if e.foreign == nil {
		e.foreign = map[foreignKey]mirrored{}
	}
	key := foreignKey{doc.ID, address}
	before := e.foreign[key]
	if before.Config == p.Config && before.Equal(p.Sample) && before.Setting.Time == p.Setting.Time {
		return
	}
	e.version++
	e.foreign[key] = mirrored{p, doc, e.version}
	for _, program := range e.programs {
		if program.machine != nil {
			e.outdate(program)
		}
	}
	e.settle(now)
}

// lookUp returns a point of this or another site, and the version at which its last event came.
func (e *Engine) lookUp(siteID, address string) (p Point, doc *site.Document, eventAt uint64, found bool) {
	if !e.isOwn(siteID) {
		m := e.foreign[foreignKey{siteID, address}]
		return m.Point, m.site, m.eventAt, m.Config != nil
	}
	own := e.point(address)
	if own == nil {
		return Point{}, nil, 0, false
	}
	return own.view(), e.site, own.eventAt, true
}

// WriteFor carries out the write of another site's script.
func (e *Engine) WriteFor(now point.Millis, siteID string, w Write) error {
	e.begin(now)
	defer e.settle(now)
	w.Program = siteID + ":" + w.Program
	return e.carryOut(w)
}

// Fail raises a program's alarm for a write that another site has refused.
func (e *Engine) Fail(now point.Millis, w Write, cause error) {
	e.begin(now)
	if p := e.program(w.Program); p != nil {
		e.setProgramAlarm(p, w.Ref.Site+":"+w.Ref.Address+": "+cause.Error())
	}
}

func (e *Engine) carryOut(w Write) error {
	if !strings.ContainsAny(w.Ref.Address, "*?") {
		p := e.point(w.Ref.Address)
		if p == nil {
			return errors.New("there is no point " + w.Ref.Address)
		}
		return e.writeField(w.Program, p, w.Ref.Field, w.Value, w.Bits)
	}
	for _, p := range e.points {
		// Run hours and starts cannot be hidden; they rest with the point that they count.
		if p.counting == nil && script.Matches(w.Ref.Address, p.config.Address) {
			if err := e.writeField(w.Program, p, w.Ref.Field, w.Value, w.Bits); err != nil {
				return err
			}
		}
	}
	return nil
}
