package fnd

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/fndmap"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
)

// awaited is a block that the device will send as a message.
type awaited struct {
	address string
	data    chan []byte
}

// keeping is what is known of the values that the device buffers for a type of point.
type keeping struct {
	byDevice bool
	// until is the time up to which they have come. It tells the two passes of a repeated hour apart.
	until point.Millis
}

func (s *session) cardCommand(name string, function fnd.Function, block fnd.Block) fnd.Telegram {
	t := fnd.Telegram{Address: name + s.object, Type: fnd.CardFile, Function: function, Table: fnd.Both, Data: s.EncodeBlock(block, true)}
	if function == fnd.Modify {
		t.Qualifier = 1
	}
	return t
}

func (s *session) writeCard(ctx context.Context, name string, block fnd.Block) error {
	_, err := s.ask(ctx, s.cardCommand(name, fnd.Modify, block))
	return err
}

// readCard returns a whole plane, or as much of it as the device gives at once.
func (s *session) readCard(ctx context.Context, name string, plane uint8) (fnd.Block, error) {
	s.fetching.Lock()
	defer s.fetching.Unlock()
	later := &awaited{name + s.object, make(chan []byte, 1)}
	s.locked(func() { s.awaited = later })
	defer s.locked(func() { s.awaited = nil })
	answer, err := s.ask(ctx, s.cardCommand(name, fnd.Read, fnd.Block{Selection: fnd.All(plane)}))
	if err != nil {
		return fnd.Block{}, err
	}
	for data, waited := answer.Data, 0; ; {
		if len(data) > 0 {
			block, err := s.DecodeBlock(data, false)
			if err == nil && block.Plane != plane {
				err = fnd.Faultf(fnd.AtData, "plane %d came for plane %d", block.Plane, plane)
			}
			return block, err
		}
		select {
		case data = <-later.data:
		case <-time.After(s.patience.Timeout):
			if waited++; waited > s.patience.Repeats && !s.bus.link.Assembling() {
				return fnd.Block{}, fmt.Errorf("the block of %s has not come", later.address)
			}
		case <-ctx.Done():
			return fnd.Block{}, ctx.Err()
		}
	}
}

// hearCard takes a card file's message, and reports whether it will answer it. It needs mu.
func (s *session) hearCard(t fnd.Telegram, answer func(*fnd.Telegram)) bool {
	ack := t.Answer()
	switch name, ours := strings.CutSuffix(t.Address, s.object); {
	case t.Table == fnd.Layout:
		ack.Data = t.Data
	case !ours:
		return false
	case t.Info&fnd.Ready != 0:
		if s.awaited != nil && s.awaited.address == t.Address && len(s.awaited.data) == 0 {
			s.awaited.data <- t.Data
		}
	default:
		for kind := fnd.Signal; kind <= fnd.Counter; kind++ {
			block, err := s.DecodeBlock(t.Data, false)
			if name == fnd.PointsCard(kind) && s.kept[kind].byDevice && err == nil && block.Plane == fnd.ValuesPlane && s.takeBlock(kind, block) == nil {
				s.spawn(func(ctx context.Context) { s.acknowledge(ctx, t, answer) })
				return true
			}
		}
		return false
	}
	answer(&ack)
	return true
}

// paced reports whether the device sends its blocks by the connection profile.
func (s *session) paced() bool {
	return s.profile && s.site != nil && s.hasProfile.Load() && fndmap.Paces(s.site.Document().Link)
}

// fetchBlocks takes over what the device has buffered, for a poll interval at most so that polls get their turns.
func (s *session) fetchBlocks(ctx context.Context) error {
	if !s.blocks || s.env.Trial {
		return nil
	}
	for kind := fnd.Signal; kind <= fnd.Counter; kind++ {
		var err error
		for more, began := true, time.Now(); more && err == nil && time.Since(began) < max(s.Poll, longestBatch); {
			more, err = s.fetchBlock(ctx, kind)
		}
		fault, wrong := errors.AsType[*fnd.Fault](err)
		if err != nil && !fnd.IsRefusal(err) {
			return err
		}
		s.locked(func() {
			if was := s.kept[kind].byDevice; wrong && was {
				s.recorder.Failed(fault)
				s.env.Log.Warn("the device gives no blocks, so history gets what is polled", "kind", kind, "error", fault)
			}
			s.kept[kind].byDevice = !wrong
		})
	}
	return nil
}

func (s *session) fetchBlock(ctx context.Context, kind fnd.Type) (more bool, err error) {
	began := point.At(time.Now())
	block, err := s.readCard(ctx, fnd.PointsCard(kind), fnd.ValuesPlane)
	if err != nil {
		return false, err
	}
	if len(block.Cells) == 0 {
		s.locked(func() { s.kept[kind].until = began })
		return false, nil
	}
	if s.locked(func() { err = s.takeBlock(kind, block) }); err != nil {
		return false, err
	}
	if s.env.Flush(ctx) != nil {
		return false, fnd.CentreAway // the device keeps them
	}
	return true, s.writeCard(ctx, fnd.PointsCard(kind), fnd.Block{Selection: fnd.Around(fnd.ValuesPlane, block.Cells)})
}

// takeBlock reports a block's values for history. It needs mu.
func (s *session) takeBlock(kind fnd.Type, block fnd.Block) error {
	var readings []driver.Reading
	until, now := s.kept[kind].until, point.At(time.Now())
	for _, cell := range block.Cells {
		if cell.Unused() {
			continue
		}
		p := fnd.NewPoint("", kind)
		if err := s.Decode(cell.Octets, &p); err != nil {
			return err
		}
		wall, ok := fnd.WallOf(cell.Index[0], cell.Index[1])
		sample := fndmap.Sample(p)
		if sample.Time = fndmap.Moment(wall, s.zone, until); !ok || sample.Time <= 0 {
			s.recorder.Discarded(fmt.Errorf("day %v, hour %v of %s is no time", cell.Index[0], cell.Index[1], p.Address))
			continue
		}
		until = max(until, min(sample.Time, now))
		for _, index := range s.bySource[p.Address] {
			reading := driver.Reading{Index: index, Sample: sample, Use: driver.StoreOnly}
			if own := s.Points[index]; fnd.Type(own.Kind) != kind || s.mismatch(index, p.Code) != "" || kind.HasStates() && sample.Value >= float64(len(own.States)) {
				reading.Sample = point.Sample{Time: sample.Time, Value: point.NoValue(), Status: point.SensorFault}
			}
			readings = append(readings, reading)
		}
	}
	s.kept[kind].until = until
	s.report(readings)
	return nil
}
