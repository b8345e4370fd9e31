package notify

import (
	"context"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// Guard is a receiver that a building node tells by itself. It holds its channel's secrets.
type Guard struct {
	Receiver Receiver `json:"receiver"`
	Channel  Channel  `json:"channel"`
}

// Guards returns those of the named receivers that nodes may tell.
func (n *Notifier) Guards(ids []string) (guards []Guard) {
	config := n.revision.Load().Config
	for _, r := range config.Receivers {
		if config.isGuard(r.ID) && slices.Contains(ids, r.ID) {
			guards = append(guards, Guard{r, *config.channel(r.Channel)})
		}
	}
	return guards
}

func (c *Config) isGuard(id string) bool {
	r := c.receiver(id)
	return r != nil && r.Guard && c.channel(r.Channel).Push == nil
}

// toldByNode reports whether the alarm's own node tells a receiver, who must not be called out a second time.
func (r *round) toldByNode(a *alarm.Alarm, receiver string) bool {
	guards := r.placeOf(a.Site).Guards
	return guards != nil && r.config.isGuard(receiver) && slices.Contains(guards(a.Class), receiver)
}

// Tell makes one attempt to tell the guard of an alarm, or with cleared of its end. The key must be the same
// in every attempt.
func (g *Guard) Tell(ctx context.Context, key string, at Place, raised record.Alarm, cleared *time.Time) error {
	a := &alarm.Alarm{
		Cause: raised.Cause, Handling: raised.Handling, Severity: raised.Severity, Facts: raised.Facts,
		Count: 1, LastRaisedAt: raised.Time.Time(), ClearedAt: cleared,
	}
	n := notice{alarm: a, call: &call{}}
	if n.Kind = KindAlarm; cleared != nil {
		n.Kind = KindClear
	}
	r := &round{now: time.Now(), config: &Config{}, placeOf: func(point.SiteKey) Place { return at }}
	m := r.single(&g.Receiver, n)
	return g.Channel.send(ctx, store{}, &envelope{Key: key, Receiver: g.Receiver.ID, Address: g.Receiver.Address, content: m.content})
}
