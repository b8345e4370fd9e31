package web_test

import (
	"context"
	"encoding/base64"
	"fmt"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/shareddata"
)

// spread moves two fingers apart, about a spot of the window, to twice their distance.
func spread(b *browsertest.Browser, x, y float64) {
	send := func(kind input.DispatchTouchEventType, fingers ...*input.TouchPoint) {
		browsertest.Run(b, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
			_, err := chromedp.Call(ctx, input.DispatchTouchEvent, input.DispatchTouchEventParams{Type: kind, TouchPoints: append([]*input.TouchPoint{}, fingers...)})
			return err
		}))
	}
	send("touchStart", &input.TouchPoint{X: x - 40, Y: y, ID: new(0.0)}, &input.TouchPoint{X: x + 40, Y: y, ID: new(1.0)})
	send("touchMove", &input.TouchPoint{X: x - 80, Y: y, ID: new(0.0)}, &input.TouchPoint{X: x + 80, Y: y, ID: new(1.0)})
	send("touchEnd")
}

func TestOnAPhoneASchematicZoomsCommandsAndReplays(t *testing.T) {
	s := startSchool(t)
	s.PutSite("a", school+"  - {address: OPEN, kind: signal, states: 11} # OFFEN, GESCHLOSSEN\n")
	s.Do("PUT", "/sites/a/schematics/plant", `{size: [700, 300], elements: [
		{symbol: pump, at: [100, 100], points: {running: BM, fault: SM, command: SB}}, {symbol: valve, at: [200, 100], points: {position: OPEN}},
		{symbol: buffer_tank, at: [300, 150], points: {top: TV, bottom: TA}}], values: [{point: TV, at: [100, 200]}]}`).Want(200)
	s.Do("POST", "/sites/a/calendar/add", `{"from": "2099-01-01T06:00", "to": "2099-01-02T00:00", "point": "SB", "value": "EIN", "then": "AUS"}`).Want(204)
	then := time.Now().Add(-3 * time.Hour).Truncate(time.Minute)
	s.Feed("a", "TV", then.Format(time.RFC3339), 41)
	s.Feed("a", "BM", then.Format(time.RFC3339), 1)
	for address, value := range map[string]float64{"TV": 65, "TA": 20, "BM": 0, "SM": 1, "SB": 0, "OPEN": 0} {
		s.set(address, value)
	}
	b := s.browse("/sites/a")
	b.Resize(390, 844)
	b.Until(`[...document.querySelectorAll(".layer[data-known]")].map(e => e.style.getPropertyValue("--warmth")).join() === "1.00,0.50,0.00"`)
	want(t, "the position of a valve whose first state is OFFEN", browsertest.Eval[string](b, `document.querySelector("[data-symbol=valve]").style.getPropertyValue("--position")`), "1")

	// The valve stays between the fingers, and doubles in size.
	const valve = `(box => [box.x + box.width / 2, box.y + box.height / 2, box.width])(document.querySelector("[data-symbol=valve] .target").getBoundingClientRect())`
	before := browsertest.Eval[[3]float64](b, valve)
	spread(b, before[0], before[1])
	b.Until(fmt.Sprintf(`(([x, , width]) => Math.abs(x - %g) < 2 && Math.abs(width - %g) < 2)(%s)`, before[0], 2*before[2], valve))

	b.Click("[data-symbol=pump]")
	b.WaitText("#faceplate", "Pumpe SB · Switch AUS")
	b.WaitText("#faceplate .age", " ago")
	b.WaitText("#faceplate .open-alarms", "Pumpe Störung: STÖRUNG")
	b.WaitText("#faceplate .next", "2099, 06:00:00")
	b.Command("EIN")
	b.Wait("#command-result[data-result=done]")
	want(t, "the pump's switch", *s.Point("a", "SB").State, "EIN")
	b.Tolerate("status of 409")
	s.set("HAND", 1)
	b.Command("AUS")
	b.Wait("#command-result[data-result=refused]")
	want(t, "the faceplate's overflow", browsertest.Eval[int](b, `(e => e.scrollWidth - e.clientWidth)(document.querySelector("#faceplate"))`), 0)
	b.Click("#faceplate .close")
	b.Click(".figure")
	b.WaitText("#faceplate .spread", "41 °C – 65 °C")
	b.WaitGone("#command")
	b.Click("#faceplate .close")

	s.Do("PUT", "/sites/a/schematics/second", `{name: Turnhalle, order: 1, size: [700, 300]}`).Want(200)
	b.WaitText(".plant header", "Turnhalle") // without being asked to

	b.Click("#to-replay")
	b.WaitText("#replay h1", "NOT LIVE")
	b.WaitText(".figure", "41 °C") // an hour ago
	b.Wait("[data-symbol=pump][data-running]")
	s.set("TV", 99)
	b.WaitText("#alarm-bar", "2 alarms") // the live value has arrived, and must not show
	b.WaitText(".figure", "41 °C")
	want(t, "what leads to a command", browsertest.Eval[int](b, `document.querySelectorAll(".drawing a[href], #faceplate, #command").length`), 0)
	want(t, "what moves", browsertest.Eval[string](b, moving), "")
	enter(b, "#replay-slider", fmt.Sprint(then.Add(-time.Hour).UnixMilli()))
	b.WaitText(".figure[data-quality=unknown]", "–")
	b.Until(fmt.Sprintf(`Math.abs(Date.parse(new URLSearchParams(location.search).get("at")) - %d) <= 120_000`, then.Add(-time.Hour).UnixMilli()))
	b.Click("#replay-play")
	b.WaitText(".figure", "41 °C")
}

// The browser draws each public file as it is and as lzh serves it, and no pixel may differ.
func TestPublicDrawingsLookAsDrawn(t *testing.T) {
	originals := map[string][]byte{}
	for _, name := range []string{"schema", "vavSchematics", "fillLevel"} {
		originals[name] = shareddata.Read(t, "drawings/"+name+".svg")
	}
	s := startSchool(t)
	b := browsertest.Start(t, s.Base)
	for name, original := range originals {
		path := "/sites/a/schematics/" + name + "/drawing"
		s.Do("PUT", path, string(original)).Want(200)
		served := s.Do("GET", path, "").Want(200).Body
		counts := browsertest.Eval[struct{ Inked, Differing int }](b, fmt.Sprintf(`Promise.all([%q, %q].map(async (file) => {
			const image = Object.assign(new Image(), {src: "data:image/svg+xml;base64," + file});
			await image.decode();
			const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
			canvas.drawImage(image, 0, 0);
			return new Uint32Array(canvas.getImageData(0, 0, image.width, image.height).data.buffer);
		})).then(([a, b]) => ({inked: a.filter(Boolean).length, differing: a.filter((pixel, i) => pixel !== b[i]).length}))`,
			base64.StdEncoding.EncodeToString(original), base64.StdEncoding.EncodeToString([]byte(served))))
		if counts.Inked < 10_000 || counts.Differing > 0 {
			t.Errorf("%s: %+v", name, counts)
		}
	}
	s.DoRoot("GET", "/sites/a?schematic=fillLevel", "").Want(200, `data-paper="dark"`)
	s.DoRoot("GET", "/sites/a?schematic=schema", "").Want(200, `data-paper="light"`)
}
