package api_test

import (
	"bufio"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/server"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func TestAWrongDocumentLeavesTheRunningSiteUntouched(t *testing.T) {
	s := startSchool(t)
	s.Feed("a", "TV", "2026-01-01", 50)
	before := s.Do("GET", "/sites/a", "").Want(200).Body
	s.Do("PUT", "/sites/a", "id: b\npoints:\n  - {address: TV, kind: measurment}\n  - {adress: X}").
		Want(422, `"location":"id"`, `"location":"points[0].kind","line":3`, `"line":4`, `did you mean \"address\"`)
	s.Do("GET", "/sites/a", "").Want(200, before)
	s.PutSite("a", before)
	s.Do("GET", "/sites/a/points/TV", "").Want(200, `"value":50,"state":null,"nominal":null,"time":"2026-01-01T00:00:00+01:00","quality":"good","flags":[]`)
}

func TestAPointThatReturnsFindsItsHistory(t *testing.T) {
	s := startSchool(t)
	s.Feed("a", "EZ", "2026-01-01", 7)
	s.PutSite("a", "points: [{address: NEW, kind: counter}]")
	s.Do("GET", "/sites/a/points/EZ", "").Want(404)
	if samples := s.History("a", "NEW"); len(samples) != 0 {
		t.Errorf("a new point has %v", samples)
	}
	s.PutSite("a", school)
	if samples := s.History("a", "EZ"); len(samples) != 1 || *samples[0].Value != 7 {
		t.Errorf("the returned point has %v", samples)
	}
}

func TestPointsCanBeSearchedAndExported(t *testing.T) {
	s := startSchool(t)
	if found := servertest.Get[struct{ Points []centre.Point }](s.Client, "/sites/a/points?q=VORL+tv").Points; len(found) != 1 || found[0].Quality != "unknown" {
		t.Errorf("found %+v", found)
	}
	s.Do("GET", "/sites/a/points?kind=switch&format=csv", "").Want(200, "\na,SB,switch,'=Licht,")
	if p := s.Point("a", "Zähler 50%"); p.Unit != "m³" {
		t.Errorf("got %+v", p)
	}
}

func TestAnOversizedBodyIsRefusedUnread(t *testing.T) {
	s := startSchool(t)
	for _, target := range []string{"PUT /api/v1/sites/a", "POST /api/v1/sites/a/readings"} {
		conn, err := net.Dial("tcp", s.Config.Listen)
		if err != nil {
			t.Fatal(err)
		}
		_, _ = fmt.Fprintf(conn, "%s HTTP/1.1\r\nHost: lzh\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n", target, s.Token, 1<<30)
		response, err := http.ReadResponse(bufio.NewReader(conn), nil)
		if err != nil || response.StatusCode != http.StatusRequestEntityTooLarge {
			t.Fatalf("%s: %v, %v", target, response, err)
		}
		_, _ = conn.Close(), response.Body.Close()
	}
	s.Do("POST", "/tokens", `{"name": "`+strings.Repeat("x", 100_000)+`"}`).Want(413)
}

func TestCommandsAreCheckedAndRecorded(t *testing.T) {
	s := startSchool(t)
	s.Command("a", "SW", "21.5").Want(200)
	s.As("operator", "a").Command("a", "SW", "22").Want(200)
	s.As("viewer", "a").Command("a", "SW", "23").Want(403)
	s.Command("a", "SW", "40").Want(422, "from 5 to 28")
	for _, value := range []string{"null", "true", `""`, "[1]", "1e999"} {
		if status := s.Command("a", "SW", value).Status; status != 400 && status != 422 {
			t.Errorf("the value %s gives %d", value, status)
		}
	}
	s.Do("POST", "/sites/a/points/SW/commands", "{}").Want(422)
	s.Command("a", "SB", `"EIN"`).Want(200)
	s.Feed("a", "HAND", "2026-01-01", 1)
	s.Command("a", "SB", `"AUS"`).Want(409, "local control")

	s.Stop()
	s.Resume()
	s.Do("GET", "/sites/a/points/SB", "").Want(200, `"value":1,"state":"EIN","nominal":1`, `"rl"`)
	var got []string
	for _, line := range strings.Split(strings.TrimSpace(s.Do("GET", "/sites/a/points/SW/commands?format=csv&limit=1", "").Want(200).Body), "\n")[1:] {
		got = append(got, strings.Join(strings.Split(line, ",")[1:7], ","))
	}
	if want := "admin-token,40,,22,,refused viewer,23,,22,,refused operator,22,,21.5,,done admin-token,21.5,,,,done"; strings.Join(got, " ") != want {
		t.Errorf("the record is %q", got)
	}
}

func TestABodyThatIsTooLargeIsHeardOutOverHTTP2(t *testing.T) {
	t.Parallel()
	front := httptest.NewUnstartedServer(server.Handler(servertest.Start(t).Centre, slog.New(slog.DiscardHandler)))
	front.EnableHTTP2 = true
	front.StartTLS()
	defer front.Close()
	body := strings.NewReader(strings.Repeat(" ", 3<<20)) // more than the server takes in unasked
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodPut, front.URL+"/api/v1/notification", body)
	request.Header.Set("Authorization", "Bearer "+servertest.AdminToken)
	response, err := front.Client().Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if response.ProtoMajor != 2 || response.StatusCode != http.StatusRequestEntityTooLarge || body.Len() > 0 {
		t.Errorf("%s %s came with %d bytes unsent", response.Proto, response.Status, body.Len())
	}
}
