package bacnet

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/trace"
)

const (
	maxSegments = 64 // of one reply
	window      = 16 // the most segments that we take between two acknowledgements
)

// The failures of a call, besides a Refusal and ErrMalformed.
var (
	ErrSilent = errors.New("no answer")
	ErrUnsent = errors.New("the request could not be sent")
	errOther  = fmt.Errorf("%w: it answers another question", ErrMalformed)
)

// Client asks one device. It sends each request once, and may be used from any goroutine.
type Client struct {
	Endpoint *Endpoint
	Address  Address
	Timeout  time.Duration // for a reply, or for each of its segments
}

// Read reads one property. The error is also in the result.
func (c Client) Read(ctx context.Context, ref Reference) (result Result, err error) {
	data, order, err := c.call(ctx, ReadProperty, encodeRead(ref), ComplexAck)
	if err == nil {
		if result, err = DecodeReadAck(data); err == nil && !answers(result.Reference, ref) {
			err = errOther
		}
	}
	if err != nil {
		return Result{Reference: ref, Err: err, Order: order}, err
	}
	result.Order = order
	return result, nil
}

// ReadMultiple returns one result for each reference.
func (c Client) ReadMultiple(ctx context.Context, refs []Reference) ([]Result, error) {
	data, order, err := c.call(ctx, ReadPropertyMultiple, encodeReadMultiple(refs), ComplexAck)
	if err != nil {
		return nil, err
	}
	results, err := DecodeReadMultipleAck(data)
	if err != nil || len(results) != len(refs) {
		return nil, errOther
	}
	for i := range results {
		if results[i].Order = order; !answers(results[i].Reference, refs[i]) {
			return nil, errOther
		}
	}
	return results, nil
}

func answers(got, asked Reference) bool {
	if asked.Object == (ObjectID{Device, AnyInstance}) {
		asked.Object.Instance = got.Object.Instance
	}
	return got == asked
}

// Write writes a present value at a priority.
func (c Client) Write(ctx context.Context, object ObjectID, value Value, priority uint32) error {
	write := Write{Result{Reference: object.Of(PresentValue), Values: []Value{value}}, priority}
	_, _, err := c.call(ctx, WriteProperty, write.encode(), SimpleAck)
	return err
}

// Subscribe begins, renews or cancels a subscription.
func (c Client) Subscribe(ctx context.Context, s Subscription) error {
	_, _, err := c.call(ctx, SubscribeCOV, s.encode(), SimpleAck)
	return err
}

// SetClock tells the device the time as t shows it, by TimeSynchronisation or UTCTimeSynchronisation.
func (c Client) SetClock(ctx context.Context, service Service, t time.Time) error {
	return c.Endpoint.tell(trace.From(ctx), c.Address, APDU{Kind: Unconfirmed, Service: service, Data: encodeTime(t)})
}

// Follow offers on c the notifications that the device sends to a process, and counts its damaged frames.
func (c Client) Follow(ctx context.Context, process uint32, notifications chan<- Notification) (stop func()) {
	recorder := trace.From(ctx)
	return c.Endpoint.Listen(func(m Message) {
		if m.Err != nil && m.Sender == c.Address.IP {
			recorder.Received(m.Raw)
			recorder.Discarded(m.Err)
		}
		if m.From != c.Address || !m.APDU.notifies() {
			return
		}
		n, err := decodeNotification(m.APDU.Data)
		if err != nil || n.Process != process {
			return
		}
		if recorder.Received(m.Raw); m.APDU.Kind == Request {
			_ = c.Endpoint.tell(recorder, c.Address, APDU{Kind: SimpleAck, Invoke: m.APDU.Invoke, Service: m.APDU.Service}) // the device asks again
		}
		for i := range n.Results {
			n.Results[i].Order = m.Order
		}
		offer(notifications, n)
	})
}

// call returns the data of the reply, and the order of its first frame.
func (c Client) call(ctx context.Context, service Service, data []byte, want Kind) (reply []byte, order uint64, err error) {
	recorder, began := trace.From(ctx), time.Now()
	invoke, replies, end, err := c.Endpoint.begin(c.Address)
	if err == nil {
		defer end()
		err = ctx.Err()
	}
	if err == nil {
		err = c.Endpoint.tell(recorder, c.Address, APDU{Invoke: invoke, Service: service, Data: data, MaxSize: MaxAPDU, MaxSegments: maxSegments})
	}
	if err != nil {
		return nil, 0, fmt.Errorf("%w: %w", ErrUnsent, err)
	}
	var whole Assembly
	timer := time.NewTimer(c.Timeout)
	defer timer.Stop()
	for {
		var m Message
		select {
		case m = <-replies:
			recorder.Received(m.Raw)
		case <-timer.C:
			err := fmt.Errorf("%w from %s within %s", ErrSilent, c.Address, c.Timeout)
			recorder.TimedOut(err)
			return nil, 0, err
		case <-ctx.Done():
			return nil, 0, ctx.Err()
		}
		a := m.APDU
		refusal, refused := a.Refusal()
		if a.Kind < RejectReply && a.Service != service || !refused && a.Kind != want {
			recorder.Discarded(errOther)
			continue
		}
		if order == 0 {
			order = m.Order
			recorder.Replied(time.Since(began))
		}
		if refused {
			recorder.Failed(refusal)
			return nil, order, refusal
		}
		if !a.Segmented {
			return a.Data, order, nil
		}
		ack, err := whole.Add(a)
		if ack != nil {
			_ = c.Endpoint.tell(recorder, c.Address, *ack) // if it is lost, the device repeats or the time runs out
		}
		if err != nil || whole.Complete {
			return whole.Data, order, err
		}
		if ack == nil || !ack.Negative {
			timer.Reset(c.Timeout)
		}
	}
}

// Assembly puts the segments of a reply together.
type Assembly struct {
	Data     []byte
	Complete bool

	next, sinceAck, window uint8
}

// Add takes a segment, and returns what to tell its sender, if anything.
func (w *Assembly) Add(segment *APDU) (*APDU, error) {
	if w.next == 0 {
		w.window = min(max(segment.Window, 1), window)
	}
	ack := &APDU{Kind: SegmentAck, Invoke: segment.Invoke, Sequence: w.next - 1, Window: w.window, Negative: true}
	switch {
	case w.next == maxSegments, w.next == 0 && segment.Sequence != 0:
		return &APDU{Kind: AbortReply, Invoke: segment.Invoke, Service: Service(ErrBufferOverflow.Code)}, ErrBufferOverflow
	case segment.Sequence != w.next:
		w.sinceAck = 0
		return ack, nil
	}
	w.Data, w.Complete = append(w.Data, segment.Data...), !segment.More
	w.next++
	if w.sinceAck++; w.next > 1 && w.sinceAck < w.window && !w.Complete {
		return nil, nil
	}
	w.sinceAck, ack.Sequence, ack.Negative = 0, segment.Sequence, false
	return ack, nil
}
