package bacnet

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"sync"

	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Message is a datagram that has come in.
type Message struct {
	Frame
	Raw    []byte
	Err    error          // why it is no frame
	Sender netip.AddrPort // of the datagram
	From   Address        // of whoever said it
	Order  uint64         // grows with each, so that of two values the newer is known
}

// Endpoint is a socket that any number of clients and one server use.
type Endpoint struct {
	conn *net.UDPConn
	done chan struct{}

	mu        sync.Mutex
	calls     map[call]chan Message
	invokes   map[Address]uint8 // the last number given out
	listeners []*func(Message)  // replaced, never changed
	served    bool
}

// call names an exchange that is under way.
type call struct {
	with   Address
	invoke uint8
}

// maxPeers bounds what an endpoint remembers of others.
const maxPeers = 10_000

// Open binds a socket.
func Open(local netip.AddrPort) (*Endpoint, error) {
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(local))
	if err != nil {
		return nil, err
	}
	_ = conn.SetReadBuffer(1 << 20) // for the burst that a Who-Is brings; a smaller one works too
	e := &Endpoint{conn: conn, done: make(chan struct{}), calls: map[call]chan Message{}, invokes: map[Address]uint8{}}
	go e.receive()
	return e, nil
}

// Share returns the process's one endpoint at an address. All who ask for port 0 get the same free port.
func Share(lines *transport.Lines, local netip.AddrPort) (e *Endpoint, release func(), err error) {
	return transport.Share(lines, "BACnet/IP "+local.String(), func() (*Endpoint, error) { return Open(local) })
}

// Local returns the address that the socket is bound to.
func (e *Endpoint) Local() netip.AddrPort {
	return netip.MustParseAddrPort(e.conn.LocalAddr().String())
}

// Close closes the socket. No listener is called after it has returned.
func (e *Endpoint) Close() error {
	defer func() { <-e.done }()
	return e.conn.Close()
}

// Listen passes on each message that answers no call, from one goroutine. hear must not block, and may be called
// once more while stop returns.
func (e *Endpoint) Listen(hear func(Message)) (stop func()) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.listeners = append(slices.Clone(e.listeners), &hear)
	return func() {
		e.mu.Lock()
		defer e.mu.Unlock()
		e.listeners = slices.DeleteFunc(slices.Clone(e.listeners), func(l *func(Message)) bool { return l == &hear })
	}
}

func (e *Endpoint) receive() {
	defer close(e.done)
	buffer := make([]byte, 2048)
	for order := uint64(1); ; order++ {
		n, sender, err := e.conn.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			continue // some systems report here that an earlier datagram found nobody
		}
		m := Message{Raw: slices.Clone(buffer[:n]), Sender: netip.AddrPortFrom(sender.Addr().Unmap(), sender.Port()), Order: order}
		if m.Frame, m.Err = Decode(m.Raw); m.Err != nil {
			m.Frame = Frame{}
		}
		m.From = Address{cmp.Or(m.Origin, m.Sender), m.Source}
		e.deliver(m)
	}
}

func (e *Endpoint) deliver(m Message) {
	var replies chan Message
	e.mu.Lock()
	if a := m.APDU; a != nil && a.Kind != Request && a.Kind != Unconfirmed && a.Kind != SegmentAck {
		replies = e.calls[call{m.From, a.Invoke}]
	}
	listeners := e.listeners
	e.mu.Unlock()
	if replies != nil {
		offer(replies, m)
		return
	}
	for _, hear := range listeners {
		(*hear)(m)
	}
}

// offer drops what there is no room for, as the network might have.
func offer[T any](c chan<- T, item T) {
	select {
	case c <- item:
	default:
	}
}

// begin gives out the invoke id that a device has not seen for longest, so that a late reply finds no other call.
func (e *Endpoint) begin(with Address) (invoke uint8, replies <-chan Message, end func(), err error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	invoke, known := e.invokes[with]
	if !known {
		invoke = uint8(rand.UintN(256)) //nolint:gosec // it only has to differ from the last run's
		if len(e.invokes) >= maxPeers {
			clear(e.invokes)
		}
	}
	for range 256 {
		invoke++
		if c := (call{with, invoke}); e.calls[c] == nil {
			e.calls[c], e.invokes[with] = make(chan Message, 2*window), invoke
			return invoke, e.calls[c], func() {
				e.mu.Lock()
				defer e.mu.Unlock()
				delete(e.calls, c)
			}, nil
		}
	}
	return 0, nil, nil, errors.New("too many requests to one device are open")
}

func (e *Endpoint) send(recorder *trace.Recorder, to netip.AddrPort, f Frame) error {
	datagram := f.Encode()
	recorder.Sent(datagram)
	_, err := e.conn.WriteToUDPAddrPort(datagram, to)
	if err != nil {
		recorder.Failed(err)
	}
	return err
}

func (e *Endpoint) tell(recorder *trace.Recorder, to Address, a APDU) error {
	return e.send(recorder, to.IP, Frame{Function: Unicast, Destination: to.Station, APDU: &a})
}
