package node

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"time"

	"github.com/coder/websocket"

	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	dialPatience = 10 * time.Second
	// maxComplaints is how many different failures are logged in one outage.
	maxComplaints = 20
)

// digits tell apart failures that differ only in a port.
var digits = regexp.MustCompile(`\d+`)

// keepCalling calls the centre as the connection profile says, until ctx ends.
func (n *Node) keepCalling(ctx context.Context) {
	urgent := make(chan struct{}, 1)
	defer n.journal.urgent.Watch(urgent)()
	for complaints := map[string]bool{}; ; {
		err := n.callAny(ctx, func() { clear(complaints) })
		if ctx.Err() != nil {
			return
		}
		if n.cutOff.Store(err != nil); err == nil {
			n.awaitNextCall(ctx, urgent)
			continue
		}
		if complaint := digits.ReplaceAllString(err.Error(), ""); !complaints[complaint] && len(complaints) < maxComplaints {
			complaints[complaint] = true
			n.log.Warn("the centre cannot be reached; the node works on by itself", "error", err)
		}
		wake.Sleep(ctx, n.inForce.Load().doc.Link.RetryWait())
	}
}

// awaitNextCall waits from the planned end of one call until the next is due.
func (n *Node) awaitNextCall(ctx context.Context, urgent chan struct{}) {
	select {
	case <-urgent: // of the call that has ended, unless something is left
		if lanes := n.journal.snapshot().Lanes; lanes[alarmLane].Backlog > 0 || n.unsentUrgent.Load() {
			return
		}
	default:
	}
	doc, last := n.inForce.Load().doc, point.At(time.Now())
	for due := doc.Link.NextCall(last, doc.Zone()); ; {
		now, limit := point.At(time.Now()), uint64(doc.Link.BufferLimit)
		if now >= due || now < last || limit > 0 && n.journal.snapshot().backlog() >= limit {
			return
		}
		select {
		case <-time.After(tick):
		case <-urgent:
			return
		case <-ctx.Done():
			return
		}
	}
}

// addresses returns the centre's addresses in the order in which they are tried.
func (n *Node) addresses() (addresses []*url.URL) {
	now := n.inForce.Load()
	for _, text := range now.doc.Link.Addresses {
		if u, err := site.ParseCentre(text); err == nil {
			addresses = append(addresses, u)
		}
	}
	if now.Site != nil {
		if p, ok := now.Site.Point(now.doc.Link.Choice); ok && p.Good() && int(p.Value) < len(addresses) {
			addresses = slices.Concat(addresses[int(p.Value):], addresses[:int(p.Value)])
		}
	}
	// The address from the command line is always there, so that no mistake in the document locks the node out.
	if !slices.ContainsFunc(addresses, func(u *url.URL) bool { return *u == *n.config.Centre }) {
		addresses = append(addresses, n.config.Centre)
	}
	return addresses
}

// callAny makes one call, to the first address that takes it. It returns nil if the call ends as planned.
func (n *Node) callAny(ctx context.Context, answered func()) (failures error) {
	for _, address := range n.addresses() {
		c, err := n.dial(ctx, address)
		if err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", address.Host, err))
			continue
		}
		answered()
		n.cutOff.Store(false)
		n.log.Info("the node has reached the centre", "address", address.Host)
		return c.run()
	}
	return failures
}

// dial opens a link, and returns once the centre has said what to run.
func (n *Node) dial(ctx context.Context, centre *url.URL) (*call, error) {
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: &tls.Config{RootCAs: n.config.Trust, MinVersion: tls.VersionTLS12}}
	defer transport.CloseIdleConnections()
	dialling, cancel := context.WithTimeout(ctx, dialPatience)
	defer cancel()
	//nolint:bodyclose // the library has closed it
	socket, response, err := websocket.Dial(dialling, centre.JoinPath("api/v1/sites", url.PathEscape(n.config.Site), "link").String(), &websocket.DialOptions{
		HTTPClient:   &http.Client{Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }},
		HTTPHeader:   http.Header{"Authorization": {"Bearer " + n.config.Token}},
		Subprotocols: []string{link.Protocol}, CompressionMode: websocket.CompressionNoContextTakeover,
	})
	if err != nil && response != nil {
		var problem struct{ Detail string }
		_ = json.NewDecoder(response.Body).Decode(&problem) // a proxy's answer has none
		return nil, fmt.Errorf("the answer is %s %s", response.Status, problem.Detail)
	} else if err != nil {
		return nil, err
	}
	c := &call{Node: n, conn: link.NewConn(ctx, socket), receipts: make(chan *link.Receipt, 1)}
	if err := c.greet(); err != nil {
		c.conn.Close()
		return nil, err
	}
	return c, nil
}
