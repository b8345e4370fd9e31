package e2e

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/api"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// dial opens a websocket with a header, until the test ends.
func dial(t *testing.T, address, header, value string, protocols ...string) *websocket.Conn {
	t.Helper()
	options := &websocket.DialOptions{HTTPHeader: http.Header{header: {value}}, Subprotocols: protocols, CompressionMode: websocket.CompressionNoContextTakeover}
	socket, _, err := websocket.Dial(t.Context(), address, options) //nolint:bodyclose // the library closes it
	must(t, err)
	t.Cleanup(func() { _ = socket.CloseNow() })
	return socket
}

// closeCode reads until the other end closes. Without a code from there it returns -1.
func closeCode(t *testing.T, socket *websocket.Conn) websocket.StatusCode {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	for {
		if _, _, err := socket.Read(ctx); ctx.Err() != nil {
			t.Fatal("the websocket stays open")
		} else if err != nil {
			return websocket.CloseStatus(err)
		}
	}
}

// browser is a client with a session.
type browser struct {
	servertest.Client
	session string
}

func logIn(c servertest.Client, name, password string) browser {
	c.Token = ""
	answer := browser{Client: c}.post("/login", "name", name, "password", password).Want(303)
	cookie, err := http.ParseSetCookie(answer.Header.Get("Set-Cookie"))
	if err != nil {
		c.TB.Fatal(err)
	}
	return browser{c, cookie.Value}
}

func (b browser) cookie() string { return gate.SessionCookie + "=" + b.session }

// post sends a form with pairs of name and value.
func (b browser) post(path string, fields ...string) servertest.Response {
	form := url.Values{gate.CSRFField: {auth.CSRFToken(b.session)}}
	for i := 0; i < len(fields); i += 2 {
		form.Set(fields[i], fields[i+1])
	}
	return b.DoRoot("POST", path, form.Encode(), "Cookie", b.cookie(), "Content-Type", "application/x-www-form-urlencoded")
}

func TestWebsocketsEndWithTheirRights(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t)
	live, sockets := s.Base+api.Prefix+"/live", map[string]*websocket.Conn{}
	db, err := pgx.Connect(t.Context(), s.Config.DatabaseURL)
	must(t, err)
	defer db.Close(context.Background())
	expire := func(table, column, name string) {
		tag, err := db.Exec(t.Context(), `UPDATE `+table+` SET expires_at = now() WHERE `+column+` = $1`, name)
		if err != nil || tag.RowsAffected() != 1 {
			t.Fatal(tag, err)
		}
	}
	for _, id := range []string{"a", "b"} {
		s.PutSite(id, "name: School")
	}

	user := func(name, query string) browser {
		s.AddUser(name, auth.Viewer, "a", "b")
		b := logIn(s.Client, name, servertest.Password)
		sockets[name] = dial(t, live+query, "Cookie", b.cookie())
		return b
	}
	user("logs-out", "").post("/logout").Want(303)
	user("times-out", "")
	expire("sessions", "user_name", "times-out")
	user("is-removed", "")
	s.Do("DELETE", "/users/is-removed", "").Want(204)
	for name, query := range map[string]string{"loses-its-site": "?site=a", "loses-one-of-its-sites": ""} {
		user(name, query)
		s.Do("PUT", "/users/"+name, `{"role": "viewer", "sites": ["b"]}`).Want(204)
	}
	user("gets-a-password", "")
	s.AddUser("gets-a-password", auth.Viewer, "a", "b")
	user("stays", "")
	s.Do("PUT", "/users/stays", `{"role": "operator", "sites": ["*"]}`).Want(204)
	stays := sockets["stays"]
	delete(sockets, "stays")

	type token struct {
		ID    int
		Token string
	}
	create := func(name string, role auth.Role) token {
		return servertest.Decode[token](s.Do("POST", "/tokens", fmt.Sprintf(`{"name": %q, "role": %q}`, name, role)).Want(201))
	}
	ends := map[string]func(name string, id int){
		"a": func(_ string, id int) { s.Do("DELETE", fmt.Sprint("/tokens/", id), "").Want(204) },
		"b": func(name string, _ int) { expire("tokens", "name", name) },
	}
	var links []*link.Conn
	for site, end := range ends {
		viewer, node := create("viewer of "+site, auth.Viewer), create("node of "+site, auth.Node)
		sockets["viewer of "+site] = dial(t, live, "Authorization", "Bearer "+viewer.Token)
		conn := link.NewConn(t.Context(), dial(t, s.Base+api.Prefix+"/sites/"+site+"/link", "Authorization", "Bearer "+node.Token, link.Protocol))
		defer conn.Close()
		must(t, conn.Send(link.Message{Hello: &link.Hello{Node: site}}))
		if first, err := conn.Receive(); err != nil || first.Refusal != "" {
			t.Fatal(first.Refusal, err)
		}
		links = append(links, conn)
		end("viewer of "+site, viewer.ID)
		end("node of "+site, node.ID)
	}

	for _, conn := range links { // whose pulse would keep them open
		servertest.Eventually(t, "the centre hangs up on the node", func() bool { _, err := conn.Receive(); return err != nil })
	}
	for name, socket := range sockets {
		if code := closeCode(t, socket); code != 4401 {
			t.Errorf("%s: the websocket ends with %v", name, code)
		}
	}
	s.PutSite("c", "points: [{address: T, kind: measurement, limits: {alarm_high: 1}}]")
	s.Feed("c", "T", "2026-01-01", 2)
	for update := (centre.Update{}); len(update.Alarms) == 0; {
		must(t, wsjson.Read(t.Context(), stays, &update))
	}
}
