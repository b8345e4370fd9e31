package web_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/lzh-scada/lzh/internal/browsertest"
)

// inModule evaluates an expression in which m is one of the page's modules.
func inModule[T any](b *browsertest.Browser, module, expression string) T {
	return browsertest.Eval[T](b, fmt.Sprintf(`import(new URL(%q, document.querySelector("script").src)).then(m => %s)`, module, expression))
}

// download returns the file behind the page's CSV link.
func download(b *browsertest.Browser) string {
	return browsertest.Eval[string](b, `fetch(document.querySelector("a.csv").href).then(r => r.text())`)
}

// inTrend returns the place on the screen that lies a share of the way across the trend.
func inTrend(b *browsertest.Browser, share float64) (x, y float64) {
	box := browsertest.Eval[struct{ X, Y, Width float64 }](b, `(({x, y, width}) => ({X: x, Y: y, Width: width}))(document.querySelector(".u-over").getBoundingClientRect())`)
	return box.X + share*box.Width, box.Y + 20
}

func TestATrendHoldsValuesKeepsPeaksAndGoesOnLive(t *testing.T) {
	s := startSchool(t)
	now := time.Now()
	table := "time,TV\n"
	for i := range 4000 { // more than are drawn one by one
		value := 40 + i%2
		if i == 1234 {
			value = 77
		}
		table += fmt.Sprintf("%s,%d\n", now.Add(-72*time.Hour+time.Duration(i)*time.Second).Format(time.RFC3339), value)
	}
	s.Do("POST", "/sites/a/readings", table, "Content-Type", "text/csv").Want(200)
	s.Feed("a", "TV", now.Add(-12*time.Hour).Format(time.RFC3339), 55.5)

	b := s.browse("/sites/a/points/TV")
	b.WaitText("#trend .readout", "Minimum 41 °C, maximum 55.5 °C") // 41 holds from before the day
	s.set("TV", 12.25)
	b.WaitText("#trend .readout", "Minimum 12.25 °C")
	b.Click("#trend [value='7d']")
	b.WaitText("#trend .readout", "maximum 77 °C")
	want(t, "the address", browsertest.Eval[string](b, "location.search"), "?range=7d")
	want(t, "lines of the download", strings.Count(download(b), "\n"), 1+4000+2)

	for share, text := range map[float64]string{0.2: ": no value", 0.8: ": 41 °C", 0.96: ": 55.5 °C"} {
		x, y := inTrend(b, share)
		browsertest.Run(b, chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x, y))
		b.WaitText("#trend .readout", text)
	}
	b.Open("/sites/a/points/TV?from=2020-01-01&to=2020-01-02")
	b.WaitText("#trend", "No values in this span.")
}

func TestTheBrowsersArithmetic(t *testing.T) {
	b := startSchool(t).browse("/")
	columns := func(history string) string {
		return inModule[string](b, "series.js", `{
			const at = t => new Date(t).toISOString(), good = (t, value) => ({time: at(t), value, quality: "good"}), bad = (t, quality) => ({time: at(t), value: 9, quality});
			return JSON.stringify(m.columnsOf(m.stepsOf(`+history+`, 0), 40));
		}`)
	}
	want(t, "samples", columns(`{before: good(-5, 1), samples: [bad(10, "fault"), good(30, 2)]}`),
		`[[0,10,10,30,30,40],[1,1,null,null,2,2],[1,1,null,null,2,2]]`)
	want(t, "a bucket that ends stale, and an empty one", columns(`{before: good(-5, 1), buckets: [{from: at(0), min: 3, max: 5, bad: 1, last: bad(10, "stale")}, {from: at(20)}]}`),
		`[[0,10,10,20,20,40],[5,5,null,null,null,null],[1,1,null,null,null,null]]`)
	want(t, "a gap inside a bucket", columns(`{before: good(-5, 4), buckets: [{from: at(0), min: 3, max: 5, bad: 1, last: good(10, 3)}]}`),
		`[[0,5,5,10,10,40],[null,null,5,5,3,3],[null,null,3,3,3,3]]`)

	const typed = `JSON.stringify(["21,5", " 21.5", "-,5", "1,200", "1.200", "0.125", "1.200,5", "", "1e3", "0x10", "2 1"].map(m.parseNumber))`
	const shown = `[m.amount(0.1 + 0.2), m.amount(1234567.891, "", true), m.amount(0.00004, "", true), m.amount(-0), m.amount(null)].join(" ")`
	want(t, "typed in English", inModule[string](b, "format.js", typed), `[21.5,21.5,-0.5,null,1.2,0.125,null,null,null,null,null]`)
	want(t, "shown in English", inModule[string](b, "format.js", shown), "0.3 1,234,568 0.00004 0 –")
	speakGerman(b)
	want(t, "typed in German", inModule[string](b, "format.js", typed), `[21.5,21.5,-0.5,1.2,null,0.125,null,null,null,null,null]`)
	want(t, "shown in German", inModule[string](b, "format.js", shown), "0,3 1.234.568 0,00004 0 –")
	want(t, "a number as it is shown that reads back as another", inModule[string](b, "format.js", `{
		for (let i = 0, seed = 1; i < 20000; i++) {
			seed = seed * 48271 % 2147483647;
			const value = (seed % 10 ** (1 + i % 7) - 50) / 10 ** (i % 5), read = m.parseNumber(m.amount(value));
			if (read !== null && read !== value) return m.amount(value);
		}
		return "";
	}`), "")
}

func TestMeterBarsTellMissingFromZero(t *testing.T) {
	s := startSchool(t)
	for day, reading := range map[string]float64{"03": 1000, "04": 1100, "05": 1100, "07": 1200.5} {
		s.Feed("a", "EZ", "2025-02-"+day, reading)
	}
	b := s.browse("/sites/a/meters/EZ?step=day&at=2025-03-10")
	b.WaitText("#total-note", "No readings in this period.")
	b.WaitText("#total", "–")
	b.Click("[rel=prev]")
	b.WaitText("#period", "February 2025")
	b.WaitText("#total", "200.5 kWh")
	b.WaitText("#total-note", "24 intervals are missing")
	bars := browsertest.Eval[string](b, `[...document.querySelectorAll(".bars > div")].slice(1, 7).map(e => e.dataset.quality + " " + e.firstChild.style.height).join()`)
	want(t, "the bars from the 2nd to the 7th", bars, "missing ,measured 100%,measured 0%,interpolated 50.25%,interpolated 50.25%,missing ")

	speakGerman(b)
	b.Click("summary:has(+ table)")
	b.WaitText("table", "2. Feb. 2025 – fehlt Mo., 3. Feb. 2025 100 kWh gemessen")
	if file := download(b); !strings.Contains(file, ";50,25;interpolated;kWh") {
		t.Errorf("the download is %s", file)
	}
	b.Open("/sites/a/meters/EZ?step=15m&at=2025-03-30")
	b.Until(`document.querySelectorAll(".bars > div").length === 23 * 4`)
}
