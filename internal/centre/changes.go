package centre

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/sitestore"
	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	// activationInterval is how often the centre looks for planned changes that have come due.
	activationInterval = time.Second
	// lateActivation is how long ago an activation time may be. An earlier one is likely a wrong year.
	lateActivation = 5 * time.Minute
)

// Change is a change of a site document, made or planned.
type Change = sitestore.Change

// ChangeParameters patches a point's parameters: keys that the JSON leaves out stay, and null resets
// one. With a time, the patch is checked now and applied then. A mistake is a *document.Error.
func (c *Centre) ChangeParameters(ctx context.Context, siteID, address string, patch json.RawMessage, at string) (Change, error) {
	if _, _, err := c.point(ctx, siteID, address); err != nil {
		return Change{}, err
	}
	return c.change(ctx, siteID, Change{Kind: sitestore.ChangeParameters, Subject: address, Content: patch}, at)
}

// change applies a change, or with a time that lies ahead plans it.
func (c *Centre) change(ctx context.Context, siteID string, change Change, at string) (Change, error) {
	s, err := c.site(ctx, auth.Engineer, siteID)
	if err != nil {
		return Change{}, err
	}
	now := time.Now()
	change.Site, change.PlannedBy, change.ActivateAt = s.Key(), auth.From(ctx).Name, now.In(s.zone())
	if at != "" {
		if change.ActivateAt, err = period.ParseTime(at, s.zone()); err != nil {
			return Change{}, fault.New(fault.Invalid, "at: %v", err)
		}
		if change.ActivateAt = change.ActivateAt.In(s.zone()); now.Sub(change.ActivateAt) > lateActivation {
			return Change{}, fault.New(fault.Invalid, "at: %s has passed; leave it out to change at once", period.Format(change.ActivateAt, s.zone()))
		}
	}
	if err := c.needDatabase(ctx); err != nil {
		return Change{}, err
	}
	if !change.ActivateAt.After(now) {
		change.Outcome = sitestore.Applied
		return change, c.apply(ctx, s, change, auth.From(ctx))
	}
	if _, err := c.edited(s.document.Load(), change, auth.From(ctx)); err != nil {
		return Change{}, err
	}
	return c.documents.Plan(ctx, change)
}

// edited returns a copy of a document with a change made on an author's rights.
func (c *Centre) edited(doc *site.Document, change Change, author auth.Principal) (*site.Document, error) {
	if change.Kind == sitestore.ChangeParameters {
		return doc.PatchParameters(change.Subject, change.Content)
	}
	changed, err := withProgram(c.library(author), doc, change.Subject, change.Content)
	if err != nil {
		return nil, err
	}
	return changed, checkReach(author, doc, changed)
}

func (c *Centre) apply(ctx context.Context, s *runningSite, change Change, author auth.Principal) error {
	err := c.editSite(ctx, s.id, change.PlannedBy, func(doc *site.Document) (*site.Document, error) { return c.edited(doc, change, author) })
	if err == nil && change.Kind == sitestore.ChangeParameters {
		c.Spread(ctx)
		c.sites.withKey(s.Key()).Untune(change.Subject) // a person's change ends those of programs, even if it changes nothing else
	}
	return err
}

// Changes returns a site's planned changes, for one point or program or with "" for all.
func (c *Centre) Changes(ctx context.Context, siteID, subject string) ([]Change, error) {
	s, err := c.site(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, err
	}
	if !storable(subject) {
		return nil, fault.New(fault.Invalid, "subject: this is not an address or an id")
	}
	if err := c.needDatabase(ctx); err != nil {
		return nil, err
	}
	changes, err := c.documents.Changes(ctx, s.Key(), subject)
	for i := range changes {
		changes[i].ActivateAt = changes[i].ActivateAt.In(s.zone())
	}
	return changes, err
}

// CancelChange withdraws a change that is still waiting.
func (c *Centre) CancelChange(ctx context.Context, siteID string, id int64) error {
	s, err := c.site(ctx, auth.Engineer, siteID)
	if err != nil {
		return err
	}
	unlock, err := c.lockActivating(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	cancelled, err := c.documents.Conclude(ctx, s.Key(), id, sitestore.Cancelled, auth.From(ctx).Name)
	if err == nil && !cancelled {
		return fault.New(fault.NotFound, "no change %d is waiting at this site", id)
	}
	return err
}

// activateChanges applies planned changes as they come due, until ctx ends.
func (c *Centre) activateChanges(ctx context.Context) {
	wake.Every(ctx, activationInterval, func() {
		if err := c.activateDue(ctx, time.Now()); err != nil && fault.KindOf(Explain(err)) != fault.Unavailable && ctx.Err() == nil {
			c.log.Error("a planned change cannot be applied", "error", err)
		}
	})
}

func (c *Centre) activateDue(ctx context.Context, now time.Time) error {
	unlock, err := c.lockActivating(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	due, err := c.documents.Due(ctx, now)
	for _, change := range due {
		s := c.sites.withKey(change.Site)
		if s == nil {
			continue
		}
		// A crash before the outcome is stored has the change applied again, which changes nothing.
		outcome, detail := sitestore.Applied, ""
		err := c.apply(ctx, s, change, auth.System) // the author's rights were checked when it was planned
		if wrong, ok := errors.AsType[*document.Error](err); ok {
			outcome, detail = sitestore.Failed, wrong.Error()
			c.log.Warn("a planned change no longer fits its site", "site", s.id, "change", change.ID, "error", detail)
		} else if err != nil {
			return err
		}
		if _, err := c.documents.Conclude(ctx, change.Site, change.ID, outcome, detail); err != nil {
			return err
		}
	}
	return err
}
