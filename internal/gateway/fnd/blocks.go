package fnd

import (
	"context"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/fndmap"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
)

// blockSize is the most values in one block.
const blockSize = 500

func (s *service) cellOf(v *value) fnd.Cell {
	day, hour := fnd.DateAndHour(v.time.Time().In(s.zone))
	return fnd.Row(day, hour, []byte(v.record))
}

// valuesPlane has the buffered values of a type. A centre reads the oldest, and then clears their block.
func (s *service) valuesPlane(t fnd.Type) plane {
	return plane{
		admit: s.admitCollector,
		read: func(_ request, selection fnd.Selection) (cells []fnd.Cell) {
			s.buffer.each(t, func(v *value) bool {
				if v.fetched = false; len(cells) < blockSize {
					if cell := s.cellOf(v); selection.Holds(cell.Index) {
						cells, v.fetched = append(cells, cell), true
					}
				}
				return true
			})
			return cells
		},
		used: func() fnd.Selection {
			var corners []fnd.Cell
			s.buffer.each(t, func(v *value) bool {
				around := fnd.Around(0, append(corners, s.cellOf(v)))
				corners = append(corners[:0], fnd.Cell{Index: around.First}, fnd.Cell{Index: around.Last})
				return true
			})
			return fnd.Around(fnd.ValuesPlane, corners)
		},
		// Clearing is a receipt, and changes nothing in the site. A read-only gateway therefore allows it.
		write: func(_ context.Context, _ request, block fnd.Block) error {
			if slices.ContainsFunc(block.Cells, func(cell fnd.Cell) bool { return !cell.Unused() }) {
				return fnd.Faultf(fnd.AtData+fnd.SelectionSize, "buffered values can only be cleared")
			}
			s.buffer.remove(func(v *value) bool { return v.kind == t && v.fetched && block.Holds(s.cellOf(v).Index) })
			return nil
		},
	}
}

// admitCollector lets the first centre that asks have the blocks, and no other.
func (s *service) admitCollector(lz uint8) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.collector == nil {
		s.collector = &lz
	}
	switch {
	case s.capacity == 0:
		return fnd.Faultf(fnd.AtData, "the gateway buffers no values")
	case *s.collector != lz:
		return fnd.Faultf(fnd.AtData, "the buffered values are for lz %d", *s.collector)
	}
	return nil
}

// receiver returns the centre that blocks are sent to, or nil.
func (s *service) receiver() *centre {
	latest := s.latest()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.collector != nil {
		return s.centres[*s.collector]
	}
	return latest
}

// pace sends the buffered values when the connection profile says so.
func (s *service) pace(ctx context.Context) {
	sentAt, notBefore := point.At(time.Now()), point.Millis(0)
	every(ctx, func() {
		link, now, c := s.document().Link, point.At(time.Now()), s.receiver()
		full := link.BufferLimit > 0 && s.buffer.size() >= link.BufferLimit
		due := link.NextCall(sentAt, s.zone) <= now
		if link.Cycle == 0 {
			sync, set := link.Sync.Next(sentAt, s.zone)
			due = set && sync <= now
		}
		if !fndmap.Paces(link) || c == nil || !full && !due || now < notBefore {
			return
		}
		for t := fnd.Signal; t <= fnd.Counter; t++ {
			if s.push(ctx, c, t) != nil {
				notBefore = point.At(time.Now().Add(link.RetryWait()))
				return
			}
		}
		sentAt = now
	})
}

func (s *service) push(ctx context.Context, c *centre, t fnd.Type) error {
	address := fnd.PointsCard(t) + s.object
	for s.cardMask(address) == 0 {
		var cells []fnd.Cell
		sent := map[*value]bool{}
		s.buffer.each(t, func(v *value) bool {
			cells, sent[v] = append(cells, s.cellOf(v)), true
			return len(cells) < blockSize
		})
		if cells == nil {
			break
		}
		if _, err := s.tell(ctx, c, s.cardMessage(address, fnd.Blk, s.EncodeBlock(fnd.Rows(fnd.ValuesPlane, cells), false))); err != nil {
			return err
		}
		if s.buffer.remove(func(v *value) bool { return sent[v] }); len(cells) < blockSize {
			break
		}
	}
	return nil
}

// maskCard sets the mask that keeps a card file from sending blocks. It lasts while the gateway runs.
func (s *service) maskCard(r request) error {
	if !s.Writable {
		return driver.ErrReadOnly
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.cardMasks[r.Address] = r.Mask & fnd.MaskLevel
	return nil
}

func (s *service) cardMask(address string) uint8 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.cardMasks[address]
}
