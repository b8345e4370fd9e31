package centre

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/nodestore"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	// nodeGrace is added to a node's retry wait to give the time by which it may be late.
	nodeGrace       = 5 * time.Second
	nodeReviewEvery = 500 * time.Millisecond
)

var nodeLost = record.Cause{Condition: record.ConditionNodeLost}

// nodeState is what the centre knows of a site's node. A site that runs in the centre has one too, since its
// former node may still call.
type nodeState struct {
	replica  *link.Replica // nil unless the node runs the site
	outdated wake.Group    // of what the node was told to run

	mu      sync.Mutex
	conn    *link.Conn // nil while there is no link
	retired bool       // another runningSite has taken this one's place
	contact nodestore.Contact
	wellAt  point.Millis // when the replica was last current, or was made
	alarmed bool
	told    NodeState // to the other servers of a cluster, or for a mirror by them
	toldAt  time.Time
}

func newNodeState(contact nodestore.Contact, standing []record.Alarm) *nodeState {
	return &nodeState{contact: contact, wellAt: point.At(time.Now()), alarmed: slices.ContainsFunc(standing, isNodeLost)}
}

// watchNodes raises and clears the alarms of sites that are cut off, until ctx ends.
func (c *Centre) watchNodes(ctx context.Context) {
	wake.Every(ctx, nodeReviewEvery, func() {
		for _, s := range c.sites.all() {
			c.reviewNode(s)
		}
	})
}

// reviewNode gives a site one alarm while its node is overdue.
func (c *Centre) reviewNode(s *runningSite) {
	n := s.node
	if n.replica == nil {
		return
	}
	if c.cluster != nil {
		defer c.tellOfNode(s)
	}
	doc, now, current := s.document.Load(), point.At(time.Now()), n.replica.Current()
	n.mu.Lock()
	defer n.mu.Unlock()
	if current {
		n.wellAt = now
	}
	overdue := !current && (n.alarmed || now > max(n.wellAt, n.contact.Status.NextCall).Add(doc.Link.RetryWait()+nodeGrace))
	if overdue == n.alarmed || n.retired {
		return
	}
	alarm := record.Alarm{Cause: nodeLost, Time: now, Facts: record.Facts{Subject: doc.Title()}}
	if n.alarmed = overdue; overdue {
		alarm.Severity, alarm.Handling = record.SeverityAlarm, record.Handling{}.Complete(record.SeverityAlarm)
		if alarm.Facts.Detail = n.contact.Status.Problem; n.contact.Time == 0 {
			alarm.Facts.Detail = cmp.Or(alarm.Facts.Detail, "its node has never called")
		}
	}
	_, _ = c.spool.Append(record.AppendAlarm(nil, s.Key(), alarm)) // the spool logs and counts what it loses
}

// awaitNode gives a node that is on the line a moment to run a new document, so that what a user did shows at once.
func (s *runningSite) awaitNode(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, settlePatience)
	defer cancel()
	changed := make(chan struct{}, 1)
	defer s.Watch(changed)()
	for s.node.replica != nil && s.node.linked() && !s.node.replica.Current() {
		select {
		case <-changed:
		case <-ctx.Done():
			return
		}
	}
}

func (n *nodeState) isRetired() bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.retired
}

func (n *nodeState) linked() bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.conn != nil
}
