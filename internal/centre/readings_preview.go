package centre

import (
	"context"
	"errors"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/readings"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// Preview says what an upload would do.
type Preview struct {
	Names        []readings.Name `json:"names" doc:"What a table has that stands for a point, or could"`
	Points       []Summary       `json:"points" doc:"Empty if there are problems"`
	Notes        []string        `json:"notes"`
	Problems     []string        `json:"problems" doc:"With any, the upload would be refused"`
	MoreProblems int             `json:"more_problems"`
}

// Summary describes the readings that an upload has for one point, after its scale.
type Summary struct {
	Address string    `json:"address"`
	Text    string    `json:"text"`
	Unit    string    `json:"unit"`
	Count   int       `json:"count"`
	From    time.Time `json:"from" doc:"The first reading's time"`
	To      time.Time `json:"to" doc:"The last reading's time"`
	Min     *float64  `json:"min"`
	Max     *float64  `json:"max"`
}

// PreviewReadings reads an upload as AddReadings does, and stores nothing.
func (c *Centre) PreviewReadings(ctx context.Context, siteID string, upload Upload) (Preview, error) {
	s, err := c.site(ctx, auth.Operator, siteID)
	if err != nil {
		return Preview{}, err
	}
	release, err := c.takeUploadSlot(ctx)
	if err != nil {
		return Preview{}, err
	}
	defer release()

	read, configs, err := readUpload(s, upload)
	preview := Preview{Names: append([]readings.Name{}, read.Names...), Points: []Summary{}, Notes: []string{}, Problems: []string{}}
	if refusal, ok := errors.AsType[*readings.Error](err); ok {
		preview.Names, preview.MoreProblems = append(preview.Names, refusal.Names...), refusal.More
		for _, p := range refusal.Problems {
			preview.Problems = append(preview.Problems, p.String())
		}
	} else if err != nil {
		preview.Problems = append(preview.Problems, err.Error())
	} else {
		preview.Notes = append(append(preview.Notes, read.Notes...), noteFuture(read.Series)...)
		for _, series := range read.Series {
			preview.Points = append(preview.Points, summarise(configs[series.Key], series.Samples, s.document.Load().Zone()))
		}
	}
	return preview, nil
}

func summarise(p *site.Point, samples []point.Sample, zone *time.Location) Summary {
	least, most := point.NoValue(), point.NoValue()
	for _, s := range samples {
		if s.HasValue() && !(s.Value >= least) { // which also holds while least is no value
			least = s.Value
		}
		if s.HasValue() && !(s.Value <= most) {
			most = s.Value
		}
	}
	return Summary{
		Address: p.Address, Text: p.Text, Unit: p.Unit.Symbol, Count: len(samples),
		From: samples[0].Time.Time().In(zone), To: samples[len(samples)-1].Time.Time().In(zone),
		Min: record.Number(least), Max: record.Number(most),
	}
}
