package site_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/site"
)

const school = `id: 0042
name: Schule am Fluß
region: DE-BY
node: false
devices:
  - {id: boiler, driver: modbus, connect: "tcp://127.0.0.1:1502", poll: 1s, options: {unit: 3}}
points:
  - &flow
    address: TV
    kind: measurement
    unit: 108
    device: boiler
    source: holding:100:float32
    scale: [0, 1, 0]
    limits: {warning_high: 80, alarm_high: 90}
    alarm: {delay: 0s}
    store: {deadband: 0, cycle: 0s}
  - {<<: *flow, address: TR, source: "40001"}
  - {address: SM, kind: signal, states: [NO, STÖRUNG], alarm: {states: [störung]}}
  - {address: SB, kind: switch, states: 45}
  - {address: SW, kind: setpoint, unit: °C, range: [5,28]}
  - {address: EZ, kind: counter, unit: kWh, rollover: 1000000}
gateways: [{protocol: modbus, listen: "tcp://127.0.0.1:1503", peers: [192.0.2.0/24], points: {TV: "holding:0:float32"}}]
`

func read(t *testing.T, text string) *site.Document {
	t.Helper()
	doc, err := site.Read([]byte(text), "", drivers.All())
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func problems(t *testing.T, text string) []document.Problem {
	t.Helper()
	_, err := site.Read([]byte(text), "", drivers.All())
	wrong, ok := errors.AsType[*document.Error](err)
	if !ok {
		t.Fatalf("the document was not refused: %v\n%.300s", err, text)
	}
	return wrong.Problems
}

func TestTextsStayAsTheyAreWritten(t *testing.T) {
	doc := read(t, school)
	if doc.ID != "0042" || doc.Points[2].StateText(0) != "NO" || doc.Zone().String() != "Europe/Berlin" {
		t.Errorf("id %q, first state %q, zone %s", doc.ID, doc.Points[2].StateText(0), doc.Zone())
	}
	if p := doc.Points[1]; p.Address != "TR" || p.Unit.Symbol != "°C" || *p.Parameters().Limits.AlarmHigh != 90 {
		t.Errorf("the merged point is %+v", p)
	}
	if c := doc.Bindings()[0].Config; c.Options["unit"] != "3" || c.Timeout != 2*time.Second || len(c.Points) != 2 {
		t.Errorf("the driver gets %+v", c)
	}
}

func TestWhatIsWrittenOutReadsBackTheSame(t *testing.T) {
	doc := read(t, school)
	data, err := json.MarshalIndent(doc, "", "\t")
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{`"unit": 108`, `"states": 45`, `"unit": 3`, `"poll": "1s"`} {
		if !strings.Contains(string(data), want) {
			t.Errorf("the JSON lacks %s", want)
		}
	}
	if again, err := (site.Library{}).Restore(data); err != nil || !reflect.DeepEqual(again, doc) {
		t.Errorf("read back as %+v, %v", again, err)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want := read(t, school)
	for name, e := range map[string]encoding.Encoding{
		"BOM": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE bare": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		saved, err := e.NewEncoder().String(strings.ReplaceAll("---\n"+school+"---\n", "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		if got := read(t, saved); !reflect.DeepEqual(got, want) {
			t.Errorf("%s reads as %+v", name, got)
		}
	}
}

func TestEveryMistakeIsNamedWithLinePathAndFix(t *testing.T) {
	got := problems(t, `id: a/b
timezone: Berlin
devices:
  - {id: plc, driver: modbus, connect: "tcp://127.0.0.1:1", poll: 5, options: {unti: 1}}
  - {id: plc, driver: modbsu, connect: x}
points:
  - address: A
    kind: measurement
    limts: {}
    device: plc2
  - address: A
    kind: setpoint
    limits:
      warning_high: 90
      alarm_high: 80
    range: [28, 5]
    scale: [0, 0,1]
  - {address: B, kind: signal, states: 27, alarm: {states: [STORUNG]}, rollover: 5}
  - {address: C, kind: counter, rollover: "1,5", text: x, text: y}
  - {address: D}
`)
	for _, want := range []document.Problem{
		{Line: 1, Path: "id", Fix: "letters"},
		{Line: 2, Path: "timezone", Fix: "Europe/Berlin"},
		{Line: 4, Path: "devices[0].poll", Fix: "10s"},
		{Line: 4, Path: "devices[0].options.unti", Fix: "unit"},
		{Line: 5, Path: "devices[1].id", Fix: "its own"},
		{Line: 5, Path: "devices[1].driver", Fix: `"modbus"`},
		{Line: 9, Path: "points[0].limts", Fix: `"limits"`},
		{Line: 10, Path: "points[0].device", Fix: `"plc"`},
		{Line: 11, Path: "points[1].address", Fix: "its own"},
		{Line: 15, Path: "points[1].limits.alarm_high", Fix: "order"},
		{Line: 16, Path: "points[1].range", Fix: "[5, 28]"},
		{Line: 17, Path: "points[1].scale", Fix: "decimal point"},
		{Line: 18, Path: "points[2].alarm.states", Fix: `"STÖRUNG"`},
		{Line: 18, Path: "points[2].rollover", Fix: "kind"},
		{Line: 19, Path: "points[3].rollover", Fix: "decimal point"},
		{Line: 19, Path: "points[3].text", Fix: "keep one"},
		{Line: 20, Path: "points[4].kind", Fix: "measurement"},
	} {
		i := slices.IndexFunc(got, func(p document.Problem) bool {
			return p.Line == want.Line && p.Path == want.Path && strings.Contains(p.Fix, want.Fix)
		})
		if i < 0 {
			t.Errorf("not reported: %v", want)
			continue
		}
		got = slices.Delete(got, i, i+1)
	}
	if len(got) > 0 {
		t.Errorf("reported as well: %v", got)
	}
}

func TestUnreadableAndOversizedDocuments(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 12; i++ {
		bomb += fmt.Sprintf("a%d: &a%d [%s]\n", i, i, strings.Repeat(fmt.Sprintf("*a%d,", i-1), 9))
	}
	for text, want := range map[string]string{
		"":                                 "empty",
		"- a":                              "expected a mapping",
		"id: a\n---\nid: b":                "line 2: a second document",
		"id: a\n\tname: b":                 "not valid YAML",
		"{\n\"id\": \"a\",\n\"name\"":      "line 3: this is not valid JSON",
		"id: a\nname: \"\\0\"":             "control character",
		"PK\x03\x04\x00\x00":               "not a text file",
		"id: a\ngateways: [{protocol: x}]": "no gateway for",
		"a: &a [*a]":                       "nested deeper",
		strings.Repeat("[", 100_000):       "nested deeper",
		bomb:                               "more than 1500000 values",
		"[" + strings.Repeat("1,", document.MaxValues) + "1]":                        "more than 1500000 values",
		`{"id": "a", "devices": [` + strings.Repeat("{},", site.MaxDevices) + "{}]}": "at most 5000 devices",
		`{"id": "a", "points": [` + strings.Repeat("{},", site.MaxPoints) + "{}]}":   "at most 100000 points",
	} {
		if got := problems(t, text)[0].Error(); !strings.Contains(got, want) {
			t.Errorf("%.40q: %q lacks %q", text, got, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(school))
	f.Add([]byte(`{"id": "a", "points": [{"address": "x", "kind": "switch", "states": ["a", "b"]}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		doc, err := site.Read(data, "", drivers.All())
		if err != nil {
			return
		}
		written, err := json.Marshal(doc)
		if err != nil {
			t.Fatal(err)
		}
		again, err := site.Read(written, "", drivers.All())
		if err != nil {
			t.Fatalf("what was accepted is refused once written out: %v\n%s", err, written)
		}
		if rewritten, _ := json.Marshal(again); string(rewritten) != string(written) {
			t.Fatalf("written as\n%s\nand then as\n%s", written, rewritten)
		}
	})
}
