package ics_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/lzh-scada/lzh/internal/ics"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/shareddata"
)

func read(tb testing.TB, data string) (ics.Result, error) {
	tb.Helper()
	berlin, _ := time.LoadLocation("Europe/Berlin")
	return ics.Read(tb.Context(), []byte(data), ics.Options{Zone: berlin, Kind: calendar.Vacation, Until: calendar.NewDate(2029, 12, 31)})
}

// file has events whose lines are separated by |.
func file(events ...string) string {
	return "BEGIN:VCALENDAR\nBEGIN:VEVENT\n" + strings.ReplaceAll(strings.Join(events, "\nEND:VEVENT\nBEGIN:VEVENT\n"), "|", "\n") + "\nEND:VEVENT\nEND:VCALENDAR\n"
}

func days(r ics.Result) string {
	var all []string
	for _, m := range r.Marks {
		if all = append(all, m.From.String()[2:]); m.To != m.From {
			all[len(all)-1] += ".." + m.To.String()[5:]
		}
	}
	return strings.Join(all, " ")
}

func TestTheDaysOfEvents(t *testing.T) {
	for data, want := range map[string]string{
		file("DTSTART;VALUE=DATE:20270322|DTEND;VALUE=DATE:20270403"):                          "27-03-22..04-02", // across the clock change
		file("DTSTART:20270208|DTEND:20270208|RRULE:", "DTSTART:20270101"):                     "27-01-01 27-02-08",
		file("DTSTART:20271030|DURATION:P1W"):                                                  "27-10-30..11-05",
		file("DTSTART:20270207T230000Z|DTEND:20270212T230000Z"):                                "27-02-08..02-12",
		file("dtstart:20270208T000000|DTEND:20270212T235959"):                                  "27-02-08..02-12",
		file(`DTSTART;TZID="GMT Standard Time":20270207T230000|DURATION:PT24H`):                "27-02-08",
		file(`DTSTART;TZID=W. Europe Standard Time:20270207T230000`):                           "27-02-07",
		file(`DTSTART;TZID="(UTC+01:00) Amsterdam, Berlin":20270207T230000`):                   "27-02-07",
		file("DTSTART:20271224|DTEND:20271227|RRULE:FREQ=YEARLY;"):                             "27-12-24..12-26 28-12-24..12-26 29-12-24..12-26",
		file("DTSTART:20270104T090000|RRULE:FREQ=WEEKLY;UNTIL=20270111"):                       "27-01-04 27-01-11",
		file("DTSTART:20270101|BEGIN:VALARM|DURATION:P9D|END:VALARM"):                          "27-01-01",
		file("DTSTART:20270101|STATUS:CANCELLED", "DTSTART:20270102"):                          "27-01-02",
		file("DTSTART:20270101|DESCRIPTION:a text|that is not folded|RDATE:20270105,20270109"): "27-01-01 27-01-05 27-01-09",
		file("UID:a|DTSTART:20270104|RRULE:FREQ=WEEKLY;COUNT=6|EXDATE:20270111,20270118|EXDATE:20270208",
			"UID:a|RECURRENCE-ID:20270125|DTSTART:20270127"): "27-01-04 27-01-27 27-02-01",
	} {
		if got, err := read(t, data); err != nil || days(got) != want {
			t.Errorf("%s gives %s, %v; want %s", data, days(got), err, want)
		}
	}
}

func TestFilesAsTheyAreSaved(t *testing.T) {
	clean := file(`DTSTART:20270208|SUMMARY:Frühjahr\, Süd`)
	want, err := read(t, clean)
	if err != nil || want.Marks[0].Text != "Frühjahr, Süd" {
		t.Fatalf("%+v, %v", want, err)
	}
	latin, _ := charmap.Windows1252.NewEncoder().String(clean)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	for _, saved := range []string{
		strings.ReplaceAll(clean, "\n", "\r\n"), strings.ReplaceAll(clean, "\n", "\r"), strings.ReplaceAll(clean, "\n", "\r\r\n"),
		strings.ReplaceAll(clean, "\n", " \n\n"), "\uFEFF" + strings.TrimSpace(clean), latin, wide,
		strings.Replace(clean, "ü", "\xc3\r\n \xbc", 1), strings.Replace(clean, "202702", "2027\n\t02", 1),
	} {
		if got, err := read(t, saved); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q gives %+v, %v", saved, got, err)
		}
	}
}

func TestWhatCannotBeReadIsNamedAndNothingIsTaken(t *testing.T) {
	good := "DTSTART:20270101"
	for data, want := range map[string]string{
		file(good, "SUMMARY:Ostern|DTSTART:20270231"):     `line 5: event "Ostern": DTSTART in line 7`,
		file(good, "SUMMARY:Ostern"):                      "no DTSTART",
		file(good + "|DTEND:20261231"):                    "ends before",
		file(good + "|DTEND 20270105"):                    "line 4 cannot be read",
		file(good + "|RRULE:FREQ=OFTEN"):                  "RRULE in line 4",
		file(good + "|RRULE:FREQ=SECONDLY"):               "more often than daily",
		file("DTSTART:19900101|RRULE:FREQ=DAILY"):         "more than 5000",
		strings.TrimSuffix(file(good), "END:VCALENDAR\n"): "a part of it is missing",
		"<html>Not found</html>":                          "no iCalendar file",
	} {
		if got, err := read(t, data); err == nil || !strings.Contains(err.Error(), want) || got.Marks != nil {
			t.Errorf("%s gives %v, want %q", data, err, want)
		}
	}
}

func TestRealCalendars(t *testing.T) {
	for name, want := range map[string]string{
		"by.ics": "89 89 2025-12-22 2026-01-05", "Germany_Holidays.ics": "34 34 2019-01-01 2019-01-01",
	} {
		got, err := read(t, string(shareddata.Read(t, "calendars/"+name)))
		if err != nil {
			t.Fatal(err)
		}
		if summary := fmt.Sprint(got.Events, len(got.Marks), got.Marks[0].From, got.Marks[0].To); summary != want {
			t.Errorf("%s gives %s, want %s", name, summary, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(file(`UID:a|DTSTART;TZID="GMT Standard Time":20270104T090000|DURATION:PT1H|RRULE:FREQ=MONTHLY;BYDAY=-1MO;COUNT=3|EXDATE:20270125`))
	f.Fuzz(func(t *testing.T, data string) {
		got, _ := read(t, data)
		for _, m := range got.Marks {
			if m.To < m.From {
				t.Fatalf("%+v ends before it starts", m)
			}
		}
	})
}
