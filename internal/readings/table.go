package readings

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// FromTable reads a CSV file, or every sheet of an xlsx workbook that has readings for the site.
func FromTable(data []byte, t Target, o Options) (Result, error) {
	decimal, err := tabular.ParseDecimal(o.Decimal)
	if err != nil {
		return refuse("decimal", err.Error())
	}
	order, err := tabular.ParseDateOrder(o.DateOrder)
	if err != nil {
		return refuse("date_order", err.Error())
	}
	tables, err := tabular.Read(data)
	if located, ok := errors.AsType[*tabular.Error](err); ok {
		return refuse(located.Where, located.Message)
	} else if err != nil {
		return refuse("file", err.Error())
	}

	u := newUpload(t, func(at spot) string { return tables[at.sheet].Where(int(at.row), int(at.column)) })
	if err := u.choose(o.Matches); err != nil {
		return refuse("match", err.Error())
	}
	var headings []string
	matched := false
	for i, table := range tables {
		l, ok := findLayout(table, u.directory)
		if !ok || l.date == none && len(tables) > 1 {
			guess := guessLayout(table)
			for _, c := range guess.header.Cells {
				headings = append(headings, fmt.Sprintf("%.80q", c.Text))
			}
			u.meetHeadings(guess, guess.mayHoldValues)
			u.notes = append(u.notes, fmt.Sprintf("sheet %q: left out, because it has no time column or no column for a point", table.Sheet))
			continue
		}
		matched = true
		s := sheet{upload: u, layout: l, table: table, index: uint16(i), decimal: decimal}
		s.read(order)
	}
	if !matched {
		u.problems.add("file", "no column beside a time is headed by the address or text of one of the site's points, "+
			`nor are there columns "point" and "value"; the headings are `+listed(headings, 30))
	}
	result, err := u.result()
	for name := range o.Matches {
		if err == nil && len(u.names) < tabular.MaxColumns && !slices.ContainsFunc(u.names, func(n Name) bool { return n.Name == name }) {
			return refuse("match", fmt.Sprintf("the table has no name %.80q that could stand for a point", name))
		}
	}
	return result, err
}

// meetHeadings records the headings of some columns of a table in wide form.
func (u *upload) meetHeadings(l layout, wanted func(column int) bool) {
	for column, heading := range l.header.Cells {
		if heading.Text != "" && wanted(column) {
			u.meet(heading.Text, l.example(column))
		}
	}
}

// sheet reads one table into an upload.
type sheet struct {
	*upload
	layout
	table   *tabular.Table
	index   uint16
	decimal tabular.Decimal
	times   tabular.Times
}

func (s *sheet) spot(row tabular.Row, column int) spot {
	return spot{row: int32(row.Number), column: int16(column), sheet: s.index}
}

func (s *sheet) read(order tabular.DateOrder) {
	if err := s.check(); err != nil {
		s.problem(s.spot(s.header, none), err)
		return
	}
	for _, row := range s.table.Rows[:len(s.table.Rows)-len(s.body)-1] {
		s.remark(s.spot(row, none), "left out as a title above the headings")
	}
	s.dropOtherRows()
	s.checkColumns()
	s.noteTimeColumns()
	s.times = s.table.Times(s.body, s.date, order)
	if s.long() {
		s.readLong()
	} else {
		s.meetHeadings(s.layout, func(column int) bool { return column != s.date && column != s.clock })
		s.readWide()
	}
}

var totalWords = []string{"total", "totals", "grand total", "sum", "summe", "gesamt", "gesamtsumme", "ergebnis"}

// dropOtherRows takes the rows out of the body that are plainly no readings.
func (s *sheet) dropOtherRows() {
	body := s.body[:0]
	for _, row := range s.body {
		if what := s.otherRow(row, len(body) == 0); what != "" {
			s.remark(s.spot(row, none), "left out as "+what)
		} else {
			body = append(body, row)
		}
	}
	s.body = body
}

// otherRow says what a row is if it is no reading, or returns "".
func (s *sheet) otherRow(row tabular.Row, first bool) string {
	when, start := row.Cell(s.date).Text, row.Cell(0)
	isTotal := func(text string) bool {
		return slices.Contains(totalWords, strings.TrimSuffix(tabular.Fold(text), ":"))
	}
	isReading := func(c tabular.Cell) bool { return startsWithDigit(strings.TrimLeft(c.Text, "+-−(")) }
	switch {
	case startsWithDigit(when), row.Cell(s.date).IsDate():
		return ""
	case strings.HasPrefix(start.Text, "#") && !start.Failed() && strings.Trim(start.Text, "#") != "":
		return "a comment"
	case slices.Equal(row.Cells, s.header.Cells):
		return "a repetition of the headings"
	case isTotal(when), when == "" && isTotal(start.Text):
		return "a total"
	case first && !slices.ContainsFunc(row.Cells, isReading):
		return "a part of the headings"
	default:
		return ""
	}
}

func startsWithDigit(text string) bool { return text != "" && '0' <= text[0] && text[0] <= '9' }

// checkColumns names the columns that are not read. In a CSV file, cells beyond the last heading are
// a problem: an unquoted separator has probably shifted the row.
func (s *sheet) checkColumns() {
	filled := make([]bool, tabular.MaxColumns)
	for _, row := range s.body {
		if len(row.Cells) > len(s.header.Cells) && s.table.Sheet == "" {
			s.problem(s.spot(row, len(row.Cells)-1), fmt.Errorf(
				"%.40q has no heading; add one, or if a cell in this row holds the separator %q, put it in quotes",
				row.Cells[len(row.Cells)-1].Text, s.table.Separator))
		}
		for column, c := range row.Cells {
			filled[column] = filled[column] || c.Text != ""
		}
	}
	for column := range filled {
		switch heading := s.header.Cell(column).Text; {
		case heading == "" && !filled[column], s.used(column):
		case heading == "":
			s.skip("column " + tabular.ColumnName(column))
		default:
			s.skip(heading)
		}
	}
}

// numbers returns a reader for each of the columns, and notes where it rests on an assumption.
func (s *sheet) numbers(columns ...int) []tabular.Numbers {
	readers := s.table.Numbers(s.body, columns, s.decimal)
	for i, r := range readers {
		if r.Assumed {
			s.remark(s.spot(s.header, columns[i]), fmt.Sprintf(
				"%q was read as the decimal mark; if it marks thousands, set the option decimal and send the file again", r.Mark))
		}
	}
	return readers
}

// noteTimeColumns tells what was assumed about the columns of times.
func (s *sheet) noteTimeColumns() {
	if s.clock != none && !namesTime(s.header.Cell(s.clock).Text) {
		s.remark(s.spot(s.header, s.clock), "read as the time of day")
	}
	if heading := s.header.Cell(s.date).Text; namesUTC(heading) && !s.utc {
		s.remark(s.spot(s.header, s.date), fmt.Sprintf("the offset in the heading was not applied; times without their own are in %s", s.zone))
	}
}

// momentOf reads a row's time. A row without readings needs none: it may be a footer.
func (s *sheet) momentOf(row tabular.Row, filled bool) (moment, bool) {
	var stamp period.Stamp
	var err error
	if s.clock == none {
		stamp, err = s.times.Parse(row.Cell(s.date))
	} else {
		stamp, err = s.times.ParsePair(row.Cell(s.date), row.Cell(s.clock))
	}
	var m moment
	if err == nil {
		stamp.HasOffset = stamp.HasOffset || s.utc
		m, err = s.moment(stamp, s.spot(row, none))
	}
	if err != nil && filled {
		s.problem(s.spot(row, s.date), err)
	}
	m.filled = filled
	return m, err == nil
}

// blank reports whether a cell is no reading of a point.
func blank(p *Point, c tabular.Cell) bool {
	if !c.Blank() {
		return false
	}
	_, isState := p.state(c.Text) // a state may be called "None"
	return c.Text == "" || !isState
}

// valueOf reads a cell's value. It is NaN if the cell has none.
func (s *sheet) valueOf(p *Point, row tabular.Row, column int, numbers tabular.Numbers) (float64, bool) {
	c := row.Cell(column)
	if blank(p, c) {
		if c.Failed() {
			s.remark(s.spot(row, column), "left out, because the cell holds a spreadsheet's error")
		}
		return point.NoValue(), true
	}
	if v, ok := p.state(c.Text); ok {
		return v, true
	}
	v, err := numbers.Parse(c)
	if err == nil {
		err = p.checkNumber(v)
	} else if p.Kind.HasStates() {
		err = p.noState(c.Text)
	}
	if err != nil {
		s.problem(s.spot(row, column), err)
	}
	return v, err == nil
}
