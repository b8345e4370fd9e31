// Package web serves the pages. Each area has a folder with its routes, handlers and templates; ui has
// what they share.
//
// The server renders a page's structure and words. What changes by itself (values, alarms, charts) is
// filled in by the modules in assets/js, from the websocket and the REST API, so that nothing can look
// live that is not.
package web

import (
	"log/slog"

	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/assets"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/web/account"
	"github.com/lzh-scada/lzh/web/alarms"
	"github.com/lzh-scada/lzh/web/calendar"
	"github.com/lzh-scada/lzh/web/diagnosis"
	"github.com/lzh-scada/lzh/web/energy"
	"github.com/lzh-scada/lzh/web/engineering"
	"github.com/lzh-scada/lzh/web/meters"
	"github.com/lzh-scada/lzh/web/notification"
	"github.com/lzh-scada/lzh/web/overrides"
	"github.com/lzh-scada/lzh/web/phone"
	"github.com/lzh-scada/lzh/web/plant"
	"github.com/lzh-scada/lzh/web/points"
	"github.com/lzh-scada/lzh/web/programs"
	"github.com/lzh-scada/lzh/web/reference"
	"github.com/lzh-scada/lzh/web/shared"
	"github.com/lzh-scada/lzh/web/sites"
	"github.com/lzh-scada/lzh/web/system"
	"github.com/lzh-scada/lzh/web/trends"
	"github.com/lzh-scada/lzh/web/ui"
	"github.com/lzh-scada/lzh/web/upload"
)

// New returns the pages and their assets, to be mounted at the root.
func New(c *centre.Centre, log *slog.Logger) chi.Router {
	app := &ui.App{Centre: c, Log: log}
	router := chi.NewRouter()
	router.Use(app.Visit)
	router.Get(assets.Prefix+"*", assets.Serve)
	account.PublicRoutes(router.With(gate.SameOrigin(app.Refuse)), app)
	phone.PublicRoutes(router, app)

	private := router.With(gate.RequireLogin(c, app.Refuse), app.RequireViewer)
	account.Routes(private, app)
	sites.Routes(private, app)
	plant.Routes(private, app)
	points.Routes(private, app)
	diagnosis.Routes(private, app)
	trends.Routes(private, app)
	alarms.Routes(private, app)
	meters.Routes(private, app)
	energy.Routes(private, app)
	programs.Routes(private, app)
	calendar.Routes(private, app)
	overrides.Routes(private, app)
	notification.Routes(private, app)
	shared.Routes(private, app)
	reference.Routes(private, app)
	upload.Routes(private, app)
	engineering.Routes(private, app)
	phone.Routes(private, app)
	system.Routes(private, app)
	private.NotFound(app.NotFound)
	return router
}
