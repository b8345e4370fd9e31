// Package overrides has the list of all points that people hold against programs.
package overrides

import (
	"net/http"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/web/ui"
)

// Routes adds the page.
func Routes(router chi.Router, app *ui.App) {
	router.Get("/overrides", app.Page(func(r *http.Request) (templ.Component, error) {
		sites, err := app.Centre.Sites(r.Context())
		names := map[string]string{}
		for _, s := range sites {
			names[s.ID] = s.Name
		}
		return listPage(names), err
	}))
}
