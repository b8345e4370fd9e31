package notify

import (
	"context"
	"errors"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
)

// shutdownGrace is how long a message that is on its way may delay the end of Run. Breaking it off risks
// a second copy after the restart.
const shutdownGrace = 5 * time.Second

// startWorker has a channel's due messages delivered in the background, unless that is under way.
func (n *Notifier) startWorker(ctx context.Context, channel string, clock func() time.Time) {
	if _, busy := n.busy.LoadOrStore(channel, true); busy {
		return
	}
	n.workers.Go(func() {
		defer n.busy.Delete(channel)
		lingering, cancel := context.WithCancel(context.WithoutCancel(ctx))
		defer cancel()
		defer context.AfterFunc(ctx, func() { time.AfterFunc(shutdownGrace, cancel) })()
		for more := true; more && ctx.Err() == nil; {
			more = n.deliverNext(lingering, channel, clock)
		}
	})
}

// deliverNext makes one attempt, and reports whether there was a message to make it with.
func (n *Notifier) deliverNext(ctx context.Context, id string, clock func() time.Time) bool {
	claiming, cancel := context.WithTimeout(ctx, storePatience)
	defer cancel()
	a, err := n.store.claim(claiming, id, clock())
	if err != nil {
		n.env.Log.Warn("the outbox cannot be read", "channel", id, "error", err)
	}
	if a == nil || err != nil {
		return false
	}
	o := outcome{err: errors.New("the channel has been removed"), final: true}
	if channel := n.revision.Load().channel(id); channel != nil {
		o = outcome{err: channel.send(ctx, n.store, &a.envelope)}
	}
	if o.err != nil && (a.number == 1 || a.number == maxAttempts) {
		n.env.Log.Warn("a notification was not delivered", "channel", id, "message", a.id, "attempt", a.number, "error", o.err)
	}
	o.at, o.retryTo = clock(), n.revision.Load().receiver(a.Receiver)
	n.record(ctx, a, o)
	return true
}

// record waits out an outage of the database, since a delivery that is not recorded is made again.
func (n *Notifier) record(ctx context.Context, a *attempt, o outcome) {
	for {
		bounded, cancel := context.WithTimeout(ctx, storePatience)
		err := n.store.finish(bounded, a, o)
		cancel()
		if err == nil {
			return
		}
		select {
		case <-time.After(roundInterval):
		case <-ctx.Done():
			n.env.Log.Warn("an attempt is not recorded, and will be made again", "channel", a.channel, "message", a.id, "error", err)
			return
		}
	}
}

// Test sends a test message to a receiver, once and past whatever is waiting, and returns how that went.
func (n *Notifier) Test(ctx context.Context, receiver, by string) (Entry, error) {
	config := n.revision.Load()
	to := config.receiver(receiver)
	if to == nil {
		return Entry{}, fault.New(fault.Invalid, "receiver: there is no receiver %s", document.Quote(receiver))
	}
	a, err := n.store.claimNew(ctx, testMessage(to, by, time.Now()))
	if err != nil {
		return Entry{}, err
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), sendPatience+storePatience) // leaving the page is no failure of the channel
	defer cancel()
	failure := config.channel(to.Channel).send(ctx, n.store, &a.envelope)
	if err := n.store.finish(ctx, a, outcome{at: time.Now(), err: failure, final: true}); err != nil {
		return Entry{}, err
	}
	return n.store.entry(ctx, a.id)
}

// Resend has a message sent now, to where its receiver is reached now.
func (n *Notifier) Resend(ctx context.Context, id int64, by string, now time.Time) (Entry, error) {
	e, err := n.store.entry(ctx, id)
	if err != nil {
		return Entry{}, err
	}
	to := n.revision.Load().receiver(e.Receiver)
	if to == nil {
		return Entry{}, fault.New(fault.Conflict, "the receiver %s has been removed", document.Quote(e.Receiver))
	}
	return n.store.resend(ctx, id, *to, by, now)
}
