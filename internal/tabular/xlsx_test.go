package tabular_test

import (
	"archive/zip"
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/lzh-scada/lzh/internal/tabular"
)

// workbookWith returns a workbook of excelize's with other rows and shared texts.
func workbookWith(rows, texts string) []byte {
	const space = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">`
	own := map[string]string{
		"xl/worksheets/sheet1.xml": "<worksheet" + space + "<sheetData>" + rows + "</sheetData></worksheet>",
		"xl/sharedStrings.xml":     "<sst" + space + texts + "</sst>",
	}
	var out bytes.Buffer
	data, w := workbook(), zip.NewWriter(&out)
	for _, part := range must(zip.NewReader(bytes.NewReader(data), int64(len(data)))).File {
		content := io.Reader(must(part.Open()))
		if own[part.Name] != "" {
			content = strings.NewReader(own[part.Name])
		}
		must(io.Copy(must(w.Create(part.Name)), content))
	}
	must(0, w.Close())
	return out.Bytes()
}

const (
	variedRows = `<row r="2"><c r="B2" t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="s"><v>2</v></c><c r="AA2" t="s"><v>3</v></c></row>
<row><c t="inlineStr"><is><r><t>in</t></r><r><t>line</t></r></is></c><c><f>1+1</f><v>2</v></c><c t="str"><f>"a"</f><v>a&amp;b</v></c></row>
<row r="9"><c s="1"/><c t="b"><v>1</v></c><c t="e"><v>#N/A</v></c><c t="d"><v>2026-01-31T08:15:00</v></c><c><v>1.5E-3</v></c><c r="XFD9"/></row>`
	variedTexts = `<si><t>plain</t></si><si><r><rPr><b/></rPr><t xml:space="preserve">m </t></r><r><t>³</t></r></si>
<si><t>東京</t><rPh sb="0" eb="2"><t>トウキョウ</t></rPh></si><si><t>a_x000D_b_x005F_x0041_</t></si>`
)

func TestAWorkbookReadsAsExcelizeReadsIt(t *testing.T) {
	data := workbookWith(variedRows, variedTexts)
	want := must(must(excelize.OpenReader(bytes.NewReader(data))).GetRows("Sheet1", excelize.Options{RawCellValue: true}))
	got := make([][]string, len(want))
	for _, row := range must(tabular.Read(data))[0].Rows {
		for _, cell := range row.Cells {
			got[row.Number-1] = append(got[row.Number-1], cell.Text)
		}
	}
	if len(want) != 9 || !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestAWorkbookThatContradictsItselfIsRefused(t *testing.T) {
	for rows, want := range map[string]string{
		`<row><c t="s"><v>4</v></c></row>`:                        "row 1, column A is missing",
		`<row><c r="A1"><v>1</v></c><c r="A1"><v>2</v></c></row>`: "column A is there twice",
		`<row r="2"/><row r="2"/>`:                                "follows row 2",
		`<row><c r="1A"/></row>`:                                  "names no cell",
	} {
		if _, err := tabular.Read(workbookWith(rows, variedTexts)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", rows, err, want)
		}
	}
}

func TestALargeWorkbookIsReadWhole(t *testing.T) {
	rows := must(tabular.Read(workbookWith(strings.Repeat(`<row><c r="FAN"><v>7</v></c></row>`, 600), "")))[0].Rows
	if last := rows[len(rows)-1]; len(rows) != 600 || last.Number != 600 || last.Cell(tabular.MaxColumns-1).Text != "7" {
		t.Errorf("there are %d rows, the last of them row %d", len(rows), last.Number)
	}
}

// FuzzSheet gets past the archive's checksums, which stop most of what FuzzRead makes of a workbook.
func FuzzSheet(f *testing.F) {
	f.Add(variedRows, variedTexts)
	f.Fuzz(func(t *testing.T, rows, texts string) { checkRows(t, workbookWith(rows, texts)) })
}
