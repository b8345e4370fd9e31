// Package dnp3sim simulates DNP3 outstations, on a serial line or over TCP.
package dnp3sim

import (
	"slices"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
)

// maxEvents is the size of an outstation's buffer. Past it, the oldest event is lost.
const maxEvents = 1000

// The objects in which each type of point is sent, as a present value and as an event.
var (
	staticObjects = map[dnp3.Group]uint8{
		dnp3.BinaryInput: 2, dnp3.DoubleInput: 2, dnp3.BinaryOutput: 2, dnp3.Counter: 1, dnp3.FrozenCounter: 1,
		dnp3.AnalogInput: 5, dnp3.FrozenAnalog: 7, dnp3.Deadband: 3, dnp3.AnalogOutput: 3,
	}
	eventObjects = map[dnp3.Group]dnp3.Object{
		dnp3.BinaryInput: {Group: 2, Variation: 2}, dnp3.DoubleInput: {Group: 4, Variation: 2}, dnp3.BinaryOutput: {Group: 11, Variation: 2},
		dnp3.Counter: {Group: 22, Variation: 5}, dnp3.AnalogInput: {Group: 32, Variation: 7}, dnp3.AnalogOutput: {Group: 42, Variation: 7},
	}
)

// Outstation is one simulated station. Its methods may be called from any goroutine.
type Outstation struct {
	address, master uint16

	mu          sync.Mutex
	wake        chan<- struct{}
	points      []pointState
	events      []*event
	indications dnp3.Indications
	enabled     [4]bool // unsolicited responses, by class
	ahead       time.Duration
	onCommand   func(dnp3.Value) dnp3.Status
	onRequest   func(dnp3.Fragment)
	session
}

type pointState struct {
	dnp3.Value
	class int
}

type event struct {
	dnp3.Value
	class int
}

// New returns an outstation without points that has just started.
func New(address, master uint16) *Outstation {
	o := &Outstation{address: address, master: master}
	o.Restart()
	return o
}

func (o *Outstation) change(f func()) {
	o.mu.Lock()
	defer o.mu.Unlock()
	f()
	select {
	case o.wake <- struct{}{}:
	default:
	}
}

// Restart makes it forget its events, its link and what was enabled. It keeps its values.
func (o *Outstation) Restart() {
	o.change(func() {
		o.events, o.enabled, o.indications = nil, [4]bool{}, dnp3.Restarted|dnp3.NeedTime
		o.session = session{link: dnp3.Link{Local: o.address, Remote: o.master}}
	})
}

// Indicate sets or clears internal indications.
func (o *Outstation) Indicate(bits dnp3.Indications, on bool) {
	o.change(func() {
		if o.indications &^= bits; on {
			o.indications |= bits
		}
	})
}

// OnCommand has each relay or analog command that is operated passed to f, which must not call the outstation. If f
// accepts it, the output's status follows.
func (o *Outstation) OnCommand(f func(dnp3.Value) dnp3.Status) { o.change(func() { o.onCommand = f }) }

// OnRequest has each request passed to f, which must not call the outstation.
func (o *Outstation) OnRequest(f func(dnp3.Fragment)) { o.change(func() { o.onRequest = f }) }

// Set gives a point a good value, and makes the point if it is new. A change is an event of class 1, unless the
// master has assigned another.
func (o *Outstation) Set(group dnp3.Group, index uint16, value float64) {
	o.change(func() { o.set(group, uint32(index), value) })
}

// Put stores a present value or queues an event, just as it is given.
func (o *Outstation) Put(v dnp3.Value) {
	o.change(func() {
		if v.Event() {
			o.queue(v, 1)
		} else {
			o.point(v.Type(), v.Index).Value = v
		}
	})
}

// Waiting returns the number of events that are not confirmed.
func (o *Outstation) Waiting() (n int) {
	o.change(func() { n = len(o.events) })
	return n
}

func (o *Outstation) find(group dnp3.Group, index uint32) int {
	return slices.IndexFunc(o.points, func(p pointState) bool { return p.Index == index && p.Type() == group })
}

func (o *Outstation) point(group dnp3.Group, index uint32) *pointState {
	i := o.find(group, index)
	if i < 0 {
		i = len(o.points)
		o.points = append(o.points, pointState{dnp3.Value{Object: dnp3.Object{Group: uint8(group), Variation: staticObjects[group]}, Index: index}, 1})
	}
	return &o.points[i]
}

func (o *Outstation) set(group dnp3.Group, index uint32, value float64) {
	known := o.find(group, index) >= 0
	p := o.point(group, index)
	changed := known && (p.Number != value || p.Flags != dnp3.Online)
	p.Number, p.Flags = value, dnp3.Online
	if object, has := eventObjects[group]; has && changed && p.class > 0 {
		o.queue(dnp3.Value{Object: object, Index: index, Number: value, Flags: dnp3.Online, Time: time.Now().Add(o.ahead).UnixMilli()}, p.class)
	}
}

func (o *Outstation) queue(v dnp3.Value, class int) {
	if o.events = append(o.events, &event{v, class}); len(o.events) > maxEvents {
		o.events, o.indications = o.events[1:], o.indications|dnp3.Overflow
	}
}
