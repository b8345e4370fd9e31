package iec104

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/otfabric/go-iec104/asdu"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/iec104"
	"github.com/lzh-scada/lzh/internal/trace"
)

// flushPatience is how long an acknowledgement waits for events to reach the disk.
const flushPatience = 5 * time.Second

// stored reports whether the station may forget what it has sent. If the disk fails it may all the same: it would
// otherwise stop sending, and confirm no more commands.
func (s *session) stored() bool {
	if !s.unstored || s.env.Trial {
		return !s.unstored
	}
	ctx, cancel := context.WithTimeout(s.ctx, flushPatience)
	defer cancel()
	if err := s.env.Flush(ctx); err != nil && s.ctx.Err() == nil {
		s.env.Log.Warn("events are acknowledged that are not on disk", "error", err)
		trace.From(s.ctx).Failed(err)
	}
	s.unstored = false
	return true
}

// take notes the objects of an ASDU in the monitoring direction.
func (s *session) take(a *asdu.ASDU) {
	asked := a.Cause >= asdu.CauseInterrogatedStation && a.Cause <= asdu.CauseCounterGroup4
	event := !asked && a.Cause != asdu.CausePeriodic && a.Cause != asdu.CauseBackground
	// A station may send all its old events before it turns to our question.
	if s.asking != nil && (asked || !s.asking.confirmed && event) {
		s.asking.until = time.Now().Add(s.timeout)
	}
	if s.unstored = s.unstored || event; a.Test || a.Negative {
		return
	}
	for _, o := range a.Objects {
		if info, ok := iec104.InfoOf(o); ok {
			for _, i := range s.readers[info.Address] {
				if s.takeInfo(i, info, event); s.asking != nil {
					s.asking.heard[i], s.listed[i] = true, s.listed[i] || asked
				}
			}
		}
	}
}

func (s *session) takeInfo(i int, info iec104.Info, event bool) {
	source := s.points[i].source
	if info.Format != source.format {
		s.image.Fault(i, fmt.Sprintf("the station sends %s:%d", info.Format, info.Address))
		return
	}
	r := driver.Reading{Index: i, Sample: point.Sample{Value: info.Value}}
	r.Status, r.Reason = quality(info)
	// The tag on an interrogated value is that of its last change. On a counter it is that of the reading.
	if at, valid := iec104.Moment(info.Time); valid && (event || info.Format == iec104.Counter) {
		if event && s.repeats(i, info, at) {
			return
		} else if s.stamps {
			r.Time = point.At(at)
		}
	}
	switch {
	case r.Status.Has(point.SensorFault) && source.format != iec104.Double:
		r.Value = point.NoValue()
	case source.format == iec104.Double:
		off, on := int(info.Value)&1 != 0, int(info.Value)&2 != 0
		if source.inverted {
			off, on = on, off
		}
		s.image.PutPosition(r, driver.PositionOf(off, on))
		return
	case source.format == iec104.Counter:
		count := driver.Count{Modulus: 1 << 31, Carry: info.Carry, Adjusted: info.Adjusted}
		if source.unsigned {
			r.Value, count.Modulus = float64(uint32(int32(info.Value))), 1<<32
		}
		s.image.PutCount(r, count)
		return
	case source.bit >= 0:
		r.Value = float64(uint32(info.Value) >> source.bit & 1)
	case source.inverted:
		r.Value = 1 - r.Value
	}
	s.image.Put(r)
}

// repeats reports whether an event is one that the station sends again on a new connection, since our acknowledgement
// was lost with the old one.
func (s *session) repeats(i int, info iec104.Info, at time.Time) bool {
	newest := &s.newest[i]
	if !s.known && (at.Before(newest.Time.Time) || at.Equal(newest.Time.Time) && info.Value == newest.Value) {
		return true
	}
	newest.Value, newest.Time = info.Value, asdu.At(at)
	return false
}

// quality turns an object's quality bits into a status, with the reason for a fault.
func quality(info iec104.Info) (status point.Status, reason string) {
	switch q := info.Quality; {
	case q.Has(asdu.QualityInvalid):
		return point.SensorFault, "the station marks it as invalid"
	case q.Has(asdu.QualityNotTopical), q.Has(asdu.QualityBlocked):
		return point.Stale, ""
	case q.Has(asdu.QualityOverflow):
		return point.SensorFault, "it is over its range"
	case math.IsNaN(info.Value) || math.IsInf(info.Value, 0):
		return point.SensorFault, "the station sends no finite number"
	case q.Has(asdu.QualitySubstituted):
		return point.Local, ""
	}
	return 0, ""
}
