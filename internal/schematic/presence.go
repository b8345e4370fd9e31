package schematic

import (
	"maps"
	"slices"
	"sync"
	"time"
)

const (
	// presenceLife outlasts the minute to which a browser slows the timers of a tab in the background.
	presenceLife = 75 * time.Second
	maxPresent   = 10_000
)

// Seat is one window in which a user has a schematic or a template open. A template's has no site.
type Seat struct{ Site, ID, User, Window string }

// Presence knows who is editing what. The zero Presence is ready for use.
type Presence struct {
	mu   sync.Mutex
	seen map[Seat]time.Time
}

// Attend notes that a seat is still taken, or that it is left. It returns the users in the other
// windows on the same thing.
func (p *Presence) Attend(seat Seat, leaving bool) []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.seen == nil {
		p.seen = map[Seat]time.Time{}
	}
	maps.DeleteFunc(p.seen, func(s Seat, at time.Time) bool { return s == seat || time.Since(at) > presenceLife })
	others := []string{}
	for s := range p.seen {
		if s.Site == seat.Site && s.ID == seat.ID {
			others = append(others, s.User)
		}
	}
	if !leaving && len(p.seen) < maxPresent {
		p.seen[seat] = time.Now()
	}
	slices.Sort(others)
	return slices.Compact(others)
}
