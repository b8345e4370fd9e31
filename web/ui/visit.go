package ui

import (
	"context"
	"net/http"
	"slices"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/web/locale"
)

// The preferences. Each is a form field and, with CookiePrefix, a cookie.
const (
	LanguagePreference = "language"
	ThemePreference    = "theme"
	CookiePrefix       = "lzh_"
)

// Themes lists the themes. The first follows the device.
var Themes = []string{"auto", "light", "dark"}

// visit is what the shell needs to know of a request.
type visit struct {
	theme  string
	csrf   string
	health centre.Health
}

type visitKey struct{}

// Visit is the middleware that notes the reader's language and theme for the templates.
func (a *App) Visit(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v := visit{theme: preference(r, ThemePreference), csrf: gate.CSRFToken(r), health: a.Centre.Health()}
		if !slices.Contains(Themes, v.theme) {
			v.theme = Themes[0]
		}
		ctx := locale.With(r.Context(), locale.Choose(preference(r, LanguagePreference), r.Header.Get("Accept-Language")))
		next.ServeHTTP(w, r.WithContext(context.WithValue(ctx, visitKey{}, v)))
	})
}

func visitOf(ctx context.Context) visit {
	v, _ := ctx.Value(visitKey{}).(visit)
	return v
}

func preference(r *http.Request, name string) string {
	cookie, err := r.Cookie(CookiePrefix + name)
	if err != nil {
		return ""
	}
	return cookie.Value
}
