package bacnet

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// Object is one of a server's objects.
type Object struct {
	ID                ObjectID // of a type that has a class
	Name, Description string
	Units             uint32
	States            []string
	Value             float64 // as on the wire; NaN while it has never had one
	Flags             uint64
	Trouble           Trouble
	Further           map[Property][]Value // properties besides the usual ones
}

func (o Object) holds(x float64) bool {
	switch o.ID.Type.Class() {
	case Binary:
		return x == 0 || x == 1
	case MultiState:
		return x >= 1 && x <= float64(len(o.States))
	default:
		return !math.IsNaN(x) && !math.IsInf(x, 0)
	}
}

// Put adds or changes objects, and tells their subscribers.
func (s *Server) Put(objects ...Object) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.objects == nil {
		s.objects = map[ObjectID]Object{}
	}
	for _, o := range objects {
		before, known := s.objects[o.ID]
		if s.objects[o.ID] = o; !known {
			s.list = append(s.list, identifier(o.ID)...)
		} else if before.Value != o.Value || before.Flags != o.Flags {
			s.notifyAll(o.ID)
		}
	}
}

func (s *Server) identity() Identity {
	const transmits, none = 1, 3
	id := Identity{s.Instance, uint32(cmp.Or(s.MaxAPDU, MaxAPDU)), transmits, s.Vendor}
	if s.Unsegmented {
		id.Segmentation = none
	}
	return id
}

func identifier(id ObjectID) []Value { return []Value{{Tag: Identifier, Object: id}} }
func bitsOf(count int, set uint64) []Value {
	return []Value{{Tag: Bits, Number: float64(count), Bits: set}}
}

func numeric[T ~int | ~uint16 | ~uint32 | ~uint64](tag Tag, n T) []Value {
	return []Value{{Tag: tag, Number: float64(n)}}
}

func texts(all ...string) (values []Value) {
	for _, text := range all {
		values = append(values, Value{Tag: Text, Text: text})
	}
	return values
}

func (o Object) properties() map[Property][]Value {
	const normal, fault, offNormal = 0, 1, 2
	state := normal
	if o.Flags&FlagFault != 0 {
		state = fault
	} else if o.Flags&FlagInAlarm != 0 {
		state = offNormal
	}
	all := map[Property][]Value{
		ObjectIdentifier: identifier(o.ID), ObjectName: texts(o.Name), TypeOfObject: numeric(Enumerated, o.ID.Type),
		Description: texts(o.Description), PresentValue: {o.ID.Type.Value(o.Value)}, StatusFlags: bitsOf(4, o.Flags),
		EventState: numeric(Enumerated, state), Reliability: numeric(Enumerated, o.Trouble),
		OutOfService: numeric(Boolean, o.Flags&FlagOutOfService/FlagOutOfService),
	}
	switch o.ID.Type.Class() {
	case Binary:
		if len(o.States) == 2 {
			all[InactiveText], all[ActiveText] = texts(o.States[0]), texts(o.States[1])
		}
		if o.ID.Type.Role() != Variable {
			all[Polarity] = numeric(Enumerated, normal)
		}
	case MultiState:
		all[NumberOfStates], all[StateText] = numeric(Unsigned, len(o.States)), texts(o.States...)
	case Analog:
		all[Units], all[COVIncrement] = numeric(Enumerated, o.Units), []Value{o.ID.Type.Value(0)}
	case Count:
		all[Units] = numeric(Enumerated, o.Units)
	}
	maps.Copy(all, o.Further)
	return all
}

func (s *Server) deviceProperties() map[Property][]Value {
	const (
		revision                = 12
		serviceCount, typeCount = 40, 51 // that the revision knows
		whoIsBit                = 34
	)
	services, types := uint64(1<<SubscribeCOV|1<<ReadProperty|1<<ReadPropertyMultiple|1<<WriteProperty|1<<whoIsBit), uint64(1<<Device)
	for _, service := range s.Without {
		services &^= 1 << service
	}
	for t := range traits {
		types |= 1 << t
	}
	id, self, patience := s.identity(), identifier(ObjectID{Device, s.Instance}), numeric(Unsigned, int(apduTimeout.Milliseconds()))
	return map[Property][]Value{
		ObjectIdentifier: self, ObjectName: texts(s.Name), TypeOfObject: numeric(Enumerated, Device), SystemStatus: numeric(Enumerated, 0),
		VendorName: texts("lzh"), VendorIdentifier: numeric(Unsigned, s.Vendor), ModelName: texts(s.Model),
		FirmwareRevision: texts("1"), SoftwareVersion: texts("1"), ProtocolVersion: numeric(Unsigned, 1), ProtocolRevision: numeric(Unsigned, revision),
		ServicesSupported: bitsOf(serviceCount, services), ObjectTypesSupported: bitsOf(typeCount, types),
		MaxAPDUAccepted: numeric(Unsigned, id.MaxAPDU), Segmentation: numeric(Enumerated, id.Segmentation), MaxSegmentsAccepted: numeric(Unsigned, 1),
		APDUTimeout: patience, APDUSegmentTimeout: patience, APDURetries: numeric(Unsigned, apduRetries), AddressBinding: nil,
		DatabaseRevision: numeric(Unsigned, len(s.list)), ObjectList: s.list,
	}
}

// properties returns nil for an object that there is not. It needs mu.
func (s *Server) properties(id ObjectID) map[Property][]Value {
	if id.Type == Device && (id.Instance == s.Instance || id.Instance == AnyInstance) {
		return s.deviceProperties()
	}
	if o, known := s.objects[id]; known {
		return o.properties()
	}
	return nil
}

// read needs mu.
func (s *Server) read(ref Reference) Result {
	all := s.properties(ref.Object)
	values, known := all[ref.Property]
	if all != nil {
		ref.Object = all[ObjectIdentifier][0].Object
	}
	// The list of objects begins with the device. It is kept without that, and not copied for one element.
	var head []Value
	if ref.Property == ObjectList {
		head = all[ObjectIdentifier]
	}
	result, index := Result{Reference: ref}, int64(ref.Index)
	switch count := int64(len(head) + len(values)); {
	case all == nil:
		result.Err = ErrUnknownObject
	case !known:
		result.Err = ErrUnknownProperty
	case ref.Indexed && ref.Property != ObjectList && ref.Property != StateText:
		result.Err = ErrNotAnArray
	case ref.Property == PresentValue && math.IsNaN(values[0].Number):
		result.Err = ErrNotInitialised
	case !ref.Indexed:
		result.Values = slices.Concat(head, values)
	case index == 0:
		result.Values = numeric(Unsigned, int(count))
	case index > count:
		result.Err = ErrInvalidIndex
	case index <= int64(len(head)):
		result.Values = head
	default:
		result.Values = []Value{values[index-1-int64(len(head))]}
	}
	return result
}

var optionalProperties = []Property{Description, Reliability, InactiveText, ActiveText, StateText, COVIncrement}

// readMultiple gives up once the reply cannot fit. It needs mu.
func (s *Server) readMultiple(refs []Reference) (results []Result, err error) {
	size := 0 // at least
	for _, ref := range refs {
		wanted := []Reference{ref}
		if all := s.properties(ref.Object); all != nil && slices.Contains([]Property{All, Required, Optional}, ref.Property) {
			wanted = nil
			for _, p := range slices.Sorted(maps.Keys(all)) {
				if ref.Property == All || slices.Contains(optionalProperties, p) == (ref.Property == Optional) {
					wanted = append(wanted, ref.Object.Of(p))
				}
			}
		}
		for _, ref := range wanted {
			result := s.read(ref)
			if size += 4 + 2*len(result.Values); size > maxSegments*MaxAPDU {
				return nil, ErrBufferOverflow
			}
			results = append(results, result)
		}
	}
	return results, nil
}
