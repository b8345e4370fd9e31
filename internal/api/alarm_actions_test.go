package api_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func wantAlarms(t *testing.T, c servertest.Client, query, want string) {
	t.Helper()
	ids := []int64{}
	for _, a := range c.Alarms(query) {
		ids = append(ids, a.ID)
	}
	if got := fmt.Sprint(ids); got != want {
		t.Errorf("%s gives the alarms %s, want %s", query, got, want)
	}
}

func TestManyAreAcknowledgedAllOrNone(t *testing.T) {
	s := startSchool(t)
	s.PutSite("b", school)
	s.Feed("a", "TV", "2026-01-01", 95)
	s.Feed("b", "TV", "2026-01-01", 85)
	s.As(auth.Operator, "a").Do("POST", "/alarms/acknowledge", `{"ids": [1, 2]}`).Want(403)
	s.Do("POST", "/alarms/acknowledge", `{"ids": [1, 2, 3]}`).Want(404, "no alarm 3")
	s.Do("POST", "/alarms/acknowledge", `{"ids": []}`).Want(422, "ids")
	s.Do("POST", "/alarms/acknowledge", `{"ids": [`+strings.Repeat("1000000000, ", 10_000)+`1]}`).Want(422, "ids")
	wantAlarms(t, s.Client, "attention=true", "[2 1]")
	wantAlarms(t, s.Client, "priority=high&class=fault", "[1]")
	s.Do("POST", "/alarms/acknowledge", `{"ids": [1, 2, 2], "comment": "seen"}`).Want(204)
	wantAlarms(t, s.Client, "attention=true", "[]")
	wantAlarms(t, s.Client, "open=true", "[2 1]")
}

func TestAnAlarmIsAssignedOnlyToAnOperatorOfItsSite(t *testing.T) {
	s := startSchool(t)
	operator := s.As(auth.Operator, "a") // a token cannot take the name once a user has it
	s.AddUser("operator", auth.Operator, "a")
	s.AddUser("elsewhere", auth.Operator, "b")
	s.AddUser("watcher", auth.Viewer, "a")
	s.Feed("a", "TV", "2026-01-01", 95)
	operator.Do("GET", "/alarms/1/assignees", "").Want(200, `["operator"]`)
	for _, user := range []string{"elsewhere", "watcher", "nobody"} {
		s.Do("PUT", "/alarms/1/assignee", `{"user": "`+user+`"}`).Want(422, user)
	}
	s.Do("PUT", "/alarms/1/assignee", `{"user": "Operator"}`).Want(200, `"assignee":"operator"`)
	wantAlarms(t, operator, "mine=true&open=true", "[1]")
	wantAlarms(t, s.Client, "mine=true", "[]")
}

func TestAShelfEndsByItself(t *testing.T) {
	s := startSchool(t)
	s.Feed("a", "TV", "2026-01-01", 95)
	s.Do("PUT", "/alarms/1/shelf", `{"reason": " ", "until": "1h"}`).Want(422, "reason")
	for _, until := range []string{"169h", "-1h", "2026-01-01", "soon", ""} {
		s.Do("PUT", "/alarms/1/shelf", `{"reason": "x", "until": "`+until+`"}`).Want(422, "until")
	}
	s.Do("DELETE", "/alarms/1/shelf", "").Want(409)
	s.Do("PUT", "/alarms/1/shelf", `{"reason": "Fühler bestellt", "until": "168h"}`).Want(200, `"reason":"shelved"`, "Fühler bestellt")
	wantAlarms(t, s.Client, "open=true&held=true", "[1]")
	wantAlarms(t, s.Client, "attention=true", "[]")
	s.Do("GET", "/sites", "").Want(200, `"open":1,"held":1,"unacknowledged":0,"alarms":0`)

	live := s.Live("")
	s.Do("PUT", "/alarms/1/shelf", `{"reason": "x", "until": "1ms"}`).Want(200)
	live.Until("the release", func(u centre.Update) bool { return u.Tally != nil && u.Tally.Unacknowledged == 1 })
}

func TestAMaintenanceWindowHoldsAndStaysOnRecord(t *testing.T) {
	s := startSchool(t)
	s.Feed("a", "TV", "2026-01-01", 95)
	const path = "/sites/a/maintenance"
	s.Do("POST", path, `{"reason": "x", "to": "1h", "plant": "H99"}`).Want(422, "plant")
	s.Do("POST", path, `{"reason": "x", "to": "745h"}`).Want(422, "to:")
	s.Do("POST", path, `{"reason": "", "to": "1h"}`).Want(422, "reason")
	s.Do("POST", path, `{"reason": "later", "from": "2099-07-01T08:00", "to": "4h"}`).Want(201, `"planned"`, `"to":"2099-07-01T12:00:00+02:00"`)
	wantAlarms(t, s.Client, "held=true", "[]")
	s.Do("POST", path, `{"reason": "Brenner", "to": "1h"}`).Want(201, `"running"`)
	s.Do("GET", "/alarms?open=true", "").Want(200, `"reason":"maintenance"`, `"note":"Brenner"`)
	s.PutSite("b", school)
	s.As(auth.Operator, "b").Do("DELETE", "/sites/b/maintenance/2", "").Want(404)
	s.As(auth.Operator, "a").Do("DELETE", path+"/2", "").Want(200)
	s.Do("DELETE", path+"/2", "").Want(409)
	wantAlarms(t, s.Client, "attention=true", "[1]")
	s.Do("GET", "/maintenance", "").Want(200, `"ended"`, `"ended_by":"operator"`)
	if current := servertest.Get[struct{ Windows []centre.MaintenanceWindow }](s.Client, "/maintenance?current=true").Windows; len(current) != 1 {
		t.Errorf("current windows: %+v", current)
	}
}

func TestTheJournalIsFilteredPagedAndExported(t *testing.T) {
	s := startSchool(t)
	s.Do("POST", "/sites/a/readings", "time,TV\n2026-01-01 01:00,85\n2026-01-01 02:00,95\n2026-01-01 03:00,20").Want(200)
	s.As(auth.Operator, "a").Do("POST", "/alarms/1/comments", `{"comment": "=Überhitzt 100%"}`).Want(200)
	s.Do("POST", "/alarms/1/comments", `{"comment": ""}`).Want(422)
	for query, want := range map[string]string{
		"":                             "[commented cleared worsened raised]",
		"priority=normal":              "[raised]",
		"class=danger":                 "[]",
		"point=EZ":                     "[]",
		"kind=cleared&site=a&point=TV": "[cleared]",
		"actor=operator":               "[commented]",
		"text=%C3%BCberhitzt":          "[commented]",
		"text=%25":                     "[commented]",
		"text=85":                      "[raised]",
		"from=2026-01-01T02:00&to=2026-01-01T03:00": "[worsened]",
	} {
		kinds := []string{}
		for cursor := ""; ; {
			page := servertest.Get[struct {
				Events []centre.JournalEntry
				Next   string
			}](s.Client, "/alarms/journal?limit=3&cursor="+cursor+"&"+query)
			for _, e := range page.Events {
				kinds = append(kinds, string(e.Kind))
			}
			if cursor = page.Next; cursor == "" {
				break
			}
		}
		if got := fmt.Sprint(kinds); got != want {
			t.Errorf("%q gives %s, want %s", query, got, want)
		}
	}
	s.Do("GET", "/alarms/journal?format=csv&limit=1", "").Want(200, "'=Überhitzt", "2026-01-01T01:00:00+01:00,raised,1,a,TV,,Vorlauf: 85 °C is above the warning limit of 80 °C")
	s.Do("GET", "/alarms/journal?kind=exploded", "").Want(422, "kind")
	s.Do("GET", "/alarms/journal?text=%00", "").Want(422, "text")
	s.Do("GET", "/alarms/figures?from=2026-01-01T01:00&to=2026-01-01T01:40", "").Want(200, `"raised":1,"held":0,"per_ten_minutes":0.25`, `"subject":"Vorlauf"`)
	s.Do("GET", "/alarms/figures?from=2020-01-01", "").Want(422, "366 days")
}
