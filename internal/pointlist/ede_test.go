package pointlist_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/pointlist"
	"github.com/lzh-scada/lzh/internal/shareddata"
	"github.com/lzh-scada/lzh/internal/site"
)

const schoolEDE = `PROJECT_NAME;Schule
VERSION_OF_LAYOUT;2.2
# keyname;device obj.-instance;object-name;object-type;object-instance;description;min-present-value;max-present-value;commandable;hi-limit;low-limit;state-text-reference;unit-code
L01/Zuluft;7;Zuluft;0;1;Zuluft Küche;;;N;32,5;12;;62
L01/Soll;7;Soll;2;1;;16;26,5;Y;0;0;;62
L01/Lüfter;7;Lüfter;14;1;;1;3;Y;;;2;
L01/Filter;7;Filter;3;1;;;;N;;;1;
L01/Wärme;7;Wärme;23;1;;;;N;;;;300
L01/Plan;7;Plan;17;1;;;;N;;;;
L01/Noch;7;Zuluft;0;1;;;;N;;;;62
`

func readEDE(t *testing.T, in pointlist.Input, files ...string) *pointlist.List {
	t.Helper()
	for _, file := range files {
		in.Files = append(in.Files, pointlist.File{Data: []byte(file)})
	}
	list, err := pointlist.Read(&in)
	if err != nil || list.Err() != nil || list.Format != "ede" {
		t.Fatalf("%v, %+v", err, list)
	}
	if err := site.CheckPoints(list.Points()); err != nil {
		t.Error(err)
	}
	return list
}

func briefly(points []site.Point) (lines []string) {
	for _, p := range points {
		lines = append(lines, strings.Join(strings.Fields(fmt.Sprint(p.Address, " ", p.Kind, " ", p.Device, " ", p.Source, " ", p.Unit.Symbol, " ", strings.Join(p.States.Texts, "|"))), " "))
	}
	return lines
}

func TestEDEWithItsCompanionsInAnyOrder(t *testing.T) {
	list := readEDE(t, pointlist.Input{Device: "ddc"},
		"#Encoding of BACnet Engineering Units\n#Code;Unit Text\n62;degrees-celsius\n300;GJ\n", schoolEDE,
		"#State Text Reference\n#Reference Number;Text 1;Text 2;Text 3\n1;Sauber;Verschmutzt;\n2;Aus;Stufe 1;Stufe 2\n")
	want := []string{
		"L01_Zuluft measurement ddc analog-input:1 °C", "L01_Soll setpoint ddc analog-value:1 °C",
		"L01_Lüfter switch ddc multi-state-output:1 Aus|Stufe 1|Stufe 2", "L01_Filter signal ddc binary-input:1 Sauber|Verschmutzt",
		"L01_Wärme counter ddc accumulator:1 GJ",
	}
	points := list.Points()
	if got := briefly(points); !slices.Equal(got, want) || len(list.Skipped) != 2 || len(list.Notes) != 0 {
		t.Fatalf("%q, skipped %v, notes %q", got, list.Skipped, list.Notes)
	}
	if *points[0].Parameters().Limits.AlarmHigh != 32.5 || !slices.Equal(points[1].Parameters().Range, []float64{16, 26.5}) || points[1].Parameters().Limits.AlarmHigh != nil {
		t.Errorf("%+v", points[:2])
	}
	alone := readEDE(t, pointlist.Input{}, schoolEDE)
	if got := briefly(alone.Points())[2]; got != "L01_Lüfter switch multi-state-output:1 #1|#2|#3" || len(alone.Notes) != 1 {
		t.Errorf("without the state texts: %s, notes %q", got, alone.Notes)
	}
}

func TestEDENamesAWrongCell(t *testing.T) {
	list, err := pointlist.Read(&pointlist.Input{Files: []pointlist.File{{Data: []byte(strings.Replace(schoolEDE, ";2;1;;16", ";2;eins;;16", 1))}}})
	if err != nil || len(list.Problems) != 1 || list.Problems[0].Path != "row 5, column E" {
		t.Errorf("%v, %+v", err, list)
	}
}

func TestTheEDEFormatsExampleKeepsItsDevicesApart(t *testing.T) {
	files := []string{string(shareddata.Read(t, "ede/EDE_2_2_example_EDE.csv")), string(shareddata.Read(t, "ede/example_StateTexts.csv"))}
	devices := []site.Device{
		{ID: "a", Driver: "bacnet", Options: map[string]document.Scalar{"device": "10"}},
		{ID: "b", Driver: "bacnet", Options: map[string]document.Scalar{"device": "12"}},
	}
	want := []string{
		"Building03Room15Temperature measurement a analog-input:4123 °C", "Building03Room15DamperPosition setpoint a analog-output:1234 %",
		"Building03Room15Damper measurement a analog-value:1111", "Building17Room01WindowStatus signal b binary-input:4711 OPEN|CLOSED",
		"Building17Room01FanMode signal b multi-state-output:4711 OFF|AUTO|STAGE 1|STAGE 2|STAGE 3", "Building17Room01Temperature measurement b analog-input:1000 °C",
	}
	for chosen, want := range map[string][]string{"": want, "b": want[3:]} {
		list := readEDE(t, pointlist.Input{Devices: devices, Device: chosen}, files...)
		if got := briefly(list.Points()); !slices.Equal(got, want) || len(got)+len(list.Skipped) != 8 {
			t.Errorf("for %q: %q, skipped %v", chosen, got, list.Skipped)
		}
	}
}

func TestASiemensEDEFile(t *testing.T) {
	list := readEDE(t, pointlist.Input{}, string(shareddata.Read(t, "ede/siemens_head.csv")))
	got := briefly(list.Points())
	if len(got) != 71 || len(list.Skipped) != 20 {
		t.Errorf("%d points, and %d skipped", len(got), len(list.Skipped))
	}
	for _, want := range []string{
		"B_01'Dhw(160)'DhwStk'TTnkTop measurement analog-input:13 °C", "B_01'Dhw(160)'CirPu'Cmd switch binary-output:7 Aus|Ein",
		"B_01'Dhw(160)'OpModSwi signal multi-state-input:3 Auto|Aus|Ein", "Infra'DiagAs measurement analog-value:4186111",
		"Infra'AsSta signal multi-state-value:4186111 #1|#2|#3|#4|#5|#6|#7|#8", // its texts are cut apart at their spaces
	} {
		if !slices.Contains(got, want) {
			t.Errorf("no %s", want)
		}
	}
}

func TestCompanionsAreKnownByTheirNames(t *testing.T) {
	for name, want := range map[string]bool{"Schule_StateTexts.csv": true, "schule_Units.csv": true, "Hule_StateTexts.csv": false, "Schule_EDE.csv": false} {
		if pointlist.Accompanies(name, "2027_Schule_EDE.csv") != want {
			t.Errorf("%s: not %t", name, want)
		}
	}
}

func FuzzEDE(f *testing.F) {
	f.Add(schoolEDE, "#Reference Number;Text 1;Text 2\n1;a;a\n2;;b;c\n")
	f.Add("object-name,object-type,object-instance,state-text\nA,19,1,[a|B|a]\nA,5,1,[a|b|c]\n", "#Code;Unit Text\n1;x\n")
	f.Fuzz(func(t *testing.T, objects, companion string) {
		list, err := pointlist.Read(&pointlist.Input{Files: []pointlist.File{{Data: []byte(objects)}, {Data: []byte(companion)}}})
		if err != nil || list.Format != "ede" || list.Err() != nil {
			return
		}
		if err := site.CheckPoints(list.Points()); err != nil {
			t.Errorf("a site refuses what was read: %v", err)
		}
	})
}
