package centre

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/library"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/site"
)

// library returns what an author's programs may use.
func (c *Centre) library(who auth.Principal) site.Library { return c.libraryOf(*c.shelf.Load(), who) }

// libraryOf leaves a site that the author may not see unchecked, so that no mistake tells of its points;
// checkReach refuses it.
func (c *Centre) libraryOf(shelf library.Shelf, who auth.Principal) site.Library {
	l := shelf.Library()
	l.Site = func(id string) (*site.Document, error) {
		switch s := c.sites.withID(id); {
		case !who.Sees(id):
			return nil, nil
		case s == nil:
			return nil, errors.New("there is no site " + document.Quote(id))
		default:
			return s.document.Load(), nil
		}
	}
	return l
}

// uses reports whether a document uses an item of the library.
func uses(doc *site.Document, key library.Key) bool {
	if key.Kind == library.Calendar {
		return slices.Contains(doc.Calendars, key.Name)
	}
	return slices.ContainsFunc(doc.Programs, func(p program.Program) bool { return p.Template == key.Name })
}

// withLibrary returns a document with its programs made from the library as it is now. It needs saving.
func (c *Centre) withLibrary(doc *site.Document) (*site.Document, error) {
	if doc.Calendars == nil && !slices.ContainsFunc(doc.Programs, func(p program.Program) bool { return p.Template != "" }) {
		return doc, nil
	}
	return c.library(auth.Principal{}).WithPrograms(doc, doc.Programs, doc.Calendar)
}

// usersOf returns the sites that use an item, by their ids.
func (c *Centre) usersOf(key library.Key) []*runningSite {
	users := slices.DeleteFunc(c.sites.all(), func(s *runningSite) bool { return !uses(s.document.Load(), key) })
	slices.SortFunc(users, func(a, b *runningSite) int { return strings.Compare(a.id, b.id) })
	return users
}

// visibleUsersOf returns the ids of those that the user may see.
func (c *Centre) visibleUsersOf(ctx context.Context, key library.Key) []string {
	ids := []string{}
	for _, s := range c.usersOf(key) {
		if auth.From(ctx).Sees(s.id) {
			ids = append(ids, s.id)
		}
	}
	return ids
}

// shelve saves or deletes an item, and puts it in force at every site that uses it. The user must be an
// engineer at each of those, and if it does not fit one, nothing changes.
func (c *Centre) shelve(ctx context.Context, item library.Item) error {
	if !site.ValidID(item.Name) {
		return fault.New(fault.Invalid, "name: use up to 64 letters, digits, _ . and -")
	}
	if err := c.needDatabase(ctx); err != nil {
		return err
	}
	item.SavedBy, item.SavedAt = auth.From(ctx).Name, time.Now().Truncate(time.Millisecond)
	users, err := c.storeItem(context.WithoutCancel(ctx), item)
	for _, s := range users {
		err = errors.Join(err, c.editSite(ctx, s.id, item.SavedBy, func(doc *site.Document) (*site.Document, error) { return doc, nil }))
	}
	return err
}

func (c *Centre) storeItem(ctx context.Context, item library.Item) ([]*runningSite, error) {
	ctx, unlock, err := c.lockSaving(ctx)
	if err != nil {
		return nil, err
	}
	defer unlock()
	if _, known := (*c.shelf.Load())[item.Key]; !known && item.Content == nil {
		return nil, fault.New(fault.NotFound, "there is no %s %s", item.Kind, document.Quote(item.Name))
	}
	shelf, err := c.shelf.Load().With(item)
	if err != nil {
		return nil, err
	}
	who, users := auth.From(ctx), c.usersOf(item.Key)
	if slices.ContainsFunc(users, func(s *runningSite) bool { return !who.May(auth.Engineer, s.id) }) {
		return nil, fault.New(fault.Forbidden, "a site at which %s has no rights uses this %s", who.Name, item.Kind)
	}
	for _, s := range users {
		if item.Content == nil {
			return nil, fault.New(fault.Conflict, "site %s uses this %s", s.id, item.Kind)
		}
		old := s.document.Load()
		doc, err := c.libraryOf(shelf, who).WithPrograms(old, old.Programs, old.Calendar)
		if err == nil {
			err = checkReach(who, old, doc)
		}
		if wrong, ok := errors.AsType[*document.Error](err); ok {
			for i := range wrong.Problems {
				wrong.Problems[i].Path = fmt.Sprintf("site %s: %s", s.id, wrong.Problems[i].Path)
			}
			return nil, wrong
		}
	}
	if err := library.Save(ctx, c.pool, item); err != nil {
		return nil, err
	}
	c.shelf.Store(&shelf)
	return users, nil
}
