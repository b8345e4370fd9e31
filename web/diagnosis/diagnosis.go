// Package diagnosis has the page that shows how a device's or a gateway's line is doing.
package diagnosis

import (
	"net/http"
	"strconv"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

// view is what the page says of a line before anything is live.
type view struct {
	doc      *site.Document
	title    string
	protocol string
	address  string
	traces   bool
}

// Routes adds the pages.
func Routes(router chi.Router, app *ui.App) {
	router.Get("/sites/{site}/devices/{device}", app.Page(func(r *http.Request) (templ.Component, error) {
		return build(r, app, centre.Line{Device: ui.Param(r, "device")})
	}))
	router.Get("/sites/{site}/gateways/{gateway}", app.Page(func(r *http.Request) (templ.Component, error) {
		number, _ := strconv.Atoi(ui.Param(r, "gateway")) // there is no gateway 0
		return build(r, app, centre.Line{Gateway: number})
	}))
}

func build(r *http.Request, app *ui.App, line centre.Line) (templ.Component, error) {
	ctx, siteID := r.Context(), ui.Param(r, "site")
	doc, err := app.Centre.Document(ctx, siteID)
	if err != nil {
		return nil, err
	}
	v := view{doc: doc, traces: auth.From(ctx).May(auth.Engineer, siteID)}
	if v.protocol, err = line.Protocol(doc); err != nil {
		return nil, err
	}
	if device := doc.Device(line.Device); device != nil {
		v.title, v.address = device.ID, device.Connect
	} else {
		v.title, v.address = locale.T(ctx, "diagnosis.gateway")+" "+strconv.Itoa(line.Gateway), doc.Gateways[line.Gateway-1].Listen
	}
	return page(v), nil
}
