package dnp3

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
	"github.com/lzh-scada/lzh/internal/trace"
)

// assignedAtOnce is how many points one request assigns to a class. It then fits the smallest buffer of 249 bytes.
const assignedAtOnce = 32

// arrange sends a request that lzh can do without. A refusal is noted, and is no error.
func (s *station) arrange(function dnp3.Function, objects []byte) error {
	reply, err := s.request(function, objects)
	s.noteRefusal(function, reply)
	return err
}

func (s *station) noteRefusal(function dnp3.Function, reply dnp3.Reply) (refused bool) {
	refusal := reply.Indications & dnp3.Refusals
	if refusal != 0 {
		trace.From(s.ctx).Failed(fmt.Errorf("the outstation refuses %s: %s", function, refusal))
	}
	return refusal != 0
}

// setUp starts work with an outstation that may have restarted.
func (s *station) setUp() error {
	if !s.keepsUnsolicited {
		if err := s.arrange(dnp3.DisableUnsolicited, eventClasses); err != nil {
			return err
		}
		s.locked(func() { s.needs.setup = false }) // this is the set-up for a restart that the answer tells of
	}
	for class := 1; class <= 3; class++ {
		var ranges [][]byte
		for _, p := range s.points {
			for _, at := range p.source.places() {
				if p.source.class == class {
					ranges = append(ranges, dnp3.Range(at.group.Any(), uint16(at.index), uint16(at.index)))
				}
			}
		}
		for some := range slices.Chunk(ranges, assignedAtOnce) {
			if err := s.arrange(dnp3.AssignClass, append(dnp3.All(dnp3.Class(class)), slices.Concat(some...)...)); err != nil {
				return err
			}
		}
	}
	return nil
}

// obey clears a restart and sets the clock. If an answer is lost, the indication stays, and the next round tries again.
func (s *station) obey() error {
	var said dnp3.Indications
	s.locked(func() { said = s.indications })
	var err error
	if said&dnp3.Restarted != 0 {
		const restartBit = 7
		err = s.arrange(dnp3.Write, dnp3.Value{Object: dnp3.IndicationBits, Index: restartBit}.Bytes())
	}
	if err == nil && (said&dnp3.NeedTime != 0 || s.timeSync > 0 && !time.Now().Before(s.nextSync)) {
		if err = s.master.Do(s.ctx, s.presence.Priority(), s.setClock); err == nil {
			s.nextSync = time.Now().Add(s.timeSync)
		}
	}
	if errors.Is(err, dnp3.ErrSilent) {
		return nil // the poll finds out whether it is away
	}
	return err
}

// setClock measures the line's delay, and sends the time at which the request will arrive.
func (s *station) setClock(t dnp3.Turn) error {
	began := time.Now()
	reply, err := t.Request(dnp3.MeasureDelay, nil)
	if err != nil {
		return err
	}
	travel := time.Since(began)
	for _, v := range reply.Values {
		switch v.Object {
		case dnp3.FineDelay:
			travel -= time.Duration(v.Number) * time.Millisecond
		case dnp3.CoarseDelay:
			travel -= time.Duration(v.Number) * time.Second
		}
	}
	arrival := time.Now().Add(max(travel, 0) / 2).In(s.zone)
	_, offset := arrival.Zone()
	reply, err = t.Request(dnp3.Write, dnp3.Value{Object: dnp3.TimeAndDate, Time: arrival.UnixMilli() + int64(offset)*1000}.Bytes())
	s.noteRefusal(dnp3.Write, reply)
	return err
}

// moment returns the time that a stamp on the outstation's clock stands for, or 0. In the hour that a local clock has
// twice, it takes the one that now is in or nearer to.
func (d *device) moment(stamp int64, now time.Time) point.Millis {
	if stamp == 0 || !d.stamps {
		return 0
	}
	_, offset := now.In(d.zone).Zone()
	_, offset = time.UnixMilli(stamp - int64(offset)*1000).In(d.zone).Zone()
	return point.Millis(stamp - int64(offset)*1000)
}
