package web_test

import (
	"encoding/json"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func TestTheCalendarBooksMarksAndRemoves(t *testing.T) {
	g := startGym(t, "region: DE-BY\nprograms: [{id: P}]", "/calendar")
	g.Tolerate("status of 422")
	entries := func() string {
		return unquoted(servertest.Get[struct{ Entries json.RawMessage }](g.Client, "/sites/g/calendar").Entries)
	}
	add := func(shown string) {
		g.Click("#entry .primary")
		g.WaitText("#added", shown)
	}

	g.Click(".date[aria-current]")
	g.Type("[name=from-time]", "9")
	g.Type("[name=to-time]", "15:30")
	g.Type("[name=point]", "licht")
	g.take("LI Licht")
	g.Type("#entry [name=text]", "<b>Turnier")
	g.Click("#entry .primary")
	g.WaitText("#entry .problem", "stay as booked for good")
	g.set("[name=then]", "AUS")
	add("Licht (LI) → EIN, then AUS")
	g.WaitText(".date[aria-current] .booking", "09:00 <b>Turnier")
	g.waitForValue("LI", 1)
	g.Click("#agenda .remove")
	g.Click(".ask .primary")
	g.WaitGone(".date .booking")
	want(t, "the entries after removing", entries(), "[]")

	// Easter 2027 is on 28 March, and Ascension Day 39 days later.
	g.Open("/sites/g/calendar?at=2027-05")
	g.WaitText("[data-date='2027-05-06'] .holiday", "Himmelfahrt")
	g.Click("[data-date='2027-05-18']")
	g.press(kb.ArrowDown+kb.ArrowRight, chromedp.ModifierShift)
	g.set("[name=kind]", "day")
	add("Vacation")
	g.Click("[data-date='2027-05-07']")
	g.set("[name=day]", "sun")
	add("As Sunday")
	g.set("[name=kind]", "stop")
	g.Type("[name=from-time]", "24:00")
	add("Program stop: P")
	want(t, "the entries", entries(), "[{from:2027-05-18,to:2027-05-26,day:vacation},{from:2027-05-07,to:2027-05-07,day:sun},{at:2027-05-08T00:00,stop:P}]")

	g.Resize(390, 800)
	g.wantFit("the month")
	g.Click(".choices [href*=year]")
	g.Wait("[data-date='2027-12-31']")
	for _, mark := range []string{"05-07'] .treated", "05-08'] .stop", "05-26'] .vacation", "10-03'] .holiday"} {
		g.Wait("[data-date='2027-" + mark)
	}
	g.wantFit("the year")
	g.DoRoot("GET", "/sites/g/calendar?at=Mai", "").Want(422, "write a month")
}
