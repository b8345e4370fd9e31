package gate_test

import (
	"net/http"
	"net/http/httptest"
	"net/netip"
	"testing"

	"github.com/lzh-scada/lzh/internal/gate"
)

func clientOf(peer string, forwarded ...string) (client string) {
	r := httptest.NewRequest(http.MethodGet, "/", nil)
	r.RemoteAddr, r.Header["X-Forwarded-For"] = peer, forwarded
	gate.BehindProxies([]netip.Prefix{netip.MustParsePrefix("10.0.0.0/24")})(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		client = gate.Client(r).String()
	})).ServeHTTP(httptest.NewRecorder(), r)
	return client
}

func TestOnlyTrustedProxiesNameTheClient(t *testing.T) {
	for _, c := range [][2]string{
		{clientOf("10.0.0.1:1"), "10.0.0.1"},
		{clientOf("10.0.0.1:1", "192.0.2.1"), "192.0.2.1"},
		{clientOf("[::ffff:10.0.0.1]:1", "[2001:db8::1]:443"), "2001:db8::1"},
		{clientOf("10.0.0.1:1", "10.0.0.9, 198.51.100.1", "192.0.2.1, 10.0.0.2"), "192.0.2.1"},
		{clientOf("10.0.0.1:1", "192.0.2.1, unknown"), "10.0.0.1"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func FuzzAStrangerStaysWhoItIs(f *testing.F) {
	f.Add("10.0.0.1, 198.51.100.1")
	f.Fuzz(func(t *testing.T, header string) {
		if direct, proxied := clientOf("192.0.2.1:1", header), clientOf("10.0.0.1:1", header+", 192.0.2.1"); direct != "192.0.2.1" || proxied != direct {
			t.Errorf("%q: %s and %s", header, direct, proxied)
		}
	})
}
