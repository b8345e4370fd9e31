package centre

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/audit"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// Site is a site at a glance.
type Site struct {
	ID        string      `json:"id"`
	Name      string      `json:"name"`
	Timezone  string      `json:"timezone"`
	Simulated bool        `json:"simulated"`
	Points    int         `json:"points"`
	Devices   int         `json:"devices"`
	Alarms    alarm.Tally `json:"alarms"`
	Node      NodeState   `json:"node,omitempty" enum:"connected,resting,cut_off" doc:"Of a site that runs in a building node"`
}

// Device is a device and whether it answers.
type Device struct {
	ID     string             `json:"id"`
	Driver string             `json:"driver"`
	State  engine.DeviceState `json:"state" enum:"connecting,present,away"`
	Since  time.Time          `json:"since"`
	Reason string             `json:"reason,omitempty"`
}

// Sites returns the user's sites, worst first.
func (c *Centre) Sites(ctx context.Context) ([]Site, error) {
	visible, err := c.visibleSites(ctx, "")
	if err != nil {
		return nil, err
	}
	tallies := c.board.Tallies()
	sites := make([]Site, len(visible))
	for i, s := range visible {
		doc := s.document.Load()
		sites[i] = Site{
			ID: doc.ID, Name: doc.Title(), Timezone: doc.Zone().String(), Simulated: doc.Simulated,
			Points: len(doc.Points), Devices: len(doc.Devices), Alarms: tallies[s.Key()], Node: s.nodeState(),
		}
	}
	slices.SortFunc(sites, func(a, b Site) int {
		return cmp.Or(b.Alarms.Urgent-a.Alarms.Urgent, b.Alarms.Alarms-a.Alarms.Alarms, b.Alarms.Warnings-a.Alarms.Warnings, cmp.Compare(a.ID, b.ID))
	})
	return sites, nil
}

// Document returns a site's document, which must not be changed.
func (c *Centre) Document(ctx context.Context, siteID string) (*site.Document, error) {
	s, err := c.site(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, err
	}
	return s.document.Load(), nil
}

// Devices returns a site's devices.
func (c *Centre) Devices(ctx context.Context, siteID string) ([]Device, error) {
	s, err := c.site(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, err
	}
	devices := []Device{}
	for _, d := range s.Devices() {
		devices = append(devices, Device{ID: d.Config.ID, Driver: d.Config.Driver, State: d.State, Since: d.Since.Time().In(s.zone()), Reason: d.Reason})
	}
	return devices, nil
}

// SaveSite reads a site document and puts it in force. One that is wrong changes nothing; its error
// is a *document.Error.
func (c *Centre) SaveSite(ctx context.Context, siteID string, data []byte) (*site.Document, error) {
	return c.SaveSiteOn(ctx, Basis{Site: siteID}, data)
}

// SaveSiteOn is SaveSite for a document that was made from a known revision.
func (c *Centre) SaveSiteOn(ctx context.Context, basis Basis, data []byte) (*site.Document, error) {
	siteID := basis.Site
	if err := Authorize(ctx, auth.Engineer, siteID); err != nil {
		return nil, err
	}
	release, err := c.takeUploadSlot(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	doc, err := c.library(auth.From(ctx)).Read(data, siteID, c.env.Drivers)
	if err != nil {
		return nil, err
	}
	if err := c.needDatabase(ctx); err != nil {
		return nil, err
	}
	_, err = c.storeSite(ctx, siteID, auth.From(ctx).Name, func(old *site.Document) (*site.Document, error) {
		return doc, cmp.Or(c.checkBasis(ctx, basis, old, doc), checkReach(auth.From(ctx), old, doc))
	})
	return doc, err
}

// editSite is storeSite for a site that exists.
func (c *Centre) editSite(ctx context.Context, siteID, who string, edit func(*site.Document) (*site.Document, error)) error {
	_, err := c.storeSite(ctx, siteID, who, func(old *site.Document) (*site.Document, error) {
		if old == nil { // it was removed just now
			return nil, noSuchSite(siteID)
		}
		return edit(old)
	})
	return err
}

// storeSite stores and puts in force what edit makes of a site's document, which is nil for a new site.
func (c *Centre) storeSite(ctx context.Context, siteID, who string, edit func(*site.Document) (*site.Document, error)) (Saved, error) {
	// A client that hangs up must not leave a document stored but not in force.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
	defer cancel()
	defer c.settle(ctx)
	afterwards := func() {}
	defer func() { afterwards() }()
	saving, unlock, err := c.lockSaving(ctx)
	if err != nil {
		return Saved{}, err
	}
	defer unlock()
	s := c.sites.withID(siteID)
	var old *site.Document
	if s != nil {
		old = s.document.Load()
	}
	doc, err := edit(old)
	if err == nil {
		doc, err = c.withLibrary(doc)
	}
	if err != nil {
		return Saved{}, err
	}
	var latest map[point.Key]point.Sample
	if s != nil {
		if latest, err = c.latestFor(saving, s, old, doc); err != nil {
			return Saved{}, err
		}
	}
	stored, err := c.documents.Save(saving, doc, who)
	if err != nil {
		return Saved{}, err
	}
	audit.Note(ctx, "revision %d of site %s", stored.Revision, siteID)
	c.log.Info("site saved", "site", siteID, "revision", stored.Revision, "by", who)
	if err := c.putInForce(saving, s, stored, latest); err != nil {
		return Saved{}, err
	}
	if s != nil {
		afterwards = func() { s.awaitNode(ctx) }
	}
	return Saved{stored.Revision}, nil
}

// latestFor returns the last samples that points which return to a document go on from. It refuses a
// change that would give a counter's stored readings another meaning.
func (c *Centre) latestFor(ctx context.Context, s *runningSite, old, doc *site.Document) (map[point.Key]point.Sample, error) {
	before := make(map[string]*site.Point, len(old.Points))
	for i := range old.Points {
		before[old.Points[i].Address] = &old.Points[i]
	}
	var report document.Report
	added := false
	for i := range doc.Points {
		p, was := &doc.Points[i], before[doc.Points[i].Address]
		if added = added || was == nil; was == nil || was.Kind != point.Counter || p.Kind != point.Counter {
			continue
		}
		otherUnit := was.Unit.Symbol != "" && !strings.EqualFold(was.Unit.Symbol, p.Unit.Symbol)
		if !otherUnit && (!was.Fed() || !p.Fed() || slices.Equal(was.Parameters().Scale, p.Parameters().Scale)) {
			continue
		}
		state, _ := s.Point(p.Address)
		if last, err := c.lastBefore(ctx, series{id: point.ID{Site: s.Key(), Point: state.Key}}, math.MaxInt64); err != nil {
			return nil, err
		} else if last.Time != 0 || state.Time != 0 {
			report.Add(document.Index("points", i), p.Address+" has readings, which another unit or scale would falsify", "leave both as they are, and add a factor with its date under meter.factors (and meter.unit for another unit)")
		}
	}
	if err := report.Err(); err != nil || !added {
		return nil, err
	}
	return c.latest(ctx, s.Key())
}
