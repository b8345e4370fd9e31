package account

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

const secondFactorPath = "/second-factor"

// factorForm adds a second factor, or removes that of a user who has one.
type factorForm struct {
	auth.User
	secret, problem string
	code            ui.QR
}

// showSecondFactor keeps the secret of a form that comes back, since the user's app has it by then.
func (p pages) showSecondFactor(w http.ResponseWriter, r *http.Request, status int, problem string) {
	form := factorForm{secret: cmp.Or(r.PostForm.Get("secret"), auth.NewSecondFactor()), problem: problem}
	var err error
	if form.User, err = p.Centre.Self(r.Context()); err == nil {
		form.code, err = ui.NewQR(auth.SecondFactorURL(form.Name, form.secret))
	}
	if err != nil {
		p.Refuse(w, r, err)
		return
	}
	p.Render(w, r, status, secondFactorPage(form))
}

func (p pages) changeSecondFactor(w http.ResponseWriter, r *http.Request) {
	if err := gate.ParseForm(w, r); err != nil {
		p.Refuse(w, r, err)
		return
	}
	ctx, form := r.Context(), r.PostForm
	var err error
	if form.Has("secret") {
		err = p.Centre.AddSecondFactor(ctx, gate.Client(r), form.Get("password"), form.Get("secret"), form.Get("code"))
	} else {
		err = p.Centre.DropSecondFactor(ctx, gate.Client(r), form.Get("password"), form.Get("code"))
	}
	switch {
	case err == nil:
		http.Redirect(w, r, secondFactorPath, http.StatusSeeOther)
	case errors.Is(err, auth.ErrWrongCode):
		p.showSecondFactor(w, r, http.StatusUnprocessableEntity, locale.T(ctx, "factor.wrong"))
	case fault.KindOf(err) == fault.Unauthenticated:
		p.showSecondFactor(w, r, http.StatusUnprocessableEntity, locale.T(ctx, "password.wrong"))
	case fault.KindOf(err) == fault.Throttled:
		p.showSecondFactor(w, r, http.StatusTooManyRequests, locale.T(ctx, "login.throttled"))
	default:
		p.Refuse(w, r, err)
	}
}
