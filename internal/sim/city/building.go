// Package city simulates the demo's buildings besides the school. Each is a site document, a small model of its
// plant, and simulated devices that speak their real protocols on loopback.
package city

import (
	"context"
	"embed"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/sim"
	"github.com/lzh-scada/lzh/internal/site"
)

// liveStep is how often a running building moves.
const liveStep = time.Second

//go:embed sites/*.yaml
var documents embed.FS

// model moves a building's values on by one step.
type model func(*step)

var models = map[string]model{"0107": bath, "0215": townHall, "0330": nursery, "0451": fireStation}

// IDs returns the ids of the buildings' sites.
func IDs() []string { return []string{"0107", "0215", "0330", "0451"} }

// Building is a simulated building. Call CatchUp, then Listen, Document and Run.
type Building struct {
	doc   *site.Document
	model model
	seed  uint64
	shows []func() // each hands the values to one device
	stop  context.CancelFunc
	buses sync.WaitGroup

	mu     sync.Mutex
	time   time.Time
	values map[string]float64 // by address
}

// New returns the building of a site.
func New(id string, seed uint64) (*Building, error) {
	text, err := documents.ReadFile("sites/" + id + ".yaml")
	if err != nil {
		return nil, err
	}
	doc, err := site.Read(text, id, drivers.All())
	if err != nil {
		return nil, fmt.Errorf("the document of site %s: %w", id, err)
	}
	return &Building{doc: doc, model: models[id], seed: seed, values: map[string]float64{}}, nil
}

// Simulates reports whether a point is one of the building's, and its values still mean what the building's do.
func (b *Building) Simulates(p *site.Point) bool {
	return slices.ContainsFunc(b.doc.Points, func(own site.Point) bool {
		return simulated(&own) && own.Address == p.Address && own.Kind == p.Kind && own.Device == p.Device && own.Source == p.Source && len(p.Parameters().Scale) == 0
	})
}

// simulated reports whether the model gives a point its values: it is a device's, or a meter that is read by hand.
func simulated(p *site.Point) bool { return !p.Internal() || p.Kind == point.Counter && p.Fed() }

// Listen starts the devices, each on a free port of 127.0.0.1. They serve until Run ends.
func (b *Building) Listen() (err error) {
	ctx, stop := context.WithCancel(context.Background())
	b.stop = stop
	for _, binding := range b.doc.Bindings() {
		d := &device{Building: b, ctx: ctx, Device: binding.Device}
		for _, index := range binding.Points {
			d.points = append(d.points, &b.doc.Points[index])
		}
		var show func()
		if d.Connect, show, err = d.start(); err != nil {
			stop()
			return fmt.Errorf("simulated device %s of site %s: %w", d.ID, b.doc.ID, err)
		}
		b.shows = append(b.shows, show)
		show()
	}
	return nil
}

// Document returns the site's document. Its devices have their addresses once Listen has succeeded.
func (b *Building) Document() *site.Document { return b.doc }

// Run moves the building in real time until ctx ends, and then stops its devices.
func (b *Building) Run(ctx context.Context) {
	defer b.buses.Wait()
	defer b.stop()
	ticker := time.NewTicker(liveStep)
	defer ticker.Stop()
	for began := time.Now(); ; {
		select {
		case now := <-ticker.C:
			b.advance(now, now.Sub(began))
			for _, show := range b.shows {
				show()
			}
		case <-ctx.Done():
			return
		}
	}
}

// advance moves the model to a time. running is how long the demo has been live, and 0 in its past.
func (b *Building) advance(to time.Time, running time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	s := &step{values: b.values, Outdoors: sim.OutdoorsAt(b.seed, to), local: to.In(b.doc.Zone()), span: max(to.Sub(b.time), 0), running: running}
	b.model(s)
	b.time = to
}

// shown returns a point's value as its device shows it.
func (b *Building) shown(p *site.Point) float64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch value := b.values[p.Address]; {
	case p.Kind == point.Counter && p.Unit.Symbol == "m³":
		return math.Floor(100*value+1e-6) / 100
	case p.Kind == point.Counter:
		return math.Floor(10*value+1e-6) / 10
	case p.Unit.Symbol == "ppm" || p.Unit.Symbol == "Pa" || p.Unit.Symbol == "%":
		return float64(int(math.Round(value)))
	default:
		return float64(int(math.Round(10*value))) / 10
	}
}

func (b *Building) command(p *site.Point, value float64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.values[p.Address] = value
}
