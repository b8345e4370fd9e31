package centre

import (
	"context"
	"maps"
	"slices"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/weather"
)

// WeatherStation is an uploaded DWD station.
type WeatherStation struct {
	Station int            `json:"station"`
	First   calendar.Date  `json:"first"`
	Last    calendar.Date  `json:"last"`
	Normal  *float64       `json:"normal" doc:"The mean degree days of its newest 20 complete years, if it has three"`
	Years   []weather.Year `json:"years"`
}

// WeatherStations returns the uploaded stations by number.
func (c *Centre) WeatherStations(ctx context.Context) ([]WeatherStation, error) {
	if err := Authorize(ctx, auth.Viewer, ""); err != nil {
		return nil, err
	}
	if err := c.needDatabase(ctx); err != nil {
		return nil, err
	}
	all, err := weather.NewStore(c.pool).Load(ctx, nil)
	stations := []WeatherStation{}
	for _, number := range slices.Sorted(maps.Keys(all)) {
		means := all[number]
		station := WeatherStation{Station: number, Years: means.Years()}
		station.First, station.Last = means.Span()
		if normal, ok := means.Normal(); ok {
			station.Normal = &normal
		}
		stations = append(stations, station)
	}
	return stations, err
}

// WeatherReceipt says what a weather file held.
type WeatherReceipt struct {
	Station int            `json:"station"`
	Stored  int            `json:"stored" doc:"The number of days"`
	Missing int            `json:"missing" doc:"The rows without a temperature"`
	Years   []weather.Year `json:"years"`
}

// AddWeather stores a DWD file of daily climate data. It concerns every site.
func (c *Centre) AddWeather(ctx context.Context, data []byte) (WeatherReceipt, error) {
	if err := Authorize(ctx, auth.Engineer, auth.AllSites); err != nil {
		return WeatherReceipt{}, err
	}
	release, err := c.takeUploadSlot(ctx)
	if err != nil {
		return WeatherReceipt{}, err
	}
	defer release()
	file, err := weather.ReadDWD(data)
	if err != nil {
		return WeatherReceipt{}, fault.New(fault.Invalid, "%v", err)
	}
	if err := c.needDatabase(ctx); err != nil {
		return WeatherReceipt{}, err
	}
	return WeatherReceipt{file.Station, len(file.Means), file.Missing, file.Means.Years()}, weather.NewStore(c.pool).Save(ctx, file)
}
