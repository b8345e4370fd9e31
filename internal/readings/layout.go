package readings

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/lzh-scada/lzh/internal/tabular"
)

// none is the index of a column that a table does not have.
const none = -1

// layout says what the columns of a table hold.
type layout struct {
	header tabular.Row
	body   []tabular.Row

	date, clock int
	timeHeaded  bool // the date column was told by its heading, not only by its content
	utc         bool // its heading says that the times are UTC
	rival       int  // a second column that can as well be the date column

	// A table in wide form has a column for each point.
	columns []int
	// One in long form has these.
	point, value, cc, lastSave, flags int
}

func (l *layout) long() bool { return l.point != none && l.value != none }

// used reports whether a column is read.
func (l *layout) used(column int) bool {
	return slices.Contains([]int{l.date, l.clock, l.point, l.value, l.cc, l.lastSave, l.flags}, column) ||
		slices.Contains(l.columns, column)
}

var (
	pointHeadings = []string{
		"point", "address", "datapoint", "data point", "meter", "sensor", "tag", "series", "variable", "name",
		"punkt", "datenpunkt", "adresse", "zähler", "zählpunkt", "messstelle",
	}
	valueHeadings = []string{"value", "reading", "actual", "wert", "messwert", "istwert", "zählerstand", "stand"}
	timeWords     = []string{
		"time", "timestamp", "date", "datetime", "ts", "day", "utc", "epoch",
		"zeit", "zeitstempel", "zeitpunkt", "uhrzeit", "datum", "ablesedatum",
	}
)

// findLayout finds the row of headings and what its columns hold. It reports false if no row has a
// heading that belongs to a point or to the long form.
func findLayout(t *tabular.Table, d *directory) (layout, bool) {
	index, ok := t.Header(func(i int) int {
		// A title line may name a point too, but then it has no time column, or not under a heading.
		switch l := layoutAt(t, i, d); {
		case !l.long() && len(l.columns) == 0, slices.ContainsFunc(l.header.Cells, tabular.Cell.IsDate):
			return 0
		case l.date == none:
			return 1
		case !l.timeHeaded:
			return 2
		default:
			return 3
		}
	})
	if !ok {
		return layout{}, false
	}
	return layoutAt(t, index, d), true
}

// layoutAt returns the layout if the row of the given index holds the headings.
func layoutAt(t *tabular.Table, index int, d *directory) layout {
	l := layout{header: t.Rows[index], body: t.Rows[index+1:], date: none, clock: none, rival: none}
	headings := make([]string, len(l.header.Cells))
	for i, c := range l.header.Cells {
		headings[i] = tabular.Fold(c.Text)
	}
	headed := func(names ...string) int { // earlier names go first
		for _, name := range names {
			if i := slices.Index(headings, name); i >= 0 {
				return i
			}
		}
		return none
	}
	l.point, l.value = headed(pointHeadings...), headed(valueHeadings...)
	l.cc, l.lastSave, l.flags = headed("cc"), headed("last_save", "last save", "lastsave", "last-save"), headed("flags")
	// A point may be called "Zähler" itself; then its column holds numbers, not names.
	if !l.long() || d.knows(headings[l.point]) && !l.holds(l.point, func(c tabular.Cell) bool { return d.knows(c.Text) }) {
		l.point, l.value, l.cc, l.lastSave, l.flags = none, none, none, none, none
		for i, c := range l.header.Cells {
			if d.knows(c.Text) && !l.holds(i, tabular.Cell.IsDate) {
				l.columns = append(l.columns, i)
			}
		}
	}
	if l.long() || len(l.columns) > 0 {
		l.findTime(t, headings)
	}
	return l
}

// holds reports whether at least half of the first few cells that a column has filled are of a kind.
func (l *layout) holds(column int, kind func(tabular.Cell) bool) bool {
	const sample = 20
	filled, fitting := 0, 0
	for _, row := range l.body[:min(len(l.body), sample)] {
		if c := row.Cell(column); c.Text != "" {
			filled++
			if kind(c) {
				fitting++
			}
		}
	}
	return fitting > 0 && 2*fitting >= filled
}

// findTime finds the date column and any column with the time of day. A number is taken for a time
// only under a heading that says so, or in a first column without one: 45019.81 may be a reading.
func (l *layout) findTime(t *tabular.Table, headings []string) {
	times := t.Times(nil, none, tabular.DayFirst)
	isTime := func(c tabular.Cell) bool {
		_, err := times.Parse(c)
		return err == nil || c.IsDate()
	}
	var headedDates, dates, headedOthers, clocks []int
	for column, heading := range headings {
		headed := namesTime(heading)
		switch {
		case l.used(column):
		case headed && l.holds(column, isTime):
			headedDates = append(headedDates, column)
		case l.holds(column, tabular.Cell.IsDate), column == 0 && heading == "" && l.holds(column, isTime):
			dates = append(dates, column)
		case headed && (len(wordsOf(heading)) == 1 || l.holds(column, isClock)):
			headedOthers = append(headedOthers, column)
		case l.holds(column, tabular.Cell.IsClock):
			clocks = append(clocks, column)
		}
	}
	switch {
	case len(headedDates) > 0:
		dates, l.timeHeaded = headedDates, true
	case len(dates) == 0 && len(headedOthers) > 0:
		dates, headedOthers, l.timeHeaded = headedOthers[:1], nil, true // its cells will say what is wrong
	case len(dates) == 0:
		return
	}
	l.date = dates[0]
	if len(dates) > 1 {
		l.rival = dates[1]
	}
	l.findClock(times, headedOthers, clocks)
	l.utc = saysUTC(l.header.Cell(l.date).Text) || saysUTC(l.header.Cell(l.clock).Text)
}

// findClock chooses the column with the time of day, if the date column has none of its own.
func (l *layout) findClock(times tabular.Times, headed, others []int) {
	const day = 24 * 3600 * 1000
	if len(headed)+len(others) == 0 {
		return
	}
	for _, row := range l.body {
		if stamp, err := times.Parse(row.Cell(l.date)); err == nil && stamp.Wall%day != 0 {
			return
		}
	}
	candidates := slices.DeleteFunc(headed, func(column int) bool { return !l.holds(column, isClock) })
	if len(candidates) == 0 {
		candidates = others
	}
	if len(candidates) > 0 {
		l.clock = candidates[0]
	}
	if len(candidates) > 1 {
		l.rival = candidates[1]
	}
}

// isClock reports whether a cell is a time of day, be it as a spreadsheet's fraction of a day.
func isClock(c tabular.Cell) bool {
	v, err := tabular.Numbers{}.Parse(c)
	return c.IsClock() || err == nil && v >= 0 && v <= 1
}

func wordsOf(heading string) []string {
	return strings.FieldsFunc(tabular.Fold(heading), func(r rune) bool { return !unicode.IsLetter(r) })
}

func namesTime(heading string) bool {
	return slices.ContainsFunc(wordsOf(heading), func(w string) bool { return slices.Contains(timeWords, w) })
}

func namesUTC(heading string) bool {
	return slices.ContainsFunc(wordsOf(heading), func(w string) bool { return w == "utc" || w == "gmt" })
}

// saysUTC reports whether a heading says UTC or GMT, and no offset from it.
func saysUTC(heading string) bool {
	return namesUTC(heading) && !strings.ContainsAny(heading, "123456789")
}

// check refuses a layout that has no time, or two.
func (l *layout) check() error {
	switch {
	case l.date == none:
		return errors.New(`no column holds the time; head it "time", or "date" and "time"`)
	case l.rival != none:
		return fmt.Errorf(`column %s (%.40q) is a second column of times; remove the one that is not the time of the reading`,
			tabular.ColumnName(l.rival), l.header.Cell(l.rival).Text)
	default:
		return nil
	}
}

// guessLayout returns the rows of a table in which no heading matches: the first of its widest rows has
// the headings.
func guessLayout(t *tabular.Table) layout {
	index, _ := t.Header(func(i int) int { return len(t.Rows[i].Cells) })
	return layout{header: t.Rows[index], body: t.Rows[index+1:]}
}

func (l *layout) mayHoldValues(column int) bool {
	heading := l.header.Cell(column).Text
	return !l.holds(column, tabular.Cell.IsDate) && !l.holds(column, tabular.Cell.IsClock) && !slices.Contains(timeWords, tabular.Fold(heading))
}

// example returns the first cell that a column has filled near its top.
func (l *layout) example(column int) string {
	const searched = 100
	for _, row := range l.body[:min(len(l.body), searched)] {
		if text := row.Cell(column).Text; text != "" {
			return text
		}
	}
	return ""
}
