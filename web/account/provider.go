package account

import (
	"net/http"
	"net/url"

	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/internal/sso"
)

const (
	providerPath = "/login/provider"
	// returnPath is registered at the identity provider.
	returnPath     = "/login/return"
	attemptCookie  = "lzh_login"
	attemptSeconds = 600
)

func keepAttempt(w http.ResponseWriter, r *http.Request, value string, seconds int) {
	http.SetCookie(w, &http.Cookie{
		Name: attemptCookie, Value: value, Path: returnPath, MaxAge: seconds, HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: gate.Encrypted(r),
	})
}

func (p pages) toProvider(w http.ResponseWriter, r *http.Request) {
	page, a, err := p.Centre.StartProviderLogin(r.Context(), gate.Origin(r)+returnPath)
	if err != nil {
		p.Refuse(w, r, err)
		return
	}
	kept := url.Values{"state": {a.State}, "nonce": {a.Nonce}, "verifier": {a.Verifier}, "next": {localPath(r.URL.Query().Get("next"))}}
	keepAttempt(w, r, kept.Encode(), attemptSeconds)
	http.Redirect(w, r, page, http.StatusSeeOther)
}

func (p pages) fromProvider(w http.ResponseWriter, r *http.Request) {
	var kept url.Values
	if cookie, err := r.Cookie(attemptCookie); err == nil {
		kept, _ = url.ParseQuery(cookie.Value) // what is missing fails the check of the answer
	}
	keepAttempt(w, r, "", -1)
	attempt := sso.Attempt{State: kept.Get("state"), Nonce: kept.Get("nonce"), Verifier: kept.Get("verifier")}
	secret, err := p.Centre.FinishProviderLogin(r.Context(), gate.Client(r), gate.Origin(r)+returnPath, attempt, r.URL.Query())
	form := p.loginForm(kept.Get("next"))
	form.byProvider = true
	p.finishLogin(w, r, form, secret, err)
}
