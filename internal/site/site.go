// Package site defines the site document, which describes one building: its devices and its points.
package site

import (
	"cmp"
	"slices"
	"time"
	_ "time/tzdata" // a site's zone must not depend on what the host has installed

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/program"
)

// The limits of a site.
const (
	MaxPoints  = 100_000
	MaxDevices = 5_000
)

// The defaults of a site document.
const (
	DefaultTimezone = "Europe/Berlin"
	DefaultPoll     = 10 * time.Second
	DefaultTimeout  = 2 * time.Second
)

// Document describes a site. Once read it is never changed, so it may be shared freely.
type Document struct {
	ID        string   `json:"id"`
	Name      string   `json:"name,omitempty"`
	Timezone  string   `json:"timezone,omitempty"`
	Region    string   `json:"region,omitempty"`
	Node      bool     `json:"node,omitempty"`
	Link      Link     `json:"link,omitzero"`
	Simulated bool     `json:"simulated,omitempty"` // pages label the site as not real
	Devices   []Device `json:"devices,omitempty"`
	Points    []Point  `json:"points,omitempty"`
	Plants    []Plant  `json:"plants,omitempty"`

	Programs  []program.Program `json:"programs,omitempty"`
	Calendar  []program.Entry   `json:"calendar,omitempty"`
	Calendars []string          `json:"calendars,omitempty"` // the shared ones that the site follows

	Master    Master    `json:"master,omitzero"`
	Energy    Energy    `json:"energy,omitzero"`
	Retention Retention `json:"retention,omitzero"`

	Gateways []Gateway `json:"gateways,omitempty"`

	zone *time.Location
	plan *program.Plan
}

// Title returns the site's name, or its id if it has none.
func (d *Document) Title() string { return cmp.Or(d.Name, d.ID) }

// Zone returns the site's time zone.
func (d *Document) Zone() *time.Location { return cmp.Or(d.zone, time.UTC) }

// Device returns the device with the given id, or nil.
func (d *Document) Device(id string) *Device {
	if i := slices.IndexFunc(d.Devices, func(device Device) bool { return device.ID == id }); i >= 0 {
		return &d.Devices[i]
	}
	return nil
}

// PollInterval returns how often a point is read, which is 0 for one that has no device.
func (d *Document) PollInterval(p *Point) time.Duration {
	if p.Internal() || p.Parameters().Query != 0 {
		return p.Parameters().Query.Std()
	}
	if device := d.Device(p.Device); device != nil {
		return device.PollInterval()
	}
	return 0
}

// Device is a controller, meter or gateway that a driver talks to.
type Device struct {
	ID      string                     `json:"id"`
	Driver  string                     `json:"driver"`
	Connect string                     `json:"connect"`
	Poll    *document.Duration         `json:"poll,omitempty"`
	Timeout *document.Duration         `json:"timeout,omitempty"`
	Options map[string]document.Scalar `json:"options,omitempty"`
}

// PollInterval returns how often the device is read.
func (d *Device) PollInterval() time.Duration { return orDefault(d.Poll, DefaultPoll) }

// ReplyTimeout returns how long the device may take to answer.
func (d *Device) ReplyTimeout() time.Duration { return orDefault(d.Timeout, DefaultTimeout) }

func orDefault(d *document.Duration, fallback time.Duration) time.Duration {
	if d == nil {
		return fallback
	}
	return d.Std()
}

// Binding is a device with the points that it feeds.
type Binding struct {
	Device *Device
	Config driver.Config
	// Points has the index into Document.Points of each of Config.Points.
	Points []int
}

// Bindings returns what each device's driver needs, in the order of the devices.
func (d *Document) Bindings() []Binding {
	bindings := make([]Binding, len(d.Devices))
	for i, indices := range d.PointsByDevice() {
		device := &d.Devices[i]
		b := Binding{Device: device, Config: d.DriverConfig(device), Points: indices}
		b.Config.Points = slices.Grow(b.Config.Points, len(indices))
		for _, index := range indices {
			p := &d.Points[index]
			b.Config.Points = append(b.Config.Points, driver.Point{
				Address: p.Address, Kind: p.Kind, Unit: p.Unit.Symbol, States: p.StateTexts(), Scaled: len(p.Parameters().Scale) > 0,
				Source: p.Source, Target: p.Target, Poll: p.Parameters().Query.Std(), Differences: p.Meter().Differences != 0,
			})
		}
		bindings[i] = b
	}
	return bindings
}

// PointsByDevice returns the indices of each device's points, in the order of the devices.
func (d *Document) PointsByDevice() [][]int {
	indices, places := make([][]int, len(d.Devices)), make(map[string]int, len(d.Devices))
	for i := range d.Devices {
		places[d.Devices[i].ID] = i
	}
	for i := range d.Points {
		if place, ok := places[d.Points[i].Device]; ok && !d.Points[i].Internal() {
			indices[place] = append(indices[place], i)
		}
	}
	return indices
}

// DriverConfig returns what a device's driver needs, without its points.
func (d *Document) DriverConfig(device *Device) driver.Config {
	return driver.Config{
		Site: d.ID, Device: device.ID, Connect: device.Connect, Options: optionsOf(device.Options),
		Poll: device.PollInterval(), Timeout: device.ReplyTimeout(), Timezone: driver.Timezone(d.Zone().String()),
	}
}

func optionsOf(written map[string]document.Scalar) driver.Options {
	options := make(driver.Options, len(written))
	for name, value := range written {
		options[name] = string(value)
	}
	return options
}
