package knx

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/trace"
)

// The errors of Send that tell what became of a telegram. After any other, it may have been on the bus.
var (
	ErrNotSent = errors.New("the telegram was not sent")
	ErrRefused = errors.New("no device on the bus acknowledged the telegram")
)

var errSilent = errors.New("the interface does not answer")

const (
	// repeatAfter is how long a telegram waits for its acknowledgement before it is repeated.
	repeatAfter = time.Second
	// heartbeatTries is how many heartbeats in a row may go unanswered.
	heartbeatTries = 3
)

// Tunnel is a client's connection to an interface. Once it has failed it stays so, since telegrams may have been missed.
type Tunnel struct {
	conn     net.Conn
	endpoint netip.AddrPort
	timeout  time.Duration
	trace    *trace.Recorder
	channel  uint8

	life   context.Context // ends with the cause of the failure
	fail   context.CancelCauseFunc
	turn   chan struct{} // holds a token while a telegram is under way
	next   uint8         // the number of the next telegram out; it goes with the turn
	flight atomic.Pointer[flight]
	states chan Status
}

// flight is a telegram that waits for its acknowledgement and its confirmation.
type flight struct {
	Telegram
	sequence  uint8
	acked     chan Status
	confirmed chan bool
}

// Dial opens a tunnel, which lasts until it fails or ctx ends. The caller must run Listen. With nat, the interface
// is asked to answer to where the frames come from; without, it is told the socket's address.
func Dial(ctx context.Context, address string, timeout time.Duration, nat bool) (*Tunnel, error) {
	conn, err := (&net.Dialer{Timeout: timeout}).DialContext(ctx, "udp4", address)
	if err != nil {
		return nil, err
	}
	t := &Tunnel{conn: conn, timeout: timeout, trace: trace.From(ctx), turn: make(chan struct{}, 1), states: make(chan Status, 1)}
	if local, ok := conn.LocalAddr().(*net.UDPAddr); ok && !nat {
		t.endpoint = local.AddrPort()
	}
	t.life, t.fail = context.WithCancelCause(ctx)
	_ = conn.SetReadDeadline(time.Now().Add(timeout)) // only a closed socket refuses a deadline
	context.AfterFunc(t.life, t.interrupt)
	if err := t.connect(); err != nil {
		t.fail(err)
		_ = conn.Close()
		return nil, err
	}
	return t, nil
}

func (t *Tunnel) interrupt() { _ = t.conn.SetReadDeadline(time.Unix(1, 0)) }

func (t *Tunnel) connect() error {
	t.put(Frame{Service: ConnectRequest})
	for buffer := make([]byte, MaxFrame); ; {
		switch f, err := t.receive(buffer); {
		case err != nil:
			return err
		case f.Service != ConnectResponse:
		case f.Status != 0:
			err = fmt.Errorf("the interface refuses: %s", f.Status)
			t.trace.Failed(err)
			return err
		default:
			t.channel = f.Channel
			return nil
		}
	}
}

// put sends a frame on the tunnel's channel. A failure ends the tunnel.
func (t *Tunnel) put(f Frame) {
	f.Channel, f.Endpoint = t.channel, t.endpoint
	b := f.Bytes()
	t.trace.Sent(b)
	if _, err := t.conn.Write(b); err != nil {
		t.fail(err)
	}
}

// receive returns the next sound frame.
func (t *Tunnel) receive(buffer []byte) (Frame, error) {
	for {
		n, err := t.conn.Read(buffer)
		if failure, ok := errors.AsType[net.Error](err); t.life.Err() != nil {
			return Frame{}, context.Cause(t.life)
		} else if ok && failure.Timeout() {
			t.trace.TimedOut(errSilent)
			return Frame{}, errSilent
		} else if err != nil {
			t.trace.Failed(err)
			return Frame{}, err
		}
		t.trace.Received(buffer[:n])
		f, err := ParseFrame(buffer[:n])
		if err == nil {
			return f, nil
		}
		t.trace.Discarded(err)
	}
}

// Context returns one that ends with the tunnel.
func (t *Tunnel) Context() context.Context { return t.life }

// Listen passes on each group telegram from the bus, once and in order, until the tunnel ends. It then gives the
// tunnel back to the interface, and returns why.
func (t *Tunnel) Listen(heard func(Telegram)) error {
	defer t.conn.Close()
	_ = t.conn.SetReadDeadline(time.Time{}) // the loop sees an interruption that this undoes
	var expected uint8
	for buffer := make([]byte, MaxFrame); t.life.Err() == nil; {
		switch f, err := t.receive(buffer); {
		case err != nil:
			t.fail(err)
		case f.Channel != t.channel:
			t.trace.Discarded(errors.New("the frame is for another tunnel"))
		case f.Service == DisconnectRequest:
			t.put(Frame{Service: DisconnectResponse})
			t.fail(errors.New("the interface has closed the tunnel"))
			return context.Cause(t.life)
		case f.Service == StateResponse:
			offer(t.states, f.Status)
		case f.Service == TunnelAck:
			if out := t.flight.Load(); out != nil && out.sequence == f.Sequence {
				offer(out.acked, f.Status)
			}
		case f.Service != TunnelRequest:
		case f.Sequence == expected:
			expected++
			t.put(Frame{Service: TunnelAck, Sequence: f.Sequence})
			t.deliver(f.Message, heard)
		case f.Sequence == expected-1: // a repetition
			t.put(Frame{Service: TunnelAck, Sequence: f.Sequence})
		case int8(f.Sequence-expected) > 0:
			t.fail(errors.New("telegrams from the interface were lost"))
		}
	}
	t.put(Frame{Service: DisconnectRequest})
	return context.Cause(t.life)
}

func (t *Tunnel) deliver(message []byte, heard func(Telegram)) {
	switch in, err := ParseTelegram(message); {
	case errors.Is(err, ErrOther):
	case err != nil:
		t.trace.Discarded(err)
	case in.Code == Indication:
		heard(in)
	case in.Code == Confirmation:
		if out := t.flight.Load(); out != nil && out.Group == in.Group && out.Action == in.Action && out.Value == in.Value {
			offer(out.confirmed, !in.Failed)
		}
	}
}

func offer[T any](c chan<- T, value T) {
	select {
	case c <- value:
	default:
	}
}

// Heartbeat reports whether the tunnel is alive and on the bus, and ends it if not. It is for one goroutine.
func (t *Tunnel) Heartbeat() bool {
	for range heartbeatTries {
		began := time.Now()
		t.put(Frame{Service: StateRequest})
		select {
		case status := <-t.states:
			if t.trace.Replied(time.Since(began)); status != 0 {
				err := fmt.Errorf("the interface says that %s", status)
				t.trace.Failed(err)
				t.fail(err)
			}
			return status == 0
		case <-time.After(t.timeout):
			t.trace.TimedOut(errSilent)
		case <-t.life.Done():
			return false
		}
	}
	t.fail(errSilent)
	return false
}

// Send puts a telegram on the bus, and returns once the interface has confirmed that. It may be called from any
// goroutine. A telegram whose fate stays open ends the tunnel, so that nothing late is taken for the next one's.
func (t *Tunnel) Send(ctx context.Context, group Group, action Action, value Value) error {
	select {
	case t.turn <- struct{}{}: // the end of the tunnel frees the turn too
		defer func() { <-t.turn }()
	case <-ctx.Done():
	}
	if err := errors.Join(ctx.Err(), context.Cause(t.life)); err != nil {
		return fmt.Errorf("%w: %w", ErrNotSent, err)
	}
	out := &flight{Telegram{Code: Request, Group: group, Action: action, Value: value}, t.next, make(chan Status, 1), make(chan bool, 1)}
	t.next++
	t.flight.Store(out)
	defer t.flight.Store(nil)
	err := t.await(ctx, out)
	if err != nil && !errors.Is(err, ErrRefused) {
		t.fail(err)
	}
	return err
}

// await sends a flight's frame, and again if it is not acknowledged. The interface knows a repetition by its number,
// and keeps it off the bus.
func (t *Tunnel) await(ctx context.Context, out *flight) error {
	frame, began, patience := Frame{Service: TunnelRequest, Sequence: out.sequence, Message: out.Bytes()}, time.Now(), min(repeatAfter, t.timeout)
	repeat, limit := time.After(patience), time.After(patience+t.timeout)
	for t.put(frame); ; {
		select {
		case status := <-out.acked:
			if repeat = nil; status != 0 {
				return fmt.Errorf("%w: the interface refuses: %s", ErrNotSent, status)
			}
		case passed := <-out.confirmed:
			if t.trace.Replied(time.Since(began)); !passed {
				t.trace.Failed(fmt.Errorf("%s: %w", out.Telegram, ErrRefused))
				return ErrRefused
			}
			return nil
		case <-repeat:
			t.put(frame)
		case <-limit:
			err := fmt.Errorf("the interface does not confirm: %s", out.Telegram)
			t.trace.TimedOut(err)
			return err
		case <-ctx.Done():
			return ctx.Err()
		case <-t.life.Done():
			return context.Cause(t.life)
		}
	}
}
