package spool

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"
)

// ErrAhead means that the reader has seen a number that the spool has not given out. The spool is
// then an older copy of itself, and its new records would be taken for ones already delivered.
var ErrAhead = errors.New("the spool is older than what was delivered from it")

// position is a place between two frames.
type position struct {
	segment uint64 // its first number
	offset  int64
	passed  uint64 // all records up to this number lie before it, and no others
}

// offsetIn returns how many bytes of a segment lie before the position.
func (p position) offsetIn(seg segment) int64 {
	switch {
	case seg.first < p.segment:
		return seg.size
	case seg.first == p.segment:
		return p.offset
	default:
		return 0
	}
}

// reader is the state of Read and Release. Its lock is held during disk access, and taken before
// the spool's.
type reader struct {
	mu       sync.Mutex
	end      position // where the last read ended
	reported uint64   // losses up to this number have been counted
}

// view is the durable part of the spool at one moment.
type view struct {
	segments []segment
	next     uint64 // the number that the next durable record will have
	released position
	grown    <-chan struct{}
}

func (s *Spool) view(after uint64) (view, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return view{}, ErrClosed
	}
	if after >= s.next {
		return view{}, fmt.Errorf("%w: record %d is asked for, and its next is %d; move %s away to start a new spool", ErrAhead, after, s.next, s.dir)
	}
	v := view{segments: slices.Clone(s.segments), next: s.next, released: s.released, grown: s.grown}
	if h, ok := parseHeader(s.pending, s.salt); ok {
		v.next = h.seq
	}
	return v, nil
}

// end returns the number that follows segment i.
func (v view) end(i int) uint64 {
	if i+1 < len(v.segments) {
		return v.segments[i+1].first
	}
	return v.next
}

// Read returns the durable records that follow the number after, and blocks until there is one. It
// returns as many as fit into maxBytes with their headers, and always at least one. The records are
// the caller's. They can be read again until they are released.
func (s *Spool) Read(ctx context.Context, after uint64, maxBytes int) ([]Record, error) {
	return s.read(ctx, after, maxBytes, false)
}

func (s *Spool) read(ctx context.Context, after uint64, maxBytes int, evenUnwritten bool) ([]Record, error) {
	for {
		records, grown, err := s.readDurable(after, maxBytes)
		if err == nil && len(records) == 0 && evenUnwritten {
			records = s.unwritten(grown, after, maxBytes)
		}
		if err != nil || len(records) > 0 {
			return records, err
		}
		select {
		case <-grown:
		case <-s.writer.stop:
			return nil, ErrClosed
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (s *Spool) readDurable(after uint64, maxBytes int) (records []Record, grown <-chan struct{}, err error) {
	s.reader.mu.Lock()
	defer s.reader.mu.Unlock()
	v, err := s.view(after)
	if err != nil {
		return nil, nil, err
	}
	end, err := s.walk(v, after, func(r Record) bool {
		maxBytes -= headerSize + len(r.Payload)
		if maxBytes < 0 && len(records) > 0 {
			return false
		}
		records = append(records, r)
		return true
	})
	if err != nil {
		return nil, nil, fmt.Errorf("read the spool: %w", err)
	}
	s.reader.end = end
	return records, v.grown, nil
}

// Release gives up the records up to and including seq, and deletes the segments that have no others.
func (s *Spool) Release(seq uint64) error {
	s.reader.mu.Lock()
	defer s.reader.mu.Unlock()
	v, err := s.view(seq)
	if err != nil {
		return err
	}
	released, err := s.walk(v, seq, func(Record) bool { return false })
	if err != nil {
		return fmt.Errorf("release spool records: %w", err)
	}
	deleted := 0
	for _, seg := range v.segments {
		if seg.first >= released.segment {
			break
		}
		if failure := os.Remove(s.path(seg.first)); failure != nil && !errors.Is(failure, fs.ErrNotExist) {
			err = fmt.Errorf("release spool records: %w", failure)
			break
		}
		deleted++
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.segments, s.released, s.taken = s.segments[deleted:], released, max(s.taken, seq)
	return err
}

// walk offers take the unreleased records that follow the number after, and returns the position
// before the first one that it declines.
func (s *Spool) walk(v view, after uint64, take func(Record) bool) (position, error) {
	at := v.released
	if end := s.reader.end; end.passed <= after && end.passed >= at.passed && end.segment >= at.segment {
		at = end
	}
	for i, seg := range v.segments {
		if seg.first < at.segment || i+1 < len(v.segments) && v.end(i)-1 <= after {
			continue
		}
		if seg.first > at.segment {
			at = position{segment: seg.first, passed: seg.first - 1}
		}
		if declined, err := s.walkSegment(seg, v.end(i), &at, after, take); declined || err != nil {
			return at, err
		}
	}
	return at, nil
}

// walkSegment moves at through a segment, which the number end follows.
func (s *Spool) walkSegment(seg segment, end uint64, at *position, after uint64, take func(Record) bool) (declined bool, err error) {
	scanner, err := s.scan(seg, at.offset)
	if err != nil {
		return false, err
	}
	defer scanner.close()
	scanner.floor = at.passed + 1
	record, err := scanner.next()
	for ; err == nil; record, err = scanner.next() {
		s.reportLoss(seg, max(at.passed, after), record.Seq-1)
		if record.Seq > after && !take(record) {
			return true, nil
		}
		at.offset, at.passed = scanner.offset, record.Seq
	}
	if !errors.Is(err, io.EOF) {
		return false, err
	}
	switch {
	case end-seg.first < segmentSpan:
		s.reportLoss(seg, max(at.passed, after), end-1)
		at.passed = max(at.passed, end-1)
	case at.offset < seg.size: // a crash ended the segment, so what its rest held is unknown
		s.reportLoss(seg, max(at.passed, after), at.passed+1)
	}
	at.offset = seg.size
	return false, nil
}

// reportLoss counts and logs, once, that the records after one number and up to another are missing.
func (s *Spool) reportLoss(seg segment, after, upTo uint64) {
	after = max(after, s.reader.reported)
	if upTo <= after {
		return
	}
	s.reader.reported = upTo
	s.mu.Lock()
	s.lost += upTo - after
	s.mu.Unlock()
	s.log.Error("records in the spool are damaged and lost", "file", s.path(seg.first), "first", after+1, "records", upTo-after)
}
