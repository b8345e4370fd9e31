// Package shared has the page of the calendars that sites share.
package shared

import (
	"net/http"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/web/ui"
)

// Routes adds the page.
func Routes(router chi.Router, app *ui.App) {
	router.Get("/calendars", app.Page(func(r *http.Request) (templ.Component, error) {
		sites, err := app.Centre.Sites(r.Context())
		return calendarsPage(sites), err
	}))
}
