package tabular

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

func readWorkbook(data []byte) (tables []*Table, err error) {
	defer func() {
		// excelize indexes by numbers that it finds in the file, and does not check them all.
		if cause := recover(); cause != nil {
			tables, err = nil, damaged(fmt.Errorf("%v", cause))
		}
	}()
	known, err := surveyWorkbook(data)
	if err != nil {
		return nil, err
	}
	// With both limits equal, nothing is unpacked to disk.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{
		RawCellValue: true, UnzipSizeLimit: MaxBytes, UnzipXMLSizeLimit: MaxBytes,
	})
	if err != nil {
		return nil, damaged(err)
	}
	defer book.Close()
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return nil, damaged(err)
	}
	if len(book.GetSheetList()) == 0 {
		return nil, errors.New("this ZIP file is no xlsx workbook; save the table as xlsx or CSV")
	}
	var rows builder
	for _, name := range book.GetSheetList() {
		if visible, err := book.GetSheetVisible(name); err == nil && !visible {
			continue
		}
		t := &Table{Sheet: name, date1904: properties.Date1904 != nil && *properties.Date1904}
		if err := readSheet(book, known, t, &rows); err != nil {
			return nil, err
		}
		if len(t.Rows) > 0 {
			tables = append(tables, t)
		}
	}
	return tables, nil
}

func damaged(cause error) error {
	return fmt.Errorf("the file is not a readable xlsx workbook (%w); save it again, or as CSV", cause)
}

func readSheet(book *excelize.File, known survey, t *Table, rows *builder) error {
	sheet, err := book.Rows(t.Sheet)
	if err != nil {
		return damaged(err)
	}
	defer sheet.Close()
	var cells []Cell
	for number := 1; sheet.Next(); number++ {
		texts, err := sheet.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return damaged(err)
		}
		cells = cells[:0]
		for column, text := range texts {
			cell := Cell{Text: trim(text)}
			if cell.Numeric, err = isNumeric(book, known, t.Sheet, number, column, cell.Text); err != nil {
				return damaged(err)
			}
			cells = append(cells, cell)
		}
		if err := rows.add(t, number, cells); err != nil {
			return err
		}
	}
	if err := sheet.Error(); err != nil {
		return damaged(err)
	}
	return nil
}

// isNumeric reports whether a cell can be read as a workbook's number. Asking for a cell's type loads
// its whole sheet, so that is done only for the likes of 1.234, if the workbook has them as a text.
func isNumeric(book *excelize.File, known survey, sheet string, row, column int, text string) (bool, error) {
	if text == "" || !isDigit(text[len(text)-1]) {
		return false, nil
	}
	if _, err := strconv.ParseFloat(text, 64); err != nil || strings.ContainsAny(text, "xX_") {
		return false, nil //nolint:nilerr // the cell is a text, which is no fault
	}
	if !known.unclear[text] {
		return true, nil
	}
	kind, err := book.GetCellType(sheet, ColumnName(column)+strconv.Itoa(row))
	return kind == excelize.CellTypeUnset || kind == excelize.CellTypeNumber, err
}
