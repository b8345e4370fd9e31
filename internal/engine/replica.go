package engine

import (
	"cmp"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// Replica returns a point of a site whose engine runs elsewhere, before anything is heard of it.
func Replica(doc *site.Document, config *site.Point, key point.Key) Point {
	return Point{Config: config, Key: key, Sample: point.Sample{Value: point.NoValue()}, poll: doc.PollInterval(config)}
}

// Hear gives a replica the sample that its engine shows.
func (p *Point) Hear(sample point.Sample) {
	if p.Sample = sample; sample.Status.Has(point.Discontinuity) {
		p.lastSave = sample.LastSave
	}
}

// Adopt gives a replica the setting that its engine shows. documented is the point in the site's document.
func (p *Point) Adopt(documented *site.Point, setting record.Setting) {
	p.Config, p.Setting = cmp.Or(withTuning(documented, setting.Tuning), documented), setting
}

// withTuning returns a point with the parameters that a program has given it, or nil if there are none or the
// document's have changed since.
func withTuning(documented *site.Point, tuning *record.Tuning) *site.Point {
	if tuning == nil || tuning.Documented != string(documented.Parameters().JSON()) {
		return nil
	}
	parameters, report := document.Read[site.Parameters]([]byte(tuning.Parameters))
	if report.Err() != nil {
		return nil
	}
	changed := *documented
	changed.SetParameters(*parameters)
	return &changed
}

// Stage returns the record of a request as it stands before any check, for a site whose engine runs elsewhere.
func (p *Point) Stage(now point.Millis, r Request) record.Command {
	state := pointState{config: p.Config}
	state.current = p.Sample
	return state.command(now, r, state.valueOf(r))
}
