package web_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/lzh-scada/lzh/assets"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/browsertest"
)

func TestAFileIsPreviewedMatchedAndStored(t *testing.T) {
	s := startSchool(t)
	s.AddUser("anna", auth.Operator, "a")
	file := filepath.Join(t.TempDir(), "ablesung.csv")
	const table = "Datum;Strom <b>;Notiz\n01/02/2026;1.000,5;x\n02/02/2026;1.250,0;y\n"
	if err := os.WriteFile(file, []byte(table), 0o600); err != nil {
		t.Fatal(err)
	}
	b := s.browse("/sites/a/points")
	b.Click(`a[href$="/upload"]`)
	b.Wait("#upload")
	b.Choose("[name=file]", file)
	b.WaitText("#problems", "no column beside a time")
	b.WaitText("#names", "Strom <b>")

	b.Type("#names input", "EZ")
	b.Click("h1")
	b.WaitText("#problems", "date_order")
	browsertest.Eval[bool](b, `Object.assign(document.querySelector("[name=date_order]"), {value: "dmy"}).dispatchEvent(new Event("change"))`)
	b.WaitText("#summaries", "1,250 kWh")
	if samples := s.History("a", "EZ"); len(samples) != 0 {
		t.Fatalf("the preview stored %v", samples)
	}

	b.Click("#store")
	b.WaitText("#receipt", "Readings stored from ablesung.csv: 2")
	b.WaitText("#receipt", "Skipped: Notiz")
	s.Do("GET", "/sites/a/points/EZ/consumption?from=2026-02-01&to=2026-02-02", "").Want(200, `"total":249.5`)
}

func TestAFileChosenBeforeTheScriptArrivesIsPreviewed(t *testing.T) {
	s := startSchool(t)
	s.AddUser("anna", auth.Engineer, auth.AllSites)
	b := s.browse("/")
	for _, c := range []struct{ page, script, content, preview, text string }{
		{"/sites/a/upload", "upload.js", "Datum;EZ\n2026-02-01;7\n", "#summaries", "7 kWh"},
		{"/calendars", "shared-calendars.js", "BEGIN:VCALENDAR\nX-WR-CALNAME:Ferien\nBEGIN:VEVENT\nDTSTART;VALUE=DATE:20270208\nEND:VEVENT\nEND:VCALENDAR\n", "#preview", "2027"},
	} {
		b.Open(c.page)
		// The page's own copy of the script gets no event, so only the one that comes late can see the file.
		browsertest.Eval[bool](b, fmt.Sprintf(`{
			const chosen = new DataTransfer();
			chosen.items.add(new File([%q], "early"));
			document.querySelector("[name=file]").files = chosen.files;
			import(%q).then(() => true);
		}`, c.content, assets.URL("js/"+c.script)+"?late"))
		b.WaitText(c.preview, c.text)
	}
}
