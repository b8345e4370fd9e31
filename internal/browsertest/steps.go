package browsertest

import (
	"encoding/json"
	"fmt"
	"os"
	"time"

	"github.com/chromedp/chromedp"
)

// Open loads a page.
func (b *Browser) Open(path string) {
	b.tb.Helper()
	Run(b, chromedp.Navigate(b.base+path))
}

// Login logs in, and waits until the first page is live.
func (b *Browser) Login(name, password string) {
	b.tb.Helper()
	b.Open("/login")
	b.Type("[name=name]", name)
	b.Type("[name=password]", password)
	b.Click("#login")
	b.WaitConnection("live")
}

// Until waits until a JavaScript expression is true, also across a change of page.
func (b *Browser) Until(expression string) {
	b.tb.Helper()
	ticker := time.NewTicker(25 * time.Millisecond)
	defer ticker.Stop()
	for deadline := time.Now().Add(patience); ; <-ticker.C {
		holds, err := try(b, chromedp.Evaluate[bool]("Boolean("+expression+")"))
		if holds {
			return
		}
		if time.Now().After(deadline) {
			page, _ := try(b, chromedp.Evaluate[string](`location.href + "\n" + document.body.innerText`))
			b.tb.Fatalf("waited in vain for %s (error: %v) on %.3000s", expression, err, page)
		}
	}
}

// untilUsable is Until on a page that has loaded. A control shows before its script listens to it.
func (b *Browser) untilUsable(expression string) {
	b.tb.Helper()
	b.Until(`document.readyState === "complete" && ` + expression)
}

// Wait waits until an element that a CSS selector finds is visible.
func (b *Browser) Wait(selector string) {
	b.tb.Helper()
	b.Until(visible(selector) + ".length")
}

// WaitGone waits until no element that a CSS selector finds is visible.
func (b *Browser) WaitGone(selector string) {
	b.tb.Helper()
	b.Until("!" + visible(selector) + ".length")
}

// WaitText waits until a visible element contains a text. Any run of spaces counts as one plain space.
func (b *Browser) WaitText(selector, text string) {
	b.tb.Helper()
	b.Until(fmt.Sprintf(`%s.some(e => (e.innerText ?? e.textContent).replace(/\s+/g, " ").includes(%s))`, visible(selector), quote(text)))
}

// WaitConnection waits until the page's connection is "live", "lost" or "ended".
func (b *Browser) WaitConnection(state string) {
	b.tb.Helper()
	b.Wait("html[data-connection=" + state + "]")
}

// Click waits for an element to be visible and enabled, and clicks its middle with the mouse. If the page
// moves in between, the click that misses is cancelled and made again.
func (b *Browser) Click(selector string) {
	b.tb.Helper()
	const attempts = 10
	for range attempts {
		b.untilUsable(fmt.Sprintf(`%s.slice(0, 1).some(e => {
			e.scrollIntoView({block: "center", inline: "center"});
			const box = e.getBoundingClientRect();
			window.aim = {element: e, at: [box.x + box.width / 2, box.y + box.height / 2]};
			return !e.matches(":disabled") && e.contains(document.elementFromPoint(...aim.at));
		})`, visible(selector)))
		at, err := try(b, chromedp.Evaluate[[2]float64](`(aim.judge = event => {
			aim.missed = !aim.element.contains(event.target) && !event.target.closest(`+quote(selector)+`);
			if (aim.missed) event.preventDefault(), event.stopImmediatePropagation();
		}, addEventListener("click", aim.judge, {capture: true, once: true}), aim.at)`))
		if err != nil {
			continue // the page was left meanwhile
		}
		Run(b, chromedp.MouseClickXY(at[0], at[1]))
		if missed, _ := try(b, chromedp.Evaluate[bool](`(removeEventListener("click", aim.judge, true), aim.missed === true)`)); !missed {
			return // an error means that the click has led to another page
		}
	}
	b.tb.Fatalf("%s never stands still to be clicked", selector)
}

// Type replaces a field's content, key by key.
func (b *Browser) Type(selector, text string) {
	b.tb.Helper()
	b.untilUsable(visible(selector) + `.some(e => (e.focus(), e.select(), document.activeElement === e))`)
	Run(b, chromedp.KeyEvent(text))
}

// Choose picks a file in a file field.
func (b *Browser) Choose(selector, file string) {
	b.tb.Helper()
	b.untilUsable(visible(selector) + ".length")
	Run(b, chromedp.SetUploadFiles(chromedp.CSS(selector), []string{file}))
}

// Resize sets the size of the window's content, in CSS pixels.
func (b *Browser) Resize(width, height int64) {
	b.tb.Helper()
	Run(b, chromedp.EmulateViewport(width, height))
}

// Screenshot saves the whole page as a PNG file.
func (b *Browser) Screenshot(file string) {
	b.tb.Helper()
	if err := os.WriteFile(file, Run(b, chromedp.FullScreenshot(100)), 0o600); err != nil {
		b.tb.Fatal(err)
	}
}

func visible(selector string) string {
	return "[...document.querySelectorAll(" + quote(selector) + ")].filter(e => e.checkVisibility())"
}

func quote(text string) string {
	quoted, _ := json.Marshal(text) // a string always has a JSON form
	return string(quoted)
}
