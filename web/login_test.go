package web_test

import (
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/server"
	"github.com/lzh-scada/lzh/internal/server/servertest"
	"github.com/lzh-scada/lzh/internal/sso"
)

func TestASecondFactorIsAddedAskedForAndReset(t *testing.T) {
	r := startSchool(t)
	b := r.browse("/second-factor")
	b.Tolerate("status of 401")
	secret := browsertest.Eval[string](b, `document.querySelector("#factor code").textContent`)
	codeIn := func(d time.Duration) string {
		code, err := totp.GenerateCode(secret, time.Now().Add(d))
		want(t, "making a code", err, nil)
		return code
	}
	b.Type("[name=password]", servertest.Password)
	used := codeIn(0)
	b.Type("[name=code]", used)
	b.Click("#save")
	b.WaitText("#factor", "Each login asks for a code")

	b.Open("/login?next=/alarms")
	b.Type("[name=name]", "anna")
	b.Type("[name=password]", servertest.Password)
	b.Click("#login")
	b.Type("[name=code]", used)
	b.Click("#login")
	b.WaitText(".problem", "has been used")
	b.Type("[name=code]", codeIn(30*time.Second))
	b.Click("#login")
	b.Until(`location.pathname === "/alarms"`)

	r.Do("GET", "/users", "").Want(200, `"second_factor":true`)
	r.Do("DELETE", "/users/anna/second-factor", "").Want(204)
	b.Login("anna", servertest.Password)
	r.DoRoot("GET", "/audit?q=anna+factor", "").Want(200, "Add a second factor", "Log in with a second factor", "Not done", "Remove a user&#39;s second factor")
}

// visitor is a browser without scripts.
type visitor struct {
	*testing.T
	http.Client
}

func (v *visitor) get(address string) (landed *url.URL, page string) {
	v.Helper()
	if v.Jar == nil {
		v.Jar, _ = cookiejar.New(nil)
	}
	response, err := v.Get(address)
	if err != nil {
		v.Fatal(err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return response.Request.URL, string(body)
}

func TestLoginThroughAnIdentityProvider(t *testing.T) {
	t.Parallel()
	issuer, register := peer.StartIdentityProvider(t, "the client's secret")
	provider, err := sso.New(sso.Config{
		Issuer: issuer, ClientID: "lzh", ClientSecret: "the client's secret", Scopes: []string{"profile", "email"}, GroupsClaim: "groups",
		Groups: []sso.Group{{Name: "crew", Role: auth.Operator, Sites: []string{"a"}}, {Name: "office", Role: auth.Viewer, Sites: []string{"*"}}},
	})
	want(t, "the configuration's error", err, nil)
	s := servertest.StartWith(t, server.Config{DatabaseURL: pgtest.URL(t), Provider: provider})
	register(s.Base + "/login/return")
	s.AddUser("anna", auth.Admin, auth.AllSites)
	s.DoRoot("GET", "/login?next=/alarms", "").Want(200, `href="/login/provider?next=%2Falarms"`)
	answer := func(v *visitor, claims string) string {
		form, _ := v.get(s.Base + "/login/provider?next=/alarms")
		return form.String() + "?as=" + url.QueryEscape(claims)
	}
	login := func(claims, wantPath, wantText string) *visitor {
		t.Helper()
		v := &visitor{T: t}
		if landed, page := v.get(answer(v, claims)); landed.Path != wantPath || !strings.Contains(page, wantText) {
			t.Errorf("%s lands on %s: %s", claims, landed, page)
		}
		return v
	}

	first := login(`{"sub": "1", "preferred_username": "Bert", "groups": ["office", "crew"]}`, "/alarms", "bert")
	s.Do("GET", "/users", "").Want(200, `{"name":"bert","role":"operator","sites":["a"],"second_factor":false,"by_provider":true}`)
	login(`{"sub": "1", "preferred_username": "anna", "groups": ["office"]}`, "/alarms", "bert")
	s.Do("GET", "/users", "").Want(200, `{"name":"bert","role":"viewer","sites":["*"]`, `{"name":"anna","role":"admin"`)
	login(`{"sub": "2", "email": "carl@example.org", "groups": "crew"}`, "/alarms", "carl@example.org")
	login(`{"sub": "3", "preferred_username": "Anna", "groups": ["crew"]}`, "/login/return", "another user or a token has the name anna")
	login(`{}`, "/login/return", "access_denied")
	s.Do("PUT", "/users/bert", `{"role": "admin", "sites": ["*"], "password": "a way round the provider"}`).Want(409)
	s.DoRoot("POST", "/login", "name=bert&password=", "Content-Type", "application/x-www-form-urlencoded").Want(401)

	login(`{"sub": "1", "preferred_username": "bert", "groups": []}`, "/login/return", "in no group")
	if landed, _ := first.get(s.Base + "/alarms"); landed.Path != "/login" {
		t.Errorf("a user who has left the groups gets to %s", landed)
	}

	// An answer that is meant for another browser.
	var stolen string
	mallet, victim := &visitor{T: t}, &visitor{T: t}
	mallet.CheckRedirect = func(r *http.Request, _ []*http.Request) error {
		if stolen = r.URL.String(); r.URL.Path == "/login/return" {
			return http.ErrUseLastResponse
		}
		return nil
	}
	mallet.get(answer(mallet, `{"sub": "2", "groups": ["crew"]}`))
	victim.get(s.Base + "/login/provider")
	if _, page := victim.get(stolen); !strings.Contains(page, "not started in this browser") {
		t.Errorf("%s gives %s", stolen, page)
	}
}
