package notify

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
)

// floodWindow is the time over which a receiver's alarms are counted.
const floodWindow = 10 * time.Minute

// notice is one thing that a receiver is due to hear.
type notice struct {
	debt
	call  *call
	alarm *alarm.Alarm
}

// collect gathers what is owed and the all-clears that are due. Nothing is told of a held alarm.
type collect struct{}

func (collect) run(r *round) {
	for topic, c := range r.calls {
		if c.Hold != "" || len(c.Owed)+len(c.Worried) == 0 {
			continue
		}
		a := r.open[topic]
		if a == nil {
			a = c.closed()
		}
		for receiver, owed := range c.Owed {
			r.notices[receiver] = append(r.notices[receiver], notice{owed, c, a})
		}
		for receiver, wait := range c.Worried {
			if _, owing := c.Owed[receiver]; !owing && !c.Stands && r.now.Sub(c.MovedAt) >= wait.Std() {
				r.notices[receiver] = append(r.notices[receiver], notice{debt{Kind: KindClear}, c, a})
			}
		}
	}
}

// sending is a message that counts towards a flood.
type sending struct {
	at     time.Time
	alarms int
	digest bool
}

// fold makes messages of notices: one of each, or in a flood a digest now and then. A notice that has
// to wait for the next digest stays owed.
type fold struct{}

func (f fold) run(r *round) {
	for _, id := range slices.Sorted(maps.Keys(r.notices)) {
		notices, receiver := r.notices[id], r.config.receiver(id)
		if receiver == nil {
			f.reroute(r, id, notices)
			continue
		}
		slices.SortFunc(notices, mostPressingFirst)
		for len(notices) > 0 && vital(notices[0].alarm.Class) {
			f.send(r, receiver, notices[:1])
			notices = notices[1:]
		}
		switch told, sinceDigest := f.recently(r, id); {
		case len(notices) == 0:
		case told+len(notices) <= r.config.Digest.above():
			for i := range notices {
				f.send(r, receiver, notices[i:i+1])
				r.recent[id] = append(r.recent[id], sending{r.now, 1, false})
			}
		case sinceDigest >= r.config.Digest.every():
			r.messages = append(r.messages, r.digest(receiver, notices))
			f.settle(r, id, notices)
			r.recent[id] = append(r.recent[id], sending{r.now, len(notices), true})
		}
	}
}

// recently returns how many alarms a receiver has had within floodWindow, and the age of the last digest.
func (fold) recently(r *round, receiver string) (told int, sinceDigest time.Duration) {
	sinceDigest = r.config.floodMemory()
	r.recent[receiver] = slices.DeleteFunc(r.recent[receiver], func(s sending) bool { return r.now.Sub(s.at) >= sinceDigest })
	for _, s := range r.recent[receiver] {
		if r.now.Sub(s.at) < floodWindow {
			told += s.alarms
		}
		if s.digest {
			sinceDigest = r.now.Sub(s.at)
		}
	}
	return told, sinceDigest
}

// floodMemory is how long a message bears on later ones.
func (c *Config) floodMemory() time.Duration { return max(floodWindow, c.Digest.every()) }

func (f fold) send(r *round, to *Receiver, one []notice) {
	r.messages = append(r.messages, r.single(to, one[0]))
	f.settle(r, to.ID, one)
}

// settle notes that a receiver has been told.
func (fold) settle(r *round, receiver string, notices []notice) {
	for _, n := range notices {
		c := n.call
		r.changed[c.Topic] = true
		delete(c.Owed, receiver)
		if n.Kind == KindClear {
			delete(c.Worried, receiver)
		} else {
			c.ToldAt = r.now
		}
		if n.alarm.Active() && n.AllClear != nil {
			put(&c.Worried, receiver, *n.AllClear)
		}
		if !n.alarm.Active() && n.Kind != KindEscalation { // or chatter would start the escalation over
			c.SaidGone = true
		}
	}
}

// reroute has the rules applied afresh to what was owed to a receiver who has been removed.
func (fold) reroute(r *round, receiver string, notices []notice) {
	for _, n := range notices {
		c := n.call
		r.changed[c.Topic] = true
		delete(c.Owed, receiver)
		delete(c.Worried, receiver)
		if n.Kind != KindClear {
			c.Rules = nil
		}
	}
}

func mostPressingFirst(a, b notice) int {
	first := func(x, y bool) int {
		switch {
		case x == y:
			return 0
		case x:
			return -1
		default:
			return 1
		}
	}
	return cmp.Or(
		first(vital(a.alarm.Class), vital(b.alarm.Class)), first(a.alarm.Active(), b.alarm.Active()),
		cmp.Compare(b.alarm.Priority.Rank(), a.alarm.Priority.Rank()), cmp.Compare(a.alarm.ID, b.alarm.ID))
}
