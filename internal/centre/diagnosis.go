package centre

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/trace"
)

// Gateway is a gateway and whether it serves.
type Gateway struct {
	Number   int       `json:"number" doc:"Its place in the site document, from 1"`
	Protocol string    `json:"protocol"`
	Listen   string    `json:"listen"`
	Writable bool      `json:"writable"`
	Serving  string    `json:"serving,omitempty" doc:"The address at which it serves, if it does"`
	Reason   string    `json:"reason,omitempty" doc:"Why it does not"`
	Since    time.Time `json:"since"`
}

// Diagnosis is what has passed over a device's or gateway's line since its driver last started.
type Diagnosis struct {
	Device  *Device  `json:"device,omitempty"`
	Gateway *Gateway `json:"gateway,omitempty"`

	Sent          uint64     `json:"sent" doc:"Frames"`
	Received      uint64     `json:"received" doc:"Frames"`
	Timeouts      uint64     `json:"timeouts" doc:"Requests that met silence"`
	Errors        uint64     `json:"errors" doc:"Refusals, and failures of the line"`
	Discarded     uint64     `json:"discarded" doc:"Frames that were damaged, unknown or from a stranger"`
	Outages       uint64     `json:"outages"`
	LastProblem   string     `json:"last_problem,omitempty"`
	LastProblemAt *time.Time `json:"last_problem_at,omitempty"`

	Responses *Responses `json:"responses,omitempty"`
	Faults    []Fault    `json:"faults,omitempty" doc:"The first 100 points that the device gives no usable value for"`
}

// Responses are response times in milliseconds.
type Responses struct {
	Count   uint64          `json:"count"`
	Last    float64         `json:"last"`
	Mean    float64         `json:"mean"`
	Longest float64         `json:"longest"`
	Classes []ResponseClass `json:"classes"`
}

// ResponseClass counts the responses that took longer than those of the class before.
type ResponseClass struct {
	UpTo  float64 `json:"up_to,omitempty" doc:"The last class has no end"`
	Count uint64  `json:"count"`
}

// Fault is a point that its device gives no usable value for.
type Fault struct {
	Point  string `json:"point"`
	Source string `json:"source"`
	Reason string `json:"reason"`
}

const maxFaults = 100

// Frame is what went over a line in one piece.
type Frame struct {
	Number uint64    `json:"number"`
	Time   time.Time `json:"time"`
	Sent   bool      `json:"sent" doc:"By lzh"`
	Hex    string    `json:"hex"`
	Words  string    `json:"words"`
}

// Line names a site's device or, if that is empty, its gateway of a number.
type Line struct {
	Device  string
	Gateway int
}

// Gateways returns a site's gateways.
func (c *Centre) Gateways(ctx context.Context, siteID string) ([]Gateway, error) {
	s, err := c.site(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, err
	}
	gateways, states := []Gateway{}, s.Gateways()
	for i, config := range s.Document().Gateways {
		g := Gateway{Number: i + 1, Protocol: config.Protocol, Listen: config.Listen, Writable: config.Writable}
		if i < len(states) { // unless a new document is just being put in force
			g.Serving, g.Reason, g.Since = states[i].Address, states[i].Reason, states[i].Since.Time().In(s.zone())
		}
		gateways = append(gateways, g)
	}
	return gateways, nil
}

// Protocol returns the name of the protocol that is spoken on a line.
func (l Line) Protocol(doc *site.Document) (string, error) {
	switch device := doc.Device(l.Device); {
	case device != nil:
		return device.Driver, nil
	case l.Device != "":
		return "", fault.New(fault.NotFound, "site %s has no device %s", doc.ID, document.Quote(l.Device))
	case l.Gateway < 1 || l.Gateway > len(doc.Gateways):
		return "", fault.New(fault.NotFound, "site %s has no gateway %d", doc.ID, l.Gateway)
	default:
		return doc.Gateways[l.Gateway-1].Protocol, nil
	}
}

// Diagnose returns the state, counts and response times of a line.
func (c *Centre) Diagnose(ctx context.Context, siteID string, line Line) (Diagnosis, error) {
	s, err := c.site(ctx, auth.Viewer, siteID)
	if err != nil {
		return Diagnosis{}, err
	}
	if _, err := line.Protocol(s.Document()); err != nil {
		return Diagnosis{}, err
	}
	inspection, err := s.Inspect(ctx, runner.Inspect{Device: line.Device, Gateway: line.Gateway - 1})
	if err != nil {
		return Diagnosis{}, err
	}
	d := diagnosisOf(inspection.Counts, s.zone())
	if line.Device == "" {
		gateways, err := c.Gateways(ctx, siteID)
		if line.Gateway <= len(gateways) {
			d.Gateway = &gateways[line.Gateway-1]
		}
		return d, err
	}
	for _, p := range s.Changes(0).Points {
		if p.Config.Device == line.Device && p.Quality() == point.QualityFault && len(d.Faults) < maxFaults {
			d.Faults = append(d.Faults, Fault{p.Config.Address, p.Config.Source, p.Reason})
		}
	}
	devices, err := c.Devices(ctx, siteID)
	if i := slices.IndexFunc(devices, func(d Device) bool { return d.ID == line.Device }); i >= 0 {
		d.Device = &devices[i]
	}
	return d, err
}

func diagnosisOf(counts trace.Counts, zone *time.Location) Diagnosis {
	d := Diagnosis{
		Sent: counts.Sent, Received: counts.Received, Timeouts: counts.Timeouts, Errors: counts.Errors,
		Discarded: counts.Discarded, Outages: counts.Outages, LastProblem: counts.LastProblem,
	}
	if counts.LastProblem != "" {
		d.LastProblemAt = new(counts.LastProblemAt.Truncate(time.Millisecond).In(zone))
	}
	if counts.Replies == 0 {
		return d
	}
	d.Responses = &Responses{
		Count: counts.Replies, Last: milliseconds(counts.Last), Longest: milliseconds(counts.Longest),
		Mean: milliseconds(counts.Total / time.Duration(counts.Replies)),
	}
	for i, count := range counts.Classes {
		class := ResponseClass{Count: count}
		if i < len(trace.Bounds) {
			class.UpTo = milliseconds(trace.Bounds[i])
		}
		d.Responses.Classes = append(d.Responses.Classes, class)
	}
	return d
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

// Frames has a line's frames kept for a while, and returns those with a higher number than after.
func (c *Centre) Frames(ctx context.Context, siteID string, line Line, after uint64) ([]Frame, error) {
	s, err := c.site(ctx, auth.Engineer, siteID)
	if err != nil {
		return nil, err
	}
	protocol, err := line.Protocol(s.Document())
	if err != nil {
		return nil, err
	}
	inspection, err := s.Inspect(ctx, runner.Inspect{Device: line.Device, Gateway: line.Gateway - 1, Watch: true, After: after})
	return framesOf(inspection.Frames, c.env.Drivers[protocol], line.Device != "", s.zone()), err
}

func framesOf(traced []trace.Frame, protocol driver.Protocol, ofDevice bool, zone *time.Location) []Frame {
	frames := make([]Frame, len(traced))
	for i, f := range traced {
		frames[i] = Frame{Number: f.Number, Time: f.Time.Truncate(time.Millisecond).In(zone), Sent: f.Sent, Hex: fmt.Sprintf("% X", f.Bytes)}
		if protocol.Describe != nil {
			frames[i].Words = protocol.Describe(f.Bytes, f.Sent == ofDevice)
		}
	}
	return frames
}
