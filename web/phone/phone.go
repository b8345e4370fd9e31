// Package phone makes the pages an app that can be installed and used without signal, and prints the
// labels that lead a phone to a plant or a meter.
package phone

import (
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/assets"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

type pages struct{ *ui.App }

// PublicRoutes adds what a browser fetches without a login.
func PublicRoutes(router chi.Router, app *ui.App) {
	router.Get("/manifest.webmanifest", serveManifest)
	router.Get("/worker.js", serveWorker)
	router.Get("/offline", app.Page(func(*http.Request) (templ.Component, error) { return offlinePage(), nil }))
}

// Routes adds the pages.
func Routes(router chi.Router, app *ui.App) {
	p := pages{app}
	router.Get("/phone", app.Page(func(*http.Request) (templ.Component, error) { return devicePage(), nil }))
	router.Get("/phone/bundle", p.serveBundle)
	router.Get("/sites/{site}/labels", app.Page(p.labels))
}

type manifest struct {
	Name       string     `json:"name"`
	StartURL   string     `json:"start_url"`
	Display    string     `json:"display"`
	Theme      string     `json:"theme_color"`
	Background string     `json:"background_color"`
	Icons      []icon     `json:"icons"`
	Shortcuts  []shortcut `json:"shortcuts"`
}

type icon struct {
	Source  string `json:"src"`
	Sizes   string `json:"sizes"`
	Type    string `json:"type"`
	Purpose string `json:"purpose"`
}

type shortcut struct {
	Name string `json:"name"`
	URL  string `json:"url"`
}

func serveManifest(w http.ResponseWriter, r *http.Request) {
	ctx := r.Context()
	m := manifest{Name: "lzh", StartURL: "/", Display: "standalone", Theme: "#2b5d86", Background: "#eceff2", Shortcuts: []shortcut{
		{locale.T(ctx, "nav.my_alarms"), ui.MyAlarmsPath}, {locale.T(ctx, "find.title"), "/search"},
	}}
	for _, size := range []int{192, 512} {
		m.Icons = append(m.Icons, icon{assets.URL(fmt.Sprintf("icons/%d.png", size)), fmt.Sprintf("%[1]dx%[1]d", size), "image/png", "any maskable"})
	}
	writeJSON(w, "application/manifest+json", m)
}

// serveWorker answers at a fixed address, with a text that changes whenever an asset does.
func serveWorker(w http.ResponseWriter, _ *http.Request) {
	urls, _ := json.Marshal(assets.URLs())                 // strings have a JSON form
	source, _ := assets.Files.ReadFile("worker/worker.js") // it is embedded
	w.Header().Set("Content-Type", "text/javascript; charset=utf-8")
	_, _ = fmt.Fprintf(w, "const release = { version: %q, assets: %s };\n%s", assets.Version(), urls, source)
}

func writeJSON[T manifest | bundle](w http.ResponseWriter, contentType string, value T) {
	w.Header().Set("Content-Type", contentType)
	_ = json.NewEncoder(w).Encode(value) // fails only if the client has gone
}
