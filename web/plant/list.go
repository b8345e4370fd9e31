package plant

import (
	"fmt"
	"net/http"
	"slices"

	"github.com/a-h/templ"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/schematic"
)

// entry is a schematic that is published, drafted, or both.
type entry struct {
	*schematic.Schematic
	published, drafted bool
}

func (p pages) list(r *http.Request) (templ.Component, error) {
	s, err := sheetAt(r, p.Centre, auth.Engineer, previewing)
	if err != nil {
		return nil, err
	}
	drafts, err := p.Centre.SchematicDrafts(r.Context(), s.in.Site.ID)
	if err != nil {
		return nil, err
	}
	var entries []entry
	for _, drawn := range s.others {
		entries = append(entries, entry{Schematic: drawn, published: true})
	}
	for _, draft := range drafts {
		if i := indexOf(entries, draft.ID); i >= 0 {
			entries[i].drafted = true
		} else {
			entries = append(entries, entry{Schematic: draft, drafted: true})
		}
	}
	templates, err := p.Centre.SchematicTemplates(r.Context())
	return listPage(s, entries, templates), err
}

func indexOf(entries []entry, id string) int {
	return slices.IndexFunc(entries, func(e entry) bool { return e.ID == id })
}

func freeID(stem string, taken func(id string) bool) string {
	for n := 1; ; n++ {
		if id := fmt.Sprintf("%s-%d", stem, n); !taken(id) {
			return id
		}
	}
}
