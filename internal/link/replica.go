package link

import (
	"slices"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/script"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/wake"
)

// Replica stands in for a site that runs elsewhere, with the methods of a runner.Site. It shows what its Host last
// told, and marks that as stale while there is no link. Its methods may be called from any goroutine.
type Replica struct {
	far      Far
	key      point.SiteKey
	spool    runner.Spool // for the commands that the site itself may never hear of
	watchers wake.Group

	mu        sync.Mutex
	doc       *site.Document
	digest    string // of the configuration that updates must be of
	points    []engine.Point
	versions  []uint64
	version   uint64
	byAddress map[string]int
	byKey     map[point.Key]int
	parts     Parts
	session   *session // nil while there is no link
	current   bool     // the points are as the host has them
	since     point.Millis
}

// NewReplica returns the replica of a site of which only its past is known.
func NewReplica(far Far, key point.SiteKey, config engine.Config, past engine.Past, spool runner.Spool) *Replica {
	r := &Replica{far: far, key: key, spool: spool, since: point.At(time.Now())}
	r.Configure(config, past.Latest)
	for _, setting := range past.Settings {
		if i, ok := r.byAddress[setting.Point]; ok {
			r.points[i].Adopt(&r.doc.Points[i], setting)
		}
	}
	for _, state := range past.Programs {
		r.parts.Programs = append(r.parts.Programs, Program{State: state})
	}
	return r
}

// Configure takes a new document. Until the host runs it, a point shows what it showed before, as stale, or
// nothing if its values may now mean something else.
func (r *Replica) Configure(config engine.Config, latest map[point.Key]point.Sample) {
	r.mu.Lock()
	defer r.mu.Unlock()
	old, oldKeys, doc := r.points, r.byKey, config.Site
	r.doc, r.digest, r.points, r.versions = doc, "", make([]engine.Point, len(doc.Points)), make([]uint64, len(doc.Points))
	r.byAddress, r.byKey = make(map[string]int, len(doc.Points)), make(map[point.Key]int, len(doc.Points))
	r.parts.Devices, r.parts.Gateways = nil, nil
	for i, key := range config.Keys {
		p := engine.Replica(doc, &doc.Points[i], key)
		if j, known := oldKeys[key]; known && readsAlike(old[j].Config, p.Config) {
			p.Hear(old[j].Sample)
			p.Adopt(p.Config, old[j].Setting)
		} else if sample, stored := latest[key]; stored && !known {
			p.Hear(sample)
		}
		r.points[i], r.byAddress[p.Config.Address], r.byKey[key] = p, i, i
	}
	r.turnStale()
}

func readsAlike(a, b *site.Point) bool {
	return a.Kind == b.Kind && a.Unit == b.Unit && slices.Equal(a.StateTexts(), b.StateTexts())
}

// turnStale needs mu.
func (r *Replica) turnStale() {
	r.version++
	r.current = false
	for i := range r.points {
		if p := &r.points[i]; p.Time != 0 {
			p.Status = p.Status&^point.Events | point.Stale
		}
		r.versions[i] = r.version
	}
	r.watchers.Wake()
}

// apply takes an update that came over a session.
func (r *Replica) apply(from *session, update *Update) error {
	samples, err := decodeSamples(update.Samples)
	if err != nil {
		return err
	}
	details := make(map[point.Key]Detail, len(update.Details))
	for _, detail := range update.Details {
		details[detail.Key] = detail
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if from != r.session || update.Digest != r.digest || r.digest == "" {
		return nil
	}
	r.version++
	r.current = true
	for _, s := range samples {
		if i, known := r.byKey[s.Key]; known {
			p, detail := &r.points[i], details[s.Key]
			p.Hear(s.Sample)
			p.Adopt(&r.doc.Points[i], detail.Setting)
			p.Reason, r.versions[i] = detail.Reason, r.version
		}
	}
	if update.Parts != nil {
		r.parts = *update.Parts
	}
	r.watchers.Wake()
	return nil
}

// Key returns the number under which the site's data is stored.
func (r *Replica) Key() point.SiteKey { return r.key }

// Watch signals changes of the site's points and devices.
func (r *Replica) Watch(c chan<- struct{}) (stop func()) { return r.watchers.Watch(c) }

// Current reports whether the replica follows a host that runs its document.
func (r *Replica) Current() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.current
}

// Document returns the document in force.
func (r *Replica) Document() *site.Document {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.doc
}

// Point returns the point with the given address.
func (r *Replica) Point(address string) (engine.Point, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if i, ok := r.byAddress[address]; ok {
		return r.points[i], true
	}
	return engine.Point{}, false
}

// Changes returns the points that have changed since a version. Since 0 gives all.
func (r *Replica) Changes(since uint64) runner.Changes {
	r.mu.Lock()
	defer r.mu.Unlock()
	changes := runner.Changes{Site: r.doc, Version: r.version}
	for i, version := range r.versions {
		if version > since {
			changes.Points = append(changes.Points, r.points[i])
		}
	}
	return changes
}

// Overridden returns the points that people hold.
func (r *Replica) Overridden() (points []engine.Point) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for i := range r.points {
		if r.points[i].Setting.Override != nil {
			points = append(points, r.points[i])
		}
	}
	return points
}

// Devices returns the site's devices. Without a link, nothing is known of them.
func (r *Replica) Devices() []engine.Device {
	r.mu.Lock()
	defer r.mu.Unlock()
	devices := make([]engine.Device, len(r.doc.Devices))
	for i := range devices {
		d := Device{State: engine.DeviceConnecting, Since: r.since, Reason: r.far.cutOff().Error()}
		if r.current && i < len(r.parts.Devices) {
			d = r.parts.Devices[i]
		}
		devices[i] = engine.Device{Config: &r.doc.Devices[i], State: d.State, Since: d.Since, Reason: d.Reason}
	}
	return devices
}

// Gateways returns the states of the site's gateways.
func (r *Replica) Gateways() []runner.GatewayState {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.current {
		return r.parts.Gateways
	}
	return slices.Repeat([]runner.GatewayState{{Reason: r.far.cutOff().Error(), Since: r.since}}, len(r.doc.Gateways))
}

// Programs returns the site's programs as they were last heard of.
func (r *Replica) Programs() (programs []engine.Program, conflicts []engine.Conflict) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, config := range r.doc.Plan().Programs {
		p := Program{State: record.Program{ID: config.ID, Since: r.since}}
		if i := slices.IndexFunc(r.parts.Programs, func(p Program) bool { return p.State.ID == config.ID }); i >= 0 {
			p = r.parts.Programs[i]
		}
		programs = append(programs, engine.Program{
			Config: config, State: p.State, Script: script.Status{State: p.Script, Line: p.Line}, Failure: p.Failure, NextStep: p.NextStep,
			Delivery: p.Delivery,
		})
	}
	for _, c := range r.parts.Conflicts {
		conflicts = append(conflicts, engine.Conflict{Ref: script.Ref{Address: c.Address, Field: c.Field}, Programs: c.Programs})
	}
	return programs, conflicts
}
