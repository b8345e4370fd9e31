package centre

import (
	"context"
	"maps"
	"slices"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/runner"
)

// maxTrials is how many connection tests, scans and discoveries may run at once.
const maxTrials = 8

// Protocol says what a protocol's devices and gateways need.
type Protocol struct {
	Name     string          `json:"name"`
	Title    string          `json:"title"`
	Evidence driver.Evidence `json:"evidence" enum:"peer,specification,partly assumed"`
	Device   *driver.Form    `json:"device,omitempty" doc:"If it has a driver"`
	Gateway  *driver.Form    `json:"gateway,omitempty" doc:"If it has a gateway"`
	Browses  bool            `json:"browses" doc:"Its driver can list a device's points"`
	Scans    bool            `json:"scans" doc:"Its driver can look for devices"`
}

// Protocols returns the protocols in the order of their names.
func (c *Centre) Protocols(ctx context.Context) ([]Protocol, error) {
	var protocols []Protocol
	for _, name := range slices.Sorted(maps.Keys(c.env.Drivers)) {
		p := c.env.Drivers[name]
		described := Protocol{Name: name, Title: p.Title, Evidence: p.Evidence, Browses: p.Browses, Scans: p.Scans}
		if p.New != nil {
			described.Device = &p.Device
		}
		if p.NewGateway != nil {
			described.Gateway = &p.Gateway
		}
		protocols = append(protocols, described)
	}
	return protocols, Authorize(ctx, auth.Viewer, "")
}

// DeviceTest is what came of a connection test.
type DeviceTest struct {
	Answered bool          `json:"answered"`
	Reason   string        `json:"reason,omitempty" doc:"Why it did not"`
	Took     float64       `json:"took" doc:"Milliseconds"`
	Readings []TestReading `json:"readings" doc:"One for each source that was asked for"`
	Frames   []Frame       `json:"frames"`
}

// TestReading is what a device gave for a source.
type TestReading struct {
	Source string   `json:"source"`
	Raw    *float64 `json:"raw"`
	Reason string   `json:"reason,omitempty" doc:"Why there is no value"`
}

// TestDevice tries to reach a device, which need not be in the site's document. data is a site.Trial; the error
// for a wrong one is a *document.Error.
func (c *Centre) TestDevice(ctx context.Context, siteID string, data []byte) (DeviceTest, error) {
	s, err := c.site(ctx, auth.Engineer, siteID)
	if err != nil {
		return DeviceTest{}, err
	}
	trial, config, err := s.Document().ReadTrial(data, c.env.Drivers)
	if err != nil {
		return DeviceTest{}, err
	}
	findings, err := c.try(ctx, s, runner.Trial{Purpose: runner.Test, Driver: trial.Device.Driver, Config: config})
	test := DeviceTest{
		Answered: findings.Failure == "", Reason: findings.Failure, Took: milliseconds(findings.Took), Readings: []TestReading{},
		Frames: framesOf(findings.Frames, c.env.Drivers[trial.Device.Driver], true, s.zone()),
	}
	for _, source := range trial.Sources {
		test.Readings = append(test.Readings, TestReading{Source: source, Reason: "no value came"})
	}
	for _, r := range findings.Readings {
		if r.Index < len(test.Readings) {
			test.Readings[r.Index].Raw, test.Readings[r.Index].Reason = r.Raw, r.Reason
		}
	}
	return test, err
}

// try runs a trial where the site runs.
func (c *Centre) try(ctx context.Context, s *runningSite, trial runner.Trial) (runner.Findings, error) {
	defer c.trials.Add(-1)
	if c.trials.Add(1) > maxTrials {
		return runner.Findings{}, fault.New(fault.Throttled, "%d connection tests and searches are running; try again when one has ended", maxTrials)
	}
	return s.Try(ctx, trial)
}
