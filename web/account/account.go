// Package account has the pages on which users log in and out, and set their password and preferences,
// and those on which administrators manage users and tokens, and read the audit trail.
package account

import (
	"errors"
	"net/http"
	"net/url"
	"strings"
	"unicode"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/auth"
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
		form := p.loginForm(r.URL.Query().Get("next"))
		form.passwordChanged = r.URL.Query().Has("changed")
		return loginPage(form), nil
	}))
	router.Post("/login", p.login)
	router.Get(providerPath, p.toProvider)
	router.Get(returnPath, p.fromProvider)
	router.Post("/preferences", p.setPreferences)
}

// Routes adds the pages of a user who is logged in.
func Routes(router chi.Router, app *ui.App) {
	p := pages{app}
	router.Post("/logout", p.logout)
	router.Get("/password", app.Page(func(*http.Request) (templ.Component, error) { return passwordPage(""), nil }))
	router.Post("/password", p.changePassword)
	router.Get(secondFactorPath, func(w http.ResponseWriter, r *http.Request) { p.showSecondFactor(w, r, http.StatusOK, "") })
	router.Post(secondFactorPath, p.changeSecondFactor)
	router.Get("/audit", app.Page(p.auditTrail))
	router.Get("/users", app.Page(p.users))
	router.Get("/tokens", app.Page(p.tokens))
}

type loginForm struct {
	name, next, problem string
	ticket              auth.Ticket // set once the password is right and a code is needed
	passwordChanged     bool
	hasProvider         bool
	byProvider          bool // the identity provider has just answered
}

func (p pages) loginForm(next string) loginForm {
	return loginForm{next: localPath(next), hasProvider: p.Centre.HasProvider()}
}

func (p pages) login(w http.ResponseWriter, r *http.Request) {
	if err := gate.ParseForm(w, r); err != nil {
		p.Refuse(w, r, err)
		return
	}
	form := p.loginForm(r.Form.Get("next"))
	form.name, form.ticket = r.PostForm.Get("name"), auth.Ticket(r.PostForm.Get("ticket"))
	var secret string
	var err error
	if form.ticket != "" {
		secret, err = p.Centre.LoginWithCode(r.Context(), gate.Client(r), form.ticket, r.PostForm.Get("code"))
	} else {
		secret, err = p.Centre.Login(r.Context(), gate.Client(r), form.name, r.PostForm.Get("password"))
	}
	p.finishLogin(w, r, form, secret, err)
}

// finishLogin lets the user in, or shows the form again.
func (p pages) finishLogin(w http.ResponseWriter, r *http.Request, form loginForm, secret string, err error) {
	if err == nil {
		gate.SetSession(w, r, secret)
		http.Redirect(w, r, form.next, http.StatusSeeOther)
		return
	}
	ctx, kind := r.Context(), fault.KindOf(centre.Explain(err))
	status := gate.Status(kind)
	switch needed, asksCode := errors.AsType[*auth.CodeNeeded](err); {
	case asksCode:
		form.ticket, status = needed.Ticket, http.StatusOK
	case form.byProvider && kind != fault.Internal:
		form.problem = locale.T(ctx, "login.provider_failed", "Cause", centre.Explain(err).Error())
	case errors.Is(err, auth.ErrWrongCode):
		form.problem = locale.T(ctx, "factor.wrong")
	case kind == fault.Unauthenticated && form.ticket != "":
		form.ticket, form.problem = "", locale.T(ctx, "login.too_slow")
	case kind == fault.Unauthenticated:
		form.problem = locale.T(ctx, "login.wrong")
	case kind == fault.Throttled:
		form.problem = locale.T(ctx, "login.throttled")
	case kind == fault.Unavailable:
		form.problem = locale.T(ctx, "error.unavailable")
	default:
		p.Refuse(w, r, err)
		return
	}
	p.Render(w, r, status, loginPage(form))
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
