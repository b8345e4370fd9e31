package iec104

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/otfabric/go-iec104/apci"
	"github.com/otfabric/go-iec104/asdu"

	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

const (
	// window is the standard's k, and acknowledgeAfter its w.
	window, acknowledgeAfter = 12, 8
	// acknowledgeWithin is t2. It is short, so that it suits any t1 and k of the station.
	acknowledgeWithin = 50 * time.Millisecond
)

// Client is the controlling station's end of a connection. One goroutine uses it. Any error ends the connection.
//
// The library's own client acknowledges a frame as soon as it has come, after which the station forgets it.
type Client struct {
	Stream *transport.Stream
	Params asdu.Params
	// Stored is called before ASDUs that Receive has returned are acknowledged. With false, they are not.
	Stored func() bool

	sent, confirmed        uint16 // our frames, and those that the station has acknowledged
	received, acknowledged uint16 // the station's, and those that we have
	acknowledgeAt          time.Time
	awaited                apci.UFunction
}

func (c *Client) write(ctx context.Context, f apci.Frame) error {
	b, err := f.MarshalBinary()
	if err != nil {
		return err
	}
	return c.Stream.Send(ctx, b...)
}

// Activate sends STARTDT or TESTFR. Activating is true until Receive has met the confirmation.
func (c *Client) Activate(ctx context.Context, function apci.UFunction) error {
	c.awaited = function.Confirmation()
	return c.write(ctx, apci.NewU(function))
}

// Activating reports whether the confirmation of an Activate is still to come.
func (c *Client) Activating() bool { return c.awaited != 0 }

// ErrWindow is the error of a Send that has sent nothing.
var ErrWindow = errors.New("the station does not acknowledge what it is sent")

// Send sends an ASDU.
func (c *Client) Send(ctx context.Context, a *asdu.ASDU) error {
	if apci.SeqDiff(c.sent, c.confirmed) >= window {
		return ErrWindow
	}
	b, err := a.Encode(c.Params)
	if err != nil {
		return err
	}
	f := apci.NewI(c.sent, c.acknowledged, b)
	c.sent = apci.SeqNext(c.sent)
	return c.write(ctx, f)
}

// Receive waits for one frame, and returns its ASDU. That is nil for a frame that has none or a malformed one, at the
// deadline, and when wake signals.
func (c *Client) Receive(ctx context.Context, deadline time.Time, wake <-chan struct{}) (*asdu.ASDU, error) {
	if err := c.acknowledge(ctx); err != nil {
		return nil, err
	}
	if !c.acknowledgeAt.IsZero() && c.acknowledgeAt.Before(deadline) {
		deadline = c.acknowledgeAt
	}
	if ready, err := c.Stream.Await(ctx, deadline, wake); !ready {
		return nil, err
	}
	f, err := apci.ReadFrame(streamReader{ctx, c.Stream})
	if c.Stream.Take(ctx); err == nil {
		err = c.follow(ctx, f)
	}
	if err != nil {
		if !transport.Broken(err) && ctx.Err() == nil {
			trace.From(ctx).Discarded(err)
		}
		return nil, err
	}
	if f.Format != apci.FormatI {
		return nil, nil
	}
	a, err := asdu.Decode(f.ASDU, c.Params)
	if err != nil {
		trace.From(ctx).Discarded(err)
		return nil, nil
	}
	return a, nil
}

func (c *Client) acknowledge(ctx context.Context) error {
	if c.acknowledgeAt.IsZero() || time.Now().Before(c.acknowledgeAt) && apci.SeqDiff(c.received, c.acknowledged) < acknowledgeAfter {
		return nil
	}
	if c.acknowledgeAt = (time.Time{}); !c.Stored() {
		return nil
	}
	c.acknowledged = c.received
	return c.write(ctx, apci.NewS(c.acknowledged))
}

// follow keeps the count of frames.
func (c *Client) follow(ctx context.Context, f apci.Frame) error {
	if f.Format == apci.FormatU {
		if f.Function == apci.TestFRAct {
			return c.write(ctx, apci.NewU(apci.TestFRCon))
		}
		if f.Function == c.awaited {
			c.awaited = 0
		}
		return nil
	}
	if _, ok := apci.SeqAcks(f.RecvSeq, c.confirmed, c.sent); !ok {
		return fmt.Errorf("the station acknowledges %d frames, and %d were sent", f.RecvSeq, c.sent)
	}
	if c.confirmed = f.RecvSeq; f.Format == apci.FormatS {
		return nil
	}
	if f.SendSeq != c.received {
		return fmt.Errorf("the station's frame %d comes in place of %d", f.SendSeq, c.received)
	}
	if c.received = apci.SeqNext(c.received); c.acknowledgeAt.IsZero() {
		c.acknowledgeAt = time.Now().Add(acknowledgeWithin)
	}
	return nil
}

type streamReader struct {
	ctx    context.Context
	stream *transport.Stream
}

func (r streamReader) Read(b []byte) (n int, err error) {
	for ; n < len(b); n++ {
		if b[n], err = r.stream.Next(r.ctx); err != nil {
			break
		}
	}
	return n, err
}
