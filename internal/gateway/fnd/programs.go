package fnd

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/portable"
	"github.com/lzh-scada/lzh/internal/program/script"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/site"
)

// staged is the program whose parameters came last. FND does not say when all its planes have come, so it takes
// effect with its script, with the next program or calendar, or when the centre has paused.
type staged struct {
	change
	from    *centre
	heardAt time.Time
	open    bool
}

// ownPoints is the portable.Lookup of a site that offers all its points under their own addresses.
func (s *service) ownPoints(address string) (portable.Remote, error) {
	if index, ok := s.byAddress[address]; ok {
		return portable.Remote{Address: address, States: s.Points[index].States}, nil
	}
	if slices.ContainsFunc(s.Points, func(p driver.Offered) bool { return script.Matches(address, p.Address) }) {
		return portable.Remote{Address: address}, nil
	}
	return portable.Remote{}, fmt.Errorf("there is no point %q", address)
}

// packed returns the site's programs that FND can carry.
func (s *service) packed() (programs []portable.Program) {
	for _, p := range s.document().Plan().Programs {
		if packed, problems := portable.Pack(s.Codec, p, s.ownPoints); problems == nil {
			programs = append(programs, packed)
		}
	}
	return programs
}

// lastNamed returns the program whose parameters came last, as it is in force.
func (s *service) lastNamed() (named portable.Program) {
	s.editing.Lock()
	defer s.editing.Unlock()
	for _, p := range s.packed() {
		if s.staged != nil && p.Head.ID == s.staged.Program.Head.ID {
			named = p
		}
	}
	return named
}

func (s *service) programPlanes() []plane {
	return []plane{
		fnd.HeadPlane: {write: s.writeHeads, read: func(_ request, selection fnd.Selection) (cells []fnd.Cell) {
			for _, p := range s.packed() {
				cells = append(cells, fnd.Row(fnd.AtOnce, 1, s.Encode(&p.Head)))
			}
			return within(selection, cells)
		}},
		fnd.StepsPlane: {write: s.writeBody, read: func(_ request, selection fnd.Selection) []fnd.Cell {
			return within(selection, portable.StepCells(s.Codec, s.lastNamed().Steps))
		}},
		fnd.ScriptPlane: {write: s.writeBody, read: func(_ request, selection fnd.Selection) []fnd.Cell {
			cells, _ := fnd.ScriptCells(s.lastNamed().Script) // it has been packed
			return within(selection, cells)
		}},
	}
}

func (s *service) writeHeads(ctx context.Context, r request, block fnd.Block) error {
	if !s.Writable {
		return driver.ErrReadOnly
	}
	s.editing.Lock()
	defer s.editing.Unlock()
	for _, cell := range block.Cells {
		var p portable.Program
		err := s.Decode(cell.Octets, &p.Head)
		if s.staged != nil && s.staged.Program.Head.ID != p.Head.ID { // or else the centre begins anew
			s.finishProgram(ctx)
		}
		if s.staged = nil; err != nil { // what follows a refused program must not go to the one before
			return err
		}
		if _, err := portable.Unpack(s.Codec, p, s.ownPoints); err != nil || !site.ValidID(p.Head.ID) {
			return fnd.Faultf(fnd.AtData, "%q with the base %d cannot be a program", p.Head.ID, p.Head.Base)
		}
		c, err := s.newChange(r, cell, "program "+p.Head.ID)
		if err != nil {
			return err
		}
		c.Program = &p
		s.staged = &staged{change: c, from: r.from, heardAt: time.Now(), open: true}
	}
	return nil
}

func (s *service) writeBody(ctx context.Context, r request, block fnd.Block) (err error) {
	s.editing.Lock()
	defer s.editing.Unlock()
	st := s.staged
	if st == nil || st.from != r.from {
		return errors.New("no program's parameters have come before")
	}
	p := *st.Program
	st.Program = &p
	if block.Plane == fnd.ScriptPlane {
		p.Script, st.open = fnd.ScriptOf(block.Cells), false
		err = s.submit(ctx, []change{st.change})
	} else if p.Steps, err = portable.StepsOf(s.Codec, block.Cells); err == nil {
		c := st.change
		err = invalidIfWrong(s.site.Try(ctx, func(draft *site.Document) error { return s.apply(draft, []change{c}) }))
		st.heardAt, st.open = time.Now(), true
	}
	if err != nil {
		s.staged = nil
	}
	return err
}

// settleProgram finishes a program whose centre has paused. A cut line must not cost a program its steps or its
// script, so one that would lose either waits for a sign that the centre has stayed. It needs editing.
func (s *service) settleProgram(ctx context.Context) {
	st := s.staged
	if st == nil || !st.open {
		return
	}
	s.mu.Lock()
	link, heardAt := st.from.link, st.from.heardAt
	s.mu.Unlock()
	if link.Assembling() {
		st.heardAt = time.Now()
	}
	pause := st.heardAt.Add(s.patience.Timeout)
	loses := st.Program.Empty() || slices.ContainsFunc(s.document().Plan().Programs, func(p *program.Compiled) bool {
		return p.ID == st.Program.Head.ID && p.Script != ""
	})
	if loses { // the next plane may be lost, and its repetitions still to come
		pause = pause.Add(time.Duration(s.patience.Repeats+1) * s.patience.Timeout)
	}
	if time.Now().After(pause) && (!loses || heardAt.After(pause) && heardAt.Before(pause.Add(fnd.SegmentPatience))) {
		s.finishProgram(ctx)
	}
}

// finishProgram needs editing.
func (s *service) finishProgram(ctx context.Context) {
	if st := s.staged; st != nil && st.open {
		st.open = false
		if err := s.submit(ctx, []change{st.change}); err != nil {
			s.recorder.Failed(fmt.Errorf("%s is dropped: %w", st.Subject, err))
			s.env.Log.Error("a program is dropped", "program", st.Program.Head.ID, "error", err)
		}
	}
}

// setProgram adds, replaces or deletes a program. It is started by the calendar, so one that ran before runs on.
func (s *service) setProgram(draft *site.Document, codec fnd.Codec, c change) error {
	p, err := portable.Unpack(codec, *c.Program, s.ownPoints)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(draft.Programs, func(old program.Program) bool { return old.ID == p.ID })
	switch {
	case c.Program.Empty():
		draft.Programs = slices.DeleteFunc(draft.Programs, func(old program.Program) bool { return old.ID == p.ID })
		draft.Calendar = slices.DeleteFunc(draft.Calendar, func(e program.Entry) bool { return e.Start == p.ID || e.Stop == p.ID })
		return nil
	case i < 0:
		i, draft.Programs = len(draft.Programs), append(draft.Programs, p)
	default:
		p.Running = draft.Programs[i].Running
		draft.Programs[i] = p
	}
	checked, err := site.Library{}.WithPrograms(draft, draft.Programs, draft.Calendar)
	compiled := checked.Plan().Programs
	if i >= len(compiled) {
		return err
	}
	// Other mistakes are found when the draft is checked, which has the library. A program must not do what a
	// command from its sender could not.
	for _, ref := range compiled[i].Writes() {
		for j := range draft.Points {
			if own := &draft.Points[j]; own.Parameters().Access.Priority > int(c.Priority) && script.Matches(ref.Address, own.Address) {
				return fnd.LowPriority(uint8(own.Parameters().Access.Priority))
			}
		}
	}
	if compiled[i].Machine == nil {
		return nil
	}
	return portable.CheckReach(compiled[i].Machine, s.ownPoints)
}

func (s *service) readCalendar(_ request, selection fnd.Selection) (cells []fnd.Cell) {
	for _, entry := range s.document().Plan().Switches {
		if len(entry.Program) <= fnd.ProgramIDSize {
			cells = append(cells, portable.AppointmentOf(entry, s.zone).Cell(s.Codec))
		}
	}
	return within(selection, cells)
}

// writeCalendar adds an entry for each cell. An empty cell removes those at its time.
func (s *service) writeCalendar(ctx context.Context, _ request, block fnd.Block) error {
	s.editing.Lock()
	defer s.editing.Unlock()
	s.finishProgram(ctx)
	return s.edit(ctx, func(draft *site.Document) error {
		for _, cell := range block.Cells {
			a := portable.Appointment{Day: cell.Index[0], Hour: cell.Index[1]}
			if err := s.Decode(cell.Octets, &a.Appointment); err != nil && !cell.Unused() {
				return err
			}
			entry, ok := a.Entry()
			switch {
			case !ok:
				return fnd.Faultf(fnd.AtData, "day %v, hour %v is no time", a.Day, a.Hour)
			case cell.Unused():
				draft.Calendar = slices.DeleteFunc(draft.Calendar, func(e program.Entry) bool {
					at, err := period.ParseTime(e.At, s.zone)
					return err == nil && len(e.Start+e.Stop) <= fnd.ProgramIDSize && portable.AppointmentOf(program.Switch{At: point.At(at)}, s.zone).Compare(a) == 0
				})
			case !slices.Contains(draft.Calendar, entry):
				draft.Calendar = append(draft.Calendar, entry)
			}
			if len(draft.Calendar) > program.MaxEntries {
				return fnd.Faultf(fnd.AtData, "a calendar has at most %d entries", program.MaxEntries)
			}
		}
		return nil
	})
}
