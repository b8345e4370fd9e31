package dnp3

import (
	"errors"
	"fmt"
	"strings"
)

// Function is an application function code.
type Function uint8

// The functions.
const (
	Confirm Function = iota
	Read
	Write
	Select
	Operate
	DirectOperate
	DirectOperateNoReply
	Freeze
	FreezeNoReply
	FreezeClear
	FreezeClearNoReply

	EnableUnsolicited  Function = 20
	DisableUnsolicited Function = 21
	AssignClass        Function = 22
	MeasureDelay       Function = 23
	Response           Function = 129
	Unsolicited        Function = 130
)

var functionNames = map[Function]string{
	Confirm: "confirm", Read: "read", Write: "write", Select: "select", Operate: "operate", DirectOperate: "direct operate",
	DirectOperateNoReply: "direct operate without reply", Freeze: "freeze", FreezeNoReply: "freeze without reply",
	FreezeClear: "freeze and clear", FreezeClearNoReply: "freeze and clear without reply", EnableUnsolicited: "enable unsolicited",
	DisableUnsolicited: "disable unsolicited", AssignClass: "assign class", MeasureDelay: "measure delay",
	Response: "response", Unsolicited: "unsolicited response",
}

func (f Function) String() string {
	if name, known := functionNames[f]; known {
		return name
	}
	return fmt.Sprintf("function %d", uint8(f))
}

// Answered reports whether a request of this function gets a response.
func (f Function) Answered() bool {
	return f != Confirm && f != DirectOperateNoReply && f != FreezeNoReply && f != FreezeClearNoReply
}

// repeatable reports whether a request may be sent again without knowing what came of it.
func (f Function) repeatable() bool {
	return f == Read || f == EnableUnsolicited || f == DisableUnsolicited || f == AssignClass
}

// carriesValues reports whether values follow the object headers.
func (f Function) carriesValues() bool {
	return f >= Write && f <= DirectOperateNoReply || f >= Response
}

// Indications are an outstation's internal indications, the first octet in the low bits.
type Indications uint16

// The indications.
const (
	Broadcast Indications = 1 << iota
	Class1Events
	Class2Events
	Class3Events
	NeedTime
	LocalControl
	Trouble
	Restarted
	UnknownFunction
	UnknownObject
	BadParameter
	Overflow
	AlreadyExecuting
	BadConfiguration

	// Events say that events are waiting, and Refusals that the request was not carried out in full.
	Events   = Class1Events | Class2Events | Class3Events
	Refusals = UnknownFunction | UnknownObject | BadParameter
)

func (i Indications) String() string {
	var names []string
	for bit, name := range []string{
		"broadcast received", "class 1 events", "class 2 events", "class 3 events", "needs the time", "local control", "device trouble",
		"restarted", "function not supported", "object unknown", "parameter error", "event buffer overflow", "already executing",
		"configuration corrupt",
	} {
		if i&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

// Fragment is a message of the application layer, or one of the parts of a long response.
type Fragment struct {
	First, Final bool
	Confirm      bool // the sender wants a confirmation
	Unsolicited  bool
	Sequence     uint8 // 0 to 15
	Function     Function
	Indications  Indications // of a response
	Objects      []byte
}

// ErrMalformed is wrapped by the errors of a fragment whose bytes do not add up.
var ErrMalformed = errors.New("a malformed fragment")

// ParseFragment reads a fragment's header. Its Objects are a part of b.
func ParseFragment(b []byte) (Fragment, error) {
	if len(b) < 2 || Function(b[1]) >= Response && len(b) < 4 {
		return Fragment{}, fmt.Errorf("%w: its header is cut short", ErrMalformed)
	}
	f := Fragment{
		First: b[0]&0x80 != 0, Final: b[0]&0x40 != 0, Confirm: b[0]&0x20 != 0, Unsolicited: b[0]&0x10 != 0,
		Sequence: b[0] & 0x0F, Function: Function(b[1]), Objects: b[2:],
	}
	if f.Function >= Response {
		f.Indications, f.Objects = Indications(le.Uint16(b[2:])), b[4:]
	}
	return f, nil
}

// Bytes returns the fragment's encoding.
func (f Fragment) Bytes() []byte {
	b := []byte{f.Sequence & 0x0F, byte(f.Function)}
	for i, set := range []bool{f.First, f.Final, f.Confirm, f.Unsolicited} {
		if set {
			b[0] |= 0x80 >> i
		}
	}
	if f.Function >= Response {
		b = le.AppendUint16(b, uint16(f.Indications))
	}
	return append(b, f.Objects...)
}

// Status is an outstation's answer to a command.
type Status uint8

// The status codes that lzh itself uses.
const (
	Accepted     Status = 0
	NotSelected  Status = 2
	NotSupported Status = 4
	UnderLocal   Status = 7
)

var statusTexts = []string{
	"accepted", "the operate came too long after the select", "the operate came without a select", "the command is malformed",
	"the point takes no such command", "the point is already in operation, or the queue is full", "the output's hardware has failed",
	"the point is under local control", "too many commands at a time", "not authorised", "an automatic function forbids it",
	"the outstation is too busy", "the value is out of range", "a device further down is under local control",
	"it is already done", "the point is blocked", "the command was cancelled", "another master blocks the point",
	"a device further down has failed",
}

func (s Status) String() string {
	if int(s) < len(statusTexts) {
		return fmt.Sprintf("%s (status %d)", statusTexts[s], uint8(s))
	}
	return fmt.Sprintf("status %d", uint8(s))
}
