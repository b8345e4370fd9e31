package web_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// onSheet returns where a spot of the editor's sheet is in the window.
func onSheet(b *browsertest.Browser, x, y float64) [2]float64 {
	return browsertest.Eval[[2]float64](b, fmt.Sprintf(`(p => [p.x, p.y])(new DOMPoint(%g, %g).matrixTransform(document.querySelector("#canvas svg").getScreenCTM()))`, x, y))
}

func dragMouse(b *browsertest.Browser, from, to [2]float64) {
	browsertest.Run(b, chromedp.MouseEvent(input.DispatchMouseEventTypeMousePressed, from[0], from[1], chromedp.ButtonLeft))
	browsertest.Run(b, chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, to[0], to[1], chromedp.ButtonLeft))
	browsertest.Run(b, chromedp.MouseEvent(input.DispatchMouseEventTypeMouseReleased, to[0], to[1], chromedp.ButtonLeft))
}

func shortcut(b *browsertest.Browser, key string, ctrl bool) {
	browsertest.Eval[bool](b, fmt.Sprintf(`document.body.dispatchEvent(new KeyboardEvent("keydown", {key: %q, ctrlKey: %t, bubbles: true}))`, key, ctrl))
}

// pipesHold moves a symbol that a pipe ends in, and one that it runs through, about at random. It gives
// the first path that comes loose or runs aslant.
const pipesHold = `import(document.querySelector("script[src$='editor.js']").src.replace("editor.js", "pipes.js")).then(({following}) => {
	let seed = 1;
	const step = () => ((seed = seed * 16807 % 2147483647) % 21 - 10) * 10;
	const box = ([x, y]) => ({left: x - 22, right: x + 22, top: y - 22, bottom: y + 22});
	for (let round = 0; round < 300; round++) {
		let path = [[0, 0], [1000, 0], [1000, 1000]];
		const symbols = [[0, 0], [500, 0]];
		for (let i = 0; i < 4; i++) {
			const [dx, dy] = [step(), step()], move = ([x, y]) => [x + dx, y + dy];
			path = following(path, [box(symbols[i % 2])], move, [symbols[1 - i % 2]]);
			symbols[i % 2] = move(symbols[i % 2]);
			const stretches = path.slice(1).map((to, j) => [path[j], to]);
			const passes = (spot) => stretches.some(([a, b]) => [0, 1].every(axis => (spot[axis] - a[axis]) * (spot[axis] - b[axis]) <= 0));
			if (!stretches.every(([a, b]) => a[0] === b[0] || a[1] === b[1]) || String([path[0], path.at(-1)]) !== String([symbols[0], [1000, 1000]]) || !passes(symbols[1]))
				return JSON.stringify({symbols, path});
		}
	}
	return "";
})`

func TestAnEngineerDrawsBindsAndPublishesAndLosesNoWork(t *testing.T) {
	s := startSchool(t)
	s.AddUser("anna", auth.Engineer, "a")
	s.set("BM", 1)
	s.set("TV", 61)
	const path = "/sites/a/schematics/plan-1"
	bert := s.As(auth.Engineer, "a")
	bert.Do("POST", path+"/editors", `{"window": "w"}`).Want(200)
	b := s.browse("/sites/a/schematics")
	b.Click("#new-schematic")
	b.WaitText("#company", "Also editing this right now: engineer")
	want(t, "a pipe that came loose", browsertest.Eval[string](b, pipesHold), "")
	drafted := func() *schematic.Schematic {
		t.Helper()
		b.Wait("#save-state[data-state=draft]")
		return servertest.Get[schematic.Draft](s.Client, path+"/draft").Schematic
	}
	place := func(symbol string, x, y float64) {
		dragMouse(b, browsertest.Eval[[2]float64](b, `(e => (e.scrollIntoView({block: "center"}), e = e.getBoundingClientRect(), [e.x + 20, e.y + 20]))(document.querySelector("#palette [value=`+symbol+`]"))`), onSheet(b, x, y))
	}
	search := func(words string) { b.Type("#picker-search", words+"\r") }

	place("boiler", 202, 298) // the grid has its say
	place("pump", 500, 270)
	b.Click("#inspector [name=running]")
	b.WaitText("#picker", "Pumpe Betrieb")
	search("pumpe betrieb")
	b.Wait("#picture [data-symbol=pump][data-running]")
	b.Click("#palette [value=heating_flow]")
	dragMouse(b, onSheet(b, 245, 275), onSheet(b, 505, 275))
	b.Wait("#picture .line[data-running]")
	shortcut(b, "Escape", false)
	dragMouse(b, onSheet(b, 500, 280), onSheet(b, 600, 180))
	want(t, "the pipe", fmt.Sprint(drafted().Lines[0].Path), "[[250 270] [560 270] [560 170] [600 170]]")
	shortcut(b, "z", true)
	shortcut(b, "r", false)
	dragMouse(b, onSheet(b, 100, 150), onSheet(b, 700, 450))
	b.WaitText("#inspector", "3 selected")
	for _, key := range []string{"c", "v", "z", "y"} {
		shortcut(b, key, true)
	}
	shortcut(b, "ArrowDown", false)
	got := drafted()
	want(t, "the copy", fmt.Sprint(len(got.Elements), got.Elements[2].At, got.Elements[3].At, got.Elements[3].Rotate, got.Lines[1].Path), "4 [230 340] [530 310] 90 [[280 310] [530 310]]")
	shortcut(b, "Delete", false)
	b.Click("#palette [data-offer=value]")
	search("vorlauf")
	b.WaitText("#picture .figure", "61 °C")
	place("link", 800, 100)
	enter(b, "#inspector [name=link]", "plant")

	b.Tolerate("status of 409", "status of 422")
	shortcut(b, "Escape", false)
	file := filepath.Join(t.TempDir(), "plan.svg")
	for _, c := range [][3]string{{"<svg><g></svg>", "#save-problem", "damaged"}, {`<svg onload="x()" width="9" height="9"/>`, "#editor-note", "script"}} {
		want(t, "writing", os.WriteFile(file, []byte(c[0]), 0o600), nil)
		b.Choose("#inspector [name=drawing]", file)
		b.WaitText(c[1], c[2])
	}
	want(t, "the elements left", len(drafted().Elements), 3)

	// The server goes away, the window is closed, and somebody else saves meanwhile.
	b.TolerateOutage()
	s.Stop()
	b.Type("#inspector [name=name]", "Keller")
	b.WaitText("#save-problem", "your work is kept")
	browsertest.Run(b, chromedp.Navigate("about:blank"))
	s.Resume()
	bert.Do("PUT", path+"/draft?force=true", "{name: Berts, size: [200, 200]}").Want(200)
	b.Open(path + "/edit")
	b.WaitText("#conflict", "engineer has saved")
	b.WaitText("#editor h1", "Keller")
	s.Do("GET", path+"/draft", "").Want(200, "Berts")
	b.Click("#keep-mine")
	want(t, "the draft's name", drafted().Name, "Keller")
	s.Do("GET", path, "").Want(404)

	b.Click("#publish")
	b.WaitText(".plant h1", "Keller")
	b.WaitText(browsertest.Value("TV"), "61 °C")
	b.Wait(".schematic image")
	b.Click("[data-symbol=link]")
	b.WaitText(".plant h1", "plant")
}

func TestAProposalIsConfirmedAndItsTemplateChanged(t *testing.T) {
	s := startSchool(t)
	s.AddUser("anna", auth.Engineer, auth.AllSites)
	s.PutSite("b", `points: [{address: A, kind: measurement, unit: °C, text: Heizkreis 1 Vorlauf}, {address: B, kind: signal, text: Heizkreis 1 Pumpe Betrieb},
		{address: C, kind: measurement, unit: °C, text: Raum 7 Temperatur}, {address: D, kind: measurement, unit: ppm, text: Raum 7 CO2}]`)
	s.Feed("b", "A", "2026-01-01", 48)
	b := s.browse("/sites/b")
	b.Click("#to-proposals")
	b.WaitText("[data-figure=A]", "48 °C")
	b.Click(".proposal + .proposal .tick")
	b.Click("#propose-confirm")
	b.WaitText(browsertest.Value("A"), "Flow 48 °C")
	s.Do("GET", "/sites/b/schematics", "").Want(200, `[{"id":"heating","name":"Heating"}]`)

	b.Click("#to-editor")
	b.Click("[data-key='uses:0']")
	b.WaitText("#inspector [name=flow]", "Heizkreis 1 Vorlauf")
	b.Click("#inspector a")
	b.WaitText("[data-figure=flow]", "48 °C")
	b.Click("#targets [aria-label='Value: flow']")
	b.Type("#inspector [name=label]", "Supply")
	b.WaitText("[data-figure=flow]", "Supply")
	b.Click("#publish")
	b.WaitText("#templates", "Changed by anna")
	b.Open("/sites/b")
	b.WaitText(browsertest.Value("A"), "Supply 48 °C")
}
