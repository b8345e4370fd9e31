package readings

import (
	"errors"
	"fmt"
	"strings"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// readLong reads a table that names a point in each row.
func (s *sheet) readLong() {
	numbers := s.numbers(s.value, s.lastSave)
	found := make(tracks, len(s.points))
	known := map[string]int{} // each name is looked up once; none if it cannot be used
	matched := false
	for _, row := range s.body {
		name := row.Cell(s.point).Text
		if name == "" {
			if !row.Cell(s.value).Blank() {
				s.problem(s.spot(row, s.point), errors.New("the point is missing"))
			}
			continue
		}
		index, ok := known[name]
		if !ok {
			index = s.lookUp(row, name)
			known[name] = index
		}
		if index == none {
			continue
		}
		matched = true
		sample, ok := s.sampleOf(&s.points[index], row, numbers[0], numbers[1])
		if m, timed := s.momentOf(row, !ok || sample.HasValue() || sample.Status.Has(point.SensorFault)); ok && timed {
			found.add(index, m, sample)
		}
	}
	if !matched && len(known) > 0 {
		s.problem(s.spot(s.header, s.point), fmt.Errorf("no row names one of the site's points; not matched: %.2000s", listed(s.skipped, 30)))
	}
	s.enter(found, forgiveGrid)
}

// lookUp returns the point of a name. A name that fits none is skipped, like a column in wide form.
func (s *sheet) lookUp(row tabular.Row, name string) int {
	s.meet(name, row.Cell(s.value).Text)
	index, err := s.find(name)
	switch {
	case err == nil:
		return index
	case errors.Is(err, errNoPoint):
		s.skip(name)
	default:
		s.problem(s.spot(row, s.point), err)
	}
	return none
}

// sampleOf reads all of a row but its time.
func (s *sheet) sampleOf(p *Point, row tabular.Row, values, lastSaves tabular.Numbers) (sample point.Sample, ok bool) {
	fail := func(column int, err error) (point.Sample, bool) {
		s.problem(s.spot(row, column), err)
		return sample, false
	}
	if sample.Value, ok = s.valueOf(p, row, s.value, values); !ok {
		return sample, false
	}
	for name := range strings.FieldsFuncSeq(row.Cell(s.flags).Text, func(r rune) bool { return strings.ContainsRune(" ,;|", r) }) {
		flag, err := parseFlag(strings.ToLower(name))
		if err != nil {
			return fail(s.flags, err)
		}
		sample.Status |= flag
	}
	cc, ok := parseBool(row.Cell(s.cc).Text)
	if !ok {
		return fail(s.cc, fmt.Errorf("%.40q does not say whether cc is set; write 1, or leave the cell empty", row.Cell(s.cc).Text))
	}
	lastSave := point.NoValue()
	if c := row.Cell(s.lastSave); !c.Blank() {
		var err error
		if lastSave, err = lastSaves.Parse(c); err != nil {
			return fail(s.lastSave, err)
		}
	}
	if err := p.setDiscontinuity(&sample, cc, lastSave); err != nil {
		return fail(max(s.cc, s.lastSave), err)
	}
	return sample, true
}
