// Package ui has what all pages share: the shell around them, their addresses, errors and common parts.
package ui

import (
	"bytes"
	"context"
	"log/slog"
	"net/http"
	"net/url"

	"github.com/a-h/templ"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/web/locale"
)

// App is what handlers work with.
type App struct {
	Centre *centre.Centre
	Log    *slog.Logger
}

// Page adapts a function that builds a page, or says why it cannot.
func (a *App) Page(build func(*http.Request) (templ.Component, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		page, err := build(r)
		if err != nil {
			a.Refuse(w, r, err)
			return
		}
		a.Render(w, r, http.StatusOK, page)
	}
}

// Render answers with a page, whole or not at all.
func (a *App) Render(w http.ResponseWriter, r *http.Request, status int, page templ.Component) {
	var html bytes.Buffer
	if err := page.Render(r.Context(), &html); err != nil {
		a.logFailure(r.Context(), err)
		http.Error(w, locale.T(r.Context(), "error.internal"), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = html.WriteTo(w) // fails only if the client has gone
}

// Refuse answers with an error page, or sends whoever is not logged in to the login.
func (a *App) Refuse(w http.ResponseWriter, r *http.Request, err error) {
	err = centre.Explain(err)
	kind, detail := fault.KindOf(err), err.Error()
	if kind == fault.Unauthenticated {
		login := "/login"
		if r.Method == http.MethodGet && r.URL.RequestURI() != "/" {
			login += "?next=" + url.QueryEscape(r.URL.RequestURI())
		}
		http.Redirect(w, r, login, http.StatusSeeOther)
		return
	}
	if kind == fault.Internal {
		a.logFailure(r.Context(), err)
		detail = ""
	}
	a.Render(w, r, gate.Status(kind), errorPage(explain(r.Context(), kind), detail))
}

// NotFound answers for an address that is no page.
func (a *App) NotFound(w http.ResponseWriter, r *http.Request) {
	a.Render(w, r, http.StatusNotFound, errorPage(explain(r.Context(), fault.NotFound), ""))
}

// RequireViewer keeps out tokens that are not meant for pages.
func (a *App) RequireViewer(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if err := centre.Authorize(r.Context(), auth.Viewer, ""); err != nil {
			a.Refuse(w, r, err)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func (a *App) logFailure(ctx context.Context, err error) {
	if ctx.Err() == nil {
		a.Log.Error("a page failed", "error", err)
	}
}

func explain(ctx context.Context, kind fault.Kind) string {
	switch kind {
	case fault.NotFound:
		return locale.T(ctx, "error.not_found")
	case fault.Forbidden:
		return locale.T(ctx, "error.forbidden")
	case fault.Unavailable:
		return locale.T(ctx, "error.unavailable")
	case fault.Internal:
		return locale.T(ctx, "error.internal")
	default:
		return locale.T(ctx, "error.invalid")
	}
}
