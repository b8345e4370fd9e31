package schematic_test

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/internal/site"
)

const circuit = `
size: [200, 100]
roles: {runs: {suffix: BM}, fault: {suffix: SM}, flow: {suffix: TV, title: {en: Flow, de: Vorlauf}}, valve: {suffix: ST}}
elements:
  - {symbol: pump, at: [20, 50], points: {running: runs, fault: fault}}
  - {symbol: sensor, at: [60, 50], points: {reading: flow}}
  - {symbol: valve, at: [100, 50], points: {position: valve}, needs: [valve]}
values: [{point: flow, at: [60, 20]}]
lines: [{medium: gas, path: [[0, 50], [200, 50]], flow: [runs], through: [valve]}]
`

func twoCircuits(t *testing.T) *schematic.Context {
	t.Helper()
	template, err := schematic.ReadTemplate([]byte(circuit), "circuit")
	if err != nil {
		t.Fatal(err)
	}
	doc, err := site.Read([]byte(`
points:
  - {address: A.BM, kind: signal}
  - {address: A.SM, kind: signal, alarm: {states: [EIN]}}
  - {address: A.TV, kind: measurement}
  - {address: A.ST, kind: measurement}
  - {address: B.BM, kind: signal}
  - {address: B.SM, kind: signal}
  - {address: SOLL, kind: setpoint}
`), "a", nil)
	if err != nil {
		t.Fatal(err)
	}
	return schematic.NewContext(doc, schematic.Templates{"circuit": template})
}

func TestAUseIsBoundByPrefixAndByRole(t *testing.T) {
	in := twoCircuits(t)
	type roles = map[string]string
	for _, c := range []struct {
		use              schematic.Use
		want             roles
		elements, values int
	}{
		{schematic.Use{Prefix: "A."}, roles{"runs": "A.BM", "fault": "A.SM", "flow": "A.TV", "valve": "A.ST"}, 3, 1},
		{schematic.Use{Prefix: "B."}, roles{"runs": "B.BM"}, 1, 0}, // B.SM raises no alarm, so it cannot show a fault
		{schematic.Use{Prefix: "A.", Points: roles{"runs": "B.BM", "valve": ""}}, roles{"runs": "B.BM", "fault": "A.SM", "flow": "A.TV"}, 2, 1},
		{schematic.Use{Points: roles{"flow": "GONE", "runs": "SOLL"}}, roles{"flow": "GONE"}, 2, 1},
	} {
		c.use.Template = "circuit"
		drawn := in.Unfold(c.use, "de")
		if got := in.Bind(c.use); !maps.Equal(got, c.want) || len(drawn.Elements) != c.elements || len(drawn.Values) != c.values ||
			!slices.Equal(drawn.Addresses(), slices.Sorted(maps.Values(c.want))) || c.values > 0 && drawn.Values[0].Label != "Vorlauf" {
			t.Errorf("%+v: bound %v, drew %+v", c.use, got, drawn)
		}
	}
}

func TestAWrongUseCanBeDraftedButNotPublished(t *testing.T) {
	in := twoCircuits(t)
	for use, want := range map[string]string{
		"template: circut, at: [0, 0]":                         `did you mean "circuit"?`,
		"template: circuit, at: [1, 0]":                        "reaches past the sheet",
		"template: circuit, at: [0, 0], prefix: C.":            `no point is named by "C."`,
		"template: circuit, at: [0, 0], points: {flwo: A.TV}":  `did you mean "flow"?`,
		"template: circuit, at: [0, 0], points: {runs: SOLL}":  "tells what is asked for",
		"template: circuit, at: [0, 0], points: {valve: A.SX}": `no point "A.SX"`,
	} {
		data := []byte("{size: [200, 100], uses: [{" + use + "}]}")
		if _, err := schematic.Read(data, "x", in); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", use, err, want)
		}
		if _, unfinished, err := schematic.ReadDraft(data, "x", in); err != nil || len(unfinished) != 1 || !strings.Contains(unfinished[0].Error(), want) {
			t.Errorf("%s as a draft: %v, %v", use, unfinished, err)
		}
	}
	if _, err := schematic.ReadTemplate([]byte(strings.Replace(circuit, "needs: [valve]", "needs: [valv]", 1)), "x"); err == nil || !strings.Contains(err.Error(), `line 7: elements[2].needs[0]: the template has no role "valv"`) {
		t.Errorf("got %v", err)
	}
}

func TestEveryRoleOfABuiltinTemplateIsDrawnAndHasItsOwnSuffix(t *testing.T) {
	if got := slices.Sorted(maps.Keys(schematic.Builtin())); !slices.Equal(got, []string{"air-handler", "boiler-plant", "heating-circuit", "hot-water", "room"}) {
		t.Errorf("the templates are %v", got)
	}
	for id, template := range schematic.Builtin() {
		suffixes := map[string]bool{"": true}
		for name, slot := range template.Roles {
			if suffixes[slot.Suffix] || slot.Title.English == "" || slot.Title.German == "" || !slices.Contains(template.Sketch("en").Addresses(), name) {
				t.Errorf("%s: %s is %+v", id, name, slot)
			}
			suffixes[slot.Suffix] = true
		}
	}
}

func TestAnEditorWhoFallsSilentIsForgotten(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var p schematic.Presence
		others := func(id, user string, leaving bool) string {
			return strings.Join(p.Attend(schematic.Seat{Site: "a", ID: id, User: user}, leaving), " ")
		}
		got := []string{others("x", "anna", false), others("y", "bert", false), others("x", "carl", false), others("x", "carl", true), others("x", "anna", false)}
		time.Sleep(76 * time.Second)
		if got = append(got, others("x", "dora", false)); !slices.Equal(got, []string{"", "", "anna", "anna", "", ""}) {
			t.Errorf("got %q", got)
		}
	})
}

// What is accepted can be unfolded, and reads back from the form in which it is stored.
func FuzzReadTemplate(f *testing.F) {
	f.Add(circuit)
	f.Fuzz(func(t *testing.T, text string) {
		template, err := schematic.ReadTemplate([]byte(text), "x")
		if err != nil {
			return
		}
		in := schematic.NewContext(&site.Document{}, schematic.Templates{"x": template})
		if bound := in.Unfold(schematic.Use{Template: "x", Prefix: "A"}, "en").Addresses(); len(bound) > 0 {
			t.Errorf("a site without points has %v", bound)
		}
		stored, err := json.Marshal(template)
		if err == nil {
			_, err = schematic.ReadTemplate(stored, "x")
		}
		if err != nil {
			t.Errorf("%s: %v", stored, err)
		}
	})
}
