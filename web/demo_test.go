package web_test

import (
	"context"
	"log/slog"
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

func startDemo(t *testing.T) *servertest.Server {
	t.Helper()
	var simulation sync.WaitGroup
	t.Cleanup(simulation.Wait)
	dir := t.TempDir()
	return servertest.StartWith(t, server.Config{DatabaseURL: pgtest.URL(t), DataDir: dir, Prepare: func(ctx context.Context, pool *pgxpool.Pool) error {
		school, err := demo.Prepare(ctx, pool, dir, slog.New(slog.DiscardHandler))
		if err == nil {
			simulation.Go(func() { want(t, "the simulation's error", school.Run(t.Context()), nil) })
		}
		return err
	}})
}

func TestTheDemosPagesAreLightAndFitAPhone(t *testing.T) {
	t.Parallel()
	s := startDemo(t)
	s.AddUser("anna", auth.Engineer, auth.AllSites)
	b := browsertest.Start(t, s.Base)
	browsertest.Run(b, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, network.SetCacheDisabled, network.SetCacheDisabledParams{CacheDisabled: true})
		if err == nil {
			_, err = chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-reduced-motion", Value: "reduce"}}})
		}
		return err
	}))
	b.Login("anna", servertest.Password)
	speakGerman(b) // whose words are longer
	b.Resize(390, 844)
	for path, ready := range map[string]string{
		"/":                              ".tally .severity",
		"/alarms?show=all":               "#alarm-bar .severity",
		"/sites/0042":                    "[data-symbol=boiler][data-quality=good]",
		"/sites/0042?schematic=lueftung": "[data-symbol=fan][data-quality=good]",
		"/overrides":                     "#overrides .empty:not(:empty)",
		"/sites/0042/points/H01BRE01BZ":  "#calculation .value[data-quality=good]",
		"/sites/0042/points":             ".value[data-quality=good]",
		"/sites/0042/points/H01RAU01SW":  ".readout:not(:empty)",
		"/sites/0042/points/H01AUS01TA?range=30d":                               ".readout:not(:empty)",
		"/sites/0042/points/H01AUS01TA?range=365d":                              ".readout:not(:empty)",
		"/sites/0042/trends?point=H01KES01TV&point=H01BRE01BM&point=H01BRE01ST": ".lane text",
		"/sites/0042/meters":                                                    ".figure strong",
		"/sites/0042/meters/E01ZAE01EZ?step=15m":                                ".bars i",
		"/energy/ranking":                                                       "#alarm-bar .severity",
		"/sites/0042/energy":                                                    ".graph rect.now",
		"/sites/0042/energy/load":                                               "#mean-day canvas",
	} {
		b.Open(path)
		b.Wait(ready)
		bytes := browsertest.Eval[int](b, `performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)`)
		t.Logf("%s: %d kB", path, bytes/1000)
		want(t, path+" takes between 20 and 300 kB", bytes > 20_000 && bytes < 300_000, true)
		browsertest.Eval[int](b, `[...document.querySelectorAll("#parameters details")].map(group => group.open = true).length`)
		want(t, path+" is too wide by", browsertest.Eval[int](b, `document.documentElement.scrollWidth - document.documentElement.clientWidth`), 0)
		want(t, path+" moves despite the wish for reduced motion", browsertest.Eval[string](b, moving), "")
		want(t, path+" has targets under 44 px", browsertest.Eval[string](b, `[...document.querySelectorAll("a:not(.alarms a), button, input:not(.tick input), .tick, select, summary")]
			.filter(e => e.checkVisibility() && Math.min(e.getBoundingClientRect().width, e.getBoundingClientRect().height) < 43.5).map(e => e.outerHTML.slice(0, 80)).join()`), "")
	}

	// A setpoint that has not changed for months still has its line. The engine opens a gap where the site
	// was last known to run, which the demo must have noted as the end of the simulated past.
	before := servertest.Get[struct{ Before struct{ Quality string } }](s.Client, "/sites/0042/points/H01RAU01SW/history?from="+time.Now().AddDate(0, 0, -2).Format(time.DateOnly)).Before
	want(t, "the quality of the setpoint's past", before.Quality, "good")
}
