package api_test

import (
	"fmt"
	"net/netip"
	"net/url"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// subscription has the generator of P-256 for its public key.
func subscription(endpoint string) string {
	return fmt.Sprintf(`{"endpoint": %q, "keys": {"auth": "AAAAAAAAAAAAAAAAAAAAAA",
		"p256dh": "BGsX0fLhLEJH-Lzm5WOkQPJ3A32BLeszoPShOUXYmMKWT-NC4v4af5uO5-tKfA-eFivOM1drMV7Oy7ZAaDe_UfU"}}`, endpoint)
}

func TestSearchKeepsToTheCallersSitesAndFollowsTheDocument(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t)
	const points = `points: [{address: TV, kind: measurement, text: Kessel Vorlauf, limits: {alarm_high: 90}}, {address: TA, kind: measurement, text: Außen}]`
	s.PutSite("a", "name: Rathaus\n"+points)
	s.PutSite("b", "name: Kesselhaus Nord\n"+points)
	s.Feed("a", "TV", "2026-01-01", 99)
	check := func(c servertest.Client, query, near, want string) {
		t.Helper()
		found := servertest.Get[centre.Found](c, "/search?"+url.Values{"q": {query}, "near": {near}}.Encode())
		var got []string
		for _, site := range found.Sites.Items {
			got = append(got, site.ID)
		}
		for _, p := range found.Points.Items {
			got = append(got, p.Site+":"+p.Address)
		}
		for _, a := range found.Alarms.Items {
			got = append(got, fmt.Sprint("#", a.ID))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q finds %v, want %s", query, got, want)
		}
	}
	check(s.Client, "KESSEL", "", "b a:TV b:TV #1")
	check(s.Client, "aussen", "b", "b:TA a:TA")
	check(s.Client, "vorlauf rathaus", "", "a:TV #1")
	check(s.Client, "#1", "", "#1")
	check(s.Client, "rathaus", "", "a #1")
	check(s.Client, " ", "", "")
	check(s.As(auth.Viewer, "b"), "kessel", "a", "b b:TV")
	s.Do("GET", "/search?q="+strings.Repeat("x", 201), "").Want(422, "200 characters")

	s.Feed("a", "TV", "2026-01-02", 20)
	s.Do("POST", "/alarms/1/acknowledge", "{}").Want(200)
	check(s.Client, "#1", "", "")

	many := "points:\n"
	for i := range 26 {
		many += fmt.Sprintf("  - {address: R%d, kind: signal, text: Raum}\n", i)
	}
	s.PutSite("b", many)
	check(s.Client, "aussen", "", "a:TA")
	if found := servertest.Get[centre.Found](s.Client, "/search?q=raum").Points; len(found.Items) != 25 || !found.More {
		t.Errorf("of 26 points: %d, more: %v", len(found.Items), found.More)
	}
}

func TestALateCommentKeepsItsTimeAndCountsOnce(t *testing.T) {
	s := startSchool(t)
	s.Feed("a", "TV", "2026-01-01", 99)
	for range 2 {
		s.Do("POST", "/alarms/1/comments", `{"comment": "im Keller", "time": "2026-01-02T10:00", "key": "k"}`).Want(200)
	}
	s.As(auth.Operator, "a").Do("POST", "/alarms/1/comments", `{"comment": "auch", "key": "k"}`).Want(200)
	for _, wrong := range []string{"2025-12-01", "2100-01-01", "gestern"} {
		s.Do("POST", "/alarms/1/comments", `{"comment": "x", "time": "`+wrong+`"}`).Want(422, "time: ")
	}
	events := servertest.Decode[struct{ Events []alarm.Event }](s.Do("GET", "/alarms/1", "").Want(200, `"time":"2026-01-02T10:00:00+01:00"`)).Events
	if len(events) != 3 || events[1].ReceivedAt == nil || events[2].Comment != "auch" || events[2].ReceivedAt != nil {
		t.Errorf("the events are %+v", events)
	}
}

func TestAUserHasOnlyTheirOwnDevicesAndName(t *testing.T) {
	s := startSchool(t)
	namesake := s.As(auth.Viewer, "b")
	s.AddUser("viewer", auth.Viewer, "a")
	s.AddUser("bert", auth.Viewer, "a")
	s.Do("POST", "/tokens", `{"name": "Bert", "role": "viewer"}`).Want(409, "bert is a user")
	namesake.Do("GET", "/users/viewer/push", "").Want(403, "token")

	secret, err := s.Centre.Login(t.Context(), netip.Addr{}, "bert", servertest.Password)
	if err != nil {
		t.Fatal(err)
	}
	bert := func(method, path, body string) servertest.Response {
		return servertest.Client{TB: t, Base: s.Base}.Do(method, path, body, "Cookie", gate.SessionCookie+"="+secret, gate.CSRFHeader, auth.CSRFToken(secret))
	}
	device := subscription("https://" + s.Config.Listen + "/1")
	bert("GET", "/users/bert/push", "").Want(200, `"public_key":""`)
	bert("POST", "/users/bert/push", device).Want(422, "no push channel")
	s.Do("PUT", "/notification", `{channels: [{id: p, push: {contact: it@example.org, services: ["`+s.Config.Listen+`"]}}], receivers: [{id: r, channel: p, address: Bert}]}`).Want(200)
	bert("POST", "/users/bert/push", device).Want(201)
	bert("GET", "/users/bert/push", "").Want(200, `"public_key":"B`, `"receiver":true`, `"id":1`)
	bert("POST", "/users/viewer/push", device).Want(403)
	s.Do("DELETE", "/users/viewer/push/1", "").Want(404)
	bert("DELETE", "/users/bert/push/1", "").Want(204)
}
