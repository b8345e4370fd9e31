package centre

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/site"
)

// Basis names the site that a change is for, and the revision of it that its author has seen. The change
// is refused if a later revision has changed one of the same things. Revision 0 is whatever is in force.
type Basis struct {
	Site     string
	Revision int
}

// Saved tells the revision that is in force after a change.
type Saved struct {
	Revision int `json:"revision"`
}

// Draft returns a site's document for an engineer to work from, and a revision that it is at least as new as.
func (c *Centre) Draft(ctx context.Context, siteID string) (*site.Document, int, error) {
	s, err := c.site(ctx, auth.Engineer, siteID)
	if err != nil {
		return nil, 0, err
	}
	revision := s.revision.Load()
	return s.document.Load(), int(revision), nil
}

// revise has edit change a draft of a site's document, which it then checks and puts in force. A mistake
// is a *document.Error.
func (c *Centre) revise(ctx context.Context, basis Basis, edit func(draft *site.Document) error) (Saved, error) {
	s, err := c.site(ctx, auth.Engineer, basis.Site)
	if err != nil {
		return Saved{}, err
	}
	if err := c.needDatabase(ctx); err != nil {
		return Saved{}, err
	}
	who := auth.From(ctx)
	return c.storeSite(ctx, s.id, who.Name, func(old *site.Document) (*site.Document, error) {
		if old == nil {
			return nil, noSuchSite(s.id)
		}
		draft := old.Draft()
		if err := edit(draft); err != nil {
			return nil, err
		}
		if err := c.checkBasis(ctx, basis, old, draft); err != nil {
			return nil, err
		}
		if err := c.library(who).Check(draft, c.env.Drivers); err != nil {
			return nil, err
		}
		return draft, checkReach(who, old, draft)
	})
}

// checkBasis refuses to change anything that has changed since the author saw it. It needs saving.
func (c *Centre) checkBasis(ctx context.Context, basis Basis, current, wanted *site.Document) error {
	s := c.sites.withID(basis.Site)
	if basis.Revision == 0 || s == nil || int64(basis.Revision) == s.revision.Load() {
		return nil
	}
	seen, err := c.revisionOf(ctx, s, basis.Revision)
	if err != nil {
		return err
	}
	type thing struct {
		part site.Part
		id   string
	}
	mine := map[thing]bool{}
	for _, d := range site.Compare(current, wanted) {
		mine[thing{d.Part, d.ID}] = true
	}
	for _, d := range site.Compare(seen, current) {
		if mine[thing{d.Part, d.ID}] {
			return fault.New(fault.Conflict, "revision: the %s %s has been %s since revision %d%s; nothing is saved", d.Part, d.ID, d.Alteration, basis.Revision, newValues(d))
		}
	}
	return nil
}

func newValues(d site.Difference) string {
	const most = 5
	if d.Alteration != site.Changed {
		return ""
	}
	var values []string
	for _, k := range d.Keys[:min(len(d.Keys), most)] {
		values = append(values, k.Key+" is now "+document.Quote(k.After))
	}
	return " (" + strings.Join(values, ", ") + ")"
}

// within makes the paths of a *document.Error relative to the thing that was sent, so that a form finds
// its fields. Other paths and other errors stay as they are.
func within(path string, err error) error {
	if wrong, ok := errors.AsType[*document.Error](err); ok && path != "" {
		for i, problem := range wrong.Problems {
			if rest, inside := strings.CutPrefix(problem.Path, path); inside {
				wrong.Problems[i].Path = strings.TrimPrefix(rest, ".")
			}
		}
	}
	return err
}

func mistake(path, message, fix string) error {
	return &document.Error{Problems: []document.Problem{{Path: path, Message: message, Fix: fix}}}
}

// CreateSite is SaveSite for a site that must be new. The document names its id.
func (c *Centre) CreateSite(ctx context.Context, data []byte) (*site.Document, error) {
	if err := Authorize(ctx, auth.Engineer, ""); err != nil {
		return nil, err
	}
	release, err := c.takeUploadSlot(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	who := auth.From(ctx)
	doc, err := c.library(who).Read(data, "", c.env.Drivers)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(Authorize(ctx, auth.Engineer, doc.ID), c.needDatabase(ctx)); err != nil {
		return nil, err
	}
	if doc.ID == "new" {
		return nil, mistake("id", "/sites/new is the page that creates sites", "choose another id")
	}
	_, err = c.storeSite(ctx, doc.ID, who.Name, func(old *site.Document) (*site.Document, error) {
		if old != nil {
			return nil, mistake("id", "there is a site "+document.Quote(doc.ID)+" already", "choose another id")
		}
		return doc, checkReach(who, nil, doc)
	})
	return doc, err
}

// ChangeSettings patches a site's site.Settings in YAML or JSON; see document.Patch.
func (c *Centre) ChangeSettings(ctx context.Context, basis Basis, patch []byte) (Saved, error) {
	return c.revise(ctx, basis, func(draft *site.Document) error {
		settings, report := document.Patch(draft.Settings(), patch)
		if err := report.Err(); err != nil {
			return err
		}
		draft.SetSettings(*settings)
		return nil
	})
}

// RemoveSite takes a site out of use that has nothing left to watch. Its history, revisions, logbook and
// documents stay stored, and a site that is saved with its id has them again.
func (c *Centre) RemoveSite(ctx context.Context, siteID string) error {
	if _, err := c.site(ctx, auth.Admin, siteID); err != nil {
		return err
	}
	if err := c.needDatabase(ctx); err != nil {
		return err
	}
	unlockActivating, err := c.lockActivating(ctx)
	if err != nil {
		return err
	}
	defer unlockActivating()
	// A client that hangs up must not leave a site removed but running.
	saving, unlock, err := c.lockSaving(context.WithoutCancel(ctx))
	if err != nil {
		return err
	}
	defer unlock()
	s := c.sites.withID(siteID)
	if s == nil {
		return noSuchSite(siteID)
	}
	doc := s.document.Load()
	if len(doc.Points)+len(doc.Devices)+len(doc.Programs) > 0 {
		return fault.New(fault.Conflict, "the site still has points (%d), devices (%d) or programs (%d); remove them first, which keeps their history",
			len(doc.Points), len(doc.Devices), len(doc.Programs))
	}
	if open := c.board.Tallies()[s.Key()].Open; open > 0 {
		return fault.New(fault.Conflict, "the site still has open alarms (%d); acknowledge them first", open)
	}
	if err := c.documents.Remove(saving, s.Key(), auth.From(ctx).Name); err != nil {
		return err
	}
	c.sites.remove(siteID)
	c.stopSite(s)
	c.settle(ctx)
	c.log.Info("site removed", "site", siteID, "by", auth.From(ctx).Name)
	return nil
}

// SaveDevice adds a device in YAML or JSON to a site, or with an id replaces that one.
func (c *Centre) SaveDevice(ctx context.Context, basis Basis, id string, data []byte) (Saved, error) {
	var path string
	saved, err := c.revise(ctx, basis, func(draft *site.Document) error {
		device, report := document.Patch(site.Device{ID: id}, data)
		if err := report.Err(); err != nil {
			return err
		}
		i := slices.IndexFunc(draft.Devices, func(d site.Device) bool { return d.ID == cmp.Or(id, device.ID) })
		switch {
		case id == "" && i >= 0:
			return mistake("id", "there is a device "+document.Quote(device.ID)+" already", "choose another id")
		case id == "":
			i, draft.Devices = len(draft.Devices), append(draft.Devices, *device)
		case i < 0:
			return noSuchDevice(draft.ID, id)
		case device.ID != id:
			return mistake("id", "a device keeps its id", "add another device, and move the points to it")
		default:
			draft.Devices[i] = *device
		}
		path = document.Index("devices", i)
		return nil
	})
	return saved, within(path, err)
}

// RemoveDevice removes a device that has no points.
func (c *Centre) RemoveDevice(ctx context.Context, basis Basis, id string) (Saved, error) {
	return c.revise(ctx, basis, func(draft *site.Document) error {
		if draft.Device(id) == nil {
			return noSuchDevice(draft.ID, id)
		}
		for _, binding := range draft.Bindings() {
			if binding.Device.ID == id && len(binding.Points) > 0 {
				return fault.New(fault.Conflict, "the device %s still has points (%d); remove them first, or move them to another device", id, len(binding.Points))
			}
		}
		draft.Devices = slices.DeleteFunc(draft.Devices, func(d site.Device) bool { return d.ID == id })
		return nil
	})
}

func noSuchDevice(siteID, id string) error {
	return fault.New(fault.NotFound, "site %s has no device %s", siteID, document.Quote(id))
}
