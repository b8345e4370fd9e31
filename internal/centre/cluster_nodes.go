package centre

import (
	"errors"
	"time"

	"github.com/lzh-scada/lzh/internal/cluster"
)

// tellOfNodeEvery is how often the other servers hear of a node whose state stays the same.
const tellOfNodeEvery = time.Second

// bringSiteHere moves a site to the server that its node has called, unless another node is on the line elsewhere.
func (c *nodeCall) bringSiteHere() error {
	connected, n := c.site.nodeState() == NodeConnected, c.site.node
	var err error
	n.mu.Lock()
	if connected && n.contact.Hello.Node != nodeText(c.hello.Node) {
		err = n.otherNode()
	}
	if n.mu.Unlock(); err != nil {
		return err
	}
	centre := c.centre
	ctx, unlock, err := centre.lockSaving(c.conn.Context())
	if err != nil {
		return Explain(err)
	}
	if s := centre.sites.withID(c.site.id); s != nil && s.document.Load().Node {
		err = centre.cluster.member.Seize(ctx, s.Key())
	}
	if unlock(); err == nil {
		err = centre.takeUpDuties(c.conn.Context())
	}
	if s := centre.sites.withID(c.site.id); err == nil && s != nil && s.mirror == nil {
		c.site = s
		return nil
	}
	return errors.New("the site cannot move to this server now")
}

func (c *Centre) tellOfNode(s *runningSite) {
	state, n := s.nodeState(), s.node
	n.mu.Lock()
	defer n.mu.Unlock()
	if !n.retired && (state != n.told || time.Since(n.toldAt) >= tellOfNodeEvery) {
		n.told, n.toldAt = state, time.Now()
		c.cluster.bus.Tell(cluster.Note{Node: &cluster.NodeNote{Site: s.Key(), State: string(state), Contact: n.contact}})
	}
}

func (c *Centre) hearOfNode(note cluster.NodeNote) {
	s := c.sites.withKey(note.Site)
	if s == nil || s.mirror == nil {
		return
	}
	s.node.mu.Lock()
	defer s.node.mu.Unlock()
	if s.node.told != NodeState(note.State) {
		c.health.watchers.Wake()
	}
	s.node.told, s.node.contact = NodeState(note.State), note.Contact
}
