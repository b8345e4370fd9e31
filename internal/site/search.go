package site

import (
	"errors"
	"fmt"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/driver"
)

// Search says where to look for devices, in the keys of a device.
type Search struct {
	Driver  string                     `json:"driver"`
	Connect string                     `json:"connect" doc:"The line, or the network's broadcast address"`
	Timeout *document.Duration         `json:"timeout,omitempty"`
	Options map[string]document.Scalar `json:"options,omitempty"`
}

// ReadSearch reads and checks a search for this site, and returns it with what its driver needs. The error is a
// *document.Error.
func (d *Document) ReadSearch(data []byte, drivers driver.Catalog) (*Search, driver.Config, error) {
	search, report := document.Read[Search](data)
	if search == nil {
		return nil, driver.Config{}, report.Err()
	}
	device := &Device{ID: "search", Driver: search.Driver, Connect: search.Connect, Timeout: search.Timeout, Options: search.Options}
	checker{report: report, drivers: drivers}.checkDevice("", device)
	if err := report.Err(); err != nil {
		return nil, driver.Config{}, err
	}
	protocol, config := drivers[search.Driver], d.DriverConfig(device)
	if !protocol.Scans {
		report.Add("driver", fmt.Sprintf("the %s driver cannot search for devices", search.Driver), "enter the device's address")
		return nil, driver.Config{}, report.Err()
	}
	_, err := protocol.New(config)
	mistakes, listed := errors.AsType[driver.Mistakes](err)
	if err != nil && !listed {
		report.Add("driver", err.Error(), "")
	}
	for _, m := range mistakes {
		report.Add(m.Field, m.Message, m.Fix)
	}
	return search, config, report.Err()
}

// DeviceAt returns the id of the device that a search has found, or "" if the site does not have it.
func (d *Document) DeviceAt(driverName string, found driver.Neighbour) string {
	for _, device := range d.Devices {
		same := device.Driver == driverName && device.Connect == found.Connect
		for name, value := range found.Options {
			same = same && string(device.Options[name]) == value
		}
		if same {
			return device.ID
		}
	}
	return ""
}
