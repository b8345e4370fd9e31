package servertest

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"github.com/lzh-scada/lzh/internal/api"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
)

// Client calls the API. Whatever goes wrong on the way fails the test.
type Client struct {
	TB    testing.TB
	Base  string // such as http://127.0.0.1:8080
	Token string // "": none
}

// Response is an answer, read whole.
type Response struct {
	tb     testing.TB
	what   string
	Status int
	Header http.Header
	Body   string
}

// Do sends a request to a path below the API's prefix. The headers are pairs of name and value.
func (c Client) Do(method, path, body string, headers ...string) Response {
	c.TB.Helper()
	return c.DoRoot(method, api.Prefix+path, body, headers...)
}

// DoRoot is Do for a path from the server's root. It follows no redirect.
func (c Client) DoRoot(method, path, body string, headers ...string) Response {
	c.TB.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 4*patience)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, c.Base+path, strings.NewReader(body))
	if err != nil {
		c.TB.Fatal(err)
	}
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		c.TB.Fatal(err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		c.TB.Fatal(err)
	}
	return Response{c.TB, method + " " + path, response.StatusCode, response.Header, string(answer)}
}

// Want fails the test unless the answer has the status and contains each of the texts.
func (r Response) Want(status int, texts ...string) Response {
	r.tb.Helper()
	if r.Status != status {
		r.tb.Fatalf("%s: status %d, want %d: %.2000s", r.what, r.Status, status, r.Body)
	}
	for _, text := range texts {
		if !strings.Contains(r.Body, text) {
			r.tb.Fatalf("%s: the answer lacks %q: %.2000s", r.what, text, r.Body)
		}
	}
	return r
}

// Decode returns an answer's JSON.
func Decode[T any](r Response) (value T) {
	r.tb.Helper()
	if err := json.Unmarshal([]byte(r.Body), &value); err != nil {
		r.tb.Fatalf("%s: %v: %.2000s", r.what, err, r.Body)
	}
	return value
}

// Get returns the JSON at a path below the API's prefix.
func Get[T any](c Client, path string) T {
	c.TB.Helper()
	return Decode[T](c.Do(http.MethodGet, path, "").Want(http.StatusOK))
}

// PointPath returns the path of a point below the API's prefix.
func PointPath(site, address string) string {
	return "/sites/" + site + "/points/" + url.PathEscape(address)
}

// As returns a client with a new token, whose name is its role.
func (c Client) As(role auth.Role, sites ...string) Client {
	c.TB.Helper()
	body, _ := json.Marshal(auth.Principal{Name: string(role), Role: role, Sites: sites})
	c.Token = Decode[struct{ Token string }](c.Do(http.MethodPost, "/tokens", string(body)).Want(http.StatusCreated)).Token
	return c
}

// PutSite saves a site document.
func (c Client) PutSite(id, document string) {
	c.TB.Helper()
	c.Do(http.MethodPut, "/sites/"+id, document).Want(http.StatusOK)
}

// Point returns a point.
func (c Client) Point(site, address string) centre.Point {
	c.TB.Helper()
	return Get[centre.Point](c, PointPath(site, address))
}

// Feed posts one reading.
func (c Client) Feed(site, address, time string, value float64) {
	c.TB.Helper()
	c.Do(http.MethodPost, "/sites/"+site+"/readings", fmt.Sprintf(`[{"point": %q, "time": %q, "value": %v}]`, address, time, value)).Want(http.StatusOK)
}

// Command sends a command whose value is written as JSON.
func (c Client) Command(site, address, value string) Response {
	c.TB.Helper()
	return c.Do(http.MethodPost, PointPath(site, address)+"/commands", `{"value": `+value+`}`)
}

// History returns all of a point's samples.
func (c Client) History(site, address string) (samples []centre.Sample) {
	c.TB.Helper()
	for cursor := ""; ; {
		page := Get[struct {
			Samples []centre.Sample
			Next    string
		}](c, PointPath(site, address)+"/history?cursor="+cursor)
		if samples, cursor = append(samples, page.Samples...), page.Next; cursor == "" {
			return samples
		}
	}
}

// Alarms returns the alarms that a query selects.
func (c Client) Alarms(query string) []centre.Alarm {
	c.TB.Helper()
	return Get[struct{ Alarms []centre.Alarm }](c, "/alarms?"+query).Alarms
}

// Live is an open websocket.
type Live struct {
	tb     testing.TB
	Socket *websocket.Conn
}

// Live opens the live websocket with a query, until the test ends.
func (c Client) Live(query string) Live {
	c.TB.Helper()
	options := &websocket.DialOptions{HTTPHeader: http.Header{"Authorization": {"Bearer " + c.Token}}}
	socket, _, err := websocket.Dial(context.Background(), c.Base+api.Prefix+"/live?"+query, options) //nolint:bodyclose // the library closes it
	if err != nil {
		c.TB.Fatal(err)
	}
	socket.SetReadLimit(-1)
	c.TB.Cleanup(func() { _ = socket.CloseNow() })
	return Live{c.TB, socket}
}

// Until reads updates until one matches, and returns it.
func (l Live) Until(what string, matches func(centre.Update) bool) centre.Update {
	l.tb.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	for {
		var update centre.Update
		if err := wsjson.Read(ctx, l.Socket, &update); err != nil {
			l.tb.Fatalf("waited in vain for %s: %v", what, err)
		}
		if matches(update) {
			return update
		}
	}
}
