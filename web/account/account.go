// Package account has the pages on which users log in and out, and set their password and preferences,
// and those on which administrators manage users and tokens.
package account

import (
	"net/http"
	"net/url"
	"strings"
	"unicode"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

type pages struct{ *ui.App }

// PublicRoutes adds the pages that need no login.
func PublicRoutes(router chi.Router, app *ui.App) {
	p := pages{app}
	router.Get("/login", app.Page(func(r *http.Request) (templ.Component, error) {
		return loginPage(loginForm{next: localPath(r.URL.Query().Get("next")), passwordChanged: r.URL.Query().Has("changed")}), nil
	}))
	router.Post("/login", p.login)
	router.Post("/preferences", p.setPreferences)
}

// Routes adds the pages of a user who is logged in.
func Routes(router chi.Router, app *ui.App) {
	p := pages{app}
	router.Post("/logout", p.logout)
	router.Get("/password", app.Page(func(*http.Request) (templ.Component, error) { return passwordPage(""), nil }))
	router.Post("/password", p.changePassword)
	router.Get("/users", app.Page(p.users))
	router.Get("/tokens", app.Page(p.tokens))
}

type loginForm struct {
	name, next, problem string
	passwordChanged     bool
}

func (p pages) login(w http.ResponseWriter, r *http.Request) {
	if err := gate.ParseForm(w, r); err != nil {
		p.Refuse(w, r, err)
		return
	}
	ctx := r.Context()
	form := loginForm{name: r.PostForm.Get("name"), next: localPath(r.Form.Get("next"))}
	secret, err := p.Centre.Login(ctx, gate.Client(r), form.name, r.PostForm.Get("password"))
	if err == nil {
		gate.SetSession(w, r, secret)
		http.Redirect(w, r, form.next, http.StatusSeeOther)
		return
	}
	kind := fault.KindOf(centre.Explain(err))
	switch kind {
	case fault.Unauthenticated:
		form.problem = locale.T(ctx, "login.wrong")
	case fault.Throttled:
		form.problem = locale.T(ctx, "login.throttled")
	case fault.Unavailable:
		form.problem = locale.T(ctx, "error.unavailable")
	default:
		p.Refuse(w, r, err)
		return
	}
	p.Render(w, r, gate.Status(kind), loginPage(form))
}

// logout takes the cookie away even if the database cannot be told, so that the next person at the
// workstation is not logged in.
func (p pages) logout(w http.ResponseWriter, r *http.Request) {
	if err := p.Centre.Logout(r.Context(), gate.SessionSecret(r)); err != nil {
		p.Log.Warn("a session could not be ended in the database", "error", err)
	}
	gate.SetSession(w, r, "")
	http.Redirect(w, r, "/login", http.StatusSeeOther)
}

// localPath returns the address if it stays on this server, and else the start page. Browsers read a
// backslash as a slash, and skip tabs and line breaks.
func localPath(address string) string {
	misleading := func(r rune) bool { return r == '\\' || unicode.IsControl(r) }
	if _, err := url.Parse(address); err != nil || !strings.HasPrefix(address, "/") || strings.HasPrefix(address, "//") || strings.ContainsFunc(address, misleading) {
		return "/"
	}
	return address
}
