package web_test

import (
	"bytes"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/lzh-scada/lzh/assets"
)

const nextVersion = "next-version"

// mobileNetwork stands between a phone and a server that keeps running.
type mobileNetwork struct {
	URL string

	away     atomic.Bool
	upgraded atomic.Bool // the server's assets seem to be those of nextVersion

	mu          sync.Mutex
	connections []net.Conn
	unanswered  map[string]bool // the last parts of paths whose next POST arrives, but loses its answer
}

func startNetwork(t *testing.T, server string) *mobileNetwork {
	t.Helper()
	n := &mobileNetwork{unanswered: map[string]bool{}}
	target, _ := url.Parse(server)
	proxy := &httputil.ReverseProxy{
		ErrorLog: log.New(io.Discard, "", 0), ModifyResponse: n.answer,
		Rewrite: func(r *httputil.ProxyRequest) {
			r.SetURL(target)
			r.Out.Host, r.Out.URL.Path = r.In.Host, strings.Replace(r.Out.URL.Path, nextVersion, assets.Version(), 1)
			r.Out.Header.Set("Accept-Encoding", "identity")
		},
	}
	listener := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if n.away.Load() {
			panic(http.ErrAbortHandler)
		}
		proxy.ServeHTTP(w, r)
	}))
	listener.Config.ConnState = func(c net.Conn, state http.ConnState) {
		if state == http.StateNew {
			n.mu.Lock()
			defer n.mu.Unlock()
			n.connections = append(n.connections, c)
		}
	}
	listener.Start()
	t.Cleanup(listener.Close)
	n.URL = listener.URL
	return n
}

func (n *mobileNetwork) answer(r *http.Response) error {
	n.mu.Lock()
	last := r.Request.URL.Path[strings.LastIndex(r.Request.URL.Path, "/")+1:]
	lost := r.Request.Method == http.MethodPost && n.unanswered[last]
	if lost {
		delete(n.unanswered, last)
	}
	n.mu.Unlock()
	if lost {
		return io.ErrUnexpectedEOF
	}
	if !n.upgraded.Load() || r.StatusCode != http.StatusOK {
		return nil
	}
	body, err := io.ReadAll(r.Body)
	_ = r.Body.Close()
	body = bytes.ReplaceAll(body, []byte(assets.Version()), []byte(nextVersion))
	r.Body = io.NopCloser(bytes.NewReader(body))
	r.Header.Set("Content-Length", strconv.Itoa(len(body)))
	return err
}

func (n *mobileNetwork) cut() {
	n.away.Store(true)
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, c := range n.connections {
		_ = c.Close()
	}
}

// restore brings the signal back, but loses the first answer of each of the routes.
func (n *mobileNetwork) restore(unanswered ...string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, route := range unanswered {
		n.unanswered[route] = true
	}
	n.away.Store(false)
}
