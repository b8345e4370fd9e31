package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	// gather is the least time between two frames.
	gather = 5 * time.Millisecond
	// frameBytes is the size from which the remaining letters wait for the next frame.
	frameBytes = 1 << 20
)

// Bus connects a server with the others. All of them hear all frames and all commits in the same order. Nothing is sent
// twice: whoever may have missed something drops what it mirrors, and asks for it afresh.
type Bus struct {
	pool    *pgxpool.Pool
	session string
	log     *slog.Logger
	noted   func(Note)
	frames  uint64 // sent; only Run touches it

	outMu  sync.Mutex
	outbox []json.RawMessage
	open   bool
	posted chan struct{}

	mu      sync.Mutex
	peers   map[string]*peer // by session, this server among them
	hosts   map[point.SiteKey]*hosting
	mirrors map[point.SiteKey]*mirror
	changes Changes
	changed chan struct{}
	pings   map[uint64]*ping
	pinged  uint64
}

// peer is a server for as long as all its frames come.
type peer struct {
	session string
	ctx     context.Context
	end     context.CancelFunc
	// The rest is guarded by the bus's mu.
	number  uint64
	stamp   link.Stamp
	heardAt time.Time
}

// NewBus returns a bus on a pool like a Member's. It tells noted what other servers Tell; that must not block.
func NewBus(pool *pgxpool.Pool, noted func(Note), log *slog.Logger) *Bus {
	return &Bus{
		pool: pool, session: sessionOf(pool), log: log, noted: noted, posted: make(chan struct{}, 1), changed: make(chan struct{}, 1),
		peers: map[string]*peer{}, hosts: map[point.SiteKey]*hosting{}, mirrors: map[point.SiteKey]*mirror{}, pings: map[uint64]*ping{},
	}
}

// Run sends and listens until ctx ends.
func (b *Bus) Run(ctx context.Context) {
	for {
		err := b.connected(ctx)
		if ctx.Err() != nil {
			return
		}
		b.log.Debug("the other servers cannot be heard", "error", err)
		if !wake.Sleep(ctx, beat) {
			return
		}
	}
}

// connected works on one pair of connections until either fails.
func (b *Bus) connected(ctx context.Context) error {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	opening, cancel := context.WithTimeout(ctx, termLength)
	defer cancel()
	var conns [2]*pgx.Conn
	for i := range conns {
		conn, err := takeConn(opening, b.pool)
		if err != nil {
			return err
		}
		defer closeConn(conn)
		conns[i] = conn
	}
	var channel string
	if err := conns[0].QueryRow(opening, `SELECT name FROM cluster_channel`).Scan(&channel); err != nil {
		return err
	}
	if _, err := conns[0].Exec(opening, `LISTEN `+pgx.Identifier{channel}.Sanitize()); err != nil {
		return err
	}
	b.setOpen(true)
	b.Doubt()
	b.askForMirrors()
	var workers sync.WaitGroup
	workers.Go(func() { end(b.listen(ctx, conns[0])) })
	workers.Go(func() { end(b.send(ctx, conns[1], channel)) })
	wake.Every(ctx, beat, b.review)
	workers.Wait()
	b.setOpen(false)
	b.dropPeers(0)
	return context.Cause(ctx)
}

func (b *Bus) setOpen(open bool) {
	b.outMu.Lock()
	defer b.outMu.Unlock()
	if b.open, b.outbox = open, nil; open {
		b.frames++ // for the letters that were dropped meanwhile
	}
}

// post queues a letter, or drops it while there is no connection.
func (b *Bus) post(l letter) error {
	data, err := json.Marshal(l)
	if err != nil {
		return err
	}
	b.outMu.Lock()
	defer b.outMu.Unlock()
	if b.open {
		b.outbox = append(b.outbox, data)
		wake.Signal(b.posted)
	}
	return nil
}

// Tell passes a note to the other servers, if they can be reached.
func (b *Bus) Tell(note Note) { _ = b.post(letter{Note: &note}) } // each is repeated before long

func (b *Bus) nextLetters() (letters []json.RawMessage) {
	b.outMu.Lock()
	defer b.outMu.Unlock()
	count := 0
	for size := 0; count < len(b.outbox) && size < frameBytes; count++ {
		size += len(b.outbox[count])
	}
	if letters, b.outbox = b.outbox[:count], b.outbox[count:]; len(b.outbox) > 0 {
		wake.Signal(b.posted)
	} else {
		b.outbox = nil
	}
	return letters
}

// send sends a frame whenever there are letters, and at least at each beat.
func (b *Bus) send(ctx context.Context, conn *pgx.Conn, channel string) error {
	for {
		b.frames++
		data, err := json.Marshal(frame[json.RawMessage]{From: b.session, Number: b.frames, Stamp: link.Now(), Letters: b.nextLetters()})
		if err != nil {
			return err
		}
		sending, cancel := context.WithTimeout(ctx, termLength)
		_, err = conn.Exec(sending, `SELECT count(pg_notify($1, part)) FROM unnest($2::text[]) part`, channel, split(string(data)))
		if cancel(); err != nil {
			return err
		}
		wake.Sleep(ctx, gather)
		select {
		case <-b.posted:
		case <-time.After(beat):
		case <-ctx.Done():
			return nil
		}
	}
}

func (b *Bus) listen(ctx context.Context, conn *pgx.Conn) error {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	watchdog := time.AfterFunc(termLength, func() { end(errors.New("not even this server's own frames come back")) })
	defer watchdog.Stop()
	var parts joiner
	for {
		notification, err := conn.WaitForNotification(ctx)
		if err != nil {
			return errors.Join(context.Cause(ctx), err)
		}
		watchdog.Reset(termLength)
		if change, ok := strings.CutPrefix(notification.Payload, "="); ok {
			b.change(func(c *Changes) { c.add(change) })
		} else if f, err := parts.add(notification.Payload); err != nil {
			b.log.Warn("a message is passed over", "error", err) // the next one's number shows that it is missing
		} else if f != nil {
			b.take(f)
		}
	}
}

func (b *Bus) take(f *frame[letter]) {
	from := b.hear(f)
	for _, l := range f.Letters {
		switch {
		case l.To != "" && l.To != b.session:
		case l.Ping != 0:
			b.change(func(c *Changes) { c.pongs = append(c.pongs, letter{To: f.From, Pong: l.Ping}) })
		case l.Pong != 0:
			b.takePong(f.From, l.Pong)
		case f.From == b.session:
		case l.Link != nil && l.Link.Call != nil:
			b.answer(l.Site, l.Link.Call)
		case l.Link != nil:
			b.reflect(from, l.Site, *l.Link)
		case l.Wanted != nil:
			b.repeat(l.Wanted)
		case l.Note != nil:
			b.noted(*l.Note)
		}
	}
}

// hear returns the sender of a frame, which is a new peer if a frame is missing.
func (b *Bus) hear(f *frame[letter]) *peer {
	b.mu.Lock()
	defer b.mu.Unlock()
	p := b.peers[f.From]
	if p != nil && f.Number != p.number+1 {
		p.end()
		p = nil
	}
	if p == nil {
		p = &peer{session: f.From}
		p.ctx, p.end = context.WithCancel(context.Background())
		b.peers[f.From] = p
		wake.Signal(b.posted) // so that it soon hears this server too
	}
	p.number, p.stamp, p.heardAt = f.Number, f.Stamp, time.Now()
	return p
}

// Heard returns how many servers are heard, this one among them.
func (b *Bus) Heard() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return len(b.peers)
}

// dropPeers ends the peers that have not been heard for a time.
func (b *Bus) dropPeers(unheard time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for session, p := range b.peers {
		if time.Since(p.heardAt) >= unheard {
			p.end()
			delete(b.peers, session)
		}
	}
}

func (b *Bus) review() {
	b.dropPeers(silence)
	b.askForMirrors()
}
