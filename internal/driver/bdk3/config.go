// Package bdk3 is the driver that is the master of a BDK III outstation.
package bdk3

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bdk3"
	"github.com/lzh-scada/lzh/internal/transport"
)

// LineOptions describes what ReadLine reads.
var LineOptions = append([]driver.Option{
	{Name: "seb", Default: "0", Help: "The telecontrol link in the station's address, up to 6"},
	{Name: "ust", Default: "0", Help: "The substation in the station's address, up to 31"},
	{Name: "area", Default: "0", Help: "The telecontrol area, up to 31. The old identifier 186 is area 23"},
	{Name: "region", Default: "0", Help: "The region number"},
	{Name: "numbering", Default: "bit", Choices: []string{"bit", "vector"}, Help: "Whether an index is a bit number, from 1, or a vector, from 0"},
	{Name: "retries", Default: "2", Help: "How often a telegram is repeated"},
}, driver.TimingOptions(bdk3.UsualTiming)...)

// Form describes a device's settings.
var Form = driver.Form{
	Address: "serial:///dev/ttyUSB0?baud=600&parity=even", Source: "mv16:40",
	Options: slices.Concat(LineOptions, driver.DoubleOptions, []driver.Option{
		{Name: "interrogation", Default: "15m0s", Help: "How often all states are asked for"},
	}),
}

// schina is the type of station in an identifier.
const schina = 2

// ReadLine reads the options that both ends of a line have.
func ReadLine(r *driver.OptionReader, timeout time.Duration) (bdk3.Procedure, bdk3.Notation, transport.Timing) {
	origin := bdk3.Origin{ID: uint8(r.Int("area", 0, 0, 31)<<3 | schina), Region: uint8(r.Int("region", 0, 0, 255))}
	notation := bdk3.Notation{
		Address: bdk3.AddressOf(r.Int("seb", 0, 0, 6), r.Int("ust", 0, 0, 31)), Vectors: r.Choice("numbering", "bit", "vector") == "vector",
	}
	return bdk3.Procedure{Origin: origin, Timeout: timeout, Retries: r.Int("retries", 2, 0, 255)}, notation, r.Timing(bdk3.UsualTiming)
}

// FieldBits finds messages that would share a bit in an interrogation. The zero value is not ready.
type FieldBits map[bdk3.Key][]bdk3.Place

// Claim notes a place's bits.
func (f FieldBits) Claim(p bdk3.Place) error {
	field := bdk3.Key{Address: p.Address, Group: p.Group}
	for _, other := range f[field] {
		if other.Key != p.Key && other.FieldMask()&p.FieldMask() != 0 {
			return fmt.Errorf("in an interrogation it shares a bit with the %s", other.Key)
		}
	}
	if p.FieldBit != bdk3.NotInField {
		f[field] = append(f[field], p)
	}
	return nil
}

// FieldFix is the remedy for the error of Claim.
const FieldFix = "give one of them another bit with :ga=N, or leave it out with :ga=none"

// device is the driver of one line.
type device struct {
	partner             driver.Partner
	procedure           bdk3.Procedure
	clock               bdk3.Clock
	poll, interrogation time.Duration

	sources  []source
	byKey    map[bdk3.Key][]int
	stations []bdk3.Address
	targets  map[int]bdk3.Key // by point index
	doubles  driver.Doubles
	desk     *driver.Desk
}

type source struct {
	bdk3.Place
	relative bool // of a counter telegram: it has the increase in one cycle
}

// New checks a device's configuration. It is a driver.Factory, and its driver is a driver.Writer.
func New(config driver.Config) (driver.Driver, error) {
	d := &device{
		partner: driver.Partner{Protocol: "BDK III", Timeout: config.Timeout}, clock: bdk3.Clock{Zone: config.Timezone.Load()},
		poll: config.Poll, byKey: map[bdk3.Key][]int{}, targets: map[int]bdk3.Key{}, desk: driver.NewDesk(),
	}
	r := config.Options.Reader()
	var notation bdk3.Notation
	d.procedure, notation, d.partner.Timing = ReadLine(r, config.Timeout)
	d.doubles = driver.ReadDoubles(r, config.Points)
	d.interrogation = r.Span("interrogation", 15*time.Minute, time.Second, 24*time.Hour)
	mistakes := r.Mistakes()
	var err error
	d.partner.Address, err = transport.ParseAddressWith(config.Connect, bdk3.Usual)
	mistakes.AddAddress("connect", err)

	bits := FieldBits{}
	for i, p := range config.Points {
		d.poll = min(d.poll, cmp.Or(p.Poll, d.poll))
		place, err := parseSource(notation, p)
		if d.sources = append(d.sources, source{place, p.Kind != point.Counter || p.Differences}); err != nil {
			mistakes.Add(i, "source", err.Error(), bdk3.PlaceForms)
		} else if err := bits.Claim(place); err != nil {
			mistakes.Add(i, "source", err.Error(), FieldFix)
		}
		if d.byKey[place.Key] = append(d.byKey[place.Key], i); place.Kind == bdk3.Counters {
			place.Address = notation.Address
		}
		if !slices.Contains(d.stations, place.Address) {
			d.stations = append(d.stations, place.Address)
		}
		if err := d.addTarget(notation, i, p); err != nil {
			mistakes.Add(i, "target", err.Error(), "give a switch a target such as impulse:12.3, single:12.1, select:12.1 or influence:12.1")
		}
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return d, nil
}

func parseSource(notation bdk3.Notation, p driver.Point) (bdk3.Place, error) {
	place, err := notation.Parse(p.Source)
	switch {
	case err != nil:
	case place.Kind.IsCommand():
		err = errors.New("a command cannot be read; it belongs in the target")
	case place.Factor != 1 || place.Offset != 0:
		err = errors.New("factor and offset are for a gateway; give the point a scale")
	case place.Kind.IsDouble() && place.Part == "" && !p.Kind.HasStates():
		err = fmt.Errorf("a %s is no double point", p.Kind)
	}
	return place, err
}

func (d *device) addTarget(notation bdk3.Notation, i int, p driver.Point) error {
	if !p.Kind.TakesCommands() && p.Target == "" {
		return nil
	} else if p.Kind != point.Switch {
		return fmt.Errorf("BDK III has no command for a %s", p.Kind)
	}
	target, err := notation.Parse(p.Target)
	if d.targets[i] = target.Key; p.Target == "" || err == nil && !target.Kind.IsCommand() {
		return errors.New("a switch needs a command as its target")
	}
	return err
}
