// Package system has the page that tells an administrator how the installation is doing.
package system

import (
	"math"
	"net/http"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/web/ui"
)

// Routes adds the page.
func Routes(router chi.Router, app *ui.App) {
	router.Get("/system", app.Page(func(r *http.Request) (templ.Component, error) {
		state, err := app.Centre.System(r.Context())
		return systemPage(state), err
	}))
}

func size(bytes int64) templ.Component {
	value, units := float64(bytes)/1e3, []string{"kB", "MB", "GB", "TB"}
	for value >= 1000 && len(units) > 1 {
		value, units = value/1000, units[1:]
	}
	return ui.Number(math.Round(10*value)/10, units[0])
}
