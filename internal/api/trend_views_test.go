package api_test

import (
	"fmt"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/server/servertest"
	"github.com/lzh-scada/lzh/internal/trendview"
)

const trendViews = "/sites/a/trend-views"

func trendView(name string) string {
	return fmt.Sprintf(`{"name": %q, "points": ["TV"], "range": "24h"}`, name)
}

func TestTrendViewsAreKeptPerSite(t *testing.T) {
	s := startSchool(t)
	s.PutSite("b", school)
	s.Do("GET", trendViews, "").Want(200, `"views":[]`)
	s.Do("POST", trendViews, trendView(" Vor-/Rücklauf ")).Want(201, `"id":1,"name":"Vor-/Rücklauf","points":["TV"],"range":"24h","saved_by"`)
	s.Do("POST", trendViews, `{"name": "night", "points": ["Zähler 50%", "SB"], "from": "2025-10-26", "to": "2025-10-26T05:00:00Z"}`).Want(201)
	s.Do("POST", trendViews, trendView("night")).Want(409, "already has a view")
	s.Do("PUT", trendViews+"/1", trendView("night")).Want(409, "already has a view")
	s.Do("PUT", trendViews+"/1", `{"name": "Week", "points": ["SW", "TV"], "range": "7d"}`).Want(200)

	s.Do("PUT", "/sites/b/trend-views/1", trendView("taken over")).Want(404)
	s.Do("DELETE", "/sites/b/trend-views/1", "").Want(404)
	s.Do("GET", "/sites/b/trend-views", "").Want(200, `"views":[]`)
	s.Do("POST", "/sites/b/trend-views", trendView("night")).Want(201)

	s.Stop()
	s.Resume()
	s.Do("GET", trendViews, "").Want(200,
		`[{"id":2,"name":"night","points":["Zähler 50%","SB"],"from":"2025-10-26T00:00:00+02:00","to":"2025-10-26T06:00:00+01:00"`,
		`{"id":1,"name":"Week","points":["SW","TV"],"range":"7d"`)
	s.Do("DELETE", trendViews+"/2", "").Want(204)
	s.Do("DELETE", trendViews+"/2", "").Want(404)
	s.Do("GET", trendViews, "").Want(200, `[{"id":1,`)
}

func TestAWrongTrendViewIsRefusedWithItsCause(t *testing.T) {
	s := startSchool(t)
	with := func(rest string) string { return `{"name": "x", ` + rest + `}` }
	for body, cause := range map[string]string{
		trendView(" "):                     "name: use 1 to 80",
		trendView("a\nb"):                  "name: use 1 to 80",
		trendView(strings.Repeat("ä", 81)): "name: use 1 to 80",

		with(`"points": [], "range": "1h"`):                                            "points: give 1 to 8",
		with(`"points": ["1", "2", "3", "4", "5", "6", "7", "8", "9"], "range": "1h"`): "points: give 1 to 8",
		with(`"points": ["TV", "TV"], "range": "1h"`):                                  "twice",
		with(`"points": ["TW"], "range": "1h"`):                                        `no point \"TW\"`,
		with(`"points": ["TV"], "range": "1 week"`):                                    "range: write a whole number",
		with(`"points": ["TV"], "from": "2025-01-01"`):                                 "either range, or from and to",
		with(`"points": ["TV"], "range": "1h", "to": "2025-01-01"`):                    "either range, or from and to",
		with(`"points": ["TV"], "from": "2025-01-01", "to": "2025-01-01"`):             "10s to 3660 days",
		with(`"points": ["TV"], "from": "noon", "to": "2025-01-01"`):                   "is no time",
	} {
		s.Do("POST", trendViews, body).Want(422, cause)
	}
	s.Do("GET", trendViews, "").Want(200, `"views":[]`)
	s.Do("POST", trendViews, trendView(strings.Repeat("ä", 80))).Want(201)
}

func TestTheLimitOfTrendViewsHoldsForSavesAtOnce(t *testing.T) {
	s := startSchool(t)
	for i := range trendview.MaxPerSite - 1 {
		s.Do("POST", trendViews, trendView(fmt.Sprint(i))).Want(201)
	}
	var saving sync.WaitGroup
	var saved atomic.Int32
	for i := range 8 {
		saving.Go(func() {
			if s.Do("POST", trendViews, trendView(fmt.Sprint("last ", i))).Status == 201 {
				saved.Add(1)
			}
		})
	}
	saving.Wait()
	if saved.Load() != 1 {
		t.Errorf("%d views took the last place", saved.Load())
	}
	s.Do("POST", trendViews, trendView("more")).Want(409, "limit of 100")
	s.Do("PUT", trendViews+"/1", trendView("still replaced")).Want(200)
}

func TestCommandsAreListedWithinASpan(t *testing.T) {
	s := startSchool(t)
	sent := servertest.Decode[centre.Command](s.Command("a", "SW", "20").Want(200)).Time
	at, after := url.QueryEscape(sent.Format(time.RFC3339Nano)), url.QueryEscape(sent.Add(time.Millisecond).Format(time.RFC3339Nano))
	for query, want := range map[string]int{"": 1, "from=" + at + "&to=" + after: 1, "from=" + after: 0, "to=" + at: 0} {
		if got := servertest.Get[struct{ Commands []centre.Command }](s.Client, "/sites/a/points/SW/commands?"+query).Commands; len(got) != want {
			t.Errorf("%q gives %d commands, want %d", query, len(got), want)
		}
	}
	s.Do("GET", "/sites/a/points/SW/commands?from=noon", "").Want(422, "is no time")
}
