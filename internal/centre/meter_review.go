package centre

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/meterstore"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
)

// maxReviewPage is the length of a page of findings or corrections.
const maxReviewPage = 1000

// Register names a real meter in a list.
type Register struct {
	MeterRef
	SiteName string `json:"site_name"`
	Text     string `json:"text"`
	Unit     string `json:"unit" doc:"Of its readings, before any factor"`
}

// registerOf also names a meter that has left its site's document.
func (c *Centre) registerOf(key point.SiteKey, address string) (Register, *time.Location) {
	s := c.sites.withKey(key)
	meters := s.meters()
	r := Register{MeterRef: MeterRef{s.id, address}, SiteName: meters.document.Title()}
	if m := meters.byAddress[address]; m != nil {
		r.Text, r.Unit = m.Text, m.config.Unit.Symbol
	}
	return r, meters.document.Zone()
}

// Finding is a reading, or a run of equal ones, that was not taken at face value and waits for a person.
type Finding struct {
	Register
	Verdict      meter.Verdict `json:"verdict" enum:"misreading,spike,unconfirmed,reset,jump,doubtful"`
	Time         time.Time     `json:"time"`
	Until        time.Time     `json:"until" doc:"The time of the run's last reading"`
	Value        float64       `json:"value"`
	Previous     float64       `json:"previous" doc:"The last reading before it that stands"`
	PreviousTime time.Time     `json:"previous_time"`
	Booked       float64       `json:"booked" doc:"What is counted between the two; 0 for a reading that is left out"`
}

// findingCursor is the form of a place in the list of findings.
const findingCursor = "%d.%d.%d.%s"

// Findings returns the review list, newest first. Site and address may each be empty.
func (c *Centre) Findings(ctx context.Context, of MeterRef, page Page) (findings []Finding, next string, err error) {
	sites, err := c.refreshedSites(ctx, of.Site)
	if err != nil {
		return nil, "", err
	}
	var after *meterstore.Finding
	if page.Cursor != "" {
		after = new(meterstore.Finding)
		var key int32
		_, err := fmt.Sscanf(page.Cursor, findingCursor, &after.First, &after.ID.Site, &key, &after.Verdict)
		if after.ID.Point = point.Key(key); err != nil || key < 0 || !after.Verdict.NeedsReview() {
			return nil, "", fault.New(fault.Invalid, "cursor: pass the next of the page before, unchanged")
		}
	}
	_, limit, _ := Page{Limit: page.Limit}.read(maxReviewPage)
	if err := checkText("address", of.Address); err != nil {
		return nil, "", err
	}
	stored, err := c.figures.Findings(ctx, meterstore.Filter{Sites: sites, Address: of.Address}, after, limit+1)
	if err != nil {
		return nil, "", err
	}
	if len(stored) > limit {
		last := stored[limit-1]
		stored, next = stored[:limit], fmt.Sprintf(findingCursor, last.First, last.ID.Site, last.ID.Point, last.Verdict)
	}
	findings = make([]Finding, len(stored))
	for i, f := range stored {
		register, zone := c.registerOf(f.ID.Site, f.Address)
		findings[i] = Finding{
			Register: register, Verdict: f.Verdict, Time: f.First.Time().In(zone), Until: f.Last.Time().In(zone),
			Value: f.Value, Previous: f.Previous, PreviousTime: f.PreviousAt.Time().In(zone), Booked: f.Booked,
		}
	}
	return findings, next, nil
}

// Decision is what a person says about a finding.
type Decision struct {
	Time   string       `json:"time" doc:"The finding's"`
	Value  float64      `json:"value" doc:"The finding's"`
	Action meter.Action `json:"action" enum:"confirm,keep,omit,replace,reset,book"`
	Figure *float64     `json:"figure,omitempty" doc:"With replace, the right reading; with book, the consumption since the reading before. In the register's unit"`
	Reason string       `json:"reason"`
}

// Decide settles a finding. One that new readings or another person have settled meanwhile is a conflict.
func (c *Centre) Decide(ctx context.Context, ref MeterRef, d Decision) (Correction, error) {
	return c.correct(ctx, ref, d.Reason, func(m *meter.Meter, zone *time.Location, _ []meterstore.Entry) (e meterstore.Entry, err error) {
		var figure float64
		if needed := d.Action == meter.Replace || d.Action == meter.Book; needed != (d.Figure != nil) {
			return e, fault.New(fault.Invalid, "figure: give one with the actions replace and book, and with no other")
		} else if needed {
			figure = *d.Figure
		}
		t, err := readTime("time", d.Time, zone)
		if err != nil {
			return e, err
		}
		findings, err := meter.Review(ctx, c.history, m.ID, m.Settings, point.At(t), point.At(t)+1)
		if err != nil {
			return e, err
		}
		i := slices.IndexFunc(findings, func(f meter.Finding) bool { return f.Verdict.NeedsReview() && f.Value == d.Value })
		if i < 0 || d.Action == meter.Confirm && m.Confirmed(findings[i]) {
			return e, fault.New(fault.Conflict, "%s has no open finding of %s at %s; new readings or somebody else may have settled it",
				ref.Address, plainNumber(d.Value), period.Format(t, zone))
		}
		if e.Correction, err = m.Decide(findings[i], d.Action, figure); err != nil {
			return e, fault.New(fault.Invalid, "%v", err)
		}
		return e, nil
	})
}
