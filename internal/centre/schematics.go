package centre

import (
	"context"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/internal/schematic/propose"
)

// Schematics returns a site's schematics in their order. They must not be changed.
func (c *Centre) Schematics(ctx context.Context, siteID string) ([]*schematic.Schematic, error) {
	s, err := c.site(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, err
	}
	return c.schematics.List(s.Key()), nil
}

// Schematic returns one schematic, which must not be changed.
func (c *Centre) Schematic(ctx context.Context, siteID, id string) (*schematic.Schematic, error) {
	_, drawn, err := c.schematic(ctx, auth.Viewer, siteID, id)
	return drawn, err
}

// SaveSchematic reads and stores a schematic. One that is wrong changes nothing; its error is a
// *document.Error.
func (c *Centre) SaveSchematic(ctx context.Context, siteID, id string, data []byte) (*schematic.Schematic, error) {
	s, err := c.site(ctx, auth.Engineer, siteID)
	if err != nil {
		return nil, err
	}
	drawn, err := schematic.Read(data, id, c.schematicContext(s))
	if err != nil {
		return nil, err
	}
	return drawn, c.changeSchematics(ctx, func(ctx context.Context) error {
		return c.schematics.Save(ctx, s.Key(), drawn, auth.From(ctx).Name)
	})
}

// DeleteSchematic removes a schematic.
func (c *Centre) DeleteSchematic(ctx context.Context, siteID, id string) error {
	s, _, err := c.schematic(ctx, auth.Engineer, siteID, id)
	if err != nil {
		return err
	}
	return c.changeSchematics(ctx, func(ctx context.Context) error { return c.schematics.Delete(ctx, s.Key(), id) })
}

// changeSchematics sees a change through even if the client hangs up, which could else leave it
// stored but not shown.
func (c *Centre) changeSchematics(ctx context.Context, change func(context.Context) error) error {
	if err := c.needDatabase(ctx); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
	defer cancel()
	return change(ctx)
}

func (c *Centre) schematic(ctx context.Context, role auth.Role, siteID, id string) (*runningSite, *schematic.Schematic, error) {
	s, err := c.site(ctx, role, siteID)
	if err != nil {
		return nil, nil, err
	}
	drawn := c.schematics.Get(s.Key(), id)
	if drawn == nil {
		return nil, nil, fault.New(fault.NotFound, "site %s has no schematic %s", siteID, document.Quote(id))
	}
	return s, drawn, nil
}

// SchematicContext returns what a site's schematics are drawn from.
func (c *Centre) SchematicContext(ctx context.Context, siteID string) (*schematic.Context, error) {
	s, err := c.site(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, err
	}
	return c.schematicContext(s), nil
}

func (c *Centre) schematicContext(s *runningSite) *schematic.Context {
	return schematic.NewContext(s.document.Load(), c.schematics.Templates())
}

// ProposeSchematics draws the plants that can be recognised in a site's points. It stores nothing.
func (c *Centre) ProposeSchematics(ctx context.Context, siteID, language string) ([]propose.Proposal, error) {
	drafts, err := c.SchematicDrafts(ctx, siteID)
	if err != nil {
		return nil, err
	}
	s, err := c.site(ctx, auth.Engineer, siteID)
	if err != nil {
		return nil, err
	}
	return propose.For(c.schematicContext(s), append(drafts, c.schematics.List(s.Key())...), language), nil
}
