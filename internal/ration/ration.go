// Package ration keeps the last room on a disk for alarms and commands. It stands between the centre's sites and the
// spool, and while room is short it holds their history back: first in memory, and past that only as much of it as
// marks the gap.
package ration

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/spool"
)

const (
	// heldBytes is how much history waits in memory.
	heldBytes = 32 << 20
	// portionBytes is how much of it goes to the spool for one write.
	portionBytes = 4 << 20
	// entryBytes is what a held record costs beside its payload.
	entryBytes = 32
)

// Spool is a spool that puts alarms and commands before history. Its methods may be called concurrently.
type Spool struct {
	*spool.Spool
	log     *slog.Logger
	limit   int
	holding atomic.Bool // changed under mu
	dropped atomic.Uint64

	mu       sync.Mutex
	held     [][]byte
	size     int
	remnants map[point.SiteKey]*record.Remnant // of what came after all that is held
	scratch  []point.Keyed
}

// New returns the spool's rationed side.
func New(s *spool.Spool, log *slog.Logger) *Spool {
	return &Spool{Spool: s, log: log, limit: heldBytes}
}

// Append is the spool's, except that history may be held back. It then has the number 0. Signs of life count as
// history, so that after a crash the gap opens where the stored values end.
func (s *Spool) Append(payload []byte) (uint64, error) {
	if !record.IsHistory(payload) {
		return s.Spool.Append(payload)
	}
	if !s.holding.Load() {
		if seq, err := s.Offer(payload); !errors.Is(err, spool.ErrFull) {
			return seq, err
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.holding.Store(true)
	if s.remnants == nil && s.size+len(payload)+entryBytes <= s.limit {
		s.hold(slices.Clone(payload))
		return 0, nil
	}
	return 0, s.drop(payload)
}

func (s *Spool) hold(payload []byte) {
	s.held, s.size = append(s.held, payload), s.size+len(payload)+entryBytes
}

func (s *Spool) drop(payload []byte) error {
	r, err := record.Decode(payload)
	if err != nil || r.Values == nil {
		return err
	}
	if s.scratch, err = batch.Decode(s.scratch[:0], r.Values); err != nil {
		return err
	}
	if s.remnants == nil {
		s.log.Error("there is no room for history on disk or in memory; new values are dropped")
		s.remnants = map[point.SiteKey]*record.Remnant{}
	}
	if s.remnants[r.Site] == nil {
		s.remnants[r.Site] = &record.Remnant{}
	}
	remnant := s.remnants[r.Site]
	before := remnant.Values
	remnant.Drop(s.scratch)
	s.dropped.Add(remnant.Values - before)
	return nil
}

// Hold has history wait until Resume. It does so by itself when a failing spool has no room for it.
func (s *Spool) Hold() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.holding.Store(true)
}

// Resume passes on what is held, as far as the spool takes it, and after that lets history through again. It tells
// lost of each site's dropped values; lost must not append history.
func (s *Spool) Resume(ctx context.Context, lost func(point.SiteKey, *record.Remnant)) {
	for s.holding.Load() && s.passSome(lost) {
		_ = s.Sync(ctx) // a spool that cannot write soon takes no more
	}
}

// passSome returns true if the spool has taken records, and more are left.
func (s *Spool) passSome(lost func(point.SiteKey, *record.Remnant)) (more bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for passed := 0; passed < portionBytes; {
		if len(s.held) == 0 && s.remnants == nil {
			s.held = nil
			s.holding.Store(false)
			return false
		}
		if len(s.held) == 0 {
			s.holdRemnants(lost)
			continue
		}
		payload := s.held[0]
		if _, err := s.Offer(payload); err != nil {
			return false
		}
		s.held[0], s.held = nil, s.held[1:]
		s.size, passed = s.size-len(payload)-entryBytes, passed+len(payload)
	}
	return true
}

func (s *Spool) holdRemnants(lost func(point.SiteKey, *record.Remnant)) {
	for site, remnant := range s.remnants {
		for payload := range remnant.AsRecords(site) {
			s.hold(payload)
		}
		if remnant.Values > 0 {
			lost(site, remnant)
		}
	}
	s.remnants = nil
}

// Holding reports whether history is held back.
func (s *Spool) Holding() bool { return s.holding.Load() }

// HeldBytes returns the size of the history that waits in memory.
func (s *Spool) HeldBytes() int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return int64(s.size)
}

// Dropped returns how many values have been lost for want of room.
func (s *Spool) Dropped() uint64 { return s.dropped.Load() }
