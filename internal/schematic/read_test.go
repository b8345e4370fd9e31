package schematic_test

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/internal/site"
)

func school(tb testing.TB) *schematic.Context {
	tb.Helper()
	doc, err := site.Read([]byte(`
points:
  - {address: PUMBM, kind: signal}
  - {address: PUMSM, kind: signal, states: [NORMAL, STÖRUNG], alarm: {states: [STÖRUNG]}}
  - {address: PUMSB, kind: switch, states: [AUS, EIN, AUTOMATIK]}
  - {address: VENST, kind: measurement, unit: "%"}
`), "a", nil)
	if err != nil {
		tb.Fatal(err)
	}
	return schematic.NewContext(doc, schematic.Builtin())
}

const sound = `
size: [400, 300]
elements:
  - {symbol: pump, at: [50, 50], points: {running: PUMBM, fault: PUMSM, command: PUMSB}}
  - {symbol: room, at: [200, 150], size: [100, 60], rotate: 90}
values: [{point: PUMBM, at: [100, 100]}]
lines: [{medium: gas, path: [[0, 0], [400, 300]], flow: [PUMBM], through: [VENST]}]
`

func TestASoundSchematicIsRead(t *testing.T) {
	s, err := schematic.Read([]byte(sound), "heizung", school(t))
	if err != nil {
		t.Fatal(err)
	}
	if s.Title() != "heizung" || s.Elements[0].Main() != "PUMSB" || !slices.Equal(s.Elements[1].Extent(), schematic.Pair{60, 100}) ||
		!slices.Equal(s.Addresses(), []string{"PUMBM", "PUMSB", "PUMSM", "VENST"}) {
		t.Errorf("read %+v", s)
	}
}

func TestAMistakeIsNamedWithItsLineAndFix(t *testing.T) {
	for _, c := range []struct{ old, wrong, want string }{
		{"symbol: pump", "symbol: pumpe", `line 4: elements[0].symbol: "pumpe" is no symbol; did you mean "pump"?`},
		{"running:", "position:", `line 4: elements[0].points.position: "position" is no role of a pump; use one of running, fault, command`},
		{"point: PUMBM", "point: VENSX", `line 6: values[0].point: the site has no point "VENSX"; did you mean "VENST"?`},
		{"running: PUMBM", "running: PUMSB", "tells what is asked for, not whether it runs"},
		{"fault: PUMSM", "fault: PUMBM", "has no alarm state"},
		{"command: PUMSB", "command: VENST", "takes no commands"},
		{"through: [VENST]", "through: [PUMSB]", "more states than shut and open"},
		{"flow: [PUMBM], ", "", "makes nothing flow"},
		{"medium: gas", "medium: gass", `line 7: lines[0].medium: "gass" is no medium; did you mean "gas"?`},
		{"[[0, 0], [400, 300]]", "[[0, 0]]", "a start and an end"},
		{"at: [50, 50]", "at: [50]", "line 4: elements[0].at: this needs two numbers"},
		{"at: [50, 50]", "at: [401, 50]", "keep it from [0, 0] to [400, 300]"},
		{"at: [50, 50]", "at: [50, 50], size: [9, 9]", "a pump has a fixed size"},
		{"at: [100, 100]", "at: [100, 100], width: 5", "use 44 to 400"},
		{"rotate: 90", "rotate: 45", "use 0, 90, 180 or 270"},
		{"rotate: 90", "label_at: top", "use one of below, above, left, right"},
		{"rotate: 90", "label: " + strings.Repeat("ä", schematic.MaxLabel+1), "up to 80 characters"},
		{"size: [400, 300]", "", "size: this needs two numbers"},
		{"size: [400, 300]", "size: [400, 300]\nid: other", "make the two agree"},
		{"values: [", "values: [" + strings.Repeat("{},", schematic.MaxItems), "there are 2001, and the limit is 2000"},
		{"values:", strings.Repeat("#", schematic.MaxBytes), "larger than 1 MB"},
	} {
		_, err := schematic.Read([]byte(strings.Replace(sound, c.old, c.wrong, 1)), "heizung", school(t))
		if wrong, ok := errors.AsType[*document.Error](err); !ok || len(wrong.Problems) != 1 || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40s: got %v, want only %s", c.wrong, err, c.want)
		}
	}
}

// What is accepted can be laid out, and reads back from the form in which it is stored.
func FuzzRead(f *testing.F) {
	doc := school(f)
	f.Add(sound)
	f.Add(`{"size": [1, 1], "elements": [{"symbol": "room", "at": [0, 0], "size": []}]}`)
	f.Add(`size: [.nan, .inf]`)
	f.Fuzz(func(t *testing.T, text string) {
		s, err := schematic.Read([]byte(text), "x", doc)
		if err != nil {
			return
		}
		for _, e := range s.Elements {
			if !(e.Extent().X() > 0 && e.Extent().Y() > 0 && e.At.X() <= s.Size.X() && e.At.Y() <= s.Size.Y()) {
				t.Errorf("accepted %+v", e)
			}
		}
		stored, err := json.Marshal(s)
		if err == nil {
			_, err = schematic.Read(stored, "x", doc)
		}
		if err != nil {
			t.Errorf("%s: %v", stored, err)
		}
	})
}
