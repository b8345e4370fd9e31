package centre

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/script"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/site"
)

// linkBreather is the least time between two rounds of a link. It bounds a loop that runs through the
// scripts of two sites.
const linkBreather = 50 * time.Millisecond

// otherSites returns the ids of the other sites that a program's script reaches with D(…).
func otherSites(doc *site.Document, p *program.Compiled) (ids []string) {
	if p.Machine == nil {
		return nil
	}
	for _, ref := range slices.Concat[[]script.Ref](p.Machine.Reads(), p.Machine.Writes()) {
		if ref.Site != "" && ref.Site != doc.ID && !slices.Contains(ids, ref.Site) {
			ids = append(ids, ref.Site)
		}
	}
	return ids
}

// checkReach refuses a script that reaches a site at which its author has no rights. One that the old
// document had word for word is somebody else's, who had them.
func checkReach(who auth.Principal, old, doc *site.Document) error {
	var report document.Report
	for i, p := range doc.Plan().Programs {
		if old != nil && slices.ContainsFunc(old.Plan().Programs, func(was *program.Compiled) bool { return was.ID == p.ID && was.Script == p.Script }) {
			continue
		}
		for _, id := range otherSites(doc, p) {
			if !who.Sees(id) {
				report.Add(document.Index("programs", i)+".script", who.Name+" has no rights at site "+document.Quote(id), "ask somebody who has to write this script")
			}
		}
	}
	return report.Err()
}

// relink has a site's scripts follow and reach the other sites that its document names. It needs saving.
func (c *Centre) relink(s *runningSite) {
	s.endLink()
	doc := s.document.Load()
	if s.local != nil && slices.ContainsFunc(doc.Plan().Programs, func(p *program.Compiled) bool { return otherSites(doc, p) != nil }) {
		ctx, cancel := context.WithCancel(context.Background())
		done := make(chan struct{})
		s.unlink = func() { cancel(); <-done }
		go func() {
			defer close(done)
			c.link(ctx, s.local, engine.Foreign(doc))
		}()
	}
}

func (c *Centre) relinkAll() {
	for _, s := range c.sites.all() {
		c.relink(s)
	}
}

// relinkAround relinks a site whose document has changed, and all if it is no longer the one that it was.
func (c *Centre) relinkAround(id string, was *runningSite) {
	if s := c.sites.withID(id); was != nil && s != was {
		c.relinkAll()
	} else if s != nil {
		c.relink(s)
	}
}

func (s *runningSite) endLink() {
	if s.unlink != nil {
		s.unlink()
		s.unlink = nil
	}
}

// link carries values and writes between a site and others until ctx ends.
func (c *Centre) link(ctx context.Context, s *runner.Site, reads map[string][]string) {
	changed := make(chan struct{}, 1)
	defer s.Watch(changed)()
	for id := range reads {
		if other := c.sites.withID(id); other != nil {
			defer other.Watch(changed)()
		}
	}
	for {
		for id, addresses := range reads {
			for i, other := 0, c.sites.withID(id); other != nil && i < len(addresses); i++ {
				p, _ := other.Point(addresses[i])
				s.Mirror(other.document.Load(), addresses[i], p)
			}
		}
		for _, w := range s.TakeWrites() {
			if other := c.sites.withID(w.Ref.Site); other == nil {
				s.Fail(w, errors.New("the site is not running"))
			} else if err := other.WriteFor(s.Document().ID, w); err != nil {
				s.Fail(w, err)
			}
		}
		time.Sleep(linkBreather)
		select {
		case <-changed:
		case <-ctx.Done():
			return
		}
	}
}
