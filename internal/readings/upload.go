package readings

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// spot is a place in an upload. It is small, since every reading keeps one for messages.
type spot struct {
	row    int32 // a table's row number, or the index in a JSON list
	column int16
	sheet  uint16
}

// entry is a reading and where it was written.
type entry struct {
	point.Sample
	at spot
}

// upload gathers the readings of one body, whatever its form.
type upload struct {
	*directory
	zone     *time.Location
	where    func(spot) string
	entries  [][]entry // by point
	problems Error
	skipped  []string
	names    []Name
	notes    []string
	remarks  []remark
}

// remark is a note that holds for several places.
type remark struct {
	text  string
	first []string
	count int
}

func newUpload(t Target, where func(spot) string) *upload {
	return &upload{directory: newDirectory(t.Points), zone: t.Zone, where: where, entries: make([][]entry, len(t.Points))}
}

func (u *upload) problem(at spot, err error) { u.problems.add(u.where(at), err.Error()) }

// skip names something that matches no point, once.
func (u *upload) skip(name string) {
	const most = tabular.MaxColumns
	switch {
	case len(u.skipped) > most || slices.Contains(u.skipped, name):
	case len(u.skipped) == most:
		u.skipped = append(u.skipped, "and more")
	default:
		u.skipped = append(u.skipped, name)
	}
}

// meet records a name that stands for a point or could, once.
func (u *upload) meet(name, example string) {
	if len(u.names) == tabular.MaxColumns || slices.ContainsFunc(u.names, func(n Name) bool { return n.Name == name }) {
		return
	}
	met := Name{Name: name, Example: example}
	if index, err := u.find(name); err == nil {
		met.Address = u.points[index].Address
	}
	u.names = append(u.names, met)
}

// remark notes something about a place. The places with the same text make one note.
func (u *upload) remark(at spot, text string) {
	const named = 3
	i := slices.IndexFunc(u.remarks, func(r remark) bool { return r.text == text })
	if i < 0 {
		i, u.remarks = len(u.remarks), append(u.remarks, remark{text: text})
	}
	r := &u.remarks[i]
	if r.count++; r.count <= named {
		r.first = append(r.first, u.where(at))
	}
}

func (r remark) String() string {
	places := listed(r.first, len(r.first))
	if more := r.count - len(r.first); more > 0 {
		places += fmt.Sprintf(" and %d more", more)
	}
	return places + ": " + r.text
}

// result sorts the readings, and returns them unless there was a problem.
func (u *upload) result() (Result, error) {
	result := Result{Skipped: u.skipped, Notes: u.notes, Names: u.names}
	for p, entries := range u.entries {
		if len(entries) > 0 {
			samples := u.merge(&u.points[p], entries)
			result.Series = append(result.Series, point.Series{Key: u.points[p].Key, Samples: samples})
			result.Count += len(samples)
		}
	}
	if len(u.problems.Problems) > 0 {
		return Result{}, &Error{Problems: u.problems.Problems, More: u.problems.More, Names: u.names}
	}
	if result.Count == 0 {
		result.Notes = append(result.Notes, "the upload holds no readings")
	}
	for _, r := range u.remarks {
		result.Notes = append(result.Notes, r.String())
	}
	return result, nil
}

// merge returns a point's samples in order, and each time once.
func (u *upload) merge(p *Point, entries []entry) []point.Sample {
	slices.SortFunc(entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.at.sheet, b.at.sheet),
			cmp.Compare(a.at.row, b.at.row), cmp.Compare(a.at.column, b.at.column))
	})
	samples := make([]point.Sample, 0, len(entries))
	var kept entry
	for i, e := range entries {
		switch {
		case i == 0 || e.Time != kept.Time:
			samples, kept = append(samples, e.Sample), e
		case !e.Equal(kept.Sample):
			u.problem(e.at, u.conflict(p, kept, e))
		}
	}
	return samples
}

func (u *upload) conflict(p *Point, a, b entry) error {
	cause := "remove one, or check that the time of day is not missing"
	if u.repeated(a.Time) {
		cause = "the clocks go back in this hour, and the order of the rows does not tell its two passes apart; give the times an offset"
	}
	return fmt.Errorf("%s has two readings for %s: %s here and %s in %s; %s",
		p.Address, u.format(a.Time), describe(b.Sample), describe(a.Sample), u.where(a.at), cause)
}

func describe(s point.Sample) string {
	text := "no value"
	if s.HasValue() {
		text = strconv.FormatFloat(s.Value, 'f', -1, 64)
	}
	if s.Status != 0 {
		text += " (" + s.Status.String() + ")"
	}
	return text
}
