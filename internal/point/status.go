package point

import (
	"slices"
	"strings"
)

// Status is a set of status bits. The bit positions are stored in the spool and in history, so new
// bits go at the end.
type Status uint32

// The status bits, with FND's names. FND gives one position several meanings, depending on the kind
// of point; here each meaning has its own.
const (
	SensorFault   Status = 1 << iota // f1: the value cannot be trusted
	PlantFault                       // f2: the plant reports a fault
	Changed                          // ch: the state changed with this sample
	Local                            // rl: operated on the spot; commands are refused
	Locked                           // tl: locked for a time; commands are refused
	Warning                          // wg: past a warning or alarm limit
	Alarm                            // al: past an alarm limit
	High                             // lv: the limit passed is an upper one
	Overrange                        // or: a counter passed a limit with this sample
	Discontinuity                    // cc: a counter was set or overflowed; LastSave is its old end
	Abnormal                         // un: a counter is past a warning or alarm limit
	Severe                           // sv: a counter is past its alarm limit
	Triggered                        // te: stored because a timer ran out, not for a change
	Stale                            // not in FND: the point is not heard from
	Masked                           // not in FND: the point is masked or hidden, so its history has no values from here on
)

// Events are the bits that describe one sample. All others describe a condition that lasts.
const Events = Changed | Overrange | Discontinuity | Triggered

var flagNames = []string{"f1", "f2", "ch", "rl", "tl", "wg", "al", "lv", "or", "cc", "un", "sv", "te"}

// ParseFlag returns the bit that FND calls name, such as "f1".
func ParseFlag(name string) (Status, bool) {
	i := slices.Index(flagNames, name)
	if i < 0 {
		return 0, false
	}
	return 1 << i, true
}

// Has reports whether any of the given bits is set.
func (s Status) Has(bits Status) bool { return s&bits != 0 }

// Flags returns FND's names of the bits that are set. It is never nil.
func (s Status) Flags() []string {
	flags := []string{}
	for i, name := range flagNames {
		if s.Has(1 << i) {
			flags = append(flags, name)
		}
	}
	return flags
}

func (s Status) String() string {
	flags := s.Flags()
	if s.Has(Stale) {
		flags = append(flags, "stale")
	}
	if s.Has(Masked) {
		flags = append(flags, "masked")
	}
	return strings.Join(flags, "|")
}

// Quality says whether a value can be relied on.
type Quality string

// The qualities of a value.
const (
	QualityGood    Quality = "good"
	QualityStale   Quality = "stale"   // no longer heard from
	QualityFault   Quality = "fault"   // heard from, but the value is unusable
	QualityUnknown Quality = "unknown" // never heard from
)
