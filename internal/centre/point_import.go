package centre

import (
	"context"
	"errors"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/pointlist"
	"github.com/lzh-scada/lzh/internal/site"
)

// ImportReport tells what the import of a point list does, or would do.
type ImportReport struct {
	Format   string `json:"format"`
	Revision int    `json:"revision" doc:"Of a preview, the revision to import on; of an import, the one now in force"`
	Comparison
	Unchanged int `json:"unchanged" doc:"Points"`

	Skipped      []pointlist.Skipped `json:"skipped" doc:"The first 1,000"`
	SkippedCount int                 `json:"skipped_count"`
	Columns      []pointlist.Column  `json:"columns"`
	Choices      []pointlist.Choice  `json:"choices" doc:"What the file leaves open, and how it was read"`
	Notes        []string            `json:"notes"`
	Problems     []document.Problem  `json:"problems" doc:"The first 500. With any, an import is refused"`
}

// PreviewImport tells what Import would do, and changes nothing.
func (c *Centre) PreviewImport(ctx context.Context, siteID string, in *pointlist.Input, removal pointlist.Removal) (ImportReport, error) {
	s, list, err := c.readPointList(ctx, siteID, in)
	if err != nil {
		return ImportReport{}, err
	}
	revision := s.revision.Load()
	old := s.document.Load()
	draft := old.Draft()
	report, err := importInto(draft, list, removal)
	if err == nil {
		err = c.library(auth.From(ctx)).Check(draft, c.env.Drivers)
	}
	if err == nil {
		_, err = c.latestFor(ctx, s, old, draft)
	}
	if wrong, ok := errors.AsType[*document.Error](pointlist.Locate(err, draft.Points, list)); ok {
		report.Problems, err = wrong.Problems, nil
	}
	report.Revision = int(revision)
	return report, err
}

// Import puts a point list into a site, whole or not at all.
func (c *Centre) Import(ctx context.Context, basis Basis, in *pointlist.Input, removal pointlist.Removal) (report ImportReport, err error) {
	_, list, err := c.readPointList(ctx, basis.Site, in)
	if err != nil {
		return report, err
	}
	var points []site.Point
	saved, err := c.revise(ctx, basis, func(draft *site.Document) (err error) {
		report, err = importInto(draft, list, removal)
		points = draft.Points
		return err
	})
	report.Revision = saved.Revision
	return report, pointlist.Locate(err, points, list)
}

func (c *Centre) readPointList(ctx context.Context, siteID string, in *pointlist.Input) (*runningSite, *pointlist.List, error) {
	s, err := c.site(ctx, auth.Engineer, siteID)
	if err != nil {
		return nil, nil, err
	}
	if in.Device != "" && s.document.Load().Device(in.Device) == nil {
		return nil, nil, fault.New(fault.Invalid, "device: %v", noSuchDevice(siteID, in.Device))
	}
	if err := c.needDatabase(ctx); err != nil {
		return nil, nil, err
	}
	release, err := c.takeUploadSlot(ctx)
	if err != nil {
		return nil, nil, err
	}
	defer release()
	in.Devices = append([]site.Device{}, s.document.Load().Devices...)
	list, err := pointlist.Read(in)
	if _, listed := errors.AsType[*document.Error](err); err != nil && !listed {
		err = fault.New(fault.Invalid, "%v", err)
	}
	return s, list, err
}

// importInto merges a list into a draft. The report has what could be told even if there is an error.
func importInto(draft *site.Document, list *pointlist.List, removal pointlist.Removal) (ImportReport, error) {
	report := ImportReport{
		Format: list.Format, Comparison: comparisonOf(nil), Problems: []document.Problem{},
		Skipped: append([]pointlist.Skipped{}, list.Skipped[:min(len(list.Skipped), maxListed)]...), SkippedCount: len(list.Skipped),
		Columns: append([]pointlist.Column{}, list.Columns...), Notes: append([]string{}, list.Notes...),
		Choices: append([]pointlist.Choice{}, list.Choices...),
	}
	if err := list.Err(); err != nil {
		return report, err
	}
	before := *draft
	draft.Plants = list.AdoptPlants(draft.Plants)
	merged, err := list.Merge(draft.Points, removal)
	if err != nil {
		return report, err
	}
	draft.Points = merged
	report.Comparison = comparisonOf(site.Compare(&before, draft))
	report.Unchanged = len(merged) + len(draft.Plants) - len(before.Plants) - report.Added - report.Changed
	return report, nil
}
