package dnp3

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
	"github.com/lzh-scada/lzh/internal/transport"
)

var kinds = map[dnp3.Group]point.Kind{
	dnp3.BinaryInput: point.Signal, dnp3.DoubleInput: point.Signal, dnp3.BinaryOutput: point.Switch, dnp3.Counter: point.Counter,
	dnp3.FrozenCounter: point.Counter, dnp3.AnalogInput: point.Measurement, dnp3.FrozenAnalog: point.Measurement,
	dnp3.AnalogOutput: point.Setpoint, dnp3.Deadband: point.Setpoint,
}

// survey collects the points that an outstation's responses name.
type survey struct {
	mu     sync.Mutex
	places map[place]bool
}

// Take implements dnp3.Handler.
func (s *survey) Take(_ dnp3.Fragment, values []dnp3.Value) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, v := range values {
		if v.Event() {
			return errNotStored
		} else if v.Type() != 0 && v.Index <= 0xFFFF {
			s.places[place{v.Type(), v.Index}] = true
		}
	}
	return nil
}

// Broken implements dnp3.Handler.
func (*survey) Broken() {}

// Browse implements driver.Browser. It lists class 0.
func (d *device) Browse(ctx context.Context, env driver.Env) (found []driver.Found, err error) {
	line, err := env.Lines.Acquire(d.address, "DNP3")
	if err != nil {
		return nil, err
	}
	defer line.Release()
	s, settings := &survey{places: map[place]bool{}}, d.settings
	settings.Guest, settings.Handler = true, s
	master, err := dnp3.Join(ctx, env.Lines, line, d.address, settings)
	if err != nil {
		return nil, err
	}
	defer master.Leave()
	err = master.Do(ctx, transport.Poll, func(t dnp3.Turn) error {
		_, err := t.Request(dnp3.Read, dnp3.All(dnp3.Class(0)))
		return err
	})
	names := map[dnp3.Group]string{}
	for name, t := range pointTypes {
		names[t.group] = name
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, at := range slices.SortedFunc(maps.Keys(s.places), func(a, b place) int {
		return cmp.Or(cmp.Compare(a.group, b.group), cmp.Compare(a.index, b.index))
	}) {
		f := driver.Found{Source: fmt.Sprintf("%s:%d", names[at.group], at.index), Name: fmt.Sprintf("%s-%d", names[at.group], at.index), Kind: kinds[at.group]}
		if f.Kind.HasStates() {
			f.States = []string{"AUS", "EIN"}
		}
		found = append(found, f)
	}
	return found, err
}
