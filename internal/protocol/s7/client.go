package s7

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/transport"
)

const (
	// The sizes of a message that controllers agree to.
	leastSize = 112
	mostSize  = 960
	// maxItems is what controllers take in one read.
	maxItems = 20
)

// ErrNotSent means that a write never reached the line. After any other error it may have.
var ErrNotSent = errors.New("nothing was sent")

// Client asks one controller, over a line of its own. It may be used only during a turn.
type Client struct {
	// Local and Remote are the service access points. The remote one has the kind of connection, the rack and the slot.
	Local, Remote uint16
	Timeout       time.Duration

	size      int // of a message, as agreed; 0 without a connection
	reference uint16
	room      [maxPacket]byte
}

// Size returns the size of a message that was agreed in the last Connect.
func (c *Client) Size() int { return c.size }

// Fit returns how many of the first ranges one read can carry, in messages of a size.
func Fit(size int, ranges []Range) int {
	asked, answered := jobHeader+2, replyHeader+2
	for i, r := range ranges {
		asked, answered = asked+itemSize, answered+answered%2+dataHeader+r.Size
		if asked > size || answered > size || i == maxItems {
			return i
		}
	}
	return len(ranges)
}

// MaxRange returns the most bytes in one range, in messages of a size.
func MaxRange(size int) int { return size - replyHeader - 2 - dataHeader }

// Connect makes sure that there is a connection.
func (c *Client) Connect(ctx context.Context, turn transport.Turn) error {
	fresh, err := turn.Open(ctx, c.Timeout)
	if err != nil || !fresh && c.size > 0 {
		return err
	}
	c.size = 0
	content, err := c.exchange(ctx, turn, connectPacket(connectRequest, c.Local, c.Remote))
	if err == nil && content[1] != connectConfirm {
		turn.Reset()
		err = errors.New("the controller refuses")
	}
	if err != nil {
		return fmt.Errorf("connecting to rack %d, slot %d: %w", c.Remote>>5&7, c.Remote&0x1F, err)
	}
	answer, err := c.ask(ctx, turn, setupParameters(mostSize), nil)
	if err == nil && (len(answer.parameters) != 8 || be.Uint16(answer.parameters[6:]) < leastSize) {
		err = errMalformed
	}
	if err != nil {
		turn.Reset()
		return fmt.Errorf("setting up the connection: %w", err)
	}
	c.size = min(int(be.Uint16(answer.parameters[6:])), mostSize)
	return nil
}

// Result is what a read gives for one range.
type Result struct {
	Bytes   []byte // valid until the next call
	Refusal error
}

// Read reads ranges that Fit.
func (c *Client) Read(ctx context.Context, turn transport.Turn, ranges []Range) ([]Result, error) {
	parameters := []byte{readFunction, byte(len(ranges))}
	for _, r := range ranges {
		parameters = item{Range: r}.append(parameters)
	}
	answer, err := c.ask(ctx, turn, parameters, nil)
	if err != nil {
		return nil, err
	}
	data, err := parseData(answer.data, len(ranges))
	results := make([]Result, len(data))
	for i, d := range data {
		if results[i].Bytes = d.bytes; d.code != accepted {
			results[i] = Result{Refusal: Refusal(d.code)}
		} else if len(d.bytes) != ranges[i].Size {
			err = errMalformed
		}
	}
	return results, err
}

// Write stores a value that fits. It sends once. A bit is written alone, so its neighbours stay as they are.
func (c *Client) Write(ctx context.Context, turn transport.Turn, s Source, value float64) error {
	// Reading first finds a connection that has died, while the command can still be refused for certain.
	_, err := c.Read(ctx, turn, []Range{s.Range})
	if err != nil {
		return fmt.Errorf("%w: %w", ErrNotSent, err)
	}
	isBit := s.Type == number.Bit
	answer, err := c.ask(ctx, turn, item{s.Range, isBit, s.Bit}.append([]byte{writeFunction, 1}), datum{isBit: isBit, bytes: s.Encode(value)}.append(nil))
	switch {
	case err != nil:
		return err
	case len(answer.data) != 1:
		return errMalformed
	case answer.data[0] != accepted:
		return Refusal(answer.data[0])
	}
	return nil
}

// ask sends a job and returns its answer.
func (c *Client) ask(ctx context.Context, turn transport.Turn, parameters, data []byte) (answer message, err error) {
	c.reference++
	content, err := c.exchange(ctx, turn, message{kind: job, reference: c.reference, parameters: parameters, data: data}.packet())
	if err != nil {
		return answer, err
	}
	answer, err = parseMessage(content)
	switch {
	case err == nil && answer.reference == c.reference && answer.failure != 0:
		return answer, Refusal(answer.failure)
	case err != nil, answer.reference != c.reference, answer.kind != reply, len(answer.parameters) < 2, answer.parameters[0] != parameters[0]:
		turn.Reset()
		return answer, errors.New("the answer does not fit the request")
	}
	return answer, nil
}

// exchange sends a packet and returns the content of the next. A failure ends the connection, so that nothing can
// come or go late.
func (c *Client) exchange(ctx context.Context, turn transport.Turn, request []byte) ([]byte, error) {
	deadline, in := time.Now().Add(c.Timeout), c.room[:0]
	err := turn.Send(request)
	for err == nil {
		var content []byte
		var n int
		if content, n, err = cutPacket(in); n > 0 && n < len(in) {
			err = errors.New("more has come than was asked for")
		} else if n > 0 {
			return content, nil
		} else if err == nil {
			n, err = turn.Receive(ctx, c.room[len(in):], deadline)
			in = c.room[:len(in)+n]
		}
	}
	if turn.Reset(); errors.Is(err, os.ErrDeadlineExceeded) {
		err = fmt.Errorf("no answer within %s", c.Timeout)
	}
	return nil, err
}
