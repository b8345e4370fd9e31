// Package upload has the page on which a file of readings is previewed and stored.
package upload

import (
	"net/http"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/web/ui"
)

// Routes adds the page.
func Routes(router chi.Router, app *ui.App) {
	router.Get("/sites/{site}/upload", app.Page(func(r *http.Request) (templ.Component, error) {
		if err := centre.Authorize(r.Context(), auth.Operator, ui.Param(r, "site")); err != nil {
			return nil, err
		}
		doc, err := app.Centre.Document(r.Context(), ui.Param(r, "site"))
		return page(doc), err
	}))
}
