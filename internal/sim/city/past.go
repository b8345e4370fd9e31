package city

import (
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/sim"
	"github.com/lzh-scada/lzh/internal/site"
)

// recent is the stretch of the past that has every point by the quarter hour. Before it there are hourly readings of
// the meters and the outdoor temperature.
const recent = 14 * 24 * time.Hour

// CatchUp runs the building from start to now, and returns a track for each point. To go on from an earlier run, pass
// what that has stored, as for sim.NewSchool: the counters count on, and switches and setpoints are as they were left.
func (b *Building) CatchUp(start, now time.Time, stored []sim.Track) []sim.Track {
	b.time = start
	last := map[string]point.Sample{}
	for _, track := range stored {
		for _, s := range track.Samples {
			if last[track.Address] = s; s.Good() {
				b.values[track.Address] = s.Value
			}
			if at := s.Time.Time(); at.After(b.time) && at.Before(now) {
				b.time = at
			}
		}
	}
	tracks := make([]sim.Track, len(b.doc.Points))
	for b.time.Before(now) {
		isRecent, stride := now.Sub(b.time) < recent, time.Hour
		if isRecent {
			stride = 15 * time.Minute
		}
		next := b.time.Truncate(stride).Add(stride)
		if next.After(now) {
			next = now
		}
		b.advance(next, 0)
		for i := range b.doc.Points {
			p := &b.doc.Points[i]
			if s, due := b.sample(p, last[p.Address], isRecent); due && next.Before(now) {
				tracks[i].Address, tracks[i].Samples, last[p.Address] = p.Address, append(tracks[i].Samples, s), s
			}
		}
	}
	return tracks
}

// sample returns a point's sample now, and whether a control centre would have stored it.
func (b *Building) sample(p *site.Point, last point.Sample, isRecent bool) (s point.Sample, due bool) {
	if !simulated(p) || !isRecent && p.Kind != point.Counter && p.Address != b.doc.Energy.Outdoor {
		return s, false
	}
	s = point.Sample{Time: point.At(b.time), Value: b.shown(p)}
	switch local := b.time.In(b.doc.Zone()); {
	case s.Time <= last.Time:
		return s, false
	case p.Fed():
		return s, local.Day() == 1 && local.Hour() == 8 && local.Minute() == 0
	case p.Kind == point.Counter:
		s.Status = point.Triggered
		return s, true
	default:
		return s, last.Time == 0 || !last.Good() || last.Value != s.Value
	}
}
