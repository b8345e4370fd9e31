package web_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// engineer returns a browser in which an administrator is logged in to an empty installation.
func engineer(t *testing.T) (*servertest.Server, *browsertest.Browser) {
	t.Helper()
	t.Parallel()
	s := servertest.Start(t)
	s.AddUser("ines", auth.Admin, auth.AllSites)
	b := browsertest.Start(t, s.Base)
	b.Tolerate("status of 422", "status of 409")
	b.Login("ines", servertest.Password)
	return s, b
}

func fieldNamed(name string) string { return `#engineering [name="` + name + `"]` }

func mistakeAt(name string) string { return fieldNamed(name) + " ~ .mistake" }

func pickOption(b *browsertest.Browser, selector, value string) {
	b.Wait(selector)
	b.Until(fmt.Sprintf(`document.readyState === "complete" && ["input", "change"].every(type =>
		Object.assign(document.querySelector(%q), {value: %q}).dispatchEvent(new Event(type, {bubbles: true})))`, selector, value))
}

func chooseFile(b *browsertest.Browser, file string) {
	b.Choose(`#engineering form:not([inert]) [name=file]:enabled`, file)
}

func fileWith(t *testing.T, name, content string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(file, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

func TestAnEmptyInstallationLeadsToALiveBuilding(t *testing.T) {
	s, b := engineer(t)
	controller := peer.StartModbus(t, peer.TCP)
	controller.Set(peer.Input, 0, 0xFFDD, 684, 521, 176) // -35, and so on
	example, _ := filepath.Abs("../examples/kindergarten.csv")

	b.Click(`main a[href="/sites/new"]`)
	b.Type(fieldNamed("name"), "Kita Sonnenblume")
	b.Type(fieldNamed("id"), "00 17")
	b.Click("#save")
	b.WaitText(mistakeAt("id"), "cannot be an id")
	b.Type(fieldNamed("id"), "0017")
	b.Click("#save")

	b.WaitText(".first-steps [aria-current]", "Connect a device")
	b.Type(fieldNamed("id"), "ddc")
	b.Type(fieldNamed("connect"), controller.Connect)
	b.Type(fieldNamed("timeout"), "20")
	b.Click("#test")
	b.WaitText(mistakeAt("timeout"), "not a time span")
	b.Type(fieldNamed("timeout"), "20s")
	b.Type(fieldNamed("sources"), "input:1:int16")
	b.Click("#test")
	b.WaitText("#test-result", "input:1:int16 684")
	b.Click("#save")

	b.Wait("#example")
	chooseFile(b, example)
	b.WaitText("#differences", "27 added · 0 changed · 0 removed")
	b.Click("#store")
	b.Wait(`#propose[href="/sites/0017/schematics/propose"]`)
	b.Click(`#receipt a[href$="/points"]`)
	b.WaitText(browsertest.Value("H01AUS01TA"), "-3.5 °C")
	b.WaitText(browsertest.Value("H01KES01DR"), "1.76 bar")
	b.Click(`#engineering nav a[href$="/devices"]`)
	b.WaitText("[data-device=ddc]", "Reachable")

	b.Open("/sites/0017")
	b.Click("#to-proposals")
	b.WaitText("[data-figure=H01KES01TV]", "68.4 °C")
	b.Click("#propose-confirm")
	b.Click("#to-editor")
	b.Click("#palette [value=text]")
	b.Type("#inspector [name=label]", "Keller")
	b.WaitText("#picture", "Keller")
	b.Click("#publish")
	b.Wait("#to-editor")
	b.WaitText("main svg", "Keller")
	b.Click("[data-symbol=boiler]")
	b.Command("EIN")
	b.Wait("#command-result[data-result=done]")
	want(t, "the boiler's coil", controller.Get(peer.Coils, 0, 1)[0], 1)

	// A colleague changes the point while its form is open.
	b.Open("/sites/0017/engineering/point?address=H01KES01TV")
	b.Type(fieldNamed("text"), "Vorlauf <b>")
	b.Type(fieldNamed("limits.alarm_high"), "heiß")
	b.Click("#save")
	b.WaitText(mistakeAt("limits.alarm_high"), "is no number")
	b.Type(fieldNamed("limits.alarm_high"), "93.5")
	s.Do("PATCH", "/sites/0017/points/H01KES01TV/parameters", `{"limits": {"warning_high": 83}}`).Want(200)
	b.Click("#save")
	b.WaitText("#point .problem", `limits.warning_high is now "83"`)
	b.Click(".overwrite")
	b.WaitText(".point-table", "Vorlauf <b>")
	s.Do("GET", "/sites/0017", "").Want(200, `"name":"Kita Sonnenblume"`, `"limits":{"warning_high":83,"alarm_high":93.5}`)

	b.Click(`#engineering nav a[href$="/import"]`)
	chooseFile(b, fileWith(t, "texte.csv", "Nr;Punkt;Klartext\n1;H01KES01TR;Rücklauf\n2;;Reserve\n"))
	b.WaitText("#problems", "no row has the headings")
	pickOption(b, "#columns [aria-label=Punkt]", "address")
	b.WaitText("#differences", "text Kessel Rücklauftemperatur → Rücklauf")
	b.WaitText("#skipped", "row 3: the row has no address")

	b.Open("/sites/0017/engineering/revisions")
	b.WaitText("#differences", "limits.alarm_high 92 → 93.5")
	b.Click(`#revisions a[href$="revision=3"]`)
	b.Click("#restore")
	b.WaitText("dialog", "limits.warning_high 83 → 85")
	b.Click("dialog.ask .primary")
	b.WaitText("#revision", "What revision 6 changed")
	s.Do("GET", "/sites/0017", "").Want(200, `"limits":{"warning_high":85,"alarm_high":92}`)
}

func TestThousandsOfPointsAreFilteredAndEditedTogether(t *testing.T) {
	s, b := engineer(t)
	var list strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&list, "R%04d,measurement,%s\n", i, [...]string{"Raum", "Flur"}[i%2])
	}
	s.PutSite("a", "name: Rathaus")
	s.Do("POST", "/sites/a/point-list", "address,kind,text\n"+list.String()).Want(200)

	b.Open("/sites/a/engineering/points")
	b.Type(fieldNamed("q"), "flur")
	b.WaitText("[data-filter$=flur]", "1,500 points")
	want(t, "rows on a page", browsertest.Eval[int](b, `document.querySelectorAll("tbody tr").length`), 100)
	b.Click("#pick-page")
	b.Click("#pick-all")
	b.WaitText("#picked", "1,500 selected")
	b.Type(fieldNamed("value"), "°C")
	b.Click("#apply")
	b.Click("dialog.ask .primary")
	b.WaitText("tbody", "°C")
	want(t, "points in °C", strings.Count(s.Do("GET", "/sites/a", "").Body, `"text":"Flur","unit":"°C"`), 1500)
	want(t, "points with a unit", strings.Count(s.Do("GET", "/sites/a", "").Body, `"unit"`), 1500)

	b.Click("[value=R0001]")
	b.Click("#remove")
	b.Click("dialog.ask .primary")
	b.WaitText("#results", "1,499 points")
	b.Open("/sites/a/engineering/point?copy=R0003")
	b.Type(fieldNamed("address"), "NEU")
	b.Click("#save")
	b.WaitText("tbody", "NEU")
	s.Do("GET", "/sites/a", "").Want(200, `{"address":"NEU","kind":"measurement","text":"Flur","unit":"°C"}`)
}

func TestMasterDataDocumentsAndNotesMeetInTheLogbook(t *testing.T) {
	s, b := engineer(t)
	s.PutSite("a", "name: Rathaus\nenergy: {station: '3379', area: [{m2: 900.5}]}")
	b.Open("/sites/a/engineering")
	speakGerman(b)
	b.Type(fieldNamed("master.street"), "Am Markt 1")
	b.Click(`[data-list="energy.area"] .add`)
	b.Type(fieldNamed("m2"), "12.500")
	b.Click(`[data-list="master.contacts"] .add`)
	b.Type(`[data-list="master.contacts"] [name=phone]`, "+49 (0)30 23125-000")
	b.Click("#save")
	b.WaitText(mistakeAt("energy.area[1].m2"), "Tausenderzeichen")
	b.Click(`[data-list="energy.area"] li:last-child .remove`)
	b.Type(fieldNamed("energy.area[0].m2"), "950,5")
	b.Click("#save")
	b.WaitText(mistakeAt("master.contacts[0].name"), "the name is missing")
	b.Type(fieldNamed("master.contacts[0].name"), "Pforte")
	b.Click("#save")
	b.WaitText("#saved", "Gespeichert")
	s.Do("GET", "/sites/a", "").Want(200, `"energy":{"station":"3379","area":[{"m2":950.5}]}`)

	b.Open("/sites/a/engineering/documents")
	large := fileWith(t, "scan.tif", "")
	want(t, "making a large file", os.Truncate(large, 33<<20), nil)
	chooseFile(b, large)
	b.WaitText("#documents .problem", "scan.tif ist größer als die Grenze von 32 MB")
	chooseFile(b, fileWith(t, "Strangschema.txt", "x"))
	b.WaitText("#files", "Strangschema.txt")

	b.Open("/sites/a/logbook")
	b.Type("#entry [name=text]", "Filter <b> getauscht")
	b.Click("#entry #save")
	b.WaitText("#entries", "ines Filter <b> getauscht")
	b.WaitText("#master", "Am Markt 1")
	b.Wait(`#master a[href="tel:+493023125000"]`)
	b.WaitText(`a[href$="/documents/1"]`, "Strangschema.txt")

	b.Open("/sites/a/engineering")
	b.Click("#removal button")
	b.Click("dialog.ask .primary")
	b.Wait(`main a[href="/sites/new"]`)
	s.Do("GET", "/sites/a", "").Want(404)
}
