package centre

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/charset"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/nodestore"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/spool"
)

const (
	saveContactEvery = time.Minute
	// reclaimAfter is the pause after which a former node is taken to have delivered all.
	reclaimAfter    = 500 * time.Millisecond
	reclaimPatience = 30 * time.Second
	// maxNodeText bounds what a node says of itself.
	maxNodeText = 500
)

// NodeLine is the right of the context's user to call as a site's node.
type NodeLine struct {
	centre *Centre
	site   *runningSite
}

// OpenNodeLine checks that the user is a node of the site.
func (c *Centre) OpenNodeLine(ctx context.Context, siteID string) (NodeLine, error) {
	s, err := c.site(ctx, auth.Node, siteID)
	return NodeLine{c, s}, err
}

// nodeCall is one stay of a node on the line.
type nodeCall struct {
	NodeLine
	conn  *link.Conn
	hello *link.Hello
}

// Serve talks to a node that has called from an address, until the link ends. It does not close the link.
func (l NodeLine) Serve(conn *link.Conn, address string) {
	log := l.centre.log.With("site", l.site.id, "address", address)
	first, err := conn.Receive()
	if err != nil || first.Hello == nil {
		return
	}
	call := &nodeCall{l, conn, first.Hello}
	if call.site.mirror != nil && call.site.document.Load().Node {
		err = call.bringSiteHere()
	}
	n := call.site.node
	if err == nil {
		err = n.admit(call, address)
	}
	if err != nil {
		log.Warn("a node is refused", "error", err)
		conn.HangUp(link.Message{Refusal: err.Error()})
		return
	}
	log.Info("a node has called", "version", nodeText(call.hello.Version))
	handle, detach := func(link.Message) error { return nil }, func() {}
	if n.replica != nil {
		handle, detach = n.replica.Attach(conn, call.hello.Stamp)
	}
	var workers sync.WaitGroup
	deliveries := make(chan *link.Delivery, 1)
	workers.Go(func() { conn.End(call.keepSetUp()) })
	workers.Go(func() { call.keepStoring(deliveries) })
	conn.End(call.receive(handle, deliveries))
	l.centre.reviewNode(call.site)
	n.leave(conn)
	detach()
	workers.Wait()
	call.saveContact()
	log.Info("a node's link has ended", "cause", context.Cause(conn.Context()))
}

// admit makes a call the site's link. A node that calls again replaces its own link, which has died unnoticed.
func (n *nodeState) admit(call *nodeCall, address string) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	hello := link.Hello{Node: nodeText(call.hello.Node), Version: nodeText(call.hello.Version), Platform: nodeText(call.hello.Platform)}
	switch {
	case n.retired:
		return errors.New("the site is being changed")
	case n.conn != nil && n.conn.Context().Err() == nil && n.contact.Hello.Node != hello.Node:
		return n.otherNode()
	case n.conn != nil:
		n.conn.End(errors.New("the node has called again"))
	}
	n.conn, n.contact = call.conn, nodestore.Contact{Time: point.At(time.Now()), Address: address, Hello: hello}
	return nil
}

// otherNode needs mu.
func (n *nodeState) otherNode() error {
	return errors.New("another node runs this site, from " + n.contact.Address + "; stop one of the two")
}

func (n *nodeState) leave(conn *link.Conn) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.conn == conn {
		n.conn = nil
	}
}

// retire ends the link of a site that is removed, or runs elsewhere from now on.
func (n *nodeState) retire() {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.retired = true; n.conn != nil {
		n.conn.End(errors.New("the site has moved or is removed"))
	}
}

// nodeText makes a node's own words fit to be stored and shown.
func nodeText(text string) string {
	return charset.Cut(charset.Storable(text), maxNodeText)
}

func (c *nodeCall) receive(handle func(link.Message) error, deliveries chan<- *link.Delivery) error {
	for {
		m, err := c.conn.Receive()
		if err == nil {
			err = handle(m)
		}
		switch {
		case err != nil:
			return err
		case m.Update != nil:
			c.centre.reviewNode(c.site)
		case m.Status != nil:
			c.note(*m.Status)
			_ = c.conn.Send(link.Message{Clock: &link.Clock{Stamp: m.Status.Stamp, Time: point.At(time.Now())}}) // the next Receive tells
		case m.Delivery != nil:
			select {
			case deliveries <- m.Delivery:
			default:
				return errors.New("the node delivers without waiting for its receipt")
			}
		}
	}
}

func (c *nodeCall) note(status link.Status) {
	n := c.site.node
	status.Problem = nodeText(status.Problem)
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.conn == c.conn {
		n.contact.Time, n.contact.Status = point.At(time.Now()), status
	}
}

func (c *nodeCall) saveContact() {
	n := c.site.node
	n.mu.Lock()
	contact := n.contact
	n.mu.Unlock()
	ctx, cancel := context.WithTimeout(context.Background(), pingPatience)
	defer cancel()
	_ = nodestore.Save(ctx, c.centre.pool, c.site.Key(), contact) // only the list after a restart would be behind
}

// keepStoring stores deliveries until the link ends. It works beside the receiving, so that live values and commands
// need not wait for the database.
func (c *nodeCall) keepStoring(deliveries <-chan *link.Delivery) {
	ticker := time.NewTicker(saveContactEvery)
	defer ticker.Stop()
	var quiet <-chan time.Time // set while a former node's records lie on top of the centre's own
	for c.saveContact(); ; {
		select {
		case <-quiet:
			quiet = nil
			c.reclaim()
		case delivery := <-deliveries:
			var receipt link.Receipt
			if err := c.store(delivery); err != nil {
				receipt.Failure = "the centre cannot store it now"
				c.centre.log.Debug("a node's records wait", "site", c.site.id, "error", err)
			}
			_ = c.conn.Send(link.Message{Receipt: &receipt}) // without one, the node delivers again
			if c.site.node.replica == nil {
				quiet = time.After(reclaimAfter)
			}
		case <-ticker.C:
			c.saveContact()
		case <-c.conn.Context().Done():
			if quiet != nil {
				c.reclaim()
			}
			return
		}
	}
}

// reclaim has a site that runs in the centre again correct what its former node has delivered.
func (c *nodeCall) reclaim() {
	ctx, cancel := context.WithTimeout(context.Background(), reclaimPatience)
	defer cancel()
	if err := c.centre.reclaim(ctx, c.site); err != nil {
		c.centre.log.Error("the former node's alarms cannot be taken over", "site", c.site.id, "error", err)
	}
}

func (c *nodeCall) store(delivery *link.Delivery) error {
	records := make([]spool.Record, len(delivery.Records))
	for i, entry := range delivery.Records {
		if records[i] = (spool.Record{Seq: entry.Sequence, Payload: entry.Payload}); entry.Sequence >= 1<<63 || i > 0 && entry.Sequence <= records[i-1].Seq {
			c.conn.End(errors.New("the node's records are out of order"))
		}
	}
	if !site.ValidID(delivery.Stream) {
		c.conn.End(errors.New("the node names its stream " + document.Quote(delivery.Stream)))
	}
	ctx := c.conn.Context()
	if err := errors.Join(ctx.Err(), c.centre.needDatabase(ctx)); err != nil {
		return err
	}
	if c.centre.databaseFull() && !slices.ContainsFunc(records, func(r spool.Record) bool { return !record.IsHistory(r.Payload) }) {
		return errDiskFull // the node keeps its values, and sends its alarms past them
	}
	return c.centre.receiver.Take(context.WithoutCancel(ctx), c.site.Key(), delivery.Stream, records)
}
