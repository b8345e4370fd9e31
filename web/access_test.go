package web_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/assets"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/server/servertest"
	"github.com/lzh-scada/lzh/web"
)

// rule is who may use a route: anybody if it has no role. elsewhere is the status for an
// administrator of another site.
type rule struct {
	role      auth.Role
	elsewhere int
}

var rules = map[string]rule{
	"GET /assets/*":                        {},
	"GET /login":                           {},
	"POST /login":                          {},
	"GET /login/provider":                  {},
	"GET /login/return":                    {},
	"GET /second-factor":                   {auth.Viewer, 200},
	"POST /second-factor":                  {auth.Viewer, 422},
	"GET /system":                          {auth.Admin, 403},
	"GET /audit":                           {auth.Admin, 200},
	"POST /preferences":                    {},
	"POST /logout":                         {auth.Viewer, 303},
	"GET /password":                        {auth.Viewer, 200},
	"POST /password":                       {auth.Viewer, 422},
	"GET /":                                {auth.Viewer, 200},
	"GET /reference":                       {auth.Viewer, 200},
	"GET /calendars":                       {auth.Viewer, 200},
	"GET /alarms":                          {auth.Viewer, 200},
	"GET /alarms/journal":                  {auth.Viewer, 200},
	"GET /alarms/figures":                  {auth.Viewer, 200},
	"GET /alarms/maintenance":              {auth.Viewer, 200},
	"GET /alarms/{id}":                     {auth.Viewer, 403},
	"GET /meters/review":                   {auth.Viewer, 200},
	"GET /notification":                    {auth.Admin, 403},
	"GET /overrides":                       {auth.Viewer, 200},
	"GET /sites/{site}":                    {auth.Viewer, 403},
	"GET /sites/{site}/calendar":           {auth.Viewer, 403},
	"GET /sites/{site}/programs":           {auth.Viewer, 403},
	"GET /sites/{site}/programs/{program}": {auth.Viewer, 403},
	"GET /sites/{site}/trends":             {auth.Viewer, 403},
	"GET /sites/{site}/upload":             {auth.Operator, 403},
	"GET /sites/{site}/points":             {auth.Viewer, 403},
	"GET /sites/{site}/points/{address}":   {auth.Viewer, 403},
	"GET /sites/{site}/meters":             {auth.Viewer, 403},
	"GET /sites/{site}/meters/{address}":   {auth.Viewer, 403},

	"GET /nodes":                             {auth.Viewer, 200},
	"GET /sites/{site}/engineering/node":     {auth.Engineer, 403},
	"GET /sites/{site}/engineering/gateways": {auth.Engineer, 403},
	"GET /sites/{site}/engineering/gateway":  {auth.Engineer, 403},
	"GET /sites/{site}/devices/{device}":     {auth.Viewer, 403},
	"GET /sites/{site}/gateways/{gateway}":   {auth.Viewer, 403},

	"GET /manifest.webmanifest": {},
	"GET /worker.js":            {},
	"GET /offline":              {},
	"GET /phone":                {auth.Viewer, 200},
	"GET /phone/bundle":         {auth.Viewer, 200},
	"GET /search":               {auth.Viewer, 200},
	"GET /users":                {auth.Admin, 200},
	"GET /tokens":               {auth.Admin, 200},
	"GET /sites/{site}/labels":  {auth.Viewer, 403},

	"GET /sites/new":                          {auth.Engineer, 200},
	"GET /sites/{site}/logbook":               {auth.Viewer, 403},
	"GET /sites/{site}/engineering":           {auth.Engineer, 403},
	"GET /sites/{site}/engineering/devices":   {auth.Engineer, 403},
	"GET /sites/{site}/engineering/device":    {auth.Engineer, 403},
	"GET /sites/{site}/engineering/points":    {auth.Engineer, 403},
	"GET /sites/{site}/engineering/point":     {auth.Engineer, 403},
	"GET /sites/{site}/engineering/import":    {auth.Engineer, 403},
	"GET /sites/{site}/engineering/documents": {auth.Engineer, 403},
	"GET /sites/{site}/engineering/revisions": {auth.Engineer, 403},

	"GET /sites/{site}/points/{address}/faceplate":        {auth.Viewer, 403},
	"GET /sites/{site}/schematics":                        {auth.Engineer, 403},
	"GET /sites/{site}/schematics/propose":                {auth.Engineer, 403},
	"GET /sites/{site}/schematics/{id}/replay":            {auth.Viewer, 403},
	"GET /sites/{site}/schematics/{id}/edit":              {auth.Engineer, 403},
	"POST /sites/{site}/schematics/{id}/preview":          {auth.Engineer, 403},
	"GET /sites/{site}/schematic-templates/{id}/edit":     {auth.Engineer, 403},
	"POST /sites/{site}/schematic-templates/{id}/preview": {auth.Engineer, 403},

	"GET /energy":                          {auth.Viewer, 200},
	"GET /energy/ranking":                  {auth.Viewer, 200},
	"GET /energy/report":                   {auth.Viewer, 200},
	"GET /energy/weather":                  {auth.Viewer, 200},
	"GET /sites/{site}/energy":             {auth.Viewer, 403},
	"GET /sites/{site}/energy/load":        {auth.Viewer, 403},
	"GET /sites/{site}/energy/temperature": {auth.Viewer, 403},
	"GET /sites/{site}/energy/report":      {auth.Viewer, 403},
	"GET /sites/{site}/energy/read":        {auth.Operator, 403},
}

// The routes come from the router, so a new one fails here until it has a rule.
func TestEveryPageNeedsItsRoleAndSite(t *testing.T) {
	s := startSchool(t)
	s.PutSite("a", school+`devices: [{id: D, driver: modbus, connect: "tcp://127.0.0.1:1"}]
gateways: [{protocol: modbus, listen: "tcp://127.0.0.1:0", points: {TV: "input:0"}}]`)
	s.PutSite("b", "name: Bad")
	s.PutSite("c", "name: Rathaus")
	s.Do("PUT", "/sites/a/programs/P", "{}").Want(200)
	s.Do("PUT", "/sites/a/schematics/1", plant).Want(200)
	s.set("TV", 99) // alarm 1
	elsewhere, routes := s.As(auth.Admin, "b", "c"), 0
	clients := map[auth.Role]servertest.Client{}
	for _, role := range []auth.Role{auth.Node, auth.Viewer, auth.Operator, auth.Engineer, auth.Admin} {
		clients[role] = s.As(role, "a")
	}
	err := chi.Walk(web.New(s.Centre, s.Config.Log), func(method, route string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
		routes++
		r, known := rules[method+" "+route]
		if !known {
			t.Errorf("%s %s has no rule", method, route)
		}
		if r.role == "" {
			return nil
		}
		path := strings.NewReplacer("{site}", "a", "{device}", "D", "{gateway}", "1", "{address}", "EZ", "{id}", "1", "{program}", "P").Replace(route)
		if to := s.nobody().DoRoot(method, path, "").Want(303).Header.Get("Location"); !strings.HasPrefix(to, "/login") {
			t.Errorf("%s %s sends a stranger to %s", method, path, to)
		}
		if strings.Contains(elsewhere.DoRoot(method, path, "").Want(r.elsewhere).Body, "Schule") {
			t.Errorf("%s %s tells of another site", method, path)
		}
		for role, c := range clients {
			if role == auth.Admin && r.role == auth.Admin { // such pages are for those with all sites
				c = s.Client
			}
			status := c.DoRoot(method, path, "").Status
			if (status == 403) == role.Includes(r.role) || status != 403 && status != 200 && method == "GET" {
				t.Errorf("%s %s gives a %s the status %d", method, path, role, status)
			}
		}
		return nil
	})
	want(t, "walking", err, nil)
	want(t, "routes with a rule", routes, len(rules))
	elsewhere.DoRoot("GET", "/alarms?site=a", "").Want(403)

	clients[auth.Operator].DoRoot("GET", "/sites/a/points/SW", "").Want(200, `id="command"`)
	want(t, "a viewer is offered the command", strings.Contains(clients[auth.Viewer].DoRoot("GET", "/sites/a/points/SW", "").Want(200).Body, `id="command"`), false)
}

func TestAWrongAddressGetsAPageThatSaysSo(t *testing.T) {
	s := startSchool(t)
	for _, path := range []string{"/nothing", "/sites/x", "/sites/a?schematic=x", "/sites/a/points/x", "/sites/a/meters/TV", "/alarms/x", "/alarms/7"} {
		s.DoRoot("GET", path, "", "Accept-Language", "de").Want(404, "Unter dieser Adresse gibt es nichts.", `id="alarm-bar"`)
	}
	s.DoRoot("GET", "/sites/a/meters/EZ?step=days", "").Want(422, "did you mean")
	s.DoRoot("GET", "/sites/a/meters/EZ?at=morgen", "").Want(422, "write a date")
	s.DoRoot("GET", "/sites/a/points?page=99", "").Want(200, "Vorlauf")
}

func TestOnlyAssetsAreCached(t *testing.T) {
	s := startSchool(t)
	caching := func(path string, status int) string {
		return s.nobody().DoRoot("GET", path, "").Want(status).Header.Get("Cache-Control")
	}
	want(t, "a module", caching(assets.URL("js/shell.js"), 200), "public, max-age=31536000, immutable")
	want(t, "another version's module", caching("/assets/0/js/shell.js", 404), "no-store")
	want(t, "a folder", caching(assets.URL("js"), 404), "no-store")
	want(t, "a page", caching("/login", 200), "no-store")
}

// login returns the cookie and the CSRF token of a new session of anna's.
func (r *rig) login(password string) (cookie, csrf string) {
	r.TB.Helper()
	answer := r.post("/login", url.Values{"name": {"Anna "}, "password": {password}}).Want(303)
	cookie, _, _ = strings.Cut(answer.Header.Get("Set-Cookie"), ";")
	_, secret, _ := strings.Cut(cookie, "=")
	return cookie, auth.CSRFToken(secret)
}

func TestLoginAndLogout(t *testing.T) {
	s := startSchool(t)
	form := url.Values{"name": {"anna"}, "password": {servertest.Password}}
	login := s.nobody().DoRoot("GET", "/alarms?show=all&site=a", "").Want(303).Header.Get("Location")
	want(t, "the page after the login", s.post(login, form).Want(303).Header.Get("Location"), "/alarms?show=all&site=a")
	want(t, "a foreign page after the login", s.post("/login?next=//other.test", form).Want(303).Header.Get("Location"), "/")
	s.post("/login", form, "Origin", "http://other.test").Want(403)

	cookie, csrf := s.login(servertest.Password)
	s.post("/logout", nil, "Cookie", cookie).Want(403, "CSRF")
	s.post("/logout", url.Values{"csrf": {csrf}}, "Cookie", cookie, "Origin", "http://other.test").Want(403)
	s.nobody().DoRoot("GET", "/", "", "Cookie", cookie).Want(200, "Schule", csrf)
	s.post("/logout", url.Values{"csrf": {csrf}}, "Cookie", cookie).Want(303)
	s.nobody().DoRoot("GET", "/", "", "Cookie", cookie).Want(303)
}

func TestGuessingIsThrottled(t *testing.T) {
	s := startSchool(t)
	guess := url.Values{"name": {"anna"}, "password": {"a guess"}}
	s.post("/login", guess).Want(401, "The name or the password is wrong.", `value="anna"`)
	servertest.Eventually(t, "guessing is stopped", func() bool { return s.post("/login", guess).Status != 401 })
	s.post("/login", guess, "Accept-Language", "de").Want(429, "Zu viele falsche Passwörter.")
}

func TestChangingThePasswordEndsTheSession(t *testing.T) {
	s := startSchool(t)
	cookie, csrf := s.login(servertest.Password)
	change := func(old, fresh, repeated string) servertest.Response {
		return s.post("/password", url.Values{"csrf": {csrf}, "old": {old}, "new": {fresh}, "repeated": {repeated}}, "Cookie", cookie)
	}
	const fresh = "a new long password"
	change("a guess", fresh, fresh).Want(422, "The current password is wrong.")
	change(servertest.Password, fresh, "another").Want(422, "differ")
	change(servertest.Password, "short", "short").Want(422, `role="alert">Use at least 12`)
	change(servertest.Password, fresh, fresh).Want(303)
	s.nobody().DoRoot("GET", "/", "", "Cookie", cookie).Want(303)
	s.login(fresh)
}
