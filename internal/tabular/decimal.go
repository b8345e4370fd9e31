package tabular

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Decimal is a decimal mark. The zero value leaves it to be detected.
type Decimal string

// The decimal marks.
const (
	DecimalPoint Decimal = "."
	DecimalComma Decimal = ","
)

// ParseDecimal reads the option "decimal": point (or dot, .), comma (or ,), or nothing.
func ParseDecimal(word string) (Decimal, error) {
	switch Fold(word) {
	case "":
		return "", nil
	case "point", "dot", ".":
		return DecimalPoint, nil
	case "comma", ",":
		return DecimalComma, nil
	default:
		return "", fmt.Errorf("%.40q is no decimal mark; use point or comma", word)
	}
}

func (d Decimal) name() string {
	if d == DecimalComma {
		return "comma"
	}
	return "point"
}

// Numbers reads the numbers of one column. With a zero Mark it refuses those that depend on it.
type Numbers struct {
	Mark Decimal
	// Assumed says that all the column's marks could be thousands marks too, and that Mark is only what
	// is usual with semicolons or tabs. The user should be told.
	Assumed bool
}

// Parse returns a cell's number, which is finite.
func (ns Numbers) Parse(c Cell) (float64, error) {
	mark := ns.Mark
	n, ok := splitNumber(c.Text)
	switch {
	case !ok:
	case c.Numeric:
		mark = DecimalPoint
	case mark == "" && n.ambiguous():
		return 0, fmt.Errorf("%.40q can have a decimal mark or a thousands mark, and nothing in the file tells which; "+
			"set the option decimal to point or comma", c.Text)
	case mark == "" && n.fits(DecimalComma):
		mark = DecimalComma
	case mark == "":
		mark = DecimalPoint
	case !n.fits(mark) && (n.fits(DecimalPoint) || n.fits(DecimalComma)):
		return 0, fmt.Errorf("%.40q is no number in a column with a decimal %s; use one decimal mark throughout", c.Text, mark.name())
	}
	if !ok || !n.fits(mark) {
		return 0, fmt.Errorf("%.40q is no number; the cell must hold a number alone, without a unit, or be empty", c.Text)
	}
	v, ok := n.value(mark)
	if !ok {
		return 0, fmt.Errorf("%.40q is too large a number", c.Text)
	}
	return v, nil
}

// Numbers returns a reader for each of the given columns of the rows. Unless the decimal mark is
// given, it is that of the column's own unmistakable numbers, else that of the other columns', else
// the one that is usual in this kind of file, if there is one.
func (t *Table) Numbers(rows []Row, columns []int, given Decimal) []Numbers {
	readers := make([]Numbers, len(columns))
	var file *evidence
	for i, column := range columns {
		if readers[i].Mark = given; given != "" {
			continue
		}
		var own evidence
		for _, row := range rows {
			own.add(row.Cell(column))
		}
		switch {
		case own.points > 0 && own.points >= own.commas:
			readers[i].Mark = DecimalPoint
		case own.commas > 0:
			readers[i].Mark = DecimalComma
		case own.unclear != "":
			if file == nil {
				file = evidenceOf(rows)
			}
			readers[i].Mark = t.settle(own, *file, rows)
			readers[i].Assumed = readers[i].Mark != "" && file.points+file.commas == 0 && t.Separator != ','
		}
	}
	return readers
}

// settle returns the decimal mark for a column that has only numbers like 1.234, or "".
func (t *Table) settle(own, file evidence, rows []Row) Decimal {
	switch {
	case file.points > 0 && file.commas > 0:
		return ""
	case file.points > 0:
		return DecimalPoint
	case file.commas > 0:
		return DecimalComma
	case own.unclear == "." && t.Separator == ',':
		return DecimalPoint
	case t.Separator == 0 || t.Separator == ',' || len(file.unclear) > 1 || own.looksGrouped():
		return ""
	}
	switch style := styleOfDates(rows); {
	case own.unclear == "." && style == yearFirst:
		return DecimalPoint
	case own.unclear == "," && (style == dotted || style != slashed && t.Separator == ';'):
		return DecimalComma
	default:
		return ""
	}
}

// evidence is what a run of cells tells about its decimal mark.
type evidence struct {
	points, commas int    // numbers that fit only this decimal mark
	unclear        string // the marks in numbers that fit both
	padded         bool   // one of those ends in 0
	leastUnclear   float64
	mostWhole      float64 // the largest number without a mark
}

func evidenceOf(rows []Row) *evidence {
	var e evidence
	for _, row := range rows {
		for _, c := range row.Cells {
			e.add(c)
		}
	}
	return &e
}

func (e *evidence) add(c Cell) {
	n, ok := splitNumber(c.Text)
	if !ok || c.Numeric {
		return
	}
	if !n.marked() {
		whole, _ := strconv.ParseUint(n.digits, 10, 64) // 0 if it has spaces, which does no harm
		e.mostWhole = max(e.mostWhole, float64(whole))
		return
	}
	switch point, comma := n.fits(DecimalPoint), n.fits(DecimalComma); {
	case point && comma:
		mark := n.digits[len(n.digits)-4:][:1]
		v, _ := n.value(Decimal(mark))
		if e.unclear == "" || math.Abs(v) < e.leastUnclear {
			e.leastUnclear = math.Abs(v)
		}
		if !strings.Contains(e.unclear, mark) {
			e.unclear += mark
		}
		e.padded = e.padded || strings.HasSuffix(n.digits, "0")
	case point:
		e.points++
	case comma:
		e.commas++
	}
}

// looksGrouped reports whether the unclear numbers stand among whole ones as 1.850 does after 729.
func (e *evidence) looksGrouped() bool {
	return e.mostWhole > 0 && (e.padded || e.mostWhole > 30*e.leastUnclear)
}
