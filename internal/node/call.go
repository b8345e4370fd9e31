package node

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/point"
)

const (
	// A delivery grows from the least to the most bytes while the line takes it within deliveryTime. That keeps
	// a slow line free for commands.
	leastDelivery = 4 << 10
	mostDelivery  = 512 << 10
	deliveryTime  = time.Second
	// gather is how long buffered records may wait on a standing line.
	gather = time.Second
	// linger is how long a call goes on after the centre has last asked for something.
	linger = 30 * time.Second
)

// call is one stay on the line.
type call struct {
	*Node
	conn     *link.Conn
	host     *link.Host // nil unless the site runs as the centre wants; belongs to the goroutine that receives
	receipts chan *link.Receipt
	problem  atomic.Pointer[string]
	askedAt  atomic.Int64 // a link.Stamp
}

// greet says who calls, and waits for the centre's first word.
func (c *call) greet() error {
	hello := &link.Hello{Node: c.journal.snapshot().Node, Version: c.config.Version, Platform: runtime.GOOS + "/" + runtime.GOARCH, Stamp: link.Now()}
	if now := c.inForce.Load(); now.Site != nil {
		hello.Digest = now.Digest
	}
	err := c.conn.Send(link.Message{Hello: hello})
	for m := (link.Message{}); err == nil && m.Setup == nil; {
		if m, err = c.conn.Receive(); err == nil {
			err = c.handle(m)
		}
	}
	return err
}

// run delivers and answers until the link ends, and returns nil if the node has ended it as planned.
func (c *call) run() error {
	var workers sync.WaitGroup
	workers.Go(func() {
		for {
			m, err := c.conn.Receive()
			if err == nil {
				err = c.handle(m)
			}
			if err != nil {
				c.conn.End(err)
				return
			}
		}
	})
	workers.Go(func() {
		for c.conn.Send(link.Message{Status: c.status()}) == nil && c.conn.Wait(link.Pulse) {
			continue
		}
	})
	err := c.deliver()
	if err == nil {
		status, doc := c.status(), c.inForce.Load().doc
		status.NextCall = doc.Link.NextCall(point.At(time.Now()), doc.Zone())
		c.conn.HangUp(link.Message{Status: status})
	}
	c.conn.Close()
	workers.Wait()
	c.stopHost()
	return err
}

func (c *call) stopHost() {
	if c.host != nil {
		c.host.Stop()
		c.host = nil
	}
}

func (c *call) handle(m link.Message) error {
	switch {
	case m.Refusal != "":
		return errors.New("the centre refuses the node: " + m.Refusal)
	case m.Setup != nil:
		return c.obey(m.Setup)
	case m.Clock != nil:
		// The centre read its clock about halfway through the round trip, which must be short for that to hold.
		if trip := m.Clock.Stamp.Age(); trip < 2*time.Second {
			c.clockOffset.Store(new(time.Now().Add(-trip / 2).Sub(m.Clock.Time.Time()).Round(time.Millisecond).Seconds()))
		}
	case m.Receipt != nil:
		select {
		case c.receipts <- m.Receipt:
		default:
			return errors.New("the centre confirms what was not sent")
		}
	case m.Call != nil && c.host == nil:
		return c.conn.Send(link.Message{Reply: &link.Reply{ID: m.Call.ID, Failure: "the node does not run the site"}})
	case m.Call != nil:
		c.askedAt.Store(int64(link.Now()))
		c.host.Answer(m.Call)
	}
	return nil
}

// obey puts a setup in force. If it cannot, the node goes on with what it has, and tells the centre why.
func (c *call) obey(setup *link.Setup) error {
	c.stopHost()
	c.problem.Store(nil)
	err := c.setUp(setup)
	if now := c.inForce.Load(); err == nil && now.Site != nil {
		c.host = link.NewHost(c.conn, now.Running)
		return c.host.Publish()
	} else if err == nil {
		return nil
	}
	c.problem.Store(new(err.Error()))
	if errors.Is(err, errForeign) {
		c.conn.HangUp(link.Message{Status: c.status()})
		return err
	}
	c.log.Error("the node keeps its old configuration", "error", err)
	return c.conn.Send(link.Message{Status: c.status()})
}

func (c *call) status() *link.Status {
	status := &link.Status{Stamp: link.Now(), Backlog: c.journal.snapshot().backlog(), SpoolBytes: c.journal.size(), ClockOffset: c.clockOffset.Load()}
	if problem := c.problem.Load(); problem != nil {
		status.Problem = *problem
	} else if err := c.journal.spools[valueLane].Stats().WriteError; err != nil {
		status.Problem = err.Error()
	}
	return status
}

// deliver sends the spool's records, alarms first, until the link ends or, with nil, until it is time to hang up.
func (c *call) deliver() error {
	urgent := make(chan struct{}, 1)
	defer c.journal.urgent.Watch(urgent)()
	ctx := c.conn.Context()
	for size := leastDelivery; ctx.Err() == nil; {
		c.journal.reportLoss(point.At(time.Now()))
		c.unsentUrgent.Store(false)
		if err := c.journal.Sync(ctx); err != nil {
			c.log.Debug("what is on disk is delivered, and the rest waits", "error", err)
		}
		if size = c.drain(c.journal.snapshot(), size); ctx.Err() != nil {
			break
		}
		doc, asked := c.inForce.Load().doc, link.Stamp(c.askedAt.Load())
		if !doc.Link.Stands(point.At(time.Now()), doc.Zone()) && (asked == 0 || asked.Age() > linger) && len(urgent) == 0 {
			return nil
		}
		await(ctx, urgent, gather)
	}
	return context.Cause(ctx)
}

// drain delivers until all that a snapshot had is done, or the link ends. It returns the size for the next delivery.
func (c *call) drain(upTo header, size int) int {
	for !c.journal.snapshot().hasDone(upTo) {
		lane, records, err := c.journal.next(size)
		if err != nil {
			c.conn.End(err)
		}
		if len(records) == 0 {
			break
		}
		delivery := &link.Delivery{Stream: laneNames[lane] + "-" + streamOf(records[0])}
		for _, r := range records {
			delivery.Records = append(delivery.Records, link.Entry{Sequence: r.Seq, Payload: r.Payload[runSize:]})
		}
		began := time.Now()
		if c.conn.Send(link.Message{Delivery: delivery}) != nil {
			break
		}
		select {
		case receipt := <-c.receipts:
			if receipt.Failure == "" {
				c.journal.finish(lane, records, nil)
			} else if !c.conn.Wait(gather) {
				return size
			}
		case <-c.conn.Context().Done():
			return size
		}
		if time.Since(began) > deliveryTime {
			size = max(size/2, leastDelivery)
		} else if c.journal.snapshot().Lanes[lane].Done < upTo.Lanes[lane].Taken {
			size = min(size*2, mostDelivery)
		}
	}
	return size
}

// hasDone reports whether all records that an earlier header had are done.
func (h header) hasDone(earlier header) bool {
	for i, l := range h.Lanes {
		if l.Done < earlier.Lanes[i].Taken {
			return false
		}
	}
	return true
}
