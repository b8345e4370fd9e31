package tabular

import (
	"encoding/xml"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/lzh-scada/lzh/internal/xmlscan"
)

// sheetReader turns the tokens of a sheet into rows.
type sheetReader struct {
	texts []string
	table *Table
	rows  *builder

	row, column int // the last that were opened, from 1
	inRow       bool
	cells       []Cell
	kind        string // of the open cell
	content     content
}

func (b *workbook) readSheet(name string, t *Table, rows *builder) error {
	return b.scan(name, (&sheetReader{texts: b.texts, table: t, rows: rows}).take)
}

func (s *sheetReader) take(token xml.Token) error {
	s.content.take(token)
	switch e := token.(type) {
	case xml.StartElement:
		switch e.Name.Local {
		case "row":
			return s.openRow(xmlscan.Attribute(e, "r"))
		case "c":
			s.kind, s.content = xmlscan.Attribute(e, "t"), content{text: s.content.text[:0]}
			return s.openCell(xmlscan.Attribute(e, "r"))
		}
	case xml.EndElement:
		switch e.Name.Local {
		case "row":
			s.inRow = false
			return s.rows.add(s.table, s.row, s.cells)
		case "c":
			return s.closeCell()
		}
	}
	return nil
}

// openRow moves to a row. One without a number is the next.
func (s *sheetReader) openRow(reference string) error {
	number, err := int64(s.row+1), error(nil)
	if reference != "" {
		number, err = strconv.ParseInt(reference, 10, 32)
	}
	if err != nil || s.inRow || number <= int64(s.row) {
		return damaged(fmt.Errorf("the row %.20q follows row %d", reference, s.row))
	}
	s.inRow, s.row, s.column, s.cells = true, int(number), 0, s.cells[:0]
	return nil
}

// openCell moves to the column of a reference such as C17. A cell without one is in the next.
func (s *sheetReader) openCell(reference string) error {
	if !s.inRow {
		return damaged(fmt.Errorf("a cell after row %d is in no row", s.row))
	}
	if reference == "" {
		s.column++
		return nil
	}
	letters := strings.ToUpper(strings.TrimRight(reference, "0123456789"))
	if letters == "" || len(letters) > len("XFD") || strings.TrimLeft(letters, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "" {
		return damaged(fmt.Errorf("%.20q names no cell", reference))
	}
	s.column = 0
	for _, letter := range letters {
		s.column = 26*s.column + int(letter-'A') + 1
	}
	return nil
}

func (s *sheetReader) closeCell() error {
	text := s.content.cut()
	switch {
	case text == "":
	case s.kind == "s":
		index, err := strconv.Atoi(trim(text))
		if err != nil || index < 0 || index >= len(s.texts) {
			return damaged(fmt.Errorf("the text of %s is missing", s.table.Where(s.row, s.column-1)))
		}
		text = s.texts[index]
	case s.kind == "str" || s.kind == "inlineStr":
		text = unescape(text)
	}
	if text = trim(text); text == "" {
		return nil
	}
	if s.column > MaxColumns {
		return tooManyColumns(s.table, s.row)
	}
	if s.column < 1 || s.column <= len(s.cells) && s.cells[s.column-1].Text != "" {
		return damaged(fmt.Errorf("%s is there twice", s.table.Where(s.row, s.column-1)))
	}
	for len(s.cells) < s.column {
		s.cells = append(s.cells, Cell{})
	}
	s.cells[s.column-1] = Cell{Text: text, Numeric: isNumeric(text, s.kind == "" || s.kind == "n")}
	return nil
}

// isNumeric reports whether a cell can be read as a workbook's number. So can a text, unless it is like 1.234.
func isNumeric(text string, isNumber bool) bool {
	if !isDigit(text[len(text)-1]) || strings.ContainsAny(text, "xX_") {
		return false
	}
	if _, err := strconv.ParseFloat(text, 64); err != nil || isNumber {
		return err == nil
	}
	n, ok := splitNumber(text)
	return !ok || !n.ambiguous()
}

// content gathers the value of a cell or a shared text, without its formula and its guide to pronunciation.
type content struct {
	text             []byte
	inValue, inGuide bool
}

func (c *content) take(token xml.Token) {
	switch e := token.(type) {
	case xml.StartElement:
		c.inValue, c.inGuide = e.Name.Local == "v" || e.Name.Local == "t", c.inGuide || e.Name.Local == "rPh"
		if e.Name.Local == "is" { // a text in the cell itself, which some writers also give as its value
			c.text = c.text[:0]
		}
	case xml.EndElement:
		c.inValue, c.inGuide = false, c.inGuide && e.Name.Local != "rPh"
	case xml.CharData:
		if c.inValue && !c.inGuide {
			c.text = append(c.text, e...)
		}
	}
}

// cut returns what has been gathered, and starts anew.
func (c *content) cut() string {
	text := string(c.text)
	c.text = c.text[:0]
	return text
}

var escapes = regexp.MustCompile(`(?:_x[0-9A-Fa-f]{4}_)+`)

// unescape replaces the likes of _x000D_, by which a workbook writes what XML cannot hold.
func unescape(text string) string {
	if len(text) > 8*MaxCellLength || !strings.Contains(text, "_x") { // the first is too long either way
		return text
	}
	return escapes.ReplaceAllStringFunc(text, func(run string) string {
		var units []uint16
		for ; run != ""; run = run[len("_x000D_"):] {
			unit, _ := strconv.ParseUint(run[2:6], 16, 16) // the pattern has checked it
			units = append(units, uint16(unit))
		}
		return strings.ReplaceAll(string(utf16.Decode(units)), "\x00", "")
	})
}
