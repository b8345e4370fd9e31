package novanet

import (
	"context"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/novanet"
)

const (
	// blockSize is the most entries in a block of history.
	blockSize = 3584
	// noteEvery is how often the time of the last poll goes to disk.
	noteEvery = 5 * time.Minute
)

func (s *session) file() driver.File[time.Time] {
	return driver.NewFile[time.Time](s.env, "novanet-"+s.id+".json")
}

// recall finds out when the station was last heard before this run.
func (s *session) recall() {
	var err error
	if s.heard, err = s.file().Load(); err != nil {
		s.env.Log.Warn("the station's history since the last run is not read", "error", err)
	}
	s.behind = true
}

// catchUp notes a poll, and first reads what the station has recorded since the one before an outage.
func (s *session) catchUp(ctx context.Context, polled time.Time) error {
	for block := uint8(0); s.behind && !s.heard.IsZero() && block < 4; block++ {
		if slices.ContainsFunc(s.cells, func(c novanet.Cell) bool { return novanet.HistoryBlock(c) == block }) {
			if err := s.readHistory(ctx, block, polled); err != nil {
				return err
			}
		}
	}
	if s.heard, s.behind = polled, false; polled.Sub(s.noted) > noteEvery && s.env.Flush(ctx) == nil {
		s.noted = polled
		if err := s.file().Save(polled); err != nil {
			s.env.Log.Warn("the time of the last poll cannot be kept", "error", err)
		}
	}
	return nil
}

func (s *session) readHistory(ctx context.Context, block uint8, until time.Time) error {
	for skip := uint32(0); skip < blockSize; skip += novanet.MaxEntries {
		words, err := s.ask(ctx, novanet.History+block, []uint32{novanet.Stamp(s.heard.In(s.zone)), skip})
		if err != nil {
			return err
		}
		var readings []driver.Reading
		for entry := range slices.Chunk(words[:len(words)/3*3], 3) {
			// What lies outside the gap is known better from the polls.
			if at, ok := novanet.Time(entry[1], s.zone); ok && at.After(s.heard) && at.Before(until) {
				for _, r := range s.appendReadings(nil, novanet.CellOf(entry[0]), entry[2]) {
					r.Time, r.Use = point.At(at), driver.StoreOnly
					readings = append(readings, r)
				}
			}
		}
		if s.presence.Report(readings); len(words) < 3*novanet.MaxEntries {
			break
		}
	}
	return nil
}
