package centre

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"slices"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/library"
	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/runner"
)

// keepSetUp tells the node what to run, now and after each change, until the link ends.
func (c *nodeCall) keepSetUp() error {
	ctx, outdated := c.conn.Context(), make(chan struct{}, 1)
	defer c.site.node.outdated.Watch(outdated)()
	for has, first := c.hello.Digest, true; ; first = false {
		state := c.site.Changes(0)
		setup, err := c.centre.setupOf(c.site, state)
		if err == nil && (first || c.hello.Digest == "") && state.Site.Node {
			setup.Past, err = c.pastFor(ctx, state)
		}
		if err != nil {
			c.conn.HangUp(link.Message{Refusal: Explain(err).Error()})
			return err
		}
		if setup.Digest == has {
			setup.Configuration = nil
		}
		if replica := c.site.node.replica; replica != nil {
			replica.Expect(state.Site, setup.Digest)
		}
		if err := c.conn.Send(link.Message{Setup: setup}); err != nil {
			return err
		}
		has = "" // the node may have failed to take it
		select {
		case <-outdated:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// setupOf returns a site's configuration as a node needs it.
func (c *Centre) setupOf(s *runningSite, state runner.Changes) (setup *link.Setup, err error) {
	doc := state.Site
	config := &link.Configuration{Installation: c.installation, Site: s.Key(), Calendars: map[string][]calendar.Mark{}, Templates: map[string]json.RawMessage{}}
	for _, p := range state.Points {
		config.Keys = append(config.Keys, p.Key)
	}
	for key, item := range *c.shelf.Load() {
		if uses(doc, key) && key.Kind == library.Calendar {
			config.Calendars[key.Name] = item.Marks
		} else if uses(doc, key) {
			config.Templates[key.Name] = item.Content
		}
	}
	if guards := c.notifier.Guards(slices.Concat(doc.Link.Guard.Danger, doc.Link.Guard.Intrusion)); guards != nil && doc.Node {
		if config.Guards, err = json.Marshal(guards); err != nil {
			return nil, err
		}
	}
	if config.Document, err = json.Marshal(doc); err != nil {
		return nil, err
	}
	digest := sha256.New()
	err = json.NewEncoder(digest).Encode(config)
	return &link.Setup{Digest: hex.EncodeToString(digest.Sum(nil)[:12]), Configuration: config}, err
}

// pastFor returns what a node that has just called needs of the site's past.
func (c *nodeCall) pastFor(ctx context.Context, state runner.Changes) (link.Past, error) {
	err := c.centre.needDatabase(ctx)
	if c.hello.Digest == "" && err == nil {
		past, err := c.centre.pastOf(ctx, c.site.Key())
		past.Standing = slices.DeleteFunc(past.Standing, isNodeLost)
		return link.PackPast(past), err
	} else if c.hello.Digest == "" {
		return link.Past{}, err
	}
	// A node that runs lacks only the readings that came while it was away. They must not keep it off the line.
	fed := map[point.Key]point.Sample{}
	if err == nil && slices.ContainsFunc(state.Points, func(p engine.Point) bool { return p.Config.Fed() }) {
		latest, _ := c.centre.latest(ctx, c.site.Key())
		for _, p := range state.Points {
			if sample, stored := latest[p.Key]; stored && p.Config.Fed() {
				fed[p.Key] = sample
			}
		}
	}
	return link.PackPast(engine.Past{Latest: fed}), nil
}
