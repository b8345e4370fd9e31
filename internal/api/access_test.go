package api_test

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/coder/websocket"
	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// rule is who may use an operation, and a request to it that is sound for site "a".
type rule struct {
	role        auth.Role
	query, body string
	// elsewhere is the status for an administrator of site "b" only. 200 is for lists, which must then
	// leave site "a" out. 0 is for what belongs to no site; its own tests try the sites that use it.
	elsewhere int
	// spare is the path on which the least role is tried, where site "a" would refuse or be spoilt.
	spare string
}

const point = "/sites/{site}/points/{address}"

// lines gives the school a device, which has no points and so is never asked, and a gateway.
const lines = `
devices: [{id: D, driver: modbus, connect: "tcp://127.0.0.1:1"}]
gateways: [` + gateway + `]
`

const gateway = `{protocol: modbus, listen: "tcp://127.0.0.1:0", points: {TV: "input:0"}}`

const hookToSelf = `{channels: [{id: c, webhook: {url: "{base}", secret: sixteen-letters-or-more}},
	{id: p, push: {contact: it@example.org, services: ["{host}"]}}], receivers: [{id: r, channel: c}]}`

var rules = map[string]rule{
	"GET /sites":                                    {role: auth.Viewer, elsewhere: 200},
	"GET /sites/{site}":                             {role: auth.Viewer, elsewhere: 403},
	"PUT /sites/{site}":                             {role: auth.Engineer, body: school + lines, elsewhere: 403},
	"GET /sites/{site}/devices":                     {role: auth.Viewer, elsewhere: 403},
	"GET /sites/{site}/points":                      {role: auth.Viewer, elsewhere: 403},
	"POST /sites/{site}/readings/preview":           {role: auth.Operator, body: "[]", elsewhere: 403},
	"POST /sites/{site}/readings":                   {role: auth.Operator, body: `[{"point": "EZ", "time": "2026-01-01", "value": 1}]`, elsewhere: 403},
	"GET " + point:                                  {role: auth.Viewer, elsewhere: 403},
	"GET " + point + "/commands":                    {role: auth.Viewer, elsewhere: 403},
	"POST " + point + "/commands":                   {role: auth.Operator, body: `{"value": 20, "hold": true}`, elsewhere: 403},
	"GET " + point + "/history":                     {role: auth.Viewer, elsewhere: 403},
	"GET " + point + "/consumption":                 {role: auth.Viewer, query: "from=2026-01-01&to=2026-01-02", elsewhere: 403},
	"GET " + point + "/parameters":                  {role: auth.Viewer, elsewhere: 403},
	"PATCH " + point + "/parameters":                {role: auth.Engineer, query: "at=2100-01-01", body: `{"mask": 1}`, elsewhere: 403},
	"DELETE " + point + "/override":                 {role: auth.Operator, elsewhere: 403},
	"GET /overrides":                                {role: auth.Viewer, elsewhere: 200},
	"GET /sites/{site}/changes":                     {role: auth.Viewer, elsewhere: 403},
	"DELETE /sites/{site}/changes/{id}":             {role: auth.Engineer, elsewhere: 403},
	"GET /sites/{site}/log":                         {role: auth.Viewer, elsewhere: 403},
	"GET /sites/{site}/programs":                    {role: auth.Viewer, elsewhere: 403},
	"GET /sites/{site}/programs/{program}":          {role: auth.Viewer, elsewhere: 403},
	"PUT /sites/{site}/programs/{program}":          {role: auth.Engineer, body: "cyclic: true", elsewhere: 403},
	"DELETE /sites/{site}/programs/{program}":       {role: auth.Engineer, elsewhere: 403},
	"POST /sites/{site}/programs/{program}/start":   {role: auth.Operator, elsewhere: 403},
	"POST /sites/{site}/programs/{program}/stop":    {role: auth.Operator, elsewhere: 403},
	"GET /sites/{site}/programs/{program}/versions": {role: auth.Viewer, elsewhere: 403},
	"POST /sites/{site}/dry-run":                    {role: auth.Operator, body: "{}", elsewhere: 403},
	"GET /sites/{site}/calendar":                    {role: auth.Viewer, elsewhere: 403},
	"POST /sites/{site}/calendar/add":               {role: auth.Operator, body: "{from: 2027-01-01, day: s1}", elsewhere: 403},
	"POST /sites/{site}/calendar/remove":            {role: auth.Operator, body: "{from: 2027-01-01, day: s2}", elsewhere: 403},
	"GET /calendars":                                {role: auth.Viewer, elsewhere: 200},
	"PUT /calendars/{name}":                         {role: auth.Engineer, body: week},
	"DELETE /calendars/{name}":                      {role: auth.Engineer},
	"PUT /sites/{site}/calendars/{name}":            {role: auth.Engineer, elsewhere: 403},
	"DELETE /sites/{site}/calendars/{name}":         {role: auth.Engineer, elsewhere: 403},
	"GET /program-templates":                        {role: auth.Viewer, elsewhere: 200},
	"PUT /program-templates/{name}":                 {role: auth.Engineer, body: "{}"},
	"DELETE /program-templates/{name}":              {role: auth.Engineer},
	"GET /history":                                  {role: auth.Viewer, query: "point=a:TV", elsewhere: 403},
	"GET /consumption":                              {role: auth.Viewer, query: "from=2026-01-01&to=2026-01-02", elsewhere: 200},
	"POST /history/compact":                         {role: auth.Admin, elsewhere: 403},
	"GET /alarms":                                   {role: auth.Viewer, elsewhere: 200},
	"GET /alarms/{id}":                              {role: auth.Viewer, elsewhere: 403},
	"POST /alarms/{id}/acknowledge":                 {role: auth.Operator, body: `{}`, elsewhere: 403},
	"GET /live":                                     {role: auth.Viewer, query: "site=a", elsewhere: 403},
	"POST /tokens":                                  {role: auth.Admin, body: `{"name": "x", "role": "viewer", "sites": ["a"]}`, elsewhere: 403},
	"GET /tokens":                                   {role: auth.Admin, elsewhere: 200},
	"DELETE /tokens/{id}":                           {role: auth.Admin, elsewhere: 404},
	"GET /system":                                   {role: auth.Admin, elsewhere: 403},
	"GET /audit":                                    {role: auth.Admin, elsewhere: 200},
	"DELETE /users/{name}/second-factor":            {role: auth.Admin, elsewhere: 403},
	"GET /users":                                    {role: auth.Admin, elsewhere: 200},
	"PUT /users/{name}":                             {role: auth.Admin, body: `{"role": "viewer", "sites": ["b"]}`, elsewhere: 403},
	"DELETE /users/{name}":                          {role: auth.Admin, elsewhere: 403},

	"POST /sites/{site}/gateways":                    {role: auth.Engineer, body: gateway, elsewhere: 403},
	"PUT /sites/{site}/gateways/{gateway}":           {role: auth.Engineer, body: gateway, elsewhere: 403},
	"DELETE /sites/{site}/gateways/{gateway}":        {role: auth.Engineer, elsewhere: 403, spare: "/sites/n/gateways/1"},
	"PATCH /sites/{site}/node":                       {role: auth.Engineer, body: "retry: 1s", elsewhere: 403},
	"GET /nodes":                                     {role: auth.Viewer, elsewhere: 200},
	"POST /sites/{site}/node":                        {role: auth.Engineer, body: `{"centre": "https://lzh.example.org"}`, elsewhere: 403, spare: "/sites/n/node"},
	"DELETE /sites/{site}/node":                      {role: auth.Engineer, elsewhere: 403, spare: "/sites/n/node"},
	"GET /sites/{site}/link":                         {role: auth.Node, elsewhere: 403},
	"GET /drivers":                                   {role: auth.Viewer, elsewhere: 200},
	"POST /sites/{site}/device-tests":                {role: auth.Engineer, body: `{device: {driver: modbus, connect: "tcp://{host}", timeout: 10ms}}`, elsewhere: 403},
	"POST /sites/{site}/device-scans":                {role: auth.Engineer, body: `{driver: bacnet, connect: "udp://127.0.0.1:0"}`, elsewhere: 403},
	"POST /sites/{site}/devices/{device}/discovery":  {role: auth.Engineer, elsewhere: 403, spare: "/sites/spare/devices/ddc/discovery"},
	"GET /sites/{site}/devices/{device}/diagnosis":   {role: auth.Viewer, elsewhere: 403},
	"GET /sites/{site}/devices/{device}/frames":      {role: auth.Engineer, elsewhere: 403},
	"GET /sites/{site}/gateways":                     {role: auth.Viewer, elsewhere: 403},
	"GET /sites/{site}/gateways/{gateway}/diagnosis": {role: auth.Viewer, elsewhere: 403},
	"GET /sites/{site}/gateways/{gateway}/frames":    {role: auth.Engineer, elsewhere: 403},

	"GET /search": {role: auth.Viewer, query: "q=e&near=a", elsewhere: 200},
	// For another user than oneself.
	"GET /users/{name}/push":         {role: auth.Admin, elsewhere: 403},
	"POST /users/{name}/push":        {role: auth.Admin, body: subscription("https://{host}/1"), elsewhere: 403},
	"DELETE /users/{name}/push/{id}": {role: auth.Admin, elsewhere: 403},

	"POST /alarms/acknowledge":              {role: auth.Operator, body: `{"ids": [1]}`, elsewhere: 403},
	"POST /alarms/{id}/comments":            {role: auth.Operator, body: `{"comment": "x"}`, elsewhere: 403},
	"GET /alarms/{id}/assignees":            {role: auth.Operator, elsewhere: 403},
	"PUT /alarms/{id}/assignee":             {role: auth.Operator, body: `{"user": ""}`, elsewhere: 403},
	"PUT /alarms/{id}/shelf":                {role: auth.Operator, body: `{"reason": "x", "until": "1h"}`, elsewhere: 403},
	"DELETE /alarms/{id}/shelf":             {role: auth.Operator, elsewhere: 403},
	"GET /alarms/journal":                   {role: auth.Viewer, elsewhere: 200},
	"GET /alarms/figures":                   {role: auth.Viewer, elsewhere: 200},
	"GET /maintenance":                      {role: auth.Viewer, elsewhere: 200},
	"POST /sites/{site}/maintenance":        {role: auth.Operator, body: `{"reason": "x", "to": "1h"}`, elsewhere: 403},
	"DELETE /sites/{site}/maintenance/{id}": {role: auth.Operator, elsewhere: 403},

	"GET /sites/{site}/meter-tree":                 {role: auth.Viewer, query: "from=2026-01-01&to=2026-01-02", elsewhere: 403},
	"GET /consumption/changes":                     {role: auth.Viewer, elsewhere: 200},
	"GET /meters":                                  {role: auth.Viewer, query: "site=a", elsewhere: 403},
	"GET /meters/findings":                         {role: auth.Viewer, elsewhere: 200},
	"GET /meters/corrections":                      {role: auth.Viewer, elsewhere: 200},
	"POST " + point + "/exchanges":                 {role: auth.Operator, body: `{"time": "2020-01-01", "old_end": 5, "new_start": 0, "reason": "x"}`, elsewhere: 403},
	"POST " + point + "/decisions":                 {role: auth.Operator, body: `{"time": "2021-01-02", "value": 0, "action": "confirm", "reason": "x"}`, elsewhere: 403},
	"POST " + point + "/corrections/{id}/withdraw": {role: auth.Operator, body: `{"reason": "x"}`, elsewhere: 403},

	"GET /energy":                      {role: auth.Viewer, query: "period=2026", elsewhere: 200},
	"GET /energy/ranking":              {role: auth.Viewer, query: "period=2026&use=electricity", elsewhere: 200},
	"GET /sites/{site}/energy":         {role: auth.Viewer, query: "period=2026", elsewhere: 403},
	"GET /sites/{site}/energy/days":    {role: auth.Viewer, query: "period=2026", elsewhere: 403},
	"GET /sites/{site}/energy/load":    {role: auth.Viewer, query: "period=2026-01", elsewhere: 403},
	"POST " + point + "/reading-check": {role: auth.Operator, body: `{"value": 1}`, elsewhere: 403},
	"GET /weather":                     {role: auth.Viewer, elsewhere: 200},
	"POST /weather":                    {role: auth.Engineer, body: "STATIONS_ID;MESS_DATUM;TMK\n1;20260101;2.5", elsewhere: 403},

	"GET /sites/{site}/trend-views":         {role: auth.Viewer, elsewhere: 403},
	"POST /sites/{site}/trend-views":        {role: auth.Operator, body: trendView("new"), elsewhere: 403},
	"PUT /sites/{site}/trend-views/{id}":    {role: auth.Operator, body: trendView("renamed"), elsewhere: 403},
	"DELETE /sites/{site}/trend-views/{id}": {role: auth.Operator, elsewhere: 403},

	"POST /sites":                           {role: auth.Engineer, body: "id: empty", elsewhere: 403},
	"PATCH /sites/{site}":                   {role: auth.Engineer, body: "region: DE-BY", elsewhere: 403},
	"DELETE /sites/{site}":                  {role: auth.Admin, elsewhere: 403, spare: "/sites/empty"},
	"POST /sites/{site}/devices":            {role: auth.Engineer, body: "id: y\n" + unplugged, elsewhere: 403, spare: "/sites/spare/devices"},
	"PUT /sites/{site}/devices/{device}":    {role: auth.Engineer, body: unplugged, elsewhere: 403, spare: "/sites/spare/devices/x"},
	"DELETE /sites/{site}/devices/{device}": {role: auth.Engineer, elsewhere: 403, spare: "/sites/spare/devices/x"},
	"POST /sites/{site}/points":             {role: auth.Engineer, body: `{"cells": {"address": "N", "kind": "signal"}}`, elsewhere: 403},
	"PATCH /sites/{site}/points":            {role: auth.Engineer, body: `{"addresses": ["N"], "cells": {"text": "x"}}`, elsewhere: 403},
	"DELETE " + point:                       {role: auth.Engineer, elsewhere: 403, spare: "/sites/a/points/N"},
	"POST /sites/{site}/point-removals":     {role: auth.Engineer, body: `{"addresses": ["X"]}`, elsewhere: 403, spare: "/sites/spare/point-removals"},
	"GET /profiles":                         {role: auth.Viewer, elsewhere: 200},
	"GET /sites/{site}/point-list":          {role: auth.Viewer, elsewhere: 403},
	"POST /sites/{site}/point-list":         {role: auth.Engineer, body: "address,kind\nL,signal", elsewhere: 403},
	"POST /sites/{site}/point-list/preview": {role: auth.Engineer, body: "address,kind\nL,signal", elsewhere: 403},

	"GET /sites/{site}/revisions":                  {role: auth.Viewer, elsewhere: 403},
	"GET /sites/{site}/revisions/{id}":             {role: auth.Viewer, elsewhere: 403},
	"GET /sites/{site}/revisions/{id}/differences": {role: auth.Viewer, elsewhere: 403},
	"POST /sites/{site}/revisions/{id}/restore":    {role: auth.Engineer, elsewhere: 403, spare: "/sites/spare/revisions/1/restore"},
	"GET /sites/{site}/documents":                  {role: auth.Viewer, elsewhere: 403},
	"POST /sites/{site}/documents":                 {role: auth.Engineer, query: "name=plan.txt", body: "x", elsewhere: 403},
	"GET /sites/{site}/documents/{id}":             {role: auth.Viewer, elsewhere: 403},
	"DELETE /sites/{site}/documents/{id}":          {role: auth.Engineer, elsewhere: 403},

	"GET /sites/{site}/logbook":  {role: auth.Viewer, elsewhere: 403},
	"POST /sites/{site}/logbook": {role: auth.Operator, body: `{"text": "x"}`, elsewhere: 403},

	"GET /notification":                     {role: auth.Admin, elsewhere: 403},
	"PUT /notification":                     {role: auth.Admin, body: hookToSelf, elsewhere: 403},
	"GET /notification/status":              {role: auth.Admin, elsewhere: 403},
	"POST /notification/test":               {role: auth.Admin, body: `{"receiver": "r"}`, elsewhere: 403},
	"GET /notification/outbox":              {role: auth.Admin, elsewhere: 403},
	"POST /notification/outbox/{id}/resend": {role: auth.Admin, elsewhere: 403},

	"GET /sites/{site}/schematics":         {role: auth.Viewer, elsewhere: 403},
	"GET /sites/{site}/schematics/{id}":    {role: auth.Viewer, elsewhere: 403},
	"PUT /sites/{site}/schematics/{id}":    {role: auth.Engineer, body: "size: [100, 100]", elsewhere: 403},
	"DELETE /sites/{site}/schematics/{id}": {role: auth.Engineer, elsewhere: 403},

	"GET /sites/{site}/schematics/{id}/replay":           {role: auth.Viewer, elsewhere: 403},
	"GET /sites/{site}/schematics/{id}/drawing":          {role: auth.Viewer, elsewhere: 403},
	"PUT /sites/{site}/schematics/{id}/drawing":          {role: auth.Engineer, body: "<svg/>", elsewhere: 403},
	"DELETE /sites/{site}/schematics/{id}/drawing":       {role: auth.Engineer, elsewhere: 403},
	"GET /sites/{site}/schematics/{id}/draft":            {role: auth.Engineer, elsewhere: 403},
	"PUT /sites/{site}/schematics/{id}/draft":            {role: auth.Engineer, query: "force=true", body: "size: [100, 100]", elsewhere: 403},
	"DELETE /sites/{site}/schematics/{id}/draft":         {role: auth.Engineer, query: "force=true", elsewhere: 403},
	"GET /sites/{site}/schematics/{id}/draft/drawing":    {role: auth.Engineer, elsewhere: 403},
	"PUT /sites/{site}/schematics/{id}/draft/drawing":    {role: auth.Engineer, query: "force=true", body: "<svg/>", elsewhere: 403},
	"DELETE /sites/{site}/schematics/{id}/draft/drawing": {role: auth.Engineer, query: "force=true", elsewhere: 403},
	"POST /sites/{site}/schematics/{id}/publish":         {role: auth.Engineer, query: "force=true", elsewhere: 403},
	"POST /sites/{site}/schematics/{id}/editors":         {role: auth.Engineer, body: `{"window": "w"}`, elsewhere: 403},
	"GET /sites/{site}/schematic-drafts":                 {role: auth.Engineer, elsewhere: 403},
	"GET /sites/{site}/schematic-proposals":              {role: auth.Engineer, elsewhere: 403},
	"GET /schematic-templates":                           {role: auth.Viewer, elsewhere: 200},
	"GET /schematic-templates/{name}":                    {role: auth.Viewer, elsewhere: 200},
	"PUT /schematic-templates/{name}":                    {role: auth.Engineer, body: "size: [100, 100]"},
	"DELETE /schematic-templates/{name}":                 {role: auth.Engineer},
	"POST /schematic-templates/{name}/editors":           {role: auth.Engineer, body: `{"window": "w"}`},
}

// operationsOf lists the API's operations as "METHOD path", those that delete last.
func operationsOf(c servertest.Client) (operations []string) {
	for path, methods := range servertest.Get[struct {
		Paths map[string]map[string]struct{}
	}](c, "/openapi.json").Paths {
		for method := range methods {
			operations = append(operations, strings.ToUpper(method)+" "+path)
		}
	}
	slices.Sort(operations)
	slices.Reverse(operations)
	return operations
}

// The operations come from the OpenAPI document, so a new one fails here until it has a rule.
func TestEveryRouteNeedsItsRoleAndSite(t *testing.T) {
	s := startSchool(t)
	s.PutSite("a", school+lines)
	s.PutSite("b", "name: Bad")
	s.PutSite("n", "points: [{address: TV, kind: measurement}]"+lines)
	s.PutSite("spare", "points: [{address: X, kind: signal}]\ndevices: [{id: x, driver: modbus, connect: 'serial:///no/such/port'}, {id: ddc, driver: bacnet, connect: 'udp://127.0.0.1:0'}]")
	s.Feed("a", "TV", "2026-01-01", 99)                  // alarm 1
	feedDays(s, "EZ", "2021-01-01", 0.5, 0, 0.5, 0, 0.5) // two findings
	s.Do("PUT", "/calendars/anna", week).Want(200)
	s.Do("POST", "/sites/a/trend-views", trendView("first")).Want(201)
	s.As(auth.Viewer, "a") // token 1
	nobody, stranger, elsewhere := servertest.Client{TB: t, Base: s.Base}, servertest.Client{TB: t, Base: s.Base, Token: "lzh_guess"}, s.As(auth.Admin, "b")
	clients := map[auth.Role]servertest.Client{}
	for _, role := range []auth.Role{auth.Node, auth.Viewer, auth.Operator, auth.Engineer, auth.Admin} {
		clients[role] = s.As(role, "a")
	}

	operations := operationsOf(nobody)
	for _, operation := range operations {
		method, template, _ := strings.Cut(operation, " ")
		r, ok := rules[method+" "+template]
		if !ok {
			t.Fatalf("%s %s has no rule", method, template)
		}
		r.body = strings.NewReplacer("{base}", s.Base, "{host}", s.Config.Listen).Replace(r.body)
		s.AddUser("anna", auth.Viewer, "a")
		address := "SW"
		if regexp.MustCompile(`/(consumption|exchanges|decisions|withdraw|reading-check)$`).MatchString(template) {
			address = "EZ"
		}
		path := strings.NewReplacer("{site}", "a", "{device}", "D", "{gateway}", "1", "{program}", "P", "{address}", address, "{id}", "1", "{name}", "anna").Replace(template) + "?" + r.query

		for _, c := range []servertest.Client{nobody, stranger} {
			if got := c.Do(method, path, r.body).Want(401).Header.Get("Content-Type"); got != "application/problem+json" {
				t.Errorf("%s %s refuses with %s", method, path, got)
			}
		}
		if r.elsewhere != 0 {
			if body := elsewhere.Do(method, path, r.body).Want(r.elsewhere).Body; strings.Contains(body, `"a"`) || strings.Contains(body, "Schule") {
				t.Errorf("%s %s tells of another site: %s", method, path, body)
			}
		}
		for role, c := range clients {
			if !role.Includes(r.role) {
				c.Do(method, path, r.body).Want(403)
			}
		}
		// The least role must get through, or the refusals above would prove nothing.
		path = cmp.Or(r.spare, path)
		if status := s.As(r.role, auth.AllSites).Do(method, path, r.body).Status; status >= 300 && status != http.StatusUpgradeRequired {
			t.Errorf("%s %s gives a %s the status %d", method, path, r.role, status)
		}
	}
	if len(operations) != len(rules) {
		t.Errorf("%d operations, %d rules", len(operations), len(rules))
	}

	nobody.DoRoot("GET", "/metrics", "").Want(401)
	clients[auth.Node].DoRoot("GET", "/metrics", "").Want(403)
	clients[auth.Viewer].DoRoot("GET", "/metrics", "").Want(200, "\nlzh_values_stored_total ")
	elsewhere.DoRoot("GET", "/debug/pprof/heap", "").Want(403)
	s.DoRoot("GET", "/debug/pprof/goroutine?debug=1", "").Want(200, "watchHealth")
	s.DoRoot("GET", "/debug/pprof/cmdline", "").Want(404)
	nobody.DoRoot("GET", "/healthz", "").Want(200)
	nobody.DoRoot("GET", "/readyz", "").Want(200)
	elsewhere.Do("GET", "/alarms?site=a", "").Want(403)
	elsewhere.Do("GET", "/sites/missing", "").Want(403)
}

func TestASessionNeedsItsCSRFTokenAndOurOrigin(t *testing.T) {
	s := startSchool(t)
	s.AddUser("anna", auth.Operator, "a")
	secret, err := s.Centre.Login(t.Context(), netip.Addr{}, "Anna", servertest.Password)
	if err != nil {
		t.Fatal(err)
	}
	browser, cookie, csrf := servertest.Client{TB: t, Base: s.Base}, gate.SessionCookie+"="+secret, auth.CSRFToken(secret)
	path, body := "/sites/a/points/SW/commands", `{"value": 20}`

	policy := browser.Do("GET", path, "", "Cookie", cookie).Want(200).Header.Get("Content-Security-Policy")
	if !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
		t.Errorf("the policy is %q", policy)
	}
	browser.Do("POST", path, body, "Cookie", cookie).Want(403, "CSRF")
	browser.Do("POST", path, body, "Cookie", cookie, gate.CSRFHeader, auth.CSRFToken("")).Want(403)
	browser.Do("POST", path, body, "Cookie", cookie, gate.CSRFHeader, csrf, "Origin", "http://other.test").Want(403)
	browser.Do("POST", path, body, "Cookie", cookie, gate.CSRFHeader, csrf, "Origin", s.Base).Want(200, `"by":"anna"`)
	browser.Do("GET", path, "", "Authorization", "Bearer "+secret).Want(401)
	browser.Do("GET", "/live?site=a", "", "Cookie", cookie, "Origin", "http://other.test", "Connection", "Upgrade", "Upgrade", "websocket",
		"Sec-WebSocket-Version", "13", "Sec-WebSocket-Key", "MDEyMzQ1Njc4OWFiY2RlZg==").Want(403)

	s.Do("PUT", "/users/anna", `{"role": "viewer", "sites": ["a"]}`).Want(204)
	browser.Do("POST", path, body, "Cookie", cookie, gate.CSRFHeader, csrf).Want(403, "role")
	s.Do("PUT", "/users/anna", `{"role": "viewer", "sites": ["a"], "password": "another long password"}`).Want(204)
	browser.Do("GET", path, "", "Cookie", cookie).Want(401)
}

func TestTokensAreStoredHashedAndCannotOutgrowTheirMaker(t *testing.T) {
	s := startSchool(t)
	admin := s.As(auth.Admin, "a")
	admin.Do("POST", "/tokens", `{"name": "x", "role": "viewer"}`).Want(201, `"sites":["a"]`)
	admin.Do("POST", "/tokens", `{"name": "x", "role": "viewer", "sites": ["*"]}`).Want(403)
	admin.Do("POST", "/tokens", `{"name": "x", "role": "viewer", "sites": []}`).Want(422, "empty")
	s.AddUser("anna", auth.Viewer, "a")

	db, err := pgx.Connect(t.Context(), s.Config.DatabaseURL)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close(context.Background()) }()
	var stored string
	if err := db.QueryRow(t.Context(), `SELECT (SELECT json_agg(t)::text FROM tokens t) || (SELECT json_agg(u)::text FROM users u)`).Scan(&stored); err != nil {
		t.Fatal(err)
	}
	for _, secret := range []string{admin.Token, fmt.Sprintf("%x", admin.Token), servertest.Password} {
		if strings.Contains(stored, secret) || !strings.Contains(stored, "$argon2id$") {
			t.Errorf("the database holds %s", stored)
		}
	}
}

func TestTheWebsocketKeepsToItsSitesAndEndsWithItsToken(t *testing.T) {
	s := startSchool(t)
	s.PutSite("b", school)
	live := s.As(auth.Viewer, "b").Live("")
	live.Until("the snapshot", func(u centre.Update) bool { return u.Snapshot })
	s.Feed("a", "TV", "2026-01-01", 99)
	s.Feed("b", "TV", "2026-01-01", 99)
	if u := live.Until("an alarm", func(u centre.Update) bool { return len(u.Alarms) > 0 }); len(u.Alarms) != 1 || u.Alarms[0].Site != "b" || u.Tally.Open != 1 {
		t.Errorf("the viewer of b got %+v", u)
	}

	s.Do("DELETE", "/tokens/1", "").Want(204)
	s.Feed("b", "TV", "2026-01-02", 20)
	if _, message, err := live.Socket.Read(t.Context()); websocket.CloseStatus(err) != 4401 {
		t.Errorf("after revoking: %s, %v", message, err)
	}
}
