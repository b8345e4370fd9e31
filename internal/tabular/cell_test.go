package tabular_test

import (
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/tabular"
)

// outcome is the results of a column, or its first error.
func outcome(t *tabular.Table, parse func(tabular.Row) (string, error)) string {
	var results []string
	for _, row := range t.Rows {
		result, err := parse(row)
		if err != nil {
			return "error: " + err.Error()
		}
		results = append(results, result)
	}
	return strings.Join(results, " ")
}

// agrees compares results exactly, and errors by a part of their text.
func agrees(got, want string) bool {
	part, isError := strings.CutPrefix(want, "error: ")
	return got == want || isError && strings.HasPrefix(got, "error: ") && strings.Contains(got, part)
}

func TestNumbers(t *testing.T) {
	const unclear = "error: set the option decimal"
	for _, c := range []struct {
		file  string
		given tabular.Decimal
		want  string
	}{
		{"x;1.234,5\nx;1.234\nx;−2\nx;3,5-\nx;(4)\nx;1,5E3", "", "1234.5 1234 -2 -3.5 -4 1500"},
		{"x;1,234.5\nx;1,234\nx;1'000\nx;12\u00a0345.5\nx;+.5", "", "1234.5 1234 1000 12345.5 0.5"},
		{"x;1.234.567\nx;1.234", "", "1234567 1234"},
		{"x;0.123\nx;1.234", "", "0.123 1.234"},
		{"x;1.234;0,5", "", "1234"},
		{"x,1.234", "", "1.234"},
		{"2024-01-01;568.024\n2024-01-02;569", "", "568.024 569"},
		{"01.01.2024;1,234", "", "1.234"},
		{"2024-01-01;1,234", "", "1.234"},
		{"01.01.2024;1.234", "", unclear},
		{"01.01.2024;1.234", tabular.DecimalComma, "1234"},
		{"01.01.2024;1.234", tabular.DecimalPoint, "1.234"},
		{"2024-01-01;729\n2024-01-02;1.851", "", unclear},
		{"2024-01-01;1.234;1,234", "", unclear},
		{"2024-01-01,\"1,234\"", "", unclear},
		{"2024-01-01\t1,234", "", unclear},
		{"x;1.5\nx;1,5", "", "error: one decimal mark"},
		{"x;1.5", tabular.DecimalComma, "error: one decimal mark"},
		{"x;12 kWh", "", "error: without a unit"},
		{"x;1 2", "", "error: no number"},
		{"x;1.2.3", "", "error: no number"},
		{"x;Inf", "", "error: no number"},
		{"x;0x10", "", "error: no number"},
		{"x;--1", "", "error: no number"},
		{"x;1e999", "", "error: too large"},
	} {
		table := read(c.file)
		numbers := table.Numbers(table.Rows, []int{1}, c.given)[0]
		got := outcome(table, func(row tabular.Row) (string, error) {
			v, err := numbers.Parse(row.Cell(1))
			return strconv.FormatFloat(v, 'f', -1, 64), err
		})
		if !agrees(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.file, got, c.want)
		}
	}
}

func TestTimes(t *testing.T) {
	for _, c := range []struct {
		file  string
		given tabular.DateOrder
		want  string // in UTC, where the file has a zone one hour ahead
	}{
		{"2024-02-01 09:15\n2024/2/1T08:15:00Z\n2024-02-01 13:45 +0530", "", "02-01T08:15 02-01T08:15 02-01T08:15"},
		{"1.2.24 9:15 Uhr\n01.02.2024, 10:15:00 MESZ\n01.02.2024 24:00", "", "02-01T08:15 02-01T08:15 02-01T23:00"},
		{"1 Feb 2024 9:15\nFebruary 1, 2024 12:15 PM\n2. März 2024\n02-Mar-24 12:30 am", "", "02-01T08:15 02-01T11:15 03-01T23:00 03-01T23:30"},
		{"01/02/2024 9:15\n13/02/2024 9:15", "", "02-01T08:15 02-13T08:15"},
		{"01/02/2024 9:15\n01/13/2024 9:15", "", "01-02T08:15 01-13T08:15"},
		{"01/02/2024 9:15", tabular.MonthFirst, "01-02T08:15"},
		{"45323.385417\n45323,385416666664\n45323.5", "", "02-01T08:15 02-01T08:15 02-01T11:00"},
		{"1706775300\n1706775300000\n202402010915", "", "02-01T08:15 02-01T08:15 02-01T08:15"},
		{"01.02.2024;9:15\n45323;0.385417\n2024-02-01 00:00;9:15:00 AM", "", "02-01T08:15 02-01T08:15 02-01T08:15"},
		{"01/02/2024", "", "error: set the option date_order"},
		{"13/02/2024\n02/13/2024", "", "error: no day 2 in month 13"},
		{"30.02.2024", "", "error: no day 30 in month 2"},
		{"2024-02-01 24:15", "", "error: no time of day"},
		{"2024-02-01 09:15 PST", "", "error: no time of day"},
		{"2024-02-01 13:15 PM", "", "error: no time of day"},
		{"2024-02-01;1", "", "error: no time of day"},
		{"2024-02-01 08:00;09:00", "", "error: two times of day"},
		{"24-02-01", "", "error: no time"},
		{"2024020109", "", "error: no time"},
	} {
		table := read("sep=;\n" + c.file)
		times := table.Times(table.Rows, 0, c.given)
		got := outcome(table, func(row tabular.Row) (string, error) {
			stamp, err := times.Parse(row.Cell(0))
			if len(row.Cells) > 1 {
				stamp, err = times.ParsePair(row.Cell(0), row.Cell(1))
			}
			at, _, _ := stamp.In(time.FixedZone("", 3600))
			return strings.TrimSuffix(strings.TrimPrefix(at.Time().Format(time.RFC3339Nano), "2024-"), ":00Z"), err
		})
		if !agrees(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.file, got, c.want)
		}
	}
}

func FuzzNumber(f *testing.F) {
	for _, text := range []string{"-1,234.5", "1’234", "1e-3", "(.5)"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := tabular.Numbers{Mark: tabular.DecimalPoint}.Parse(tabular.Cell{Text: text})
		if err != nil {
			return
		}
		if want, err := strconv.ParseFloat(text, 64); math.IsNaN(got) || math.IsInf(got, 0) || err == nil && got != want {
			t.Errorf("%q is %v, and to strconv %v", text, got, want)
		}
	})
}

func FuzzTime(f *testing.F) {
	f.Add("2024-02-01T09:15:00.25+01:00", "9:15 PM")
	f.Add("1. März 24", "0,5")
	f.Fuzz(func(t *testing.T, text, clock string) {
		var times tabular.Times
		if _, err := times.ParsePair(tabular.Cell{Text: text}, tabular.Cell{Text: clock}); err == nil && clock == "" {
			t.Errorf("%q was read without a time of day", text)
		}
		stamp, err := times.Parse(tabular.Cell{Text: text})
		if want, theirs := time.Parse(time.RFC3339, text); err == nil && theirs == nil {
			if got, _, _ := stamp.In(time.UTC); int64(got) != want.UnixMilli() {
				t.Errorf("%q is %s, want %s", text, got.Time(), want)
			}
		}
	})
}
