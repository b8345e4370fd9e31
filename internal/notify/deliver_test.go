package notify

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/record"
)

// hook is a webhook's other end.
type hook struct {
	url string

	mu      sync.Mutex
	refuses func(envelope) bool
	got     []envelope // refused ones too
}

func startHook(t *testing.T) *hook {
	t.Helper()
	h := &hook{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var e envelope
		if err := json.NewDecoder(r.Body).Decode(&e); err != nil {
			t.Error(err)
		}
		h.mu.Lock()
		h.got = append(h.got, e)
		refuses := h.refuses
		h.mu.Unlock()
		if refuses != nil && refuses(e) {
			http.Error(w, "no credit", http.StatusServiceUnavailable)
		}
	}))
	t.Cleanup(server.Close)
	h.url = server.URL
	return h
}

func (h *hook) refuse(refuses func(envelope) bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.refuses = refuses
}

func everything(envelope) bool { return true }

func (h *hook) take() (got []envelope) {
	h.mu.Lock()
	defer h.mu.Unlock()
	got, h.got = h.got, nil
	return got
}

// hooked starts a rig in which crew and boss are reached by the hook one, and guard by the hook two.
func hooked(t *testing.T, rules string) (r *rig, one, two *hook, config string) {
	t.Helper()
	one, two = startHook(t), startHook(t)
	config = fmt.Sprintf(`
channels:
  - {id: one, webhook: {url: %q, secret: sixteen-letters-or-more}, if_failing: [guard]}
  - {id: two, webhook: {url: %q, secret: sixteen-letters-or-more}}
receivers: [{id: crew, channel: one}, {id: boss, channel: one}, {id: guard, channel: two}]
rules: [{id: all, delay: 0s, %s}]`, one.url, two.url, rules)
	return newRig(t, config), one, two, config
}

func (r *rig) wantState(id int64, state State, attempts int) {
	r.t.Helper()
	if e := r.entry(id); e.State != state || e.Attempts != attempts {
		r.t.Errorf("message %d is %s after %d attempts, want %s after %d", id, e.State, e.Attempts, state, attempts)
	}
}

func (r *rig) channelAlarms() (standing []string) {
	for _, a := range r.board.Changes(0).Alarms {
		if a.Site == alarm.NoSite && a.Active() {
			standing = append(standing, a.Text())
		}
	}
	return standing
}

func TestRetriesBackOffAndKeepTheirKey(t *testing.T) {
	r, one, _, _ := hooked(t, "notify: [crew]")
	one.refuse(everything)
	r.raise("A")
	r.deliver(0)
	for i, seconds := range []int{5, 10, 20, 40, 80, 160, 300, 300} {
		r.deliver(time.Duration(seconds-1) * time.Second)
		r.wantState(1, StatePending, i+1)
		r.deliver(time.Second)
	}
	one.refuse(nil)
	r.deliver(lastRetry)
	r.deliver(24 * time.Hour)
	r.wantState(1, StateSent, 10)
	if got := one.take(); len(got) != 10 || got[0].Key != got[9].Key {
		t.Errorf("%+v", got)
	}
}

func TestAFailingChannelIsReportedByAnotherAndClears(t *testing.T) {
	r, one, two, _ := hooked(t, "notify: [crew, boss]")
	one.refuse(func(e envelope) bool { return e.Receiver == "crew" }) // successes in between must not hide it
	r.raise("A")
	r.deliver(0)
	r.raise("B")
	r.deliver(30 * time.Second)
	r.raise("C")
	r.deliver(time.Second)
	if standing := r.channelAlarms(); standing != nil {
		t.Errorf("too early: %v", standing)
	}
	r.deliver(30 * time.Second)
	r.deliver(0)
	r.deliver(0)
	wantText(t, fmt.Sprint(r.channelAlarms()), "one: notifications cannot be delivered (the answer is 503 Service Unavailable: no credit)")
	if got := two.take(); len(got) != 1 || got[0].Alarms[0].Device != "one" {
		t.Errorf("the other channel got %+v", got)
	}

	one.refuse(nil)
	r.deliver(lastRetry)
	r.deliver(0)
	if standing := r.channelAlarms(); standing != nil {
		t.Errorf("still: %v", standing)
	}
	if slices.ContainsFunc(one.take(), func(e envelope) bool { return e.Alarms[0].Device == "one" }) {
		t.Error("the failure was sent through the failing channel")
	}
}

func TestAMessageIsGivenUpAndSentAgainByHand(t *testing.T) {
	r, one, _, _ := hooked(t, "notify: [crew]")
	one.refuse(everything)
	r.raise("A")
	r.deliver(0)
	_, err := r.store.pool.Exec(t.Context(), `UPDATE notification_outbox SET attempts = $1`, maxAttempts-1)
	r.must(err)
	r.deliver(lastRetry)
	one.refuse(nil)
	r.deliver(lastRetry)
	r.wantState(1, StateFailed, maxAttempts)
	for range 2 {
		_, err = r.Resend(t.Context(), 1, "admin", r.now)
		r.must(err)
		r.deliver(0)
		r.wantState(1, StateSent, 1)
	}
	if got := one.take(); len(got) != 4 || got[2].Key != got[0].Key || got[3].Key == got[0].Key {
		t.Errorf("only a message that had arrived gets a new key: %+v", got)
	}

	r.deliver(retention)
	if _, err := r.store.entry(t.Context(), 1); err == nil {
		t.Error("an old message is kept")
	}
}

func TestAcknowledgingWithdrawsWhatIsStuckExceptDanger(t *testing.T) {
	r, one, _, _ := hooked(t, "notify: [crew]")
	one.refuse(everything)
	r.raise("A")
	r.raiseAs("FIRE", record.ClassDanger)
	r.deliver(0)
	r.raiseMany("B", 6) // the ids 3 to 8
	r.deliver(0)
	r.acknowledge(1, 2, 3, 4, 5, 6, 7)
	r.deliver(0)
	r.wantState(1, StatePending, 1)
	r.wantState(2, StateWithdrawn, 1)
	r.wantState(3, StatePending, 1)
	r.acknowledge(8)
	r.deliver(0)
	r.wantState(3, StateWithdrawn, 1)
}

func TestAnAllClearDoesNotOvertakeItsAlarm(t *testing.T) {
	r, one, _, _ := hooked(t, "notify: [crew], all_clear_after: 0s")
	one.refuse(everything)
	r.raise("A")
	r.deliver(0)
	one.refuse(nil)
	r.clear("A")
	r.deliver(time.Second)
	r.deliver(firstRetry)
	if got := one.take(); len(got) != 3 || got[1].Kind != KindAlarm || got[2].Kind != KindClear {
		t.Errorf("%+v", got)
	}
}

func TestAMessageLeftByACrashIsSentWithItsKey(t *testing.T) {
	r, one, _, _ := hooked(t, "notify: [crew]")
	r.raise("A")
	r.round()
	interrupted, err := r.store.claim(t.Context(), "one", r.now)
	r.must(err)
	r.Notifier, err = Open(t.Context(), r.env)
	r.must(err)
	r.deliver(0)
	if got := one.take(); len(got) != 1 || got[0].Key != interrupted.Key {
		t.Errorf("%+v", got)
	}
}

func TestASlowChannelHoldsUpNoOtherAndAStopWaitsForIt(t *testing.T) {
	r, one, two, _ := hooked(t, "notify: [crew, guard]")
	slowAsked, otherAsked, release := make(chan struct{}), make(chan struct{}), make(chan struct{})
	one.refuse(func(envelope) bool { close(slowAsked); <-release; return false })
	two.refuse(func(envelope) bool { close(otherAsked); return false })
	r.raise("A")
	ctx, stop := context.WithCancel(t.Context())
	r.must(r.step(ctx, r.clock))
	<-slowAsked
	<-otherAsked
	r.must(r.step(ctx, r.clock))
	r.wantState(1, StateSending, 0)
	stop()
	close(release)
	r.workers.Wait()
	r.wantState(1, StateSent, 1)
}

func TestWaitingMessagesFollowTheirReceiver(t *testing.T) {
	r, one, two, config := hooked(t, "notify: [crew]")
	asked, release := make(chan struct{}), make(chan struct{})
	one.refuse(func(envelope) bool { close(asked); <-release; return true })
	r.raiseMany("A", 2)
	r.must(r.step(t.Context(), r.clock))
	<-asked // one is being sent, and the other waits
	r.configure(strings.Replace(config, "{id: crew, channel: one}", "{id: crew, channel: two, address: new}", 1))
	close(release)
	r.workers.Wait()
	r.deliver(firstRetry)
	if got := two.take(); len(got) != 2 || got[0].Address != "new" || got[1].Address != "new" {
		t.Errorf("%+v", got)
	}
}

func TestARoundThatCannotBeStoredIsMadeAgain(t *testing.T) {
	r := newRig(t, toCrew)
	alter := func(change string) {
		_, err := r.store.pool.Exec(t.Context(), `ALTER TABLE notification_outbox `+change)
		r.must(err)
	}
	r.raiseAs("FIRE", record.ClassDanger)
	alter(`ADD CONSTRAINT refuse CHECK (false)`)
	if r.decide(t.Context(), r.clock) == nil {
		t.Fatal("the round was stored")
	}
	alter(`DROP CONSTRAINT refuse`)
	r.must(r.decide(t.Context(), r.clock))
	r.must(r.decide(t.Context(), r.clock))
	r.want("0s crew alarm FIRE")
}
