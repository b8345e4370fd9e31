package site

import (
	"slices"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/driver"
)

// Draft returns a copy of the document in which devices and points may be added, replaced and removed.
// It must pass Library.Check before it is used.
func (d *Document) Draft() *Document {
	draft := *d
	draft.Devices, draft.Points = slices.Clone(d.Devices), slices.Clone(d.Points)
	return &draft
}

// PointIndex returns the place in Points of the point with an address, or -1.
func (d *Document) PointIndex(address string) int {
	for i := range d.Points {
		if d.Points[i].Address == address {
			return i
		}
	}
	return -1
}

// Check checks a draft as Read checks a text, and makes it ready for use. The error is a *document.Error.
func (l Library) Check(draft *Document, drivers driver.Catalog) error {
	return l.check(draft, &document.Report{}, drivers)
}

// CheckPoints checks points that have no site yet. It takes their devices and plants on trust, and with
// them their sources. The error is a *document.Error.
func CheckPoints(points []Point) error {
	doc := &Document{Points: slices.Clone(points)}
	c := checker{doc: doc, report: &document.Report{}, devices: map[string]int{}, addresses: doc.indexAddresses()}
	for i := range doc.Points {
		p := &doc.Points[i]
		if p.Plant = ""; p.Internal() && p.Source+p.Target != "" {
			p.Device = "chosen at the import"
		}
		if _, known := c.devices[p.Device]; !known && !p.Internal() {
			c.devices[p.Device], doc.Devices = len(doc.Devices), append(doc.Devices, Device{ID: p.Device})
		}
	}
	c.checkPoints()
	c.checkCalculationOrder()
	c.checkMeterNesting()
	return c.report.Err()
}

// Settings are what a document says about the site as a whole.
type Settings struct {
	Name      string    `json:"name,omitempty"`
	Timezone  string    `json:"timezone,omitempty"`
	Region    string    `json:"region,omitempty"`
	Master    Master    `json:"master,omitzero"`
	Energy    Energy    `json:"energy,omitzero"`
	Retention Retention `json:"retention,omitzero"`
}

// Settings returns the document's settings.
func (d *Document) Settings() Settings {
	return Settings{Name: d.Name, Timezone: d.Timezone, Region: d.Region, Master: d.Master, Energy: d.Energy, Retention: d.Retention}
}

// SetSettings replaces the settings of a draft.
func (d *Document) SetSettings(s Settings) {
	d.Name, d.Timezone, d.Region, d.Master, d.Energy, d.Retention = s.Name, s.Timezone, s.Region, s.Master, s.Energy, s.Retention
}
