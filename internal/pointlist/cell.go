package pointlist

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// numberReader reads a number with the decimal mark that its origin has.
type numberReader func(tabular.Cell) (float64, error)

// parse returns a cell's value in JSON, or nil if the cell sets nothing.
func (k *key) parse(c tabular.Cell, number numberReader) (json.RawMessage, error) {
	text, quoted := unquote(c.Text)
	switch {
	case c.Failed():
		return nil, fmt.Errorf("the cell has the spreadsheet's error %s; mend its formula", c.Text)
	case isDash(c.Text), k.shape == asNumber && c.Blank():
		return nil, nil
	case quoted:
		return encode(text), nil
	case k.shape == asJSON || k.isList() && text[0] == '[' && json.Valid([]byte(text)):
		if !json.Valid([]byte(text)) {
			return nil, errors.New(document.Quote(text) + " is not valid JSON; write it as in a site document")
		}
		return json.RawMessage(text), nil
	}
	switch k.shape {
	case asNumber:
		value, err := number(c)
		return encode(value), err
	case asRollover:
		if strings.ContainsFunc(text, func(r rune) bool { return unicode.IsLetter(r) && r != 'e' && r != 'E' }) {
			return encode(text), nil
		}
		value, err := number(c)
		return encode(value), err
	case asNumbers:
		return k.parseNumbers(c, number)
	case asFlag:
		return parseFlag(text)
	case asKind:
		return parseKind(text)
	case asUnit, asStates:
		if code, err := strconv.ParseUint(text, 10, 16); err == nil {
			return encode(code), nil
		} else if k.shape == asStates {
			return parseStates(text)
		}
	case asWords:
		return encode(split(text)), nil
	default:
	}
	return encode(k.translate(text)), nil
}

func (k *key) isList() bool { return k.shape == asStates || k.shape == asWords || k.shape == asNumbers }

// isDash reports whether a cell is empty, or has the dash that people write for that.
func isDash(text string) bool { return strings.Trim(text, "-–—") == "" }

// split cuts a list at |, or if it has none at semicolons.
func split(text string) []string {
	separator := "|"
	if !strings.Contains(text, separator) {
		separator = ";"
	}
	return splitAt(text, separator)
}

func splitAt(text, separator string) []string {
	items := strings.Split(text, separator)
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return items
}

var numberedState = regexp.MustCompile(`^(\d+) *[=:] *(.+)$`)

// parseStates reads AUS|EIN, also with another separator, and 0=AUS, 1=EIN. Since a point has at least
// two states, a cell without a | must have another separator.
func parseStates(text string) (json.RawMessage, error) {
	var items []string
	for _, separator := range []string{"|", "\n", ";", ",", "/"} {
		if items = splitAt(text, separator); len(items) > 1 {
			break
		}
	}
	if slices.ContainsFunc(items, func(item string) bool { return !numberedState.MatchString(item) }) {
		return encode(items), nil
	}
	states := make([]string, len(items))
	for _, item := range items {
		match := numberedState.FindStringSubmatch(item)
		i, err := strconv.Atoi(match[1])
		if err != nil || i >= len(states) || states[i] != "" {
			return nil, errors.New("the states " + document.Quote(text) + " are not numbered from 0 without a gap; name a state for each value")
		}
		states[i] = match[2]
	}
	return encode(states), nil
}

var spanMark = strings.NewReplacer("...", "|", "..", "|", "…", "|", " bis ", "|", " to ", "|", " - ", "|", " – ", "|")

// parseNumbers reads 0|0.1, a range as 5..28 too, and a scale of one number as a factor.
func (k *key) parseNumbers(c tabular.Cell, number numberReader) (json.RawMessage, error) {
	items := split(spanMark.Replace(c.Text))
	if len(items) == 1 && k.name == "scale" {
		items = []string{"0", items[0]}
	}
	numbers := make([]float64, len(items))
	for i, item := range items {
		var err error
		if numbers[i], err = number(tabular.Cell{Text: item, Numeric: c.Numeric}); err != nil {
			return nil, fmt.Errorf("%w; put a | between numbers", err)
		}
	}
	return encode(numbers), nil
}

// format returns the cell for a value: the plain form if parse reads that back, and else JSON.
func (k *key) format(value json.RawMessage, mark tabular.Decimal) string {
	if value == nil {
		return ""
	}
	var text string
	var words []string
	var numbers []float64
	switch {
	case json.Unmarshal(value, &text) == nil:
		return quoteIfNeeded(text, k.shape == asUnit)
	case k.shape == asNumbers && json.Unmarshal(value, &numbers) == nil:
		if k.name == "scale" && len(numbers) == 2 && numbers[0] == 0 {
			numbers = numbers[1:]
		}
		for _, n := range numbers {
			words = append(words, formatNumber(n, mark))
		}
	case k.isList() && json.Unmarshal(value, &words) == nil:
	default:
		if n, err := strconv.ParseFloat(string(value), 64); err == nil {
			return formatNumber(n, mark)
		}
		return escapeInvisible(string(value))
	}
	text = strings.Join(words, "|")
	if back, err := k.parse(tabular.Cell{Text: text}, tabular.Numbers{Mark: mark}.Parse); err != nil || string(back) != string(value) || fragile(text) {
		return escapeInvisible(string(value))
	}
	return text
}

// formatNumber adds a 0 to the likes of 1.234, so that no reader can take the mark for a thousands mark.
func formatNumber(n float64, mark tabular.Decimal) string {
	text := strconv.FormatFloat(n, 'f', -1, 64)
	if _, err := (tabular.Numbers{}).Parse(tabular.Cell{Text: text}); err != nil {
		text += "0"
	}
	return strings.Replace(text, ".", string(mark), 1)
}

// fragile reports whether a text would not come back from a table as it is, or would mean something else.
func fragile(text string) bool {
	if text != strings.TrimSpace(text) || isDash(text) || (tabular.Cell{Text: text}).Failed() || strings.ContainsFunc(text, invisible) {
		return true
	}
	_, quoted := unquote(text)
	return quoted
}

func invisible(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }

func isCode(text string) bool { return strings.Trim(text, "0123456789") == "" }

func quoteIfNeeded(text string, hasCodes bool) string {
	if fragile(text) || hasCodes && isCode(text) {
		return escapeInvisible(string(encode(text)))
	}
	return text
}

// unquote undoes quoteIfNeeded. Quotes that a text has no need of are part of it.
func unquote(cell string) (text string, quoted bool) {
	if strings.HasPrefix(cell, `"`) && json.Unmarshal([]byte(cell), &text) == nil && (fragile(text) || isCode(text)) {
		return text, true
	}
	return cell, false
}

// escapeInvisible writes as escapes those characters of JSON that a table's file may not hold.
func escapeInvisible(text string) string {
	var out strings.Builder
	for _, r := range text {
		if invisible(r) && r <= 0xFFFF {
			fmt.Fprintf(&out, `\u%04x`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}
