// Package server puts a centre on the network: it starts what the centre needs, and serves the pages,
// the API and the health checks.
package server

import (
	"io"
	"log/slog"
	"net/http"
	"net/http/pprof"

	"github.com/go-chi/chi/v5"
	"github.com/klauspost/compress/gzhttp"

	"github.com/lzh-scada/lzh/internal/api"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/internal/version"
	"github.com/lzh-scada/lzh/web"
)

// Handler returns all routes of a centre.
func Handler(c *centre.Centre, log *slog.Logger) chi.Router {
	router := chi.NewRouter()
	router.Use(gate.Headers, compress)
	if c.Clustered() {
		router.Use(spreading(c))
	}
	router.Get("/healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") })
	router.Get("/readyz", ready(c))
	private := router.With(gate.RequireLogin(c, api.Refuse(log)))
	private.Get("/metrics", metrics(c, api.Refuse(log)))
	private.Get("/debug/pprof/{name}", profiles(api.Refuse(log)))
	router.Mount(api.Prefix, api.New(c, version.Get(), log))
	router.Mount("/", web.New(c, log))
	return router
}

func compress(next http.Handler) http.Handler {
	compressed := gzhttp.GzipHandler(next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Upgrade") != "" {
			next.ServeHTTP(w, r)
		} else {
			compressed.ServeHTTP(w, r)
		}
	})
}

// profiles serves Go's profiles to administrators of all sites.
func profiles(refuse gate.Refuser) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		switch err, name := centre.Authorize(r.Context(), auth.Admin, auth.AllSites), chi.URLParam(r, "name"); {
		case err != nil:
			refuse(w, r, err)
		case name == "profile":
			pprof.Profile(w, r)
		default:
			pprof.Handler(name).ServeHTTP(w, r)
		}
	}
}

func ready(c *centre.Centre) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		switch health := c.Health(); {
		case health.DatabaseAway || health.Silent:
			http.Error(w, "the database cannot be reached", http.StatusServiceUnavailable)
		case health.SpoolFailing:
			http.Error(w, "the data folder's disk is full or fails", http.StatusServiceUnavailable)
		default:
			_, _ = io.WriteString(w, "ready\n")
		}
	}
}
