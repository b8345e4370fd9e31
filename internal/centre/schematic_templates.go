package centre

import (
	"context"
	"maps"
	"slices"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/schematic"
)

// PlantTemplate is a template of a plant, with where it is used.
type PlantTemplate struct {
	schematic.SavedTemplate
	Builtin bool     `json:"builtin" doc:"It came with lzh, and deleting it resets it"`
	Sites   []string `json:"sites" doc:"Those of your sites that use it"`
}

// SchematicTemplates returns the templates by id.
func (c *Centre) SchematicTemplates(ctx context.Context) (all []PlantTemplate, err error) {
	if err := Authorize(ctx, auth.Viewer, ""); err != nil {
		return nil, err
	}
	for _, id := range slices.Sorted(maps.Keys(c.schematics.Templates())) {
		if t, err := c.SchematicTemplate(ctx, id); err == nil { // else it was deleted just now
			all = append(all, t)
		}
	}
	return all, nil
}

// SchematicTemplate returns one template, which must not be changed.
func (c *Centre) SchematicTemplate(ctx context.Context, id string) (PlantTemplate, error) {
	if err := Authorize(ctx, auth.Viewer, ""); err != nil {
		return PlantTemplate{}, err
	}
	saved := c.schematics.Template(id)
	if saved.Template == nil {
		return PlantTemplate{}, fault.New(fault.NotFound, "there is no template %s", document.Quote(id))
	}
	visible := slices.DeleteFunc(c.sitesDrawing(id), func(siteID string) bool { return !auth.From(ctx).Sees(siteID) })
	return PlantTemplate{saved, schematic.Builtin()[id] != nil, visible}, nil
}

// SaveSchematicTemplate stores a template, and with that changes every schematic that uses it. A mistake
// is a *document.Error.
func (c *Centre) SaveSchematicTemplate(ctx context.Context, id string, data []byte, basis DraftBasis) (saved schematic.SavedTemplate, err error) {
	if err := c.mayChangeTemplate(ctx, id); err != nil {
		return saved, err
	}
	t, err := schematic.ReadTemplate(data, id)
	if err != nil {
		return saved, err
	}
	err = c.changeSchematics(ctx, func(ctx context.Context) error {
		saved, err = c.schematics.SaveTemplate(ctx, t, basis.edit(ctx))
		return err
	})
	return saved, err
}

// DeleteSchematicTemplate removes a template that is not in use, or resets one that came with lzh.
func (c *Centre) DeleteSchematicTemplate(ctx context.Context, id string) error {
	if err := c.mayChangeTemplate(ctx, id); err != nil {
		return err
	}
	if _, err := c.SchematicTemplate(ctx, id); err != nil {
		return err
	}
	return c.changeSchematics(ctx, func(ctx context.Context) error { return c.schematics.DeleteTemplate(ctx, id) })
}

func (c *Centre) mayChangeTemplate(ctx context.Context, id string) error {
	if err := Authorize(ctx, auth.Engineer, ""); err != nil {
		return err
	}
	for _, siteID := range c.sitesDrawing(id) {
		if Authorize(ctx, auth.Engineer, siteID) != nil {
			return fault.New(fault.Forbidden, "the template is in use at a site at which you are no engineer; save yours under another id")
		}
	}
	return nil
}

// sitesDrawing returns the ids of the sites that use a template.
func (c *Centre) sitesDrawing(template string) []string {
	ids := []string{}
	for _, key := range c.schematics.SitesUsing(template) {
		if s := c.sites.withKey(key); s != nil {
			ids = append(ids, s.id)
		}
	}
	slices.Sort(ids)
	return ids
}
