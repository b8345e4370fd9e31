package bdk3

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Event is the code that says how a message came about.
type Event uint8

// The events that lzh sends or acts on.
const (
	Normalised    Event = 0
	Changed       Event = 1
	Undefined     Event = 2
	Commanded     Event = 3
	Tripped       Event = 5
	Refused       Event = 11
	Interlocked   Event = 12
	ControlFailed Event = 13
	FlutterEnds   Event = 27
	FlutterBegins Event = 31 // also for any other state that is invalid
	Local         Event = 35
)

var events = map[Event]string{
	Normalised: "defined again", Changed: "changed", Undefined: "undefined", Commanded: "switched by command", 4: "switched by automation",
	Tripped: "tripped by protection", 6: "tripped by busbar protection", 7: "tripped by backup protection LS", 8: "tripped by backup protection SU",
	9: "relay failure", 10: "switch failure", Refused: "command refused", Interlocked: "interlock violated", ControlFailed: "control failed",
	14: "line test negative", 15: "line test disturbed", 16: "automation disturbed", FlutterEnds: "valid again",
	FlutterBegins: "fluttering or invalid", Local: "operated locally", 41: "switch failure after a command",
	42: "switch failure after a repeated command", 49: "switch failure, command is repeated", 50: "command failure, it is repeated",
	51: "command failure", 52: "failure of a repeated command", 53: "fluttering, suppressed for t1", 54: "fluttering, suppressed for t2",
	55: "differs from the interrogation", 56: "macro running", 57: "command waited too long", 58: "locked",
}

func (e Event) String() string {
	if words, ok := events[e]; ok {
		return words
	}
	return fmt.Sprintf("event %d", uint8(e))
}

// Invalidates reports whether the message's state cannot be trusted.
func (e Event) Invalidates() bool { return e == FlutterBegins || e == 53 || e == 54 }

// Refuses reports whether the event says that a command was not carried out.
func (e Event) Refuses() bool {
	return slices.Contains([]Event{10, Refused, Interlocked, 41, 42, 51, 52, 57, 58}, e)
}

// Doubts reports whether the event says that a command has gone wrong, and may take effect all the same.
func (e Event) Doubts() bool { return e == ControlFailed || e == 49 || e == 50 }

// Describe puts a traced frame into words.
func Describe(frame []byte, _ bool) string {
	f, err := ReadFrame(bytes.NewReader(frame).ReadByte)
	if errors.Is(err, ErrDamaged) {
		return err.Error()
	} else if err != nil {
		return "a frame that broke off"
	}
	var words []string
	if f.Header&Acknowledges != 0 {
		words = append(words, "acknowledgement")
	}
	if len(f.Data) > 0 {
		words = append(words, f.Data.describe())
	} else if f.Header&Sends != 0 || len(words) == 0 {
		words = append(words, "test")
	}
	if f.Header&Repeats != 0 {
		words = append(words, "repeated")
	}
	return strings.Join(words, "; ")
}

func (k Key) String() string {
	return fmt.Sprintf("%s of station %s, group %d, vector %d", kindNames[k.Kind], k.Address, k.Group, k.Vector)
}

func (t Telegram) describe() string {
	switch content, err := t.Parse(); c := content.(type) {
	case Message:
		return fmt.Sprintf("%s: state %d, %s, criteria %02X", c.Key, c.State, c.Event, c.Criteria)
	case Command:
		return fmt.Sprintf("%s: %s", c.Key, map[bool]string{false: "off", true: "on"}[c.On])
	case Measurements:
		return fmt.Sprintf("%d measurements, first %s: %d", len(c), c[0].Key, c[0].Value)
	case Count:
		return fmt.Sprintf("%s of the counters in group %d: %v", map[bool]string{false: "base", true: "supplement"}[c.Supplement], c.Group, c.Parts)
	case Field:
		return fmt.Sprintf("field %d of station %s: %016X", c.Group, c.Address, c.Bits)
	case Call:
		return "interrogate station " + c.Address.String()
	case Bracket:
		stage := map[Stage]string{Start: "starts", EndGood: "ends", EndFaulty: "ends with faults"}[c.Stage]
		return fmt.Sprintf("the interrogation of %s %s", c.Address, stage)
	default:
		return err.Error()
	}
}
