package tabular

import (
	"cmp"
	"strings"
	"unicode"
)

// separators are the column separators. Each is less likely to occur inside a cell than the next.
const separators = "\t;,"

// ReadSeparated returns the table of a CSV file whose separator the caller knows.
func ReadSeparated(data []byte, separator byte, maxRows int) (*Table, error) {
	tables, err := splitCSV(data, maxRows, func(text string) (byte, string) { return separator, text })
	if len(tables) == 0 {
		return nil, cmp.Or(err, errEmpty)
	}
	return tables[0], nil
}

func readCSV(data []byte, maxRows int) ([]*Table, error) {
	return splitCSV(data, maxRows, findSeparator)
}

// splitCSV splits text into cells. encoding/csv cannot serve here: it either refuses the quote in
// 5" pipe, or lets a quote that is never closed swallow the rest of the file in silence.
func splitCSV(data []byte, maxRows int, separatorOf func(text string) (separator byte, rest string)) ([]*Table, error) {
	text, err := Decode(data)
	if err != nil {
		return nil, err
	}
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	separator, text := separatorOf(text)

	// A stored cell takes many times its bytes, so a file that may be past a limit is counted first.
	t, lines := &Table{Separator: separator}, strings.Count(text, "\n")+1
	if lines > maxRows || lines+strings.Count(text, string(rune(separator))) > MaxCells {
		counter := builder{maxRows: maxRows}
		if err := splitRows(t, text, &counter); err != nil {
			return nil, err
		}
		lines = counter.rows
	}
	t.Rows = make([]Row, 0, lines)
	if err := splitRows(t, text, &builder{maxRows: maxRows, keeps: MaxCells}); err != nil || len(t.Rows) == 0 {
		return nil, err
	}
	return []*Table{t}, nil
}

func splitRows(t *Table, text string, rows *builder) error {
	var cells []Cell
	for number := 1; text != ""; number++ {
		cells = cells[:0]
		for more := true; more; {
			var cell string
			var ok bool
			if cell, text, more, ok = nextCell(text, t.Separator); !ok {
				return &Error{t.Where(number, len(cells)), `a quote (") opens the cell, but none closes it before a separator`}
			}
			if len(cells) < MaxColumns || cell != "" { // one cell too many is enough for add to refuse
				cells = append(cells[:min(len(cells), MaxColumns)], Cell{Text: unguard(trim(cell))})
			}
		}
		if err := rows.add(t, number, cells); err != nil {
			return err
		}
	}
	return nil
}

// nextCell cuts one cell off the text. more reports whether its row goes on.
func nextCell(text string, separator byte) (cell, rest string, more, ok bool) {
	quoted := false
	if start := strings.TrimLeft(text, " "); strings.HasPrefix(start, `"`) {
		end := closingQuote(start)
		if end < 0 {
			return "", "", false, false
		}
		cell, quoted = strings.ReplaceAll(start[1:end], `""`, `"`), true
		text = start[end+1:]
	}
	end := 0
	for end < len(text) && text[end] != separator && text[end] != '\n' {
		end++
	}
	switch tail := text[:end]; {
	case !quoted:
		cell = tail
	case strings.TrimSpace(tail) == "":
	case strings.Contains(cell, "\n"):
		return "", "", false, false
	default:
		cell = `"` + cell + `"` + tail // the quotes were part of the text
	}
	if end == len(text) {
		return cell, "", false, true
	}
	return cell, text[end+1:], text[end] == separator, true
}

// closingQuote returns the index of the quote that closes the one at the start of text, or -1.
func closingQuote(text string) int {
	for i := 1; i < len(text); i++ {
		if text[i] == '"' {
			if i+1 == len(text) || text[i+1] != '"' {
				return i
			}
			i++
		}
	}
	return -1
}

// findSeparator returns the separator, and the text with any sep= line emptied. Without that line, it
// takes the first separator that occurs on at least half as many lines as any other.
func findSeparator(text string) (byte, string) {
	first, _, _ := strings.Cut(text, "\n")
	if hint := strings.Trim(first, `" `); len(hint) > 4 && strings.EqualFold(hint[:4], "sep=") && strings.Trim(hint[5:], separators) == "" {
		return hint[4], text[len(first):]
	}
	const sample = 256 << 10
	var lines [len(separators)]int
	for line := range strings.Lines(withoutQuoted(text[:min(len(text), sample)])) {
		line = strings.TrimSpace(line)
		for i := range lines {
			if strings.IndexByte(line, separators[i]) >= 0 {
				lines[i]++
			}
		}
	}
	most := max(lines[0], lines[1], lines[2])
	for i, n := range lines {
		if n > 0 && (n == most || n > 1 && 2*n >= most) {
			return separators[i], text
		}
	}
	return ',', text
}

// withoutQuoted replaces each quoted cell by one letter.
func withoutQuoted(text string) string {
	var out strings.Builder
	atStart := true
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == '"' && atStart {
			end := closingQuote(text[i:])
			if end < 0 {
				break
			}
			i, c = i+end, 'q'
		}
		atStart = c == '\n' || strings.IndexByte(separators, c) >= 0 || atStart && c == ' '
		out.WriteByte(c)
	}
	return out.String()
}

// trim removes outer space, the invisible kinds included.
func trim(text string) string {
	if text == "" || isDigit(text[0]) && isDigit(text[len(text)-1]) {
		return text
	}
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
}
