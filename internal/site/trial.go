package site

import (
	"errors"
	"fmt"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
)

const maxTrialSources = 100

// Trial is a device to be tried before it goes into a document.
type Trial struct {
	Device  Device   `json:"device"`
	Sources []string `json:"sources,omitempty" doc:"To be read once; up to 100"`
}

// ReadTrial reads and checks a trial for this site, and returns it with what its driver needs. Without sources
// the driver is given its example, so that it has something to ask for. The error is a *document.Error.
func (d *Document) ReadTrial(data []byte, drivers driver.Catalog) (*Trial, driver.Config, error) {
	trial, report := document.Read[Trial](data)
	if trial == nil {
		return nil, driver.Config{}, report.Err()
	}
	if len(trial.Sources) > maxTrialSources {
		report.Add("sources", fmt.Sprintf("a test reads at most %d sources", maxTrialSources), "leave some out")
	}
	checker{report: report, drivers: drivers}.checkDevice("device", &trial.Device)
	if err := report.Err(); err != nil {
		return nil, driver.Config{}, err
	}
	protocol, config := drivers[trial.Device.Driver], d.DriverConfig(&trial.Device)
	sources := trial.Sources
	if len(sources) == 0 {
		sources = []string{protocol.Device.Source}
	}
	for i, source := range sources {
		config.Points = append(config.Points, driver.Point{Address: fmt.Sprint("TEST", i), Kind: point.Measurement, Source: source})
	}
	_, err := protocol.New(config)
	mistakes, listed := errors.AsType[driver.Mistakes](err)
	if err != nil && !listed {
		report.Add("device", err.Error(), "")
	}
	for _, m := range mistakes {
		if m.Point == driver.OnDevice {
			report.Add(document.Field("device", m.Field), m.Message, m.Fix)
		} else {
			report.Add(document.Index("sources", m.Point), m.Message, m.Fix)
		}
	}
	return trial, config, report.Err()
}
