// Package web serves the pages.
package web

import (
	"log/slog"
	"net/http"

	"github.com/lzh-scada/lzh/internal/centre"
)

// New returns the pages and their assets, to be mounted at the root.
func New(_ *centre.Centre, _ *slog.Logger) http.Handler { return http.NotFoundHandler() }
