package bacnet

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
)

// The most that a device is believed to have, and a network.
const (
	maxObjects    = 100_000
	maxStates     = 256
	maxNeighbours = 5_000
)

// Browse implements driver.Browser.
func (d *device) Browse(ctx context.Context, env driver.Env) (all []driver.Found, err error) {
	l, err := d.open(ctx, env, false)
	if err != nil {
		return nil, err
	}
	defer l.release()
	list := d.self.Of(bacnet.ObjectList)
	r, err := l.meet(ctx, list.At(0), d.self.Of(bacnet.ObjectIdentifier))
	if err != nil {
		return nil, err
	}
	objects, err := r.array(ctx, list, maxObjects)
	if err != nil {
		return nil, fmt.Errorf("the list of objects cannot be read: %w", err)
	}
	for _, v := range objects {
		if v.Tag != bacnet.Identifier {
			return all, fmt.Errorf("the list of objects has %s instead of an object", v)
		}
		found, err := r.describe(ctx, v.Object)
		if err != nil {
			return all, err
		}
		all = append(all, found)
	}
	return all, nil
}

// array reads an array whole or, if the device cannot send so much, element by element.
func (r *reader) array(ctx context.Context, ref bacnet.Reference, most int) ([]bacnet.Value, error) {
	whole, err := r.Read(ctx, ref)
	if err == nil || errors.Is(err, bacnet.ErrUnknownProperty) {
		return whole.Values, err
	}
	count, err := r.readOne(ctx, ref.At(0))
	if err := errors.Join(err, count.Err); err != nil {
		return nil, err
	}
	if v := count.One(); v.Tag != bacnet.Unsigned || math.IsNaN(v.Number) || v.Number > float64(most) {
		return nil, fmt.Errorf("its length is given as %s, and %d is the most", v, most)
	}
	refs := make([]bacnet.Reference, int(count.One().Number))
	for i := range refs {
		refs[i] = ref.At(uint32(i + 1))
	}
	results, err := r.read(ctx, refs...)
	values := make([]bacnet.Value, len(results))
	for i, result := range results {
		if values[i] = result.One(); result.Err != nil {
			return nil, result.Err
		}
	}
	return values, err
}

// properties returns the values of those that the object has.
func (r *reader) properties(ctx context.Context, id bacnet.ObjectID, wanted ...bacnet.Property) (map[bacnet.Property]bacnet.Value, error) {
	refs := make([]bacnet.Reference, len(wanted))
	for i, p := range wanted {
		refs[i] = id.Of(p)
	}
	results, err := r.read(ctx, refs...)
	values := map[bacnet.Property]bacnet.Value{}
	for _, result := range results {
		if result.Err == nil {
			values[result.Property] = result.One()
		}
	}
	return values, err
}

var detailsOf = map[bacnet.Class][]bacnet.Property{
	bacnet.Analog:     {bacnet.Description, bacnet.Units},
	bacnet.Count:      {bacnet.Description, bacnet.Units},
	bacnet.Binary:     {bacnet.Description, bacnet.InactiveText, bacnet.ActiveText},
	bacnet.MultiState: {bacnet.Description, bacnet.NumberOfStates},
}

func (r *reader) describe(ctx context.Context, id bacnet.ObjectID) (driver.Found, error) {
	class, role := id.Type.Class(), id.Type.Role()
	wanted := append([]bacnet.Property{bacnet.ObjectName}, detailsOf[class]...)
	if role == bacnet.Variable {
		wanted = append(wanted, bacnet.RelinquishDefault) // which it has if it takes commands
	}
	has, err := r.properties(ctx, id, wanted...)
	_, commanded := has[bacnet.RelinquishDefault]
	found := driver.Found{
		Source: id.String(), Name: has[bacnet.ObjectName].Text, Text: has[bacnet.Description].Text,
		Kind: KindOf(id.Type, commanded || role == bacnet.Output),
	}
	if units := has[bacnet.Units]; units.Tag == bacnet.Enumerated {
		found.Unit = UnitOf(uint32(units.Number))
	}
	switch count := has[bacnet.NumberOfStates].Number; {
	case class == 0:
		found.Skipped = fmt.Sprintf("an object of the type %s is no point", id.Type)
	case class == bacnet.Binary && has[bacnet.InactiveText].Text+has[bacnet.ActiveText].Text != "":
		found.States = []string{has[bacnet.InactiveText].Text, has[bacnet.ActiveText].Text}
	case class == bacnet.MultiState && err == nil:
		texts, _ := r.array(ctx, id.Of(bacnet.StateText), maxStates) // they are optional
		if count = max(count, float64(len(texts))); count >= 2 && count <= maxStates {
			found.States = make([]string, int(count))
			for i, text := range texts {
				found.States[i] = text.Text
			}
		} else {
			found.Kind = KindOf(bacnet.AnalogValue, found.Kind.TakesCommands()) // its states' numbers can still be shown
		}
	}
	return found, err
}

// KindOf returns the kind of point for a type of object, or 0.
func KindOf(t bacnet.ObjectType, commanded bool) point.Kind {
	commanded = commanded && t.Role() != bacnet.Input
	switch class := t.Class(); {
	case class == 0:
		return 0
	case class == bacnet.Count:
		return point.Counter
	case class == bacnet.Analog && commanded:
		return point.Setpoint
	case class == bacnet.Analog:
		return point.Measurement
	case commanded:
		return point.Switch
	default:
		return point.Signal
	}
}

// UnitOf returns the symbol of an engineering unit, or else words with its code.
func UnitOf(code uint32) string {
	if symbol, known := bacnet.UnitSymbol(code); known {
		return symbol
	}
	return fmt.Sprintf("BACnet unit %d", code)
}

// Scan implements driver.Scanner. It asks twice, since a burst of answers loses some.
func (d *device) Scan(ctx context.Context, env driver.Env, found func(driver.Neighbour)) error {
	l, err := d.open(ctx, env, true)
	if err != nil {
		return err
	}
	defer l.release()
	type answer struct {
		instance uint32
		at       bacnet.Address
	}
	var answers []answer
	for range 2 {
		err := l.whoIs(ctx, bacnet.AllDevices, func(at bacnet.Address, id bacnet.Identity) bool {
			if a := (answer{id.Instance, at}); !slices.Contains(answers, a) {
				answers = append(answers, a)
			}
			return len(answers) < maxNeighbours
		})
		if err != nil && !errors.Is(err, bacnet.ErrSilent) {
			return err
		}
		if len(answers) > 0 && !l.broadcasts && !l.manager.IsValid() {
			break
		}
	}
	if len(answers) == 0 && !l.broadcasts { // it may know no Who-Is, or answer by a broadcast that does not reach us
		self, _ := l.Read(ctx, bacnet.ObjectID{Type: bacnet.Device, Instance: bacnet.AnyInstance}.Of(bacnet.ObjectIdentifier))
		if id := self.One().Object; id.Type == bacnet.Device {
			answers = append(answers, answer{id.Instance, l.Address})
		}
	}
	slices.SortStableFunc(answers, func(a, b answer) int { return int(a.instance) - int(b.instance) })
	for _, a := range answers {
		l.Address = a.at
		found(l.neighbour(ctx, a.instance))
	}
	return ctx.Err()
}

func (l *link) neighbour(ctx context.Context, instance uint32) driver.Neighbour {
	n := driver.Neighbour{Connect: "udp://" + l.Address.IP.String(), Options: driver.Options{"device": strconv.Itoa(int(instance))}}
	if l.Address.Network != 0 {
		n.Options["network"], n.Options["mac"] = strconv.Itoa(int(l.Address.Network)), formatMAC(l.Address.MAC)
	}
	var words []string
	for _, p := range []bacnet.Property{bacnet.ObjectName, bacnet.VendorName, bacnet.ModelName} {
		result, err := l.Read(ctx, bacnet.ObjectID{Type: bacnet.Device, Instance: instance}.Of(p))
		if !heard(err) {
			break
		}
		if v := result.One(); v.Tag == bacnet.Text && v.Text != "" {
			words = append(words, v.Text)
		}
	}
	n.Text = strings.Join(words, " · ")
	return n
}
