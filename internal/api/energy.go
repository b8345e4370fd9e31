package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/energy"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/weather"
)

// EnergyPeriod names a year or a month.
type EnergyPeriod struct {
	Period string `query:"period" required:"true" doc:"A year such as 2026, or a month such as 2026-03" example:"2026"`
}

func (in EnergyPeriod) parse() (energy.Period, error) {
	p, err := energy.ParsePeriod(in.Period)
	if err != nil {
		return p, fault.New(fault.Invalid, "period: %v", err)
	}
	return p, nil
}

type (
	cityEnergyQuery struct {
		EnergyPeriod
		Format
	}
	siteEnergyQuery struct {
		SitePath
		EnergyPeriod
		Format
	}
	rankingQuery struct {
		EnergyPeriod
		Format
		Use string `query:"use" enum:"heating,electricity,water,cooling" default:"heating" doc:"heating is heat, gas and oil together"`
	}
	loadQuery struct {
		SitePath
		EnergyPeriod
		Medium string `query:"medium" enum:"electricity,heat,gas,water,cooling,oil,other" default:"electricity"`
		Unit   string `query:"unit" doc:"Where the medium's meters have several that cannot be added up"`
	}
	readingCheckRequest struct {
		PointPath
		Body struct {
			Value float64 `json:"value" minimum:"-1e15" maximum:"1e15"`
			Time  string  `json:"time,omitempty" doc:"Without it, now"`
		}
	}
	weatherUpload struct{ OwnBody }

	ranking struct {
		Sites []energy.Standing `json:"sites"`
	}
	energyDays struct {
		Days []energy.Day `json:"days"`
	}
	weatherStations struct {
		Stations []centre.WeatherStation `json:"stations"`
	}
)

func (s *server) energyAccounts(ctx context.Context, siteID string, in EnergyPeriod) (centre.EnergyAccounts, error) {
	p, err := in.parse()
	if err != nil {
		return centre.EnergyAccounts{}, err
	}
	return s.centre.Energy(ctx, siteID, p)
}

func (s *server) energyReport(ctx context.Context, siteID string, in EnergyPeriod, f Format) (*huma.StreamResponse, error) {
	accounts, err := s.energyAccounts(ctx, siteID, in)
	if err != nil {
		return nil, err
	}
	if f.table() {
		return asTable(s, f, "energy-"+in.Period, balanceColumns, each(balanceRows(accounts.Report())))
	}
	return asJSON(accounts.Report(), nil)
}

func (s *server) energy() {
	const wholeDays = "Main meters by medium, beside the year before. Only days that have ended count."
	handle(s, route{
		method: http.MethodGet, path: "/energy", role: auth.Viewer, summary: "Read the city's energy figures",
		description: wholeDays, response: listResponse[energy.Report](s),
	}, func(ctx context.Context, in *cityEnergyQuery) (*huma.StreamResponse, error) {
		return s.energyReport(ctx, "", in.EnergyPeriod, in.Format)
	})

	handle(s, route{
		method: http.MethodGet, path: "/sites/{site}/energy", role: auth.Viewer, summary: "Read a site's energy figures",
		description: wholeDays, response: listResponse[energy.Report](s),
	}, func(ctx context.Context, in *siteEnergyQuery) (*huma.StreamResponse, error) {
		return s.energyReport(ctx, in.Site, in.EnergyPeriod, in.Format)
	})

	handle(s, route{
		method: http.MethodGet, path: "/energy/ranking", role: auth.Viewer, summary: "Rank the sites",
		description: "By consumption per m², the highest first. A site whose figure is not complete has no rank.", response: listResponse[ranking](s),
	}, func(ctx context.Context, in *rankingQuery) (*huma.StreamResponse, error) {
		accounts, err := s.energyAccounts(ctx, "", in.EnergyPeriod)
		if err != nil {
			return nil, err
		}
		standings := accounts.Ranking(energy.Use(in.Use))
		if in.table() {
			return asTable(s, in.Format, "ranking-"+in.Use+"-"+in.Period, standingColumns, each(standings))
		}
		return asJSON(ranking{standings}, nil)
	})

	handle(s, route{
		method: http.MethodGet, path: "/sites/{site}/energy/days", role: auth.Viewer, summary: "List a site's days with their weather",
		response: listResponse[energyDays](s),
	}, func(ctx context.Context, in *siteEnergyQuery) (*huma.StreamResponse, error) {
		accounts, err := s.energyAccounts(ctx, in.Site, in.EnergyPeriod)
		if err != nil {
			return nil, err
		}
		if in.table() {
			return asTable(s, in.Format, "days-"+in.Period, dayColumns, each(accounts.Days()))
		}
		return asJSON(energyDays{accounts.Days()}, nil)
	})

	handle(s, route{method: http.MethodGet, path: "/sites/{site}/energy/load", role: auth.Viewer, summary: "Read a site's load profile"},
		func(ctx context.Context, in *loadQuery) (*answer[energy.Load], error) {
			p, err := in.parse()
			if err != nil {
				return nil, err
			}
			return reply(s.centre.EnergyLoad(ctx, in.Site, energy.Kind{Medium: site.Medium(in.Medium), Unit: in.Unit}, p))
		})

	handle(s, route{
		method: http.MethodPost, path: pointPath + "/reading-check", role: auth.Operator, summary: "Check a reading taken by hand", trace: never,
		description: "Tells what speaks against it, and stores nothing.",
	}, func(ctx context.Context, in *readingCheckRequest) (*answer[centre.ReadingCheck], error) {
		return reply(s.centre.CheckReading(ctx, centre.MeterRef{Site: in.Site, Address: in.Address}, in.Body.Value, in.Body.Time))
	})
}

func (s *server) weather() {
	handle(s, route{method: http.MethodGet, path: "/weather", role: auth.Viewer, summary: "List weather stations"},
		func(ctx context.Context, _ *nothing) (*answer[weatherStations], error) {
			stations, err := s.centre.WeatherStations(ctx)
			return reply(weatherStations{stations}, err)
		})

	file := &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}
	handle(s, route{
		method: http.MethodPost, path: "/weather", role: auth.Engineer, summary: "Upload a DWD file",
		description: "Daily climate data of one station. Its days replace the same of earlier files. It needs rights at all sites.",
		body:        &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{"text/csv": file, "application/zip": file}},
	}, func(ctx context.Context, in *weatherUpload) (*answer[centre.WeatherReceipt], error) {
		data, err := in.read(weather.MaxBytes)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.AddWeather(ctx, data))
	})
}
