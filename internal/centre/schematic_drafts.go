package centre

import (
	"context"
	"encoding/json"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/cluster"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/internal/site"
)

// DraftBasis names the revision of a draft or template that a change builds on.
type DraftBasis struct {
	Revision int64
	Force    bool // the change may replace what somebody else has saved since
}

func (b DraftBasis) edit(ctx context.Context) schematic.Edit {
	return schematic.Edit{By: auth.From(ctx).Name, Revision: b.Revision, Force: b.Force}
}

// schematicSite returns the site of a schematic that need not exist yet, once the database is there.
func (c *Centre) schematicSite(ctx context.Context, role auth.Role, siteID, id string) (*runningSite, error) {
	s, err := c.site(ctx, role, siteID)
	if err != nil {
		return nil, err
	}
	if err := checkSchematicID(id); err != nil {
		return nil, err
	}
	return s, c.needDatabase(ctx)
}

func checkSchematicID(id string) error {
	if !site.ValidID(id) {
		return fault.New(fault.Invalid, "%s cannot be an id; use letters, digits, - and _", document.Quote(id))
	}
	return nil
}

// SchematicDrafts returns those of a site's schematics that have unpublished changes, as they are drafted.
func (c *Centre) SchematicDrafts(ctx context.Context, siteID string) ([]*schematic.Schematic, error) {
	s, err := c.site(ctx, auth.Engineer, siteID)
	if err == nil {
		err = c.needDatabase(ctx)
	}
	if err != nil {
		return nil, err
	}
	return c.schematics.Drafts(ctx, s.Key())
}

// SchematicDraft returns the state of the work on a schematic, which may be new.
func (c *Centre) SchematicDraft(ctx context.Context, siteID, id string) (schematic.Draft, error) {
	s, err := c.schematicSite(ctx, auth.Engineer, siteID, id)
	if err != nil {
		return schematic.Draft{}, err
	}
	return c.schematics.Draft(ctx, s.Key(), id)
}

// SaveSchematicDraft stores unpublished work. Its bindings need not be right yet.
func (c *Centre) SaveSchematicDraft(ctx context.Context, siteID, id string, data []byte, basis DraftBasis) (schematic.Draft, error) {
	s, err := c.schematicSite(ctx, auth.Engineer, siteID, id)
	if err != nil {
		return schematic.Draft{}, err
	}
	drawn, _, err := schematic.ReadDraft(data, id, c.schematicContext(s))
	if err != nil {
		return schematic.Draft{}, err
	}
	return c.schematics.SaveDraft(ctx, s.Key(), drawn, basis.edit(ctx))
}

// PublishSchematic shows a draft to everybody. One that is wrong stays a draft; its error is a *document.Error.
func (c *Centre) PublishSchematic(ctx context.Context, siteID, id string, basis DraftBasis) (published schematic.Draft, err error) {
	s, err := c.schematicSite(ctx, auth.Engineer, siteID, id)
	if err != nil {
		return published, err
	}
	check := func(drawn *schematic.Schematic) error {
		data, err := json.Marshal(drawn)
		if err == nil {
			_, err = schematic.Read(data, id, c.schematicContext(s))
		}
		return err
	}
	err = c.changeSchematics(ctx, func(ctx context.Context) error {
		published, err = c.schematics.Publish(ctx, s.Key(), id, basis.edit(ctx), check)
		return err
	})
	return published, err
}

// DiscardSchematicDraft drops what is not published.
func (c *Centre) DiscardSchematicDraft(ctx context.Context, siteID, id string, basis DraftBasis) error {
	s, err := c.schematicSite(ctx, auth.Engineer, siteID, id)
	if err != nil {
		return err
	}
	return c.schematics.Discard(ctx, s.Key(), id, basis.edit(ctx))
}

// AttendSchematic notes that one of the user's windows has a schematic in the editor, or no longer has.
// It returns who else has. Without a site, the id is a template's.
func (c *Centre) AttendSchematic(ctx context.Context, siteID, id, window string, leaving bool) ([]string, error) {
	if err := Authorize(ctx, auth.Engineer, siteID); err != nil {
		return nil, err
	}
	if err := checkSchematicID(id); err != nil {
		return nil, err
	}
	seat := schematic.Seat{Site: siteID, ID: id, User: auth.From(ctx).Name, Window: window}
	if c.cluster != nil {
		c.cluster.bus.Tell(cluster.Note{Seat: &cluster.SeatNote{Seat: seat, Leaving: leaving}})
	}
	return c.schematics.Editors.Attend(seat, leaving), nil
}
