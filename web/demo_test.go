package web_test

import (
	"cmp"
	"context"
	"flag"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/demo"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/server"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

var shots = flag.String("shots", "", "a folder for a picture of every page, on a phone and at a desk")

func startDemo(t *testing.T) *servertest.Server {
	t.Helper()
	var simulation sync.WaitGroup
	t.Cleanup(simulation.Wait)
	dir := t.TempDir()
	return servertest.StartWith(t, server.Config{DatabaseURL: pgtest.URL(t), DataDir: dir, Prepare: func(ctx context.Context, pool *pgxpool.Pool) error {
		city, err := demo.Prepare(ctx, pool, dir, slog.New(slog.DiscardHandler))
		if err == nil {
			simulation.Go(func() { want(t, "the simulation's error", city.Run(t.Context(), 0), nil) })
		}
		return err
	}})
}

// visit is how a route is looked at in the demo: with a path and query of its own, and once something is there.
type visit struct{ path, ready string }

var visits = map[string]visit{
	"/":                                  {ready: ".tally .severity"},
	"/alarms":                            {"/alarms?show=all", "#alarm-bar .severity"},
	"/overrides":                         {ready: "#overrides .empty:not(:empty)"},
	"/search":                            {"/search?find=kessel", "#found-points li"},
	"/sites/{site}":                      {ready: "[data-symbol=boiler][data-quality=good]"},
	"/sites/{site}/points":               {ready: ".value[data-quality=good]"},
	"/sites/{site}/points/{address}":     {"/sites/0042/points/H01RAU01SW?range=365d", ".readout:not(:empty)"},
	"/sites/{site}/trends":               {"/sites/0042/trends?point=H01KES01TV&point=H01BRE01BM&point=H01BRE01ST", ".lane text"},
	"/sites/{site}/meters":               {ready: ".figure strong"},
	"/sites/{site}/meters/{address}":     {"/sites/0042/meters/E01ZAE01EZ?step=15m", ".bars i"},
	"/sites/{site}/energy":               {ready: ".graph rect.now"},
	"/sites/{site}/energy/load":          {ready: "#mean-day canvas"},
	"/sites/{site}/devices/{device}":     {"/sites/0042/devices/heizung", "#trace .received"},
	"/sites/{site}/engineering/point":    {path: "/sites/0042/engineering/point?address=H01KES01TV"},
	"/sites/{site}/programs/{program}":   {path: "/sites/0042/programs/AULA"},
	"/sites/{site}/schematics/{id}/edit": {path: "/sites/0042/schematics/heizung/edit"},

	"/sites/{site}/schematics/{id}/replay":        {path: "/sites/0042/schematics/heizung/replay"},
	"/sites/{site}/schematic-templates/{id}/edit": {path: "/sites/0042/schematic-templates/room/edit"},
}

// noPages are the routes that answer with something else than a whole page.
var noPages = regexp.MustCompile(`^/(assets/\*|manifest.webmanifest|worker.js|phone/bundle|login/.*|.*/faceplate)$`)

// The routes are those that have a rule of access, so a new page is looked at too.
func TestEveryPageIsLightAccessibleAndFitsAPhone(t *testing.T) {
	t.Parallel()
	s := startDemo(t)
	s.AddUser("anna", auth.Admin, auth.AllSites)
	s.Do("POST", "/sites/0042/gateways", `{protocol: modbus, listen: "tcp://127.0.0.1:0", points: {H01KES01TV: "input:0:float32"}}`).Want(201)
	s.Do("PATCH", "/sites/0042/points/H01KES01TR/parameters", `{"limits": {"alarm_high": -20}}`).Want(200) // alarm 1, if there is none before
	b := browsertest.Start(t, s.Base)
	browsertest.Run(b, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, network.SetCacheDisabled, network.SetCacheDisabledParams{CacheDisabled: true})
		if err == nil {
			_, err = chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-reduced-motion", Value: "reduce"}}})
		}
		return err
	}))
	inspect(t, b, "/login", "")
	b.Login("anna", servertest.Password)
	speakGerman(b) // whose words are longer
	fill := strings.NewReplacer("{site}", "0042", "{id}", "1", "{gateway}", "1")
	for _, rule := range slices.Sorted(maps.Keys(rules)) {
		if route, isGet := strings.CutPrefix(rule, "GET "); isGet && route != "/login" && !noPages.MatchString(route) {
			inspect(t, b, cmp.Or(visits[route].path, fill.Replace(route)), visits[route].ready)
		}
	}
	inspect(t, b, "/sites/0042?schematic=lueftung&point=L01ZUL01SW", "[data-symbol=fan][data-quality=good]")

	// A setpoint that has not changed for months still has its line. The engine opens a gap where the site
	// was last known to run, which the demo must have noted as the end of the simulated past.
	before := servertest.Get[struct{ Before struct{ Quality string } }](s.Client, "/sites/0042/points/H01RAU01SW/history?from="+time.Now().AddDate(0, 0, -2).Format(time.DateOnly)).Before
	want(t, "the quality of the setpoint's past", before.Quality, "good")
}

// inspect looks at a page on a phone in the dark theme, and at a desk in the light one.
func inspect(t *testing.T, b *browsertest.Browser, path, ready string) {
	t.Helper()
	look := func(name, theme string) {
		t.Helper()
		browsertest.Eval[bool](b, `document.documentElement.dataset.theme = "`+theme+`", true`)
		want(t, path+" in the "+theme+" theme has barriers", b.Barriers(), "")
		if *shots != "" {
			want(t, "making the folder", os.MkdirAll(*shots, 0o700), nil)
			b.Screenshot(filepath.Join(*shots, name+regexp.MustCompile(`\W+`).ReplaceAllString(path, "-")+".png"))
		}
	}
	b.Resize(390, 844)
	b.Open(path)
	if path != "/login" && path != "/offline" {
		b.WaitConnection("live")
	}
	b.Wait(cmp.Or(ready, "main"))
	bytes := browsertest.Eval[int](b, `performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)`)
	t.Logf("%s: %d kB", path, bytes/1000)
	want(t, path+" takes between 5 and 300 kB", bytes > 5_000 && bytes < 300_000, true)
	browsertest.Eval[int](b, `[...document.querySelectorAll("#parameters details")].map(group => group.open = true).length`)
	want(t, path+" is too wide by", browsertest.Eval[int](b, `document.documentElement.scrollWidth - document.documentElement.clientWidth`), 0)
	want(t, path+" moves despite the wish for reduced motion", browsertest.Eval[string](b, moving), "")
	want(t, path+" has targets under 44 px", browsertest.Eval[string](b, smallTargets), "")
	look("phone", "dark")
	b.Resize(1280, 900)
	look("desk", "light")
}

// smallTargets leaves out links within a text, and counts a box to tick with its label.
const smallTargets = `[...document.querySelectorAll("a:not(.alarms a, p a, svg a), button, input, select, summary")]
	.map(e => e.matches("[type=checkbox], [type=radio]") && e.closest("label") || e)
	.filter(e => e.checkVisibility() && Math.min(e.getBoundingClientRect().width, e.getBoundingClientRect().height) < 43.5)
	.slice(0, 3).map(e => e.outerHTML.slice(0, 100)).join()`
