package web_test

import (
	"fmt"
	"net/url"
	"strings"
	"syscall"
	"testing"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

const listedSites = `[...document.querySelectorAll("#sites > li")].map(e => e.dataset.site).join()`

func TestTheOverviewFiltersAndFindsSites(t *testing.T) {
	s := startSchool(t)
	s.As(auth.Engineer, "new-one").DoRoot("GET", "/", "").Want(200, "No sites yet", `href="/sites/new"`)
	want(t, "a viewer is offered a new site", strings.Contains(s.As(auth.Viewer, "a").DoRoot("GET", "/", "").Want(200).Body, "/sites/new"), false)
	for i := range 50 {
		s.PutSite(fmt.Sprint("b", i), fmt.Sprintf("name: Kita Süd %d", i))
	}
	s.PutSite("z", `{name: Rathaus, points: [{address: GAS, kind: signal, text: Gasmelder, states: [NORMAL, GAS], alarm: {states: [GAS], priority: urgent}}]}`)
	b := s.browse("/")
	b.Until(listedSites + `.split(",").length === 50`)
	b.Click("#more-sites")
	b.Wait("#sites > [data-site=z]")

	b.Click("#site-states [value=unacknowledged]")
	b.Wait("#no-site")
	s.set("TV", 95)
	s.set("SM", 1)
	s.Feed("z", "GAS", "2026-01-01", 1)
	b.Until(listedSites + ` === "z,a"`) // one urgent alarm outweighs two others
	want(t, "the API's worst", servertest.Get[struct{ Sites []centre.Site }](s.Client, "/sites").Sites[0].ID, "z")
	s.Do("POST", "/alarms/3/acknowledge", "{}").Want(200)
	b.Until(listedSites + ` === "a" && location.search === "?state=unacknowledged"`)
	b.Open("/?name=sued+49")
	b.Until(listedSites + ` === "b49"`)

	b.Type("#find input", "rathaus gas\r")
	b.WaitText("#found-points", "Gasmelder")
	b.Click("#found-alarms a")
	b.WaitText("h1", "Alarm no. 3")
	want(t, "a workstation's caches", browsertest.Eval[int](b, `caches.keys().then(names => names.length)`), 0)
}

func TestAnAdministratorManagesUsersAndTokens(t *testing.T) {
	s := startSchool(t)
	s.AddUser("anna", auth.Admin, auth.AllSites)
	b := s.browse("/users")
	b.Click("#add")
	b.Type("#account [name=name]", "Anna")
	b.Type("#account [name=password]", servertest.Password+"\r")
	b.WaitText("#account .problem", "Choose at least one site.")
	b.Click("#account [value=a]")
	b.Click("#account .primary")
	b.WaitText("#account .problem", "There is a user of this name already.")
	b.Type("#account [name=name]", "Bert\r")
	b.WaitText("#accounts li:last-child", "bert Schule Viewer")

	s.Do("PUT", "/users/bert", `{"role": "viewer", "sites": ["a", "planned"]}`).Want(204)
	b.Open("/users")
	b.WaitConnection("live")
	b.Click("#accounts .edit:enabled")
	browsertest.Eval[string](b, `document.querySelector("#account [name=role]").value = "operator"`)
	b.Click("#account .primary")
	b.WaitText("#accounts li:last-child", "bert planned, Schule Operator")
	s.post("/login", url.Values{"name": {"bert"}, "password": {servertest.Password}}).Want(303)

	b.Click(".choices [href='/tokens']")
	b.WaitText("#accounts", "No tokens.")
	b.WaitConnection("live")
	b.Click("#add")
	b.Click("#account [value='*']")
	b.Tolerate("status of 409")
	b.Type("#account [name=name]", "bert\r")
	b.WaitText("#account .problem", "A user has this name.")
	b.Type("#account [name=name]", "export\r")
	b.WaitText("#secret code", "lzh_")
	program := servertest.Client{TB: t, Base: s.Base, Token: browsertest.Eval[string](b, `document.querySelector("#secret code").textContent`)}
	program.Do("GET", "/sites/a", "").Want(200)
	b.Click("#secret button")
	b.WaitText("#accounts li", "export All sites")
	b.WaitConnection("live")
	b.Until(agreeToAll)
	b.Click("#accounts .remove")
	b.WaitText("#accounts", "No tokens.")
	program.Do("GET", "/sites/a", "").Want(401)
}

// BenchmarkACity times whole requests to a server that runs 1,000 sites of 1,000 points, with 10,000 open
// alarms.
func BenchmarkACity(b *testing.B) {
	s := servertest.Start(b)
	var points, readings strings.Builder
	for i := range 1000 {
		what := []string{"Kessel Vorlauf", "Heizkreis Rücklauf", "Lüftung Zuluft", "Raum Temperatur"}[i%4]
		fmt.Fprintf(&points, "  - {address: H%03dKES01TV, kind: measurement, text: %s %d, limits: {alarm_high: 90}}\n", i, what, i)
		if i < 10 {
			fmt.Fprintf(&readings, `,{"point": "H%03dKES01TV", "time": "2026-01-01", "value": 99}`, i)
		}
	}
	for i := range 1000 {
		id := fmt.Sprintf("%04d", i)
		s.PutSite(id, "name: Schule "+id+"\npoints:\n"+points.String())
		s.Do("POST", "/sites/"+id+"/readings", "["+readings.String()[1:]+"]").Want(200)
	}
	servertest.Eventually(b, "all alarms are open", func() bool { return s.Centre.Figures().OpenAlarms == 10_000 })

	// The processor time, of server and client, also tells something on a machine that is busy.
	measure := func(name string, request func()) {
		b.Run(name, func(b *testing.B) {
			var before, after syscall.Rusage
			_ = syscall.Getrusage(syscall.RUSAGE_SELF, &before)
			for b.Loop() {
				request()
			}
			_ = syscall.Getrusage(syscall.RUSAGE_SELF, &after)
			b.ReportMetric(float64(after.Utime.Nano()+after.Stime.Nano()-before.Utime.Nano()-before.Stime.Nano())/1e6/float64(b.N), "cpu-ms/op")
		})
	}
	measure("overview", func() { s.DoRoot("GET", "/", "").Want(200, "Schule 0999") })
	for query, hits := range map[string]int{"vorlauf": 25, "0999 zuluft 998": 1, "nirgends": 0, "kessel zuluft": 0, "e t 0 1 kes01tv q": 0} {
		measure(query, func() {
			if got := servertest.Get[centre.Found](s.Client, "/search?q="+url.QueryEscape(query)).Points.Items; len(got) != hits {
				b.Errorf("%q finds %d points, want %d", query, len(got), hits)
			}
		})
	}
}
