package iec104

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/otfabric/go-iec104/asdu"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/iec104"
)

const (
	// leastEvents is how many changes are kept at least. A large gateway keeps four for each point.
	leastEvents = 10_000
	// feedbackWithin is how long after a command a change counts as caused by it.
	feedbackWithin = 30 * time.Second
)

// journal has the present state of all objects, and the changes that led to it. The site's stored samples give it each
// change, however brief, and the present values whatever a point's storing rules leave out.
type journal struct {
	*gateway
	host driver.Host
	wake chan struct{}

	arriving sync.Mutex
	arrived  []driver.Reading

	mu        sync.Mutex
	version   uint64
	objects   []objectState
	events    []event
	first     int           // the number of events[0]
	delivered int           // the number of the first event that no client was sent
	grown     chan struct{} // closed at the next event
}

type objectState struct {
	value    driver.Value // as the site last gave it
	info     iec104.Info  // as the last event has it
	followed point.Millis // the time of the newest sample

	commanded   float64
	commandedAt time.Time
}

type event struct {
	iec104.Info
	cause asdu.Cause
}

func newJournal(g *gateway, host driver.Host) *journal {
	return &journal{gateway: g, host: host, wake: make(chan struct{}, 1), objects: make([]objectState, len(g.places)), grown: make(chan struct{})}
}

func (j *journal) signal() {
	select {
	case j.wake <- struct{}{}:
	default:
	}
}

// start follows the site until ctx ends and stop is called.
func (j *journal) start(ctx context.Context, workers *sync.WaitGroup) (stop func()) {
	unwatch := j.host.Watch(j.wake)
	unfollow := j.host.Follow(func(news driver.News) {
		j.arriving.Lock()
		defer j.arriving.Unlock()
		j.arrived = append(j.arrived, news.Samples...)
		j.signal()
	})
	var values []driver.Value
	values, j.version = j.host.Values(0)
	for i := range j.objects {
		j.objects[i].value.Value = point.NoValue()
		j.objects[i].info = j.places[i].info(j.objects[i].value.Sample)
	}
	for _, v := range values {
		j.objects[v.Index] = objectState{value: v, info: j.places[v.Index].info(v.Sample), followed: v.Time}
	}
	workers.Go(func() {
		for unsettled := []int(nil); ; {
			select {
			case <-j.wake:
				unsettled = j.update(unsettled)
			case <-ctx.Done():
				return
			}
		}
	})
	return func() { unfollow(); unwatch() }
}

// update takes the site's news. A point that has samples may be further than its value, which was read before them; so
// it is returned as unsettled, to be held against its value the next time.
func (j *journal) update(unsettled []int) (stillUnsettled []int) {
	values, version := j.host.Values(j.version)
	j.arriving.Lock()
	samples := j.arrived
	j.arrived = nil
	j.arriving.Unlock()

	j.mu.Lock()
	defer j.mu.Unlock()
	j.version = version
	for _, v := range values {
		j.objects[v.Index].value, unsettled = v, append(unsettled, v.Index)
	}
	sampled := map[int]bool{}
	for _, s := range samples {
		if o := &j.objects[s.Index]; s.Time > o.followed && !s.Status.Has(point.Masked) { // the others are history only
			o.followed, sampled[s.Index] = s.Time, true
			j.note(s.Index, s.Sample)
		}
	}
	for _, i := range unsettled {
		if s := j.objects[i].value.Sample; !sampled[i] {
			s.Status &^= point.Events
			j.note(i, s)
		}
	}
	for i := range sampled {
		stillUnsettled = append(stillUnsettled, i)
		j.signal()
	}
	return stillUnsettled
}

// note adds an event if a sample changes its object.
func (j *journal) note(i int, s point.Sample) {
	o, info := &j.objects[i], j.places[i].info(s)
	if info.Value == o.info.Value && info.Quality == o.info.Quality && !info.Adjusted {
		return
	}
	e := event{info, asdu.CauseSpontaneous}
	if info.Format == iec104.Counter {
		e.Carry = info.Quality == o.info.Quality && o.info.Value-info.Value > counterModulus/2
		e.Sequence = (o.info.Sequence + 1) % 32
	} else if j.places[i].twoState() && s.Good() {
		if s.Value == o.commanded && time.Since(o.commandedAt) < feedbackWithin {
			e.cause, o.commandedAt = asdu.CauseReturnRemote, time.Time{}
		} else if s.Status.Has(point.Local) && info.Value != o.info.Value {
			e.cause = asdu.CauseReturnLocal
		}
	}
	if o.info = e.Info; j.tags {
		at := s.Time.Time()
		if s.Time == 0 {
			at = time.Now()
		}
		e.Time = iec104.Stamp(at, j.zone)
	}
	if j.events = append(j.events, e); len(j.events) > max(leastEvents, 4*len(j.objects)) {
		j.events, j.first = j.events[1:], j.first+1
	}
	close(j.grown)
	j.grown = make(chan struct{})
}

// begin returns the number of a new client's first event. It gets those that nobody has, if they carry their time.
func (j *journal) begin() int {
	j.mu.Lock()
	defer j.mu.Unlock()
	if !j.tags {
		return j.first + len(j.events)
	}
	return max(j.first, j.delivered)
}

// view is the journal at one moment.
type view struct {
	events  []event       // from the number that was asked for
	objects []iec104.Info // after them
	grown   <-chan struct{}
	overrun bool // some of those events are gone
}

func (j *journal) since(number int, withObjects bool) view {
	j.mu.Lock()
	defer j.mu.Unlock()
	if number < j.first {
		return view{overrun: true}
	}
	v := view{events: slices.Clone(j.events[number-j.first:]), grown: j.grown}
	for i := 0; withObjects && i < len(j.objects); i++ {
		v.objects = append(v.objects, j.objects[i].info)
	}
	return v
}

func (j *journal) locked(f func()) {
	j.mu.Lock()
	defer j.mu.Unlock()
	f()
}
