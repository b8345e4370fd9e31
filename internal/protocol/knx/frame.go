package knx

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
)

// Service is the kind of a KNXnet/IP frame.
type Service uint16

// The services of a tunnel.
const (
	ConnectRequest     Service = 0x0205
	ConnectResponse    Service = 0x0206
	StateRequest       Service = 0x0207 // the heartbeat
	StateResponse      Service = 0x0208
	DisconnectRequest  Service = 0x0209
	DisconnectResponse Service = 0x020A
	TunnelRequest      Service = 0x0420
	TunnelAck          Service = 0x0421
)

// services has each service's name, and the least size of its body.
var services = map[Service]struct {
	name string
	size int
}{
	ConnectRequest: {"connect", 20}, ConnectResponse: {"answer to connect", 2},
	StateRequest: {"heartbeat", 10}, StateResponse: {"answer to heartbeat", 2},
	DisconnectRequest: {"disconnect", 10}, DisconnectResponse: {"answer to disconnect", 2},
	TunnelRequest: {"telegram", 4}, TunnelAck: {"acknowledgement", 4},
}

// Status is an interface's answer. All but 0 are refusals.
type Status uint8

// The refusals that an interface is expected to give.
const (
	UnknownChannel Status = 0x21
	NoTunnelling   Status = 0x22
	NoFreeTunnel   Status = 0x24
	NoFreeAddress  Status = 0x25
	NoBus          Status = 0x27
)

func (s Status) String() string {
	switch s {
	case UnknownChannel:
		return "it does not know the tunnel"
	case NoTunnelling:
		return "it offers no plain tunnelling; it may demand KNX IP Secure"
	case NoFreeTunnel, NoFreeAddress:
		return "all its tunnels are in use"
	case NoBus:
		return "it has no connection to the bus"
	default:
		return fmt.Sprintf("status 0x%02X", uint8(s))
	}
}

// Frame is one datagram. Each service uses some of the fields.
type Frame struct {
	Service  Service
	Channel  uint8
	Sequence uint8
	Status   Status
	// Endpoint is the IPv4 address at which the sender listens. The zero value says to answer where the frame came
	// from. ParseFrame leaves it out, since lzh always does that.
	Endpoint netip.AddrPort
	Message  []byte // the cEMI message of a TunnelRequest
}

const (
	headerSize       = 6
	version          = 0x10
	tunnelConnection = 4
	linkLayer        = 2
	// MaxFrame is more than the longest frame of a tunnel.
	MaxFrame = 1024
)

// Bytes returns the frame as it is sent.
func (f Frame) Bytes() []byte {
	b := binary.BigEndian.AppendUint16([]byte{headerSize, version}, uint16(f.Service))
	b = append(b, 0, 0)
	switch f.Service {
	case ConnectRequest: // one endpoint for control, and the same for data
		b = append(f.appendEndpoint(f.appendEndpoint(b)), 4, tunnelConnection, linkLayer, 0)
	case ConnectResponse: // the tunnel's individual address is 15.15.CHANNEL
		if b = append(b, f.Channel, byte(f.Status)); f.Status == 0 {
			b = append(f.appendEndpoint(b), 4, tunnelConnection, 0xFF, f.Channel)
		}
	case StateRequest, DisconnectRequest:
		b = f.appendEndpoint(append(b, f.Channel, 0))
	case StateResponse, DisconnectResponse:
		b = append(b, f.Channel, byte(f.Status))
	case TunnelRequest, TunnelAck:
		b = append(append(b, 4, f.Channel, f.Sequence, byte(f.Status)), f.Message...)
	}
	binary.BigEndian.PutUint16(b[4:], uint16(len(b)))
	return b
}

func (f Frame) appendEndpoint(b []byte) []byte {
	const size, overUDP = 8, 1
	if ip := f.Endpoint.Addr().Unmap(); ip.Is4() {
		return binary.BigEndian.AppendUint16(append(append(b, size, overUDP), ip.AsSlice()...), f.Endpoint.Port())
	}
	return append(b, size, overUDP, 0, 0, 0, 0, 0, 0)
}

// ParseFrame reads a datagram. The frame's Message is part of b.
func ParseFrame(b []byte) (Frame, error) {
	switch {
	case len(b) < headerSize:
		return Frame{}, errShort
	case b[0] != headerSize || b[1] != version:
		return Frame{}, errors.New("the frame is not KNXnet/IP")
	case int(binary.BigEndian.Uint16(b[4:])) != len(b):
		return Frame{}, errors.New("the frame's length is wrong")
	}
	f, body := Frame{Service: Service(binary.BigEndian.Uint16(b[2:]))}, b[headerSize:]
	switch service, known := services[f.Service]; {
	case !known:
		return Frame{}, fmt.Errorf("service 0x%04X is no part of a tunnel", uint16(f.Service))
	case len(body) < service.size:
		return Frame{}, errShort
	case f.Service == TunnelRequest, f.Service == TunnelAck:
		if body[0] != 4 {
			return Frame{}, errors.New("the frame's connection header is wrong")
		}
		f.Channel, f.Sequence, f.Status, f.Message = body[1], body[2], Status(body[3]), body[4:]
	case f.Service != ConnectRequest:
		f.Channel, f.Status = body[0], Status(body[1])
	}
	return f, nil
}

// Describe puts a traced frame into words.
func Describe(frame []byte, _ bool) string {
	f, err := ParseFrame(frame)
	switch name := services[f.Service].name; {
	case err != nil:
		return err.Error()
	case f.Status != 0:
		return fmt.Sprintf("%s: %s", name, f.Status)
	case f.Service == TunnelAck:
		return fmt.Sprintf("%s %d", name, f.Sequence)
	case f.Service == TunnelRequest:
		t, err := ParseTelegram(f.Message)
		if err != nil {
			return fmt.Sprintf("%s %d: %v", name, f.Sequence, err)
		}
		return fmt.Sprintf("%s %d: %s", name, f.Sequence, t)
	default:
		return name
	}
}
