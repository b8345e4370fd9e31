// Package reference has the page that shows the API's OpenAPI document to people.
package reference

import (
	"net/http"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/web/ui"
)

// Routes adds the page.
func Routes(router chi.Router, app *ui.App) {
	router.Get("/reference", app.Page(func(*http.Request) (templ.Component, error) { return page(), nil }))
}
