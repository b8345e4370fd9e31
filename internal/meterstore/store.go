// Package meterstore keeps what belongs to meters in PostgreSQL: people's corrections, and the daily
// figures and findings that are worked out from them and from the readings.
//
// A stored figure is good while two things hold: its meter's fingerprint is still that of its settings
// and corrections, and no change of the history that could reach it is pending. Reads check both in the
// snapshot from which they take the figures, and work out the rest. Refreshing is therefore never needed
// for a right answer, only for a quick one, and a crash at any moment leaves nothing to repair.
package meterstore

import (
	"crypto/sha256"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/history"
	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
)

// Store is the meters' data in one database. Any number of stores may share it.
type Store struct {
	pool    *pgxpool.Pool
	history *history.Store
	// refreshing lets one goroutine at a time wait for the refresh lock, so that those who wait cannot
	// take the connections that its holder needs.
	refreshing chan struct{}
}

// New returns the store on a migrated database.
func New(pool *pgxpool.Pool, readings *history.Store) *Store {
	return &Store{pool: pool, history: readings, refreshing: make(chan struct{}, 1)}
}

// Meter is a meter whose figures can be stored.
type Meter struct {
	*meter.Meter // without corrections; the store adds them
	Zone         *time.Location
	Unit         string
}

// fingerprint sums up all that a meter's figures rest on but readings. It must have its corrections.
func (m Meter) fingerprint() []byte {
	hash := sha256.New()
	fmt.Fprintf(hash, "%d %q %q ", meter.Edition, m.Zone, m.Unit)
	describe(hash, m.Meter)
	return hash.Sum(nil)
}

func describe(w io.Writer, m *meter.Meter) {
	fmt.Fprint(w, "(", m.ID, m.Settings, m.Factors)
	for _, part := range m.Parts {
		fmt.Fprint(w, part.Weight)
		describe(w, part.Meter)
	}
	fmt.Fprint(w, ")")
}

// Days are stored within these times only, so that a reading with an absurd date cannot fill the table.
var (
	storedFrom  = point.At(time.Date(1990, 1, 1, 0, 0, 0, 0, time.UTC))
	storedUntil = point.At(time.Date(2100, 1, 1, 0, 0, 0, 0, time.UTC))
)

const (
	hour  = point.Millis(time.Hour / time.Millisecond)
	never = point.Millis(math.MaxInt64)
)

// midnights returns the edges of the days between two times, both included, that can be stored.
func midnights(from, to point.Millis, zone *time.Location) ([]point.Millis, error) {
	if from, to = max(from, storedFrom), min(to, storedUntil); from > to {
		return nil, nil
	}
	edges, err := period.Edges((from - 1).Time(), (to + 1).Time(), period.Day, zone)
	if err != nil {
		return nil, err
	}
	return edges[1 : len(edges)-1], nil
}

// dateOf returns the date on which a time falls in a zone, as midnight UTC.
func dateOf(t point.Millis, zone *time.Location) time.Time {
	year, month, day := t.Time().In(zone).Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

// qualities are indexed by the column meter_days.quality.
var qualities = []meter.Quality{meter.Measured, meter.Interpolated, meter.Estimated, meter.Missing}

// columns returns the sites and keys of points as a query's parameters.
func columns(ids []point.ID) (sites, keys []int32) {
	for _, id := range ids {
		sites, keys = append(sites, int32(id.Site)), append(keys, int32(id.Point))
	}
	return sites, keys
}
