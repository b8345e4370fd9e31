package api_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func wantOpen(t *testing.T, s *servertest.Server, want ...string) {
	t.Helper()
	var got []string
	for _, a := range s.Alarms("site=a&open=true") {
		got = append(got, fmt.Sprintf("%d %s active=%t acknowledged=%t count=%d", a.ID, a.Severity, a.Active, a.Acknowledged, a.Count))
	}
	if !slices.Equal(got, want) {
		t.Errorf("open alarms:\n got %q\nwant %q", got, want)
	}
}

func TestAnAlarmOfTheNightStaysUntilAcknowledged(t *testing.T) {
	s := startSchool(t)
	s.Do("POST", "/sites/a/readings", "time,TV\n2026-01-01 01:00,95\n2026-01-01 02:00,85\n2026-01-01 03:00,20\n2026-01-01 04:00,85\n2026-01-01 05:00,20").Want(200)
	wantOpen(t, s, "1 alarm active=false acknowledged=false count=2")
	s.Do("GET", "/alarms", "").Want(200, `"text":"Vorlauf: 95 °C is above the alarm limit of 90 °C"`,
		`"raised_at":"2026-01-01T01:00:00+01:00"`, `"cleared_at":"2026-01-01T05:00:00+01:00"`)

	s.As("operator", "a").Do("POST", "/alarms/1/acknowledge", `{"comment": "<b>Fühler</b>"}`).Want(200)
	s.Do("POST", "/alarms/1/acknowledge", "").Want(200, `"acknowledged_by":"operator"`)
	wantOpen(t, s)
	var kinds []alarm.EventKind
	events := servertest.Get[struct{ Events []alarm.Event }](s.Client, "/alarms/1").Events
	for _, e := range events {
		kinds = append(kinds, e.Kind)
	}
	if want := []alarm.EventKind{"raised", "eased", "cleared", "raised", "cleared", "acknowledged"}; !slices.Equal(kinds, want) || events[5].Comment != "<b>Fühler</b>" {
		t.Errorf("events: %+v", events)
	}

	s.Feed("a", "TV", "2026-01-02", 85)
	wantOpen(t, s, "2 warning active=true acknowledged=false count=1")
	if closed := s.Alarms("open=false"); len(closed) != 1 || len(s.Alarms("")) != 2 {
		t.Errorf("closed: %+v", closed)
	}
	s.Do("POST", "/alarms/9/acknowledge", "").Want(404)
	s.Do("POST", "/alarms/2/acknowledge", `{"comment": "\u0000"}`).Want(422)
}

func TestAnAcknowledgementSurvivesARestartButNotAWorsening(t *testing.T) {
	s := startSchool(t)
	s.Feed("a", "TV", "2026-01-01", 85)
	s.Do("POST", "/alarms/1/acknowledge", "{}").Want(200)
	s.Stop()
	s.Resume()
	s.Feed("a", "TV", "2026-01-02", 86)
	wantOpen(t, s, "1 warning active=true acknowledged=true count=1")
	s.Feed("a", "TV", "2026-01-03", 95)
	wantOpen(t, s, "1 alarm active=true acknowledged=false count=1")
	s.Do("POST", "/alarms/1/acknowledge", "{}").Want(200)
	s.Feed("a", "TV", "2026-01-04", 20)
	wantOpen(t, s)
}

func TestTheWebsocketSendsASnapshotAndThenChanges(t *testing.T) {
	s := startSchool(t)
	s.Feed("a", "TV", "2026-01-01", 95)
	live := s.Live("site=a")
	if u := live.Until("the first update", func(centre.Update) bool { return true }); !u.Snapshot || len(u.Points) != 6 || len(u.Alarms) != 1 {
		t.Fatalf("the first update is %+v", u)
	}
	s.Feed("a", "EZ", "2026-01-01", 7)
	if u := live.Until("a point", func(u centre.Update) bool { return len(u.Points) > 0 }); len(u.Points) != 1 || *u.Points[0].Value != 7 {
		t.Errorf("the change is %+v", u)
	}
	s.Do("POST", "/alarms/1/acknowledge", "").Want(200)
	live.Until("the acknowledgement", func(u centre.Update) bool { return len(u.Alarms) == 1 && u.Alarms[0].Acknowledged })
	s.PutSite("a", "points: [{address: X, kind: signal}]")
	live.Until("a snapshot of the new document", func(u centre.Update) bool { return u.Snapshot && len(u.Points) == 1 })
}

func TestAClientThatStopsReadingHoldsUpNobody(t *testing.T) {
	s := servertest.Start(t)
	document, table := "points:\n", "time"
	for i := range 2000 {
		document += fmt.Sprintf("  - {address: P%d, kind: measurement, text: %0200d}\n", i, i)
		table += fmt.Sprintf(",P%d", i)
	}
	s.PutSite("a", document)
	stalled, watching := s.Live("site=a"), s.Live("site=a&address=P0")
	const rounds = 20 // of 0.7 MB each, which is more than the sockets' buffers take
	reached := func(value float64) func(centre.Update) bool {
		return func(u centre.Update) bool {
			return len(u.Points) > 0 && u.Points[0].Value != nil && *u.Points[0].Value == value
		}
	}
	for round := 1; round <= rounds; round++ {
		row := fmt.Sprintf("\n2026-01-%02d", round)
		for range 2000 {
			row += fmt.Sprint(",", round)
		}
		s.Do("POST", "/sites/a/readings", table+row).Want(200)
		watching.Until("the round's value", reached(float64(round)))
	}
	stalled.Until("the last value", reached(rounds))
}
