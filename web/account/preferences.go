package account

import (
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

// preferenceLife is the longest that browsers keep a cookie.
const preferenceLife = 400 * 24 * time.Hour

// setPreferences keeps the language or theme in this browser, and goes back to the page it came from.
func (p pages) setPreferences(w http.ResponseWriter, r *http.Request) {
	if err := gate.ParseForm(w, r); err != nil {
		p.Refuse(w, r, err)
		return
	}
	keep := func(name, value string) {
		http.SetCookie(w, &http.Cookie{
			Name: ui.CookiePrefix + name, Value: value, Path: "/", MaxAge: int(preferenceLife.Seconds()), HttpOnly: true, SameSite: http.SameSiteLaxMode,
		})
	}
	if code := r.PostForm.Get(ui.LanguagePreference); code != "" {
		keep(ui.LanguagePreference, locale.Choose(code).Code)
	}
	if theme := r.PostForm.Get(ui.ThemePreference); slices.Contains(ui.Themes, theme) {
		keep(ui.ThemePreference, theme)
	}
	back := "/"
	if from, err := url.Parse(r.Referer()); err == nil {
		back = localPath(from.RequestURI())
	}
	http.Redirect(w, r, back, http.StatusSeeOther)
}
