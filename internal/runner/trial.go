package runner

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/trace"
)

const (
	// trialMargin is added to three of a device's timeouts to give the time that a connection test may take.
	trialMargin = 3 * time.Second
	// SearchLimit is the time that browsing a device or scanning a line may take.
	SearchLimit = 10 * time.Minute
)

// Purpose is what a driver is run for, outside its site's document.
type Purpose string

// The purposes.
const (
	Test   Purpose = "test"   // read each point once
	Browse Purpose = "browse" // list the device's points
	Scan   Purpose = "scan"   // look for devices
)

// Trial asks for a driver to be run once. It changes nothing in the site or the device.
type Trial struct {
	Purpose Purpose       `json:"purpose"`
	Driver  string        `json:"driver"`
	Config  driver.Config `json:"config"`
}

// Findings are what came of a Trial.
type Findings struct {
	Failure    string             `json:"failure,omitempty"` // what was found before it is still there
	Readings   []FirstReading     `json:"readings,omitempty"`
	Points     []driver.Found     `json:"points,omitempty"`
	Neighbours []driver.Neighbour `json:"neighbours,omitempty"`
	Frames     []trace.Frame      `json:"frames,omitempty"` // of a test
	Took       time.Duration      `json:"took"`
}

// FirstReading is a point's first reading in a test.
type FirstReading struct {
	Index  int      `json:"index"`
	Raw    *float64 `json:"raw,omitempty"`
	Reason string   `json:"reason,omitempty"`
}

// Try carries out a trial from where the site runs. Its failure is among the findings.
func (s *Site) Try(ctx context.Context, trial Trial) (Findings, error) {
	var findings Findings
	began := time.Now()
	if err := s.try(ctx, trial, &findings); err != nil {
		findings.Failure = err.Error()
	}
	findings.Took = time.Since(began)
	return findings, nil
}

func (s *Site) try(ctx context.Context, trial Trial, findings *Findings) error {
	d, err := s.newDriver(trial.Driver, trial.Config)
	if err != nil {
		return err
	}
	env := s.env.forDriver(s.env.Log.With("trial", trial.Purpose))
	env.Trial, env.Flush = true, func(context.Context) error { return errors.New("a trial stores nothing") }
	ctx, cancel := context.WithTimeout(ctx, SearchLimit)
	defer cancel()

	browser, browses := d.(driver.Browser)
	scanner, scans := d.(driver.Scanner)
	switch {
	case trial.Purpose == Test:
		return test(ctx, d, trial.Config, env, findings)
	case trial.Purpose == Browse && browses:
		findings.Points, err = browser.Browse(ctx, env)
		return err
	case trial.Purpose == Scan && scans:
		return scanner.Scan(ctx, env, func(n driver.Neighbour) { findings.Neighbours = append(findings.Neighbours, n) })
	default:
		return fmt.Errorf("the %s driver cannot %s", trial.Driver, trial.Purpose)
	}
}

// test runs a driver until its device has given each point a reading or is lost.
func test(ctx context.Context, d driver.Driver, config driver.Config, env driver.Env, findings *Findings) error {
	var recorder trace.Recorder
	recorder.Watch(0)
	patience := 3*config.Timeout + trialMargin
	ctx, cancel := context.WithTimeout(trace.With(ctx, &recorder), patience)
	defer cancel()
	sink := &testSink{end: cancel, heard: make([]bool, len(config.Points)), failure: fmt.Errorf("no answer within %s", patience)}
	d.Run(ctx, env, sink)
	findings.Readings, findings.Frames = sink.readings, recorder.Watch(0)
	return sink.failure
}

type testSink struct {
	end      func()
	ended    bool
	heard    []bool
	readings []FirstReading
	failure  error
}

func (s *testSink) Report(readings []driver.Reading) {
	if s.ended {
		return
	}
	s.failure = nil
	for _, r := range readings {
		if !s.heard[r.Index] {
			s.heard[r.Index] = true
			s.readings = append(s.readings, FirstReading{r.Index, record.Number(r.Value), r.Reason})
		}
	}
	if s.ended = len(s.readings) == len(s.heard); s.ended {
		s.end()
	}
}

func (s *testSink) Lost(reason error) {
	if !s.ended {
		s.ended, s.failure = true, reason
		s.end()
	}
}
