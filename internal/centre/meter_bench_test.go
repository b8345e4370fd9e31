package centre

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
)

// BenchmarkMonthlyConsumption asks 1,000 meters in 100 sites, each with a year of quarter hours, for
// their months. It checks every total.
func BenchmarkMonthlyConsumption(b *testing.B) {
	const sites, metersEach, quarters, quarter = 100, 10, 365 * 96, 900_000
	must := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	ctx := auth.With(b.Context(), auth.System)
	c, err := Open(ctx, Config{Pool: pgtest.Pool(b), SpoolDir: b.TempDir(), Log: slog.New(slog.DiscardHandler)})
	must(err)
	defer c.Close()

	start := point.At(time.Date(2024, 12, 31, 23, 0, 0, 0, time.UTC))
	year, thousandths := make([]point.Sample, quarters+1), 0
	for i := range year {
		thousandths += min(i, 1) * (1 + i*7919%5000)
		year[i] = point.Sample{Time: start + point.Millis(i)*quarter, Value: float64(1e7+thousandths) / 1000}
	}
	feed := func(samples []point.Sample) {
		for _, s := range c.sites.all() {
			var all []point.Series
			for key := range point.Key(metersEach) {
				all = append(all, point.Series{Key: key, Samples: samples})
			}
			must(c.history.Import(ctx, s.Key(), all))
		}
	}
	var document strings.Builder
	document.WriteString("points:\n")
	for i := range metersEach {
		fmt.Fprintf(&document, "  - {address: M%d, kind: counter, unit: kWh, meter: {factors: [{transformer: 40}]}}\n", i)
	}
	var meters []MeterRef
	for i := range sites {
		_, err := c.SaveSite(ctx, fmt.Sprint(i), []byte(document.String()))
		must(err)
		for j := range metersEach {
			meters = append(meters, MeterRef{fmt.Sprint(i), fmt.Sprint("M", j)})
		}
	}
	c.stop() // no refresh or compaction runs but the one below
	c.background.Wait()
	feed(year)

	ask := func(b *testing.B) {
		b.Helper()
		for b.Loop() {
			for one, err := range c.Consumptions(ctx, meters, Span{From: "2025-01-01", To: "2026-01-01", Step: "month"}) {
				if err != nil || len(one.Intervals) != 12 || *one.Total != float64(40*thousandths)/1000 {
					b.Fatalf("%+v, %v", one, err)
				}
			}
		}
	}
	b.Run("nothing stored", ask)
	began := time.Now()
	_, err = c.refreshedSites(ctx, "")
	must(err)
	b.Logf("storing all days took %s", time.Since(began).Round(time.Millisecond))
	b.Run("stored", ask)
	feed([]point.Sample{{Time: year[quarters].Time + quarter, Value: year[quarters].Value + 1}})
	b.Run("a new reading for each", ask)
}
