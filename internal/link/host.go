package link

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/script"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	// breather is the least time between two updates, which lets changes gather.
	breather = 50 * time.Millisecond
	// refresh is how often all points are sent, so that a value that stands still does not look old.
	refresh = time.Minute
	// maxAge is how old a call's stamp may be. A command that a stalled line delivers later must not run.
	maxAge = Pulse + 10*time.Second
)

var started = time.Now()

// Now returns the stamp of this moment.
func Now() Stamp { return Stamp(time.Since(started).Milliseconds()) }

// Age returns how long ago a stamp of this process was made.
func (s Stamp) Age() time.Duration { return time.Duration(Now()-s) * time.Millisecond }

// Running is a site with the configuration that it runs.
type Running struct {
	Site   Site
	Digest string
	Keys   []point.Key // in the order of the document's points
	// Remember, if set, is shown the readings that the site is fed, for which it writes no record.
	Remember func([]point.Keyed)
}

// Feed gives the site's internal points readings that the centre has in history.
func (r Running) Feed(samples []point.Keyed) {
	doc, addresses := r.Site.Document(), map[point.Key]string{}
	for i, key := range r.Keys {
		if doc.Points[i].Fed() {
			addresses[key] = doc.Points[i].Address
		}
	}
	samples = slices.DeleteFunc(samples, func(s point.Keyed) bool { return addresses[s.Key] == "" })
	readings := make([]engine.Reading, len(samples))
	for i, s := range samples {
		readings[i] = engine.Reading{Address: addresses[s.Key], Sample: s.Sample}
	}
	if r.Remember != nil {
		r.Remember(samples)
	}
	r.Site.Feed(readings)
}

// Host speaks for a running site on a link, for as long as its configuration stays the same.
type Host struct {
	Running
	line    Line
	changed chan struct{}
	repeat  atomic.Bool
	stop    context.CancelFunc
	ctx     context.Context
	workers sync.WaitGroup

	mu      sync.Mutex // keeps updates in order
	version uint64
	wholeAt time.Time
	parts   *Parts
}

// NewHost sends the site's state, and its changes until Stop is called or the link ends.
func NewHost(line Line, running Running) *Host {
	h := &Host{Running: running, line: line, changed: make(chan struct{}, 1)}
	h.ctx, h.stop = context.WithCancel(line.Context())
	h.workers.Go(func() {
		defer h.Site.Watch(h.changed)()
		for h.Publish() == nil && wake.Sleep(h.ctx, breather) {
			select {
			case <-h.changed:
			case <-time.After(Pulse): // the parts change without a signal
			case <-h.ctx.Done():
				return
			}
		}
	})
	return h
}

// Stop ends the host, and waits for the calls under way.
func (h *Host) Stop() {
	h.stop()
	h.workers.Wait()
}

// Repeat has the whole state sent soon.
func (h *Host) Repeat() {
	h.repeat.Store(true)
	wake.Signal(h.changed)
}

// Publish sends what has changed, if anything has.
func (h *Host) Publish() error {
	h.mu.Lock()
	defer h.mu.Unlock()
	update := &Update{Digest: h.Digest, Whole: h.repeat.Swap(false) || time.Since(h.wholeAt) > refresh}
	if update.Whole {
		h.version, h.parts, h.wholeAt = 0, nil, time.Now()
	}
	changes := h.Site.Changes(h.version)
	h.version = changes.Version
	if len(changes.Points) > 0 {
		samples := make([]point.Keyed, len(changes.Points))
		for i, p := range changes.Points {
			samples[i] = point.Keyed{Key: p.Key, Sample: p.Sample}
			if p.Reason != "" || p.Setting != (record.Setting{}) {
				update.Details = append(update.Details, Detail{p.Key, p.Setting, p.Reason})
			}
		}
		update.Samples = batch.Append(nil, samples)
	}
	if parts := partsOf(h.Site); !reflect.DeepEqual(parts, h.parts) {
		h.parts, update.Parts = parts, parts
	}
	if update.Samples == nil && update.Parts == nil {
		return nil
	}
	return h.line.Send(Message{Update: update})
}

func partsOf(s Site) *Parts {
	parts := &Parts{Gateways: s.Gateways()}
	for _, d := range s.Devices() {
		parts.Devices = append(parts.Devices, Device{d.State, d.Since, d.Reason})
	}
	programs, conflicts := s.Programs()
	for _, p := range programs {
		parts.Programs = append(parts.Programs, Program{p.State, p.Script.State, p.Script.Line, p.Failure, p.NextStep, p.Delivery})
	}
	for _, c := range conflicts {
		parts.Conflicts = append(parts.Conflicts, Conflict{c.Ref.Address, c.Ref.Field, c.Programs})
	}
	return parts
}

// Answer carries out a call and replies, without waiting for either. It must not be called beside Stop.
func (h *Host) Answer(call *Call) {
	h.workers.Go(func() {
		reply, err := h.carryOut(call)
		if reply.ID = call.ID; err != nil {
			reply.Failure = err.Error()
		}
		if h.Publish() == nil {
			_ = h.line.Send(Message{Reply: &reply}) // the caller learns of a failure from the end of the link
		}
	})
}

func (h *Host) carryOut(call *Call) (reply Reply, err error) {
	switch {
	case call.Digest != h.Digest:
		err = errors.New("the site does not run its newest document")
	case call.Stamp.Age() > maxAge:
		err = errors.New("the request was too long on its way to the site")
	case call.Command != nil:
		reply.Command = new(record.Command)
		*reply.Command, err = h.Site.Command(h.ctx, engine.Request(*call.Command))
	case call.Release != nil:
		reply.Found, err = h.Site.Release(h.ctx, engine.Request(*call.Release))
	case call.Switch != nil:
		reply.Found, err = h.Site.SwitchProgram(h.ctx, call.Switch.Program, call.Switch.Start, call.Switch.Actor)
	case call.Untune != "":
		h.Site.Untune(call.Untune)
	case call.Upcoming != "":
		if next, ok := h.Site.Upcoming(call.Upcoming); ok {
			reply.Upcoming = new(Upcoming(next))
		}
	case call.Feed != nil:
		var samples []point.Keyed
		samples, err = decodeSamples(call.Feed)
		h.Feed(samples)
	case call.Write != nil:
		err = h.Site.WriteFor(call.Write.From, call.Write.unpack(h.Site.Document().ID))
	case call.Inspect != nil:
		reply.Inspection = new(runner.Inspection)
		*reply.Inspection, err = h.Site.Inspect(h.ctx, *call.Inspect)
	case call.Trial != nil:
		reply.Findings = new(runner.Findings)
		*reply.Findings, err = h.Site.Try(h.ctx, *call.Trial)
	default:
		err = errUnknownCall
	}
	return reply, err
}

func (w *Write) unpack(siteID string) engine.Write {
	write := engine.Write{Program: w.Program, Ref: script.Ref{Site: siteID, Address: w.Address, Field: w.Field}, Value: point.NoValue(), Bits: w.Bits}
	if w.Value != nil {
		write.Value = *w.Value
	}
	return write
}
