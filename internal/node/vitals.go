package node

import (
	"context"
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// watch feeds the internal points in which the node tells how it is doing.
func (n *Node) watch() {
	now := n.inForce.Load()
	if now.Site == nil {
		return
	}
	// A change by less than step is noise, and is not worth a value.
	tell := func(address string, value, step float64) {
		p, ok := now.Site.Point(address)
		if !ok || p.Good() && math.Abs(p.Value-value) < step {
			return
		}
		sample := point.Sample{Time: max(point.At(time.Now()), p.Time+1), Value: value}
		n.journal.write(record.AppendValues(nil, now.Site.Key(), []point.Keyed{{Key: p.Key, Sample: sample}}))
		now.Site.Feed([]engine.Reading{{Address: address, Sample: sample}})
	}
	watch, away, cutOff := now.doc.Link.Watch, 0.0, 0.0
	for _, d := range now.Site.Devices() {
		if d.State == engine.DeviceAway {
			away++
		}
	}
	if n.cutOff.Load() {
		cutOff = 1
	}
	tell(watch.DevicesAway, away, 1)
	tell(watch.CutOff, cutOff, 1)
	tell(watch.Spool, math.Round(100*float64(n.journal.size())/float64(now.doc.Link.SpoolLimit())), 1)
	if offset := n.clockOffset.Load(); offset != nil {
		tell(watch.ClockOffset, float64(int64(math.Round(*offset*10)))/10, 0.5)
	}
}

// beat writes the heartbeat until ctx ends.
func (n *Node) beat(ctx context.Context) {
	changed := make(chan struct{}, 1)
	defer n.reconfigured.Watch(changed)()
	for value, complaint := 1.0, ""; ; {
		now := n.inForce.Load()
		heartbeat := now.doc.Link.Heartbeat
		wait := heartbeat.Interval()
		if now.Site != nil && heartbeat.Point != "" {
			if err := now.local.Beat(ctx, heartbeat.Point, value); err == nil {
				value, complaint = 1-value, ""
			} else if wait = min(wait, time.Second); err.Error() != complaint && ctx.Err() == nil {
				complaint = err.Error()
				n.log.Warn("the heartbeat cannot be written", "point", heartbeat.Point, "error", err)
			}
		}
		if !await(ctx, changed, wait) {
			return
		}
	}
}
