package notify

import (
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// Place is where an alarm belongs: a site, or with an empty ID the centre itself.
type Place struct {
	ID, Name string
	Zone     *time.Location
	// Guards, if set, returns the receivers that the site's node tells of a class of alarm by itself.
	Guards func(record.Class) []string
}

// stage is one step in deciding who is told what.
type stage interface{ run(*round) }

var chain = []stage{rewind{}, track{}, route{}, collect{}, fold{}, forget{}}

// memory is what one round leaves to the next.
type memory struct {
	calls  map[topic]*call
	recent map[string][]sending // by receiver, oldest first; without vital alarms
}

// round is one pass through the chain.
type round struct {
	*memory
	now     time.Time
	config  *Config
	savedAt time.Time // of the configuration
	open    map[topic]*alarm.Alarm
	placeOf func(point.SiteKey) Place

	notices  map[string][]notice // that are due, by receiver
	messages []message           // for the outbox
	answered []int64             // alarms whose undelivered messages are no longer needed
	changed  map[topic]bool      // calls to store, or to delete if they are gone
}

// decide runs the chain. It changes the memory, which is void unless the outcome is then stored.
func (r *round) decide() {
	r.notices, r.changed = map[string][]notice{}, map[topic]bool{}
	for _, s := range chain {
		s.run(r)
	}
}
