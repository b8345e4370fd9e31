package pointlist

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/site"
)

// Choice is something that a file leaves open, and how it was read.
type Choice struct {
	Name    string   `json:"name"`
	Value   string   `json:"value"`
	Options []string `json:"options"`
	Guessed bool     `json:"guessed" doc:"The request did not choose"`
}

// choose returns the user's answer to a question, or else the guess. It may be asked many times.
func (l *List) choose(in *Input, name, guess string, options ...string) string {
	answer := in.Choices[name]
	if !slices.Contains(options, answer) {
		answer = ""
	}
	if !slices.ContainsFunc(l.Choices, func(c Choice) bool { return c.Name == name }) {
		l.Choices = append(l.Choices, Choice{name, cmp.Or(answer, guess), options, answer == ""})
	}
	return cmp.Or(answer, guess)
}

// checkChoices makes sure that no answer of the user's is passed over in silence.
func (l *List) checkChoices(in *Input) {
	for _, name := range slices.Sorted(maps.Keys(in.Choices)) {
		if i := slices.IndexFunc(l.Choices, func(c Choice) bool { return c.Name == name }); i < 0 {
			l.Notes = append(l.Notes, "the choice "+document.Quote(name)+" has no bearing on this list")
		} else if options := l.Choices[i].Options; !slices.Contains(options, in.Choices[name]) {
			l.Refuse("choice "+name, document.Quote(in.Choices[name])+" is not on offer", "use one of "+strings.Join(options, ", "))
		}
	}
	if in.Prefix != "" && !l.madeUp {
		l.Notes = append(l.Notes, "the prefix is not used, since this list has its own addresses")
	}
}

// address makes one up from a name. Without a prefix, the device's id keeps two devices of a kind apart.
func (in *Input) address(name string) string {
	if in.Prefix == "" && in.Device != "" {
		return in.Device + "_" + name
	}
	return in.Prefix + name
}

// mergeEntry puts an entry into the point that has its address. One that is made up must not take over another
// device's point and its history, nor undo the engineer's pairing of a command with its status.
func (l *List) mergeEntry(e *Entry, existing *site.Point) error {
	switch {
	case !l.madeUp, existing.Internal():
	case e.Point.Device != existing.Device:
		return &document.Error{Problems: []document.Problem{{
			Path: e.Where, Message: fmt.Sprintf("%s is a point of the device %s", document.Quote(existing.Address), existing.Device), Fix: "choose another prefix",
		}}}
	case e.Point.Source == existing.Target:
		return nil
	}
	return e.mergeInto(existing)
}
