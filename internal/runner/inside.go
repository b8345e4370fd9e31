package runner

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// Editor is what a gateway's driver.Host also is, for a protocol that carries a site's configuration.
type Editor interface {
	// Changes is Site.Changes.
	Changes(since uint64) Changes
	// Edit has a draft of the document changed, and then checks it, stores it and puts it in force. The draft's
	// lists of points, programs and calendar entries are its own. If ctx ends first, that may still happen.
	Edit(ctx context.Context, edit func(draft *site.Document) error) error
	// Try is Edit that stops after the check.
	Try(ctx context.Context, edit func(draft *site.Document) error) error
}

// Delegator is what the driver.Sink of a running site also is, for a driver whose device takes over part of its work.
type Delegator interface {
	Document() *site.Document
	Programs() []engine.Program
	// Deliver is engine.Engine.Deliver.
	Deliver(given engine.Program, refusal string)
}

// EditFunc stores and puts in force what edit makes of a site's document. Edit checks it against the library.
type EditFunc func(siteID, who string, edit func(*site.Document, site.Library) (*site.Document, error)) error

// ErrNotEditable is the answer to an edit of a site whose document belongs to somebody else.
var ErrNotEditable = errors.New("the site's document is kept by its centre")

var errUnchanged = errors.New("nothing has changed")

// Changes implements Editor.
func (g *gateway) Changes(since uint64) Changes { return g.site.Changes(since) }

// Edit implements Editor.
func (g *gateway) Edit(ctx context.Context, edit func(*site.Document) error) error {
	return g.edit(ctx, edit, nil)
}

// Try implements Editor.
func (g *gateway) Try(ctx context.Context, edit func(*site.Document) error) error {
	return g.edit(ctx, edit, errUnchanged)
}

// edit ends with an error of its choice once the draft has passed its check.
func (g *gateway) edit(ctx context.Context, edit func(*site.Document) error, passed error) error {
	env := g.site.env
	switch {
	case !g.config.Writable:
		return driver.ErrReadOnly
	case env.Edit == nil:
		return ErrNotEditable
	}
	// Whoever is saving the site now may be waiting for this gateway to stop, so the gateway must not wait for them.
	done := make(chan error, 1)
	go func() {
		done <- env.Edit(g.config.Site, "gateway:"+g.protocol, func(old *site.Document, library site.Library) (*site.Document, error) {
			draft := old.Draft()
			draft.Programs, draft.Calendar = slices.Clone(old.Programs), slices.Clone(old.Calendar)
			if err := errors.Join(ctx.Err(), edit(draft)); err != nil {
				return nil, err
			}
			before, _ := json.Marshal(old) // it was read from JSON or YAML
			if after, err := json.Marshal(draft); err != nil {
				return nil, err
			} else if bytes.Equal(before, after) {
				return nil, errUnchanged
			}
			return draft, cmp.Or(library.Check(draft, env.Drivers), passed)
		})
	}()
	select {
	case err := <-done:
		if errors.Is(err, errUnchanged) {
			return nil
		}
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// tellFed passes on readings that the engine has been fed, which it does not write down. It needs mu.
func (s *Site) tellFed(readings []engine.Reading) {
	if !slices.ContainsFunc(s.gateways, func(g *gateway) bool { return len(g.followers) > 0 }) {
		return
	}
	var fed engine.Effects
	for _, r := range readings {
		if p, ok := s.engine.Point(r.Address); ok && p.Config.Fed() && !p.Config.Parameters().Hidden {
			if p.Time == r.Time {
				r.Sample = p.Sample
			}
			fed.Samples = append(fed.Samples, point.Keyed{Key: p.Key, Sample: r.Sample})
		}
	}
	for _, g := range s.gateways {
		g.tell(fed)
	}
}

// Document implements Delegator.
func (d *device) Document() *site.Document { return d.site.Document() }

// Programs implements Delegator. It returns those that run in the device.
func (d *device) Programs() []engine.Program {
	d.site.mu.Lock()
	defer d.site.mu.Unlock()
	return slices.DeleteFunc(d.site.engine.Programs(), func(p engine.Program) bool { return p.Config.Device != d.config.ID })
}

// Deliver implements Delegator.
func (d *device) Deliver(given engine.Program, refusal string) {
	d.site.update(func(now point.Millis) { d.site.engine.Deliver(now, given, refusal) })
}
