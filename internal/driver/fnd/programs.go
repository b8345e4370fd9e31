package fnd

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/portable"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/site"
)

// programs brings the device's programs and calendar to what the site has for it, and tells the site how that went.
// The programs that the device has of its own stay.
func (d *delivery) programs(ctx context.Context, doc *site.Document, programs []engine.Program) error {
	file := driver.NewFile[[]string](d.env, "fnd-programs-"+d.Device+".json")
	stored, err := file.Load()
	var ids []string
	for _, p := range programs {
		ids = append(ids, p.Config.ID)
	}
	if d.given = union(d.given, stored, ids); err != nil || d.object == "" || len(d.given) == 0 {
		return err
	}
	if !slices.Equal(d.given, stored) {
		if err := file.Save(d.given); err != nil {
			return err
		}
	}
	refusals := map[string]error{}
	err = d.sendPrograms(ctx, doc, programs, refusals)
	if err == nil {
		err = d.sendCalendar(ctx, doc, programs, refusals)
	}
	if err == nil {
		err = d.deletePrograms(ctx, ids)
	}
	if err != nil && !fnd.IsRefusal(err) {
		return err
	}
	failure := err
	for _, p := range programs {
		text := ""
		if refusal := cmp.Or(refusals[p.Config.ID], err); refusal != nil {
			text = fmt.Sprintf("device %s does not take it: %v", d.Device, refusal)
			failure = cmp.Or(failure, fmt.Errorf("program %s: %w", p.Config.ID, refusal))
		}
		d.site.Deliver(p, text)
	}
	if err == nil && !slices.Equal(d.given, union(ids)) {
		d.given = union(ids)
		return cmp.Or(failure, file.Save(d.given))
	}
	return failure
}

func union(lists ...[]string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(lists...))))
}

func (d *delivery) sendPrograms(ctx context.Context, doc *site.Document, programs []engine.Program, refusals map[string]error) error {
	block, err := d.readCard(ctx, fnd.ProgramCard, fnd.HeadPlane)
	if err != nil {
		return err
	}
	there := map[string]bool{}
	for _, cell := range block.Cells {
		var head fnd.Head
		if d.Decode(cell.Octets, &head) == nil {
			there[head.ID] = true
		}
	}
	remotes := doc.Remotes(d.Device)
	// A script may start a program that comes after it, so the refused ones go again while any gets through.
	for progress := true; progress; {
		progress = false
		for _, p := range programs {
			id := p.Config.ID
			packed, problems := portable.Pack(d.Codec, p.Config, remotes)
			switch {
			case problems != nil:
				refusals[id] = fnd.Faultf(fnd.AtData, "%s", problems[0].Message)
			case there[id] && reflect.DeepEqual(d.sent[id], packed):
			default:
				if refusals[id] = d.sendProgram(ctx, packed); refusals[id] == nil {
					d.sent[id], there[id], progress = packed, true, true
				} else if !fnd.IsRefusal(refusals[id]) {
					return refusals[id]
				}
			}
		}
	}
	return nil
}

func (d *delivery) sendProgram(ctx context.Context, p portable.Program) error {
	delete(d.sent, p.Head.ID)
	lines, _ := fnd.ScriptCells(p.Script) // it has been packed
	for plane, cells := range [][]fnd.Cell{
		fnd.HeadPlane: {fnd.Row(fnd.AtOnce, 1, d.Encode(&p.Head))}, fnd.StepsPlane: portable.StepCells(d.Codec, p.Steps), fnd.ScriptPlane: lines,
	} {
		if err := d.writeCard(ctx, fnd.ProgramCard, fnd.Rows(uint8(plane), cells)); err != nil {
			return err
		}
	}
	return nil
}

// deletePrograms deletes those that the device was given and is no longer to have.
func (d *delivery) deletePrograms(ctx context.Context, keep []string) error {
	for _, id := range d.given {
		if slices.Contains(keep, id) {
			continue
		}
		if err := d.sendProgram(ctx, portable.Program{Head: fnd.Head{ID: id, Base: 1}}); err != nil {
			return fmt.Errorf("deleting program %s: %w", id, err)
		}
	}
	return nil
}

// appointments returns a program's coming entries, after one for its last start or stop: FND has no other way to
// say whether a program runs.
func (d *delivery) appointments(doc *site.Document, p engine.Program) []portable.Appointment {
	last := program.Switch{At: max(p.State.DecidedAt, p.State.Since), Program: p.Config.ID, Start: p.State.Running}
	var coming []portable.Appointment
	for _, s := range doc.Plan().Switches {
		switch {
		case s.Program != last.Program:
		case s.At == last.At && s.Start == last.Start:
			last = s
		case s.At > max(last.At, point.At(time.Now().Add(-time.Minute))):
			coming = append(coming, portable.AppointmentOf(s, d.zone))
		}
	}
	return append([]portable.Appointment{portable.AppointmentOf(last, d.zone)}, coming...)
}

func (d *delivery) sendCalendar(ctx context.Context, doc *site.Document, programs []engine.Program, refusals map[string]error) error {
	block, err := d.readCard(ctx, fnd.CalendarCard, 0)
	if err != nil {
		return err
	}
	var has, wanted []fnd.Cell
	known := map[string]bool{}
	for _, cell := range block.Cells {
		var a fnd.Appointment
		if d.Decode(cell.Octets, &a) != nil {
			continue
		}
		if has, known[a.Program] = append(has, cell), true; !slices.Contains(d.given, a.Program) {
			wanted = append(wanted, cell)
		}
	}
	for _, p := range programs {
		if refusals[p.Config.ID] != nil && !known[p.Config.ID] {
			continue // but an older version that the device still has can be stopped
		}
		for _, a := range d.appointments(doc, p) {
			wanted = append(wanted, a.Cell(d.Codec))
		}
	}
	if cells := calendarChanges(has, wanted); cells != nil {
		return d.writeCard(ctx, fnd.CalendarCard, fnd.Rows(0, cells))
	}
	return nil
}

// calendarChanges returns the cells that turn one calendar into another. Only a whole time can be cleared, so the
// entries that stay at it are sent again.
func calendarChanges(has, wanted []fnd.Cell) (cells []fnd.Cell) {
	type entry struct {
		at     fnd.Index
		record string
	}
	setOf := func(cells []fnd.Cell) map[entry]bool {
		set := map[entry]bool{}
		for _, cell := range cells {
			set[entry{cell.Index, string(cell.Octets)}] = true
		}
		return set
	}
	there, stays, cleared := setOf(has), setOf(wanted), map[fnd.Index]bool{}
	for _, cell := range has {
		if !stays[entry{cell.Index, string(cell.Octets)}] && !cleared[cell.Index] {
			cells, cleared[cell.Index] = append(cells, fnd.Cell{Index: cell.Index}), true
		}
	}
	for _, cell := range wanted {
		if !there[entry{cell.Index, string(cell.Octets)}] || cleared[cell.Index] {
			cells = append(cells, cell)
		}
	}
	return cells
}
