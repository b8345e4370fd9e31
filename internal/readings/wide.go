package readings

import (
	"math"
	"slices"

	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// wideColumn is the column of one point.
type wideColumn struct {
	column, point int
	numbers       tabular.Numbers
}

// readWide reads a table that has a column for each point.
func (s *sheet) readWide() {
	var columns []wideColumn
	for i, numbers := range s.numbers(s.columns...) {
		column := s.columns[i]
		p, err := s.find(s.header.Cell(column).Text)
		if err != nil {
			s.problem(s.spot(s.header, column), err)
			continue
		}
		columns = append(columns, wideColumn{column: column, point: p, numbers: numbers})
	}

	// The rows share one timeline. Until it is settled, an entry's time is an index into it.
	line := make(timeline, 0, len(s.body))
	found := make([][]entry, len(columns))
	for i, c := range columns {
		found[i] = make([]entry, 0, filledCells(s.body, c.column))
	}
	for _, row := range s.body {
		filled := slices.ContainsFunc(columns, func(c wideColumn) bool { return !blank(&s.points[c.point], row.Cell(c.column)) })
		m, timed := s.momentOf(row, filled)
		for i, c := range columns {
			if v, ok := s.valueOf(&s.points[c.point], row, c.column, c.numbers); ok && timed && !math.IsNaN(v) {
				sample := point.Sample{Time: point.Millis(len(line)), Value: v}
				found[i] = append(found[i], entry{Sample: sample, at: s.spot(row, c.column)})
			}
		}
		if timed {
			line = append(line, m)
		}
	}
	s.settle(line, forgiveGrid)

	for i, c := range columns {
		entries := found[i][:0]
		for _, e := range found[i] {
			if m := line[e.Time]; m.occurs != period.Never {
				e.Time = m.time
				entries = append(entries, e)
			}
		}
		s.entries[c.point] = append(entries, s.entries[c.point]...)
	}
}

func filledCells(rows []tabular.Row, column int) (count int) {
	for _, row := range rows {
		if row.Cell(column).Text != "" {
			count++
		}
	}
	return count
}
