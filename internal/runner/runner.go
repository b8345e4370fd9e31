// Package runner runs a site's engine in real time: it starts the drivers, keeps the engine's timers,
// writes its effects to the spool and carries out its commands.
package runner

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
	"github.com/lzh-scada/lzh/internal/wake"
)

// aliveInterval is how often a site with devices notes that it runs. After a crash, the gap in its
// history opens at most this much too early.
const aliveInterval = 15 * time.Second

// longestSleep is how soon a site notices that the wall clock has been set, which no timer does.
const longestSleep point.Millis = 10_000

// Spool takes a site's records. Append must not wait for the disk, and reports its own failures.
type Spool interface {
	Append(payload []byte) (sequence uint64, err error)
	Sync(ctx context.Context) error
}

// Env is what all sites of a process share.
type Env struct {
	Drivers driver.Catalog
	Lines   *transport.Lines
	Spool   Spool
	Log     *slog.Logger
	// Urgent, if set, is called when a point that reports at once has done so. It must not block.
	Urgent func()
	// Dir, if set, is where drivers and gateways keep what must outlast a restart.
	Dir string
	// Edit, if set, lets writable gateways change their site's document.
	Edit EditFunc
	// Shared, if set, keeps the files of Dir; see driver.Env.
	Shared driver.Keeper
	// Term, if set, is the right to reach the field. When it ends, drivers, gateways and writes end with it at once,
	// and the engine takes no more steps by itself.
	Term context.Context
}

func (e Env) forDriver(log *slog.Logger) driver.Env {
	return driver.Env{Lines: e.Lines, Log: log, Dir: e.Dir, Shared: e.Shared, Flush: e.Spool.Sync}
}

// Site is a running site. Its methods may be called from any goroutine.
type Site struct {
	key      point.SiteKey
	env      Env
	watchers wake.Group

	// changing is held while drivers are stopped and started. It is taken before mu.
	changing sync.Mutex

	mu       sync.Mutex
	clock    clock
	engine   *engine.Engine
	devices  map[string]*device
	gateways []*gateway // in the order of the document
	timer    *time.Timer
	wakeAt   point.Millis
	aliveAt  point.Millis
	buffer   []byte
	writes   []engine.Write // to other sites, until they are taken
	feeding  int            // uploads under way
	stopped  bool
	flushing atomic.Bool
}

// Start runs a site until Stop is called.
func Start(key point.SiteKey, config engine.Config, past engine.Past, env Env) *Site {
	env.Log = env.Log.With("site", config.Site.ID)
	if env.Dir != "" {
		env.Dir = filepath.Join(env.Dir, fmt.Sprint(key))
	}
	if env.Term == nil {
		env.Term = context.Background()
	}
	s := &Site{key: key, env: env, clock: resumedClock(config, past), devices: map[string]*device{}}
	s.update(func(now point.Millis) {
		s.engine = engine.New(now, config, past)
		s.startDevices(s.engine.Bindings())
		s.startGateways(config)
	})
	return s
}

// Configure puts a new document in force; see engine.Engine.Configure. Drivers whose part of it is
// unchanged run on undisturbed.
func (s *Site) Configure(config engine.Config, latest map[point.Key]point.Sample) {
	s.changing.Lock()
	defer s.changing.Unlock()
	s.stopGateways(config.Site)
	s.vacateAbandoned(config.Site)
	s.stopDevices(config.Site.Bindings())
	s.update(func(now point.Millis) {
		s.engine.Configure(now, config, latest)
		s.startDevices(s.engine.Bindings())
		s.startGateways(config)
	})
}

// Stop ends the site's drivers and opens a gap in the history of their points.
func (s *Site) Stop() {
	s.changing.Lock()
	defer s.changing.Unlock()
	s.stopGateways(&site.Document{})
	s.stopDevices(nil)
	s.update(func(now point.Millis) {
		s.engine.Stop(now)
		s.stopped = true
	})
}

// Reclaim puts the site's record right; see engine.Engine.Reclaim.
func (s *Site) Reclaim(standing []record.Alarm) {
	s.update(func(now point.Millis) { s.engine.Reclaim(now, standing) })
}

// Feed takes readings of internal points that are already in history; see engine.Engine.Feed.
func (s *Site) Feed(readings []engine.Reading) {
	engine.SortReadings(readings)
	// A large upload goes in slices, so that polls and pages get their turns. Timers wait for its end,
	// or they would take the readings that are still to come for silence.
	const slice = 4096
	s.update(func(point.Millis) { s.feeding++ })
	defer s.update(func(point.Millis) { s.feeding-- })
	for len(readings) > 0 {
		n := min(slice, len(readings))
		for n < len(readings) && readings[n].Time == readings[n-1].Time {
			n++
		}
		s.update(func(now point.Millis) {
			s.engine.Feed(now, readings[:n])
			s.tellFed(readings[:n])
		})
		readings = readings[n:]
	}
}

// update runs a step of the engine, then writes down its effects and sets the timer.
func (s *Site) update(step func(now point.Millis)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stopped {
		return
	}
	var version uint64
	if s.engine != nil {
		version = s.engine.Version()
	}
	now := s.clock.now()
	step(now)

	s.carryOut(s.engine.TakeEffects())
	if len(s.devices) > 0 && (now >= s.aliveAt.Add(aliveInterval) || now < s.aliveAt) {
		s.aliveAt = now
		s.write(record.AppendAlive(s.buffer, s.key, now))
	}
	s.setTimer(now)
	if s.engine.Version() != version {
		s.watchers.Wake()
	}
}

func (s *Site) carryOut(effects engine.Effects) {
	// Alarms go before values: if a crash cuts between the two, a restart finds the value again, and
	// the alarm that it would have raised stands already.
	for _, alarm := range effects.Alarms {
		s.write(record.AppendAlarm(s.buffer, s.key, alarm))
	}
	if len(effects.Samples) > 0 {
		s.write(record.AppendValues(s.buffer, s.key, effects.Samples))
	}
	for _, command := range effects.Commands {
		command.ID = cmp.Or(command.ID, rand.Text())
		s.write(record.AppendCommand(s.buffer, s.key, command))
	}
	for _, setting := range effects.Settings {
		s.write(record.AppendSetting(s.buffer, s.key, setting))
	}
	for _, line := range effects.Logs {
		s.write(record.AppendLog(s.buffer, s.key, line))
	}
	for _, state := range effects.Programs {
		s.write(record.AppendProgram(s.buffer, s.key, state))
	}
	for _, g := range s.gateways {
		g.tell(effects)
	}
	if s.writes = append(s.writes, effects.Writes...); effects.Writes != nil {
		s.watchers.Wake()
	}
	if effects.Rebind {
		go s.rebind()
	}
	for _, request := range effects.Requests {
		s.enqueue(request)
	}
	if effects.Urgent && s.env.Urgent != nil {
		s.env.Urgent()
	}
	if effects.Urgent && !s.flushing.Swap(true) {
		go func() {
			defer s.flushing.Store(false)
			s.sync()
		}()
	}
}

func (s *Site) write(payload []byte) {
	_, _ = s.env.Spool.Append(payload) // the spool logs and counts what it loses; the site must run on
	s.buffer = payload[:0]
}

func (s *Site) setTimer(now point.Millis) {
	wakeAt, waiting := s.engine.NextWake()
	waiting = waiting && s.feeding == 0 && !s.silenced()
	if s.timer != nil && waiting && wakeAt == s.wakeAt && !s.stopped {
		return
	}
	if s.timer != nil {
		s.timer.Stop()
		s.timer = nil
	}
	if waiting && !s.stopped {
		s.wakeAt = wakeAt
		s.timer = time.AfterFunc(time.Duration(min(wakeAt-now, longestSleep))*time.Millisecond, func() {
			s.update(func(now point.Millis) {
				if s.wakeAt = 0; s.feeding == 0 && !s.silenced() {
					s.engine.Advance(now)
				}
			})
		})
	}
}

func (s *Site) silenced() bool { return s.env.Term.Err() != nil }

// writeContext returns the context of a write to a device. Once begun, it is seen through even if whoever asked for it
// has gone.
func (s *Site) writeContext(d *device, deadline time.Time) (context.Context, context.CancelFunc) {
	return context.WithDeadline(trace.With(s.env.Term, &d.trace), deadline)
}
