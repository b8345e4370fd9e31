package fnd

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/trace"
)

const (
	// MaxAssembled is the most data of a segmented telegram.
	MaxAssembled = 1 << 20
	// MaxBurst is the most data that a device should put in a response, whose segments nobody acknowledges.
	MaxBurst = 32 * MaxData
	// SegmentPatience is how long the next segment may take.
	SegmentPatience = 30 * time.Second

	maxAssemblies = 4
	// memory is how long the answer to a telegram is kept for its repetition.
	memory = time.Minute
)

// The failures of Ask, beside a refusal and the end of its context.
var (
	ErrUnsent = errors.New("nothing could be sent")
	ErrSilent = errors.New("no answer came")
)

// Handler is given each whole telegram that is no answer, in the order of arrival, and must not block. It calls answer
// once, from any goroutine. With nil the telegram goes unanswered, and its repetition is passed on again.
type Handler func(request Telegram, answer func(*Telegram))

// Unanswered is the answer that leaves a telegram and its repetitions in silence.
var Unanswered = Telegram{Role: Command}

// Link is one end of the line between a centre and its devices. It numbers and repeats requests, answers a repeated
// one without passing it on again, and cuts and joins segments.
type Link struct {
	Takes   Role // Command at a device, and Message at a centre
	Send    func(frame []byte) error
	Handle  Handler
	Discard func(cause error)
	// Ours, if set, tells which iz this end answers for on a line with several devices.
	Ours func(iz uint8) bool

	mu       sync.Mutex
	invoke   uint8
	asked    map[uint8]*question
	dialogue map[dialogueKey]*dialogue
}

// question is a request of ours that waits for its answer.
type question struct {
	request  Telegram
	progress chan struct{}
	answer   chan Telegram
	joined   []byte
	next     uint8 // the segment of the answer that is expected
}

type dialogueKey struct{ lz, iz, invoke uint8 }

// dialogue is what is known of the other side's last request under one invoke_id.
type dialogue struct {
	frame      []byte
	at         time.Time
	busy       bool
	answer     [][]byte
	assembling bool
	joined     []byte
	next       uint8
}

// Patience says how long to wait for each answer, and how often to ask again.
type Patience struct {
	Timeout time.Duration
	Repeats int
}

func (t Telegram) segments() []Telegram {
	if len(t.Data) <= MaxData {
		return []Telegram{t}
	}
	var parts []Telegram
	for data := range slices.Chunk(t.Data, MaxData) {
		t.Segment, t.Sequence, t.Data = Middle, uint8(len(parts)), data
		parts = append(parts, t)
	}
	parts[0].Segment, parts[len(parts)-1].Segment = First, Last
	return parts
}

// Ask sends a command or message, and returns its answer. A refusal is an error.
func (l *Link) Ask(ctx context.Context, request Telegram, patience Patience) (answer Telegram, err error) {
	q := &question{progress: make(chan struct{}, 1), answer: make(chan Telegram, 1)}
	if request.Invoke, err = l.enter(q); err != nil {
		return answer, err
	}
	defer func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		delete(l.asked, request.Invoke)
	}()
	for _, part := range request.segments() {
		if answer, err = l.exchange(ctx, q, part, patience); err != nil {
			break
		}
	}
	return answer, err
}

func (l *Link) enter(q *question) (invoke uint8, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.asked == nil {
		// A restart should not begin with the numbers that the other side still remembers.
		l.asked, l.invoke = map[uint8]*question{}, uint8(rand.Uint32())
	}
	for range 256 {
		if l.invoke++; l.asked[l.invoke] == nil {
			l.asked[l.invoke] = q
			return l.invoke, nil
		}
	}
	return 0, fmt.Errorf("%w: every invoke_id is in use", ErrUnsent)
}

func (l *Link) exchange(ctx context.Context, q *question, part Telegram, patience Patience) (Telegram, error) {
	l.mu.Lock()
	q.request = part
	l.mu.Unlock()
	recorder, frame := trace.From(ctx), part.Append(nil)
	silent := fmt.Errorf("%w within %s", ErrSilent, patience.Timeout)
	for attempt := 0; attempt <= patience.Repeats && ctx.Err() == nil; attempt++ {
		began := time.Now()
		if err := l.Send(frame); err != nil {
			if recorder.Failed(err); attempt == 0 {
				return Telegram{}, fmt.Errorf("%w: %w", ErrUnsent, err)
			}
			return Telegram{}, err
		}
		for waiting := true; waiting; {
			select {
			case answer := <-q.answer:
				if recorder.Replied(time.Since(began)); answer.Err() != nil {
					recorder.Failed(fmt.Errorf("%s: %w", part.Address, answer.Err()))
				}
				return answer, answer.Err()
			case <-q.progress:
			case <-time.After(patience.Timeout):
				recorder.TimedOut(silent)
				waiting = false
			case <-ctx.Done():
				waiting = false
			}
		}
	}
	if ctx.Err() != nil {
		return Telegram{}, ctx.Err()
	}
	return Telegram{}, silent
}

// Receive takes a frame from the line, which it only borrows. Calls must not overlap.
func (l *Link) Receive(frame []byte) {
	frame = slices.Clone(frame)
	t, err := Parse(frame)
	_, answerable := errors.AsType[*Fault](err)
	switch {
	case (err == nil || answerable) && l.Ours != nil && !l.Ours(t.IZ):
	case err != nil:
		if l.Discard(err); answerable && t.Role == Command && l.Takes == Command {
			refusal := t.Refuse(err)
			refusal.Data = frame[:HeaderSize]
			l.send([][]byte{refusal.Append(nil)})
		}
	case t.Role == l.Takes:
		l.take(t, frame)
	case t.Role != l.Takes^1 || !l.deliver(t):
		l.Discard(fmt.Errorf("nobody waits for this telegram about %q", t.Address))
	}
}

// deliver passes an answer to the question that waits for it.
func (l *Link) deliver(t Telegram) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	q := l.asked[t.Invoke]
	if q == nil {
		return false
	}
	r := q.request
	if t.IZ != r.IZ || t.Tag == Normal && (t.Address != r.Address || t.Type != r.Type || t.Table != r.Table || t.Role == Response && t.Function != r.Function) {
		return false
	}
	switch receipt := len(t.Data) == 0 && t.Segment != Whole; {
	case t.Tag != Normal || t.Segment == Whole:
	case receipt:
		if t.Sequence != r.Sequence || t.Segment != r.Segment {
			return false
		}
	case t.Segment == First && t.Sequence == 0, t.Segment != First && t.Sequence == q.next && q.joined != nil && len(q.joined) < MaxAssembled:
		if t.Segment == First {
			q.joined = nil
		}
		if q.joined, q.next = append(q.joined, t.Data...), t.Sequence+1; t.Segment != Last {
			offer(q.progress, struct{}{})
			return true
		}
		t.Segment, t.Sequence, t.Data = Whole, 0, q.joined
	default:
		q.joined = nil // or the segment 256 further on would seem to fit
		return false
	}
	q.request, q.joined = Telegram{IZ: ^r.IZ}, nil // a repeated answer matches no more
	offer(q.answer, t)
	return true
}

func offer[T Telegram | struct{}](c chan T, value T) {
	select {
	case c <- value:
	default:
	}
}

// take deals with the other side's request.
func (l *Link) take(t Telegram, frame []byte) {
	l.mu.Lock()
	d, frames, err := l.admit(&t, frame)
	l.mu.Unlock()
	if err != nil {
		l.Discard(err)
		frames = [][]byte{t.Refuse(err).Append(nil)}
	}
	if l.send(frames); d == nil {
		return
	}
	whole := t
	whole.Segment, whole.Sequence = Whole, 0
	l.Handle(whole, func(answer *Telegram) {
		var frames [][]byte
		if answer != nil && answer.Role.IsAnswer() {
			if answer.Tag == Normal && len(answer.Data) == 0 {
				answer.Segment, answer.Sequence = t.Segment, t.Sequence
			}
			for _, part := range answer.segments() {
				frames = append(frames, part.Append(nil))
			}
		}
		l.mu.Lock()
		// A read is answered afresh, and what was left undone may be done next time.
		if d.busy, d.answer, d.at = false, frames, time.Now(); answer == nil || answer.Tag == Reject || t.Role == Command && t.Function == Read && t.Type != Transfer {
			d.frame, d.answer = nil, nil
		}
		l.mu.Unlock()
		l.send(frames)
	})
}

// admit returns the dialogue of a request that is now whole, or else what to answer. It needs mu.
func (l *Link) admit(t *Telegram, frame []byte) (whole *dialogue, answer [][]byte, err error) {
	now, key := time.Now(), dialogueKey{t.LZ, t.IZ, t.Invoke}
	assemblies := l.forget(now, key)
	d := l.dialogue[key]
	switch {
	case d != nil && bytes.Equal(d.frame, frame):
		return nil, d.answer, nil
	case d != nil && d.busy, d == nil && len(l.dialogue) > 256:
		return nil, nil, InvokeBusy
	case d == nil:
		d = &dialogue{}
	}
	switch starts := t.Segment == Whole || t.Segment == First; {
	case starts && d.assembling:
		delete(l.dialogue, key)
		return nil, nil, StrayStart
	case !starts && !d.assembling:
		return nil, nil, StraySegment
	case t.Segment == First && assemblies >= maxAssemblies:
		return nil, nil, PointBusy
	case t.Sequence != d.next:
		return nil, nil, WrongSequence(d.next)
	case len(d.joined)+len(t.Data) > MaxAssembled:
		delete(l.dialogue, key)
		return nil, nil, fmt.Errorf("a telegram is longer than %d octets: %w", MaxAssembled, Unavailable)
	}
	l.dialogue[key] = d
	d.frame, d.at, d.joined = frame, now, append(d.joined, t.Data...)
	if d.assembling = t.Segment == First || t.Segment == Middle; d.assembling {
		receipt := t.Answer()
		receipt.Segment, receipt.Sequence = t.Segment, t.Sequence
		d.next, d.answer = t.Sequence+1, [][]byte{receipt.Append(nil)}
		return nil, d.answer, nil
	}
	t.Data, d.joined, d.next, d.answer, d.busy = d.joined, nil, 0, nil, true
	return d, nil, nil
}

// forget drops the dialogues that are over, and counts those that are being assembled. A sender counts its invoke_id
// round, so one that is far behind the current one will not be repeated but used anew. It needs mu.
func (l *Link) forget(now time.Time, current dialogueKey) (assemblies int) {
	if l.dialogue == nil {
		l.dialogue = map[dialogueKey]*dialogue{}
	}
	for key, d := range l.dialogue {
		switch age, behind := now.Sub(d.at), current.invoke-key.invoke; {
		case d.busy:
		case d.assembling && age < SegmentPatience:
			assemblies++
		case d.assembling, d.frame == nil, age > memory, behind >= 128 && behind < 224:
			delete(l.dialogue, key)
		}
	}
	return assemblies
}

// Assembling reports whether a segmented request is on its way in.
func (l *Link) Assembling() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, d := range l.dialogue {
		if d.assembling && time.Since(d.at) < SegmentPatience {
			return true
		}
	}
	return false
}

func (l *Link) send(frames [][]byte) {
	for _, frame := range frames {
		if l.Send(frame) != nil {
			return // the other side asks again
		}
	}
}
