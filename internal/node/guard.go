package node

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/notify"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/wake"
)

// guardRetry is the longest wait before the guard service is tried again.
const guardRetry = 10 * time.Second

var guardedClasses = []record.Class{record.ClassDanger, record.ClassIntrusion}

// guard tells the guard service of the alarms of a class, in order, until ctx ends. While it cannot, it raises an
// alarm of its own, which the centre may be able to pass on.
func (n *Node) guard(ctx context.Context, class record.Class) {
	owed := make(chan struct{}, 1)
	defer n.journal.owed.Watch(owed)()
	defer n.reconfigured.Watch(owed)()
	for failing := false; ctx.Err() == nil; {
		now := n.inForce.Load()
		message, waiting := n.journal.firstNotice(class)
		if !waiting || now.Site == nil {
			await(ctx, owed, time.Hour)
			continue
		}
		err := now.tell(ctx, class, message)
		if ctx.Err() != nil && err != nil {
			return
		}
		if failing != (err != nil) {
			failing = err != nil
			n.journal.write(record.AppendAlarm(nil, now.Site.Key(), guardAlarm(class, err)))
		}
		if err != nil {
			n.log.Error("the guard service cannot be reached", "error", err)
			wake.Sleep(ctx, min(now.doc.Link.RetryWait(), guardRetry))
			continue
		}
		n.journal.dropNotice(message.Key)
		if len(now.doc.Link.Guard.For(class)) > 0 {
			_ = n.journal.checkpoint() // without it, a restart sends the message again under the same key
		}
	}
}

// tell tries the class's receivers in turn, until one has taken the message.
func (f *inForce) tell(ctx context.Context, class record.Class, message notice) (failures error) {
	var cleared *time.Time
	if message.Cleared != 0 {
		cleared = new(message.Cleared.Time())
	}
	for _, id := range f.doc.Link.Guard.For(class) {
		err := errors.New("the notification settings have no such receiver with guard: true")
		if i := slices.IndexFunc(f.guards, func(g notify.Guard) bool { return g.Receiver.ID == id }); i >= 0 {
			err = f.guards[i].Tell(ctx, message.Key, notify.Place{ID: f.doc.ID, Name: f.doc.Title(), Zone: f.doc.Zone()}, message.Alarm, cleared)
		}
		if err == nil {
			return nil
		}
		failures = errors.Join(failures, fmt.Errorf("%s: %w", id, err))
	}
	return failures
}

func guardAlarm(class record.Class, failure error) record.Alarm {
	alarm := record.Alarm{Cause: record.Cause{Device: "guard:" + string(class), Condition: record.ConditionGuardLost}, Time: point.At(time.Now())}
	if failure != nil {
		alarm.Severity, alarm.Facts.Detail = record.SeverityAlarm, failure.Error()
		alarm.Handling = record.Handling{Priority: record.PriorityUrgent}.Complete(alarm.Severity)
	}
	return alarm
}

func (j *journal) firstNotice(class record.Class) (notice, bool) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if i := slices.IndexFunc(j.notices, func(n notice) bool { return n.Alarm.Handling.Class == class }); i >= 0 {
		return j.notices[i], true
	}
	return notice{}, false
}

func (j *journal) dropNotice(key string) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.notices = slices.DeleteFunc(j.notices, func(n notice) bool { return n.Key == key })
}
