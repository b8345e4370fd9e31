// Package point defines what every part of lzh agrees on: FND's five kinds of point, their status
// bits, states and units, and the sample in which a value travels.
package point

import (
	"fmt"
	"slices"
	"strings"
)

// Kind is one of the five kinds of point. The numbers are FND's dp_type.
type Kind uint8

// The five kinds of point.
const (
	Signal      Kind = iota + 1 // a state that is read
	Switch                      // a state that is read and commanded
	Measurement                 // a number that is read
	Setpoint                    // a number that is read and commanded
	Counter                     // a register that grows
)

var kindNames = []string{"signal", "switch", "measurement", "setpoint", "counter"}

// KindNames lists the names of all kinds.
func KindNames() []string { return slices.Clone(kindNames) }

// ParseKind returns the kind of the given name.
func ParseKind(name string) (Kind, error) {
	i := slices.Index(kindNames, name)
	if i < 0 {
		return 0, fmt.Errorf("%q is no kind of point; the kinds are %s", name, strings.Join(kindNames, ", "))
	}
	return Signal + Kind(i), nil
}

func (k Kind) String() string {
	if k < Signal || k > Counter {
		return fmt.Sprintf("Kind(%d)", uint8(k))
	}
	return kindNames[k-Signal]
}

// MarshalText returns the kind's name.
func (k Kind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText reads a kind's name.
func (k *Kind) UnmarshalText(text []byte) (err error) {
	*k, err = ParseKind(string(text))
	return err
}

// HasStates reports whether the kind's value is the index of a state.
func (k Kind) HasStates() bool { return k == Signal || k == Switch }

// TakesCommands reports whether the kind has a nominal value that a command sets.
func (k Kind) TakesCommands() bool { return k == Switch || k == Setpoint }
