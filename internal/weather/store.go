package weather

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/program/calendar"
)

// Store keeps the uploaded stations.
type Store struct{ pool *pgxpool.Pool }

// NewStore returns a store on a migrated database.
func NewStore(pool *pgxpool.Pool) Store { return Store{pool} }

// Save adds a file's days to its station, all or none. They replace the same days of earlier files.
func (s Store) Save(ctx context.Context, file File) error {
	var days []int32
	var means []float64
	for day, mean := range file.Means {
		days, means = append(days, int32(day)), append(means, mean)
	}
	_, err := s.pool.Exec(ctx, `
		INSERT INTO weather_days (station, day, mean)
		SELECT $1, date '1970-01-01' + day, mean FROM unnest($2::integer[], $3::float8[]) AS file (day, mean) ORDER BY day
		ON CONFLICT (station, day) DO UPDATE SET mean = excluded.mean`, file.Station, days, means)
	if err != nil {
		return fmt.Errorf("store the weather: %w", err)
	}
	return nil
}

// Load returns the days of the given stations, or with nil of all. One that was never uploaded is left out.
func (s Store) Load(ctx context.Context, stations []int) (map[int]Means, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT station, day - date '1970-01-01', mean FROM weather_days WHERE $1::integer[] IS NULL OR station = ANY ($1)`, stations)
	var (
		all     = map[int]Means{}
		station int
		day     int32
		mean    float64
	)
	_, err := pgx.ForEachRow(rows, []any{&station, &day, &mean}, func() error {
		if all[station] == nil {
			all[station] = Means{}
		}
		all[station][calendar.Date(day)] = mean
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("read the weather: %w", err)
	}
	return all, nil
}
