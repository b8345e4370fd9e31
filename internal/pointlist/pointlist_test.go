package pointlist_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/pointlist"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/tabular"
)

func read(data string) (*pointlist.List, error) {
	list, err := pointlist.Read(&pointlist.Input{Files: []pointlist.File{{Data: []byte(data)}}})
	if err != nil {
		return nil, err
	}
	return list, list.Err()
}

func asJSON[T any](value T) string {
	data, _ := json.Marshal(value)
	return string(data)
}

func TestListsAreReadAsPeopleWriteThem(t *testing.T) {
	for list, want := range map[string]string{
		"Datenpunktliste Kita\n\nDP-Adresse;Typ;Klartext;Einheit;Obere Warngrenze [°C]\nT;MESSWERT;Vorlauf;°C;80,5": `"kind":"measurement","text":"Vorlauf","unit":"°C","limits":{"warning_high":80.5}`,

		"Adresse;Art;Zust\xe4nde\nT;St\xf6rmeldung;1=ST\xd6RUNG, 0=NORMAL":  `"kind":"signal","states":["NORMAL","STÖRUNG"]`,
		"address,kind,states\nT,switch,AUS/EIN":                             `"kind":"switch","states":["AUS","EIN"]`,
		"address,kind,states\nT,switch,AUS;EIN;AUTO":                        `"kind":"switch","states":["AUS","EIN","AUTO"]`,
		"address,kind,states,unit\nT,switch,45,-":                           `"kind":"switch","states":45`,
		"address,kind,unit\nT,AI,108":                                       `"kind":"measurement","unit":108`,
		"address,kind,description,text\nT,AI,long,short":                    `"kind":"measurement","text":"short"`,
		"address,kind,text\nT,AI,\"\"\"Haus A\"\"\"":                        `"kind":"measurement","text":"\"Haus A\""`,
		"Adresse;Art;Faktor;Bereich\nT;Sollwert;0,1;-5 bis 28,5":            `"kind":"setpoint","scale":[0,0.1],"range":[-5,28.5]`,
		"Adresse;Art;Quelle;Faktor;Alarm oben\nT;MW;9.001;0,1;1.200":        `"kind":"measurement","source":"9.001","scale":[0,0.1],"limits":{"alarm_high":1200}`,
		"Adresse;Art;Überlauf;Medium;reversible\nT;Zähler;1.000.000;Öl;ja":  `"kind":"counter","rollover":1000000,"reversible":true,"meter":{"medium":"oil"}`,
		"address,kind,rollover,limits.alarm_high\nT,meter,32 Bit integer,0": `"kind":"counter","rollover":"32 Bit integer","limits":{"alarm_high":0}`,
	} {
		got, err := read(list)
		if want = `[{"address":"T",` + want + `}]`; err != nil {
			t.Errorf("%q: %v", list, err)
		} else if asJSON(got.Points()) != want {
			t.Errorf("%q gives %s, want %s", list, asJSON(got.Points()), want)
		}
	}
}

func TestAMistakeIsNamedWithItsCell(t *testing.T) {
	for list, want := range map[string]string{
		"":                                  "empty",
		"a,b\n1,2":                          "no row has the headings",
		"address,kind":                      "no points",
		"address,kind\nT,pump":              `row 2, column B: "pump" is no kind`,
		"address,kind\nT,AI\nT,AI":          `row 3: row 2 has the address "T" too`,
		"address,name,description\nT,a,b":   "both read as text",
		"address,kind,text\nT,AI,#REF!":     "spreadsheet's error",
		"address,kind,poll\nT,AI,10":        `row 2, column C: "10" is not a time span`,
		"address,kind,scale\nT,AI,0,1":      "more cells than there are headings",
		"address;states\nT;1=AUS|2=EIN":     "not numbered from 0",
		"address;alarm high\nT;90 °C":       "is no number",
		"address;alarm high\nT;1.200":       "thousands mark",
		"address;range\nT;5-28":             "put a | between numbers",
		"address;meter.factors\nT;[{]":      "not valid JSON",
		"address;scale\nS;0,5|0.5\nT;1,200": "thousands mark",
	} {
		if _, err := read(list); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %q", list, err, want)
		}
	}
	if _, err := read("address,kind\n" + strings.Repeat("T,AI\n", 2*site.MaxPoints)); err == nil || !strings.Contains(err.Error(), "split it") {
		t.Errorf("too many rows: %v", err)
	}
}

func TestWhatIsNoPointIsListedAsSkipped(t *testing.T) {
	list, err := read("Adresse;Art;Bemerkung\nHeizung\nT;MW;neu\n;MW\nAdresse;Art;Bemerkung\nU;MW")
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, s := range list.Skipped {
		got = append(got, s.Where+" "+s.Name)
	}
	if want := "row 1, column C Bemerkung|row 2 Heizung|row 4 MW|row 5 Adresse"; strings.Join(got, "|") != want || len(list.Entries) != 2 {
		t.Errorf("%d points, and skipped %q", len(list.Entries), got)
	}
}

func TestAnImportKeepsWhatTheListHasNoColumnFor(t *testing.T) {
	before, _ := read("address,kind,text,unit,calculate.run_hours,calculate.maintenance\nH,counter,old,h,P,500\nP,signal")
	list, _ := read("address,text,calculate.maintenance\nH,,800")
	merged, err := list.Merge(before.Points(), pointlist.RemoveOfDevice)
	want := `[{"address":"H","kind":"counter","unit":"h","calculate":{"run_hours":"P","maintenance":800}},{"address":"P","kind":"signal"}]`
	if err != nil || asJSON(merged) != want {
		t.Errorf("%v: %s", err, asJSON(merged))
	}
	if before.Entries[0].Point.Calculate.Maintenance != 500 {
		t.Error("the point in force was changed")
	}
}

func FuzzRead(f *testing.F) {
	example, err := os.ReadFile("../../examples/kindergarten.csv")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(string(example))
	f.Add(`{"points": [{"address": "T", "kind": "signal"}]}`)
	f.Add("address,kind,states,states +,meter.factors,scale\nT,DI,0=a|,1=b,\"[{\"\"z\"\": 1}]\",1..2")
	f.Fuzz(func(t *testing.T, data string) {
		list, err := read(data)
		if err != nil || site.CheckPoints(list.Points()) != nil {
			return
		}
		again, err := read(export(t, list.Points(), "csv", tabular.DecimalComma))
		if err != nil {
			t.Fatal(err)
		}
		if got, want := asJSON(again.Points()), asJSON(list.Points()); got != want {
			t.Errorf("%s comes back as %s", want, got)
		}
	})
}
