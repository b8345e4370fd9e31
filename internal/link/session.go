package link

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// errNoReply is the error of a call that may or may not have been carried out.
var errNoReply = fault.New(fault.Unavailable, "the site did not answer")

// Far is what runs a replica's site.
type Far string

// The far ends.
const (
	Node   Far = "node"
	Server Far = "server" // of the same cluster
)

// cutOff is the error of a call that was not sent, because the site has no link.
func (f Far) cutOff() error { return fault.New(fault.Unavailable, "the site's %s is not connected", f) }

// session is a replica's use of one link.
type session struct {
	line  Line
	stamp atomic.Int64

	mu      sync.Mutex
	lastID  uint64
	waiting map[uint64]chan *Reply
}

// Attach has the replica follow the host at the other end of a link, in place of any other. The caller passes each
// message to handle, and calls detach when the link has ended.
func (r *Replica) Attach(line Line, stamp Stamp) (handle func(Message) error, detach func()) {
	// In a cluster, all replicas of a site hear all replies, so each numbers its calls from somewhere else.
	s := &session{line: line, lastID: rand.Uint64N(1 << 62), waiting: map[uint64]chan *Reply{}}
	s.stamp.Store(int64(stamp))
	r.replaceSession(func(*session) *session { return s })
	handle = func(m Message) error {
		switch {
		case m.Update != nil:
			return r.apply(s, m.Update)
		case m.Reply != nil:
			s.take(m.Reply)
		case m.Status != nil:
			s.stamp.Store(int64(m.Status.Stamp))
		}
		return nil
	}
	return handle, func() {
		r.replaceSession(func(current *session) *session {
			if current == s {
				return nil
			}
			return current
		})
	}
}

func (r *Replica) replaceSession(next func(current *session) *session) {
	r.mu.Lock()
	defer r.mu.Unlock()
	old := r.session
	if r.session = next(old); r.session == old {
		return
	}
	if old != nil {
		old.line.End(errors.New("the centre has ended the link"))
	}
	r.since = point.At(time.Now())
	r.turnStale()
}

// Expect names the configuration of a document that the host must run for its updates to count. It holds until the
// next Configure, and means nothing for a document from before the last.
func (r *Replica) Expect(doc *site.Document, digest string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if doc == r.doc {
		r.digest = digest
	}
}

// Stop ends the link, if there is one.
func (r *Replica) Stop() { r.replaceSession(func(*session) *session { return nil }) }

func (s *session) take(reply *Reply) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if waiter := s.waiting[reply.ID]; waiter != nil {
		waiter <- reply
		delete(s.waiting, reply.ID)
	}
}

// call sends a call once, and waits for its reply. Its error is errNoReply unless the call was surely not carried out.
func (r *Replica) call(ctx context.Context, patience time.Duration, call Call) (*Reply, error) {
	r.mu.Lock()
	s, current := r.session, r.current
	call.Digest = r.digest
	r.mu.Unlock()
	if s == nil || s.line.Context().Err() != nil {
		return nil, r.far.cutOff()
	}
	if !current {
		return nil, fault.New(fault.Unavailable, "the site's %s does not run its newest document", r.far)
	}
	waiter := make(chan *Reply, 1)
	s.mu.Lock()
	s.lastID++
	call.ID, call.Stamp, s.waiting[s.lastID] = s.lastID, Stamp(s.stamp.Load()), waiter
	s.mu.Unlock()
	defer s.take(&Reply{ID: call.ID})

	go func() { _ = s.line.Send(Message{Call: &call}) }() // a line that is stuck must not keep the caller past its patience
	select {
	case reply := <-waiter:
		if reply.Failure != "" {
			return nil, fault.New(fault.Conflict, "%s", reply.Failure)
		}
		return reply, nil
	case <-s.line.Context().Done():
	case <-time.After(patience):
	case <-ctx.Done():
	}
	return nil, errNoReply
}
