package centre

import (
	"context"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/internal/schematic/drawing"
)

// Drawing returns the background of a schematic or, for an engineer, that of its draft.
func (c *Centre) Drawing(ctx context.Context, siteID, id string, ofDraft bool) (drawing.Drawing, error) {
	role := auth.Viewer
	if ofDraft {
		role = auth.Engineer
	}
	s, err := c.schematicSite(ctx, role, siteID, id)
	if err != nil {
		return drawing.Drawing{}, err
	}
	return c.schematics.Drawing(ctx, s.Key(), id, ofDraft)
}

// SaveDrawing makes a file the background of a schematic, which it creates if it is new.
func (c *Centre) SaveDrawing(ctx context.Context, siteID, id string, data []byte) (drawing.Info, error) {
	s, d, err := c.readDrawing(ctx, siteID, id, data)
	if err != nil {
		return drawing.Info{}, err
	}
	return d.Info, c.changeSchematics(ctx, func(ctx context.Context) error {
		return c.schematics.SaveDrawing(ctx, s.Key(), id, &d, auth.From(ctx).Name)
	})
}

// DeleteDrawing takes a schematic's background away.
func (c *Centre) DeleteDrawing(ctx context.Context, siteID, id string) error {
	s, _, err := c.schematic(ctx, auth.Engineer, siteID, id)
	if err != nil {
		return err
	}
	return c.changeSchematics(ctx, func(ctx context.Context) error {
		return c.schematics.SaveDrawing(ctx, s.Key(), id, nil, auth.From(ctx).Name)
	})
}

// SaveDraftDrawing makes a file the background of a draft.
func (c *Centre) SaveDraftDrawing(ctx context.Context, siteID, id string, data []byte, basis DraftBasis) (schematic.Draft, error) {
	s, d, err := c.readDrawing(ctx, siteID, id, data)
	if err != nil {
		return schematic.Draft{}, err
	}
	return c.schematics.SaveDraftDrawing(ctx, s.Key(), id, &d, basis.edit(ctx))
}

// DeleteDraftDrawing takes a draft's background away.
func (c *Centre) DeleteDraftDrawing(ctx context.Context, siteID, id string, basis DraftBasis) (schematic.Draft, error) {
	s, err := c.schematicSite(ctx, auth.Engineer, siteID, id)
	if err != nil {
		return schematic.Draft{}, err
	}
	return c.schematics.SaveDraftDrawing(ctx, s.Key(), id, nil, basis.edit(ctx))
}

func (c *Centre) readDrawing(ctx context.Context, siteID, id string, data []byte) (*runningSite, drawing.Drawing, error) {
	s, err := c.schematicSite(ctx, auth.Engineer, siteID, id)
	if err != nil {
		return nil, drawing.Drawing{}, err
	}
	release, err := c.takeUploadSlot(ctx)
	if err != nil {
		return nil, drawing.Drawing{}, err
	}
	defer release()
	d, err := drawing.Read(data)
	return s, d, err
}
