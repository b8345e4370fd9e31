package driver

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Options are a device's driver-specific settings, each as it is written in the site document.
type Options map[string]string

// OptionReader gives options their types and collects what is wrong with them.
type OptionReader struct {
	options  Options
	known    []string
	mistakes Mistakes
}

// Reader starts reading the options.
func (o Options) Reader() *OptionReader { return &OptionReader{options: o} }

// Int returns a whole number from low to high, or fallback if the option is not set.
func (r *OptionReader) Int(name string, fallback, low, high int) int {
	return read(r, name, fallback, fmt.Sprintf("a whole number from %d to %d", low, high), func(text string) (int, bool) {
		n, err := strconv.Atoi(text)
		return n, err == nil && n >= low && n <= high
	})
}

// Bool returns true or false, or fallback if the option is not set.
func (r *OptionReader) Bool(name string, fallback bool) bool {
	return read(r, name, fallback, "true or false", func(text string) (bool, bool) {
		b, err := strconv.ParseBool(text)
		return b, err == nil
	})
}

// Duration returns a time span up to limit, or fallback if the option is not set.
func (r *OptionReader) Duration(name string, fallback, limit time.Duration) time.Duration {
	return read(r, name, fallback, fmt.Sprintf("a time such as 50ms, up to %s", limit), func(text string) (time.Duration, bool) {
		d, err := time.ParseDuration(text)
		return d, err == nil && d >= 0 && d <= limit
	})
}

// Text returns an option as it is written, or fallback if it is not set.
func (r *OptionReader) Text(name, fallback string) string {
	return read(r, name, fallback, "", func(text string) (string, bool) { return text, true })
}

// Choice returns one of the choices, or the first if the option is not set.
func (r *OptionReader) Choice(name string, choices ...string) string {
	return read(r, name, choices[0], "one of "+strings.Join(choices, ", "), func(text string) (string, bool) {
		return text, slices.Contains(choices, text)
	})
}

// Mistakes returns what was wrong with the options read, and names those that nobody asked for.
func (r *OptionReader) Mistakes() Mistakes {
	mistakes := slices.Clone(r.mistakes)
	for _, name := range slices.Sorted(maps.Keys(r.options)) {
		if !slices.Contains(r.known, name) {
			mistakes = append(mistakes, Mistake{
				Point: OnDevice, Field: "options." + name,
				Message: fmt.Sprintf("this driver has no option %q", name),
				Fix:     "use one of " + strings.Join(r.known, ", "),
			})
		}
	}
	return mistakes
}

func read[T comparable](r *OptionReader, name string, fallback T, want string, parse func(string) (T, bool)) T {
	r.known = append(r.known, name)
	text, set := r.options[name]
	if !set {
		return fallback
	}
	value, ok := parse(text)
	if !ok {
		r.mistakes = append(r.mistakes, Mistake{
			Point: OnDevice, Field: "options." + name,
			Message: fmt.Sprintf("%q is not allowed here", text), Fix: "write " + want,
		})
		return fallback
	}
	return value
}
