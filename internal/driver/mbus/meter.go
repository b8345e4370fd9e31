package mbus

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/mbus"
	"github.com/lzh-scada/lzh/internal/transport"
	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	protocolName = "M-Bus"
	// spare is the longest pause before a meter that has failed is asked again. Each request costs battery.
	spare = time.Minute
)

// Run implements driver.Driver.
func (m *meter) Run(ctx context.Context, env driver.Env, sink driver.Sink) {
	presence := &driver.Presence{Sink: sink, Log: env.Log}
	line := presence.Acquire(ctx, env.Lines, m.line, protocolName)
	if line == nil {
		return
	}
	defer line.Release()
	for pause := time.Duration(0); wake.Sleep(ctx, pause); {
		began := time.Now()
		reply, err := m.read(ctx, line, presence.Priority(), m.hasAll)
		if ctx.Err() != nil {
			return
		} else if err != nil {
			presence.Lose(err)
			pause = min(m.interval, spare)
			continue
		}
		presence.Report(m.readings(&reply))
		pause = m.interval - time.Since(began)
	}
}

// read gives up the line between tries, so that other meters get their turn.
func (m *meter) read(ctx context.Context, line *transport.Line, priority transport.Priority, enough func(*mbus.Reply) bool) (reply mbus.Reply, err error) {
	for try := 0; try == 0 || err != nil && try <= m.retries && priority != transport.Probe; try++ {
		err = line.Do(ctx, priority, func(turn transport.Turn) (err error) {
			reply, err = m.master.Read(ctx, turn, m.address, enough)
			return err
		})
	}
	if err != nil {
		return reply, fmt.Errorf("address %s: %w", m.address, err)
	}
	return reply, nil
}

func (m *meter) hasAll(reply *mbus.Reply) bool {
	return !slices.ContainsFunc(m.items, func(it item) bool { _, err := it.find(reply); return errors.Is(err, errNoRecord) })
}

func (m *meter) readings(reply *mbus.Reply) []driver.Reading {
	readings := make([]driver.Reading, len(m.items))
	for i, it := range m.items {
		r := driver.Reading{Index: i, Serial: reply.Serial()}
		var err error
		if r.Value, err = it.value(reply); err != nil {
			r.Value, r.Status, r.Reason = point.NoValue(), point.SensorFault, err.Error()
		}
		readings[i] = r
	}
	return readings
}

func (it item) value(reply *mbus.Reply) (float64, error) {
	record, err := it.find(reply)
	if err != nil {
		return 0, err
	}
	value, err := record.Value()
	if err != nil {
		return 0, err
	}
	return convert(value, record.Unit, it.unit)
}
