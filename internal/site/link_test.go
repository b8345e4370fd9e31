package site_test

import (
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

func TestWhenANodeCalls(t *testing.T) {
	const night = `windows: [{from: "22:00", to: "06:00"}, {from: "sat 12:00", to: "sat 13:00"}]`
	for _, c := range []struct{ profile, last, want string }{
		{`cycle: 1h`, "2027-03-01T10:20:00+01:00", "2027-03-01T11:20:00+01:00"},
		{`cycle: 1h, sync: ":15"`, "2027-03-01T10:20:00+01:00", "2027-03-01T11:15:00+01:00"},
		{`cycle: 1h, ` + night, "2027-03-01T04:30:00+01:00", "2027-03-01T05:30:00+01:00"},
		{`cycle: 1h, ` + night, "2027-03-01T05:00:00+01:00", "2027-03-01T22:00:00+01:00"},
		{`cycle: 1h, ` + night, "2027-03-06T05:30:00+01:00", "2027-03-06T12:00:00+01:00"},
		{`cycle: 1h, sync: "12:00", ` + night, "2027-03-01T05:30:00+01:00", "2027-03-01T12:00:00+01:00"},
		{night, "2027-03-01T06:00:00+01:00", "2027-03-01T22:00:00+01:00"},
		{`cycle: 8000h, sync: "day 31 23:00"`, "2027-01-31T23:00:00+01:00", "2027-02-28T23:00:00+01:00"},
		{`cycle: 8780h, sync: "12-24 03:00"`, "2027-12-25T00:00:00+01:00", "2028-12-24T03:00:00+01:00"},
		{`cycle: 48h, sync: "02:30"`, "2027-03-27T12:00:00+01:00", "2027-03-28T03:00:00+02:00"},
		{`cycle: 48h, sync: "02:30"`, "2027-10-31T02:40:00+02:00", "2027-11-01T02:30:00+01:00"},
		{`cycle: 48h, sync: ":30"`, "2027-10-31T02:40:00+02:00", "2027-10-31T02:30:00+01:00"},
	} {
		doc, err := site.Read([]byte("link: {"+c.profile+"}"), "a", nil)
		if err != nil {
			t.Fatal(err)
		}
		last, _ := time.Parse(time.RFC3339, c.last)
		next := doc.Link.NextCall(point.At(last), doc.Zone())
		if got := next.Time().In(doc.Zone()).Format(time.RFC3339); got != c.want {
			t.Errorf("%s after %s: got %s, want %s", c.profile, c.last, got, c.want)
		}
		if standing := doc.Link.Cycle == 0; doc.Link.Stands(point.At(last), doc.Zone()) || doc.Link.Stands(next, doc.Zone()) != standing {
			t.Errorf("%s: the line stands at the wrong times", c.profile)
		}
	}
}

func TestAWrongConnectionProfile(t *testing.T) {
	for profile, want := range map[string]string{
		`addresses: ["http://192.0.2.1"]`:               "loopback",
		`addresses: [a, b, c, d, e, f, g, h, i]`:        "keep 8",
		`windows: [{from: "22:00", to: "mon 06:00"}]`:   "same form",
		`windows: [{from: "22:00"}]`:                    "same form",
		`sync: "25:00"`:                                 "write it like",
		`heartbeat: {point: M}`:                         "not a device's switch",
		`watch: {spool: X}`:                             "no point",
		`cycle: 10ms`:                                   "out of range",
		`guard: {danger: [a]}, spool_megabytes: -1`:     "out of range",
		`choice: M, addresses: ["https://example.org"]`: "not a switch",
	} {
		_, err := site.Read([]byte("points: [{address: M, kind: measurement}]\nlink: {"+profile+"}"), "a", drivers.All())
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", profile, err, want)
		}
	}
}
