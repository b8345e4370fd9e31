package bacnet

import (
	"context"
	"errors"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
)

// farewell is how long a driver that stops spends on cancelling its subscriptions. The rest run out by themselves.
const farewell = 300 * time.Millisecond

// subscribe begins and renews subscriptions for as long as no poll is due.
func (p *poller) subscribe(ctx context.Context, r *reader) {
	nextPoll := p.nextPoll()
	for _, o := range p.objects {
		if !r.subscribes || o.subscribeAt.After(time.Now()) {
			continue
		}
		err := r.Subscribe(ctx, bacnet.Subscription{Process: p.process, Object: o.id, Seconds: uint32(p.lifetime.Seconds())})
		o.subscribed, o.subscribeAt = err == nil || o.subscribed && !heard(err), time.Now().Add(p.lifetime/2)
		if errors.Is(err, bacnet.ErrUnrecognisedService) {
			r.subscribes = false
		} else if !heard(err) { // do not wait for each of the others in turn
			for _, other := range p.objects {
				other.subscribeAt = o.subscribeAt
			}
		}
		if time.Now().After(nextPoll) {
			return
		}
	}
}

// unsubscribe frees the device's few places for subscribers, if the driver is being stopped.
func (p *poller) unsubscribe(ctx context.Context, r *reader) {
	if ctx.Err() == nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewell)
	defer cancel()
	for _, o := range p.objects {
		if o.subscribed && !heard(r.Subscribe(ctx, bacnet.Subscription{Process: p.process, Object: o.id, Cancel: true})) {
			return
		}
	}
}

// keepUp renews the registration as a foreign device, and does what is done every hour.
func (p *poller) keepUp(ctx context.Context, l *link, r *reader) {
	if now := time.Now(); now.After(p.registerAt) {
		p.registerAt = now.Add(registration / 2)
		if err := l.register(ctx); err != nil && ctx.Err() == nil {
			p.env.Log.Warn("not registered as a foreign device", "error", err)
		}
	}
	if now := time.Now(); now.After(p.hourlyAt) {
		p.hourlyAt = now.Truncate(time.Hour).Add(time.Hour) // which is when summer time begins and ends
		clear(r.ignored)                                    // the silence may have been bad luck, and must not hide a fault flag for good
		service, zone := bacnet.TimeSynchronisation, p.config.Timezone.Load()
		if p.clock == "utc" {
			service, zone = bacnet.UTCTimeSynchronisation, time.UTC
		}
		if p.clock != "none" && !p.env.Trial {
			_ = r.SetClock(ctx, service, now.In(zone)) // a failure is counted, and the next hour comes
		}
	}
}
