package web_test

import (
	"bytes"
	"context"
	"fmt"
	"image/png"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/serviceworker"
	"github.com/chromedp/chromedp"
	"github.com/makiuchi-d/gozxing"
	"github.com/makiuchi-d/gozxing/qrcode"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/logbook"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

const agreeToAll = `(window.confirm = () => true, true)`

// takePhone returns a browser of 390 px with a touch screen.
func takePhone(t *testing.T, base string) *browsertest.Browser {
	t.Helper()
	b := browsertest.Start(t, base)
	b.Resize(390, 844)
	browsertest.Run(b, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, emulation.SetTouchEmulationEnabled, emulation.SetTouchEmulationEnabledParams{Enabled: true})
		return err
	}))
	return b
}

// putAway stops the service workers, as a phone does with an app that is not in use.
func putAway(b *browsertest.Browser) {
	browsertest.Run(b, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, serviceworker.Enable, cdp.Empty{})
		if err == nil {
			_, err = chromedp.Call(ctx, serviceworker.StopAllWorkers, cdp.Empty{})
		}
		return err
	}))
}

// scan reads a label off the screen with ZXing.
func scan(t *testing.T, b *browsertest.Browser, link string) string {
	t.Helper()
	b.Until(fmt.Sprintf(`[...document.querySelectorAll(".labels li")].filter(e => !(e.hidden = !e.querySelector(%q))).length`, link))
	picture, err := png.Decode(bytes.NewReader(browsertest.Run(b, chromedp.FullScreenshot(100))))
	if err != nil {
		t.Fatal(err)
	}
	bitmap, _ := gozxing.NewBinaryBitmapFromImage(picture)
	code, err := qrcode.NewQRCodeReader().Decode(bitmap, map[gozxing.DecodeHintType]any{gozxing.DecodeHintType_TRY_HARDER: true})
	if err != nil {
		t.Fatal(err)
	}
	return code.GetText()
}

// waitForCaches waits until an expression holds of kept, which lists each cached thing as "cache path".
func waitForCaches(t *testing.T, b *browsertest.Browser, expression string) {
	t.Helper()
	servertest.Eventually(t, expression, func() bool {
		return browsertest.Eval[bool](b, `(async () => {
			const kept = [];
			for (const cacheName of await caches.keys()) {
				for (const {url} of await (await caches.open(cacheName)).keys()) kept.push(cacheName + " " + url.slice(location.origin.length));
			}
			const has = (...paths) => paths.every(path => kept.some(entry => entry.endsWith(" " + path)));
			return `+expression+`;
		})()`)
	})
}

func TestATechnicianWorksInACellar(t *testing.T) {
	s := startSchool(t)
	s.Feed("a", "EZ", time.Now().AddDate(0, 0, -30).Format(time.RFC3339), 1000)
	s.set("SW", 20)
	s.set("TV", 95)
	network := startNetwork(t, s.Base)
	b := takePhone(t, network.URL)
	b.Login("anna", servertest.Password)
	b.Until("navigator.serviceWorker.controller")

	// Upstairs.
	b.Click("#alarm-bar")
	b.Wait("h1.grow")
	b.Acknowledge("unterwegs")
	b.Click(".sentence")
	b.Click("#take button")
	b.WaitText(".assignee", "anna")
	b.Click("#dock [href$=mine]")
	b.WaitText("[data-assignee=anna] [data-alarm]", "Vorlauf: 95 °C")
	b.Click("#dock [href^='/search']")
	b.Type("#find-words", "schule soll")
	b.WaitText("#found-points li", "20 °C")
	b.Click("#found-points a")
	b.Click("#site-button")
	b.Click("#site-menu [href$=labels]")
	b.Wait("[data-connection=live] .labels")
	meter, plant := scan(t, b, "[href$=EZ]"), scan(t, b, "[href$=plant]")
	want(t, "the meter's label", meter, network.URL+"/sites/a/meters/EZ")
	want(t, "the plant's label", plant, network.URL+"/sites/a?schematic=plant")
	waitForCaches(t, b, `has("/sites/a/meters/EZ", "/sites/a?schematic=plant", "/sites/a/points/SW", "/alarms/1", "/search", "/kept?site=")`)

	// In the cellar, also on pages that were never opened.
	b.TolerateOutage()
	openCopy := func(path string) {
		b.Open(path)
		b.Wait("html[data-kept][data-connection=lost]")
	}
	network.cut()
	openCopy(strings.TrimPrefix(plant, network.URL))
	b.WaitText(browsertest.Value("TV"), "95 °C")
	b.Until(greyed)
	browsertest.Eval[bool](b, `{ const real = Date.now; Date.now = () => real() + 170 * 60_000; } document.dispatchEvent(new Event("visibilitychange"))`)
	b.WaitText("#banner-lost", "(3 hr. ago)")
	openCopy("/search?find=vorlauf")
	b.WaitText("#found-points li:has([data-kept-age])", "95 °C")
	openCopy("/sites/a/points/SW")
	b.WaitText("#value[data-age]", "20 °C")
	b.Wait("#command-send:disabled")
	b.Open("/sites/a/programs")
	b.Wait("#offline")

	before := time.Now().Add(-2 * time.Second)
	openCopy("/alarms/1")
	b.Type("#comment-text", "Mischer klemmt\r")
	b.WaitText("#unsent", "Waiting to be sent: 1")
	openCopy("/sites/a/points/SW")
	note := func(text string) {
		b.Click("#site-button")
		b.Click("#note-open")
		b.Type("#note textarea", text)
		b.Click("#note .primary")
		b.WaitGone("#note")
	}
	note("Fühler lose")
	openCopy(strings.TrimPrefix(meter, network.URL))
	note("Plombe geprüft")
	b.Type(".hand [name=value]", "1200.5\r")
	b.WaitText(".hand .saved", "Waits to be sent: 1,200.5 kWh")
	b.Click(".hand summary")
	browsertest.Eval[string](b, `document.querySelector(".hand [name=time]").value = "`+time.Now().AddDate(0, 0, -9).Format("2006-01-02")+`T08:00"`)
	b.Type(".hand [name=value]", "110\r") // a digit is missing
	b.WaitText("#unsent", "Waiting to be sent: 5")
	after := time.Now()

	// Back upstairs, on a line that loses answers. The meter has left the site meanwhile.
	s.PutSite("a", strings.Replace(school, "address: EZ", "address: EZ2", 1))
	b.Tolerate("status of 502", "status of 404")
	network.restore("comments", "logbook", "readings")
	b.Until(`document.querySelector("#unsent").textContent === "Not accepted: 2"`)
	b.Open("/alarms/1")
	b.Click("#unsent")
	b.WaitText("#unsent-list li:has(.problem)", "1,200.5 kWh")
	s.PutSite("a", school)
	b.Click("#unsent-list li:first-child .insist")
	b.Click("#unsent-list li:last-child .insist")
	b.WaitText("#unsent-list li:only-child:has(.severity)", "110 kWh")

	inCellar := func(at time.Time) bool { return at.After(before) && !at.After(after) }
	comments := slices.DeleteFunc(servertest.Get[struct{ Events []alarm.Event }](s.Client, "/alarms/1").Events, func(e alarm.Event) bool { return e.Kind != alarm.EventCommented })
	if len(comments) != 1 || comments[0].Comment != "Mischer klemmt" || !inCellar(comments[0].Time) {
		t.Errorf("the comments are %+v", comments)
	}
	if notes := servertest.Get[struct{ Entries []logbook.Entry }](s.Client, "/sites/a/logbook").Entries; len(notes) != 2 || !inCellar(notes[0].Time) || !inCellar(notes[1].Time) {
		t.Errorf("the logbook has %+v", notes)
	}
	if readings := s.History("a", "EZ"); len(readings) != 2 || *readings[1].Value != 1200.5 || !inCellar(readings[1].Time) {
		t.Errorf("the readings are %+v", readings)
	}
	s.Do("GET", "/sites/a/points/SW/commands", "").Want(200, `"commands":[]`)

	// A new version replaces the assets and the pages that name them.
	network.upgraded.Store(true)
	b.Open("/phone")
	browsertest.Eval[bool](b, `navigator.serviceWorker.ready.then(async worker => ((window.old = worker.active), (window.worker = await worker.update()), true))`)
	b.Until("worker.waiting || worker.active !== old")
	servertest.Eventually(t, "the new worker has taken over", func() bool {
		if browsertest.Eval[bool](b, "worker.waiting !== null") {
			putAway(b) // Chromium may let the old one linger for minutes
			b.Until("(window.polls = (window.polls ?? 0) + 1) % 40 === 0 || worker.active !== old")
		}
		return browsertest.Eval[bool](b, `worker.active !== old && worker.active.state === "activated"`)
	})
	b.Open("/phone")
	waitForCaches(t, b, `has("/sites/a/meters/EZ") && kept.every(entry => entry.startsWith("lzh-values") || entry.includes("`+nextVersion+` "))`)

	// Even a logout without signal clears the phone, and is finished later.
	network.cut()
	openCopy(strings.TrimPrefix(meter, network.URL))
	b.WaitText(browsertest.Value("EZ"), "kWh")
	b.Until(agreeToAll)
	b.Click("#more-button")
	b.Click("#logout")
	b.Wait("#offline")
	waitForCaches(t, b, `kept.every(entry => entry.startsWith("lzh-assets-"))`)
	want(t, "what is left in storage", browsertest.Eval[string](b, `Object.keys(localStorage).sort().join()`), "lzh_clock,lzh_leaving")
	network.restore()
	b.Open("/")
	b.Wait("#login")
}

func TestTheManifestHasTheIconsThatInstallingNeeds(t *testing.T) {
	s := startSchool(t)
	s.nobody().DoRoot("GET", "/login", "").Want(200, `rel="manifest" href="/manifest.webmanifest"`)
	manifest := servertest.Decode[struct{ Icons []struct{ Src, Sizes string } }](s.nobody().DoRoot("GET", "/manifest.webmanifest", "").Want(200, `"display":"standalone"`))
	var sizes []string
	for _, icon := range manifest.Icons {
		picture, err := png.DecodeConfig(strings.NewReader(s.nobody().DoRoot("GET", icon.Src, "").Want(200).Body))
		want(t, "reading an icon", err, nil)
		want(t, "its size", fmt.Sprint(picture.Width, "x", picture.Height), icon.Sizes)
		sizes = append(sizes, icon.Sizes)
	}
	want(t, "the sizes", fmt.Sprint(sizes), "[192x192 512x512]")
	s.PutSite("b", "name: Bad")
	s.As(auth.Viewer, "b").DoRoot("GET", "/phone/bundle?site=a", "").Want(403)
}
