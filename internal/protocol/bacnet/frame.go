package bacnet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"slices"
)

// MaxAPDU is the most that one frame carries.
const MaxAPDU = 1476

// Function is what a frame does on the virtual link.
type Function uint8

// The functions that lzh works with.
const (
	LinkResult      Function = 0
	Forwarded       Function = 4
	RegisterForeign Function = 5
	Distribute      Function = 9
	Unicast         Function = 10
	Broadcast       Function = 11
)

// Station is a device on a network behind a router. The zero Station is on the IP network itself.
type Station struct {
	Network uint16
	MAC     string // the bytes; empty for all on the network
}

// Everywhere is all stations of all networks.
var Everywhere = Station{Network: 0xFFFF}

// Address says where a device is.
type Address struct {
	IP netip.AddrPort // its own, or its router's
	Station
}

func (a Address) String() string {
	if a.Network == 0 {
		return a.IP.String()
	}
	return fmt.Sprintf("%s, network %d, station %X", a.IP, a.Network, a.MAC)
}

// Kind is the type of an APDU.
type Kind uint8

// The kinds.
const (
	Request Kind = iota
	Unconfirmed
	SimpleAck
	ComplexAck
	SegmentAck
	ErrorReply
	RejectReply
	AbortReply
)

// APDU is an application's message, or a segment of one.
type APDU struct {
	Kind    Kind
	Invoke  uint8
	Service Service // of a reject or an abort, the reason
	Data    []byte

	Segmented, More  bool
	Sequence, Window uint8
	Negative         bool // of a segment's acknowledgement
	FromServer       bool // of that, or of an abort

	// What a request accepts in reply: so many bytes in so many segments. 1 stands for a reply in one piece.
	MaxSize, MaxSegments int
}

// Frame is one datagram.
type Frame struct {
	Function            Function
	Code                uint16         // a result's code, or a registration's seconds
	Origin              netip.AddrPort // of a forwarded frame
	Destination, Source Station
	APDU                *APDU // nil in a frame for the link or for routers
}

const (
	linkType       = 0x81
	networkVersion = 1

	forRouters     = 0x80
	hasDestination = 0x20
	hasSource      = 0x08
	expectsReply   = 0x04
)

var apduSizes = []int{50, 128, 206, 480, 1024, MaxAPDU}

// Encode returns the datagram.
func (f Frame) Encode() []byte {
	b := []byte{linkType, byte(f.Function), 0, 0}
	if f.Function == Forwarded {
		b = binary.BigEndian.AppendUint16(append(b, f.Origin.Addr().AsSlice()...), f.Origin.Port())
	}
	if f.APDU == nil {
		b = binary.BigEndian.AppendUint16(b, f.Code)
	} else {
		b = f.APDU.append(f.appendNetwork(b))
	}
	binary.BigEndian.PutUint16(b[2:], uint16(len(b)))
	return b
}

func (f Frame) appendNetwork(b []byte) []byte {
	routed := f.Destination.Network != 0
	b = append(b, networkVersion, flag(routed, hasDestination)|flag(f.Source.Network != 0, hasSource)|flag(f.APDU.Kind == Request || f.APDU.Segmented, expectsReply))
	for _, s := range []Station{f.Destination, f.Source} {
		if s.Network != 0 {
			b = append(append(binary.BigEndian.AppendUint16(b, s.Network), byte(len(s.MAC))), s.MAC...)
		}
	}
	if routed {
		b = append(b, 255) // hops
	}
	return b
}

func flag(set bool, bit byte) byte {
	if set {
		return bit
	}
	return 0
}

func (a *APDU) append(b []byte) []byte {
	head := byte(a.Kind)<<4 | flag(a.Segmented, 8) | flag(a.More, 4) | flag(a.Negative, 2) | flag(a.FromServer, 1)
	switch a.Kind {
	case Request:
		var power byte
		for 2<<power <= a.MaxSegments {
			power++
		}
		b = append(b, head|flag(power > 0, 2), power<<4|byte(max(slices.Index(apduSizes, a.MaxSize), 0)), a.Invoke)
	case Unconfirmed:
		b = append(b, head)
	case SegmentAck:
		return append(b, head, a.Invoke, a.Sequence, a.Window)
	default:
		b = append(b, head, a.Invoke)
	}
	if a.Segmented {
		b = append(b, a.Sequence, a.Window)
	}
	return append(append(b, byte(a.Service)), a.Data...)
}

// Decode reads a datagram. The frame's data are a part of it.
func Decode(datagram []byte) (f Frame, err error) {
	r := &reader{rest: datagram}
	if r.uint8() != linkType {
		return f, errors.New("the frame is not BACnet/IP")
	}
	if f.Function = Function(r.uint8()); int(r.uint16()) != len(datagram) {
		return f, ErrMalformed
	}
	switch f.Function {
	case LinkResult, RegisterForeign:
		f.Code = r.uint16()
		return f, r.end()
	case Forwarded:
		ip, _ := netip.AddrFromSlice(r.take(4)) // the reader notes a failure
		f.Origin = netip.AddrPortFrom(ip, r.uint16())
	case Distribute, Unicast, Broadcast:
	default:
		return f, nil
	}
	if r.uint8() != networkVersion {
		return f, ErrMalformed
	}
	control := r.uint8()
	if control&hasDestination != 0 {
		f.Destination = r.station()
	}
	if control&hasSource != 0 {
		f.Source = r.station()
	}
	if control&hasDestination != 0 {
		r.take(1) // hops
	}
	if control&forRouters == 0 {
		f.APDU = r.apdu()
	}
	r.rest = nil
	return f, r.end()
}

func (r *reader) station() Station {
	return Station{r.uint16(), string(r.take(uint64(r.uint8())))}
}

func (r *reader) apdu() *APDU {
	head := r.uint8()
	a := &APDU{Kind: Kind(head >> 4)}
	if a.Kind == Request {
		accepts := r.uint8()
		a.MaxSize, a.MaxSegments = apduSizes[min(int(accepts&15), len(apduSizes)-1)], 1
		if power := accepts >> 4 & 7; head&2 != 0 && power > 0 {
			a.MaxSegments = 1 << power
		} else if head&2 != 0 {
			a.MaxSegments = maxSegments // it does not say how many
		}
	}
	if a.Kind != Unconfirmed {
		a.Invoke = r.uint8()
	}
	switch a.Kind {
	case Request, ComplexAck:
		if a.Segmented, a.More = head&8 != 0, head&4 != 0; a.Segmented {
			a.Sequence, a.Window = r.uint8(), r.uint8()
		}
	case SegmentAck:
		a.Negative, a.FromServer, a.Sequence, a.Window = head&2 != 0, head&1 != 0, r.uint8(), r.uint8()
		return a
	case AbortReply:
		a.FromServer = head&1 != 0
	case Unconfirmed, SimpleAck, ErrorReply, RejectReply:
	default:
		r.fail()
	}
	a.Service = Service(r.uint8())
	a.Data = r.rest
	return a
}
