package demo

import (
	"context"
	"embed"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/internal/sitestore"
)

//go:embed schematics/*.yaml
var schematicFiles embed.FS

// saveSchematics stores the school's schematics, each under the name of its file.
func saveSchematics(ctx context.Context, pool *pgxpool.Pool, school sitestore.Site) error {
	store, err := schematic.OpenStore(ctx, pool)
	if err != nil {
		return err
	}
	files, err := schematicFiles.ReadDir("schematics")
	if err != nil {
		return err
	}
	for _, file := range files {
		data, err := schematicFiles.ReadFile("schematics/" + file.Name())
		if err != nil {
			return err
		}
		drawn, err := schematic.Read(data, strings.TrimSuffix(file.Name(), ".yaml"), schematic.NewContext(school.Document, store.Templates()))
		if err != nil {
			return fmt.Errorf("the schematic %s: %w", file.Name(), err)
		}
		if err := store.Save(ctx, school.Key, drawn, auth.System.Name); err != nil {
			return err
		}
	}
	return nil
}
