package gate

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// BehindProxies has Client return the address that trusted proxies have noted in X-Forwarded-For. That header is read
// from its end, because all before the first stranger is whatever the stranger has sent.
func BehindProxies(trusted []netip.Prefix) func(http.Handler) http.Handler {
	trusts := func(address netip.Addr) bool {
		return slices.ContainsFunc(trusted, func(p netip.Prefix) bool { return p.Contains(address.Unmap()) })
	}
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			client := Client(r)
			for _, hop := range slices.Backward(strings.Split(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",")) {
				address, ok := parseHop(strings.TrimSpace(hop))
				if !ok || !trusts(client) {
					break
				}
				client = address
			}
			if client != Client(r) {
				r = r.WithContext(r.Context())
				r.RemoteAddr = netip.AddrPortFrom(client, 0).String()
			}
			next.ServeHTTP(w, r)
		})
	}
}

// parseHop reads an address, which some proxies write with its port.
func parseHop(text string) (netip.Addr, bool) {
	if withPort, err := netip.ParseAddrPort(text); err == nil {
		return withPort.Addr().WithZone(""), true
	}
	address, err := netip.ParseAddr(text)
	return address.WithZone(""), err == nil
}

// Client returns the address that the request comes from.
func Client(r *http.Request) netip.Addr {
	address, _ := netip.ParseAddrPort(r.RemoteAddr)
	return address.Addr()
}
