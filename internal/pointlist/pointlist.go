// Package pointlist reads lists of points from the files that people have, and writes them as tables.
//
// A new kind of file is a Format in Formats. It turns its files into a List; Merge, the preview and the
// import are the same for all.
package pointlist

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// MaxBytes is the greatest size of a list's files together.
const MaxBytes = 32 << 20

// maxRows leaves room for the rows of a table that are no points.
const maxRows = 2 * site.MaxPoints

// Format is one kind of file that lists points.
type Format struct {
	Name string
	// Recognises reports whether the files are of this format, however faulty their entries.
	Recognises func(*Input) bool
	// Read returns the points of files that it recognises. Mistakes in entries go into List.Problems;
	// the error is for a file that cannot be read at all.
	Read func(*Input) (*List, error)
}

// Formats returns all formats in the order in which they are tried, the most particular first.
func Formats() []Format {
	return []Format{
		{"json", isJSON, readJSON},
		{"ede", isEDE, readEDE},
		{"ets-project", isETSProject, readETSProject},
		{"ets-xml", isETSXML, readETSXML},
		{"ets-esf", isESF, readESF},
		{"ets-csv", isETSTable, readETSTable},
		{"modbus", isRegisterTable, readRegisterTable},
		{"table", isTable, readTable},
	}
}

// File is a file as the user has it. Its name may be empty.
type File struct {
	Name string
	Data []byte
}

// Input is a list to be read.
type Input struct {
	Files []File // a list, and any companions that its format has
	// Device is given to each point that has a source but no device. Sources are in its driver's notation.
	Device string
	// Devices are those of the site, for a format that names devices in its own way. It is nil without a site.
	Devices []site.Device
	// Decimal settles numbers such as 1.234 where the file does not.
	Decimal tabular.Decimal
	// Matches gives headings their keys where the user has chosen them. An empty key leaves a column out.
	Matches map[string]string
	// Choices has the user's answers, by the names in List.Choices.
	Choices map[string]string
	// Prefix goes before the addresses that lzh makes up for a list that has none. See Input.address.
	Prefix string
	// Profile is the id of a device profile, which takes the place of the files.
	Profile string

	tables   []*tabular.Table
	tableErr error
}

// Tables returns the first file as tables. It is read once, however many formats ask.
func (in *Input) Tables() ([]*tabular.Table, error) {
	if in.tables == nil && in.tableErr == nil {
		in.tables, in.tableErr = tabular.ReadUpTo(in.Files[0].Data, maxRows)
	}
	return in.tables, in.tableErr
}

// List is the points of a file, or of any other origin.
type List struct {
	Format   string
	Entries  []Entry
	Skipped  []Skipped
	Columns  []Column // of a table
	Notes    []string // what was assumed
	Choices  []Choice // what the user may settle otherwise
	Problems []document.Problem

	madeUp bool // its addresses are made up
}

// Entry is one point of a list.
type Entry struct {
	Where string // such as "row 17"
	Point site.Point
	// Keys are those that the list speaks of, set or not. A point that the site has already keeps its
	// others. With none, the list speaks of all.
	Keys []string
}

// Skipped is something in a file that has not become a point.
type Skipped struct {
	Where  string `json:"where"`
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

// Column is a column of a table and the key that it was read as.
type Column struct {
	Heading string `json:"heading"`
	Key     string `json:"key" doc:"Empty if the column is left out"`
	Example string `json:"example"`
}

// maxProblems keeps the answer to a file that is wrong throughout quick and readable.
const maxProblems = 500

// Refuse records a mistake in an entry.
func (l *List) Refuse(where, message, fix string) {
	if len(l.Problems) <= maxProblems {
		l.Problems = append(l.Problems, document.Problem{Path: where, Message: message, Fix: fix})
	}
}

// Err returns the list's problems as a *document.Error, or nil.
func (l *List) Err() error {
	if len(l.Problems) == 0 {
		return nil
	}
	return &document.Error{Problems: l.Problems[:min(len(l.Problems), maxProblems)], More: len(l.Problems) > maxProblems}
}

// Points returns the list's points.
func (l *List) Points() []site.Point {
	points := make([]site.Point, len(l.Entries))
	for i := range l.Entries {
		points[i] = l.Entries[i].Point
	}
	return points
}

// Recognise returns the first format that the input is of.
func Recognise(in *Input) (Format, bool) {
	for _, format := range Formats() {
		if len(in.Files) > 0 && format.Recognises(in) {
			return format, true
		}
	}
	return Format{}, false
}

// Read reads a list of any format. See Format.Read for what becomes of mistakes.
func Read(in *Input) (*List, error) {
	size := 0
	for _, file := range in.Files {
		size += len(file.Data)
	}
	switch {
	case in.Profile != "" && size > 0:
		return nil, errors.New("give a file or a profile, not both")
	case size == 0 && in.Profile == "":
		return nil, errors.New("the file is empty")
	case size > MaxBytes:
		return nil, fmt.Errorf("a point list has at most %d MB; split it", MaxBytes>>20)
	}
	format, known := Recognise(in)
	if in.Profile != "" {
		format = Format{Name: "profile", Read: readProfile}
	} else if !known {
		format = Format{Name: "table", Read: readTable} // which says what it lacks, and lets the user match columns
	}
	list, err := format.Read(in)
	if err != nil {
		return nil, err
	}
	if len(list.Entries) > site.MaxPoints {
		return nil, errTooMany
	}
	list.Format = format.Name
	list.checkChoices(in)
	list.complete(in.Device)
	return list, nil
}

var errTooMany = fmt.Errorf("the list has more than the %d points of a site; split it", site.MaxPoints)

// complete gives points the target device, and refuses a list that is empty or has an address twice.
func (l *List) complete(device string) {
	seen := make(map[string]string, len(l.Entries))
	for i := range l.Entries {
		e := &l.Entries[i]
		if first, twice := seen[e.Point.Address]; twice {
			l.Refuse(e.Where, fmt.Sprintf("%s has the address %s too", first, document.Quote(e.Point.Address)), "give each point its own")
		}
		if seen[e.Point.Address] = e.Where; e.Point.Source+e.Point.Target != "" {
			e.Point.Device = cmp.Or(e.Point.Device, device)
		}
	}
	if len(l.Entries)+len(l.Problems) == 0 {
		l.Refuse("", "the list has no points", "add a row for each")
	}
}

// unusedCompanions notes as skipped the files after the first, for a format that has no companions.
func (l *List) unusedCompanions(in *Input) {
	for _, file := range in.Files[1:] {
		l.Skipped = append(l.Skipped, Skipped{Where: "file", Name: file.Name, Reason: "this kind of list is one file; import the others one by one"})
	}
}

// Locate rewrites the paths in a *document.Error about points, such as points[3].source, so that they
// name each point's address and its place in the list, which may be nil. Other errors stay as they are.
func Locate(err error, points []site.Point, l *List) error {
	wrong, ok := errors.AsType[*document.Error](err)
	if !ok {
		return err
	}
	places := map[string]string{}
	if l != nil {
		for i := range l.Entries {
			places[l.Entries[i].Point.Address] = l.Entries[i].Where
		}
	}
	for i, problem := range wrong.Problems {
		var index int
		if _, err := fmt.Sscanf(problem.Path, "points[%d]", &index); err != nil || index >= len(points) {
			continue
		}
		address := points[index].Address
		name := strings.Trim(document.Quote(address), `"`)
		path := "point " + name
		if where := places[address]; where != "" {
			path = where + " (" + name + ")"
		}
		if _, key, hasKey := strings.Cut(problem.Path, "]."); hasKey {
			path += ", " + key
		}
		wrong.Problems[i].Path, wrong.Problems[i].Line = path, 0
	}
	return wrong
}
