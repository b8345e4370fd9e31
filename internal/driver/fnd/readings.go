package fnd

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/fndmap"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
)

// lateMessage is the age from which a message has waited somewhere. Its stamp has whole seconds only.
const lateMessage = 3 * time.Second

// remote is what is known of a point in the device.
type remote struct {
	due time.Time
	// news counts its messages and commands. An answer that one of them has overtaken is out of date.
	news       uint64
	last       *fnd.Point // as last reported with a value
	code       *uint8
	reportedAt point.Millis
	message    string    // the last one, which may come again under a new invoke_id
	heldSince  time.Time // since when its answers show an event whose message has not come
	foundReset bool      // a poll has shown the last cc, and its message may still come
}

// report needs mu.
func (s *session) report(readings []driver.Reading) {
	if !s.ended {
		s.presence.Report(readings)
	}
}

// takeReplies needs mu.
func (s *session) takeReplies(replies []reply) {
	readings := make([]driver.Reading, 0, len(replies))
	for _, r := range replies {
		switch {
		case s.points[r.index].news != r.news:
		case r.err != nil:
			readings = append(readings, s.fault(r.index, r.err.Error()))
		case !s.holdsBack(r.index, r.point):
			readings = append(readings, s.reading(r.index, r.point, false))
		}
	}
	s.report(readings)
}

// holdsBack reports whether an answer gives way to the messages that it announces, so that events come in their
// order and once. If those do not come, the answers count after all.
func (s *session) holdsBack(index int, p fnd.Point) bool {
	r := &s.points[index]
	if announces := p.Info&p.Type.Transient()&(fnd.Changed|fnd.Reset) != 0; !announces || s.env.Trial || r.last == nil && p.Type != fnd.Counter {
		r.heldSince = time.Time{}
		return false
	}
	if r.heldSince.IsZero() {
		r.heldSince = time.Now()
	}
	return time.Since(r.heldSince) < 2*s.patience.Timeout
}

func (s *session) use(t fnd.Type) driver.Use {
	if s.kept[t].byDevice {
		return driver.ShowOnly
	}
	return driver.ShowAndStore
}

func (s *session) fault(index int, reason string) driver.Reading {
	return driver.Reading{
		Index: index, Sample: point.Sample{Value: point.NoValue(), Status: point.SensorFault}, Reason: reason,
		Use: s.use(fnd.Type(s.Points[index].Kind)),
	}
}

// reading takes a point's tables from a message or an answer. It needs mu.
func (s *session) reading(index int, p fnd.Point, message bool) driver.Reading {
	r := &s.points[index]
	r.code, r.reportedAt = &p.Code, point.At(time.Now())
	if reason := s.mismatch(index, p.Code); reason != "" {
		return s.fault(index, reason)
	}
	reading := driver.Reading{Index: index, Sample: fndmap.Sample(p), Use: s.use(p.Type)}
	switch {
	case reading.Status.Has(point.SensorFault):
		reading.Reason = "the device reports a sensor fault, or has no current value"
	case !reading.HasValue():
		reading.Status, reading.Reason = reading.Status&^point.Stale|point.SensorFault, "the device gives an invalid value"
	}
	if reading.Status, reading.LastSave = reading.Status&^point.Discontinuity, 0; !message {
		reading.Status &^= point.Triggered
	}
	if reading.Good() {
		if p.Type == fnd.Counter && r.isReset(p, message) {
			reading.Status, reading.LastSave = reading.Status|point.Discontinuity, p.LastSave
		}
		r.last = &p
	}
	return reading
}

// isReset reports whether a counter shows a cc that is not yet reported. A poll finds one whose message was lost.
func (r *remote) isReset(p fnd.Point, message bool) bool {
	flagged := p.Info&fnd.Reset != 0
	switch {
	case math.IsNaN(p.LastSave - p.LastSave):
		return false
	case r.last == nil:
		r.foundReset = flagged && !message
		return flagged
	case message && flagged:
		known := r.foundReset && p.LastSave == r.last.LastSave
		r.foundReset = false
		return !known
	}
	// A last_save of 0 is that of a device that has restarted.
	found := p.LastSave != r.last.LastSave && (flagged || p.LastSave != 0) || flagged && p.Actual < r.last.Actual
	r.foundReset = flagged && (found || r.foundReset)
	return found
}

// mismatch says why a value with a code would be misread under the point's unit or states.
func (s *session) mismatch(index int, code uint8) string {
	own := s.Points[index]
	if own.Kind.HasStates() {
		theirs, _ := point.StatesOf(int(code))
		for i, text := range theirs {
			if at := slices.IndexFunc(own.States, func(state string) bool { return strings.EqualFold(state, text) }); at >= 0 && at != i {
				return fmt.Sprintf("the device has the states %s; give the point the state code %d", strings.Join(theirs, ", "), code)
			}
		}
		return ""
	}
	theirs, _ := point.UnitOf(int(code))
	ours, _ := point.UnitOf(point.CodeOfUnit(own.Unit))
	if own.Scaled || theirs == "" || ours == "" || theirs == ours || theirs[0] == '%' && ours[0] == '%' {
		return ""
	}
	return fmt.Sprintf("the device counts in %s; give the point that unit, or a scale", theirs)
}

// hear takes a message, and reports whether it will answer it.
func (s *session) hear(t fnd.Telegram, answer func(*fnd.Telegram)) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	queried := t.LZSub == s.queryProcess() && t.Info&fnd.Triggered != 0 && s.object != ""
	switch {
	case s.ended, s.env.Trial && (s.found == nil || !queried), !s.env.Trial && t.LZSub == browsing && s.object != "":
		return false
	case t.Type == fnd.Transfer:
		s.spawn(func(ctx context.Context) { answer(new(s.passage.Up.Pass(ctx, t, fnd.CentreAway))) })
		return true
	case t.Type == fnd.CardFile:
		return s.hearCard(t, answer)
	}
	p, err := s.Point(t)
	if err != nil || !t.Type.IsPoint() || t.Table&fnd.Values == 0 {
		return false
	}
	if s.found != nil {
		s.found(p)
	}
	var readings []driver.Reading
	for _, index := range s.bySource[t.Address] {
		if fnd.Type(s.Points[index].Kind) != t.Type {
			continue
		}
		if queried {
			readings = s.appendQueried(readings, index, p)
		} else {
			readings = s.appendEvent(readings, index, t, p)
		}
	}
	if readings != nil {
		s.report(readings)
	}
	if readings == nil || queried {
		answer(new(t.Answer()))
	} else {
		s.spawn(func(ctx context.Context) { s.acknowledge(ctx, t, answer) })
	}
	return true
}

// acknowledge lets the device forget a message once that is on disk.
func (s *session) acknowledge(ctx context.Context, t fnd.Telegram, answer func(*fnd.Telegram)) {
	if s.env.Flush(ctx) != nil {
		answer(new(t.Refuse(fnd.CentreAway)))
	} else {
		answer(new(t.Answer()))
	}
}

func (s *session) appendQueried(readings []driver.Reading, index int, p fnd.Point) []driver.Reading {
	// An answer may be older than a message that came before it, which at a counter would look like another cc.
	if r := &s.points[index]; (p.Type != fnd.Counter || s.kept[p.Type].byDevice) && !s.holdsBack(index, p) {
		r.due = time.Now().Add(cmp.Or(s.Points[index].Poll, s.Poll))
		return append(readings, s.reading(index, p, false))
	}
	return readings
}

func (s *session) appendEvent(readings []driver.Reading, index int, t fnd.Telegram, p fnd.Point) []driver.Reading {
	r, now := &s.points[index], point.At(time.Now())
	content := fmt.Sprintf("%x %x %x", t.Stamp, t.Info, t.Data)
	if r.message == content {
		return readings
	}
	r.message, r.heldSince = content, time.Time{}
	wall, stamped := t.Stamp.Wall()
	at := fndmap.Moment(wall, s.zone, r.reportedAt)
	late := stamped && at.Add(lateMessage) < now
	if late {
		s.pollSoon(index)
	}
	if late && at.Add(lateMessage) < r.reportedAt && !p.Type.HasStates() && (p.Type != fnd.Counter || p.Info&fnd.Reset == 0) {
		return readings // a newer number is known, or else the device's clock is wrong; the poll settles it
	}
	before := r.reportedAt
	r.news++
	reading := s.reading(index, p, true)
	if late && before != 0 && at.Add(time.Second) > before {
		reading.Time = max(at, before+1)
		r.reportedAt = reading.Time
	}
	return append(readings, reading)
}
