package cluster

import (
	"context"
	"strconv"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/wake"
)

// spreadPatience is how long a change waits for a server that is slow to take it up.
const spreadPatience = 2 * time.Second

// Changes say what any server, this one included, has changed in the database.
type Changes struct {
	All          bool // anything may have changed
	Alarms       []int64
	Schematics   []point.SiteKey
	Templates    bool // of schematics
	Sites        bool // their documents, or the library
	Notification bool
	Access       bool

	pongs []letter
}

// add takes the word of a trigger.
func (c *Changes) add(change string) {
	subject, text, _ := strings.Cut(change, " ")
	key, _ := strconv.ParseInt(text, 10, 64)
	switch subject {
	case "alarm":
		c.Alarms = append(c.Alarms, key)
	case "schematics":
		c.Schematics = append(c.Schematics, point.SiteKey(key))
	case "templates":
		c.Templates = true
	case "sites":
		c.Sites = true
	case "notification":
		c.Notification = true
	case "access":
		c.Access = true
	default:
		c.All = true
	}
}

// Awaited reports whether a server waits for Confirm.
func (c *Changes) Awaited() bool { return c.pongs != nil }

func (b *Bus) change(add func(*Changes)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	add(&b.changes)
	wake.Signal(b.changed)
}

// Doubt makes the next changes say that anything may have changed.
func (b *Bus) Doubt() { b.change(func(c *Changes) { c.All = true }) }

// NextChanges waits for changes, and returns false once ctx has ended.
func (b *Bus) NextChanges(ctx context.Context) (changes Changes, ok bool) {
	select {
	case <-b.changed:
	case <-ctx.Done():
		return changes, false
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	changes, b.changes = b.changes, Changes{}
	return changes, true
}

// Confirm says that changes, and all before them, show on this server.
func (b *Bus) Confirm(changes Changes) {
	for _, pong := range changes.pongs {
		_ = b.post(pong) // whoever waits gives up after spreadPatience
	}
}

// ping is a wait for all servers to confirm.
type ping struct {
	missing map[string]bool
	done    chan struct{}
}

// Spread returns once all servers that can be heard show what this one has done so far.
func (b *Bus) Spread(ctx context.Context) {
	p := &ping{missing: map[string]bool{}, done: make(chan struct{})}
	b.mu.Lock()
	for session := range b.peers {
		p.missing[session] = true
	}
	b.pinged++
	id, anyone := b.pinged, len(p.missing) > 0
	b.pings[id] = p
	b.mu.Unlock()
	if anyone && b.post(letter{Ping: id}) == nil {
		select {
		case <-p.done:
		case <-time.After(spreadPatience):
		case <-ctx.Done():
		}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.pings, id)
}

func (b *Bus) takePong(from string, id uint64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if p := b.pings[id]; p != nil && p.missing[from] {
		if delete(p.missing, from); len(p.missing) == 0 {
			close(p.done)
		}
	}
}
