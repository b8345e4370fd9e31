package record

import "github.com/lzh-scada/lzh/internal/point"

// Program says whether a program runs, and on whose word. Each replaces the one before.
type Program struct {
	ID      string       `json:"id"`
	Running bool         `json:"running,omitempty"`
	Since   point.Millis `json:"since,omitempty"` // 0: the program is gone
	// Actor is the person, program or "calendar" that last started or stopped it, at DecidedAt.
	Actor     string       `json:"actor,omitempty"`
	DecidedAt point.Millis `json:"decided_at,omitempty"`
	// Declared is what its document said then. Changing that there counts as a start or a stop.
	Declared bool `json:"declared,omitempty"`
}
