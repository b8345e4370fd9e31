package link

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/coder/websocket"

	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	// Pulse is the longest time that either end leaves without a message.
	Pulse = 3 * time.Second
	// Silence is the time without a byte after which a line counts as cut.
	Silence = 15 * time.Second
	// maxMessage leaves room for the largest document and the largest record.
	maxMessage = 64 << 20
)

var errSilence = fmt.Errorf("nothing has come for %s", Silence)

// Line is what a Host or a Replica needs of a link.
type Line interface {
	Send(Message) error
	// Context ends with the link. Its cause says why.
	Context() context.Context
	// End ends the link for a cause, without waiting.
	End(cause error)
}

// Conn is an open link to or from a node. Send may be called from any goroutine, and Receive from one at a time.
type Conn struct {
	socket *websocket.Conn
	ctx    context.Context
	end    context.CancelCauseFunc
	pulse  sync.WaitGroup
}

// NewConn takes over a websocket until Close is called or ctx ends, and keeps it alive.
func NewConn(ctx context.Context, socket *websocket.Conn) *Conn {
	c := &Conn{socket: socket}
	c.ctx, c.end = context.WithCancelCause(ctx)
	socket.SetReadLimit(maxMessage)
	c.pulse.Go(func() {
		for c.Wait(Pulse) {
			_ = c.Send(Message{}) // which ends the link if it fails
		}
	})
	return c
}

// Context ends with the link. Its cause says why.
func (c *Conn) Context() context.Context { return c.ctx }

// Wait returns true after a while, or false as soon as the link has ended.
func (c *Conn) Wait(d time.Duration) bool { return wake.Sleep(c.ctx, d) }

// End ends the link for a cause, without waiting.
func (c *Conn) End(cause error) { c.end(cause) }

// Close ends the link and frees what it holds.
func (c *Conn) Close() {
	c.end(errors.New("the link was closed"))
	_ = c.socket.CloseNow() // it is often closed already
	c.pulse.Wait()
}

// HangUp sends a last message, and waits a few seconds at most for the other end to have read it.
func (c *Conn) HangUp(last Message) {
	if c.Send(last) == nil {
		_ = c.socket.Close(websocket.StatusNormalClosure, "") // the link is over either way
	}
}

// Send sends a message. A failure of the line ends the link.
func (c *Conn) Send(m Message) error {
	data, err := json.Marshal(m)
	if err != nil {
		return err
	}
	return c.failed(c.socket.Write(c.ctx, websocket.MessageText, data))
}

// Receive returns the next message. A slow line may take any time over it, as long as bytes keep coming. A failure
// ends the link.
func (c *Conn) Receive() (m Message, err error) {
	watchdog := time.AfterFunc(Silence, func() { c.end(errSilence) })
	defer watchdog.Stop()
	_, reader, err := c.socket.Reader(c.ctx)
	if err != nil {
		return m, c.failed(err)
	}
	data, err := io.ReadAll(watched{reader, watchdog})
	if err == nil {
		err = json.Unmarshal(data, &m)
	}
	return m, c.failed(err)
}

func (c *Conn) failed(err error) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, io.EOF) || websocket.CloseStatus(err) == websocket.StatusNormalClosure {
		err = errors.New("the other end has hung up")
	}
	c.end(err)
	return context.Cause(c.ctx)
}

type watched struct {
	io.Reader
	watchdog *time.Timer
}

func (w watched) Read(b []byte) (int, error) {
	w.watchdog.Reset(Silence)
	return w.Reader.Read(b)
}
