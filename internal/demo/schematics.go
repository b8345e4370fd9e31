package demo

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/internal/schematic/drawing"
	"github.com/lzh-scada/lzh/internal/sitestore"
)

// schematicFiles has a folder for each site, with ID.yaml for each schematic and ID.svg for its background.
//
//go:embed schematics
var schematicFiles embed.FS

// saveSchematics stores a site's schematics.
func saveSchematics(ctx context.Context, pool *pgxpool.Pool, stored sitestore.Site) error {
	store, err := schematic.OpenStore(ctx, pool)
	if err != nil {
		return err
	}
	files, err := fs.Glob(schematicFiles, path.Join("schematics", stored.Document.ID, "*.yaml"))
	for _, file := range files {
		if err := saveSchematic(ctx, store, stored, strings.TrimSuffix(file, ".yaml")); err != nil {
			return fmt.Errorf("%s: %w", file, err)
		}
	}
	return err
}

func saveSchematic(ctx context.Context, store *schematic.Store, stored sitestore.Site, name string) error {
	data, err := schematicFiles.ReadFile(name + ".yaml")
	if err != nil {
		return err
	}
	drawn, err := schematic.Read(data, path.Base(name), schematic.NewContext(stored.Document, store.Templates()))
	if err != nil {
		return err
	}
	if err := store.Save(ctx, stored.Key, drawn, auth.System.Name); err != nil {
		return err
	}
	if data, err = schematicFiles.ReadFile(name + ".svg"); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	background, err := drawing.Read(data)
	if err != nil {
		return err
	}
	return store.SaveDrawing(ctx, stored.Key, path.Base(name), &background, auth.System.Name)
}
