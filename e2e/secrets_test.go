package e2e

import (
	"context"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/pquerna/otp/totp"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// mark is in each secret that the test chooses.
const mark = "Zq7Secret"

// startTelltale runs an identity provider and a webhook that refuse all, and quote the request in their answer.
func startTelltale(t *testing.T) string {
	t.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if own := "http://" + r.Host; strings.HasSuffix(r.URL.Path, "openid-configuration") {
			fmt.Fprintf(w, `{"issuer": %q, "authorization_endpoint": %[1]q, "token_endpoint": %[1]q}`, own)
			return
		}
		request, _ := httputil.DumpRequest(r, r.URL.Path == "/")
		w.WriteHeader(http.StatusBadRequest)
		fmt.Fprintf(w, `{"error": "invalid_client", "error_description": %q}`, r.Header.Get("Authorization")+string(request))
	}))
	t.Cleanup(server.Close)
	return server.URL
}

// haystack is all that lzh has given out, by where it has.
type haystack map[string]string

func (h haystack) add(where string, answer servertest.Response) servertest.Response {
	h[where] += fmt.Sprint(answer.Header, answer.Body)
	return answer
}

func TestSecretsShowNowhere(t *testing.T) {
	t.Parallel()
	broker, telltale, found := peer.StartMosquitto(t), startTelltale(t), haystack{}
	database := strings.Replace(pgtest.URL(t), "lzh@", "lzh:"+mark+"-database@", 1)
	withSecrets := []string{
		"LZH_DATABASE_URL=" + database, "LZH_MQTT_LOGINS=mqtt://lzh:" + mark + "-broker@" + broker.Address, "LZH_LOG_LEVEL=debug",
		"LZH_OIDC_ISSUER=" + telltale, "LZH_OIDC_CLIENT_ID=lzh", "LZH_OIDC_CLIENT_SECRET=" + mark + "-provider", "LZH_OIDC_GROUPS=g=viewer:*", binary,
	}
	p := launch(t, "env", append(withSecrets, "serve", "--data", t.TempDir())...)
	do := func(method, path, body string) servertest.Response {
		return found.add(method+" "+path, p.Do(method, path, body))
	}

	// Devices: the broker refuses the login, and documents refuse passwords.
	const site = `devices: [{id: m, driver: mqtt, connect: "mqtt://%s"}]` + "\npoints: [{address: T, kind: measurement, device: m, source: t}]\n"
	p.PutSite("a", fmt.Sprintf(site, broker.Address))
	p.PutSite("a", fmt.Sprintf(site, broker.Address)+"name: School")
	servertest.Eventually(t, "the login is traced", func() bool { return strings.Contains(do("GET", "/sites/a/devices/m/frames", "").Body, `"number"`) })
	do("POST", "/sites/a/device-tests", `device: {id: m, driver: mqtt, connect: "mqtt://`+broker.Address+`"}`).Want(200, "uthori")
	for _, device := range []string{
		`driver: mqtt, connect: "mqtt://lzh:%s@127.0.0.1:1"`, `driver: mqtt, connect: "mqtt://lzh:%s/%%@127.0.0.1:1"`,
		`driver: modbus, connect: "tcp://lzh:%s@127.0.0.1:1"`, `driver: bacnet, connect: "lzh:%s@127.0.0.1:1"`,
		`driver: mqtt, connect: "mqtt://127.0.0.1:1", password: %s`, `driver: mqtt, connect: "mqtt://127.0.0.1:1", options: {password: %s}`,
	} {
		device = fmt.Sprintf(device, mark+"-device")
		do("PUT", "/sites/a", "devices: [{id: m, "+device+"}]").Want(422)
		do("POST", "/sites/a/device-tests", "device: {id: m, "+device+"}").Want(422)
	}
	do("POST", "/sites/a/node", `{"centre": "https://lzh:`+mark+`-centre@127.0.0.1"}`).Want(422)

	// Notification.
	setup := strings.NewReplacer("MARK", mark, "URL", telltale).Replace(`
channels:
- {id: mail, mail: {host: 127.0.0.1, port: 1, from: lzh@example.org, user: lzh, password: MARK-mail}}
- {id: hook, webhook: {url: "URL/send?key=MARK-query", secret: MARK-of-the-signature, authorization: Bearer MARK-header}}
receivers: [{id: office, channel: mail, address: office@example.org}, {id: phone, channel: hook}]`)
	do("PUT", "/notification", strings.Replace(setup, "password: ", "password: *", 1)).Want(422)
	do("PUT", "/notification", strings.Replace(setup, telltale, "ftp://127.0.0.1", 1)).Want(422)
	do("PUT", "/notification", setup).Want(200)
	do("POST", "/notification/test", `{"receiver": "office"}`).Want(200, "refused")
	do("POST", "/notification/test", `{"receiver": "phone"}`).Want(200, "invalid_client")

	// Users and tokens.
	const password = mark + "-of-anna"
	do("PUT", "/users/anna", `{"sites": ["*"], "password": "`+password+`"}`).Want(422, "role")
	do("PUT", "/users/anna", `{"password": "`+password+`",}`).Want(400)
	do("PUT", "/users/anna", `{"role": "admin", "sites": ["*"], "password": "`+password+`"}`).Want(204)
	anna, seed := logIn(p.Client, "anna", password), auth.NewSecondFactor()
	anna.post("/login", "name", password, "password", "anna").Want(401) // which shows its sender the name again
	found.add("a wrong password", anna.post("/password", "old", password+"x", "new", password+"y", "repeated", password+"y")).Want(422)
	code, err := totp.GenerateCode(seed, time.Now())
	must(t, err)
	found.add("pairing", anna.post("/second-factor", "password", password, "secret", seed, "code", code)).Want(303)
	holder, stranger := p.As(auth.Viewer, "a"), p.Client
	stranger.Token = mark + "-token"
	holder.Do("DELETE", "/sites/a", "").Want(403)
	found.add("a wrong token", stranger.Do("GET", "/sites", "")).Want(401)

	away := found.add("the provider", anna.DoRoot("GET", "/login/provider", "")).Want(303)
	page, err := url.Parse(away.Header.Get("Location"))
	must(t, err)
	attempt, _, _ := strings.Cut(away.Header.Get("Set-Cookie"), ";")
	found.add("the provider", anna.DoRoot("GET", "/login/return?code=c&state="+page.Query().Get("state"), "", "Cookie", attempt)).Want(401, "invalid_client")

	// The command line.
	file := filepath.Join(t.TempDir(), "backup")
	found["backup"] = run(t, true, "rows of", "backup", "--database-url", database, "--to", file)
	for _, wrong := range []string{strings.Replace(database, "/test", "/missing", 1), "postgres://lzh:" + mark + "%zz@127.0.0.1:1/lzh", "postgres://lzh:1/" + mark + "@127.0.0.1:1/lzh"} {
		found["backup"] += run(t, false, "database", "backup", "--database-url", wrong, "--to", file)
	}

	found.crawl(t, anna)
	found.addTables(t, database)
	p.signal(syscall.SIGTERM)
	found["the log"] = p.output.String()
	segments, _ := filepath.Glob(filepath.Join(p.dir(), "spool", "*"))
	for _, name := range segments {
		content, _ := os.ReadFile(name) // of a folder there is none
		found["the spool"] += string(content)
	}
	for where, control := range map[string]string{
		"the log": "wrong login", "/api/v1/audit?format=csv": "Add a second factor", "/api/v1/sites/a/revisions/2/differences": "School",
		"/system": "PostgreSQL", "table notification_outbox": "invalid_client", "table site_revisions": broker.Address,
	} {
		if !strings.Contains(found[where], control) {
			t.Errorf("%s lacks %q, so it has not been searched", where, control)
		}
	}

	basic := base64.StdEncoding.EncodeToString([]byte("lzh:" + mark + "-provider"))
	for _, secret := range []string{mark, basic, seed, holder.Token, anna.session, servertest.AdminToken} {
		asHex := regexp.MustCompile("..").ReplaceAllString(hex.EncodeToString([]byte(secret)), "$0 ?") // as frames are shown
		pattern := regexp.MustCompile("(?i)" + regexp.QuoteMeta(secret) + "|" + asHex)
		for where, text := range found {
			for _, at := range pattern.FindAllStringIndex(text, 9) {
				t.Errorf("%s has a secret: %s", where, text[max(at[0]-100, 0):min(at[1]+30, len(text))])
			}
		}
	}
}

// crawl reads each route that the API describes, and the pages that an administrator reaches by their links.
func (h haystack) crawl(t *testing.T, b browser) {
	t.Helper()
	type description struct {
		Paths map[string]struct{ Get *struct{} }
	}
	queue := []string{"/", "/metrics", "/readyz", "/debug/pprof/cmdline"}
	fill := strings.NewReplacer("{site}", "a", "{address}", "T", "{device}", "m", "{id}", "2", "{name}", "anna")
	for path, item := range servertest.Get[description](b.Client, "/openapi.json").Paths {
		if path = "/api/v1" + fill.Replace(path); item.Get != nil {
			queue = append(queue, path, path+"?format=csv")
		}
	}
	for links := regexp.MustCompile(`<a [^>]*href="(/[^"?#]*)`); len(queue) > 0; queue = queue[1:] {
		if path := queue[0]; h[path] == "" {
			for _, link := range links.FindAllStringSubmatch(h.add(path, b.DoRoot("GET", path, "", "Cookie", b.cookie())).Body, -1) {
				queue = append(queue, link[1])
			}
		}
	}
}

// addTables adds the database, less the two places in which it must keep secrets.
func (h haystack) addTables(t *testing.T, database string) {
	t.Helper()
	db, err := pgx.Connect(t.Context(), database)
	must(t, err)
	defer db.Close(context.Background())
	rows, _ := db.Query(t.Context(), `SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename <> 'notification_config'`)
	tables, err := pgx.CollectRows(rows, pgx.RowTo[string])
	must(t, err)
	for _, table := range tables {
		var text string
		must(t, db.QueryRow(t.Context(), `SELECT coalesce(string_agg((to_jsonb(t) - 'totp_secret')::text, ''), '') FROM `+table+` t`).Scan(&text))
		h["table "+table] = text
	}
}
