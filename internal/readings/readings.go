// Package readings turns an upload, as JSON or as a table, into series of samples. An upload is taken
// whole or refused whole, and whatever is left out of it is reported. docs/readings.md has the forms.
package readings

import (
	"fmt"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

// Point is what an upload needs to know of a point.
type Point struct {
	Key           point.Key
	Address, Text string
	Kind          point.Kind
	States        []string
}

// Target is the site that an upload is for.
type Target struct {
	Zone   *time.Location
	Points []Point
}

// Options settle what a table leaves open. An empty option is detected.
type Options struct {
	Decimal   string // point or comma
	DateOrder string // dmy or mdy
	// Matches give names in the table a point's address, or "" to leave them out.
	Matches map[string]string
}

// Name is a heading or, in long form, a name in the point column, that stands for a point or could.
type Name struct {
	Name    string `json:"name"`
	Example string `json:"example" doc:"The first cell that it has filled"`
	Address string `json:"address" doc:"Of the point that it matches; empty if there is none"`
}

// Result is an upload that was accepted.
type Result struct {
	// Series are in the order of the target's points. Each ascends, and has one sample per time.
	Series []point.Series
	// Count is the number of samples.
	Count int
	// Skipped are the headings of columns that match no point and, for a table in long form, the names
	// in its point column that match none.
	Skipped []string
	// Notes tell the sender what else was left out or assumed.
	Notes []string
	// Names are those of a table, in its order.
	Names []Name
}

// MaxProblems is the most problems that an Error lists.
const MaxProblems = 100

// Problem is one reason to refuse an upload.
type Problem struct {
	Where   string // such as "row 17, column C", "[3].time" or "file"
	Message string
}

func (p Problem) String() string { return p.Where + ": " + p.Message }

// Error refuses an upload. It is the only kind of error that this package returns.
type Error struct {
	Problems []Problem
	More     int    // the number of problems beyond those listed
	Names    []Name // of a table, as far as it could be read
}

func (e *Error) Error() string {
	lines := make([]string, 0, len(e.Problems)+1)
	for _, p := range e.Problems {
		lines = append(lines, p.String())
	}
	if e.More > 0 {
		lines = append(lines, fmt.Sprintf("and %d more problems", e.More))
	}
	return strings.Join(lines, "\n")
}

func (e *Error) add(where, message string) {
	if len(e.Problems) == MaxProblems {
		e.More++
		return
	}
	e.Problems = append(e.Problems, Problem{Where: where, Message: message})
}

func refuse(where, message string) (Result, error) {
	return Result{}, &Error{Problems: []Problem{{Where: where, Message: message}}}
}

// listed joins the first few items of a list.
func listed(items []string, most int) string {
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}
