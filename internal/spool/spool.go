// Package spool is an append-only, checksummed log on local disk. Writers never wait for the disk;
// one reader takes the records in order, delivers them and releases them.
//
// Sequence numbers start at 1 and only grow. They are consecutive, except that they leap ahead after
// a crash and that damaged records are missing.
package spool

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"syscall"
	"time"
)

// MaxPayload is the size in bytes of the largest record.
const MaxPayload = 16 << 20

// Errors of Append. All other methods that can fail also return ErrClosed.
var (
	ErrClosed   = errors.New("the spool is closed")
	ErrFull     = errors.New("the spool cannot write to disk, and its memory is full")
	ErrTooLarge = errors.New("the record is too large for the spool")
)

// Record is a payload with its sequence number.
type Record struct {
	Seq     uint64
	Payload []byte
}

// Stats describes a spool's health.
type Stats struct {
	// BacklogBytes is the size of all records that are not released, on disk and in memory.
	BacklogBytes int64
	// Lost counts, since Open, the records refused with ErrFull and the damaged ones that the reader
	// has come upon. Damage at the end of what a crash left counts as one.
	Lost uint64
	// WriteError is why the last write failed. It is nil once a write succeeds.
	WriteError error
}

type limits struct {
	segmentBytes int64         // a segment of this size is followed by a new one
	memoryBytes  int           // the most that may wait for the disk
	commitDelay  time.Duration // how long a record waits for others to share its write
}

var defaultLimits = limits{segmentBytes: 8 << 20, memoryBytes: 32 << 20, commitDelay: 150 * time.Millisecond}

// Spool is an open spool. Its methods may be called concurrently.
type Spool struct {
	folder
	limits
	log  *slog.Logger
	lock *os.File // the folder

	writer writer
	reader reader

	mu       sync.Mutex
	segments []segment // oldest first; only the last one grows, and it is never deleted
	pending  []byte    // frames that are not durable; the writer works on a prefix
	next     uint64    // the number of the next record
	last     uint64
	released position // where the first unreleased record is looked for
	taken    uint64   // the highest number released, which may be that of a pending frame
	lost     uint64
	writeErr error
	closed   bool
	grown    chan struct{} // closed and replaced when there is more to read
}

// Open opens the spool in dir, or creates it. Only one process at a time can have it open.
func Open(dir string, log *slog.Logger) (*Spool, error) { return open(dir, log, defaultLimits) }

func open(dir string, log *slog.Logger, limits limits) (*Spool, error) {
	lock, err := lockFolder(dir)
	if err != nil {
		return nil, fmt.Errorf("open the spool in %s: %w", dir, err)
	}
	s := &Spool{limits: limits, log: log, lock: lock, grown: make(chan struct{})}
	if err := s.load(dir); err != nil {
		lock.Close()
		return nil, fmt.Errorf("open the spool in %s: %w", dir, err)
	}
	s.startWriter()
	return s, nil
}

// lockFolder allows a moment for a killed process to let go.
func lockFolder(dir string) (*os.File, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	lock, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	for range 50 {
		if err = syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err == nil {
			return lock, nil
		}
		time.Sleep(20 * time.Millisecond)
	}
	lock.Close()
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return nil, errors.New("another lzh is using it")
	}
	return nil, err
}

// load finds out where the spool left off.
func (s *Spool) load(dir string) (err error) {
	if s.folder, s.segments, err = listSegments(dir); err != nil {
		return err
	}
	s.next = 1
	if len(s.segments) > 0 {
		if err := s.resume(); err != nil {
			return err
		}
	}
	if s.last, err = s.lastRecord(s.segments); err != nil {
		return errors.Join(err, s.writer.closeFile())
	}
	if s.writer.file == nil {
		// On a full disk the spool opens all the same, and the writer tries again.
		_ = s.noteWrite(s.startSegment(s.next))
	}
	return nil
}

// ID returns the spool's random name. Sequence numbers have meaning only together with it: a spool
// whose files were deleted has a new one.
func (s *Spool) ID() string { return s.id }

// Append copies a record into the spool and returns its number. The record is durable within about
// 200 ms. While the disk fails, records wait in memory; when that is full, Append returns ErrFull.
func (s *Spool) Append(payload []byte) (seq uint64, err error) { return s.append(payload, true) }

// Offer is Append for a record that its caller can keep. It leaves a quarter of the memory to others, and a record
// that it refuses does not count as lost.
func (s *Spool) Offer(payload []byte) (seq uint64, err error) { return s.append(payload, false) }

func (s *Spool) append(payload []byte, vital bool) (seq uint64, err error) {
	if len(payload) > MaxPayload {
		return 0, fmt.Errorf("%w: %d bytes, where the limit is %d", ErrTooLarge, len(payload), MaxPayload)
	}
	h := header{length: uint32(len(payload)), sum: checksum(payload)}

	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return 0, ErrClosed
	}
	switch size := len(s.pending) + headerSize + len(payload); {
	case !vital && size > s.memoryBytes/4*3:
		return 0, ErrFull
	case size > s.memoryBytes:
		s.lost++
		return 0, errors.Join(ErrFull, s.writeErr)
	}
	h.seq, s.last = s.next, s.next
	s.next++
	s.pending = append(h.append(s.pending, s.salt), payload...)
	signal(s.writer.appended)
	if len(s.pending) >= s.memoryBytes/8 && s.writeErr == nil {
		signal(s.writer.urgent)
	}
	return h.seq, nil
}

// Sync writes now, and returns when all earlier records are durable. If the write fails, it returns
// the error; the records stay in memory and are tried again.
func (s *Spool) Sync(ctx context.Context) error {
	result := make(chan error, 1)
	select {
	case s.writer.syncs <- result:
	case <-s.writer.stop:
		return ErrClosed
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Last returns the number of the newest record, durable or not. It is 0 if none was appended and
// Open found none.
func (s *Spool) Last() uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.last
}

// Stats returns the spool's present state. After Open, the backlog includes the released records
// of the oldest segment until Release is called again.
func (s *Spool) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	backlog := int64(len(s.pending))
	for _, seg := range s.segments {
		backlog += seg.size - s.released.offsetIn(seg)
	}
	return Stats{BacklogBytes: backlog, Lost: s.lost, WriteError: s.writeErr}
}

// Close writes what is still in memory and ends waiting reads. An error means that records may be
// lost. Further calls do nothing.
func (s *Spool) Close() error {
	s.mu.Lock()
	wasClosed := s.closed
	s.closed = true
	s.mu.Unlock()
	if wasClosed {
		return nil
	}
	close(s.writer.stop)
	<-s.writer.stopped
	s.reader.mu.Lock() // a Release ends before another process may have the folder
	defer s.reader.mu.Unlock()
	err := s.flush()
	if err == nil {
		s.seal()
	} else if s.taken == s.last {
		err = nil // the reader has had it all
	}
	return errors.Join(err, s.writer.closeFile(), s.lock.Close())
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
