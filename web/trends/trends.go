// Package trends has the page that charts several of a site's points together.
package trends

import (
	"net/http"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/web/ui"
)

// Routes adds the page. Its script reads the points and the span from the address bar.
func Routes(router chi.Router, app *ui.App) {
	router.Get("/sites/{site}/trends", app.Page(func(r *http.Request) (templ.Component, error) {
		doc, err := app.Centre.Document(r.Context(), ui.Param(r, "site"))
		if err != nil {
			return nil, err
		}
		return page(doc), nil
	}))
}
