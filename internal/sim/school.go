// Package sim simulates the demo's school: its weather, building and plant, the Modbus devices through
// which a control centre reaches them, and their past.
package sim

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/lzh-scada/lzh/internal/protocol/modbus"
)

// liveStep is how often the running plant moves.
const liveStep = 500 * time.Millisecond

// School is a simulated school. Call Listen, then Document and Run.
type School struct {
	history []Track
	devices []*device
	// The plant's clock showed now when the machine's showed created.
	now, created time.Time

	mu    sync.Mutex
	plant plant
}

// NewSchool runs the school from start to now. The same seed and start always give the same past.
//
// To go on from an earlier run, pass its start and what it stored: for each point the last sample, and
// before that the last good one if it is another. History then holds only later samples, the counters
// count on from their stored readings, and switches and setpoints are as they were left.
func NewSchool(seed uint64, start, now time.Time, stored ...Track) *School {
	if start.After(now) {
		start = now
	}
	s := &School{now: now, created: time.Now(), plant: newPlant(dice(seed), start.Add(-runIn).Truncate(storeCycle))}
	channels := wire(&s.plant)
	s.history = replay(&s.plant, channels, start, now, stored)
	for _, c := range channels {
		if c.calculated() {
			continue
		}
		i := slices.IndexFunc(s.devices, func(d *device) bool { return d.id == c.Device })
		if i < 0 {
			i, s.devices = len(s.devices), append(s.devices, &device{school: s, id: c.Device})
		}
		s.devices[i].channels = append(s.devices[i].channels, c)
	}
	return s
}

// History hands over a track for each point, with scaled values at the quarter hours from start to
// now. A year is some 20 MB, so the school does not keep it: a second call returns nil.
func (s *School) History() []Track {
	tracks := s.history
	s.history = nil
	return tracks
}

// Listen gives each device a free port on 127.0.0.1. Run closes them when it ends.
func (s *School) Listen() error {
	for i, d := range s.devices {
		var err error
		if d.listener, err = net.Listen("tcp", "127.0.0.1:0"); err != nil {
			for _, open := range s.devices[:i] {
				_ = open.listener.Close() // the first error is the one to tell
				open.listener = nil
			}
			return fmt.Errorf("simulated device %s: %w", d.id, err)
		}
	}
	return nil
}

// Document returns the site document as YAML. Its devices have their addresses once Listen has succeeded,
// and its calendar has what lies ahead of the school's now.
func (s *School) Document() []byte {
	addresses := map[string]string{}
	for _, d := range s.devices {
		if d.listener != nil {
			addresses[d.id] = d.listener.Addr().String()
		}
	}
	facts := struct {
		Devices   map[string]string
		Saturday  string
		Vacations []vacation
	}{addresses, nextSaturday(s.now), vacationsAround(s.now)}
	var b bytes.Buffer
	if err := documentTemplate.Execute(&b, facts); err != nil {
		panic(err) // the template only looks up strings, and the buffer takes all
	}
	return b.Bytes()
}

// Run moves the plant in real time and serves its devices until ctx ends, and then returns nil.
func (s *School) Run(ctx context.Context) error { return s.RunFrom(ctx, 0) }

// RunFrom is Run with the faults of a school that has been running for some time already.
func (s *School) RunFrom(ctx context.Context, running time.Duration) error {
	if s.devices[0].listener == nil {
		return errors.New("the simulated school must listen before it runs")
	}
	began := time.Now().Add(-running)
	s.advance(running)
	group, ctx := errgroup.WithContext(ctx)
	for _, d := range s.devices {
		group.Go(func() error { return modbus.Server{Handler: d}.Serve(ctx, d.listener) })
	}
	ticker := time.NewTicker(liveStep)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			s.advance(time.Since(began))
		case <-ctx.Done():
			return group.Wait()
		}
	}
}

// advance brings the plant up to its clock.
func (s *School) advance(running time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.plant.runTo(s.now.Add(time.Since(s.created)), liveFaults(running))
}
