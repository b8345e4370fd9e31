package bacnet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

const (
	maxPending  = 32 // writes under way, and so too replies in segments
	apduTimeout = 3 * time.Second
	apduRetries = 3
)

// Server is a BACnet device. Its exported fields are set before it is used.
type Server struct {
	Instance, Vendor uint32
	Name, Model      string
	Peers            transport.Peers
	MaxAPDU          int       // 0: as much as a frame holds
	Unsegmented      bool      // it sends no reply in segments
	Without          []Service // confirmed services that it rejects
	// Refresh, if set, is called before a request is answered, and may call Put.
	Refresh func()
	// Write carries out a write to a present value, whose one value is a Null or fits the object. Its error should be
	// a Refusal. It is called from many goroutines.
	Write func(ctx context.Context, write Write, from Address) error

	mu          sync.Mutex
	objects     map[ObjectID]Object
	list        []Value // of the objects' identifiers
	subscribers map[ObjectID][]*subscriber
	subscribed  int
	session     *session // nil unless it serves
}

// session is what a server has while it serves.
type session struct {
	*Endpoint
	recorder *trace.Recorder
	work     sync.WaitGroup
	start    func(func(context.Context)) // runs work that ends with the session
	pending  map[call]chan Message       // writes and replies in segments; guarded by the server's mu
}

// Serve answers at an endpoint until ctx ends. It calls ready once it does.
func (s *Server) Serve(ctx context.Context, e *Endpoint, ready func()) error {
	if !e.claim(true) {
		return fmt.Errorf("another gateway serves at %s", e.Local())
	}
	defer e.claim(false)
	n := &session{Endpoint: e, recorder: trace.From(ctx), pending: map[call]chan Message{}}
	n.start = func(work func(context.Context)) { n.work.Go(func() { work(ctx) }) }
	s.enter(n)
	defer n.work.Wait()
	defer s.enter(nil)
	messages := make(chan Message, 256)
	defer e.Listen(func(m Message) { offer(messages, m) })()
	for ready(); ; {
		select {
		case m := <-messages:
			s.hear(n, m)
		case <-ctx.Done():
			return nil
		}
	}
}

// claim says whether the endpoint has a server, and reports whether that is news.
func (e *Endpoint) claim(served bool) (changed bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	changed, e.served = e.served != served, served
	return changed
}

func (s *Server) enter(n *session) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.session = n
}

func (s *Server) hear(n *session, m Message) {
	if err := cmp.Or(s.Peers.Admit(m.Sender.Addr()), s.Peers.Admit(m.From.IP.Addr()), m.Err); err != nil {
		n.recorder.Discarded(err)
		return
	}
	a := m.APDU
	if a == nil || a.notifies() || m.Destination.Network != 0 && m.Destination != Everywhere {
		return // it is for a router, or for a client at the same socket
	}
	n.recorder.Received(m.Raw)
	s.mu.Lock()
	pending, busy := n.pending[call{m.From, a.Invoke}]
	s.mu.Unlock()
	switch {
	case a.is(Unconfirmed, WhoIs):
		if span, err := decodeWhoIs(a.Data); err == nil && span.Contains(s.Instance) {
			n.reply(m, APDU{Kind: Unconfirmed, Service: IAm, Data: s.identity().encode()})
		}
	case a.Kind == Unconfirmed:
	case busy:
		offer(pending, m) // a repeated write is dropped here, and so carried out once
	case a.Kind == Request:
		began := time.Now()
		if err := s.answer(n, m); err != nil {
			n.refuse(m, err)
		}
		n.recorder.Replied(time.Since(began))
	}
}

func (n *session) reply(to Message, a APDU) {
	_ = n.tell(n.recorder, to.From, a) // it is counted, and the peer asks again
}

func (n *session) acknowledge(m Message) {
	n.reply(m, APDU{Kind: SimpleAck, Invoke: m.APDU.Invoke, Service: m.APDU.Service})
}

func (n *session) refuse(m Message, err error) {
	refusal, known := errors.AsType[Refusal](err)
	if errors.Is(err, ErrMalformed) {
		refusal = ErrInvalidTag
	} else if !known {
		refusal = ErrOperationalProblem
	}
	n.recorder.Failed(err)
	n.reply(m, refusal.replyTo(m.APDU))
}

func (s *Server) answer(n *session, m Message) error {
	if s.Refresh != nil {
		s.Refresh()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch a := m.APDU; {
	case a.Segmented:
		return ErrSegmentationRequired
	case slices.Contains(s.Without, a.Service):
	case a.Service == ReadProperty:
		ref, err := decodeRead(a.Data)
		result := s.read(ref)
		if err := cmp.Or(err, result.Err); err != nil {
			return err
		}
		return s.deliver(n, m, encodeReadAck(result))
	case a.Service == ReadPropertyMultiple:
		refs, err := decodeReadMultiple(a.Data)
		if err != nil {
			return err
		}
		results, err := s.readMultiple(refs)
		if err != nil {
			return err
		}
		return s.deliver(n, m, encodeReadMultipleAck(results))
	case a.Service == WriteProperty:
		return s.write(n, m)
	case a.Service == SubscribeCOV:
		return s.subscribe(n, m)
	}
	return ErrUnrecognisedService
}

// pursue works on a request apart from the others, and gives the work what else its sender says of it. It needs mu.
func (s *Server) pursue(n *session, m Message, work func(context.Context, <-chan Message)) error {
	if len(n.pending) >= maxPending {
		return ErrDeviceBusy
	}
	c, more := call{m.From, m.APDU.Invoke}, make(chan Message, 4)
	n.pending[c] = more
	n.start(func(ctx context.Context) { work(ctx, more) })
	return nil
}

// finish ends what pursue began. It comes before the last reply, after which the peer may use its number again.
func (s *Server) finish(n *session, m Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(n.pending, call{m.From, m.APDU.Invoke})
}

func (s *Server) write(n *session, m Message) error {
	write, err := DecodeWrite(m.APDU.Data)
	if err != nil {
		return err
	}
	if found := s.read(write.Reference); found.Err != nil && !errors.Is(found.Err, ErrNotInitialised) {
		return found.Err
	}
	object, value := s.objects[write.Object], write.One()
	switch {
	case write.Property != PresentValue || s.Write == nil:
		return ErrWriteDenied
	case len(write.Values) != 1 || value.Tag != Null && value.Tag != object.ID.Type.Value(0).Tag:
		return ErrInvalidDataType
	case value.Tag != Null && !object.holds(value.Number):
		return ErrOutOfRange
	}
	return s.pursue(n, m, func(ctx context.Context, _ <-chan Message) {
		err := s.Write(ctx, write, m.From)
		if s.finish(n, m); err != nil {
			n.refuse(m, err)
		} else {
			n.acknowledge(m)
		}
	})
}

// deliver sends a reply, in segments if it must. It needs mu.
func (s *Server) deliver(n *session, m Message, data []byte) error {
	const header, segmentHeader = 3, 5
	reply, size := APDU{Kind: ComplexAck, Invoke: m.APDU.Invoke, Service: m.APDU.Service, Data: data}, min(m.APDU.MaxSize, int(s.identity().MaxAPDU))
	if header+len(data) <= size {
		n.reply(m, reply)
		return nil
	}
	segments := slices.Collect(slices.Chunk(data, size-segmentHeader))
	switch {
	case s.Unsegmented || m.APDU.MaxSegments == 1:
		return ErrSegmentationRequired
	case len(segments) > min(m.APDU.MaxSegments, maxSegments):
		return ErrBufferOverflow
	}
	return s.pursue(n, m, func(ctx context.Context, acks <-chan Message) {
		defer s.finish(n, m)
		for i, segment := range segments {
			reply.Segmented, reply.More, reply.Sequence, reply.Window, reply.Data = true, i < len(segments)-1, uint8(i), 1, segment
			if answer := n.insist(ctx, m.From, reply, acks); answer == nil || answer.Kind != SegmentAck {
				return
			}
		}
	})
}

// insist sends a segment or a request until it is answered, and returns nil if it never is.
func (n *session) insist(ctx context.Context, to Address, a APDU, answers <-chan Message) *APDU {
	for range 1 + apduRetries {
		_ = n.tell(n.recorder, to, a) // it is counted, and tried again
		for over, waiting := time.After(apduTimeout), true; waiting; {
			select {
			case m := <-answers:
				if got := m.APDU; got.Kind != Request && (got.Kind != SegmentAck || got.Sequence == a.Sequence) {
					return got
				}
			case <-over:
				waiting = false
			case <-ctx.Done():
				return nil
			}
		}
	}
	n.recorder.TimedOut(fmt.Errorf("%w from %s", ErrSilent, to))
	return nil
}
