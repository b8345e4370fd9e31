package tabular_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/lzh-scada/lzh/internal/tabular"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func read(text string) *tabular.Table { return must(tabular.Read([]byte(text)))[0] }

// show writes a table as "1:a|b 2:c|d".
func show(t *tabular.Table) string {
	var rows []string
	for _, row := range t.Rows {
		var texts []string
		for _, c := range row.Cells {
			texts = append(texts, c.Text)
		}
		rows = append(rows, fmt.Sprintf("%d:%s", row.Number, strings.Join(texts, "|")))
	}
	return strings.Join(rows, " ")
}

func TestEncodings(t *testing.T) {
	const text = "Zeit;Wärme €\n1;Maß²\n"
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		return must(unicode.UTF16(order, bom).NewEncoder().String(text))
	}
	for name, file := range map[string]string{
		"UTF-8":          text,
		"UTF-8, BOM":     "\uFEFF" + text,
		"UTF-16 LE":      utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16 BE":      utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16 LE, BOM": utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 BE, BOM": utf16(unicode.BigEndian, unicode.UseBOM),
		"Windows-1252":   must(charmap.Windows1252.NewEncoder().String(text)),
		"a stray byte":   strings.Replace(text, "ä", "\xe4", 1),
	} {
		if got := show(read(file)); got != "1:Zeit|Wärme € 2:1|Maß²" {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestDialects(t *testing.T) {
	for file, want := range map[string]string{
		"a,b\r\n1,2":                         "1:a|b 2:1|2",
		"a\tb\r1,5\t2,5\r":                   "1:a|b 2:1,5|2,5",
		"Report, May\nBy A, B\na;b\n1,5;2,5": "1:Report, May 2:By A, B 3:a|b 4:1,5|2,5",
		"a,b\n1,\"x;y\"\n2,\"z;w\"":          "1:a|b 2:1|x;y 3:2|z;w",
		"sep=|\na|b,c":                       "2:a|b,c",
		"a;b;;\n\n;;\n  \n 1 ; \"2\" ;":      "1:a|b 5:1|2",
		"a,b\n\"x\ny \"\"z\"\"\",1\n2,3":     "1:a|b 2:x\ny \"z\"|1 3:2|3",
		"5\" pipe,\"Old\" school":            "1:5\" pipe|\"Old\" school",
	} {
		if got := show(read(file)); got != want {
			t.Errorf("%q: got %q, want %q", file, got, want)
		}
	}
}

func workbook() []byte {
	book := excelize.NewFile()
	must(book.NewSheet("hidden"))
	for _, err := range []error{
		book.SetCellStr("Sheet1", "A2", "1.234"),
		book.SetCellFloat("Sheet1", "C2", 1.234, -1, 64),
		book.SetCellStr("hidden", "A1", "x"),
		book.SetSheetVisible("hidden", false),
	} {
		must(0, err)
	}
	return must(book.WriteToBuffer()).Bytes()
}

func TestWorkbookTellsNumbersFromTexts(t *testing.T) {
	tables := must(tabular.Read(workbook()))
	if len(tables) != 1 || show(tables[0]) != "2:1.234||1.234" {
		t.Fatalf("got %d tables, the first %s", len(tables), show(tables[0]))
	}
	german, row := tabular.Numbers{Mark: tabular.DecimalComma}, tables[0].Rows[0]
	if text, number := must(german.Parse(row.Cell(0))), must(german.Parse(row.Cell(2))); text != 1234 || number != 1.234 {
		t.Errorf("the text is %v and the number %v", text, number)
	}
}

// brokenWorkbook has a sheet that is not well-formed, in an archive that is sound.
func brokenWorkbook() string {
	var out bytes.Buffer
	data, w := workbook(), zip.NewWriter(&out)
	for _, part := range must(zip.NewReader(bytes.NewReader(data), int64(len(data)))).File {
		content := must(io.ReadAll(must(part.Open())))
		must(must(w.Create(part.Name)).Write(bytes.Replace(content, []byte(`<c r="C2"`), []byte(`<<c r="C2"`), 1)))
	}
	must(0, w.Close())
	return out.String()
}

func hugeWorkbook() string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	must(w.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", UncompressedSize64: tabular.MaxBytes + 1}))
	must(0, w.Close())
	return out.String()
}

func TestRefusals(t *testing.T) {
	for file, want := range map[string]string{
		" \n;;\n":                          "the file is empty",
		"a,b\n1,\"2\n3,4\n":                "row 2, column B: a quote",
		"a,b\n1,\"2\n3,\"4\"\n":            "row 2, column B: a quote",
		"\x89PNG\x00\x00":                  "neither text nor xlsx",
		"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1": "save it as xlsx",
		string(workbook()[:500]):           "not a readable xlsx",
		brokenWorkbook():                   "not a readable xlsx",
		hugeWorkbook():                     "256 MB unpacked",

		strings.Repeat(",", 3*tabular.MaxColumns) + "x,,":   "row 1: there are more than 4096 columns",
		"a," + strings.Repeat("x", tabular.MaxCellLength+1): "row 1, column B: the cell is longer",
	} {
		if _, err := tabular.Read([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q: got %v, want %q", file, err, want)
		}
	}
}

func TestColumnName(t *testing.T) {
	for column := range 800 {
		if got, want := tabular.ColumnName(column), must(excelize.ColumnNumberToName(column+1)); got != want {
			t.Fatalf("column %d is %s, want %s", column, got, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte("sep=;\n\"a\"\"\";b\r\n1,5;'=2"))
	f.Add([]byte("\xff\xfea\x00\t\x00b\x00"))
	f.Add(workbook())
	f.Fuzz(func(t *testing.T, data []byte) { checkRows(t, data) })
}

// checkRows checks the form of whatever can be read from data.
func checkRows(t *testing.T, data []byte) {
	t.Helper()
	tables, _ := tabular.Read(data)
	for _, table := range tables {
		previous := 0
		for _, row := range table.Rows {
			if row.Number <= previous || row.Cell(len(row.Cells)-1).Text == "" || len(row.Cells) > tabular.MaxColumns {
				t.Fatalf("after row %d comes %+v", previous, row)
			}
			previous = row.Number
		}
	}
}
