package centre

import (
	"context"
	"encoding/json"
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/readings"
	"github.com/lzh-scada/lzh/internal/simulate"
	"github.com/lzh-scada/lzh/internal/site"
)

const (
	// dryRunPatience is how long a dry run may take.
	dryRunPatience = 30 * time.Second
	// maxDryInputs is the most samples of history that a dry run takes.
	maxDryInputs = 2_000_000
)

// DryRun asks what a site's programs would do.
type DryRun struct {
	From string `json:"from,omitempty" doc:"Default: a week ago"`
	To   string `json:"to,omitempty" doc:"Default: a week after from"`
	// Program is tried in place of the saved one of its id, and runs whatever it says.
	Program *program.Program `json:"program,omitempty"`
	Inputs  string           `json:"inputs,omitempty" doc:"A table of values as CSV. Without it, the points' history is the input"`
}

// DryRun runs a site in virtual time. The request is a DryRun in YAML or JSON. Nothing is switched or saved.
func (c *Centre) DryRun(ctx context.Context, siteID string, request []byte) (simulate.Result, error) {
	s, err := c.site(ctx, auth.Operator, siteID)
	if err != nil {
		return simulate.Result{}, err
	}
	release, err := c.takeUploadSlot(ctx)
	if err != nil {
		return simulate.Result{}, err
	}
	defer release()
	dry, report := document.Read[DryRun](request)
	if err := report.Err(); err != nil {
		return simulate.Result{}, err
	}
	doc := s.document.Load()
	if dry.Program != nil {
		dry.Program.Running = true
		content, _ := json.Marshal(dry.Program) // it has just been read, and holds only texts
		if doc, err = withProgram(c.library(auth.From(ctx)), doc, dry.Program.ID, content); err != nil {
			return simulate.Result{}, err
		}
	}
	from, to, err := Span{From: dry.From, To: dry.To}.bounds(doc.Zone())
	if err != nil {
		return simulate.Result{}, err
	}
	const week = 7 * 24 * time.Hour
	if dry.From == "" {
		from = min(point.At(time.Now()), to).Add(-week)
	}
	if to == math.MaxInt64 {
		to = from.Add(week)
	}

	running, cancel := context.WithTimeout(ctx, dryRunPatience)
	defer cancel()
	var inputs []engine.Reading
	if dry.Inputs != "" {
		inputs, _, err = simulate.ReadInputs(doc, []byte(dry.Inputs), readings.Options{})
	} else {
		inputs, err = c.pastInputs(running, doc, from, to)
	}
	if err != nil {
		return simulate.Result{}, err
	}
	result, err := simulate.Run(running, doc, from, to, inputs)
	if running.Err() != nil {
		return result, fault.New(fault.TooLarge, "the dry run takes longer than %s; take a shorter span", dryRunPatience)
	}
	return result, err
}

// pastInputs returns the history of the points that a site's programs depend on. A gap is a faulty reading.
func (c *Centre) pastInputs(ctx context.Context, doc *site.Document, from, to point.Millis) (inputs []engine.Reading, err error) {
	for _, address := range simulate.Inputs(doc) {
		add := func(sample point.Sample) {
			if !sample.Good() {
				sample.Value = point.NoValue()
			}
			if sample.Status &= point.Local | point.Locked; sample.Time != 0 {
				inputs = append(inputs, engine.Reading{Address: address, Sample: sample})
			}
		}
		s, err := c.series(ctx, doc.ID, address)
		if err != nil {
			return nil, err
		}
		before, err := c.lastBefore(ctx, s, from)
		if err != nil {
			return nil, err
		}
		add(before)
		for sample, err := range c.withGaps(ctx, s, from, to) {
			if err != nil {
				return nil, err
			}
			if add(sample); len(inputs) > maxDryInputs {
				return nil, fault.New(fault.TooLarge, "the span has more than %d values of history; take a shorter one", maxDryInputs)
			}
		}
	}
	return inputs, nil
}
