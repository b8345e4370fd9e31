package tabular

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/period"
)

// Style is a dialect of CSV.
type Style uint8

// The styles in which CSV is written.
const (
	Plain       Style = iota // comma, decimal point, RFC 3339
	GermanExcel              // byte-order mark, semicolon, decimal comma, CRLF
)

// ParseStyle reads plain, excel-de, or nothing, which is plain.
func ParseStyle(word string) (Style, error) {
	switch Fold(word) {
	case "", "plain":
		return Plain, nil
	case "excel-de":
		return GermanExcel, nil
	default:
		return Plain, fmt.Errorf("%.40q is no style of CSV; use plain or excel-de", word)
	}
}

// Value is a typed cell to be written. The zero Value is an empty cell.
type Value struct {
	text    string
	numeric bool
	time    time.Time
}

// Text returns a cell that a spreadsheet shows as text, and never runs as a formula.
func Text(text string) Value {
	if isFormula(text) {
		text = "'" + text
	}
	return Value{text: text}
}

// Number returns a cell with all of a number's digits. It is empty for NaN and the infinities.
func Number(v float64) Value {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return Value{}
	}
	if v == 0 {
		v = 0 // never -0
	}
	return Value{text: strconv.FormatFloat(v, 'f', -1, 64), numeric: true}
}

// Time returns a cell in RFC 3339. The offset keeps the two passes of the repeated hour apart.
func Time(t time.Time, zone *time.Location) Value { return Value{time: t.In(zone)} }

// isFormula reports whether a spreadsheet may run the text, or would once an apostrophe is taken off.
func isFormula(text string) bool {
	text = strings.TrimLeft(text, "' \t\r\n")
	return text != "" && strings.IndexByte("=+-@", text[0]) >= 0
}

// unguard undoes what Text does.
func unguard(text string) string {
	if strings.HasPrefix(text, "'") && isFormula(text) {
		return text[1:]
	}
	return text
}

// Writer streams CSV. Its memory does not grow with the rows.
type Writer struct {
	out    *csv.Writer
	style  Style
	record []string
}

// NewWriter returns a Writer. Nothing is complete before Flush.
func NewWriter(w io.Writer, style Style) *Writer {
	buffer := bufio.NewWriterSize(w, 32<<10)
	out := csv.NewWriter(buffer) // uses the buffer as its own
	if style == GermanExcel {
		out.Comma, out.UseCRLF = ';', true
		_, _ = buffer.WriteString(byteOrderMark) // an empty buffer has room
	}
	return &Writer{out: out, style: style}
}

// WriteHeadings writes a row of texts.
func (w *Writer) WriteHeadings(headings ...string) error {
	values := make([]Value, len(headings))
	for i, heading := range headings {
		values[i] = Text(heading)
	}
	return w.Write(values...)
}

// Write writes a row.
func (w *Writer) Write(values ...Value) error {
	w.record = w.record[:0]
	for _, v := range values {
		if !v.time.IsZero() {
			v.text = period.Format(v.time, v.time.Location())
		}
		if v.numeric && w.style == GermanExcel {
			v.text = strings.Replace(v.text, ".", ",", 1)
		}
		w.record = append(w.record, v.text)
	}
	return w.out.Write(w.record)
}

// Flush writes what is buffered, and returns the first error of any write.
func (w *Writer) Flush() error {
	w.out.Flush()
	return w.out.Error()
}
