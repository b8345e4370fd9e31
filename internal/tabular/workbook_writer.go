package tabular

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/klauspost/compress/flate"
)

// sheetRows is the most rows that a spreadsheet takes on one sheet.
const sheetRows = 1 << 20

const (
	xmlHead       = `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>` + "\n"
	mainSpace     = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
	relationSpace = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	packageSpace  = "http://schemas.openxmlformats.org/package/2006"
	partType      = "application/vnd.openxmlformats-officedocument.spreadsheetml."
)

// WorkbookType is the media type of an xlsx file.
const WorkbookType = partType + "sheet"

// WorkbookWriter streams an xlsx file. Unlike excelize's stream writer it keeps nothing, in memory or
// on disk, so an export starts at once. Rows past the end of a sheet go on to the next, under the same
// headings.
type WorkbookWriter struct {
	archive  *zip.Writer
	sheet    *bufio.Writer
	headings []Value
	sheets   int
	rows     int      // on this sheet
	perSheet int      // the most
	offsets  []string // from UTC; each has a cell style that shows it behind the time
	err      error
}

// NewWorkbookWriter returns a WorkbookWriter. Nothing is complete before Flush.
func NewWorkbookWriter(w io.Writer) *WorkbookWriter {
	archive := zip.NewWriter(w)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
	return &WorkbookWriter{archive: archive, sheet: bufio.NewWriter(io.Discard), perSheet: sheetRows}
}

// WriteHeadings sets the first row of every sheet. It comes before any other.
func (w *WorkbookWriter) WriteHeadings(headings ...string) error {
	for _, heading := range headings {
		w.headings = append(w.headings, Text(heading))
	}
	return w.startSheet()
}

// part ends the file being written, and starts the next.
func (w *WorkbookWriter) part(name, start string) {
	if err := w.sheet.Flush(); w.err == nil {
		w.err = err
	}
	if w.err != nil {
		return
	}
	var file io.Writer
	if file, w.err = w.archive.Create(name); w.err == nil {
		w.sheet = bufio.NewWriterSize(file, 32<<10)
		w.put(xmlHead, start)
	}
}

func (w *WorkbookWriter) put(texts ...string) {
	for _, text := range texts {
		if _, err := w.sheet.WriteString(text); w.err == nil {
			w.err = err
		}
	}
}

func (w *WorkbookWriter) endSheet() {
	if w.sheets > 0 {
		w.put("</sheetData></worksheet>")
	}
}

func (w *WorkbookWriter) startSheet() error {
	w.endSheet()
	w.sheets, w.rows = w.sheets+1, 0
	w.part(fmt.Sprintf("xl/worksheets/sheet%d.xml", w.sheets), `<worksheet xmlns="`+mainSpace+`"><sheetViews><sheetView workbookViewId="0">`+
		`<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>`+
		`<sheetFormatPr defaultColWidth="26" defaultRowHeight="15"/><sheetData>`)
	return w.Write(w.headings...)
}

// Write writes a row.
func (w *WorkbookWriter) Write(values ...Value) error {
	if w.rows == w.perSheet {
		if err := w.startSheet(); err != nil {
			return err
		}
	}
	w.rows++
	w.put("<row>")
	for _, v := range values {
		switch {
		case !v.time.IsZero():
			w.putTime(v.time)
		case v.numeric:
			w.put("<c><v>", v.text, "</v></c>")
		case v.text == "":
			w.put("<c/>")
		default: // a cell of this type is never a formula, so it needs no apostrophe
			w.put(`<c t="inlineStr"><is><t xml:space="preserve">`)
			_ = xml.EscapeText(w.sheet, []byte(strings.ReplaceAll(unguard(v.text), "_x", "_x005F_x"))) // put reports a failed writer
			w.put("</t></is></c>")
		}
	}
	w.put("</row>")
	return w.err
}

// putTime writes the wall clock as a spreadsheet's date. A cell has no zone, so its format shows the
// offset, which keeps the two passes of the repeated hour apart.
func (w *WorkbookWriter) putTime(t time.Time) {
	const daysTo1970, millisPerDay = 25569, 86_400_000
	offset := t.Format("-07:00")
	style := slices.Index(w.offsets, offset)
	if style < 0 {
		style, w.offsets = len(w.offsets), append(w.offsets, offset)
	}
	_, seconds := t.Zone()
	days := daysTo1970 + float64(t.UnixMilli()+int64(seconds)*1000)/millisPerDay
	w.put(`<c s="`, strconv.Itoa(style+1), `"><v>`, strconv.FormatFloat(days, 'f', -1, 64), "</v></c>")
}

// Flush ends the file, and returns the first error of any write.
func (w *WorkbookWriter) Flush() error {
	w.endSheet()
	var formats, styles, sheets, relations, types strings.Builder
	for i, offset := range w.offsets {
		const firstFree = 164
		literal := `\` + strings.Join(strings.Split(" "+offset, ""), `\`) // some readers take a quoted 0 for a placeholder
		fmt.Fprintf(&formats, `<numFmt numFmtId="%d" formatCode="yyyy\-mm\-dd\ hh:mm:ss%s"/>`, firstFree+i, literal)
		fmt.Fprintf(&styles, `<xf numFmtId="%d" applyNumberFormat="1"/>`, firstFree+i)
	}
	for n := 1; n <= w.sheets; n++ {
		fmt.Fprintf(&sheets, `<sheet name="%d" sheetId="%[1]d" r:id="s%[1]d"/>`, n)
		fmt.Fprintf(&relations, `<Relationship Id="s%d" Type="%s/worksheet" Target="worksheets/sheet%[1]d.xml"/>`, n, relationSpace)
		fmt.Fprintf(&types, `<Override PartName="/xl/worksheets/sheet%d.xml" ContentType="%sworksheet+xml"/>`, n, partType)
	}
	numberFormats := ""
	if w.offsets != nil {
		numberFormats = "<numFmts>" + formats.String() + "</numFmts>"
	}
	w.part("xl/styles.xml", `<styleSheet xmlns="`+mainSpace+`">`+numberFormats+
		`<fonts><font><sz val="11"/><name val="Calibri"/></font></fonts>`+
		`<fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>`+
		`<borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf/>`+styles.String()+`</cellXfs></styleSheet>`)
	w.part("xl/workbook.xml", `<workbook xmlns="`+mainSpace+`" xmlns:r="`+relationSpace+`"><sheets>`+sheets.String()+`</sheets></workbook>`)
	w.part("xl/_rels/workbook.xml.rels", `<Relationships xmlns="`+packageSpace+`/relationships">`+relations.String()+
		`<Relationship Id="styles" Type="`+relationSpace+`/styles" Target="styles.xml"/></Relationships>`)
	w.part("_rels/.rels", `<Relationships xmlns="`+packageSpace+`/relationships">`+
		`<Relationship Id="book" Type="`+relationSpace+`/officeDocument" Target="xl/workbook.xml"/></Relationships>`)
	w.part("[Content_Types].xml", `<Types xmlns="`+packageSpace+`/content-types">`+
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>`+
		`<Default Extension="xml" ContentType="application/xml"/>`+
		`<Override PartName="/xl/workbook.xml" ContentType="`+partType+`sheet.main+xml"/>`+
		`<Override PartName="/xl/styles.xml" ContentType="`+partType+`styles+xml"/>`+types.String()+`</Types>`)
	if w.err != nil {
		return w.err
	}
	if err := w.sheet.Flush(); err != nil {
		return err
	}
	return w.archive.Close()
}
