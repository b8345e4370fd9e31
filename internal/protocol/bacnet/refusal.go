package bacnet

import "fmt"

// Refusal is a device's no: an error, a reject or an abort.
type Refusal struct {
	Kind        Kind
	Class, Code uint32 // a reject or an abort has its reason as the code
}

// ClassServices is the class of the errors that are about a service as such.
const ClassServices = 5

// The refusals that lzh gives or looks for.
var (
	ErrDeviceBusy           = Refusal{ErrorReply, 0, 3}
	ErrOperationalProblem   = Refusal{ErrorReply, 0, 25}
	ErrUnknownObject        = Refusal{ErrorReply, 1, 31}
	ErrNotSubscribable      = Refusal{ErrorReply, 1, 45}
	ErrInvalidDataType      = Refusal{ErrorReply, 2, 9}
	ErrUnknownProperty      = Refusal{ErrorReply, 2, 32}
	ErrOutOfRange           = Refusal{ErrorReply, 2, 37}
	ErrWriteDenied          = Refusal{ErrorReply, 2, 40}
	ErrInvalidIndex         = Refusal{ErrorReply, 2, 42}
	ErrNotAnArray           = Refusal{ErrorReply, 2, 50}
	ErrNotInitialised       = Refusal{ErrorReply, 2, 72}
	ErrNoSpace              = Refusal{ErrorReply, 3, 19}
	ErrTimeout              = Refusal{ErrorReply, 7, 30}
	ErrInvalidTag           = Refusal{Kind: RejectReply, Code: 4}
	ErrUnrecognisedService  = Refusal{Kind: RejectReply, Code: 9}
	ErrBufferOverflow       = Refusal{Kind: AbortReply, Code: 1}
	ErrSegmentationRequired = Refusal{Kind: AbortReply, Code: 4}
)

var refusalNames = map[Kind]map[uint32]string{
	ErrorReply: {
		0: "other", 2: "configuration in progress", 3: "device busy", 9: "invalid data type", 19: "no space", 25: "operational problem",
		27: "read access denied", 29: "service request denied", 30: "timeout", 31: "unknown object", 32: "unknown property",
		36: "unsupported object type", 37: "value out of range", 40: "write access denied", 42: "invalid array index",
		43: "subscription failed", 45: "optional functionality not supported", 50: "property is not an array",
		72: "value not initialised", 83: "communication disabled",
	},
	RejectReply: {1: "buffer overflow", 3: "invalid parameter type", 4: "invalid tag", 5: "missing parameter", 6: "parameter out of range", 9: "unrecognised service"},
	AbortReply:  {1: "buffer overflow", 4: "segmentation not supported", 9: "out of resources", 10: "timeout", 11: "message too long"},
}

func (r Refusal) Error() string {
	kind := map[Kind]string{ErrorReply: "error", RejectReply: "rejected", AbortReply: "aborted"}[r.Kind]
	return fmt.Sprintf("%s: %s", kind, nameOf(refusalNames[r.Kind], r.Code, "code"))
}

func (w writer) refusal(r Refusal) writer {
	return w.values(Value{Tag: Enumerated, Number: float64(r.Class)}, Value{Tag: Enumerated, Number: float64(r.Code)})
}

func (r *reader) refusal() Refusal {
	return Refusal{ErrorReply, uint32(r.typed(Enumerated).Number), uint32(r.typed(Enumerated).Number)}
}

// Refusal returns what an error, a reject or an abort says, and false for any other APDU.
func (a *APDU) Refusal() (Refusal, bool) {
	if a.Kind != ErrorReply {
		return Refusal{Kind: a.Kind, Code: uint32(a.Service)}, a.Kind > ErrorReply
	}
	r := &reader{rest: a.Data}
	r.skips(0, opening) // some services say more, and so enclose it
	return r.refusal(), true
}

func (r Refusal) replyTo(request *APDU) APDU {
	if r.Kind == ErrorReply {
		return APDU{Kind: r.Kind, Invoke: request.Invoke, Service: request.Service, Data: writer{}.refusal(r)}
	}
	return APDU{Kind: r.Kind, Invoke: request.Invoke, Service: Service(r.Code), FromServer: r.Kind == AbortReply}
}
