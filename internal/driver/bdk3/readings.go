package bdk3

import (
	"context"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bdk3"
)

const (
	noRunTime   = 255
	runTimeStep = 2 // milliseconds
)

// take reports what the station has sent. What the station forgets once it is acknowledged goes to disk first.
func (s *session) take(ctx context.Context, content bdk3.Content) error {
	keep := false
	switch c := content.(type) {
	case bdk3.Message:
		s.takeMessage(c)
		delete(s.unanswered, c.Address) // old messages go before the interrogation
		keep = true
	case bdk3.Measurements:
		for _, m := range c {
			s.takeMeasurement(m)
		}
	case bdk3.Count:
		s.takeCount(c)
		keep = !c.Supplement
	case bdk3.Field:
		for i, src := range s.sources {
			if src.Address == c.Address && src.Group == c.Group && src.FieldBit != bdk3.NotInField {
				s.fields[i] = uint8(c.Bits & src.FieldMask() >> src.FieldBit)
			}
		}
	case bdk3.Bracket:
		if c.Stage != bdk3.Start && !c.OfLink {
			s.endInterrogation(c)
		}
	}
	if s.image.Report(); keep {
		if err := s.env.Flush(ctx); err != nil {
			return fmt.Errorf("a message of the station is left unacknowledged: %w", err)
		}
	}
	return nil
}

func (s *session) putState(r driver.Reading, state uint8) {
	if s.sources[r.Index].Kind.IsDouble() {
		s.image.PutPosition(r, driver.PositionOf(state&bdk3.Off != 0, state&bdk3.On != 0))
		return
	}
	if !r.Status.Has(point.SensorFault) {
		r.Value = float64(state)
	}
	s.image.Put(r)
}

func (s *session) takeMessage(m bdk3.Message) {
	s.watch.hear(m)
	stateless := m.Event >= bdk3.Refused && m.Event <= bdk3.ControlFailed // it tells only of a command
	for _, i := range s.byKey[m.Key] {
		if !stateless {
			delete(s.fields, i) // the message is newer
		}
		r := driver.Reading{Index: i}
		if t, ok := s.clock.Time(m.Stamp, time.Now()); ok {
			r.Time = point.At(t)
		}
		switch part := s.sources[i].Part; {
		case part == bdk3.RunTimePart && m.RunTime == noRunTime:
			s.image.Fault(i, "the station could not time the switch")
		case part != "":
			r.Value = map[bdk3.Part]float64{
				bdk3.EventPart: float64(m.Event), bdk3.CriteriaPart: float64(m.Criteria), bdk3.RunTimePart: runTimeStep * float64(m.RunTime),
			}[part]
			s.image.Put(r)
		case stateless:
		case m.Event.Invalidates():
			r.Value, r.Status, r.Reason = point.NoValue(), point.SensorFault, "the station says: "+m.Event.String()
			s.putState(r, m.State)
		default:
			if s.putState(r, m.State); m.Kind == bdk3.DEM && m.State == 1 {
				s.putState(r, 0) // it is never reported as gone
			}
		}
	}
}

// endInterrogation shows a station's states. After a faulty end any of them may be wrong, so all are stale.
func (s *session) endInterrogation(end bdk3.Bracket) {
	if delete(s.unanswered, end.Address); end.Stage == bdk3.EndGood {
		s.callDue[end.Address] = time.Now().Add(s.interrogation)
	}
	for i, src := range s.sources {
		if src.Address != end.Address || !src.Kind.IsMessage() || src.Part != "" {
			continue
		}
		r := driver.Reading{Index: i}
		if end.Stage == bdk3.EndFaulty {
			r.Status = point.Stale
		}
		switch state, sent := s.fields[i]; {
		case src.Kind == bdk3.DEM:
			s.putState(r, 0)
		case sent:
			s.putState(r, state)
		case src.FieldBit != bdk3.NotInField && !s.image.Known(i):
			s.image.Fault(i, fmt.Sprintf("station %s has no field %d", src.Address, src.Group))
		}
		delete(s.fields, i)
	}
}

func (s *session) takeMeasurement(m bdk3.Measurement) {
	for _, i := range s.byKey[m.Key] {
		switch m.Rating {
		case bdk3.Valid:
			s.image.Put(driver.Reading{Index: i, Sample: point.Sample{Value: float64(m.Value)}})
		case bdk3.Unchanged:
		case bdk3.Deselected:
			s.image.Put(driver.Reading{Index: i, Sample: point.Gap(0)})
		case bdk3.Overflow:
			s.image.Fault(i, "the value is out of the station's range")
		default:
			s.image.Fault(i, fmt.Sprintf("the station rates the value with the unknown code %d", m.Rating))
		}
	}
}

// takeCount joins a base with its supplement. That of an absolute count holds until the next one comes, and that of an
// increase for one base alone.
func (s *session) takeCount(c bdk3.Count) {
	for part, bits := range c.Parts {
		key := c.Key(part)
		if c.Supplement {
			s.high[key], s.confirmed[key], s.spoilt[key] = bits, true, c.Faulty(part)
			continue
		}
		high, known := s.high[key]
		confirmed := s.confirmed[key]
		for _, i := range s.byKey[key] {
			r := driver.Reading{Index: i, Sample: point.Sample{Value: float64(high | bits)}}
			relative := s.sources[i].relative
			switch last, counted := s.image.LastCount(i); {
			case c.Faulty(part), s.spoilt[key] && confirmed:
				s.image.Fault(i, "the station says that the counter is disturbed")
			case relative && !confirmed:
				r.Value = float64(bits)
				s.image.Put(r)
			case relative:
				s.image.Put(r)
			case !known:
			case s.spoilt[key], counted && r.Value < last && !confirmed:
				// The supplement was disturbed, or the base has run over and its supplement got lost.
				delete(s.high, key)
				clear(s.callDue)
			default:
				s.image.PutCount(r, driver.Count{Modulus: float64(bdk3.Modulus(key.Vector)), Carry: true, Adjusted: c.Restart && r.Value < last})
			}
		}
		delete(s.confirmed, key)
	}
}
