package bacnet

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
)

// poller is one Run.
type poller struct {
	*device
	env      driver.Env
	presence *driver.Presence
	objects  []*object
	byID     map[bacnet.ObjectID]*object
	process  uint32 // tells our subscriptions from those of others at the same socket
	tries    int    // to meet the device

	registerAt, hourlyAt time.Time
}

// Run implements driver.Driver.
func (d *device) Run(ctx context.Context, env driver.Env, sink driver.Sink) {
	p := &poller{device: d, env: env, presence: &driver.Presence{Sink: sink, Log: env.Log}, byID: map[bacnet.ObjectID]*object{}}
	p.process = 1 + rand.Uint32N(1<<31-1) //nolint:gosec // it is no secret
	for i, id := range d.sources {
		every := cmp.Or(d.config.Points[i].Poll, d.config.Poll)
		if p.byID[id] == nil {
			p.byID[id] = &object{id: id, every: every}
			p.objects = append(p.objects, p.byID[id])
		}
		o := p.byID[id]
		o.points, o.every = append(o.points, i), min(o.every, every)
	}
	release := func() {}
	defer func() { release() }()
	for len(p.objects) > 0 {
		l, err := d.open(ctx, env, false) // anew each time, since a name may have moved
		if err == nil {
			release() // only now, so that the socket stays the same
			release, err = l.release, p.attend(ctx, l)
		}
		if ctx.Err() != nil {
			return
		}
		if p.presence.Lose(err); !p.presence.BackOff(ctx) {
			return
		}
	}
}

// attend reads the device until it is lost.
func (p *poller) attend(ctx context.Context, l *link) error {
	// Each try begins with another object, for a device that is silent about one that it lacks.
	p.tries++
	r, err := l.meet(ctx, p.objects[(p.tries-1)%len(p.objects)].id.Of(bacnet.PresentValue), p.self.Of(bacnet.ObjectIdentifier))
	if err != nil {
		return err
	}
	notifications := make(chan bacnet.Notification, 256)
	defer r.Follow(ctx, p.process, notifications)()
	p.present.Store(&r.Client)
	defer p.present.Store(nil)
	r.subscribes = r.subscribes && p.lifetime > 0 && !p.env.Trial
	p.registerAt, p.hourlyAt = time.Time{}, time.Time{}
	for _, o := range p.objects {
		*o = object{id: o.id, points: o.points, every: o.every}
	}
	defer p.unsubscribe(ctx, r)
	for {
		if err := p.poll(ctx, r); err != nil {
			return err
		}
		p.keepUp(ctx, l, r)
		p.subscribe(ctx, r)
		if p.wait(ctx, r, notifications); ctx.Err() != nil {
			return ctx.Err()
		}
	}
}

func (p *poller) nextPoll() time.Time {
	return slices.MinFunc(p.objects, func(a, b *object) int { return a.pollAt.Compare(b.pollAt) }).pollAt
}

// wait passes on notifications until something is due.
func (p *poller) wait(ctx context.Context, r *reader, notifications <-chan bacnet.Notification) {
	next := slices.MinFunc([]time.Time{p.nextPoll(), p.registerAt, p.hourlyAt}, time.Time.Compare)
	for _, o := range p.objects {
		if r.subscribes && o.subscribeAt.Before(next) {
			next = o.subscribeAt
		}
	}
	for range len(notifications) {
		p.hear(<-notifications)
	}
	for due := time.After(time.Until(next)); ; {
		select {
		case n := <-notifications:
			p.hear(n)
		case id := <-p.written:
			p.byID[id].pollAt = time.Time{}
			return
		case <-due:
			return
		case <-ctx.Done():
			return
		}
	}
}

func (p *poller) hear(n bacnet.Notification) {
	if o := p.byID[n.Object]; o != nil {
		for _, result := range n.Results {
			o.take(result)
		}
		p.report(o)
	}
}

func (p *poller) report(objects ...*object) {
	var readings []driver.Reading
	for _, o := range objects {
		for _, i := range o.points {
			readings = append(readings, o.reading(i, p.config.Points[i]))
		}
	}
	p.presence.Report(readings)
}

// poll reads the objects that are due, subscribed or not: a device that restarts forgets its subscribers without
// a word, and its silence must not pass for a steady value.
func (p *poller) poll(ctx context.Context, r *reader) error {
	now := time.Now()
	due := slices.DeleteFunc(slices.Clone(p.objects), func(o *object) bool { return o.pollAt.After(now) })
	for some := range slices.Chunk(due, max(r.batch/2, 1)) {
		var refs, more []bacnet.Reference
		for _, o := range some {
			refs, o.pollAt = append(refs, o.id.Of(bacnet.PresentValue)), now.Add(o.every)
			if r.batch > 1 {
				refs = append(refs, o.id.Of(bacnet.StatusFlags))
			}
		}
		paired := r.batch > 1
		if err := p.fetch(ctx, r, refs); err != nil {
			return err
		}
		for _, o := range some {
			if !paired && o.value.Err == nil { // so that an object that is not there is not waited for twice
				if err := p.fetch(ctx, r, []bacnet.Reference{o.id.Of(bacnet.StatusFlags)}); err != nil {
					return err
				}
			}
			more = append(more, o.questions()...)
		}
		if err := p.fetch(ctx, r, more); err != nil {
			return err
		}
		p.report(some...)
	}
	return nil
}

func (p *poller) fetch(ctx context.Context, r *reader, refs []bacnet.Reference) error {
	results, err := r.read(ctx, refs...)
	for _, result := range results {
		p.byID[result.Object].take(result)
	}
	return err
}
