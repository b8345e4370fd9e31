package cluster

import (
	"context"
	"errors"
	"time"

	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/point"
)

// askEvery is how often a mirror asks for its site's state. A large one may be a while on its way.
const askEvery = 2 * time.Second

// line is a link.Line on the bus: from a site's host to all, or from a mirror to the host's server.
type line struct {
	bus  *Bus
	site point.SiteKey
	to   *peer // nil: all
	ctx  context.Context
	end  context.CancelCauseFunc
}

func (b *Bus) newLine(ctx context.Context, site point.SiteKey, to *peer) *line {
	l := &line{bus: b, site: site, to: to}
	l.ctx, l.end = context.WithCancelCause(ctx)
	return l
}

func (l *line) Context() context.Context { return l.ctx }
func (l *line) End(cause error)          { l.end(cause) }

func (l *line) Send(m link.Message) error {
	letter := letter{Site: l.site, Link: &m}
	if m.Call != nil {
		l.bus.mu.Lock()
		letter.To, m.Call.Stamp = l.to.session, l.to.stamp
		l.bus.mu.Unlock()
	}
	if err := context.Cause(l.ctx); err != nil {
		return err
	}
	return l.bus.post(letter)
}

type hosting struct {
	*link.Host
	line *line
}

// Host speaks for a site that this server runs, until Drop or the end of its term.
func (b *Bus) Host(term context.Context, key point.SiteKey, running link.Running) {
	l := b.newLine(term, key, nil)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.hosts[key] = &hosting{link.NewHost(l, running), l}
}

// Publish sends at once what has changed in a site that this server runs.
func (b *Bus) Publish(key point.SiteKey) {
	b.mu.Lock()
	h := b.hosts[key]
	b.mu.Unlock()
	if h != nil {
		_ = h.Publish() // it fails only once the host is dropped
	}
}

func (b *Bus) answer(key point.SiteKey, call *link.Call) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if h := b.hosts[key]; h != nil {
		h.Answer(call)
	} else {
		_ = b.post(letter{Site: key, Link: &link.Message{Reply: &link.Reply{ID: call.ID, Failure: "the site is being changed or moved"}}}) // it is plain data
	}
}

func (b *Bus) repeat(keys []point.SiteKey) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, key := range keys {
		if h := b.hosts[key]; h != nil {
			h.Repeat()
		}
	}
}

// mirror is a replica's place on the bus. It is guarded by the bus's mu.
type mirror struct {
	replica         *link.Replica
	digest          string
	line            *line // nil before the first
	handle          func(link.Message) error
	madeAt, askedAt time.Time
}

func (m *mirror) linked() bool { return m.line != nil && m.line.ctx.Err() == nil }

// Mirror has a replica follow whichever server runs the configuration that the digest names, until Drop.
func (b *Bus) Mirror(key point.SiteKey, replica *link.Replica, digest string) {
	replica.Expect(replica.Document(), digest)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.mirrors[key] = &mirror{replica: replica, digest: digest, madeAt: time.Now()}
	_ = b.post(letter{Wanted: []point.SiteKey{key}}) // askForMirrors asks again
}

// reflect passes a host's message to the site's mirror. A mirror starts to follow a host with its whole state.
func (b *Bus) reflect(from *peer, key point.SiteKey, message link.Message) {
	b.mu.Lock()
	defer b.mu.Unlock()
	m := b.mirrors[key]
	if m == nil {
		return
	}
	update, following := message.Update, m.linked() && m.line.to == from
	switch {
	case !following && (update == nil || !update.Whole || update.Digest != m.digest):
		return
	case !following:
		var detach func()
		m.line = b.newLine(from.ctx, key, from)
		m.handle, detach = m.replica.Attach(m.line, from.stamp)
		context.AfterFunc(m.line.ctx, detach)
	case message.Refusal != "" || update != nil && update.Digest != m.digest:
		m.line.End(errors.New("the site is being changed or moved"))
		return
	}
	if err := m.handle(message); err != nil {
		m.line.End(err)
	}
}

func (b *Bus) askForMirrors() {
	b.mu.Lock()
	defer b.mu.Unlock()
	var wanted []point.SiteKey
	for key, m := range b.mirrors {
		if !m.linked() && time.Since(m.askedAt) >= askEvery {
			m.askedAt, wanted = time.Now(), append(wanted, key)
		}
	}
	if wanted != nil {
		_ = b.post(letter{Wanted: wanted}) // it is plain data
	}
}

// Expecting reports whether a mirror that was made a moment ago has yet to hear of its site.
func (b *Bus) Expecting() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, m := range b.mirrors {
		if !m.linked() && time.Since(m.madeAt) < spreadPatience {
			return true
		}
	}
	return false
}

// Drop takes a site off the bus. It waits for the calls that its host is carrying out.
func (b *Bus) Drop(key point.SiteKey) {
	b.mu.Lock()
	h, m := b.hosts[key], b.mirrors[key]
	delete(b.hosts, key)
	delete(b.mirrors, key)
	b.mu.Unlock()
	if m != nil && m.line != nil {
		m.line.End(errors.New("the site is being changed or moved"))
	}
	if h != nil {
		h.Stop()
		_ = b.post(letter{Site: key, Link: &link.Message{Refusal: "this server no longer runs the site"}}) // it is plain data
		h.line.End(nil)
	}
}
