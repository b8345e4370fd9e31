package r3964

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/protocol/r3964"
)

const (
	sourceForms = "write it like word:6:int16, word:8.3, word:8.2:double or word:20:int16:mux=3"
	targetForms = "write it like word:10:int16, word:10:int16:takeover=9.0, word:8.3, word:8.3:pulse:off=8.4, " +
		"word:8.3:toggle:off=8.4 or word:8.3:select:takeover=9.0"

	noMux  = -1
	maxMux = 254
	// maxPulse keeps a slip of the pen from shutting out all other commands for long.
	maxPulse = time.Minute
)

// source is where a point is read.
type source struct {
	r3964.Place
	double bool // the bit says off, and the next one on
	mux    int  // the value counts only while the word before it has this number

	large, additive float64 // the thresholds of change; 0 if there is none
}

// manner is how a command shows in the image.
type manner string

const (
	held     manner = ""       // the value stays
	pulsed   manner = "pulse"  // a bit is set for a time
	toggled  manner = "toggle" // a bit is inverted
	selected manner = "select" // a bit is set, and then the takeover bit as well
)

// target is where a point is commanded.
type target struct {
	r3964.Place
	manner        manner
	off, takeover r3964.Place // zero if there is none
	pulse         time.Duration
}

// split returns a notation's place, and the words after that and its type.
func split(text string, words r3964.Words) (r3964.Place, []string, error) {
	parts := strings.Split(strings.ToLower(strings.TrimSpace(text)), ":")
	if len(parts) < 2 || parts[0] != "word" {
		return r3964.Place{}, nil, fmt.Errorf("%q is no place in an image", text)
	}
	typeName, rest := "", parts[2:]
	if len(rest) > 0 && !strings.Contains(parts[1], ".") && !strings.Contains(rest[0], "=") {
		typeName, rest = rest[0], rest[1:]
	}
	place, err := words.Parse(parts[1], typeName)
	return place, rest, err
}

func parseSource(text string) (source, error) {
	place, rest, err := split(text, r3964.In)
	if err != nil {
		return source{}, err
	}
	s := source{Place: place, mux: noMux}
	for _, word := range rest {
		switch key, value, _ := strings.Cut(word, "="); {
		case word == "double" && s.Type == number.Bit && s.Bit < 15:
			s.double = true
		case word == "double":
			return source{}, errors.New("a double point takes two neighbouring bits of one word")
		case key == "mux" && s.Word == r3964.In.First:
			return source{}, errors.New("a multiplexed value needs the word before it for its address")
		case key == "mux":
			if s.mux, err = strconv.Atoi(value); err != nil || s.mux < 0 || s.mux > maxMux {
				return source{}, fmt.Errorf("the multiplex address %q is not from 0 to %d", value, maxMux)
			}
		case key == "large" && s.Type != number.Bit:
			s.large, err = parseThreshold(value)
		case key == "additive" && s.Type != number.Bit:
			s.additive, err = parseThreshold(value)
		default:
			return source{}, fmt.Errorf("a source has no setting %q", word)
		}
		if err != nil {
			return source{}, err
		}
	}
	return s, nil
}

func parseThreshold(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !(x > 0) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("the threshold %q is no number above 0", text)
	}
	return x, nil
}

// drift is how far a measurement has strayed from the value that was passed on last.
type drift struct {
	passed, sum float64
	known       bool
}

// filter returns the value to pass on: the new one once it differs by more than the large threshold, or once its
// differences add up to more than the additive one.
func (d *drift) filter(s source, value float64) float64 {
	d.sum += value - d.passed
	switch {
	case !d.known, s.large == 0 && s.additive == 0, math.IsNaN(d.sum),
		s.large > 0 && math.Abs(value-d.passed) > s.large, s.additive > 0 && math.Abs(d.sum) > s.additive:
		*d = drift{passed: value, known: true}
	}
	return d.passed
}

func parseTarget(text string, pulse time.Duration) (target, error) {
	place, rest, err := split(text, r3964.Out)
	t := target{Place: place, pulse: pulse}
	for i := 0; err == nil && i < len(rest); i++ {
		err = t.set(rest[i])
	}
	switch {
	case err != nil:
		return target{}, err
	case t.manner != held && t.Type != number.Bit:
		return target{}, fmt.Errorf("only a bit can be commanded by %s", t.manner)
	case t.manner == held && t.off.Word != 0:
		return target{}, errors.New("off goes with pulse, toggle or select")
	case t.manner == selected && t.takeover.Word == 0:
		return target{}, errors.New("select needs a takeover bit to execute with")
	case t.takeover.Overlaps(t.Place) || t.takeover.Word != 0 && t.takeover == t.off:
		return target{}, errors.New("the takeover bit must lie apart from the command")
	}
	return t, nil
}

func (t *target) set(word string) (err error) {
	key, value, _ := strings.Cut(word, "=")
	bit := func(into *r3964.Place) (err error) {
		if *into, err = r3964.Out.Parse(value, ""); err == nil && into.Type != number.Bit {
			return fmt.Errorf("%s takes a bit, such as 9.0", key)
		}
		return err
	}
	switch key {
	case "off":
		return bit(&t.off)
	case "takeover":
		return bit(&t.takeover)
	case "time":
		if t.pulse, err = time.ParseDuration(value); err != nil || t.pulse <= 0 || t.pulse > maxPulse {
			return fmt.Errorf("%q is no time up to %s", value, maxPulse)
		}
		return nil
	}
	if m := manner(word); t.manner == held && (m == pulsed || m == toggled || m == selected) {
		t.manner = m
		return nil
	}
	return fmt.Errorf("a target has no setting %q, or has it twice", word)
}

// clashes reports whether commands to one target would change the other. They may share a takeover bit, since
// there is one command at a time.
func (t target) clashes(o target) bool {
	for i, mine := range []r3964.Place{t.takeover, t.Place, t.off} {
		for j, theirs := range []r3964.Place{o.takeover, o.Place, o.off} {
			if i+j > 0 && mine.Word != 0 && mine.Overlaps(theirs) {
				return true
			}
		}
	}
	return false
}
