// Package programs has a site's list of programs, and each program's page with its editor.
package programs

import (
	"net/http"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/ui"
)

type pages struct{ *ui.App }

// Routes adds the pages.
func Routes(router chi.Router, app *ui.App) {
	p := pages{app}
	router.Get("/sites/{site}/programs", app.Page(p.list))
	router.Get("/sites/{site}/programs/{program}", app.Page(p.program))
}

func (p pages) list(r *http.Request) (templ.Component, error) {
	doc, err := p.Centre.Document(r.Context(), ui.Param(r, "site"))
	if err != nil {
		return nil, err
	}
	return listPage(doc), nil
}

// program builds a program's page. With "new" in the query, the program need not exist yet.
func (p pages) program(r *http.Request) (templ.Component, error) {
	doc, err := p.Centre.Document(r.Context(), ui.Param(r, "site"))
	if err != nil {
		return nil, err
	}
	id := ui.Param(r, "program")
	if !r.URL.Query().Has("new") {
		_, err = p.Centre.Program(r.Context(), doc.ID, id)
	} else if !site.ValidID(id) {
		err = fault.New(fault.Invalid, "a program's id has up to 64 letters, digits, dots, dashes and underscores")
	}
	return programPage(doc, id), err
}
