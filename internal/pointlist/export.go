package pointlist

import (
	"slices"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// usualKeys have a column in every export, so that one of an empty site serves as a form.
var usualKeys = []string{
	"address", "kind", "text", "unit", "states", "device", "source", "scale",
	"limits.alarm_low", "limits.warning_low", "limits.warning_high", "limits.alarm_high", "alarm.states", "range",
}

// pieceLength is the most characters in a piece of a long cell. Even as escapes they fit into a cell.
const pieceLength = tabular.MaxCellLength / 8

// Export returns points as a table that Read gives back unchanged. It has the usual columns, and one for
// each other key that a point has set. The mark is that of numbers within texts.
func Export(points []site.Point, mark tabular.Decimal) (headings []string, rows [][]tabular.Value) {
	rows = make([][]tabular.Value, len(points))
	cells := make([][]tabular.Value, len(points)) // of one key
	written := make([]site.WrittenPoint, len(points))
	for i := range points {
		written[i] = points[i].Written()
	}
	for _, k := range keys {
		width := 0
		if slices.Contains(usualKeys, k.name) {
			width = 1
		}
		for i := range points {
			cells[i] = k.cells(&written[i], mark)
			width = max(width, len(cells[i]))
		}
		if width == 0 {
			continue
		}
		headings = append(append(headings, k.name), slices.Repeat([]string{k.name + continued}, width-1)...)
		for i := range rows {
			rows[i] = append(append(rows[i], cells[i]...), make([]tabular.Value, width-len(cells[i]))...)
		}
	}
	return headings, rows
}

func (k *key) cells(p *site.WrittenPoint, mark tabular.Decimal) (cells []tabular.Value) {
	value := k.of(p)
	if value == nil {
		return nil
	}
	text := k.format(value, mark)
	if n, err := strconv.ParseFloat(string(value), 64); err == nil && strings.Replace(text, string(mark), ".", 1) == strconv.FormatFloat(n, 'f', -1, 64) {
		return []tabular.Value{tabular.Number(n)}
	}
	if len(text) < tabular.MaxCellLength {
		return []tabular.Value{tabular.Text(text)}
	}
	for piece := range slices.Chunk([]rune(text), pieceLength) {
		cells = append(cells, tabular.Text(quoteIfNeeded(string(piece), false)))
	}
	return cells
}
