package site

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
)

// Point describes one point of a site. Its keys are those of WrittenPoint.
type Point struct {
	Address string     `json:"address"`
	Kind    point.Kind `json:"kind"`
	Text    string     `json:"text,omitempty"`
	Unit    Unit       `json:"unit,omitzero"`
	States  States     `json:"states,omitzero"`
	Plant   string     `json:"plant,omitempty"`

	Device    string       `json:"device,omitempty"`
	Source    string       `json:"source,omitempty"`
	Target    string       `json:"target,omitempty"` // where commands go, if not to Source
	Calculate *Calculation `json:"calculate,omitempty"`

	Local string `json:"local,omitempty"` // a point that is in any state but its first under local control
	Lock  string `json:"lock,omitempty"`  // a point that is in any state but its first while this one is locked

	Rollover   Rollover `json:"rollover,omitzero"`
	Reversible bool     `json:"reversible,omitempty"`

	details *Details // nil for none
}

// Fed reports whether the point's values come from readings and commands alone.
func (p *Point) Fed() bool { return p.Internal() && p.Calculate == nil }

// TakesCommands reports whether the point can be commanded. A command sets a calculated counter.
func (p *Point) TakesCommands() bool {
	return p.Kind.TakesCommands() || p.Kind == point.Counter && p.Calculate.Counts() != ""
}

// Internal reports whether the point has no device.
func (p *Point) Internal() bool { return p.Device == "" }

// Title returns the point's text, or its address if it has none.
func (p *Point) Title() string { return cmp.Or(p.Text, p.Address) }

var defaultStates = []string{"AUS", "EIN"}

// StateTexts returns the texts of a signal's or switch's states, and nil for the other kinds.
func (p *Point) StateTexts() []string {
	switch {
	case !p.Kind.HasStates():
		return nil
	case p.States.Texts == nil:
		return defaultStates
	default:
		return p.States.Texts
	}
}

// StateText returns the text of the state with the given index, or "" if there is none.
func (p *Point) StateText(value float64) string {
	texts := p.StateTexts()
	if value >= 0 && value < float64(len(texts)) && value == float64(int(value)) {
		return texts[int(value)]
	}
	return ""
}

// StateIndex returns the index of the state with the given text, whatever its letter case.
func (p *Point) StateIndex(text string) (int, bool) {
	i := slices.IndexFunc(p.StateTexts(), func(state string) bool { return strings.EqualFold(state, strings.TrimSpace(text)) })
	return i, i >= 0
}

// AlarmStates returns the indices of the states that raise an alarm. Each may be named by its text or
// its index; unknown lists those that are neither.
func (p *Point) AlarmStates() (indices []int, unknown []string) {
	for _, name := range p.Parameters().Alarm.States {
		i, ok := p.StateIndex(name)
		if n, err := strconv.Atoi(name); !ok && err == nil {
			i, ok = n, p.StateText(float64(n)) != ""
		}
		if ok {
			indices = append(indices, i)
		} else {
			unknown = append(unknown, name)
		}
	}
	return indices, unknown
}

// Unit is a free text or one of FND's unit codes.
type Unit struct {
	Symbol string
	Code   int
	Coded  bool
}

// UnmarshalDocument implements document.Unmarshaler.
func (u *Unit) UnmarshalDocument(v document.Value) (err error) {
	if !v.IsNumber() {
		u.Symbol, err = v.Text()
		return err
	}
	if u.Code, err = v.Int(); err != nil {
		return err
	}
	if u.Symbol, u.Coded = point.UnitOf(u.Code); !u.Coded {
		return document.Problem{Message: fmt.Sprintf("%d is not an FND unit code", u.Code), Fix: "write the unit as text, such as kWh"}
	}
	return nil
}

// FNDCode returns the unit's code, which is 255 if FND has none for it.
func (u Unit) FNDCode() int {
	if u.Coded {
		return u.Code
	}
	return point.CodeOfUnit(u.Symbol)
}

// MarshalJSON writes the unit as it was read.
func (u Unit) MarshalJSON() ([]byte, error) {
	if u.Coded {
		return json.Marshal(u.Code)
	}
	return json.Marshal(u.Symbol)
}

// States are a list of free texts or one of FND's state codes.
type States struct {
	Texts []string
	Code  int // 0 for free texts
}

// UnmarshalDocument implements document.Unmarshaler.
func (s *States) UnmarshalDocument(v document.Value) (err error) {
	items, isList := v.Items()
	if !isList {
		var known bool
		s.Code, err = v.Int()
		if s.Texts, known = point.StatesOf(s.Code); err != nil || !known {
			return document.Problem{
				Message: "this is neither a list nor an FND state code",
				Fix:     "write a list such as [AUS, EIN], or a code from 1 to 8 or 10 to 45",
			}
		}
		return nil
	}
	s.Texts = make([]string, len(items))
	for i, item := range items {
		if s.Texts[i], err = item.Text(); err != nil {
			return err
		}
	}
	return nil
}

// FNDCode returns the states' code, which is 0 if FND has none for them.
func (s States) FNDCode() int {
	if s.Texts == nil {
		s.Texts = defaultStates
	}
	return cmp.Or(s.Code, point.CodeOfStates(s.Texts))
}

// MarshalJSON writes the states as they were read.
func (s States) MarshalJSON() ([]byte, error) {
	if s.Code != 0 {
		return json.Marshal(s.Code)
	}
	return json.Marshal(s.Texts)
}

// ReadingScale returns the scale of the point's readings. They are an internal point's source, so its
// scale applies. Those for a device's point fill in its history, and are in its unit already.
func (p *Point) ReadingScale() point.Scale {
	if !p.Fed() || p.Kind.HasStates() {
		return point.Scale{}
	}
	return p.Parameters().Scaling()
}
