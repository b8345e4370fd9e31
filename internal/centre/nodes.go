package centre

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/notify"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// NodeState says how a site stands with its node.
type NodeState string

// The states of a node.
const (
	NodeConnected NodeState = "connected"
	NodeResting   NodeState = "resting" // between two calls, as its connection profile says
	NodeCutOff    NodeState = "cut_off"
)

// Node is a site's building node, as of its last contact.
type Node struct {
	Site        string     `json:"site"`
	SiteName    string     `json:"site_name"`
	State       NodeState  `json:"state" enum:"connected,resting,cut_off" doc:"Resting is between two calls of its connection profile"`
	LastContact *time.Time `json:"last_contact"`
	NextCall    *time.Time `json:"next_call,omitempty"`
	Version     string     `json:"version,omitempty"`
	Platform    string     `json:"platform,omitempty"`
	Address     string     `json:"address,omitempty" doc:"That it has called from"`
	Backlog     uint64     `json:"backlog" doc:"Values and other records that it had yet to deliver"`
	SpoolBytes  int64      `json:"spool_bytes"`
	ClockOffset *float64   `json:"clock_offset,omitempty" doc:"Seconds that its clock is ahead of the centre's"`
	Problem     string     `json:"problem,omitempty"`
}

// Nodes returns the nodes of one site, or with "" of all the user's, those that are cut off first.
func (c *Centre) Nodes(ctx context.Context, siteID string) ([]Node, error) {
	sites, err := c.visibleSitesByID(ctx, siteID)
	if err != nil {
		return nil, err
	}
	var cutOff, others []Node
	for _, s := range sites {
		if !s.document.Load().Node {
			continue
		} else if n := c.nodeOf(s); n.State == NodeCutOff {
			cutOff = append(cutOff, n)
		} else {
			others = append(others, n)
		}
	}
	return append(append([]Node{}, cutOff...), others...), nil
}

// nodeState returns how a site stands with its node, and "" if it runs in the centre.
func (s *runningSite) nodeState() NodeState {
	if !s.document.Load().Node {
		return ""
	}
	if s.node.replica != nil && s.node.replica.Current() {
		return NodeConnected
	}
	heard := s.mirror != nil && s.mirror.Current()
	s.node.mu.Lock()
	defer s.node.mu.Unlock()
	switch {
	case heard && s.node.told != "":
		return s.node.told
	case s.mirror == nil && s.node.contact.Status.NextCall != 0 && !s.node.alarmed:
		return NodeResting
	default:
		return NodeCutOff
	}
}

func (c *Centre) nodeOf(s *runningSite) Node {
	s.node.mu.Lock()
	contact := s.node.contact
	s.node.mu.Unlock()
	doc := s.document.Load()
	local := func(t point.Millis) *time.Time {
		if t == 0 {
			return nil
		}
		return new(t.Time().In(doc.Zone()))
	}
	return Node{
		Site: s.id, SiteName: doc.Title(), State: s.nodeState(), LastContact: local(contact.Time), NextCall: local(contact.Status.NextCall),
		Version: contact.Hello.Version, Platform: contact.Hello.Platform, Address: contact.Address,
		Backlog: contact.Status.Backlog, SpoolBytes: contact.Status.SpoolBytes, ClockOffset: contact.Status.ClockOffset,
		Problem: cmp.Or(contact.Status.Problem, c.missingGuards(doc)),
	}
}

// missingGuards says which of a site's guards its node could not tell.
func (c *Centre) missingGuards(doc *site.Document) string {
	named := slices.Concat(doc.Link.Guard.Danger, doc.Link.Guard.Intrusion)
	guards := c.notifier.Guards(named)
	missing := slices.DeleteFunc(named, func(id string) bool {
		return slices.ContainsFunc(guards, func(g notify.Guard) bool { return g.Receiver.ID == id })
	})
	if len(missing) == 0 {
		return ""
	}
	return "the notification settings have no receiver with guard: true called " + strings.Join(missing, " or ")
}

// EnrolNode hands a site over to a node, and returns that node's token. The tokens of earlier enrolments end.
func (c *Centre) EnrolNode(ctx context.Context, siteID string) (token string, saved Saved, err error) {
	if saved, err = c.revise(ctx, Basis{Site: siteID}, func(draft *site.Document) error { draft.HandToNode(); return nil }); err != nil {
		return "", saved, err
	}
	name := []rune("node:" + siteID)
	holder := auth.Principal{Name: string(name[:min(len(name), 64)]), Role: auth.Node, Sites: []string{siteID}}
	tokens, err := c.access.Tokens(ctx)
	if err != nil {
		return "", saved, err
	}
	for _, t := range tokens {
		if t.Name == holder.Name && t.Role == holder.Role && slices.Equal(t.Sites, holder.Sites) {
			if err := c.access.RevokeToken(ctx, t.ID); err != nil {
				return "", saved, err
			}
		}
	}
	_, token, err = c.access.CreateToken(ctx, holder, auth.From(ctx).Name, nil)
	return token, saved, err
}

// WithdrawNode has the centre run a site again. Its node stands by as soon as it hears of that.
func (c *Centre) WithdrawNode(ctx context.Context, siteID string) error {
	_, err := c.revise(ctx, Basis{Site: siteID}, func(draft *site.Document) error { draft.TakeFromNode(); return nil })
	return err
}

// ChangeLink changes the keys of a site's connection profile that data has, in YAML or JSON.
func (c *Centre) ChangeLink(ctx context.Context, basis Basis, data []byte) (Saved, error) {
	saved, err := c.revise(ctx, basis, func(draft *site.Document) error {
		profile, report := document.Patch(draft.Link, data)
		if report.Err() == nil {
			draft.Link = *profile
		}
		return report.Err()
	})
	return saved, within("link", err)
}
