package fnd

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/fndmap"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/portable"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	// deliveryTick is how soon a change is noticed.
	deliveryTick = 200 * time.Millisecond
	// deliveryRetry is the wait after a delivery has failed.
	deliveryRetry = 30 * time.Second
	// setsAtOnce is how many parameter sets go in one command.
	setsAtOnce = 200
)

// delivery keeps a device supplied with what the site's document has for it.
type delivery struct {
	*session
	sent      map[string]portable.Program
	given     []string // the ids of the programs that the device may have from this site
	complaint string
}

// keepDelivering looks the device over after each change, each outage and each interval.
func (s *session) keepDelivering(ctx context.Context) {
	d := delivery{session: s}
	var doc *site.Document
	var contact uint64
	var due time.Time
	failed := false
	for wake.Sleep(ctx, deliveryTick) {
		now, programs := s.site.Document(), s.site.Programs()
		pending := !failed && slices.ContainsFunc(programs, func(p engine.Program) bool { return p.Delivery == engine.DeliveryPending })
		latest := s.contacts.Load()
		if latest == 0 || s.presence.Away() || now == doc && latest == contact && !pending && time.Now().Before(due) {
			continue
		}
		if latest != contact {
			d.sent = map[string]portable.Program{} // it may be another device, or one put back from a copy
		}
		doc, contact, due = now, latest, time.Now().Add(s.verify)
		unfinished := d.programs(ctx, doc, programs)
		err := cmp.Or(unfinished, d.sendProfile(ctx, doc), d.sendParameters(ctx, doc))
		if failed = unfinished != nil && !fnd.IsRefusal(unfinished); err != nil && ctx.Err() == nil {
			due = time.Now().Add(min(s.verify, deliveryRetry))
			if s.recorder.Failed(err); err.Error() != d.complaint {
				d.complaint = err.Error()
				s.env.Log.Error("the device has not taken all that it was sent", "error", err)
			}
		}
	}
}

func (s *session) sendProfile(ctx context.Context, doc *site.Document) error {
	if !s.profile {
		return nil
	}
	wanted := fndmap.Profile(doc.Link)
	block, err := s.readCard(ctx, fnd.ProfileCard, 0)
	if err != nil && !fnd.IsRefusal(err) {
		return err
	}
	has, unreadable := s.ProfileOf(block.Cells)
	if wanted.Centres, wanted.Danger, wanted.Intrusion = has.Centres, has.Danger, has.Intrusion; unreadable != nil && len(block.Cells) > 0 {
		return fmt.Errorf("the connection profile: %w", unreadable) // writing ours would cost the device its addresses
	}
	if err == nil && has != wanted {
		err = s.writeCard(ctx, fnd.ProfileCard, fnd.Rows(0, s.ProfileCells(fnd.AtOnce, wanted)))
	}
	if s.hasProfile.Store(err == nil); err != nil {
		return fmt.Errorf("the connection profile: %w", err)
	}
	return nil
}

// sendParameters sends those that the device has otherwise. It returns the first failure.
func (s *session) sendParameters(ctx context.Context, doc *site.Document) (failure error) {
	if !s.parameters {
		return nil
	}
	wanted := map[string]fnd.Parameters{}
	for i := range doc.Points {
		if p := &doc.Points[i]; p.Device == s.Device {
			source := cmp.Or(p.Source, p.Address)
			wanted[source] = fndmap.Parameters(source, p)
		}
	}
	var steps []func() error
	if s.object != "" {
		for kind := fnd.Signal; kind <= fnd.Counter; kind++ {
			steps = append(steps, func() error { return s.sendSets(ctx, kind, wanted) })
		}
	} else {
		for source, set := range wanted {
			if indices := s.bySource[source]; indices != nil {
				steps = append(steps, func() error { return s.sendTables(ctx, indices[0], set.Point) })
			}
		}
	}
	for _, step := range steps {
		err := step()
		if failure = cmp.Or(failure, err); err != nil && !fnd.IsRefusal(err) {
			break
		}
	}
	return failure
}

// sendSets leaves the device what concerns its own side: scale, query interval and access.
func (s *session) sendSets(ctx context.Context, kind fnd.Type, wanted map[string]fnd.Parameters) (failure error) {
	block, err := s.readCard(ctx, fnd.PointsCard(kind), fnd.ParametersPlane)
	if err != nil {
		return fmt.Errorf("the parameter sets of each %s: %w", kind, err)
	}
	var cells []fnd.Cell
	for _, cell := range block.Cells {
		has := fnd.Parameters{Point: fnd.NewPoint("", kind)}
		if s.Decode(cell.Octets, &has) != nil || wanted[has.Address].Type != kind {
			continue
		}
		set := wanted[has.Address]
		set.Scale, set.Query, set.Code, set.UpdateControl = has.Scale, has.Query, has.Code, has.UpdateControl
		if set.Mask = has.Mask&^fnd.MaskLevel | set.Mask&fnd.MaskLevel; fndmap.Differences(has, set) != nil {
			cells = append(cells, fnd.Row(fnd.AtOnce, 1, s.Encode(&set)))
		}
	}
	write := func(cells []fnd.Cell) error {
		return s.writeCard(ctx, fnd.PointsCard(kind), fnd.Rows(fnd.ParametersPlane, cells))
	}
	for batch := range slices.Chunk(cells, setsAtOnce) {
		if err := write(batch); !fnd.IsRefusal(err) {
			if err != nil {
				return err
			}
			continue
		}
		for i, cell := range batch { // one that is refused must not cost the others
			if err := write(batch[i : i+1]); err != nil {
				failure = cmp.Or(failure, fmt.Errorf("the parameters of %s: %w", slices.DeleteFunc(cell.Octets[:fnd.AddressSize], func(b byte) bool { return b == 0 }), err))
			}
		}
	}
	return failure
}

// sendTables gives a point of a plain device its mask and limits.
func (s *session) sendTables(ctx context.Context, index int, wanted fnd.Point) error {
	table := fnd.Status
	if wanted.Type.HasLimits() {
		table = fnd.Limits
	}
	has, err := s.read(ctx, index, table)
	modify := func(table fnd.Table, parameters uint8) {
		if err == nil && parameters != 0 {
			_, err = s.ask(ctx, s.Fill(fnd.Telegram{Function: fnd.Modify, Table: table, Qualifier: parameters}, wanted))
		}
	}
	if wanted.Mask, wanted.UpdateControl = has.Mask&^fnd.MaskLevel|wanted.Mask&fnd.MaskLevel, has.UpdateControl; wanted.Mask != has.Mask {
		modify(fnd.Status, 1)
	}
	var limits uint8
	for i := wanted.Type.FirstLimit(); i < len(wanted.Limits) && table == fnd.Limits; i++ {
		if !point.SameValue(wanted.Limits[i], has.Limits[i]) {
			limits |= 1 << (i - wanted.Type.FirstLimit())
		}
	}
	if modify(fnd.Limits, limits); err != nil {
		return fmt.Errorf("the parameters of %s: %w", wanted.Address, err)
	}
	return nil
}
