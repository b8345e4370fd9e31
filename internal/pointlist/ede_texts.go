package pointlist

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lzh-scada/lzh/internal/driver"
	bacnetdriver "github.com/lzh-scada/lzh/internal/driver/bacnet"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
	"github.com/lzh-scada/lzh/internal/tabular"
)

const maxEDEStates = 256

// edeTexts are what an EDE file's companions say, by their reference numbers.
type edeTexts struct {
	states map[string][]string
	units  map[string]string
	// Some tools write the spaces within inline state texts as separators too. split says that a list repeats a
	// text, and spaced that a text has kept its space.
	split, spaced bool
}

var edeFileName = regexp.MustCompile(`^(.+)[_ -](ede|state[_ -]?texts?|unit[_ -]?texts?|units)\.(csv|xlsx)$`)

// Accompanies reports whether a file's name makes it a companion of a list, as School_StateTexts.csv is of
// School_EDE.csv and of 2027_School_EDE.csv.
func Accompanies(name, list string) bool {
	companion, main := edeFileName.FindStringSubmatch(strings.ToLower(name)), edeFileName.FindStringSubmatch(strings.ToLower(list))
	return companion != nil && main != nil && main[2] == "ede" && companion[2] != "ede" && strings.HasSuffix("_"+main[1], "_"+companion[1])
}

// edeCompanionOf returns "states", "units" or "".
func edeCompanionOf(t *tabular.Table) string {
	for _, row := range t.Rows[:min(len(t.Rows), 20)] {
		first, second := lettersOf(row.Cell(0).Text), lettersOf(row.Cell(1).Text)
		switch {
		case strings.Contains(first, "referencenumber") && second != "":
			return "states"
		case strings.HasSuffix(first, "code") && strings.HasPrefix(second, "unit"):
			return "units"
		}
	}
	return ""
}

// learn takes a table of state texts or of units, and returns false for any other.
func (e *edeTexts) learn(t *tabular.Table) bool {
	kind := edeCompanionOf(t)
	for _, row := range t.Rows {
		switch number := row.Cell(0).Text; {
		case number == "" || strings.HasPrefix(number, "#"):
		case kind == "units":
			e.units[number] = row.Cell(1).Text
		case kind == "states":
			var texts []string
			for _, c := range row.Cells[1:] {
				texts = append(texts, c.Text)
			}
			for len(texts) > 0 && texts[len(texts)-1] == "" {
				texts = texts[:len(texts)-1]
			}
			e.states[number] = texts
		}
	}
	return kind != ""
}

// unit prefers the standard's symbol to the unit file's words, which are the likes of "degrees-celsius".
func (e *edeTexts) unit(c tabular.Cell) string {
	code, err := strconv.ParseUint(c.Text, 10, 16)
	_, standard := bacnet.UnitSymbol(uint32(code))
	switch {
	case strings.Trim(c.Text, "-") == "":
		return ""
	case err != nil:
		return c.Text
	case !standard && e.units[c.Text] != "":
		return e.units[c.Text]
	default:
		return bacnetdriver.UnitOf(uint32(code))
	}
}

func inlineStates(text string) []string {
	if !strings.Contains(text, "|") {
		return nil
	}
	return strings.SplitN(strings.TrimSuffix(strings.TrimPrefix(text, "["), "]"), "|", maxEDEStates+1)
}

func repeats(texts []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(texts)))) < len(texts)
}

func (e *edeTexts) noteSplit(inline string) {
	texts := inlineStates(inline)
	e.split, e.spaced = e.split || repeats(texts), e.spaced || texts != nil && strings.Contains(inline, " ")
}

// looksSplit reports whether some of the texts are no more than words of others.
func looksSplit(texts []string) bool {
	capital := func(text string) bool {
		first, _ := utf8.DecodeRuneInString(text)
		return unicode.IsUpper(first)
	}
	return repeats(texts) || capital(texts[0]) && slices.ContainsFunc(texts, func(text string) bool { return !capital(text) })
}

// giveStates sets the states that a cell lists or refers to. Where they cannot be known, they are numbered, since a
// wrong text would have people switch to the wrong state.
func (e *edeReader) giveStates(found *driver.Found, class bacnet.Class, cell string, highest *float64) {
	texts := inlineStates(cell)
	if texts == nil {
		if texts = e.states[cell]; texts == nil && strings.Trim(cell, "0-") != "" {
			e.note("some state texts are in a file that was not given; add the list's state text file")
		}
	} else if e.split && !e.spaced {
		e.note("the file cuts state texts apart at their spaces: where that shows, the states are numbered; " +
			"check the others, or read the points from the device")
		if len(texts) > 2 && (class == bacnet.Binary || looksSplit(texts)) {
			texts = make([]string, len(texts))
		}
	}
	if class == bacnet.Binary {
		if len(texts) >= 2 && texts[0]+texts[1] != "" {
			found.States = texts[:2]
		}
		return
	}
	if highest != nil && *highest <= maxEDEStates && int(*highest) > len(texts) {
		texts = append(slices.Clone(texts), make([]string, int(*highest)-len(texts))...)
	}
	if found.States = texts; len(texts) < 2 || len(texts) > maxEDEStates {
		found.Kind = bacnetdriver.KindOf(bacnet.AnalogValue, found.Kind.TakesCommands())
		e.note(fmt.Sprintf("a multi-state object whose states are not known becomes a %s with the state's number", found.Kind))
	}
}
