package weather

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// MaxBytes is the size of the largest file, packed or not. 250 years of one station take half of it.
const MaxBytes = 32 << 20

// maxRows is more than the days of 500 years.
const maxRows = 200_000

// noValue is how DWD writes a value that it lacks.
const noValue = -999

// File is what a DWD file of daily climate data says.
type File struct {
	Station int
	Means   Means
	Missing int // rows without a temperature
}

// ReadDWD reads a file of daily climate data ("produkt_klima_tag"), as it is, in its zip archive, or
// saved again by a spreadsheet.
func ReadDWD(data []byte) (File, error) {
	data, err := unpack(data)
	if err != nil {
		return File{}, err
	}
	tables, err := tabular.ReadUpTo(bytes.TrimSuffix(data, []byte("\n\x1a")), maxRows) // DOS's mark of the end
	if err != nil {
		return File{}, err
	}
	for _, table := range tables {
		header, found := table.Header(func(i int) int {
			_, complete := columnsOf(table.Rows[i])
			if complete {
				return 1
			}
			return 0
		})
		if found {
			return readRows(table, header)
		}
	}
	return File{}, errors.New("no row has the headings STATIONS_ID, MESS_DATUM and TMK, each once; upload DWD's daily climate data (tageswerte_KL)")
}

// unpack returns the data file of a DWD archive, and anything else as it is.
func unpack(data []byte) ([]byte, error) {
	if !bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return data, nil
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("the archive is damaged: %w", err)
	}
	var products []*zip.File
	for _, file := range archive.File {
		if file.Name == "[Content_Types].xml" {
			return data, nil // a workbook
		}
		if strings.HasPrefix(path.Base(file.Name), "produkt_") {
			products = append(products, file)
		}
	}
	if len(products) != 1 {
		return nil, fmt.Errorf("the archive has %d files named produkt_…; upload one station's archive as DWD ships it", len(products))
	}
	file, err := products[0].Open()
	if err == nil {
		defer file.Close()
		data, err = io.ReadAll(io.LimitReader(file, MaxBytes+1))
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("the archive is damaged: %w", err)
	case len(data) > MaxBytes:
		return nil, fmt.Errorf("unpacked, the file is larger than %d MB", MaxBytes>>20)
	}
	return data, nil
}

// columns are where a table has what we read. end is that of "eor", which closes each row, or -1.
type columns struct{ station, date, mean, end int }

func columnsOf(header tabular.Row) (c columns, complete bool) {
	find := func(heading string) int {
		is := func(cell tabular.Cell) bool { return tabular.Fold(cell.Text) == heading }
		i := slices.IndexFunc(header.Cells, is)
		if slices.ContainsFunc(header.Cells[i+1:], is) {
			return -1
		}
		return i
	}
	c = columns{find("stations_id"), find("mess_datum"), find("tmk"), find("eor")}
	return c, min(c.station, c.date, c.mean) >= 0
}

// rowReader reads the rows below the headings.
type rowReader struct {
	columns
	table *tabular.Table
	dates tabular.Times
	means tabular.Numbers
	file  File
}

func readRows(table *tabular.Table, header int) (File, error) {
	rows := table.Rows[header+1:]
	r := rowReader{table: table, file: File{Means: Means{}}}
	r.columns, _ = columnsOf(table.Rows[header])
	r.dates, r.means = table.Times(rows, r.date, ""), table.Numbers(rows, []int{r.mean}, "")[0]
	for _, row := range rows {
		if _, repeated := columnsOf(row); repeated { // two files, joined
			continue
		}
		if column, err := r.read(row); err != nil {
			return File{}, &tabular.Error{Where: table.Where(row.Number, column), Message: err.Error()}
		}
	}
	if len(r.file.Means) == 0 {
		return File{}, errors.New("the file has no temperature in the column TMK")
	}
	return r.file, nil
}

// read adds a row to the file, or returns the column that is at fault.
func (r *rowReader) read(row tabular.Row) (column int, err error) {
	if r.end >= 0 && !strings.EqualFold(row.Cell(r.end).Text, "eor") {
		return r.end, errors.New("the row does not end with eor here, so it is cut short or its cells have moved; download the file again")
	}
	number, err := tabular.Numbers{}.Parse(row.Cell(r.station))
	station := int(number)
	if err != nil || number < 1 || number > 99_999 || float64(station) != number {
		return r.station, fmt.Errorf("%.40q is not the number of a station", row.Cell(r.station).Text)
	}
	if r.file.Station != 0 && station != r.file.Station {
		return r.station, fmt.Errorf("the file has the stations %d and %d; upload one at a time", r.file.Station, station)
	}
	r.file.Station = station
	day, err := r.day(row.Cell(r.date))
	if err != nil {
		return r.date, err
	}
	mean := float64(noValue)
	if cell := row.Cell(r.mean); !cell.Blank() {
		if mean, err = r.means.Parse(cell); err != nil {
			return r.mean, err
		}
	}
	switch earlier, twice := r.file.Means[day]; {
	case mean == noValue:
		r.file.Missing++
	case !plausible(mean):
		return r.mean, fmt.Errorf("%g °C is no daily mean temperature", mean)
	case twice && earlier != mean:
		return r.mean, fmt.Errorf("%s is there twice, with %g and %g °C", day, earlier, mean)
	default:
		r.file.Means[day] = mean
	}
	return 0, nil
}

func (r *rowReader) day(cell tabular.Cell) (calendar.Date, error) {
	// DWD's own form is a number such as 20240131, and is saved again like any other.
	digits, _ := tabular.Numbers{}.Parse(cell)
	t, err := time.Parse("20060102", strconv.FormatFloat(digits, 'f', -1, 64))
	day := calendar.NewDate(t.Date())
	if err != nil {
		stamp, err := r.dates.Parse(cell)
		if err != nil {
			return 0, err
		}
		day = calendar.DateOf(stamp.Wall)
	}
	if day < newYear(1750) || day >= newYear(2200) {
		return 0, fmt.Errorf("%s cannot be the day of a measurement", day)
	}
	return day, nil
}
