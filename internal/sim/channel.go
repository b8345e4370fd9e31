package sim

import (
	"cmp"
	_ "embed" // for the site document
	"math"
	"slices"
	"sync"
	"text/template"

	"go.yaml.in/yaml/v3"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/site"
)

// document is both the school's site document and its devices' register map, so the two cannot differ.
//
//go:embed school.yaml
var document string

var documentTemplate = template.Must(template.New("school.yaml").Option("missingkey=zero").Parse(document))

// entry is what the simulation needs of a point in the document.
type entry struct {
	Address        string
	Kind           point.Kind
	Device         string
	Source, Target string
	Scale, Range   []float64
	States         []string
	Limits         limits
	Alarm          struct{ States []string }
}

type limits struct {
	AlarmLow    *float64 `yaml:"alarm_low"`
	WarningLow  *float64 `yaml:"warning_low"`
	WarningHigh *float64 `yaml:"warning_high"`
	AlarmHigh   *float64 `yaml:"alarm_high"`
}

// channel connects one point to the plant.
type channel struct {
	entry
	source, target modbus.Source
	scale          point.Scale
	outage         faults // with which its device is away
	sense          func() float64
	variable       *float64 // nil for signals and measurements
}

// entries are the document's points. The document is part of the program, so a mistake in it panics.
var entries = sync.OnceValue(func() []entry {
	var doc struct{ Points []entry }
	if err := yaml.Unmarshal([]byte(document), &doc); err != nil {
		panic(err)
	}
	return doc.Points
})

// Simulates reports whether a point is one of the school's, and its values still mean what the school's do.
func Simulates(p *site.Point) bool {
	return slices.ContainsFunc(entries(), func(e entry) bool {
		return e.Address == p.Address && e.Kind == p.Kind && e.Device == p.Device && e.Source == p.Source && slices.Equal(e.Scale, p.Parameters().Scale)
	})
}

// wire returns the channels of a plant in the document's order.
func wire(p *plant) []*channel {
	knobs, dials, counts, sensors := p.knobs(), p.dials(), p.counts(), p.sensors()
	var channels []*channel
	for _, e := range entries() {
		c := &channel{
			entry: e, scale: point.NewScale(e.Scale), outage: outages[e.Device],
			sense: sensors[e.Address], variable: cmp.Or(knobs[e.Address], dials[e.Address], counts[e.Address]),
		}
		if !c.calculated() {
			c.source, c.target = must(modbus.ParseSource(e.Source)), must(modbus.ParseSource(cmp.Or(e.Target, e.Source)))
		}
		if c.variable != nil {
			c.sense = func() float64 { return *c.variable }
		}
		if c.sense == nil {
			panic("sim: nothing is wired to " + e.Address)
		}
		channels = append(channels, c)
	}
	return channels
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// calculated reports whether the control centre works the point out. The simulation only gives it a past.
func (c *channel) calculated() bool { return c.Device == "" }

// raw returns the number that the device shows now. It is NaN for a broken sensor.
func (c *channel) raw() float64 {
	x := c.scale.Invert(c.sense())
	switch {
	case c.calculated():
		return math.Round(1e6*x) / 1e6
	case c.Kind == point.Counter:
		return math.Floor(x + 1e-6) // the allowance keeps a reading that was set from showing one less
	case c.source.Type != number.Float32:
		x = math.Round(x)
	case c.Kind == point.Measurement:
		x = math.Round(10*x) / 10
	}
	if x == 0 {
		return 0 // never -0
	}
	return x
}

// value returns what a control centre makes of raw.
func (c *channel) value() float64 { return c.scale.Apply(c.raw()) }

// accepts reports whether a switch or setpoint can take a value.
func (c *channel) accepts(value float64) bool {
	if c.Kind == point.Switch {
		return value >= 0 && value < float64(len(c.States))
	}
	return value >= c.Range[0] && value <= c.Range[1]
}
