package readings_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/readings"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var berlin = must(time.LoadLocation("Europe/Berlin"))

var site = readings.Target{Zone: berlin, Points: []readings.Point{
	{Key: 0, Address: "E1", Text: "Strom Küche", Kind: point.Counter},
	{Key: 1, Address: "T1", Text: "Vorlauf", Kind: point.Measurement},
	{Key: 2, Address: "T2", Text: "Vorlauf", Kind: point.Measurement},
	{Key: 3, Address: "P1", Text: "Pumpe", Kind: point.Signal, States: []string{"NORMAL", "STÖRUNG", "None"}},
}}

func parse(body string) (readings.Result, error) {
	if strings.HasPrefix(body, "[") || strings.HasPrefix(body, "{") {
		return readings.FromJSON([]byte(body), site)
	}
	return readings.FromTable([]byte(body), site, readings.Options{})
}

// show writes the samples with their times in UTC, in a layout.
func show(r readings.Result, layout string) string {
	var words []string
	for _, series := range r.Series {
		words = append(words, site.Points[series.Key].Address)
		for _, s := range series.Samples {
			word := fmt.Sprintf("%s=%v", s.Time.Time().Format(layout), s.Value)
			if s.Status != 0 {
				word += fmt.Sprintf("(%s,%v)", s.Status, s.LastSave)
			}
			words = append(words, word)
		}
	}
	return strings.Join(words, " ")
}

func TestFormsGiveTheSameReadings(t *testing.T) {
	const want = "E1 2024-01-13T07:00=1234.5 2024-01-13T08:00=1240 P1 2024-01-13T07:00=1"
	for _, c := range []struct{ name, body, skipped, note string }{
		{"clean", "time,E1,P1\n2024-01-13 08:00,1234.5,1\n2024-01-13 09:00,1240,", "", ""},
		{"German", "Datum;Uhrzeit; STROM  küche ;pumpe;Ort\n13.01.2024;08:00;1.234,5;Störung;x\n13.01.2024;09:00;1.240;-;y", "Ort", ""},
		{"US, newest first", "p1,e1,When\nNaN,\"1,240\",1/13/2024 9:00 AM\nTRUE,\"1,234.5\",1/13/2024 8:00 AM", "", ""},
		{"UTC in the heading", "Time (UTC),E1,P1\n2024-01-13 07:00,1234.5,1\n2024-01-13 08:00,1240,", "", ""},
		{"titles", "Meter;E1\nExported;14.01.2024\n\nZeit;E1;P1\n13.01.2024 08:00;1234,5;1\n13.01.2024 09:00;1240\nPage 1", "", "row 1, row 2: left out as a title"},
		{"units", "time;E1;P1\n;kWh\n45304,333333;1234,5;1\n45304,375;1240", "", "row 2: left out as a part of the headings"},
		{"total", "time,E1,P1\n2024-01-13 08:00,1234.5,1\n2024-01-13 09:00,1240\nTotal,2474.5", "", "row 4: left out as a total"},
		{"error cell", "time,E1,P1\n2024-01-13 08:00,1234.5,1\n2024-01-13 09:00,1240,#N/A", "", "row 3, column C: left out"},
		{"a row twice", "time,E1,P1\n2024-01-13 08:00,1234.5,1\n2024-01-13 09:00,1240\n2024-01-13 08:00,1234.5,1", "", ""},
		{"long", "Value,Point,Time\n1240,E1,2024-01-13 09:00\nstörung,P1,2024-01-13 08:00\n7,X9,2024-01-13\n1234.5,E1,2024-01-13 08:00", "X9", ""},
		{"JSON", `[{"point":"E1","time":"2024-01-13T08:00:00Z","value":1240,"cc":false,"last_save":null},
			{"point":"P1","time":"2024-01-13T08:00","value":"STÖRUNG"},{"point":"E1","time":"2024-01-13T08:00:00+01:00","value":1234.5}]`, "", ""},
		{"JSON in Windows-1252", `[{"point":"E1","time":"2024-01-13T09:00","value":1240},{"point":"E1","time":"2024-01-13T08:00","value":1234.5},
			{"point":"P1","time":"2024-01-13T08:00","value":"ST` + "\xd6" + `RUNG"}]`, "", ""},
		{"xlsx", workbook(false), "", `sheet "Notes": left out`},
		{"xlsx from 1904", workbook(true), "", `sheet "Notes": left out`},
	} {
		r, err := parse(c.body)
		if got := show(r, "2006-01-02T15:04:05.999"); err != nil || strings.ReplaceAll(got, ":00=", "=") != want || r.Count != 3 {
			t.Errorf("%s: got %s, %v", c.name, got, err)
		}
		notes := strings.Join(r.Notes, "\n")
		if strings.Join(r.Skipped, ",") != c.skipped || !strings.Contains(notes, c.note) || (notes == "") != (c.note == "") {
			t.Errorf("%s: skipped %q, notes %q", c.name, r.Skipped, r.Notes)
		}
	}
}

// workbook has date and time in two columns, a sheet for each row, and one without readings.
func workbook(from1904 bool) string {
	book := excelize.NewFile()
	must(0, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
	day := 45304.0
	if from1904 {
		day -= 1462
	}
	for sheet, values := range map[string][]float64{"Sheet1": {day, 8.0 / 24, 1234.5, 1}, "Later": {day, 9.0 / 24, 1240}} {
		must(book.NewSheet(sheet))
		must(0, book.SetSheetRow(sheet, "B2", &[]string{"Date", "Time", "E1", "P1"}))
		must(0, book.SetSheetRow(sheet, "B3", &values))
	}
	must(book.NewSheet("Notes"))
	must(0, book.SetCellStr("Notes", "A1", "E1"))
	return must(book.WriteToBuffer()).String()
}

func TestStatusAndStates(t *testing.T) {
	const want = "E1 01=3(cc,12345) 02=NaN(f1|rl,0) P1 01=2"
	for _, body := range []string{
		"point,time,value,cc,last_save,flags\nE1,2024-01-01 02:00,3,1,12345\nE1,2024-01-01 03:00,,,,f1 rl\nP1,2024-01-01 02:00,None",
		`[{"point":"E1","time":"2024-01-01T02:00","value":3,"cc":true,"last_save":12345},
		  {"point":"E1","time":"2024-01-01T03:00","value":null,"flags":["f1","rl"]},{"point":"P1","time":"2024-01-01T02:00","value":2}]`,
	} {
		if r, err := parse(body); show(r, "15") != want {
			t.Errorf("%s: got %s, %v", body, show(r, "15"), err)
		}
	}
}

// forms writes readings at the given times, with the values 1, 2, 3, in every form, and also newest first.
func forms(date, clocks string) []string {
	var wide, long, json []string
	for i, clock := range strings.Fields(clocks) {
		at := date + " " + clock
		wide = append(wide, fmt.Sprintf("%s,%d,%[2]d", at, i+1))
		long = append(long, fmt.Sprintf("E1,%s,%d\nT1,%[1]s,%d", at, i+1))
		json = append(json, fmt.Sprintf(`{"point":"E1","time":%q,"value":%d},{"point":"T1","time":%[1]q,"value":%d}`, at, i+1))
	}
	var bodies []string
	for range 2 {
		bodies = append(bodies, "time,E1,T1\n"+strings.Join(wide, "\n"), "point,time,value\n"+strings.Join(long, "\n"), "["+strings.Join(json, ",")+"]")
		slices.Reverse(wide)
		slices.Reverse(long)
		slices.Reverse(json)
	}
	return bodies
}

func TestRepeatedHour(t *testing.T) {
	for clocks, want := range map[string]string{
		"01:30 02:00 02:30 02:00 02:30 03:00": "23:30=1 00:00=2 00:30=3 01:00=4 01:30=5 02:00=6",
		"01:00 02:00 02:00 03:00":             "23:00=1 00:00=2 01:00=3 02:00=4",
		"01:30 02:00 02:00 02:30 02:30 03:00": "23:30=1 00:00=2 00:30=4 01:00=3 01:30=5 02:00=6",
		"02:30 02:45 02:00 02:15":             "00:30=1 00:45=2 01:00=3 01:15=4",
		"01:30 02:00 02:30 03:00":             "23:30=1 00:00=2 00:30=3 02:00=4",
	} {
		for _, body := range forms("2024-10-27", clocks) {
			r, err := parse(body)
			if got := show(r, "15:04"); got != "E1 "+want+" T1 "+want {
				t.Errorf("%s\ngot %s, %v", body, got, err)
			}
			if onePass := clocks == "01:30 02:00 02:30 03:00"; onePass != (len(r.Notes) == 1) {
				t.Errorf("%s\nnotes %q", body, r.Notes)
			}
		}
	}
	for _, body := range forms("2024-10-27", "01:00 02:00 02:00 02:00 03:00") {
		if _, err := parse(body); err == nil || !strings.Contains(err.Error(), "the clocks go back") {
			t.Errorf("%s\ngot %v", body, err)
		}
	}
}

func TestSkippedHour(t *testing.T) {
	for _, body := range forms("2024-03-31", "01:30 02:00 02:30 03:00") {
		r, err := parse(body)
		if body[0] == '[' {
			if err == nil {
				t.Errorf("%s was accepted", body)
			}
		} else if show(r, "15:04") != "E1 00:30=1 01:00=4 T1 00:30=1 01:00=4" || len(r.Notes) != 1 || !strings.Contains(r.Notes[0], "skip this hour") {
			t.Errorf("%s\ngot %s, %q, %v", body, show(r, "15:04"), r.Notes, err)
		}
	}
	for _, body := range append(forms("2024-03-31", "01:45 02:30 03:00"), forms("2024-03-31", "02:30")...) {
		if _, err := parse(body); err == nil || !strings.Contains(err.Error(), "02:30:00 does not exist") {
			t.Errorf("%s\ngot %v", body, err)
		}
	}
}

func TestProblems(t *testing.T) {
	const e1 = `[{"point":"E1","time":"2024-01-01",`
	for _, c := range []struct{ body, where, message string }{
		{"", "file", "empty"},
		{"time,foo,bar\n2024-01-01,1,2", "file", `the headings are "time", "foo", "bar"`},
		{"time,Vorlauf\n2024-01-01,1", "row 1, column B", "several points (T1, T2)"},
		{"count,E1\n45019.81,1", "row 1", "no column holds the time"},
		{"from,to,E1\n2024-01-01,2024-01-02,1", "row 1", "second column of times"},
		{"time,E1\n2024-01-01,1,5", "row 2, column C", "put it in quotes"},
		{"time,E1\n2024-01-01,1\n\n2024-01-02,x", "row 4, column B", `"x" is no number`},
		{"time,E1\n2024-01-01,1\n,2", "row 3, column A", "the time is missing"},
		{"time,E1\nyesterday,1", "row 2, column A", "no time"},
		{"time,E1\n01/02/2024,1", "row 2, column A", "date_order"},
		{"Zeit;E1\n01.02.2024;1.234", "row 2, column B", "decimal"},
		{"time,E1\n1969-12-31,1", "row 2, column A", "1970 to 2199"},
		{"time,E1\n2200-01-01,1", "row 2, column A", "1970 to 2199"},
		{"time,E1\n2024-01-01,1\n2024-01-01,2", "row 3, column B", "2 here and 1 in row 2, column B"},
		{"time,P1\n2024-01-01,3", "row 2, column B", "an index from 0 to 2"},
		{"time,P1\n2024-01-01,0.5", "row 2, column B", "no state"},
		{"time,P1\n2024-01-01,EIN", "row 2, column B", "NORMAL, STÖRUNG"},
		{"point,time,value\nX9,2024-01-01,1", "row 1, column A", "X9"},
		{"point,time,value\n,2024-01-01,1", "row 2, column A", "the point is missing"},
		{"point,time,value,cc\nE1,2024-01-01,1,1", "row 2, column D", "needs last_save"},

		{`{}`, "body", "JSON list"},
		{`[1]`, "[0]", "must be an object"},
		{`[] []`, "[0]", "more after the end"},
		{e1 + `"value":1}`, "[1]", "malformed"},
		{e1 + `"value":NaN}]`, "[0]", "malformed"},
		{e1 + `"value":1,"value":2}]`, "[0]", "duplicate"},
		{e1 + `"value":1e999}]`, "[0].value", "too large"},
		{e1 + `"value":"NaN"}]`, "[0].value", "finite number"},
		{e1 + `"value":true}]`, "[0].value", "finite number"},
		{e1 + `"value":null}]`, "[0].value", "flag f1"},
		{e1 + `"value":1,"unit":{"a":1}}]`, "[0].unit", "unknown key"},
		{e1 + `"value":1,"flags":["al"]}]`, "[0].flags", "f1, f2, rl or tl"},
		{e1 + `"value":1,"cc":true}]`, "[0].cc", "needs last_save"},
		{e1 + `"value":1,"cc":[]}]`, "[0].cc", "true or false"},
		{e1 + `"value":1,"last_save":5}]`, "[0].cc", "last_save needs cc"},
		{`[{"point":"T1","time":"2024-01-01","value":1,"cc":true,"last_save":5}]`, "[0].cc", "for counters"},
		{`[{"point":"X9","time":"2024-01-01","value":1}]`, "[0].point", "X9"},
		{e1 + `"value":1},{"point":"E1","time":"01.01.2024","value":1}]`, "[1].time", "no time"},
	} {
		r, err := parse(c.body)
		e, ok := errors.AsType[*readings.Error](err)
		if !ok || r.Count != 0 || len(e.Problems) != 1 || e.Problems[0].Where != c.where || !strings.Contains(e.Problems[0].Message, c.message) {
			t.Errorf("%q: got %v; want %s: …%s…", c.body, err, c.where, c.message)
		}
	}
}

func TestOptions(t *testing.T) {
	body := []byte("time;E1\n01/02/2024 12:00;1.234")
	for want, options := range map[string]readings.Options{
		"E1 Feb 1=1234":  {Decimal: "comma", DateOrder: "dmy"},
		"E1 Jan 2=1.234": {Decimal: "point", DateOrder: "mdy"},
	} {
		if r, err := readings.FromTable(body, site, options); show(r, "Jan 2") != want {
			t.Errorf("%+v: got %s, %v", options, show(r, "Jan 2"), err)
		}
	}
	if _, err := readings.FromTable(body, site, readings.Options{Decimal: "german"}); err == nil || !strings.HasPrefix(err.Error(), "decimal:") {
		t.Errorf("got %v for an unknown option", err)
	}
}

func TestAssumptionsAreNoted(t *testing.T) {
	for body, want := range map[string]string{
		"time;E1\n2024-01-01;1.729":           `row 1, column B: "." was read as the decimal mark`,
		"time;E1\n2024-01-01;1,729":           `row 1, column B: "," was read as the decimal mark`,
		"date,at,E1\n2024-01-01,08:00,1":      "row 1, column B: read as the time of day",
		"time (UTC+1),E1\n2024-07-01 08:00,1": "row 1, column A: the offset in the heading was not applied",
		"time,E1":                             "the upload holds no readings",
	} {
		if r, err := parse(body); len(r.Notes) != 1 || !strings.HasPrefix(r.Notes[0], want) {
			t.Errorf("%q: got %q, %v", body, r.Notes, err)
		}
	}
}

func TestProblemsAreCapped(t *testing.T) {
	_, err := parse("time,E1\n" + strings.Repeat("2024-01-01,x\n", 130))
	if e, ok := errors.AsType[*readings.Error](err); !ok || len(e.Problems) != 100 || e.More != 30 {
		t.Errorf("got %v", err)
	}
}

// checkResult asserts what holds for every body.
func checkResult(t *testing.T, r readings.Result, err error) {
	t.Helper()
	if e, ok := errors.AsType[*readings.Error](err); err != nil && (!ok || len(e.Problems) == 0 || r.Series != nil) {
		t.Fatalf("got %+v with %#v", r, err)
	}
	count := 0
	for _, series := range r.Series {
		count += len(series.Samples)
		for i, s := range series.Samples {
			if i > 0 && s.Time <= series.Samples[i-1].Time || math.IsInf(s.Value, 0) || !s.HasValue() && !s.Status.Has(point.SensorFault) {
				t.Fatalf("sample %d of %+v", i, series)
			}
		}
	}
	if count != r.Count {
		t.Fatalf("%d samples are counted as %d", count, r.Count)
	}
}

func FuzzFromTable(f *testing.F) {
	f.Add([]byte("Datum;Zeit;E1;P1\n27.10.2024;02:00;1.234,5;NORMAL\n27.10.2024;02:00;7\nSumme;;9"))
	f.Add([]byte("point,time,value,cc,last_save,flags\nE1,2024-03-31 02:00,3,1,12345,f2"))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := readings.FromTable(data, site, readings.Options{})
		checkResult(t, r, err)
	})
}

func FuzzFromJSON(f *testing.F) {
	f.Add([]byte(`[{"point":"E1","time":"2024-10-27T02:00","value":3,"cc":true,"last_save":1,"flags":["f1"]},{"point":"P1","time":"2024-01-01","value":true}]`))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := readings.FromJSON(data, site)
		checkResult(t, r, err)
	})
}

func BenchmarkMillion(b *testing.B) {
	const million = 1_000_000
	for _, c := range []struct{ name, head, row, tail string }{
		{"wide", "time;E1", "\n%s;%d.25", ""},
		{"long", "point,time,value", "\nE1,%s,%d.25", ""},
		{"json", "[", `{"point":"E1","time":%q,"value":%d.25},`, "]"},
	} {
		b.Run(c.name, func(b *testing.B) {
			text := []byte(c.head)
			for i := range million {
				text = fmt.Appendf(text, c.row, time.Unix(1.7e9+60*int64(i), 0).In(berlin).Format(time.DateTime), i)
			}
			body := strings.TrimSuffix(string(text), ",") + c.tail
			for b.Loop() {
				if r, err := parse(body); r.Count != million {
					b.Fatal(r.Count, err)
				}
			}
		})
	}
}
