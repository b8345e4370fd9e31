// Package demo sets up the simulated school in a centre's database: its site document, its schematic
// and its past.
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
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/history"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/sim"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/sitestore"
)

const (
	siteID        = "0042"
	seed          = 42
	historyMonths = 13
	// startFile holds the time at which the simulation began, and marks a data folder as a demo's.
	startFile = "demo-start"
)

// Prepare brings the school's history up to now and returns the school, listening and ready to Run.
// It must come before the centre starts, so that the site never polls the ports of an earlier run.
// What a user has changed in the document and the schematics stays.
func Prepare(ctx context.Context, pool *pgxpool.Pool, dataDir string, log *slog.Logger) (*sim.School, error) {
	now := time.Now()
	sites, past := sitestore.New(pool), history.New(pool, log)
	ids, err := sites.IDs(ctx)
	if err != nil {
		return nil, err
	}
	start, err := startOf(dataDir, now, len(ids) == 0)
	if err != nil {
		return nil, err
	}
	var earlier sitestore.Site
	var stored []sim.Track
	if slices.Contains(ids, siteID) {
		if earlier, err = sites.Load(ctx, siteID, site.Library{}); err != nil {
			return nil, err
		}
		if stored, err = lastSamples(ctx, earlier, past, point.At(now)); err != nil {
			return nil, err
		}
	}

	school := sim.NewSchool(seed, start, now, stored...)
	if err := school.Listen(); err != nil {
		return nil, err
	}
	doc, err := site.Read(school.Document(), siteID, drivers.All())
	if err != nil {
		return nil, fmt.Errorf("the school's document: %w", err)
	}
	if earlier.Document != nil {
		doc = withPorts(earlier.Document, doc)
	}
	saved, err := sites.Save(ctx, doc, auth.System.Name)
	if err != nil {
		return nil, err
	}
	// The simulated past reaches up to now. Without this, a value that has not changed for months
	// would be followed by a gap of months.
	err = pgx.BeginFunc(ctx, pool, func(tx pgx.Tx) error {
		return sites.NoteAlive(ctx, tx, map[point.SiteKey]point.Millis{saved.Key: point.At(now)})
	})
	if err != nil {
		return nil, err
	}
	if earlier.Document == nil {
		if err := saveSchematics(ctx, pool, saved); err != nil {
			return nil, err
		}
	}
	return school, past.Import(ctx, saved.Key, seriesOf(saved, school.History()))
}

// withPorts returns a user's document with the simulated devices where they listen now.
func withPorts(users, schools *site.Document) *site.Document {
	doc := *users
	doc.Devices = slices.Clone(users.Devices)
	for i, device := range doc.Devices {
		if simulated := schools.Device(device.ID); simulated != nil && strings.HasPrefix(device.Connect, "tcp://127.0.0.1:") {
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
func lastSamples(ctx context.Context, stored sitestore.Site, past *history.Store, now point.Millis) ([]sim.Track, error) {
	var tracks []sim.Track
	for i, p := range stored.Document.Points {
		if !sim.Simulates(&p) {
			continue
		}
		track := sim.Track{Address: p.Address}
		for sample, err := range past.Backward(ctx, point.ID{Site: stored.Key, Point: stored.Keys[i]}, now) {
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
func seriesOf(saved sitestore.Site, tracks []sim.Track) (series []point.Series) {
	for i, p := range saved.Document.Points {
		track := slices.IndexFunc(tracks, func(track sim.Track) bool { return track.Address == p.Address })
		if track >= 0 && sim.Simulates(&p) && p.Mask == 0 && !p.Hidden {
			series = append(series, point.Series{Key: saved.Keys[i], Samples: tracks[track].Samples})
		}
	}
	return series
}
