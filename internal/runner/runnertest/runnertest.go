// Package runnertest runs a site with its real engine, drivers and gateways but without a database, for the
// tests of gateways.
package runnertest

import (
	"context"
	"crypto/rand"
	"log/slog"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Site is a running site.
type Site struct {
	*runner.Site
	tb     testing.TB
	spool  memory
	keys   map[string]point.Key
	saving sync.Mutex
}

// Start runs a site document, as site "a" unless it has an id, until the test ends.
func Start(tb testing.TB, document string) *Site {
	tb.Helper()
	return StartIn(tb, "", document)
}

// StartIn is Start with a folder for what drivers and gateways keep.
func StartIn(tb testing.TB, dir, document string) *Site {
	tb.Helper()
	s := &Site{tb: tb, keys: map[string]point.Key{}}
	env := runner.Env{Drivers: drivers.All(), Lines: &transport.Lines{}, Spool: &s.spool, Log: slog.New(slog.DiscardHandler)}
	env.Dir, env.Edit = dir, s.edit
	s.saving.Lock()
	defer s.saving.Unlock()
	s.Site = runner.Start(1, s.read(document), engine.Past{}, env)
	tb.Cleanup(s.Stop)
	return s
}

// Save puts another document in force.
func (s *Site) Save(document string) {
	s.tb.Helper()
	s.saving.Lock()
	defer s.saving.Unlock()
	s.Configure(s.read(document), nil)
}

func (s *Site) edit(_, _ string, edit func(*site.Document, site.Library) (*site.Document, error)) error {
	s.saving.Lock()
	defer s.saving.Unlock()
	doc, err := edit(s.Document(), site.Library{})
	if err == nil {
		s.Configure(s.withKeys(doc), nil)
	}
	return err
}

func (s *Site) read(document string) engine.Config {
	s.tb.Helper()
	doc, err := site.Read([]byte(document), "", drivers.All())
	if err != nil {
		if doc, err = site.Read([]byte(document), "a", drivers.All()); err != nil {
			s.tb.Fatal(err)
		}
	}
	return s.withKeys(doc)
}

func (s *Site) withKeys(doc *site.Document) engine.Config {
	config := engine.Config{Site: doc}
	for i := range doc.Points {
		address := doc.Points[i].Address
		if _, known := s.keys[address]; !known {
			s.keys[address] = point.Key(len(s.keys))
		}
		config.Keys = append(config.Keys, s.keys[address])
	}
	return config
}

// Serving waits for the document's gateway at an index, and returns the URL at which it serves.
func (s *Site) Serving(index int) (address string) {
	s.tb.Helper()
	drivertest.Eventually(s.tb, "the gateway to serve", func() bool {
		address = s.Gateways()[index].Address
		return address != ""
	})
	return address
}

// Set gives an internal point a value.
func (s *Site) Set(address string, value float64) { s.SetSample(address, point.Sample{Value: value}) }

// SetSample gives an internal point a sample. One without a time is later than the point's last.
func (s *Site) SetSample(address string, sample point.Sample) {
	if sample.Time == 0 {
		p, _ := s.Point(address)
		sample.Time = max(point.At(time.Now()), p.Time+1)
	}
	s.Feed([]engine.Reading{{Address: address, Sample: sample}})
}

// Await waits until a point has a good value.
func (s *Site) Await(address string, value float64) (p engine.Point) {
	s.tb.Helper()
	drivertest.Eventually(s.tb, "a value of "+address, func() bool {
		p, _ = s.Point(address)
		return p.Good() && p.Value == value
	})
	return p
}

// Send commands a point as an operator.
func (s *Site) Send(address string, value float64) record.Command {
	s.tb.Helper()
	command, err := s.Command(s.tb.Context(), engine.Request{ID: rand.Text(), Actor: "operator", Address: address, Number: value, Priority: 1})
	if err != nil {
		s.tb.Fatal(err)
	}
	return command
}

// Records returns all that the site has written down.
func (s *Site) Records() []record.Record {
	s.spool.mu.Lock()
	defer s.spool.mu.Unlock()
	return slices.Clone(s.spool.records)
}

// Commands returns the commands that have ended.
func (s *Site) Commands() (commands []record.Command) {
	for _, r := range s.Records() {
		if r.Command != nil && r.Command.Result != record.ResultPending {
			commands = append(commands, *r.Command)
		}
	}
	return commands
}

// memory is a spool.
type memory struct {
	mu      sync.Mutex
	records []record.Record
}

func (m *memory) Append(payload []byte) (uint64, error) {
	r, err := record.Decode(slices.Clone(payload))
	m.mu.Lock()
	defer m.mu.Unlock()
	m.records = append(m.records, r)
	return uint64(len(m.records)), err
}

func (*memory) Sync(context.Context) error { return nil }
