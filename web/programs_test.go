package web_test

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// gym is site "g", in a zone where it is now between noon and one o'clock, with the engineer erik.
type gym struct {
	*rig
	*browsertest.Browser
	t   *testing.T
	now time.Time
}

func startGym(t *testing.T, programs, path string) gym {
	t.Helper()
	s := startSchool(t)
	name := fmt.Sprintf("Etc/GMT%+d", time.Now().UTC().Hour()-12) // the sign of these zones is the reverse of their offset's
	zone, err := time.LoadLocation(name)
	want(t, "loading the zone", err, nil)
	s.PutSite("g", `
name: Turnhalle
timezone: `+name+`
points:
  - {address: LI, kind: switch, text: Licht, states: [AUS, EIN]}
  - {address: LU, kind: switch, text: Lüfter, states: ["2.0", "1.0", "0.0"]}
  - {address: SW, kind: setpoint, text: Sollwert, unit: °C, range: [5, 28]}
  - {address: TV, kind: measurement, text: Vorlauf, unit: °C}
`+programs)
	s.AddUser("erik", auth.Engineer, auth.AllSites)
	b := browsertest.Start(t, s.Base)
	b.Login("erik", servertest.Password)
	b.Open("/sites/g" + path)
	return gym{s, b, t, time.Now().In(zone)}
}

func (g gym) today() string { return strings.ToLower(g.now.Weekday().String()[:3]) }

type savedProgram struct {
	Running    bool
	Definition struct{ Steps, Bind json.RawMessage }
}

func (g gym) program(id string) savedProgram {
	return servertest.Get[savedProgram](g.Client, "/sites/g/programs/"+id)
}

// steps returns the saved steps of the program P.
func (g gym) steps() string { return unquoted(g.program("P").Definition.Steps) }

func unquoted(text json.RawMessage) string { return strings.ReplaceAll(string(text), `"`, "") }

// take accepts the first suggestion with Enter. The key goes as one event, as a keyboard's does, so
// that the page can keep it from being typed.
func (g gym) take(suggestion string) {
	g.t.Helper()
	g.WaitText(".completion [aria-selected=true]", suggestion)
	browsertest.Run(g.Browser, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "keyDown", Key: "Enter", Text: "\r"})
		return err
	}))
}

func (g gym) save() {
	g.t.Helper()
	g.Click("#save")
	g.Click("#save-dialog .primary")
	g.WaitText("#saved", "in force")
}

func (g gym) press(keys string, modifiers ...chromedp.Modifier) {
	browsertest.Run(g.Browser, chromedp.KeyEvent(keys, chromedp.KeyModifiers(modifiers...)))
}

func (g gym) set(selector, value string) {
	g.t.Helper()
	g.Until(fmt.Sprintf(`(e => (e.value = %q, e.dispatchEvent(new Event("change", {bubbles: true})), e.value !== ""))(document.querySelector(%q))`, value, selector))
}

func (g gym) waitForValue(address string, value float64) {
	g.t.Helper()
	servertest.Eventually(g.t, fmt.Sprintf("%s is %v", address, value), func() bool {
		now := g.Point("g", address).Value
		return now != nil && *now == value
	})
}

func (g gym) wantFit(what string) {
	g.t.Helper()
	want(g.t, what+" fits a phone", browsertest.Eval[bool](g.Browser, `document.documentElement.scrollWidth <= 390`), true)
}

func TestAScriptIsCompletedCheckedTriedAndWatched(t *testing.T) {
	g := startGym(t, "", "/programs")
	g.Tolerate("status of 422", "status of 404")
	g.WaitText("#programs", "no programs")
	g.Type("[name=program]", "KESSEL")
	g.Click("#new-program .primary")
	g.Wait("#editor")
	g.Click("#views [value=script]")
	source := func() string { return browsertest.Eval[string](g.Browser, `document.querySelector("#source").value`) }

	g.Type("#source", "!(Schutz);\rsp_ew")
	g.take("sp_ewarte")
	g.press("(A(vorl")
	g.take("TV Vorlauf")
	g.press(") 85 >)\r18 =A(SW.no")
	g.Click(".completion:popover-open li")
	g.press(") sp_printf(\"heiß\") 1 =A(LX.nominal)")
	typed := "!(Schutz);\nsp_ewarte(A(TV) 85 >)\n18 =A(SW.nominal) sp_printf(\"heiß\") 1 =A(LX.nominal)"
	want(t, "the completed script", source(), typed)
	g.WaitText(".line:nth-child(3).mistaken .wrong", "=A(LX.nominal)")
	g.WaitText(".line:nth-child(1) .comment", "!(Schutz);")

	g.Click("#save")
	g.Click("#save-dialog .primary")
	g.WaitText("#save-dialog .problem", "LX")
	g.Click("#save-dialog .cancel")
	want(t, "the script after a refusal", source(), typed)
	want(t, "leaving is questioned", browsertest.Eval[bool](g.Browser, `dispatchEvent(new Event("beforeunload", {cancelable: true}))`), false)
	g.Click("#mistakes button")
	g.press(strings.Repeat(kb.ArrowRight, len("=A(L")) + kb.Delete + "I")
	g.WaitGone(".mistaken, #mistakes li")

	g.Click("#views [value=dry-run]")
	g.set("#dry-run [name=from]", "2027-01-04T00:00")
	g.set("#dry-run [name=to]", "2027-01-05T00:00")
	g.Click("#dry-run summary")
	g.Type("#dry-run textarea", "time;TV\r2027-01-04 07:00;70\r2027-01-04 18:00;86")
	g.Click("#dry-run .primary")
	g.WaitText("#dry-result ol", "18:00:00 Licht (LI) → EIN")
	want(t, "where 18:00 lies in a day", browsertest.Eval[string](g.Browser, `document.querySelector("#timeline .bar").style.getPropertyValue("--from")`), "0.75")
	g.Do("GET", "/sites/g/programs/KESSEL", "").Want(404)

	g.Click("#views [value=script]")
	g.save()
	g.WaitText(".line:nth-child(2).waiting", "waits here")
	want(t, "leaving is free", browsertest.Eval[bool](g.Browser, `dispatchEvent(new Event("beforeunload", {cancelable: true}))`), true)
	g.Feed("g", "TV", time.Now().Format(time.RFC3339Nano), 86)
	g.waitForValue("SW", 18)
	g.Click("#views [value=log]")
	g.WaitText("#log", "heiß")
}

func TestVersionsArePlannedRestoredAndNotOverwrittenUnasked(t *testing.T) {
	const path, others = "/sites/g/programs/P", `{cyclic: true, steps: [{at: "07:00", point: SW, value: 19}]}`
	g := startGym(t, `programs: [{id: P, cyclic: true, steps: [{at: "06:00", point: SW, value: 21}]}]`, "/programs/P?view=steps")
	g.Tolerate("status of 404")
	edit := func(value string) {
		g.Click("#views [value=steps]")
		g.Click("#steps .edit")
		g.Type("#step-dialog [name=value]", value)
		g.Click("#step-dialog .primary")
		g.Click("#save")
	}
	edit("22,5")
	g.Do("PUT", path, others).Want(200)
	g.Click("#save-dialog .primary")
	g.WaitText(".ask .added", "07:00 · Sollwert (SW) → 19 °C")
	g.Click(".ask .cancel")
	g.WaitGone("dialog")
	want(t, "the steps after backing off", g.steps(), "[{at:07:00,point:SW,value:19}]")
	g.Click("#save")
	g.Click("#save-dialog .primary")
	g.Click(".ask .primary")
	g.WaitText("#saved", "in force")
	want(t, "the steps after overwriting", g.steps(), "[{at:06:00,point:SW,value:22.5}]")

	edit("17")
	g.Click("[name=when][value=later]")
	g.set("#save-dialog [name=at]", "2020-01-01T06:00")
	g.Click("#save-dialog .primary")
	g.WaitText("#save-dialog .problem", "has passed")
	g.set("#save-dialog [name=at]", "2099-01-01T06:00")
	g.Click("#save-dialog .primary")
	g.WaitText("#planned .added", "17 °C")
	want(t, "the steps while a version waits", g.steps(), "[{at:06:00,point:SW,value:22.5}]")
	g.Click("#planned .call-off")
	g.Click(".ask .primary")
	g.WaitGone("#planned")
	g.Do("GET", "/sites/g/changes", "").Want(200, `"cancelled"`)

	g.WaitText("#past li:first-child", "erik In force Steps Removed: Every day · 07:00 · Sollwert (SW) → 19 °C Added: Every day · 06:00 · Sollwert (SW) → 22.5 °C")
	g.Click("#past .versions > li:last-child .restore")
	g.save()
	want(t, "the restored steps", g.steps(), "[{at:06:00,point:SW,value:21}]")

	g.Click("#views [value=settings]")
	g.Click("#delete")
	g.Click(".ask .primary")
	g.WaitText("#programs", "no programs")
}

func TestATemplateIsBoundAndAnOperatorStopsItsRival(t *testing.T) {
	g := startGym(t, `programs: [{id: ALT, running: true, cyclic: true, steps: [{at: "20:00", point: LI, value: AUS}], script: "sp_ewarte(A(TV) 85 >)"}]`, "/programs")
	g.Tolerate("status of 422", "status of 404")
	g.Type("[name=program]", "NEU")
	g.set("[name=template]", "outdoor-lighting")
	g.Click("#new-program .primary")
	g.Type("[name=bind-LIGHTS]", "lich")
	g.take("LI Licht")
	g.Type("[name=bind-TO]", "23:00")
	g.save()
	want(t, "the bound values", unquoted(g.program("NEU").Definition.Bind), "{LIGHTS:LI,TO:23:00}")
	g.Click("#views [value=week]")
	g.WaitText("[data-row=workday] .bar[aria-disabled]", "05:30–23:00")

	g.Click("#user-button")
	g.Click("#logout")
	g.Wait("#login")
	g.Login("anna", servertest.Password)
	g.Open("/sites/g/programs")
	g.WaitText("[data-program=ALT]", "Waits in line 1 sp_ewarte(A(TV) 85 >) Conflict ALT, NEU write LI")
	g.Click("[data-program=ALT] .switch")
	g.Wait(".ask")
	want(t, "running before the confirmation", g.program("ALT").Running, true)
	g.Click(".ask .primary")
	g.WaitText("[data-program=ALT]", "by anna")
	g.WaitGone(".conflict")
	want(t, "running after it", g.program("ALT").Running, false)

	g.Resize(390, 800)
	speakGerman(g.Browser)
	g.WaitText("[data-program=ALT]", "Gestoppt")
	g.wantFit("the list")
	g.Click("[data-program=ALT] a")
	for _, view := range []string{"week", "steps", "script", "settings", "dry-run", "versions", "log"} {
		g.Click("#views [value=" + view + "]")
		g.wantFit(view)
	}
	want(t, "an operator can edit", browsertest.Eval[bool](g.Browser, `!!document.querySelector("#save, .grip, .edit, #source:read-write, #settings input:enabled")`), false)
	g.DoRoot("GET", "/sites/g/programs/NIE", "").Want(404)
	g.DoRoot("GET", "/sites/g/programs/a%20b?new", "").Want(422)
}
