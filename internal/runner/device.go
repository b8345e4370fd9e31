package runner

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/trace"
)

// device is a running driver. It is the driver's sink.
type device struct {
	site   *Site
	config *site.Device
	digest digest           // of what the driver was made from
	writer driver.Writer    // nil if the driver takes no commands
	turn   chan struct{}    // held during a command, so that commands end in the order they began
	queue  []engine.Request // programs' commands, the first of them under way; guarded by the site's mu
	trace  trace.Recorder
	cancel context.CancelFunc
	done   chan struct{}
}

// digest tells whether two bindings give the same driver, and spares keeping a second copy of all points.
type digest [sha256.Size]byte

func digestOf(binding site.Binding) digest {
	hash := sha256.New()
	hash.Write([]byte(binding.Device.Driver))
	if err := json.NewEncoder(hash).Encode(binding.Config); err != nil {
		panic(err) // it has only texts, flags and whole numbers
	}
	return digest(hash.Sum(nil))
}

// startDevices starts the driver of each device that has points and is not running. It needs mu.
func (s *Site) startDevices(bindings []site.Binding) {
	for _, binding := range bindings {
		id := binding.Device.ID
		if s.devices[id] != nil || len(binding.Points) == 0 {
			continue
		}
		ctx, cancel := context.WithCancel(s.env.Term)
		d := &device{site: s, config: binding.Device, digest: digestOf(binding), turn: make(chan struct{}, 1), cancel: cancel, done: make(chan struct{})}
		s.devices[id] = d
		log := s.env.Log.With("device", id)
		running, err := s.newDriver(binding.Device.Driver, binding.Config)
		d.writer, _ = running.(driver.Writer)
		go func() {
			defer close(d.done)
			if err != nil {
				log.Error("the device's driver cannot start", "error", err)
				d.Lost(err)
				return
			}
			env := s.env.forDriver(log)
			env.Phase = s.phase
			running.Run(trace.With(ctx, &d.trace), env, d)
		}()
	}
}

// phase returns when within a second the site is polled. Waking up costs a process more than a poll does, so sites
// are polled together. Watched ones are spread out, or their live values would queue behind each other.
func (s *Site) phase() time.Duration {
	if !s.watchers.Watched() {
		return 0
	}
	const goldenSection = 618_034 * time.Microsecond // its multiples fill a second evenly, however many there are
	return time.Duration(s.key) * goldenSection % time.Second
}

func (s *Site) newDriver(name string, config driver.Config) (driver.Driver, error) {
	factory := s.env.Drivers[name].New
	if factory == nil {
		return nil, fmt.Errorf("there is no driver %q", name)
	}
	return factory(config)
}

// stopDevices ends every driver that is not among those to keep as it runs, and waits for it.
func (s *Site) stopDevices(keep []site.Binding) {
	wanted := make(map[string]digest, len(keep))
	for _, binding := range keep {
		wanted[binding.Device.ID] = digestOf(binding)
	}
	var stopping []*device
	s.mu.Lock()
	for id, d := range s.devices {
		if next, ok := wanted[id]; !ok || next != d.digest {
			d.cancel()
			delete(s.devices, id)
			stopping = append(stopping, d)
		}
	}
	s.mu.Unlock()
	for _, d := range stopping {
		<-d.done
	}
}

// Report implements driver.Sink.
func (d *device) Report(readings []driver.Reading) {
	d.site.update(func(now point.Millis) { d.site.engine.Report(now, d.config.ID, readings) })
}

// Lost implements driver.Sink.
func (d *device) Lost(reason error) {
	d.site.update(func(now point.Millis) {
		// A driver that is being stopped may find its line closed; that is no outage.
		if id := d.config.ID; d.site.devices[id] == d && !d.site.silenced() {
			d.trace.Lost(reason)
			d.site.engine.Lost(now, id, reason.Error())
		}
	})
}
