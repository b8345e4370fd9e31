package centre

import (
	"context"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/pointlist"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/site"
)

// Scan is what came of a search for devices.
type Scan struct {
	Devices []FoundDevice `json:"devices"`
	Failure string        `json:"failure,omitempty" doc:"Why the search is incomplete"`
}

// FoundDevice is a device that has answered a search.
type FoundDevice struct {
	driver.Neighbour
	Known string `json:"known,omitempty" doc:"Its id, if the site has it already"`
}

// ScanDevices looks for devices from where the site runs. data is a site.Search; the error for a wrong one is a
// *document.Error.
func (c *Centre) ScanDevices(ctx context.Context, siteID string, data []byte) (Scan, error) {
	s, err := c.site(ctx, auth.Engineer, siteID)
	if err != nil {
		return Scan{}, err
	}
	doc := s.Document()
	search, config, err := doc.ReadSearch(data, c.env.Drivers)
	if err != nil {
		return Scan{}, err
	}
	findings, err := c.try(ctx, s, runner.Trial{Purpose: runner.Scan, Driver: search.Driver, Config: config})
	scan := Scan{Devices: []FoundDevice{}, Failure: findings.Failure}
	for _, n := range findings.Neighbours {
		scan.Devices = append(scan.Devices, FoundDevice{n, doc.DeviceAt(search.Driver, n)})
	}
	return scan, err
}

// Discovery is what a device has told of its points.
type Discovery struct {
	Points  []site.Point        `json:"points" doc:"Ready for the import of a point list, as {\"points\": […]}. Those that the site has are as it has them"`
	Skipped []pointlist.Skipped `json:"skipped"`
	Failure string              `json:"failure,omitempty" doc:"Why the list is incomplete"`

	Programs []program.Program `json:"programs,omitempty" doc:"What the device does by its own clock, as time programs for the site document"`
}

// DiscoverPoints asks one of a site's devices which points it has.
func (c *Centre) DiscoverPoints(ctx context.Context, siteID, deviceID string) (Discovery, error) {
	s, err := c.site(ctx, auth.Engineer, siteID)
	if err != nil {
		return Discovery{}, err
	}
	device := s.Document().Device(deviceID)
	if device == nil {
		return Discovery{}, noSuchDevice(siteID, deviceID)
	}
	if !c.env.Drivers[device.Driver].Browses {
		return Discovery{}, fault.New(fault.Invalid, "the %s driver cannot ask a device for its points; import a list", device.Driver)
	}
	findings, err := c.try(ctx, s, runner.Trial{Purpose: runner.Browse, Driver: device.Driver, Config: s.Document().DriverConfig(device)})
	list := pointlist.OfDevice(deviceID, findings.Points, s.Document().Points)
	points := list.Points()
	return Discovery{points, append([]pointlist.Skipped{}, list.Skipped...), findings.Failure, pointlist.ProgramsOf(findings.Points, points)}, err
}
