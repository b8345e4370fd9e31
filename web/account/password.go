package account

import (
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/web/locale"
)

func (p pages) changePassword(w http.ResponseWriter, r *http.Request) {
	if err := gate.ParseForm(w, r); err != nil {
		p.Refuse(w, r, err)
		return
	}
	ctx, form := r.Context(), r.PostForm
	again := func(status int, problem string) { p.Render(w, r, status, passwordPage(problem)) }
	if form.Get("new") != form.Get("repeated") {
		again(http.StatusUnprocessableEntity, locale.T(ctx, "password.differ"))
		return
	}
	switch err := p.Centre.ChangePassword(ctx, gate.Client(r), form.Get("old"), form.Get("new")); {
	case err == nil:
		gate.SetSession(w, r, "")
		http.Redirect(w, r, "/login?changed", http.StatusSeeOther)
	case fault.KindOf(err) == fault.Unauthenticated:
		again(http.StatusUnprocessableEntity, locale.T(ctx, "password.wrong"))
	case fault.KindOf(err) == fault.Invalid:
		again(http.StatusUnprocessableEntity, locale.N(ctx, "password.rule", auth.MinPassword))
	case fault.KindOf(err) == fault.Throttled:
		again(http.StatusTooManyRequests, locale.T(ctx, "login.throttled"))
	default:
		p.Refuse(w, r, err)
	}
}
