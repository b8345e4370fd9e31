package driver

import (
	"context"

	"github.com/lzh-scada/lzh/internal/point"
)

// Browser is a Driver that can ask its device which points it has. Browse is called in place of Run, on a
// driver that has no points, and changes nothing in the device.
type Browser interface {
	Browse(ctx context.Context, env Env) ([]Found, error)
}

// Found is something that a device has.
type Found struct {
	Source, Target string
	Name, Text     string // the device's own words
	Kind           point.Kind
	Unit           string
	States         []string
	Skipped        string // why it cannot be a point; empty if it can
	Steps          []Step `json:",omitempty"` // what the device does to it by its own clock
}

// Step is a step of a time program, in the notation of a site document.
type Step struct {
	Cron         string
	Days, Except []string
	Value        float64 // a number, or the index of a state
}

// Scanner is a Driver that can look for devices on its line or network. Scan is called in place of Run, on a
// driver that has no points. It calls found for each device, from one goroutine at a time, and
// changes nothing in any.
type Scanner interface {
	Scan(ctx context.Context, env Env, found func(Neighbour)) error
}

// Neighbour is a device that a scan has found.
type Neighbour struct {
	Connect string  `json:"connect"`
	Options Options `json:"options"`
	Text    string  `json:"text"` // its name, maker or serial number
}
