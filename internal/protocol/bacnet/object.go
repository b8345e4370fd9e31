// Package bacnet is BACnet/IP (ISO 16484-5, annex J): its frames and services, a socket that many share, and the
// roles of client and device. It knows no points.
package bacnet

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// Port is the usual UDP port.
const Port = 47808

// AnyInstance is no object's number. A device takes it to mean itself.
const AnyInstance = 1<<22 - 1

// ObjectType is the type of an object.
type ObjectType uint16

// The types that lzh works with.
const (
	AnalogInput      ObjectType = 0
	AnalogOutput     ObjectType = 1
	AnalogValue      ObjectType = 2
	BinaryInput      ObjectType = 3
	BinaryOutput     ObjectType = 4
	BinaryValue      ObjectType = 5
	Device           ObjectType = 8
	MultiStateInput  ObjectType = 13
	MultiStateOutput ObjectType = 14
	MultiStateValue  ObjectType = 19
	Accumulator      ObjectType = 23
	LargeAnalogValue ObjectType = 46
)

var typeNames = strings.Fields(`analog-input analog-output analog-value binary-input binary-output binary-value calendar
	command device event-enrollment file group loop multi-state-input multi-state-output notification-class program schedule
	averaging multi-state-value trend-log life-safety-point life-safety-zone accumulator pulse-converter event-log global-group
	trend-log-multiple load-control structured-view access-door timer access-credential access-point access-rights access-user
	access-zone credential-data-input network-security bitstring-value characterstring-value date-pattern-value date-value
	datetime-pattern-value datetime-value integer-value large-analog-value octetstring-value positive-integer-value
	time-pattern-value time-value notification-forwarder alert-enrollment channel lighting-output binary-lighting-output
	network-port`)

func (t ObjectType) String() string {
	if int(t) < len(typeNames) {
		return typeNames[t]
	}
	return fmt.Sprintf("type-%d", t)
}

// ParseObjectType reads a type's name, with or without its hyphens and in any letter case.
func ParseObjectType(name string) (ObjectType, bool) {
	name = withoutJoints.Replace(strings.ToLower(name))
	i := slices.IndexFunc(typeNames, func(known string) bool { return withoutJoints.Replace(known) == name })
	return ObjectType(max(i, 0)), i >= 0
}

var withoutJoints = strings.NewReplacer("-", "", "_", "", " ", "")

// Class says what an object's present value is.
type Class uint8

// The classes. An object of any other type has the zero Class.
const (
	Analog     Class = iota + 1
	Binary           // 0 or 1
	MultiState       // counted from 1
	Count            // pulses, which the object's scale turns into its unit
)

// Role says how an object is tied to the plant.
type Role uint8

// The roles.
const (
	Input Role = iota + 1
	Output
	Variable // a value in the controller's program
)

var traits = map[ObjectType]struct {
	class Class
	role  Role
	tag   Tag
}{
	AnalogInput: {Analog, Input, Real}, AnalogOutput: {Analog, Output, Real}, AnalogValue: {Analog, Variable, Real},
	BinaryInput: {Binary, Input, Enumerated}, BinaryOutput: {Binary, Output, Enumerated}, BinaryValue: {Binary, Variable, Enumerated},
	MultiStateInput: {MultiState, Input, Unsigned}, MultiStateOutput: {MultiState, Output, Unsigned}, MultiStateValue: {MultiState, Variable, Unsigned},
	Accumulator: {Count, Input, Unsigned}, LargeAnalogValue: {Analog, Variable, Double},
}

// Class returns the type's class.
func (t ObjectType) Class() Class { return traits[t].class }

// Role returns the role of a type that has a class.
func (t ObjectType) Role() Role { return traits[t].role }

// Value returns a number as the present value of a type that has a class.
func (t ObjectType) Value(x float64) Value { return Value{Tag: traits[t].tag, Number: x} }

// ObjectID names an object within its device.
type ObjectID struct {
	Type     ObjectType
	Instance uint32
}

func (id ObjectID) String() string { return fmt.Sprintf("%s:%d", id.Type, id.Instance) }

// ObjectFix tells how to write what ParseObjectID reads.
var ObjectFix = func() string {
	var names []string
	for _, t := range slices.Sorted(maps.Keys(traits)) {
		names = append(names, t.String())
	}
	return "write it like analog-input:1, with one of " + strings.Join(names, ", ")
}()

// ParseObjectID reads the likes of analog-input:1, for the types that have a class.
func ParseObjectID(text string) (ObjectID, error) {
	name, digits, _ := strings.Cut(text, ":")
	t, known := ParseObjectType(name)
	instance, err := strconv.ParseUint(strings.TrimSpace(digits), 10, 32)
	switch {
	case !known:
		return ObjectID{}, fmt.Errorf("%q is not a type of object", name)
	case t.Class() == 0:
		return ObjectID{}, fmt.Errorf("an object of the type %s cannot be a point", t)
	case err != nil || instance >= AnyInstance:
		return ObjectID{}, fmt.Errorf("%q is not an object's number from 0 to %d", digits, AnyInstance-1)
	}
	return ObjectID{t, uint32(instance)}, nil
}

// Property identifies one of an object's properties.
type Property uint32

// The properties that lzh reads or offers.
const (
	ActiveText           Property = 4
	All                  Property = 8
	APDUSegmentTimeout   Property = 10
	APDUTimeout          Property = 11
	SoftwareVersion      Property = 12
	COVIncrement         Property = 22
	Description          Property = 28
	AddressBinding       Property = 30
	EventState           Property = 36
	FirmwareRevision     Property = 44
	InactiveText         Property = 46
	MaxAPDUAccepted      Property = 62
	ModelName            Property = 70
	APDURetries          Property = 73
	NumberOfStates       Property = 74
	ObjectIdentifier     Property = 75
	ObjectList           Property = 76
	ObjectName           Property = 77
	TypeOfObject         Property = 79
	Optional             Property = 80
	OutOfService         Property = 81
	Polarity             Property = 84
	PresentValue         Property = 85
	ObjectTypesSupported Property = 96
	ServicesSupported    Property = 97
	ProtocolVersion      Property = 98
	Reliability          Property = 103
	RelinquishDefault    Property = 104
	Required             Property = 105
	Segmentation         Property = 107
	StateText            Property = 110
	StatusFlags          Property = 111
	SystemStatus         Property = 112
	Units                Property = 117
	VendorIdentifier     Property = 120
	VendorName           Property = 121
	ProtocolRevision     Property = 139
	DatabaseRevision     Property = 155
	MaxSegmentsAccepted  Property = 167
	Scale                Property = 187
)

var propertyNames = map[Property]string{
	ActiveText: "active-text", All: "all", Description: "description", InactiveText: "inactive-text",
	MaxAPDUAccepted: "max-apdu-length-accepted", ModelName: "model-name", NumberOfStates: "number-of-states",
	ObjectIdentifier: "object-identifier", ObjectList: "object-list", ObjectName: "object-name", PresentValue: "present-value",
	ServicesSupported: "protocol-services-supported", Reliability: "reliability", RelinquishDefault: "relinquish-default",
	StateText: "state-text", StatusFlags: "status-flags", Units: "units", VendorName: "vendor-name", Scale: "scale",
}

func (p Property) String() string { return nameOf(propertyNames, p, "property") }

func nameOf[K ~uint8 | ~uint32](names map[K]string, key K, otherwise string) string {
	if name, known := names[key]; known {
		return name
	}
	return fmt.Sprintf("%s %d", otherwise, uint32(key))
}

// The bits of an object's status flags.
const (
	FlagInAlarm uint64 = 1 << iota
	FlagFault
	FlagOverridden
	FlagOutOfService
)

// Trouble is the value of an object's reliability.
type Trouble uint32

// Some reliabilities.
const (
	NoFault              Trouble = 0
	UnreliableOther      Trouble = 7
	CommunicationFailure Trouble = 12
)

var troubleNames = map[Trouble]string{
	NoFault: "no fault", 1: "no sensor", 2: "over range", 3: "under range", 4: "open loop", 5: "shorted loop", 6: "no output",
	UnreliableOther: "unreliable", 8: "process error", 9: "multi-state fault", 10: "configuration error",
	CommunicationFailure: "communication failure", 13: "member fault", 14: "monitored object fault", 15: "tripped",
}

func (t Trouble) String() string { return nameOf(troubleNames, t, "reliability") }
