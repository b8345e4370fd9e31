package api_test

import (
	"fmt"
	"testing"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// week is an iCalendar file with one event from 8 to 12 February 2027.
const week = "BEGIN:VCALENDAR\nBEGIN:VEVENT\nSUMMARY:Fasching\nDTSTART:20270208\nDTEND:20270213\nEND:VEVENT\nEND:VCALENDAR"

func TestSitesShareACalendarAndKeepTheirExceptions(t *testing.T) {
	s := servertest.Start(t)
	s.Do("PUT", "/sites/a", "calendars: [by]").Want(422, "no shared calendar")
	s.Do("PUT", "/calendars/by?preview=true", week).Want(200, `"marks":[{"from":"2027-02-08","to":"2027-02-12","day":"vacation","text":"Fasching"}]`)
	s.Do("GET", "/calendars", "").Want(200, `{"calendars":[]}`)
	s.Do("PUT", "/calendars/by", week).Want(200)
	s.PutSite("a", "calendars: [by]")
	s.PutSite("b", "calendar: [{from: 2027-02-08, day: term}]")
	s.Do("PUT", "/sites/b/calendars/by", "").Want(204)
	s.Stop()
	s.Resume()
	days := func(site string) servertest.Response {
		return s.Do("GET", "/sites/"+site+"/calendar?from=2027-02-08&to=2027-02-09", "")
	}
	days("a").Want(200, `"vacation":true,"text":"Fasching"`)
	days("b").Want(200, `"vacation":false`)

	s.As(auth.Engineer, "a").Do("PUT", "/calendars/by?day=holiday", week).Want(403)
	s.Do("PUT", "/calendars/by", week[:60]).Want(422)
	s.Do("DELETE", "/calendars/by", "").Want(409, "site a")
	s.Do("PUT", "/calendars/by?day=holiday", week).Want(200)
	days("a").Want(200, `"workday":false,"holiday":true,"vacation":false`)
}

func TestChangingATemplateChangesAllItsUsesOrNone(t *testing.T) {
	s := servertest.Start(t)
	save := func(value int) servertest.Response {
		return s.Do("PUT", "/program-templates/warm", fmt.Sprintf(`{placeholders: {ROOM: {}}, cyclic: true, steps: [{at: "03:00", days: [02-29], point: "${ROOM}", value: %d}]}`, value))
	}
	save(20).Want(204)
	for site, most := range map[string]int{"a": 30, "b": 22} {
		s.PutSite(site, fmt.Sprintf("points: [{address: R%s, kind: setpoint, range: [5, %d]}]\nprograms: [{id: P, running: true, template: warm, bind: {ROOM: R%[1]s}}]", site, most))
	}
	save(21).Want(204)
	s.As(auth.Engineer, "a").Do("PUT", "/program-templates/warm", "{}").Want(403)
	s.As(auth.Engineer, "c").Do("DELETE", "/program-templates/warm", "").Want(403)
	save(25).Want(422, "site b: programs[0].steps[0].value")
	s.Stop()
	s.Resume()
	for _, site := range []string{"a", "b"} {
		awaitValue(t, s, site, "R"+site, 21)
	}
	s.Do("GET", "/program-templates", "").Want(200, `"name":"peak-load","builtin":true`, `"sites":["a","b"]`)
	s.Do("PUT", "/program-templates/peak-load", "{}").Want(409)
	s.Do("PUT", "/sites/c", "programs: [{id: P, template: warm, bind: {RAUM: x}}]").Want(422, "no placeholder")
}
