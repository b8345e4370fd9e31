package pointlist_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/pointlist"
	"github.com/lzh-scada/lzh/internal/shareddata"
	"github.com/lzh-scada/lzh/internal/site"
)

// readFor reads a file with choices such as "order=cdab", and checks its points in a site with such a device.
func readFor(t *testing.T, driver, data string, choices ...string) *pointlist.List {
	t.Helper()
	in := &pointlist.Input{Files: []pointlist.File{{Data: []byte(data)}}, Choices: map[string]string{}}
	for _, choice := range choices {
		name, value, _ := strings.Cut(choice, "=")
		in.Choices[name] = value
	}
	return importFor(t, driver, in)
}

func importFor(t *testing.T, driver string, in *pointlist.Input) *pointlist.List {
	t.Helper()
	in.Device = "d"
	list, err := pointlist.Read(in)
	if err != nil || list.Err() != nil {
		t.Fatalf("%v %v", err, list)
	}
	connect := drivers.All()[driver].Device.Address
	text := fmt.Sprintf(`{"id": "a", "name": "a", "devices": [{"id": "d", "driver": %q, "connect": %q}], "points": %s}`, driver, connect, asJSON(list.Points()))
	if _, err := site.Read([]byte(text), "", drivers.All()); err != nil {
		t.Fatal(err)
	}
	return list
}

// brief puts a list's points, skipped rows and guesses into lines.
func brief(list *pointlist.List) string {
	var lines []string
	for _, p := range list.Points() {
		lines = append(lines, strings.Join(strings.Fields(fmt.Sprintln(p.Address, p.Kind, p.Source, p.Target, p.Unit.Symbol, strings.Trim(fmt.Sprint(p.Parameters().Scale), "[]"), "'"+p.Text+"'")), " "))
	}
	for _, s := range list.Skipped {
		lines = append(lines, "skipped "+s.Name+": "+s.Reason)
	}
	for _, c := range list.Choices {
		if c.Guessed {
			lines = append(lines, "guessed "+c.Name+"="+c.Value)
		}
	}
	return strings.Join(lines, "\n")
}

func wantLines(t *testing.T, list *pointlist.List, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if got := brief(list); !strings.Contains(got, line) {
			t.Errorf("%q is not in:\n%.3000s", line, got)
		}
	}
}

func TestPublicFilesImportWithTheirKnownCounts(t *testing.T) {
	for name, c := range map[string]struct {
		points, skipped int // of a register table, the skipped are columns
		line            string
	}{
		"knx/ga.xml":                    {16, 0, "d_0-1-0 measurement 0/1/0:9.001 °C 'Measured temperature'"},
		"knx/format_1_1.csv":            {16, 0, "d_1-2-0 measurement 1/2/0:5.001 % 'B0-1-B"},
		"knx/format_3_3.csv":            {16, 0, "d_1-2-0 measurement 1/2/0:5.001 % 'B0-1-B"},
		"knx/ets4-opc-export.esf":       {14, 5, "d_1-0-3 signal 1/0/3:1.001 'Test7 all äöüÄÖÜß'"},   // five are only listened to
		"knx/Demo-Test-Projekt.knxproj": {404, 96, "d_1-1-1 signal 1/1/1:1.001 'Licht EG Schalten'"}, // 15 have no type, 81 another
		"modbus/Eastron_SDM120.csv":     {22, 3, "d_IMPORT_ACTIVE_ENERGY counter input:72:float32 kWh"},
		"modbus/Eastron_SDM630.csv":     {85, 3, "d_TOTAL_KWH counter input:342:float32 kWh"},
		"modbus/ion6200_map.csv":        {19, 1, "d_KWH_DEL counter holding:137:mod10k:cdab kWh"},
	} {
		driver, _, _ := strings.Cut(name, "/")
		list := readFor(t, driver, string(shareddata.Read(t, name)))
		if wantLines(t, list, c.line); len(list.Entries) != c.points || len(list.Skipped) != c.skipped {
			t.Errorf("%s has %d points and %d skipped: %.2000v", name, len(list.Entries), len(list.Skipped), list.Skipped)
		}
	}
	one := brief(readFor(t, "knx", string(shareddata.Read(t, "knx/format_1_1.csv")), "commands=by_name"))
	three := readFor(t, "knx", string(shareddata.Read(t, "knx/format_3_3.csv")), "commands=by_name")
	wantLines(t, three, one, "d_0-0-1 switch 0/1/1:1.001 0/0/1:1.001", "d_1-2-0 setpoint 1/4/0:5.001 1/2/0:5.001", "d_0-1-1 signal")
	again, err := readFor(t, "knx", string(shareddata.Read(t, "knx/format_1_1.csv"))).Merge(three.Points(), pointlist.RemoveNone)
	if err != nil || asJSON(again) != asJSON(three.Points()) {
		t.Errorf("a second import undoes the commands: %v %s", err, asJSON(again))
	}
}

func project(files map[string]string) string {
	var b bytes.Buffer
	archive := zip.NewWriter(&b)
	for name, text := range files {
		w, _ := archive.Create(name)
		_, _ = w.Write([]byte(text))
	}
	_ = archive.Close()
	return b.String()
}

const installation = `<KNX><GroupAddress Address="2563" Name="Küche" DatapointType="DPT-9"/><GroupAddress Address="2564" Name="frei"/></KNX>`

// etsExports are one project in every format.
var etsExports = []string{
	project(map[string]string{"P-0001/0.xml": installation}),
	"<?xml version=\"1.0\" encoding=\"windows-1252\"?><a><GroupAddress Name=\"K\xfcche\" Address=\"1/515\" DPTs=\"DPT-9\"/><GroupAddress Name=\"frei\" Address=\"1/516\"/></a>",
	"Haus\r\nA.B.1/2/3\tK\xfcche\tEIS 5 'Value' (2 Byte)\tLow\t\r\nA.B.1/2/4\tfrei\tUncertain (2 Byte)\tLow\t\r\n",
	"Main;Middle;Sub;Address;Central;Unfiltered;Description;DatapointType;Security\nA;;;1/-/-;;;;;Auto\n;;Küche;1/2/3;;;;DPT-9;Auto\n;;frei;1/2/4;;;;;Auto",
	"Haus\rA.B.1/2/3\tKüche\tEIS\u00a05 'Value' (2 Byte)\tLow\t\rA.B.1/2/4\tfrei\tUncertain (2 Byte)\tLow\t\r",
	"Address;Description;DatapointType;Group name\n1/2/3;oben;DPT-9;Küche\n1/2/4;;;frei",
	"A,1/-/-,,,,,Auto\nB,1/2/-,,,,,Auto\nKüche,1/2/3,,,,DPT-9,Auto\nfrei,1/2/4,,,,,Auto",
	"A;;;1;;;;;;;Auto\n;B;;1;2;;;;;;Auto\n;;Küche;1;2;3;;;;DPT-9;Auto\n;;frei;1;2;4;;;;;Auto",
}

func TestEveryExportOfETSReadsAlike(t *testing.T) {
	const want = "d_1-2-3 measurement 1/2/3:9 'Küche'\nskipped 1/2/4 frei: the address has no value type; give it one in ETS\nguessed commands=none"
	for _, data := range etsExports {
		if got := brief(readFor(t, "knx", data)); got != want {
			t.Errorf("%q gives\n%s", data, got)
		}
	}
}

func TestABadExportOfETSIsRefusedWithItsCause(t *testing.T) {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	_, _ = archive.CreateRaw(&zip.FileHeader{Name: "P-0001/0.xml", UncompressedSize64: 1 << 31})
	_ = archive.Close()
	for _, c := range [][2]string{
		{project(map[string]string{"P-0001.zip": "", "knx_master.xml": ""}), "protected by a password"},
		{etsExports[0][:80], "cut short"},
		{installation[:90], "cut short"},
		{bomb.String(), "larger than 128 MB"},
		{strings.Repeat("<GroupAddresses>", 65), "nested more than 64"},
		{`<GroupAddress Name="` + strings.Repeat("x", 4<<20), "more than 4 MB"},
		{`<!DOCTYPE a [<!ENTITY e "x">]><GroupAddress Name="&e;"/>`, "entity"},
		{`<GroupAddress Address="1/1/1" DPTs="DPT-1" Security="On"/>`, "no points"},
		{"Group name;Address;DatapointType\nLicht;01.02.2003;DPT-1", "into dates"},
	} {
		if _, err := read(c[0]); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.60q gets %v, want %q", c[0], err, c[1])
		}
	}
}

const vendorTable = "Regler XY\nRegister;Bezeichnung;Datentyp;Faktor;Einheit\nFühler\n10;Vorlauf;INT16;0,1;°C\n11;Vorlauf;U32;10;kWh\n13;Name;STRING;;\n14;Druck;WORD;;0,01 bar\n15;Pumpe;BOOL;;\n16;Rest;;;\n17;Last;WORD;SF;%"

func TestRegisterTablesAreReadAsVendorsWriteThem(t *testing.T) {
	wantLines(t, readFor(t, "modbus", vendorTable),
		"d_VORLAUF measurement holding:10:int16 °C 0 0.1", "d_VORLAUF_11 counter holding:11:uint32 kWh 0 10", "holding:14:uint16 bar 0 0.01", "signal coil:15",
		"skipped Fühler", `skipped Name: the value type "STRING"`, "skipped Rest: the register has no value type", "skipped Last: the scale is no factor",
		"guessed numbering=from_0", "guessed base=decimal", "guessed table=holding", "guessed order=abcd", "guessed factor=multiply")
	wantLines(t, readFor(t, "modbus", vendorTable, "numbering=from_1", "base=hex", "table=input", "order=cdab", "factor=divide", "bit_table=discrete"),
		"input:15:int16 °C 0 0.1", "d_VORLAUF_11 counter input:16:uint32:cdab kWh 0 0.1", "signal discrete:20")
	for table, want := range map[string]string{
		"Address,Type,Name\n30001,float,U\n400003,s16,I":                 "input:0:float32 'U'\nd_I measurement holding:2:int16",
		"Address,Type,Function\n40001,u16,04":                            "input:40001:uint16",
		"Address,Type,Table\n5,u16,4x\n6,u16,3x\n7,u16,03/06":            "holding:5:uint16 ''\nd_R6 measurement input:6:uint16 ''\nd_R7 measurement holding:7",
		"Address,Type\n0010,u16\n001A,u16":                               "holding:16:uint16",
		"Address (hex),Type,Gain\n10,u16,100":                            "holding:16:uint16 0 0.01",
		"Address,Type,Scale,Unit\n1Fh,u16,1/10,1/min\n0xA,u16,10^-3,":    "holding:31:uint16 1/min 0 0.1 ''\nd_RA measurement holding:10:uint16 0 0.001",
		"Address;Type\n40.001;u16\n40 002;u16\n80003;":                   "holding:0:uint16 ''\nd_R40002 measurement holding:1:",
		"Register,Name\n40001,A":                                         "guessed type=uint16",
		"Address,Type,Words\n1,int,2\n3,int,1":                           `"2" registers do not fit the type int16`,
		"address,type,register,device\n100,AI,40001,d\n101,AO,40002,d\n": "100 measurement 40001",
	} {
		wantLines(t, readFor(t, "modbus", table), want)
	}
	matched := &pointlist.Input{
		Files:   []pointlist.File{{Data: []byte("Wo;Was;Wie;AKS;Art;Max\n40011;Soll;s16;H01SW;Sollwert;28,5")}},
		Matches: map[string]string{"Wo": pointlist.KeyRegister, "Was": "text", "Wie": pointlist.KeyType, "AKS": "address", "Art": "kind", "Max": "limits.alarm_high"},
	}
	if got := asJSON(importFor(t, "modbus", matched).Points()); got != `[{"address":"H01SW","kind":"setpoint","text":"Soll","device":"d","source":"holding:10:int16","limits":{"alarm_high":28.5}}]` {
		t.Error(got)
	}
}

func TestEveryProfileFitsASiteAndAddsOnceToItsTotal(t *testing.T) {
	if len(pointlist.Profiles()) < 2 {
		t.Fatal("profiles are missing")
	}
	for _, profile := range pointlist.Profiles() {
		list, totals := importFor(t, profile.Driver, &pointlist.Input{Profile: profile.ID, Prefix: "E01"}), 0
		for _, p := range list.Points() {
			if !strings.HasPrefix(p.Address, "E01") || p.Text == "" || strings.HasSuffix(p.Unit.Symbol, "h") != (p.Kind == point.Counter && p.Meter().Medium != "") {
				t.Errorf("%s has %s", profile.ID, asJSON(p))
			}
			if p.Kind == point.Counter && !p.Meter().OutsideTotal {
				totals++
			}
		}
		if totals != 1 {
			t.Errorf("%s has %d counters in the site's total", profile.ID, totals)
		}
		other := list.Points()
		other[0].Device = "another"
		if _, err := list.Merge(other, pointlist.RemoveNone); err == nil || !strings.Contains(err.Error(), "another prefix") {
			t.Errorf("taking over another meter's point gets %v", err)
		}
	}
}

func TestProfilesAgreeWithThePublicRegisterMaps(t *testing.T) {
	// What a map's name for a register has, where ours has a word.
	words := map[string]string{
		"Bezug": "import", "Abgabe": "export", "L1": "(phase|line) 1", "L2": "(phase|line) 2", "L3": "(phase|line) 3",
		"gesamt": "total", "Neutralleiter": "neutral", "Leistungsfaktor": "factor",
	}
	for id, file := range map[string]string{"eastron-sdm120": "modbus/Eastron_SDM120.csv", "eastron-sdm630": "modbus/Eastron_SDM630.csv"} {
		theirs := readFor(t, "modbus", string(shareddata.Read(t, file))).Points()
		for _, p := range importFor(t, "modbus", &pointlist.Input{Profile: id}).Points() {
			i := slices.IndexFunc(theirs, func(q site.Point) bool { return q.Source == p.Source && q.Unit == p.Unit })
			if i < 0 {
				t.Fatalf("%s has no %s in %s", file, p.Source, document.Quote(p.Unit.Symbol))
			}
			for word, pattern := range words {
				if strings.Contains(p.Text, word) && !regexp.MustCompile("(?i)"+pattern).MatchString(theirs[i].Text) {
					t.Errorf("%s: %s is %q, not %q", id, p.Source, theirs[i].Text, p.Text)
				}
			}
		}
	}
}

// fuzzFormats has every point that a reader makes carry a source that its driver takes.
func fuzzFormats(f *testing.F, driver, format string, seeds ...string) {
	f.Helper()
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data string) {
		if list, err := read(data); err == nil && strings.HasPrefix(list.Format, format) {
			for _, p := range list.Points() {
				p = site.Point{Address: "A", Kind: p.Kind, Device: "d", Source: p.Source}
				readFor(t, driver, asJSON(pointlist.JSON{Points: []site.Point{p}}))
			}
		}
	})
}

func FuzzETS(f *testing.F) { fuzzFormats(f, "knx", "ets", etsExports...) }

func FuzzRegisterTable(f *testing.F) {
	fuzzFormats(f, "modbus", "modbus", vendorTable, "Address,Type,Table,Scale\n0x1F,float,FC4,scale(0.1)\n40001,u32,3,mod10k(True)")
}
