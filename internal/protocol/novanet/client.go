package novanet

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

// ErrSilent says that a telegram was sent, and no answer came.
var ErrSilent = errors.New("the station does not answer")

// maxNews is the most spontaneous telegrams that wait for a station's client.
const maxNews = 256

// bus is what all clients on a line know together.
type bus struct {
	unread []byte
	tag    uint8
	news   map[uint16][]Telegram // for the stations that have a client
}

// Client talks to one station, on a line that it shares with those of other stations.
type Client struct {
	PC, Station        uint16
	Timeout, Character time.Duration
	// Listens makes it gather the station's spontaneous telegrams in News, in order with the answers.
	Listens bool
	News    []Telegram
}

// Ask sends a telegram once, and returns the data of its answer.
func (c *Client) Ask(ctx context.Context, turn transport.Turn, kind uint8, data []uint32) ([]uint32, error) {
	b, err := c.open(ctx, turn)
	if err != nil {
		return nil, err
	}
	b.tag++
	frame, answer := Telegram{c.PC, c.Station, kind, b.tag, data}.Encode(), kind&^0x40
	if kind == Drop {
		answer = Acknowledgement
	}
	if err := turn.Send(frame); err != nil {
		return nil, errors.Join(ErrSilent, err)
	}
	for deadline := time.Now().Add(c.Timeout + turn.Address().WireTime(len(frame)+4*maxWords)); ; {
		t, ok, err := c.next(ctx, turn, b, deadline)
		if !ok {
			return nil, errors.Join(ErrSilent, err)
		} else if t.From == c.Station && t.To == c.PC && t.Type == answer && t.Tag == b.tag {
			return t.Data, nil
		}
	}
}

// Listen takes what the router has sent, and waits for more until a deadline.
func (c *Client) Listen(ctx context.Context, turn transport.Turn, deadline time.Time) error {
	b, err := c.open(ctx, turn)
	for ok := err == nil; ok; {
		_, ok, err = c.next(ctx, turn, b, deadline)
	}
	return err
}

func (c *Client) open(ctx context.Context, turn transport.Turn) (*bus, error) {
	fresh, err := turn.Open(ctx, c.Timeout)
	b := transport.Memo[bus](turn)
	if fresh {
		b.unread, b.news = nil, map[uint16][]Telegram{}
	}
	if err == nil && c.Listens {
		c.News, b.news[c.Station] = append(c.News, b.news[c.Station]...), nil
	}
	return b, errors.Join(err, ctx.Err())
}

// next returns the next telegram, or false at the deadline. After a damaged or cut frame, it looks for one at each
// further byte.
func (c *Client) next(ctx context.Context, turn transport.Turn, b *bus, deadline time.Time) (Telegram, bool, error) {
	var chunk [512]byte
	for cut, counted := false, false; ; {
		t, size, err := Decode(b.unread)
		if size > 0 {
			b.unread = b.unread[size:]
			c.file(b, t)
			return t, true, nil
		}
		if err != nil || cut && len(b.unread) > 0 {
			if b.unread = b.unread[1:]; !counted {
				trace.From(ctx).Discarded(ErrDamaged)
			}
			counted = true
			continue
		}
		until := deadline
		if len(b.unread) > 0 && time.Now().Before(deadline) {
			until = time.Now().Add(c.Character)
		}
		n, err := turn.Receive(ctx, chunk[:], until)
		if cut = errors.Is(err, os.ErrDeadlineExceeded); cut && until.Equal(deadline) {
			return Telegram{}, false, nil
		} else if err != nil && !cut {
			return Telegram{}, false, err
		}
		b.unread = append(b.unread, chunk[:n]...)
	}
}

func (c *Client) file(b *bus, t Telegram) {
	switch waiting, wanted := b.news[t.From]; {
	case t.Type != Drop:
	case t.From == c.Station && c.Listens:
		c.News = append(c.News, t)
	case wanted && len(waiting) < maxNews:
		b.news[t.From] = append(waiting, t)
	}
}
