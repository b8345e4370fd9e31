// Package demo sets up the simulated city in a centre's database: its site documents, schematics and past.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/history"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/sim"
	"github.com/lzh-scada/lzh/internal/sim/city"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/sitestore"
)

const (
	schoolID      = "0042"
	seed          = 42
	historyMonths = 13
	// startFile holds the time at which the simulation began, and marks a data folder as a demo's.
	startFile = "demo-start"
)

// City is the demo's buildings, listening and ready to run.
type City struct {
	school    *sim.School
	buildings []*city.Building
}

// founder puts simulated buildings into a database.
type founder struct {
	pool       *pgxpool.Pool
	sites      *sitestore.Store
	past       *history.Store
	known      []string // the ids of the sites that are there
	start, now time.Time
}

// Prepare brings the history of the school and of some of city.IDs up to now, and returns them. It must come
// before the centre starts, so that no site polls the ports of an earlier run. What a user has changed in
// the documents and the schematics stays.
func Prepare(ctx context.Context, pool *pgxpool.Pool, dataDir string, log *slog.Logger, buildings ...string) (_ *City, err error) {
	f := founder{pool: pool, sites: sitestore.New(pool), past: history.New(pool, log), now: time.Now()}
	if f.known, err = f.sites.IDs(ctx); err != nil {
		return nil, err
	}
	if f.start, err = startOf(dataDir, f.now, len(f.known) == 0); err != nil {
		return nil, err
	}
	c := &City{}
	err = f.found(ctx, schoolID, sim.Simulates, func(stored []sim.Track) (*site.Document, []sim.Track, error) {
		c.school = sim.NewSchool(seed, f.start, f.now, stored...)
		if err := c.school.Listen(); err != nil {
			return nil, nil, err
		}
		doc, err := site.Read(c.school.Document(), schoolID, drivers.All())
		return doc, c.school.History(), err
	})
	for i := 0; err == nil && i < len(buildings); i++ {
		var b *city.Building
		if b, err = city.New(buildings[i], seed); err != nil {
			break
		}
		c.buildings = append(c.buildings, b)
		err = f.found(ctx, buildings[i], b.Simulates, func(stored []sim.Track) (*site.Document, []sim.Track, error) {
			tracks := b.CatchUp(f.start, f.now, stored)
			return b.Document(), tracks, b.Listen()
		})
	}
	return c, err
}

// Run moves the buildings in real time and serves their devices until ctx ends. The school's faults are those of one
// that has been running for some time already.
func (c *City) Run(ctx context.Context, running time.Duration) error {
	var buildings sync.WaitGroup
	defer buildings.Wait()
	for _, b := range c.buildings {
		buildings.Go(func() { b.Run(ctx) })
	}
	return c.school.RunFrom(ctx, running)
}

// found stores one site. simulate gets what an earlier run has stored, and returns the document and the past since.
func (f founder) found(ctx context.Context, id string, simulates func(*site.Point) bool, simulate func([]sim.Track) (*site.Document, []sim.Track, error)) (err error) {
	var earlier sitestore.Site
	var stored []sim.Track
	if slices.Contains(f.known, id) {
		if earlier, err = f.sites.Load(ctx, id, site.Library{}); err != nil {
			return err
		}
		if stored, err = f.lastSamples(ctx, earlier, simulates); err != nil {
			return err
		}
	}
	doc, tracks, err := simulate(stored)
	if err != nil {
		return fmt.Errorf("site %s: %w", id, err)
	}
	if earlier.Document != nil {
		doc = withPorts(earlier.Document, doc)
	}
	saved, err := f.sites.Save(ctx, doc, auth.System.Name)
	if err != nil {
		return err
	}
	// The simulated past reaches up to now. Without this, a value that has not changed for months
	// would be followed by a gap of months.
	err = pgx.BeginFunc(ctx, f.pool, func(tx pgx.Tx) error {
		return f.sites.NoteAlive(ctx, tx, map[point.SiteKey]point.Millis{saved.Key: point.At(f.now)})
	})
	if err == nil && earlier.Document == nil {
		err = saveSchematics(ctx, f.pool, saved)
	}
	if err != nil {
		return err
	}
	return f.past.Import(ctx, saved.Key, seriesOf(saved, tracks, simulates))
}

// withPorts returns a user's document with the simulated devices where they listen now.
func withPorts(users, fresh *site.Document) *site.Document {
	doc := *users
	doc.Devices = slices.Clone(users.Devices)
	for i, device := range doc.Devices {
		if simulated := fresh.Device(device.ID); simulated != nil && strings.Contains(device.Connect, "://127.0.0.1:") {
			doc.Devices[i].Connect = simulated.Connect
		}
	}
	return &doc
}

// startOf returns when the simulation in a data folder began. It refuses a real centre's folder.
func startOf(dataDir string, now time.Time, empty bool) (start time.Time, err error) {
	path := filepath.Join(dataDir, startFile)
	text, err := os.ReadFile(path)
	switch {
	case err == nil:
		err = start.UnmarshalText(text)
		return start, err
	case !errors.Is(err, fs.ErrNotExist):
		return start, err
	case !empty:
		return start, fmt.Errorf("%s holds a real centre's sites; give the demo a folder of its own with --data", dataDir)
	}
	start = now.UTC().AddDate(0, -historyMonths, -1).Truncate(24 * time.Hour)
	return start, os.WriteFile(path, []byte(start.Format(time.RFC3339)), 0o600)
}

// lastSamples returns what an earlier run left: each point's last sample, after its last good one.
func (f founder) lastSamples(ctx context.Context, stored sitestore.Site, simulates func(*site.Point) bool) ([]sim.Track, error) {
	var tracks []sim.Track
	for i, p := range stored.Document.Points {
		if !simulates(&p) {
			continue
		}
		track := sim.Track{Address: p.Address}
		for sample, err := range f.past.Backward(ctx, point.ID{Site: stored.Key, Point: stored.Keys[i]}, point.At(f.now)) {
			if err != nil {
				return nil, err
			}
			if len(track.Samples) == 0 || sample.Good() {
				track.Samples = slices.Insert(track.Samples, 0, sample)
			}
			if sample.Good() {
				break
			}
		}
		tracks = append(tracks, track)
	}
	return tracks, nil
}

// seriesOf returns the tracks of the points that the user has left as they are simulated, and has stored.
func seriesOf(saved sitestore.Site, tracks []sim.Track, simulates func(*site.Point) bool) (series []point.Series) {
	for i, p := range saved.Document.Points {
		track := slices.IndexFunc(tracks, func(track sim.Track) bool { return track.Address == p.Address })
		if track >= 0 && simulates(&p) && p.Parameters().Mask == 0 && !p.Parameters().Hidden {
			series = append(series, point.Series{Key: saved.Keys[i], Samples: tracks[track].Samples})
		}
	}
	return series
}
