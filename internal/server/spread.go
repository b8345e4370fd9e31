package server

import (
	"net/http"

	"github.com/lzh-scada/lzh/internal/centre"
)

// spreading holds back the answer to a change until the other servers of the cluster show it, so that a client may send
// its next request to any of them.
func spreading(c *centre.Centre) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.Method == http.MethodGet || r.Method == http.MethodHead {
				next.ServeHTTP(w, r)
				return
			}
			held := &heldAnswer{ResponseWriter: w, spread: func() { c.Spread(r.Context()) }}
			next.ServeHTTP(held, r)
			held.release(http.StatusOK)
		})
	}
}

type heldAnswer struct {
	http.ResponseWriter
	spread   func()
	released bool
}

func (a *heldAnswer) release(status int) {
	if !a.released && status < http.StatusBadRequest {
		a.spread()
	}
	a.released = true
}

func (a *heldAnswer) WriteHeader(status int) {
	a.release(status)
	a.ResponseWriter.WriteHeader(status)
}

func (a *heldAnswer) Write(data []byte) (int, error) {
	a.release(http.StatusOK)
	return a.ResponseWriter.Write(data)
}

// Unwrap is for http.ResponseController.
func (a *heldAnswer) Unwrap() http.ResponseWriter { return a.ResponseWriter }
