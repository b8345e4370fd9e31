package rk512

import (
	"context"
	"fmt"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/protocol/rk512"
	"github.com/lzh-scada/lzh/internal/record"
)

// memory shows a site as a controller's blocks, to one partner at a time.
type memory struct {
	*gateway
	host    driver.Host
	values  []driver.Value
	version uint64
}

// whole returns the points in a range, and brings their values up to date. It refuses a range that has none or cuts
// one in two, since half of a number is a wrong number.
func (m *memory) whole(r rk512.Range) (places []place, err error) {
	for _, p := range m.places {
		if r.Contains(p.Range) {
			places = append(places, p)
		} else if r.Overlaps(p.Range) {
			return nil, rk512.BadAddress
		}
	}
	if len(places) == 0 {
		return nil, rk512.NoSuchBlock
	}
	var changed []driver.Value
	changed, m.version = m.host.Values(m.version)
	for _, v := range changed {
		m.values[v.Index] = v
	}
	return places, nil
}

// Fetch implements rk512.Memory. What lies between points reads as 0.
func (m *memory) Fetch(r rk512.Range) ([]byte, error) {
	places, err := m.whole(r)
	if err != nil {
		return nil, err
	}
	data := make([]byte, r.Size())
	for _, p := range places {
		v := m.values[p.index]
		code, marked := p.Type.Marker()
		if fitted, err := p.Type.Fit(v.Value, p.Source); err == nil && v.Good() && v.Time != 0 {
			code = p.Type.Encode(fitted)
		} else if !marked || p.Type.Whole() && !m.marks {
			return nil, fmt.Errorf("%s has no usable value: %w", p.Source, rk512.Locked)
		}
		p.Put(p.Within(r, data), code)
	}
	return data, nil
}

// Store implements rk512.Memory. It makes a command of each point in the range, and stops at the first that fails.
// A word carries all its bits, so only those are commanded that differ from their points.
func (m *memory) Store(ctx context.Context, r rk512.Range, data []byte) error {
	places, err := m.whole(r)
	if err != nil {
		return err
	}
	var commands []driver.Command
	for _, p := range places {
		value, err := p.Decode(p.Within(r, data))
		if err != nil {
			return fmt.Errorf("%w: %w", err, rk512.BadAccess)
		}
		if v := m.values[p.index]; p.Type != number.Bit || !v.Good() || v.Time == 0 || v.Value != value {
			commands = append(commands, driver.Command{Index: p.index, Value: value, Priority: driver.OperatorPriority})
		}
	}
	for _, command := range commands {
		switch result, err := m.host.Command(ctx, command); {
		case err != nil:
			return fmt.Errorf("%w: %w", err, rk512.BadAccess)
		case result.Result != record.ResultDone:
			return fmt.Errorf("%s: %w", result.Detail, rk512.BadAccess)
		}
	}
	return nil
}
