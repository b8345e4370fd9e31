package node

import (
	"cmp"
	"maps"
	"slices"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// maxNotices is how many messages may wait for the guard service. Beyond that the oldest are dropped.
const maxNotices = 1000

// memory is what a site's records add up to. For a site in the centre, the database knows this.
type memory struct {
	latest   map[point.Key]point.Sample
	settings map[string]record.Setting
	programs map[string]record.Program
	standing map[record.Cause]record.Alarm
	aliveAt  point.Millis

	pending map[string]record.Command // that have no result yet
	notices []notice                  // for the guard service, oldest first
}

// notice is a message that the guard service is owed.
type notice struct {
	Key     string       `json:"key"`
	Alarm   record.Alarm `json:"alarm"`
	Cleared point.Millis `json:"cleared,omitempty"`
}

func recall(past engine.Past) memory {
	m := memory{
		latest: map[point.Key]point.Sample{}, settings: map[string]record.Setting{}, programs: map[string]record.Program{},
		standing: map[record.Cause]record.Alarm{}, pending: map[string]record.Command{}, aliveAt: past.AliveAt,
	}
	maps.Copy(m.latest, past.Latest)
	for _, s := range past.Settings {
		m.settings[s.Point] = s
	}
	for _, p := range past.Programs {
		m.programs[p.ID] = p
	}
	for _, a := range past.Standing {
		m.standing[a.Cause] = a
	}
	return m
}

func (m *memory) past() engine.Past {
	return engine.Past{
		Latest: maps.Clone(m.latest), Settings: slices.Collect(maps.Values(m.settings)), Programs: slices.Collect(maps.Values(m.programs)),
		Standing: slices.SortedFunc(maps.Values(m.standing), func(a, b record.Alarm) int { return cmp.Compare(a.Time, b.Time) }),
		AliveAt:  m.aliveAt,
	}
}

// take adds a record. name makes one for it that no other record has.
func (m *memory) take(r record.Record, samples []point.Keyed, name func() string) {
	for _, s := range samples {
		if s.Time >= m.latest[s.Key].Time {
			m.latest[s.Key] = s.Sample
		}
	}
	switch {
	case r.Alarm != nil:
		m.takeAlarm(*r.Alarm, name())
	case r.Command != nil && r.Command.Result == record.ResultPending:
		m.pending[r.Command.ID] = *r.Command
	case r.Command != nil:
		delete(m.pending, r.Command.ID)
	case r.Setting != nil:
		m.settings[r.Setting.Point] = *r.Setting
	case r.Program != nil && r.Program.Since == 0:
		delete(m.programs, r.Program.ID)
	case r.Program != nil:
		m.programs[r.Program.ID] = *r.Program
	case r.Alive != nil:
		m.aliveAt = r.Alive.Time
	}
}

func (m *memory) takeAlarm(a record.Alarm, name string) {
	before := m.standing[a.Cause]
	owed := notice{Key: name, Alarm: a}
	if a.Severity == "" {
		delete(m.standing, a.Cause)
		owed.Alarm, owed.Cleared = before, a.Time
	} else {
		m.standing[a.Cause] = a
	}
	if news := a.Severity == "" || a.Severity.Rank() > before.Severity.Rank(); news && slices.Contains(guardedClasses, owed.Alarm.Handling.Class) {
		m.notices = append(m.notices[max(0, len(m.notices)+1-maxNotices):], owed)
	}
}
