package auth

import (
	"maps"
	"net/netip"
	"sync"
	"time"
)

// allowance is how many wrong passwords are let through at once, and how soon one more is.
type allowance struct {
	burst int
	every time.Duration
}

// One client guessing at one account is stopped first. The wider limits stop one client trying many
// accounts and many clients trying one, and are loose enough that an office behind one address, or
// a single guesser, does not lock out the rightful user.
var (
	perPair    = allowance{burst: 5, every: 30 * time.Second}
	perClient  = allowance{burst: 30, every: 5 * time.Second}
	perAccount = allowance{burst: 30, every: 5 * time.Second}
)

// maxThrottled bounds the memory of the throttle.
const maxThrottled = 100_000

type throttleKey struct {
	client netip.Prefix
	name   string
}

// throttle limits password attempts. It keeps, for each key, the time at which all its attempts will
// have been paid off.
type throttle struct {
	mu     sync.Mutex
	paidAt map[throttleKey]time.Time
}

type charge struct {
	key throttleKey
	allowance
}

func chargesOf(client netip.Addr, name string) [3]charge {
	bits := 32
	if client = client.Unmap(); client.Is6() {
		bits = 64 // one subscriber has a whole /64
	}
	network, _ := client.Prefix(bits)
	return [3]charge{
		{throttleKey{network, name}, perPair}, {throttleKey{client: network}, perClient}, {throttleKey{name: name}, perAccount},
	}
}

// attempt counts an attempt before it is tried, so that parallel ones cannot slip through. If there
// have been too many, it returns how long to wait instead.
func (t *throttle) attempt(now time.Time, client netip.Addr, name string) (wait time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.paidAt == nil {
		t.paidAt = map[throttleKey]time.Time{}
	}
	if len(t.paidAt) >= maxThrottled {
		maps.DeleteFunc(t.paidAt, func(_ throttleKey, at time.Time) bool { return !at.After(now) })
	}
	if len(t.paidAt) >= maxThrottled {
		return perPair.every
	}
	charges := chargesOf(client, name)
	for _, c := range charges {
		if at := t.paidAt[c.key]; at.After(now) {
			wait = max(wait, at.Sub(now)-time.Duration(c.burst-1)*c.every)
		}
	}
	if wait > 0 {
		return wait
	}
	for _, c := range charges {
		at := t.paidAt[c.key]
		if at.Before(now) {
			at = now
		}
		t.paidAt[c.key] = at.Add(c.every)
	}
	return 0
}

// forgive takes back an attempt that was no wrong guess.
func (t *throttle) forgive(client netip.Addr, name string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, c := range chargesOf(client, name) {
		t.paidAt[c.key] = t.paidAt[c.key].Add(-c.every)
	}
}
