package link_test

import (
	"context"
	"encoding"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/runner/runnertest"
)

// line returns a link, and the bare websocket at its other end.
func line(t *testing.T) (*link.Conn, *websocket.Conn) {
	t.Helper()
	accepted := make(chan *websocket.Conn, 1)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		socket, err := websocket.Accept(w, r, nil)
		if err != nil {
			t.Error(err)
		}
		accepted <- socket
	}))
	t.Cleanup(server.Close)
	socket, _, err := websocket.Dial(t.Context(), server.URL, nil) //nolint:bodyclose // the socket owns the body
	if err != nil {
		t.Fatal(err)
	}
	conn, other := link.NewConn(t.Context(), socket), <-accepted
	t.Cleanup(func() { conn.Close(); _ = other.CloseNow() })
	return conn, other
}

func TestAHostCarriesOutOnlyCallsThatAreFreshAndMeantForIt(t *testing.T) {
	t.Parallel()
	site := runnertest.Start(t, `{name: A, points: [{address: SW, kind: setpoint}]}`)
	conn, centre := line(t)
	host := link.NewHost(conn, link.Running{Site: site.Site, Digest: "d1"})
	defer host.Stop()
	const command = `"command": {"id": "01890000-0000-7000-8000-00000000000%[1]d", "actor": "anna", "address": "SW", "number": 2%[1]d.5, "priority": 0}`
	for id, c := range []struct {
		digest  string
		age     time.Duration
		request string
		failure string
	}{
		{"d1", 0, command + `, "of_a_later_version": [1]`, ""},
		{"d1", 14 * time.Second, command, "too long on its way"},
		{"d0", 0, command, "newest document"},
		{"d1", 0, `"of_a_later_version": true`, "update it"},
	} {
		call := fmt.Sprintf(`{"call": {"id": %[1]d, "digest": %[2]q, "stamp": %[3]d, `+c.request+`}}`, id, c.digest, link.Now()-link.Stamp(c.age.Milliseconds()))
		if err := centre.Write(t.Context(), websocket.MessageText, []byte(call)); err != nil {
			t.Fatal(err)
		}
		m, err := conn.Receive()
		if err != nil {
			t.Fatal(call, err)
		}
		host.Answer(m.Call)
		reply := nextReply(t.Context(), t, centre)
		if reply.ID != uint64(id) || !strings.Contains(reply.Failure, c.failure) || (reply.Failure == "") != (c.failure == "") {
			t.Errorf("%s: %+v", call, reply)
		}
		if p, _ := site.Point("SW"); p.Value != 20.5 {
			t.Errorf("after %s the setpoint is %v", call, p.Value)
		}
	}
}

func nextReply(ctx context.Context, t *testing.T, socket *websocket.Conn) *link.Reply {
	t.Helper()
	for {
		var m link.Message
		_, data, err := socket.Read(ctx)
		if err == nil {
			err = json.Unmarshal(data, &m)
		}
		if err != nil {
			t.Fatal(err)
		}
		if m.Reply != nil {
			return m.Reply
		}
	}
}

func TestALineThatStaysOpenButSilentCountsAsCut(t *testing.T) {
	t.Parallel()
	conn, _ := line(t)
	if _, err := conn.Receive(); err == nil || !strings.Contains(err.Error(), "nothing has come") {
		t.Errorf("got %v", err)
	}
}

// Nodes and centres of different versions meet. So a line of testdata/fields.txt may never go or change, and a new
// field is entered there.
func TestMessagesOnlyGainFields(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile("testdata/fields.txt")
	if err != nil {
		t.Fatal(err)
	}
	promised, sent := strings.Split(strings.TrimSpace(string(text)), "\n"), fields("", reflect.TypeFor[link.Message]())
	for _, field := range promised {
		if !slices.Contains(sent, field) {
			t.Errorf("gone: %s", field)
		}
	}
	for _, field := range sent {
		if !slices.Contains(promised, field) {
			t.Errorf("new: %s", field)
		}
	}
}

// fields returns the path and the kind of everything that a type has in JSON.
func fields(path string, typ reflect.Type) (all []string) {
	switch kind := typ.Kind(); {
	case kind == reflect.Pointer:
		return fields(path, typ.Elem())
	case typ.Implements(reflect.TypeFor[json.Marshaler]()) || typ.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return []string{path + " " + typ.String()}
	case kind == reflect.Slice || kind == reflect.Array || kind == reflect.Map:
		return fields(path+"[]", typ.Elem())
	case kind != reflect.Struct:
		return []string{path + " " + kind.String()}
	}
	for field := range typ.Fields() {
		switch name, _, _ := strings.Cut(field.Tag.Get("json"), ","); {
		case name == "-" || !field.IsExported():
		case name != "":
			all = append(all, fields(path+"."+name, field.Type)...)
		case field.Anonymous:
			all = append(all, fields(path, field.Type)...)
		default:
			all = append(all, fields(path+"."+field.Name, field.Type)...)
		}
	}
	return all
}
