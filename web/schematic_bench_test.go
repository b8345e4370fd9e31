package web_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/performance"
	"github.com/chromedp/chromedp"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// BenchmarkFiveHundredLiveValues watches a schematic on which all 500 values change once a second, while
// 20 pumps turn and their pipes flow. An iteration is a second, so run it with -benchtime 20x.
func BenchmarkFiveHundredLiveValues(b *testing.B) {
	const values, across = 500, 20
	points, figures, pumps, pipes := []string{"{address: BM, kind: signal}"}, []string{}, []string{}, []string{}
	for i := range values {
		x := 60 + i%across*100
		points = append(points, fmt.Sprintf("{address: T%d, kind: measurement, unit: °C}", i))
		figures = append(figures, fmt.Sprintf("{point: T%d, at: [%d, %d], width: 90, label: Raum %[1]d}", i, x, 120+i/across*50))
		if i < across {
			pumps = append(pumps, fmt.Sprintf("{symbol: pump, at: [%d, 40], points: {running: BM}}", x))
			pipes = append(pipes, fmt.Sprintf("{medium: heating_flow, path: [[%d, 40], [%d, 40]], flow: [BM]}", x-50, x+50))
		}
	}
	s := servertest.Start(b)
	s.PutSite("a", "points: ["+strings.Join(points, ",")+"]")
	s.Do("PUT", "/sites/a/schematics/all", fmt.Sprintf("{size: [2020, 1350], values: [%s], elements: [%s], lines: [%s]}",
		strings.Join(figures, ","), strings.Join(pumps, ","), strings.Join(pipes, ","))).Want(200)
	s.AddUser("anna", auth.Viewer, "a")
	s.Feed("a", "BM", time.Now().Format(time.RFC3339), 1)
	browser := browsertest.Start(b, s.Base)
	browser.Login("anna", servertest.Password)
	browser.Open("/sites/a")
	browser.Wait("[data-running]")
	browsertest.Eval[int](browser, `window.frameTimes = []; requestAnimationFrame(function note(time) { frameTimes.push(time); requestAnimationFrame(note); })`)

	busyBefore := mainThreadSeconds(browser)
	second, round := time.NewTicker(time.Second), 0
	defer second.Stop()
	for b.Loop() {
		round++
		readings := make([]string, values)
		for i := range readings {
			readings[i] = fmt.Sprintf(`{"point": "T%d", "time": %q, "value": %d.5}`, i, time.Now().Format(time.RFC3339Nano), round+i%50)
		}
		s.Do("POST", "/sites/a/readings", "["+strings.Join(readings, ",")+"]").Want(200)
		<-second.C
	}
	b.ReportMetric(1000*(mainThreadSeconds(browser)-busyBefore)/float64(round), "main-thread-ms/s")
	gaps := browsertest.Eval[[]float64](browser, `frameTimes.slice(1).map((time, i) => time - frameTimes[i]).sort((a, b) => a - b)`)
	browser.WaitText(browsertest.Value("T450"), fmt.Sprintf("%d.5 °C", round))
	total := 0.0
	for _, gap := range gaps {
		total += gap
	}
	b.ReportMetric(1000*float64(len(gaps))/total, "frames/s")
	b.ReportMetric(gaps[len(gaps)*95/100], "p95-ms/frame")
	b.ReportMetric(gaps[len(gaps)-1], "longest-ms/frame")
}

// mainThreadSeconds returns the processor time that the page's main thread has used.
func mainThreadSeconds(b *browsertest.Browser) (seconds float64) {
	browsertest.Run(b, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		if _, err := chromedp.Call(ctx, performance.Enable, performance.EnableParams{}); err != nil {
			return err
		}
		result, err := chromedp.Call(ctx, performance.GetMetrics, cdp.Empty{})
		for _, metric := range result.Metrics {
			if metric.Name == "ThreadTime" {
				seconds = metric.Value
			}
		}
		return err
	}))
	return seconds
}
