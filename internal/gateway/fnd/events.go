package fnd

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/fndmap"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/site"
)

// offered is a point as the gateway has last seen it.
type offered struct {
	config *site.Point
	tables fnd.Point // without the bits that a message's acknowledgement resets
	seen   point.Sample
	order  *order
	// resetAt is the time of the last cc that was told of, which both the site's values and its history show.
	resetAt point.Millis
}

// order is a centre's command that is under way. If the point follows meanwhile, the answer tells so and no message.
type order struct {
	by       *centre
	value    float64
	followed bool
}

// inbox holds what the site has written down until the gateway gets to it.
type inbox struct {
	mu      sync.Mutex
	samples []driver.Reading
}

func (b *inbox) put(news driver.News) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.samples = append(b.samples, news.Samples...)
}

func (b *inbox) take() (samples []driver.Reading) {
	b.mu.Lock()
	defer b.mu.Unlock()
	samples, b.samples = b.samples, nil
	return samples
}

func (s *service) follow(ctx context.Context) {
	changed := make(chan struct{}, 1)
	defer s.host.Watch(changed)()
	ticker := time.NewTicker(tick) // a sample that is stored by the clock changes nothing that is watched
	defer ticker.Stop()
	for {
		select {
		case <-changed:
		case <-ticker.C:
			s.buffer.keepHouse(ctx)
		case <-ctx.Done():
			return
		}
		s.catchUp()
	}
}

// begin takes the first look at the site. The buffer gets a gap for the time in which the gateway did not run, and
// the values that stand now.
func (s *service) begin() {
	now, aliveAt := point.At(time.Now()), s.buffer.aliveAt
	s.catchUp()
	s.mu.Lock()
	defer s.mu.Unlock()
	for i := range s.points {
		p := &s.points[i]
		if p.config == nil {
			continue
		}
		if aliveAt != 0 && !p.config.Fed() {
			s.buffer.addGap(p.tables, aliveAt)
		}
		standing := p.seen
		if !p.config.Fed() && p.config.Kind != point.Counter {
			standing.Time, standing.Status = now, standing.Status&^point.Events
		}
		if standing.Good() && p.config.Parameters().Mask == 0 && standing.Time > aliveAt && !s.buffer.hasHad(i) {
			s.buffer.add(i, fndmap.Keep(p.tables, standing), standing.Time)
		}
	}
}

// catchUp brings the points up to date, buffers what was written down, and queues the messages.
func (s *service) catchUp() {
	s.mu.Lock()
	defer s.mu.Unlock()
	// The samples are taken second, so that none that led to these changes is still to come.
	changes, samples := s.site.Changes(s.version), s.inbox.take()
	s.doc, s.version = changes.Site, changes.Version
	for _, now := range changes.Points {
		if index, ok := s.byAddress[now.Config.Address]; ok {
			s.configure(index, now.Config, now.Setting.Nominal)
		}
	}
	for _, sample := range samples {
		s.buffer.add(sample.Index, fndmap.Keep(s.points[sample.Index].tables, sample.Sample), sample.Time)
		s.observe(sample.Index, sample.Sample, true)
	}
	for _, now := range changes.Points {
		if index, ok := s.byAddress[now.Config.Address]; ok {
			s.observe(index, now.Sample, false)
		}
	}
}

func (s *service) configure(index int, config *site.Point, nominal *float64) {
	p := &s.points[index]
	if p.config != config {
		old := p.tables
		if p.tables = fndmap.Tables(cmp.Or(s.Points[index].Place, config.Address), config); p.config == nil {
			p.tables.Info, p.seen.Value = fnd.SensorFault, point.NoValue()
		} else {
			p.tables.Info, p.tables.Actual, p.tables.LastSave = old.Info, old.Actual, old.LastSave
		}
		p.config = config
	}
	if p.tables.Nominal = point.NoValue(); nominal != nil {
		p.tables.Nominal = *nominal
	}
}

// observe takes a point's live sample, or one that was written down, and tells of what has happened. It needs mu.
func (s *service) observe(index int, sample point.Sample, written bool) {
	p := &s.points[index]
	reset := sample.Status.Has(point.Discontinuity) && sample.Good() && sample.Time > p.resetAt && sample.Time >= p.seen.Time
	// What is written down of a number may be a mean, or stamped otherwise than the live value.
	live := !written || p.tables.Type.HasStates() && sample.Time >= p.seen.Time && !sample.Status.Has(point.Masked) || reset
	before := p.tables
	if live {
		p.tables, p.seen = fndmap.Show(p.tables, sample), sample
		p.tables.Info &^= p.tables.Type.Transient()
	}
	told := p.tables
	events := eventsBetween(before, told)
	if reset {
		p.resetAt, events = sample.Time, events|fnd.Reset
	}
	if report := p.config.Parameters().Report; written && !told.Type.HasStates() && sample.Good() && sample.Time >= p.seen.Time && report != "" && report != site.ReportBuffered {
		told, events = fndmap.Show(told, sample), events|fnd.Triggered
		told.Info &^= told.Type.Transient()
	}
	if events &= unmasked(told); events == 0 || p.config.Parameters().Hidden {
		return
	}
	told.Info |= events & told.Type.Transient()
	if told.Type == fnd.Measurement && told.Info&fnd.Warning == 0 && events&(fnd.Warning|fnd.Alarm) != 0 {
		told.Info |= before.Info & fnd.High // which limit it has come back from
	}
	at := sample.Time
	if !sample.Good() {
		at = point.At(time.Now())
	}
	for _, c := range s.centres {
		if o := p.order; o != nil && o.by == c && told.Type != fnd.Setpoint && told.Actual == o.value && !o.followed {
			o.followed = true
		} else {
			s.queue(c, index, told, events, at)
		}
	}
}

// eventsBetween returns the event bits of a change, as a message's emq has them.
func eventsBetween(before, after fnd.Point) uint8 {
	flipped := before.Info ^ after.Info
	events := flipped & fnd.SensorFault
	switch after.Type {
	case fnd.Signal, fnd.Switch:
		if events |= flipped & fnd.PlantFault; after.Actual >= 0 && after.Actual != before.Actual {
			events |= fnd.Changed
		}
	case fnd.Measurement:
		switch crossed := flipped&fnd.High != 0; {
		case flipped&fnd.Alarm != 0 || crossed && after.Info&fnd.Alarm != 0:
			events |= fnd.Alarm
		case flipped&fnd.Warning != 0 || crossed:
			events |= fnd.Warning
		}
	case fnd.Counter:
		if flipped&after.Info&(fnd.Abnormal|fnd.Severe) != 0 {
			events |= fnd.Overrange
		}
	default:
	}
	return events
}

// unmasked returns the events that a point's mask lets through.
func unmasked(p fnd.Point) uint8 {
	operation := uint8(fnd.Changed) // or a counter's cc
	if p.Type == fnd.Measurement {
		operation = 0
	}
	return [...]uint8{0x0F, 0x0F &^ operation, fnd.SensorFault, 0}[p.Mask&fnd.MaskLevel]
}
