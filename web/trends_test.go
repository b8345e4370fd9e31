package web_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// ink is how far the pixels of a colour reach, as shares of the chart's height from its foot.
type ink struct {
	Any       bool
	Low, High float64
}

// inkBetween looks on the canvas for the colour of the nth point, between two shares of the span.
func inkBetween(b *browsertest.Browser, nth int, from, to float64) ink {
	b.Wait("#trends[aria-busy=false]")
	return browsertest.Eval[ink](b, fmt.Sprintf(`(() => {
		const canvas = document.querySelector("#trends canvas"), all = canvas.getBoundingClientRect(), plot = document.querySelector(".u-over").getBoundingClientRect();
		const pen = getComputedStyle(document.querySelector("#legend li:nth-child(%d) .swatch")).color.match(/\d+/g), from = %v, to = %v;
		const {data, width} = canvas.getContext("2d").getImageData(plot.x - all.x + from * plot.width, plot.y - all.y, Math.ceil((to - from) * plot.width), plot.height);
		const heights = [];
		for (let i = 0; i < data.length; i += 4) {
			if (data[i + 3] > 100 && pen.every((part, j) => Math.abs(data[i + j] - part) < 45)) heights.push(1 - Math.floor(i / 4 / width) / plot.height);
		}
		return {Any: heights.length > 0, Low: heights.at(-1), High: heights[0]};
	})()`, nth, from, to))
}

// onPane returns the place on the screen that lies a share of the way across the span.
func onPane(b *browsertest.Browser, share float64) (x, y float64) {
	at := browsertest.Eval[[2]float64](b, fmt.Sprintf(`(({x, y, width, height}) => [x + %v * width, y + height / 2])(document.querySelector("#pane").getBoundingClientRect())`, share))
	return at[0], at[1]
}

func hover(b *browsertest.Browser, share float64) {
	x, y := onPane(b, share)
	browsertest.Run(b, chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x, y))
}

func drag(b *browsertest.Browser, from, to float64) {
	x, y := onPane(b, from)
	browsertest.Run(b, chromedp.MouseEvent(input.DispatchMouseEventTypeMousePressed, x, y, chromedp.ButtonLeft))
	x, y = onPane(b, to)
	browsertest.Run(b, chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x, y, chromedp.ButtonLeft))
	browsertest.Run(b, chromedp.MouseEvent(input.DispatchMouseEventTypeMouseReleased, x, y, chromedp.ButtonLeft))
}

// touch puts fingers on the chart, moves them and lifts them.
func touch(b *browsertest.Browser, from, to []float64) {
	send := func(kind input.DispatchTouchEventType, shares []float64) {
		fingers := []*input.TouchPoint{}
		for i, share := range shares {
			x, y := onPane(b, share)
			fingers = append(fingers, &input.TouchPoint{X: x, Y: y, ID: new(float64(i))})
		}
		browsertest.Run(b, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
			_, err := chromedp.Call(ctx, input.DispatchTouchEvent, input.DispatchTouchEventParams{Type: kind, TouchPoints: fingers})
			return err
		}))
	}
	send("touchStart", from)
	send("touchMove", to)
	send("touchEnd", nil)
}

// waitSpan waits until the address bar has a span, to a hundredth of its length, and it is drawn.
func waitSpan(b *browsertest.Browser, from time.Time, length time.Duration) {
	b.Until(fmt.Sprintf(`Object.entries({from: %d, to: %d}).every(([end, time]) => Math.abs(Date.parse(new URLSearchParams(location.search).get(end)) - time) <= %d)`,
		from.UnixMilli(), from.Add(length).UnixMilli(), length.Milliseconds()/100))
	b.Wait("#trends[aria-busy=false]")
}

func TestTrendsKeepASpikeAndAGapFromAYearToSeconds(t *testing.T) {
	s := startSchool(t)
	const day = 24 * time.Hour
	start := time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC)
	spike := start.Add(90*day + time.Minute) // a quarter of the way through 360 days
	var table strings.Builder
	table.WriteString("time,TA\n")
	for half := range 360 * 48 { // TA is stale after an hour, and is silent from 50% to 60%
		if at := start.Add(time.Duration(half) * 30 * time.Minute); half < 180*48 || half >= 216*48 {
			fmt.Fprintf(&table, "%s,%d\n", at.Format(time.RFC3339), 10+half%2)
		}
	}
	s.Do("POST", "/sites/a/readings", table.String(), "Content-Type", "text/csv").Want(200)
	s.Feed("a", "TA", spike.Format(time.RFC3339), 70)
	s.Feed("a", "TA", spike.Add(time.Second).Format(time.RFC3339), 10)
	s.Feed("a", "TA", start.Add(207*day).Format(time.RFC3339), 10) // alone in the gap, at 57.5%
	s.Feed("a", "TA", start.Add(207*day+time.Second).Format(time.RFC3339), 60)
	s.Feed("a", "TA", start.Add(207*day+2*time.Second).Format(time.RFC3339), 10)
	s.Feed("a", "ST", "2024-12-01", 1000)
	s.Feed("a", "ST", start.Add(270*day).Format(time.RFC3339), 3000)
	s.Feed("a", "SM", "2024-12-01", 0)
	s.Feed("a", "SM", start.Add(240*day).Format(time.RFC3339), 1)

	const three = "/sites/a/trends?point=TA&point=ST&point=SM"
	b := s.browse(three + "&from=2025-01-01T00:00Z&to=2025-12-27T00:00Z")
	b.WaitText("#legend", "10 °C – 70 °C")
	b.WaitText("#tail", "Not live")
	want(t, "the spike is drawn, on an axis of its own unit", inkBetween(b, 1, 0.245, 0.255).High > 0.8, true)
	calm := inkBetween(b, 1, 0.26, 0.49)
	want(t, "the line beside it is low", calm.Any && calm.High < 0.25, true)
	want(t, "ink in the gap", inkBetween(b, 1, 0.51, 0.565).Any, false)
	want(t, "the spike within the gap is drawn", inkBetween(b, 1, 0.57, 0.58).High > 0.65, true)
	held := inkBetween(b, 2, 0.3, 0.74)
	want(t, "a value from before the span holds level", held.Any && held.High-held.Low < 0.01, true)
	want(t, "the lane's texts and their places", browsertest.Eval[string](b,
		`[...document.querySelectorAll(".lane text")].map(e => e.textContent + " " + (e.getAttribute("x") / e.parentNode.getAttribute("width")).toFixed(2)).join()`),
		"NORMAL 0.33,STÖRUNG 0.83")
	hover(b, 0.55)
	b.WaitText("#reading", "Außen no value Klappe 1,000 % Pumpe Störung NORMAL")

	drag(b, 0.2, 0.3)
	waitSpan(b, start.Add(72*day), 36*day)
	want(t, "the spike is drawn from samples", inkBetween(b, 1, 0.48, 0.52).High > 0.8, true)

	b.Open(three + "&from=2025-04-01T02:00:40&to=2025-04-01T02:01:20") // in summer time
	b.WaitText("#legend", "10 °C – 70 °C")
	browsertest.Eval[bool](b, `!document.querySelector("#pane").focus()`)
	browsertest.Run(b, chromedp.KeyEvent("++"))
	waitSpan(b, spike.Add(-5*time.Second), 10*time.Second)
	want(t, "the spike lasts a second", inkBetween(b, 1, 0.51, 0.59).Low > 0.8 && inkBetween(b, 1, 0.61, 0.99).High < 0.25, true)
	want(t, "the download", strings.Count(download(b), "a,TA,2025-04-01T02:01:0"), 2)
	touch(b, []float64{0.3, 0.7}, []float64{0.4, 0.6})
	waitSpan(b, spike.Add(-10*time.Second), 20*time.Second)
	touch(b, []float64{0.75}, []float64{0.25})
	waitSpan(b, spike, 20*time.Second)
	x, y := onPane(b, 0.25)
	browsertest.Eval[bool](b, fmt.Sprintf(`document.querySelector("#pane").dispatchEvent(new WheelEvent("wheel", {clientX: %v, clientY: %v, deltaY: 200}))`, math.Round(x), y))
	waitSpan(b, spike.Add(-5*time.Second), 40*time.Second)

	ticks := func(from, to string, step time.Duration) string {
		return inModule[string](b, "axes.js", fmt.Sprintf(`m.ticksOf(Date.parse(%q), Date.parse(%q), %[3]d).map(t => new Date(t).toISOString().slice(5, 13) + "=" + m.tickText(t, %[3]d)).join()`, from, to, step.Milliseconds()))
	}
	want(t, "the repeated hour", ticks("2025-10-25T22:30Z", "2025-10-26T02:30Z", time.Hour), "10-25T23=01:00,10-26T00=02:00\nCEST,10-26T01=02:00\nCET,10-26T02=03:00")
	want(t, "the short day", ticks("2025-03-29T22:00Z", "2025-03-30T23:00Z", 12*time.Hour), "03-29T23=30 Mar,03-30T10=12:00,03-30T22=31 Mar")
	want(t, "Mondays", ticks("2025-03-20", "2025-04-02", 7*day), "03-23T23=24 Mar,03-30T22=31 Mar")
	want(t, "quarters", ticks("2024-12-15", "2025-05-01", 90*day), "12-31T23=Jan 2025,03-31T22=Apr 2025")
}

func TestTrendsGoOnLiveWithTheirMarksAndAreSaved(t *testing.T) {
	s := startSchool(t)
	s.Feed("a", "TV", time.Now().Add(-2*time.Hour).Format(time.RFC3339), 40)
	s.Command("a", "SW", "21").Want(200)
	s.Command("a", "SB", `"EIN"`).Want(200) // of a point that is not shown

	b := s.browse("/sites/a/points/TV?range=1h")
	b.Click("a.compare[href]")
	b.WaitText("#legend .extent", "40 °C")
	b.Type("#picker input", "sollw\r")
	b.WaitText("#marks", "Sollwert: – → 21 °C")
	b.WaitText("#tail[data-state=live]", "Live")
	want(t, "the address", browsertest.Eval[string](b, "location.search"), "?point=TV&point=SW&range=1h")

	s.set("TV", 95)
	b.WaitText("#legend .extent", "40 °C – 95 °C")
	want(t, "the new value is drawn at the end", inkBetween(b, 1, 0.99, 1.01).High > 0.8 && inkBetween(b, 1, 0, 0.98).High < 0.4, true)
	b.Wait(".pin.alarm")
	want(t, "marks in the list", browsertest.Eval[int](b, `document.querySelectorAll("#marks li").length`), 2)
	hover(b, 0.995)
	b.WaitText("#reading", "Vorlauf: 95 °C")
	b.WaitText("#reading", "Sollwert: – → 21 °C")

	b.Type("#views input", "<b>Kessel</b>")
	b.Click("#views form button")
	b.WaitText("#views li", "<b>Kessel</b> 2 points")
	b.Click("#legend .remove")
	b.Until(`location.search === "?point=SW&range=1h"`)
	b.WaitGone(".pin.alarm")
	b.Click("#views li a")
	b.WaitText("#legend .extent", "40 °C – 95 °C")

	asViewer := s.As(auth.Viewer, "a").DoRoot("GET", "/sites/a/trends", "").Want(200).Body
	want(t, "a viewer is offered to save", strings.Contains(asViewer, `name="name"`), false)
	b.Click("#views .remove")
	b.Click("#delete-view .primary")
	b.WaitText("#views", "No view has been saved.")
	want(t, "views on the server", len(servertest.Get[struct{ Views []struct{} }](s.Client, "/sites/a/trend-views").Views), 0)

	b.TolerateOutage()
	s.Stop()
	b.WaitText("#tail", "Not live since")
	s.Resume()
	b.WaitText("#tail[data-state=live]", "Live")
}
