package dnp3

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
	"github.com/lzh-scada/lzh/internal/protocol/number"
)

// place is a point of the outstation.
type place struct {
	group dnp3.Group
	index uint32
}

// source is a parsed source or target: TYPE:INDEX, and further words after colons.
type source struct {
	name string
	place
	paired bool   // a double point of two binary points: index is for off
	on     uint32 // and this one for on

	indication dnp3.Indications // in place of all else
	inverted   bool
	fleeting   bool
	class      int // to assign

	operation string
	control   string
	only      string          // "on-only", "off-only" or empty
	pulses    []time.Duration // for on, and perhaps another for off
	number    number.Type
}

// pointType is a first word of a source, with the words that may follow its index.
type pointType struct {
	group dnp3.Group
	words []string
}

var (
	classes  = []string{"class1", "class2", "class3"}
	controls = []string{"latch", "pulse", "trip-close", "write"}

	pointTypes = map[string]pointType{
		"binary-input":   {dnp3.BinaryInput, slices.Concat([]string{"inverted", "fleeting"}, classes)},
		"double-input":   {dnp3.DoubleInput, slices.Concat([]string{"inverted"}, classes)},
		"binary-output":  {dnp3.BinaryOutput, slices.Concat(controls, operations, []string{"inverted", "on-only", "off-only"}, classes)},
		"counter":        {dnp3.Counter, classes},
		"frozen-counter": {dnp3.FrozenCounter, classes},
		"analog-input":   {dnp3.AnalogInput, classes},
		"frozen-analog":  {dnp3.FrozenAnalog, classes},
		"analog-output":  {dnp3.AnalogOutput, slices.Concat([]string{"int16", "int32", "float32", "float64"}, operations, classes)},
		"deadband":       {dnp3.Deadband, []string{"uint16", "uint32", "float32"}},
	}
	indications = map[string]dnp3.Indications{
		"trouble": dnp3.Trouble, "local": dnp3.LocalControl, "overflow": dnp3.Overflow, "configuration": dnp3.BadConfiguration,
	}
)

type sourceError struct{ message, fix string }

func oneOf(words []string) string { return "use one of " + strings.Join(words, ", ") }

func parseSource(text string) (s source, _ *sourceError) {
	words := strings.Split(strings.ToLower(strings.ReplaceAll(text, " ", "")), ":")
	if len(words) < 2 {
		return s, &sourceError{fmt.Sprintf("%q is no DNP3 point", text), "write a type and an index, such as analog-input:0"}
	}
	s = source{name: words[0] + ":" + words[1], control: controls[0], number: number.Float32}
	if words[0] == "indication" {
		if s.indication = indications[strings.Join(words[1:], ":")]; s.indication == 0 {
			return s, &sourceError{fmt.Sprintf("%q is no indication", text), oneOf(slices.Sorted(maps.Keys(indications)))}
		}
		return s, nil
	}
	t, known := pointTypes[words[0]]
	if !known {
		return s, &sourceError{fmt.Sprintf("%q is no type of DNP3 point", words[0]), oneOf(slices.Sorted(maps.Keys(pointTypes))) + ", indication"}
	}
	s.group = t.group
	if wrong := s.readIndices(words[1]); wrong != nil {
		return s, wrong
	}
	for _, word := range words[2:] {
		if pulse, err := time.ParseDuration(word); err == nil && s.group == dnp3.BinaryOutput {
			if s.pulses = append(s.pulses, pulse); pulse < time.Millisecond || pulse > time.Hour || len(s.pulses) > 2 {
				return s, &sourceError{fmt.Sprintf("a pulse cannot last %s", word), "write one time from 1ms to 1h, or one for on and one for off"}
			}
		} else if slices.Contains(t.words, word) {
			s.readWord(word)
		} else {
			return s, &sourceError{fmt.Sprintf("%q means nothing for %s", word, words[0]), oneOf(t.words)}
		}
	}
	switch {
	case s.paired && (s.fleeting || s.control == "write"):
		return s, &sourceError{"a pair of points cannot be fleeting or written", "give one index"}
	case s.pulses != nil && s.control != "pulse" && s.control != "trip-close":
		return s, &sourceError{"only a pulse has a duration", "add :pulse or :trip-close"}
	}
	return s, nil
}

func (s *source) readIndices(text string) *sourceError {
	first, second, paired := strings.Cut(text, "+")
	index, err := strconv.ParseUint(first, 10, 16)
	if err != nil {
		return &sourceError{fmt.Sprintf("%q is no index", first), "write a whole number from 0 to 65535"}
	}
	if s.index, s.paired = uint32(index), paired; paired {
		on, err := strconv.ParseUint(second, 10, 16)
		if s.on = uint32(on); err != nil || on == index || s.group != dnp3.BinaryInput && s.group != dnp3.BinaryOutput {
			return &sourceError{fmt.Sprintf("%q is no pair of binary points", text), "write the indices for off and on, such as binary-input:4+5"}
		}
	}
	return nil
}

func (s *source) readWord(word string) {
	switch {
	case word == "inverted":
		s.inverted = true
	case word == "fleeting":
		s.fleeting = true
	case strings.HasSuffix(word, "-only"):
		s.only = word
	case slices.Contains(classes, word):
		s.class = slices.Index(classes, word) + 1
	case slices.Contains(controls, word):
		s.control = word
	case slices.Contains(operations, word):
		s.operation = word
	default:
		s.number, _ = number.Parse(word) // nothing else is among the words
	}
}

func (s source) String() string { return s.name }

func (s source) places() []place {
	switch {
	case s.indication != 0:
		return nil
	case s.paired:
		return []place{s.place, {s.group, s.on}}
	default:
		return []place{s.place}
	}
}

func (s source) writable() bool {
	return s.group == dnp3.BinaryOutput || s.group == dnp3.AnalogOutput || s.group == dnp3.Deadband
}
