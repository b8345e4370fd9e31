package web_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/lzh-scada/lzh/internal/auth"
)

func TestACalendarIsPreviewedUploadedAndFollowed(t *testing.T) {
	s := startSchool(t)
	s.AddUser("anna", auth.Engineer, "a")
	b := s.browse("/calendars")
	b.Tolerate("status of 422")
	choose := func(name, dates string) {
		file := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(file, []byte("BEGIN:VCALENDAR\nBEGIN:VEVENT\nSUMMARY:Fasching\n"+dates+"\nEND:VEVENT\nEND:VCALENDAR"), 0o600); err != nil {
			t.Fatal(err)
		}
		b.Choose("#upload [name=file]", file)
	}
	choose("bayern.ics", "DTSTART:20270230")
	b.WaitText("#upload .problem", `event "Fasching"`)
	choose("other.ics", "DTSTART:20270208\nDTEND:20270213")
	b.WaitText("#preview", "12 Feb 2027")
	s.Do("GET", "/calendars", "").Want(200, `{"calendars":[]}`)

	b.Click("#upload button")
	b.WaitText("#calendars", "bayern")
	b.Click("#follow button")
	b.WaitText("#calendars", "Followed by site a")
	s.Do("GET", "/sites/a/calendar?from=2027-02-12&to=2027-02-13", "").Want(200, `"vacation":true`)
}
