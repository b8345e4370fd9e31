package spool

import (
	"bytes"
	"context"
)

// ReadEvenUnwritten is Read, except that while the disk fails it also returns the records that wait in memory.
// Releasing those frees their memory, so a full disk holds nothing up. After a crash their numbers may be given out
// again, which the reader must allow for.
func (s *Spool) ReadEvenUnwritten(ctx context.Context, after uint64, maxBytes int) ([]Record, error) {
	return s.read(ctx, after, maxBytes, true)
}

// unwritten returns copies of the records after a number that a failing disk has left in memory. It returns none
// if more has become durable since the view was taken to which grown belongs, for those come first.
func (s *Spool) unwritten(grown <-chan struct{}, after uint64, maxBytes int) (records []Record) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.writeErr == nil || grown != s.grown {
		return nil
	}
	for rest := s.framesFrom(after + 1); len(rest) > 0; {
		h, _ := parseHeader(rest, s.salt)
		end := headerSize + int(h.length)
		if maxBytes -= end; maxBytes < 0 && len(records) > 0 {
			break
		}
		records, rest = append(records, Record{Seq: h.seq, Payload: bytes.Clone(rest[headerSize:end])}), rest[end:]
	}
	return records
}

// framesFrom returns the pending frames from a number on. It needs mu.
func (s *Spool) framesFrom(seq uint64) []byte {
	for rest := s.pending; ; {
		h, ok := parseHeader(rest, s.salt)
		if !ok || h.seq >= seq {
			return rest
		}
		rest = rest[headerSize+int(h.length):]
	}
}
