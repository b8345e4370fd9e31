package bdk3

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"time"
)

// Habits are a station's settings.
type Habits struct {
	Procedure
	StartupDelay time.Duration // for so long it only gathers its states
	TestInterval time.Duration
	StoreSize    int  // of the messages that wait
	DropNew      bool // a full store drops the new message, and not the oldest

	Window        time.Duration // how long a measurement waits for others to fill its telegram
	Pack8, Pack16 int
	CounterCycle  time.Duration
	CounterDelay  time.Duration
	CountRelative bool // a counter telegram has the increase since the one before

	BlockedWithDSR *bool // the level of DSR that stops the flow of data, if any
}

// Brisk returns the habits of a simulator that is there at once and sends without delay.
func Brisk() Habits {
	return Habits{
		Procedure:    Procedure{Origin: Origin{ID: 2}, Timeout: 200 * time.Millisecond, Retries: 2},
		TestInterval: 20 * time.Second, StoreSize: 500, Pack8: 8, Pack16: 8, CounterCycle: time.Minute,
	}
}

// Station is an outstation: the gateway's end of a line, and the simulator. Its methods may be called from any
// goroutine.
type Station struct {
	Habits
	// OnCommand is told of each command, and must return at once. Set it before the station serves.
	OnCommand func(Command)

	awake time.Time
	wake  chan struct{}

	mu        sync.Mutex
	cells     []*cell // by key
	byKey     map[Key]*cell
	blocked   bool
	connected bool
	store     []Message
	lost      int       // messages that the full store has cost, and that are not yet told of
	outbox    []Content // what must go out in one run, before any newer message
	called    []Address // whose interrogation is asked for
	answering []Address // whose interrogation is in the outbox
	countDue  time.Time
	counted   bool // since the start
}

// cell is what a station knows of a place.
type cell struct {
	Place
	valid bool
	state uint8 // of a message

	measurement Measurement
	changedAt   time.Time // zero once the measurement is sent

	count, sent int64 // sent is -1 before the first
	high        int64 // the last supplement; -1 if the partner may lack it
}

// NewStation returns a station with these places, none of which has a value yet.
func NewStation(habits Habits, places []Place) *Station {
	s := &Station{Habits: habits, awake: time.Now().Add(habits.StartupDelay), wake: make(chan struct{}, 1), byKey: map[Key]*cell{}}
	for _, p := range places {
		c := &cell{Place: p, measurement: Measurement{Key: p.Key, Rating: Deselected, Type: p.Type}, sent: -1, high: -1}
		s.cells, s.byKey[p.Key] = append(s.cells, c), c
	}
	slices.SortFunc(s.cells, func(a, b *cell) int {
		return cmp.Or(cmp.Compare(a.Address, b.Address), cmp.Compare(a.Group, b.Group), cmp.Compare(a.Vector, b.Vector))
	})
	s.planCount(s.awake)
	return s
}

func (s *Station) change(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// Block stops or frees the flow of data.
func (s *Station) Block(blocked bool) { s.change(func() { s.blocked = blocked }) }

// Know sets the state of one of the station's messages for interrogations, and sends nothing.
func (s *Station) Know(key Key, state uint8, valid bool) {
	s.change(func() { s.byKey[key].state, s.byKey[key].valid = state, valid })
}

// Tell is Know with a message to the partner.
func (s *Station) Tell(m Message, valid bool) {
	s.change(func() {
		s.byKey[m.Key].state, s.byKey[m.Key].valid = m.State, valid
		if time.Now().Before(s.awake) || m.Kind == DEM && (m.State == 0 || !valid || s.blocked || !s.connected) {
			return
		}
		s.store = append(s.store, m)
		s.trim()
	})
}

func (s *Station) trim() {
	if len(s.store) <= s.StoreSize {
		return
	}
	if s.lost++; s.DropNew {
		s.store = s.store[:s.StoreSize]
	} else {
		s.store = s.store[1:]
	}
}

// Set changes one of the station's measurements or counters. NaN says that there is no value.
func (s *Station) Set(key Key, value float64) {
	s.change(func() {
		c := s.byKey[key]
		raw := c.Factor*value + c.Offset
		if key.Kind == Counters {
			const crumb = 1e-6 // 0.29 × 100 falls just short of 29
			if c.valid = raw >= 0 && raw < 1<<53; c.valid {
				c.count = int64(raw + crumb)
			}
			return
		}
		m, low, high := Measurement{Key: key, Type: c.Type}, float64(math.MinInt16), float64(math.MaxInt16)
		if key.Kind == Measure8 {
			low, high = 0, Max8
		}
		if raw = math.Round(raw); math.IsNaN(raw) {
			m.Rating = Deselected
		} else if m.Value = int16(min(max(raw, low), high)); float64(m.Value) != raw {
			m.Rating = Overflow
		}
		if m != c.measurement && c.changedAt.IsZero() {
			c.changedAt = time.Now()
		}
		c.measurement = m
	})
}
