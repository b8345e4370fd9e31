// Package gate is what every HTTP request passes on its way to a page or the API: it sets the security
// headers, finds out who is asking, and turns away forged requests.
package gate

import (
	"context"
	"crypto/subtle"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
)

// The names under which a browser sends its session and its CSRF token.
const (
	SessionCookie = "lzh_session"
	CSRFHeader    = "X-CSRF-Token"
	CSRFField     = "csrf"
)

// MaxForm is the size in bytes of the largest form.
const MaxForm = 64 << 10

// formPatience is how long a form may take to arrive. Anybody can send the one for logging in.
const formPatience = 30 * time.Second

const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; " +
	"connect-src 'self'; manifest-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// Authenticator knows tokens and sessions.
type Authenticator interface {
	Bearer(ctx context.Context, token string) (auth.Principal, error)
	Session(ctx context.Context, secret string) (auth.Principal, error)
}

// Refuser answers a request with an error, as a page or as a problem.
type Refuser func(w http.ResponseWriter, r *http.Request, err error)

// Headers sets the headers that every answer has.
func Headers(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", contentSecurityPolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("X-Frame-Options", "DENY")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("Cross-Origin-Opener-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		if r.TLS != nil {
			h.Set("Strict-Transport-Security", "max-age=31536000")
		}
		next.ServeHTTP(w, r)
	})
}

// SameOrigin refuses a change that a browser sends on behalf of another site. It is all the protection
// that the login form can have, since there is no session yet.
func SameOrigin(refuse Refuser) func(http.Handler) http.Handler {
	protection := http.NewCrossOriginProtection()
	protection.SetDenyHandler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		refuse(w, r, fault.New(fault.Forbidden, "the request comes from another site's page"))
	}))
	return protection.Handler
}

// RequireLogin lets a request pass only with a token or a session, and puts its principal in the
// context. A change by a session must also come from our own pages and carry their CSRF token.
func RequireLogin(a Authenticator, refuse Refuser) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return SameOrigin(refuse)(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			who, err := Identify(a, r)
			if err == nil {
				err = checkCSRF(w, r)
			}
			if err != nil {
				refuse(w, r, err)
				return
			}
			next.ServeHTTP(w, r.WithContext(auth.With(r.Context(), who)))
		}))
	}
}

// Identify returns who sends the request.
func Identify(a Authenticator, r *http.Request) (auth.Principal, error) {
	if token, ok := bearerToken(r); ok {
		return a.Bearer(r.Context(), token)
	}
	if secret := SessionSecret(r); secret != "" {
		return a.Session(r.Context(), secret)
	}
	return auth.Principal{}, fault.New(fault.Unauthenticated, `log in, or send a token as "Authorization: Bearer TOKEN"`)
}

func bearerToken(r *http.Request) (string, bool) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return strings.TrimSpace(token), strings.EqualFold(scheme, "Bearer")
}

func checkCSRF(w http.ResponseWriter, r *http.Request) error {
	if _, bearer := bearerToken(r); bearer || r.Method == http.MethodGet || r.Method == http.MethodHead {
		return nil
	}
	sent := r.Header.Get(CSRFHeader)
	if sent == "" && strings.HasPrefix(r.Header.Get("Content-Type"), "application/x-www-form-urlencoded") {
		if err := ParseForm(w, r); err != nil {
			return err
		}
		sent = r.PostForm.Get(CSRFField)
	}
	if subtle.ConstantTimeCompare([]byte(sent), []byte(CSRFToken(r))) != 1 {
		return fault.New(fault.Forbidden, "the request lacks its page's CSRF token; load the page again")
	}
	return nil
}

// ParseForm reads a form of at most MaxForm bytes into r.PostForm.
func ParseForm(w http.ResponseWriter, r *http.Request) error {
	r.Body = http.MaxBytesReader(w, r.Body, MaxForm)
	deadline := http.NewResponseController(w)
	_ = deadline.SetReadDeadline(time.Now().Add(formPatience)) // a recorder in a test has none
	err := r.ParseForm()
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return fault.New(fault.TooLarge, "the form is larger than the limit of %d kB", MaxForm>>10)
	} else if err != nil {
		return fault.New(fault.Invalid, "the form is damaged, or did not arrive whole")
	}
	_ = deadline.SetReadDeadline(time.Time{})
	return nil
}

// CSRFToken returns the token that the pages of the request's session must send with each change.
func CSRFToken(r *http.Request) string { return auth.CSRFToken(SessionSecret(r)) }

// SessionSecret returns the secret in the request's session cookie, or "".
func SessionSecret(r *http.Request) string {
	cookie, err := r.Cookie(SessionCookie)
	if err != nil {
		return ""
	}
	return cookie.Value
}

// SetSession gives the browser its session cookie, or with an empty secret takes it away.
func SetSession(w http.ResponseWriter, r *http.Request, secret string) {
	cookie := &http.Cookie{
		Name: SessionCookie, Value: secret, Path: "/", MaxAge: int(auth.SessionLife.Seconds()),
		HttpOnly: true, SameSite: http.SameSiteLaxMode,
		Secure: Encrypted(r), // a forged header can only make the forger's own cookie stricter
	}
	if secret == "" {
		cookie.MaxAge = -1
	}
	http.SetCookie(w, cookie)
}

// Encrypted reports whether the browser has reached lzh, or its proxy, by TLS.
func Encrypted(r *http.Request) bool {
	return r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https"
}

// Origin returns the scheme and host by which the browser has reached lzh.
func Origin(r *http.Request) string {
	if Encrypted(r) {
		return "https://" + r.Host
	}
	return "http://" + r.Host
}

// Status returns the HTTP status for a kind of failure.
func Status(kind fault.Kind) int {
	switch kind {
	case fault.Invalid:
		return http.StatusUnprocessableEntity
	case fault.Unauthenticated:
		return http.StatusUnauthorized
	case fault.Forbidden:
		return http.StatusForbidden
	case fault.NotFound:
		return http.StatusNotFound
	case fault.Conflict:
		return http.StatusConflict
	case fault.TooLarge:
		return http.StatusRequestEntityTooLarge
	case fault.Throttled:
		return http.StatusTooManyRequests
	case fault.Unavailable:
		return http.StatusServiceUnavailable
	default:
		return http.StatusInternalServerError
	}
}
