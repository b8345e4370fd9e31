package spool

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// keptBuffer is the most memory that an idle spool holds on to.
const keptBuffer = 1 << 20

// writer is the state of the goroutine that moves pending frames to the disk.
type writer struct {
	appended chan struct{}
	urgent   chan struct{} // so much is pending that it should not wait
	syncs    chan chan error
	stop     chan struct{}
	stopped  chan struct{}

	file  *os.File // the newest segment; nil while a new one is due
	first uint64   // its first number
	size  int64    // its durable bytes
}

func (w *writer) closeFile() error {
	if w.file == nil {
		return nil
	}
	err := w.file.Close()
	w.file = nil
	return err
}

func (s *Spool) startWriter() {
	w := &s.writer
	w.appended, w.urgent = make(chan struct{}, 1), make(chan struct{}, 1)
	w.syncs, w.stop, w.stopped = make(chan chan error), make(chan struct{}), make(chan struct{})
	go func() {
		defer close(w.stopped)
		s.writeUntilStopped()
	}()
}

func (s *Spool) writeUntilStopped() {
	w := &s.writer
	var due <-chan time.Time
	for {
		appended := w.appended
		if due != nil {
			appended = nil // not woken for every record
		}
		var err error
		select {
		case <-w.stop:
			return
		case <-appended:
			due = time.After(s.commitDelay)
			continue
		case <-due:
			err = s.flush()
		case <-w.urgent:
			err = s.flush()
		case result := <-w.syncs:
			err = s.flush()
			result <- err
		}
		if due = nil; err != nil {
			due = time.After(s.commitDelay)
		}
	}
}

// flush makes all pending frames durable.
func (s *Spool) flush() error {
	s.mu.Lock()
	// Of the frames that were released from memory the last stays, so that the disk is tried until it works.
	s.pending = s.framesFrom(s.taken)
	frames := s.pending
	s.mu.Unlock()
	if len(frames) == 0 {
		return nil
	}
	err := s.noteWrite(s.write(frames))

	s.mu.Lock()
	defer s.mu.Unlock()
	close(s.grown)
	s.grown = make(chan struct{})
	if err != nil {
		return err
	}
	rest := s.pending[len(frames):]
	if cap(s.pending) > keptBuffer {
		s.pending = nil
	}
	s.pending = append(s.pending[:0], rest...)
	s.segments[len(s.segments)-1].size = s.writer.size
	return nil
}

// write puts frames at the end of the newest segment. After a failure the next attempt goes to the same
// place again, which also repairs what a failed fsync has dropped.
func (s *Spool) write(frames []byte) error {
	w := &s.writer
	first, _ := parseHeader(frames, s.salt)
	if w.file == nil || w.size >= s.segmentBytes || first.seq-w.first >= segmentSpan/2 {
		if err := s.startSegment(first.seq); err != nil {
			return err
		}
	}
	_, err := w.file.WriteAt(frames, w.size)
	if err == nil {
		err = w.file.Sync()
	}
	if err != nil {
		_ = w.file.Truncate(w.size) // the next attempt may be shorter, and a rest would read as damage
		return err
	}
	w.size += int64(len(frames))
	return nil
}

// noteWrite records the result of a write, and logs when writing starts or stops to fail.
func (s *Spool) noteWrite(err error) error {
	if err != nil {
		err = fmt.Errorf("write to the spool: %w", err)
	}
	s.mu.Lock()
	before := s.writeErr
	s.writeErr = err
	s.mu.Unlock()
	switch {
	case err != nil && before == nil:
		s.log.Error("the spool cannot write; records wait in memory", "error", err)
	case err == nil && before != nil:
		s.log.Info("the spool writes again")
	}
	return err
}

func (s *Spool) startSegment(first uint64) error {
	file, err := os.OpenFile(s.path(first), os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	if err := s.lock.Sync(); err != nil {
		return errors.Join(err, file.Close())
	}
	if first == 1 {
		syncParent(s.dir)
	}
	_ = s.writer.closeFile() // all of it is durable
	s.writer.file, s.writer.first, s.writer.size = file, first, 0
	s.mu.Lock()
	defer s.mu.Unlock()
	s.segments = append(s.segments, segment{first: first})
	return nil
}

// syncParent makes a new folder's own name durable, where we may read the folder above.
func syncParent(dir string) {
	if parent, err := os.Open(filepath.Join(dir, "..")); err == nil {
		_ = parent.Sync()
		parent.Close()
	}
}

// seal marks the spool as closed cleanly. If it fails, the next Open merely leaps in its numbers.
func (s *Spool) seal() {
	if w := &s.writer; w.file != nil {
		if _, err := w.file.WriteAt(header{seq: s.next, length: sealLength}.append(nil, s.salt), w.size); err == nil {
			_ = w.file.Sync()
		}
	}
}

// resume sets the next number. If the newest segment is sealed, it opens it for more records.
func (s *Spool) resume() error {
	newest := &s.segments[len(s.segments)-1]
	s.next = newest.first + segmentSpan
	end := newest.size - headerSize
	if end < 0 {
		return nil
	}
	file, err := os.OpenFile(s.path(newest.first), os.O_RDWR, 0)
	if err != nil {
		return err
	}
	tail := make([]byte, headerSize)
	if _, err := file.ReadAt(tail, end); err != nil {
		return errors.Join(err, file.Close())
	}
	seal, ok := parseHeader(tail, s.salt)
	if !ok || seal.length != sealLength {
		return file.Close()
	}
	// The seal must be gone for good before its number is given out.
	if err := errors.Join(file.Truncate(end), file.Sync()); err != nil {
		return errors.Join(err, file.Close())
	}
	s.next, newest.size = seal.seq, end
	s.writer.file, s.writer.first, s.writer.size = file, newest.first, end
	return nil
}
