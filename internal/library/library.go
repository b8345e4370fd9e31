// Package library keeps what the programs of many sites share: calendars and templates.
package library

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/program/template"
	"github.com/lzh-scada/lzh/internal/site"
)

// Kind is a kind of item.
type Kind string

// The kinds of item.
const (
	Calendar Kind = "calendar"
	Template Kind = "template"
)

// Key names an item.
type Key struct {
	Kind Kind
	Name string
}

// Item is a calendar or a template, with who saved it.
type Item struct {
	Key
	Content json.RawMessage // nil: it is deleted
	SavedBy string
	SavedAt time.Time

	Marks    []calendar.Mark
	Template *template.Template
}

// Shelf is all items at one moment. It is never changed.
type Shelf map[Key]Item

// With returns a copy of the shelf that has an item, or lacks one that is deleted.
func (s Shelf) With(item Item) (Shelf, error) {
	changed := Shelf{}
	maps.Copy(changed, s)
	return changed, changed.put(item)
}

func (s Shelf) put(item Item) (err error) {
	switch {
	case item.Content == nil:
		delete(s, item.Key)
		return nil
	case item.Kind == Calendar:
		err = json.Unmarshal(item.Content, &item.Marks)
	default:
		item.Template, err = template.Read(item.Content)
	}
	s[item.Key] = item
	return err
}

// Library returns the shelf as sites use it.
func (s Shelf) Library() site.Library {
	return site.Library{
		Template: func(name string) *template.Template { return s[Key{Template, name}].Template },
		Calendar: func(name string) ([]calendar.Mark, bool) {
			item, ok := s[Key{Calendar, name}]
			return item.Marks, ok
		},
	}
}

// Load returns the stored items.
func Load(ctx context.Context, pool *pgxpool.Pool) (Shelf, error) {
	rows, _ := pool.Query(ctx, `SELECT DISTINCT ON (kind, name) kind, name, content, saved_by, saved_at FROM library ORDER BY kind, name, id DESC`)
	items, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (i Item, err error) {
		err = row.Scan(&i.Kind, &i.Name, (*[]byte)(&i.Content), &i.SavedBy, &i.SavedAt)
		return i, err
	})
	shelf := Shelf{}
	for _, item := range items {
		if err := shelf.put(item); err != nil {
			return nil, fmt.Errorf("%s %s: %w", item.Kind, item.Name, err)
		}
	}
	return shelf, err
}

// Save stores an item. Its earlier states stay on record.
func Save(ctx context.Context, pool *pgxpool.Pool, item Item) error {
	_, err := pool.Exec(ctx, `INSERT INTO library (kind, name, content, saved_by, saved_at) VALUES ($1, $2, $3, $4, $5)`,
		item.Kind, item.Name, []byte(item.Content), item.SavedBy, item.SavedAt)
	return err
}
