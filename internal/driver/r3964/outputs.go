package r3964

import (
	"fmt"
	"maps"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/r3964"
)

// outputs is our image. Each cycle sends all of it, so what commands have left there must outlast a restart.
type outputs struct {
	layout r3964.Layout
	header []byte
	places []r3964.Place // of the values that stay
	file   driver.File[map[string]float64]

	kept      map[string]float64 // by place
	pulsing   []r3964.Place      // the bits that are set for the present command
	pulseEnds time.Time
}

func newOutputs(d *device, env driver.Env) outputs {
	o := outputs{layout: d.out, header: d.header, file: driver.NewFile[map[string]float64](env, "3964r-"+d.id+".json")}
	for _, t := range d.targets {
		if t.manner == held || t.manner == toggled {
			o.places = append(o.places, t.Place)
		}
		if t.manner == toggled && t.off.Word != 0 {
			o.places = append(o.places, t.off)
		}
	}
	return o
}

// lasting reports whether the image has values that stay.
func (o *outputs) lasting() bool { return len(o.places) > 0 }

func (o *outputs) load() error {
	stored, err := o.file.Load()
	if err != nil {
		return fmt.Errorf("the values for the controller cannot be read: %w", err)
	}
	o.kept = map[string]float64{}
	for _, place := range o.places {
		o.kept[place.String()] = stored[place.String()]
	}
	return nil
}

// keep changes a value, once that is on disk.
func (o *outputs) keep(place r3964.Place, value float64) error {
	next := maps.Clone(o.kept)
	next[place.String()] = value
	if err := o.file.Save(next); err != nil {
		return fmt.Errorf("the value cannot be kept: %w", err)
	}
	o.kept = next
	return nil
}

func (o *outputs) endPulse() { o.pulsing, o.pulseEnds = nil, time.Time{} }

func (o *outputs) image() []byte {
	image := make([]byte, o.layout.Size(r3964.Out.Last))
	copy(image, o.header)
	for _, place := range o.places {
		o.layout.Put(image, place, o.kept[place.String()])
	}
	for _, place := range o.pulsing {
		o.layout.Put(image, place, 1)
	}
	return image
}
