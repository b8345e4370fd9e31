package meters

import (
	"net/url"
	"testing"
	"time"
)

func TestPeriodsFollowTheCalendarAndEachOther(t *testing.T) {
	open := func(link string) view {
		t.Helper()
		query, _ := url.ParseQuery(link[1:])
		v, err := viewOf(query, time.Date(2040, 1, 1, 0, 0, 0, 0, time.UTC))
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
	for link, want := range map[string]string{
		"?step=15m&at=2026-03-29":   "2026-03-29 2026-03-30",
		"?step=1h&at=2026-12-31":    "2026-12-31 2027-01-01",
		"?step=day&at=2024-02-29":   "2024-02-01 2024-03-01",
		"?step=week&at=2026-03-29":  "2025-12-29 2026-03-30", // a Sunday
		"?step=week&at=2026-03-30":  "2026-01-05 2026-04-06",
		"?step=month&at=2026-07-31": "2026-01-01 2027-01-01",
		"?step=year&at=2026-07-31":  "2022-01-01 2027-01-01",
	} {
		v := open(link)
		if got := iso(v.from) + " " + iso(v.to); got != want {
			t.Errorf("%s spans %s, want %s", link, got, want)
		}
		if !open(v.previous()).to.Equal(v.from) || !open(v.next()).from.Equal(v.to) {
			t.Errorf("%s does not border on %s and %s", link, v.previous(), v.next())
		}
	}
	if next := open("?").next(); next != "" {
		t.Errorf("the running month leads on to %s", next)
	}
}
