package centre

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/readings"
	"github.com/lzh-scada/lzh/internal/site"
)

// Upload is a body of readings.
type Upload struct {
	Data    []byte
	JSON    bool // or else a table
	Options readings.Options
}

// Receipt says what became of an upload.
type Receipt struct {
	Stored  int      `json:"stored" doc:"The number of readings"`
	Skipped []string `json:"skipped" doc:"The headings of columns that match no point"`
	Notes   []string `json:"notes,omitempty"`
}

// AddReadings stores readings, all or none, and returns once they can be read. A mistake in them is a
// *readings.Error.
func (c *Centre) AddReadings(ctx context.Context, siteID string, upload Upload) (Receipt, error) {
	s, err := c.site(ctx, auth.Operator, siteID)
	if err != nil {
		return Receipt{}, err
	}
	release, err := c.takeUploadSlot(ctx)
	if err != nil {
		return Receipt{}, err
	}
	defer release()

	read, configs, err := readUpload(s, upload)
	if err == nil {
		err = c.store(ctx, s, read.Series, configs)
	}
	if err != nil {
		return Receipt{}, err
	}
	return Receipt{Stored: read.Count, Skipped: append([]string{}, read.Skipped...), Notes: append(read.Notes, noteFuture(read.Series)...)}, nil
}

// readUpload returns an upload's readings as they would be stored, and the site's points.
func readUpload(s *runningSite, upload Upload) (read readings.Result, configs map[point.Key]*site.Point, err error) {
	all := s.Changes(0)
	target := readings.Target{Zone: all.Site.Zone(), Points: make([]readings.Point, len(all.Points))}
	configs = make(map[point.Key]*site.Point, len(all.Points))
	for i, p := range all.Points {
		target.Points[i] = readings.Point{Key: p.Key, Address: p.Config.Address, Text: p.Config.Text, Kind: p.Config.Kind, States: p.Config.StateTexts()}
		configs[p.Key] = p.Config
	}
	switch {
	case !upload.JSON:
		read, err = readings.FromTable(upload.Data, target, upload.Options)
	case len(upload.Options.Matches) > 0:
		err = fault.New(fault.Invalid, "match is for tables; in JSON, write each point's address")
	default:
		read, err = readings.FromJSON(upload.Data, target)
	}
	for _, series := range read.Series {
		if err == nil {
			err = scaleReadings(configs[series.Key], series.Samples)
		}
		if err == nil {
			err = checkReadings(configs[series.Key], series.Samples, target.Zone)
		}
	}
	return read, configs, err
}

// store writes samples to history, and then lets the engine see them.
func (c *Centre) store(ctx context.Context, s *runningSite, all []point.Series, configs map[point.Key]*site.Point) error {
	if err := c.needDatabase(ctx); err != nil {
		return err
	}
	if c.databaseFull() {
		return errDiskFull
	}
	if err := c.history.Import(ctx, s.Key(), all); err != nil {
		return err
	}
	var fed []engine.Reading
	for _, series := range all {
		c.imported.Add(uint64(len(series.Samples)))
		if p := configs[series.Key]; p.Fed() {
			for _, sample := range series.Samples {
				fed = append(fed, engine.Reading{Address: p.Address, Sample: sample})
			}
		}
	}
	if err := c.feed(ctx, s, fed); err != nil {
		return err
	}
	c.settle(ctx)
	return nil
}

func scaleReadings(p *site.Point, samples []point.Sample) error {
	scale := p.ReadingScale()
	for i, raw := range samples {
		if samples[i] = scale.Sample(raw); math.IsInf(samples[i].Value, 0) || math.IsInf(samples[i].LastSave, 0) {
			return fault.New(fault.Invalid, "%s: the reading %g is too large for the point's scale", p.Address, raw.Value)
		}
	}
	return nil
}

// checkReadings refuses readings that would pass for something that they are not: a command outside the
// point's range, or what a device or a calculation has yet to tell.
func checkReadings(p *site.Point, samples []point.Sample, zone *time.Location) error {
	now := point.At(time.Now())
	for _, s := range samples {
		switch {
		case p.Meter().Virtual != nil:
			return fault.New(fault.Invalid, "%s is a virtual meter, which takes no readings; send those of its parts", p.Address)
		case !p.Fed() && s.Time > now:
			return fault.New(fault.Invalid, "%s: the reading at %s lies in the future, and the point gets its own values", p.Address, period.Format(s.Time.Time(), zone))
		case p.Fed() && p.SharedParameters().Range != nil && (s.Value < p.SharedParameters().Range[0] || s.Value > p.SharedParameters().Range[1]):
			return fault.New(fault.Invalid, "%s: %g at %s is outside the range from %g to %g", p.Address, s.Value, period.Format(s.Time.Time(), zone), p.SharedParameters().Range[0], p.SharedParameters().Range[1])
		}
	}
	return nil
}

func noteFuture(all []point.Series) []string {
	horizon, future := point.At(time.Now().Add(engine.MaxSkew)), 0
	for _, series := range all {
		for i := len(series.Samples) - 1; i >= 0 && series.Samples[i].Time > horizon; i-- {
			future++
		}
	}
	if future == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d readings lie in the future; they are in history, but are no current value", future)}
}
