package pointlist

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// continued ends the heading of a column that has what did not fit into the column before it.
const continued = " +"

// sheet is a table whose headings are found.
type sheet struct {
	*tabular.Table
	header tabular.Row
	rows   []tabular.Row // below the header
	keys   []*key        // of each column; nil where it is left out
}

// newSheet finds the row with the most known headings. In a table with none, that is the first of the widest.
func newSheet(t *tabular.Table, matches map[string]string) sheet {
	keysOf := func(row tabular.Row) []*key {
		found := make([]*key, len(row.Cells))
		for i, c := range row.Cells {
			name, chosen := matches[c.Text]
			if !chosen && !strings.HasSuffix(c.Text, continued) {
				name = keyOfHeading(c.Text)
			}
			found[i] = keysByName[name]
		}
		return found
	}
	header, known := t.Header(func(i int) int {
		distinct := map[*key]bool{nil: true}
		for _, k := range keysOf(t.Rows[i]) {
			distinct[k] = true
		}
		if distinct[keysByName["address"]] {
			return 2 * (len(distinct) - 1)
		}
		return len(distinct) - 2 // one known word alone is more likely a value
	})
	if !known {
		header, _ = t.Header(func(i int) int { return len(t.Rows[i].Cells) })
	}
	s := sheet{t, t.Rows[header], t.Rows[header+1:], keysOf(t.Rows[header])}
	s.preferMeantColumns(matches)
	return s
}

// preferMeantColumns leaves out a column such as description if another has its key by name or by choice.
func (s sheet) preferMeantColumns(matches map[string]string) {
	meant := func(i int) bool {
		heading := s.header.Cells[i].Text
		return matches[heading] != "" || plain(heading) == plain(s.keys[i].name)
	}
	taken := map[*key]bool{}
	for i, k := range s.keys {
		taken[k] = taken[k] || k != nil && meant(i)
	}
	for i, k := range s.keys {
		if taken[k] && !meant(i) {
			s.keys[i] = nil
		}
	}
}

// column returns the index of a key's column, or -1.
func (s sheet) column(name string) int { return slices.Index(s.keys, keysByName[name]) }

func (s sheet) listsPoints() bool {
	return s.column("address") >= 0 && slices.ContainsFunc(s.keys, func(k *key) bool { return k != nil && k.name != "address" })
}

func sheetsOf(in *Input) (sheets []sheet, err error) {
	tables, err := in.Tables()
	for _, t := range tables {
		sheets = append(sheets, newSheet(t, in.Matches))
	}
	if slices.ContainsFunc(sheets, sheet.listsPoints) {
		return sheets, nil
	}
	// Lists within cells can outnumber the file's own separators. Its headings tell which that is.
	for _, separator := range []byte(",;") {
		if t, err := tabular.ReadSeparated(in.Files[0].Data, separator, maxRows); err == nil {
			if s := newSheet(t, in.Matches); s.listsPoints() {
				return []sheet{s}, nil
			}
		}
	}
	return sheets, err
}

func isTable(in *Input) bool {
	sheets, _ := sheetsOf(in) // what cannot be read is no table
	return slices.ContainsFunc(sheets, sheet.listsPoints)
}

func readTable(in *Input) (*List, error) {
	for heading, name := range in.Matches {
		if name != "" && keysByName[name] == nil {
			return nil, fmt.Errorf("the column %s is matched to %s, which is no key of a point; %s", document.Quote(heading), document.Quote(name), document.Suggest(name, Keys()))
		}
	}
	sheets, err := sheetsOf(in)
	if err != nil {
		return nil, err
	}
	list := &List{}
	if !slices.ContainsFunc(sheets, sheet.listsPoints) {
		list.noteColumns(sheets[0])
		list.Refuse(sheets[0].Where(sheets[0].header.Number, -1), "no row has the headings of a point list",
			"head one column address or Adresse, and others such as kind, text and unit, or Art, Bezeichnung and Einheit")
		return list, nil
	}
	for _, s := range sheets {
		switch {
		case !s.listsPoints():
			list.Skipped = append(list.Skipped, Skipped{"sheet", s.Sheet, "it has no headings of a point list"})
		case len(list.Entries)+len(s.rows) > site.MaxPoints+site.MaxPoints/10: // some rows are no points
			return nil, errTooMany
		default:
			if list.noteColumns(s); !list.refuseTwinColumns(s) {
				list.Entries = slices.Grow(list.Entries, len(s.rows))
				list.readRows(s, in.Decimal)
			}
		}
	}
	list.unusedCompanions(in)
	return list, nil
}

func (l *List) noteColumns(s sheet) {
	filled := map[int]string{} // the first text of each column
	for _, row := range slices.Backward(s.rows) {
		for i, c := range row.Cells {
			if c.Text != "" {
				filled[i] = c.Text
			}
		}
	}
	for i := range tabular.MaxColumns {
		column := Column{Heading: s.header.Cell(i).Text, Example: shorten(filled[i])}
		where := s.Where(s.header.Number, i)
		switch {
		case s.continues(i):
			continue
		case column.Heading == "":
			if column.Example != "" {
				l.Skipped = append(l.Skipped, Skipped{where, column.Example, "the column has no heading"})
			}
			continue
		case s.keys[i] != nil:
			column.Key = s.keys[i].name
		case column.Example != "":
			l.Skipped = append(l.Skipped, Skipped{where, shorten(column.Heading), "the column is matched to no key of a point"})
		}
		if !slices.ContainsFunc(l.Columns, func(c Column) bool { return c.Heading == column.Heading }) {
			l.Columns = append(l.Columns, column)
		}
	}
}

func (s sheet) continues(column int) bool {
	heading, cut := strings.CutSuffix(s.header.Cell(column).Text, continued)
	return cut && heading == strings.TrimSuffix(s.header.Cell(column-1).Text, continued)
}

func (l *List) refuseTwinColumns(s sheet) (refused bool) {
	for i, k := range s.keys {
		if first := slices.Index(s.keys, k); k != nil && first != i {
			refused = true
			l.Refuse(s.Where(s.header.Number, i), fmt.Sprintf("the columns %s and %s are both read as %s",
				document.Quote(s.header.Cells[first].Text), document.Quote(s.header.Cells[i].Text), k.name), "rename one, or match it to another key")
		}
	}
	return refused
}

func (l *List) readRows(s sheet, given tabular.Decimal) {
	var names []string
	for _, k := range s.keys {
		if k != nil {
			names = append(names, k.name)
		}
	}
	number := l.numberReaderOf(s, given)
	for _, row := range s.rows {
		where := s.Where(row.Number, -1)
		if reason := s.whyNoPoint(row); reason != "" {
			first := slices.IndexFunc(row.Cells, func(c tabular.Cell) bool { return c.Text != "" })
			l.Skipped = append(l.Skipped, Skipped{where, shorten(row.Cells[first].Text), reason})
		} else if p, ok := l.readRow(s, row, number); ok {
			l.Entries = append(l.Entries, Entry{where, p, names})
		}
	}
}

// whyNoPoint recognises subheadings, remarks and the headings of a next page.
func (s sheet) whyNoPoint(row tabular.Row) string {
	address := s.column("address")
	filled := len(slices.DeleteFunc(slices.Clone(row.Cells), func(c tabular.Cell) bool { return c.Text == "" }))
	switch {
	case isDash(row.Cell(address).Text):
		return "the row has no address"
	case slices.Equal(row.Cells, s.header.Cells):
		return "the row repeats the headings"
	case filled == 1 && s.column("kind") >= 0:
		return "the row has one cell only, like a subheading"
	default:
		return ""
	}
}

func (l *List) readRow(s sheet, row tabular.Row, number numberReader) (p site.Point, ok bool) {
	v, before := values{}, len(l.Problems)
	if before > maxProblems {
		return p, false
	}
	if s.Separator != 0 && len(row.Cells) > len(s.header.Cells) {
		l.Refuse(s.Where(row.Number, len(row.Cells)-1), "the row has more cells than there are headings",
			fmt.Sprintf("put quotes around a cell that contains %q, or head the column", s.Separator))
	}
	for i, k := range s.keys {
		if k == nil {
			continue
		}
		value, err := k.parse(s.cell(row, i), number)
		if err != nil {
			l.Refuse(s.Where(row.Number, i), err.Error(), "")
			continue
		}
		v.set(k.name, value)
	}
	p, err := v.point()
	if wrong, is := errors.AsType[*document.Error](err); is {
		for _, problem := range wrong.Problems {
			name, _, _ := strings.Cut(problem.Path, "[")
			column := -1
			if keysByName[name] != nil {
				column = s.column(name)
			}
			l.Refuse(s.Where(row.Number, column), problem.Message, problem.Fix)
		}
	}
	return p, len(l.Problems) == before
}

// cell returns a cell, put together again if it was too long for one.
func (s sheet) cell(row tabular.Row, column int) tabular.Cell {
	if !s.continues(column+1) || row.Cell(column+1).Text == "" {
		return row.Cell(column)
	}
	var whole strings.Builder
	for i := column; i == column || s.continues(i); i++ {
		piece, _ := unquote(row.Cell(i).Text)
		whole.WriteString(piece)
	}
	return tabular.Cell{Text: whole.String()}
}

// numberReaderOf reads each number that leaves no doubt as it stands. The likes of 1.234 take the mark of
// the sheet's other numbers. Sources and texts have no say: a KNX type 9.001 is no number.
func (l *List) numberReaderOf(s sheet, given tabular.Decimal) numberReader {
	var all []tabular.Row
	for i, k := range s.keys {
		if k == nil || k.shape != asNumber && k.shape != asNumbers && k.shape != asRollover {
			continue
		}
		for _, row := range s.rows {
			for _, item := range split(spanMark.Replace(row.Cell(i).Text)) {
				if item != "" {
					all = append(all, tabular.Row{Cells: []tabular.Cell{{Text: item, Numeric: row.Cell(i).Numeric}}})
				}
			}
		}
	}
	numbers := s.Numbers(all, []int{0}, given)[0]
	if numbers.Assumed {
		l.Notes = append(l.Notes, fmt.Sprintf("numbers such as 1%[1]s234 are read with %[1]q as the decimal mark", numbers.Mark))
	}
	mixed := slices.ContainsFunc(all, func(row tabular.Row) bool {
		_, err := numbers.Parse(row.Cells[0])
		_, withoutMark := tabular.Numbers{}.Parse(row.Cells[0])
		return err != nil && withoutMark == nil
	})
	if mixed {
		return withMark(numbers.Mark)
	}
	return numbers.Parse
}

// withMark is for people who write both decimal marks. It uses the given one only where a number depends
// on it, and refuses the other there.
func withMark(mark tabular.Decimal) numberReader {
	return func(c tabular.Cell) (float64, error) {
		n, err := tabular.Numbers{}.Parse(c)
		if err == nil || mark == "" {
			return n, err
		}
		if n, err = (tabular.Numbers{Mark: mark}).Parse(c); err == nil && !strings.Contains(c.Text, string(mark)) {
			return 0, fmt.Errorf("%s may have a thousands mark; write it without one, or with %q as the decimal mark", document.Quote(c.Text), mark)
		}
		return n, err
	}
}

func shorten(text string) string {
	const most = 60
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return text
}
