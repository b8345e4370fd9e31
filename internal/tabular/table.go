// Package tabular is the one reader and writer of users' tables: CSV in the encodings and dialects
// that people save, and xlsx. Where a file can be read in two ways, it says so and does not guess.
package tabular

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// The limits of a file.
const (
	MaxBytes      = 256 << 20  // of a file, and of an xlsx file unpacked
	MaxColumns    = 4096       // in a row
	MaxCellLength = 8192       // in bytes
	MaxCells      = 20_000_000 // in a file, up to each row's last filled cell
	MaxRows       = 10_000_000 // in a file, without the empty ones
	MaxSheets     = 1000
	MaxTexts      = 5_000_000 // that the cells of a workbook share
)

// Cell is the content of one cell, without outer space.
type Cell struct {
	Text string
	// Numeric says that a workbook holds the cell as a number, so a dot in Text is a decimal point.
	Numeric bool
}

// Row is a row that is not empty.
type Row struct {
	Number int    // as a spreadsheet shows it, from 1
	Cells  []Cell // up to the last that is not empty
}

// Cell returns the cell of a column, counted from 0. Past the row's end it is empty.
func (r Row) Cell(column int) Cell {
	if column < 0 || column >= len(r.Cells) {
		return Cell{}
	}
	return r.Cells[column]
}

// Table is a CSV file or one sheet of a workbook, with its title lines and headings.
type Table struct {
	Sheet     string // "" for a CSV file
	Separator byte   // 0 for a sheet
	Rows      []Row

	date1904 bool // the workbook counts days from 1904
}

// Error is a fault at one place in a file.
type Error struct {
	Where   string
	Message string
}

func (e *Error) Error() string { return e.Where + ": " + e.Message }

var errEmpty = errors.New("the file is empty")

// Read returns the one table of a CSV file, or those of a workbook's visible sheets that are not
// empty. It tells the two by their content.
func Read(data []byte) ([]*Table, error) { return ReadUpTo(data, MaxRows) }

// ReadUpTo is Read for a kind of file that has fewer rows.
func ReadUpTo(data []byte, maxRows int) ([]*Table, error) {
	read := readCSV
	switch {
	case len(data) > MaxBytes:
		return nil, fmt.Errorf("the file is larger than %d MB; split it", MaxBytes>>20)
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		read = readWorkbook
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return nil, errors.New("this is an old Excel file (xls) or one with a password; save it as xlsx without a password, or as CSV")
	}
	tables, err := read(data, maxRows)
	if err == nil && len(tables) == 0 {
		return nil, errEmpty
	}
	return tables, err
}

// Where names a cell for a message, such as "row 17, column C", or the row alone if column is -1.
func (t *Table) Where(row, column int) string {
	where := fmt.Sprintf("row %d", row)
	if t.Sheet != "" {
		where = fmt.Sprintf("sheet %q, %s", t.Sheet, where)
	}
	if column >= 0 {
		where += ", column " + ColumnName(column)
	}
	return where
}

// ColumnName returns a spreadsheet's name for a column: A for 0, AA for 26.
func ColumnName(column int) string {
	name := ""
	for ; column >= 0; column = column/26 - 1 {
		name = string(rune('A'+column%26)) + name
	}
	return name
}

// Header returns the index of the row of headings, below any title lines: of the first 100 rows, the
// first with the highest score. It reports false if no score is above 0.
func (t *Table) Header(score func(index int) int) (int, bool) {
	const searched = 100
	header, best := 0, 0
	for i := range min(len(t.Rows), searched) {
		if s := score(i); s > best {
			header, best = i, s
		}
	}
	return header, best > 0
}

// Fold returns the form in which headings and names are compared: without regard to case, outer and
// repeated space, and the way accents are encoded.
func Fold(text string) string {
	return strings.ToLower(norm.NFC.String(strings.Join(strings.Fields(text), " ")))
}

// Blank reports whether the cell stands for no value: it is empty, a dash, a word such as NaN, or a
// spreadsheet's error.
func (c Cell) Blank() bool {
	if c.Text == "" {
		return true
	}
	if isDigit(c.Text[0]) {
		return false
	}
	switch strings.ToLower(c.Text) {
	case "nan", "-nan", "na", "n/a", "n.a.", "k.a.", "null", "none", `\n`:
		return true
	}
	return strings.Trim(c.Text, "-–—") == "" || c.Failed()
}

// Failed reports whether the cell holds a spreadsheet's error, in English or German.
func (c Cell) Failed() bool {
	switch c.Text {
	case "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#NV", "#WERT!", "#BEZUG!", "#ZAHL!":
		return true
	}
	return false
}

// builder collects a file's rows within the limits.
type builder struct {
	maxRows     int
	keeps       int    // cells; those past them are only counted
	rows, cells int    // in all tables so far
	free        []Cell // rows are cut from large blocks, which spares an allocation for each
}

// add copies a row into a table, unless it is empty.
func (b *builder) add(t *Table, number int, cells []Cell) error {
	for len(cells) > 0 && cells[len(cells)-1].Text == "" {
		cells = cells[:len(cells)-1]
	}
	if len(cells) == 0 {
		return nil
	}
	if len(cells) > MaxColumns {
		return tooManyColumns(t, number)
	}
	for column, c := range cells {
		if len(c.Text) > MaxCellLength {
			return &Error{t.Where(number, column), fmt.Sprintf("the cell is longer than %d bytes", MaxCellLength)}
		}
	}
	if b.cells += len(cells); b.cells > MaxCells {
		return fmt.Errorf("the file has more than %d cells; split it", MaxCells)
	}
	if b.rows++; b.rows > b.maxRows {
		return fmt.Errorf("the file has more than %d rows; split it", b.maxRows)
	}
	if b.cells > b.keeps {
		return nil
	}
	if len(b.free) < len(cells) {
		b.free = make([]Cell, min(b.cells, 16*MaxColumns))
	}
	n := copy(b.free, cells)
	t.Rows, b.free = append(t.Rows, Row{Number: number, Cells: b.free[:n:n]}), b.free[n:]
	return nil
}

func tooManyColumns(t *Table, row int) error {
	return &Error{t.Where(row, -1), fmt.Sprintf("there are more than %d columns; split the file", MaxColumns)}
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
