package bacnet

import (
	"context"
	"slices"
	"time"
)

const maxSubscriptions = 10_000

// subscriber is one subscription at a server. It is guarded by the server's mu.
type subscriber struct {
	Subscription
	address Address
	ends    time.Time // zero: never
	// A confirmed notification is under way, and the object has changed again meanwhile.
	sending, outdated bool
}

func (sub *subscriber) over() bool {
	return sub.Cancel || !sub.ends.IsZero() && time.Now().After(sub.ends)
}

// Forget drops all subscriptions, as a restart does.
func (s *Server) Forget() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.subscribers, s.subscribed = nil, 0
}

// Subscriptions returns how many are in force.
func (s *Server) Subscriptions() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sweepAll()
	return s.subscribed
}

func (s *Server) sweepAll() {
	for id := range s.subscribers {
		s.sweep(id)
	}
}

// sweep drops an object's subscriptions that are over, and returns the others.
func (s *Server) sweep(id ObjectID) []*subscriber {
	before := s.subscribers[id]
	after := slices.DeleteFunc(before, (*subscriber).over)
	if len(after) < len(before) {
		s.subscribers[id], s.subscribed = after, s.subscribed-len(before)+len(after)
	}
	return after
}

func (s *Server) subscribe(n *session, m Message) error {
	wish, err := decodeSubscription(m.APDU.Data)
	switch _, known := s.objects[wish.Object]; {
	case err != nil:
		return err
	case wish.Object == ObjectID{Device, s.Instance}:
		return ErrNotSubscribable
	case !known:
		return ErrUnknownObject
	}
	others := s.sweep(wish.Object)
	var sub *subscriber
	if i := slices.IndexFunc(others, func(o *subscriber) bool { return o.address == m.From && o.Process == wish.Process }); i >= 0 {
		sub = others[i]
	} else if sub = (&subscriber{address: m.From}); !wish.Cancel {
		if s.subscribed >= maxSubscriptions {
			if s.sweepAll(); s.subscribed >= maxSubscriptions {
				return ErrNoSpace
			}
		}
		if s.subscribers == nil {
			s.subscribers = map[ObjectID][]*subscriber{}
		}
		s.subscribers[wish.Object] = append(s.subscribers[wish.Object], sub)
		s.subscribed++
	}
	if sub.Subscription, sub.ends = wish, (time.Time{}); wish.Seconds > 0 {
		sub.ends = time.Now().Add(time.Duration(wish.Seconds) * time.Second)
	}
	n.acknowledge(m)
	s.notify(sub)
	return nil
}

func (s *Server) notifyAll(id ObjectID) {
	for _, sub := range s.sweep(id) {
		s.notify(sub)
	}
}

// notify tells a subscriber how its object is now. Confirmed notifications go one after the other, so that a
// repeated one never overtakes a newer one. It needs mu.
func (s *Server) notify(sub *subscriber) {
	n, value := s.session, s.read(sub.Object.Of(PresentValue))
	if sub.outdated = sub.sending; n == nil || value.Err != nil || sub.over() || sub.sending {
		return
	}
	news := Notification{Process: sub.Process, Device: s.Instance, Object: sub.Object, Results: []Result{value, s.read(sub.Object.Of(StatusFlags))}}
	if !sub.ends.IsZero() {
		news.Seconds = uint32(max(time.Until(sub.ends).Seconds(), 1))
	}
	if !sub.Confirmed {
		_ = n.tell(n.recorder, sub.address, APDU{Kind: Unconfirmed, Service: UnconfirmedNotification, Data: news.encode()}) // it is counted
		return
	}
	sub.sending = true
	n.start(func(ctx context.Context) {
		invoke, answers, end, err := n.begin(sub.address)
		if err == nil {
			n.insist(ctx, sub.address, APDU{Invoke: invoke, Service: ConfirmedNotification, Data: news.encode(), MaxSize: MaxAPDU}, answers)
			end()
		} else { // all numbers are in use, so wait for some to come free
			select {
			case <-time.After(apduTimeout / 10):
			case <-ctx.Done():
			}
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		if sub.sending = false; sub.outdated || err != nil {
			s.notify(sub)
		}
	})
}
