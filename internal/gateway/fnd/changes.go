package fnd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/fndmap"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/portable"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/site"
)

const (
	// maxPlanned is how many changes may wait for their time.
	maxPlanned = 10_000
	// activationRetry is the wait after a planned change could not be stored.
	activationRetry = 10 * time.Second
)

// change is a parameter set, a profile or a program from a centre, in the form in which it came.
type change struct {
	At       point.Millis `json:"at"` // 0: at once
	Priority uint8        `json:"priority"`
	Subject  string       `json:"subject"` // a later change of it for the same time replaces this one
	// LittleEndian is the byte order of the records, which the gateway's may no longer be.
	LittleEndian bool `json:"little_endian,omitempty"`

	Type       fnd.Type          `json:"type,omitempty"`
	Parameters []byte            `json:"parameters,omitempty"`
	Profile    []byte            `json:"profile,omitempty"`
	Program    *portable.Program `json:"program,omitempty"`
}

func (s *service) document() *site.Document {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.doc
}

// invalid turns what is wrong with a command's data into its ERROR.
func invalid(err error) error {
	if err == nil || fnd.IsRefusal(err) {
		return err
	}
	return fnd.Faultf(fnd.AtData, "%v", err)
}

// edit changes the site's document. A mistake in it is an ERROR.
func (s *service) edit(ctx context.Context, edit func(*site.Document) error) error {
	defer s.catchUp()
	return invalidIfWrong(s.site.Edit(ctx, edit))
}

func invalidIfWrong(err error) error {
	if wrong, ok := errors.AsType[*document.Error](err); ok {
		return invalid(wrong)
	}
	return err
}

// activationOf reads a table's index as an activation time, which is 0 for at once.
func (s *service) activationOf(index float64) (point.Millis, error) {
	if index < 0 {
		return 0, nil
	}
	wall, ok := fnd.WallOf(index, 0)
	if !ok {
		return 0, fnd.Faultf(fnd.AtData+fnd.SelectionSize, "%v is no activation time", index)
	}
	if at := fndmap.Moment(wall, s.zone, 0); at > point.At(time.Now()) {
		return at, nil
	}
	return 0, nil
}

func (s *service) newChange(r request, cell fnd.Cell, subject string) (change, error) {
	at, err := s.activationOf(cell.Index[0])
	return change{At: at, Priority: r.Priority, Subject: subject, LittleEndian: s.LittleEndian}, err
}

func (s *service) apply(draft *site.Document, changes []change) error {
	for _, c := range changes {
		codec := fnd.Codec{LittleEndian: c.LittleEndian}
		var err error
		switch {
		case c.Program != nil:
			err = s.setProgram(draft, codec, c)
		case c.Profile != nil:
			var profile fnd.Profile
			err = cmp.Or(codec.Decode(c.Profile, &profile), fndmap.SetProfile(&draft.Link, profile))
		default:
			set := fnd.Parameters{Point: fnd.NewPoint("", c.Type)}
			if err = codec.Decode(c.Parameters, &set); err == nil {
				err = s.setParameters(draft, c.Priority, set.Address, func(old *fnd.Parameters) { *old = set })
			}
		}
		if err != nil {
			return invalid(err)
		}
	}
	return nil
}

// submit makes the changes that are for now, and checks and keeps the others. It needs editing.
func (s *service) submit(ctx context.Context, changes []change) error {
	var now, later []change
	for _, c := range changes {
		if c.At == 0 {
			now = append(now, c)
		} else {
			later = append(later, c)
		}
	}
	if len(s.planned)+len(later) > maxPlanned {
		return fmt.Errorf("%d changes wait for their time already", len(s.planned))
	}
	if later != nil {
		if err := invalidIfWrong(s.site.Try(ctx, func(draft *site.Document) error { return s.apply(draft, changes) })); err != nil {
			return err
		}
	}
	if now != nil {
		if err := s.edit(ctx, func(draft *site.Document) error { return s.apply(draft, now) }); err != nil || later == nil {
			return err
		}
	}
	planned := append(slices.DeleteFunc(slices.Clone(s.planned), func(old change) bool {
		return slices.ContainsFunc(later, func(c change) bool { return c.At == old.At && c.Subject == old.Subject })
	}), later...)
	slices.SortStableFunc(planned, func(a, b change) int { return cmp.Compare(a.At, b.At) })
	err := s.plans.Save(planned)
	if err == nil {
		s.planned = planned
	}
	return err
}

// activate makes the changes whose time has come.
func (s *service) activate(ctx context.Context) {
	s.editing.Lock()
	defer s.editing.Unlock()
	s.settleProgram(ctx)
	now := time.Now()
	due, _ := slices.BinarySearchFunc(s.planned, point.At(now), func(c change, t point.Millis) int { return cmp.Or(cmp.Compare(c.At, t), -1) })
	if due == 0 || now.Before(s.retryAt) {
		return
	}
	done, changes := due, s.planned[:due]
	if err := s.edit(ctx, func(draft *site.Document) error { return s.apply(draft, changes) }); err != nil {
		done = s.activateEach(ctx, changes)
	}
	if done < due {
		s.retryAt = now.Add(activationRetry)
	}
	s.planned = s.planned[done:]
	if err := s.plans.Save(s.planned); err != nil {
		s.env.Log.Error("the planned changes cannot be stored", "error", err)
	}
}

// activateEach makes changes one by one, so that one that no longer fits costs no other, and counts those that are over.
func (s *service) activateEach(ctx context.Context, changes []change) (done int) {
	for i, c := range changes {
		err := s.edit(ctx, func(draft *site.Document) error { return s.apply(draft, []change{c}) })
		if err == nil {
			continue
		}
		if !fnd.IsRefusal(err) && !errors.Is(err, driver.ErrReadOnly) && !errors.Is(err, runner.ErrNotEditable) {
			return i
		}
		s.recorder.Failed(fmt.Errorf("the planned change of %s is dropped: %w", c.Subject, err))
		s.env.Log.Error("a planned change is dropped", "subject", c.Subject, "error", err)
	}
	return len(changes)
}

// parametersPlane has the parameter sets of a type's points.
func (s *service) parametersPlane(t fnd.Type) plane {
	return plane{
		read: func(_ request, selection fnd.Selection) (cells []fnd.Cell) {
			doc := s.document()
			for i := range doc.Points {
				p := &doc.Points[i]
				if index, ok := s.byAddress[p.Address]; ok && fnd.Type(p.Kind) == t {
					cells = append(cells, fnd.Row(fnd.AtOnce, 1, s.Encode(new(fndmap.Parameters(cmp.Or(s.Points[index].Place, p.Address), p)))))
				}
			}
			return within(selection, cells)
		},
		write: func(ctx context.Context, r request, block fnd.Block) error {
			var changes []change
			for _, cell := range block.Cells {
				set := fnd.Parameters{Point: fnd.NewPoint("", t)}
				if err := s.Decode(cell.Octets, &set); err != nil {
					return err
				}
				if index, ok := s.byPlace[set.Address]; !ok || fnd.Type(s.Points[index].Kind) != t {
					return fnd.Faultf(fnd.AtData, "there is no %s %q", t, set.Address)
				}
				c, err := s.newChange(r, cell, "point "+set.Address)
				if err != nil {
					return err
				}
				c.Type, c.Parameters = t, cell.Octets
				changes = append(changes, c)
			}
			s.editing.Lock()
			defer s.editing.Unlock()
			return s.submit(ctx, changes)
		},
	}
}

func (s *service) readProfile(_ request, selection fnd.Selection) []fnd.Cell {
	return within(selection, s.ProfileCells(fnd.AtOnce, fndmap.Profile(s.document().Link)))
}

func (s *service) writeProfile(ctx context.Context, r request, block fnd.Block) error {
	profile, err := s.ProfileOf(block.Cells)
	if err != nil {
		return err
	}
	c, err := s.newChange(r, block.Cells[0], "the connection profile")
	if err != nil {
		return err
	}
	if slices.ContainsFunc(slices.Concat(profile.Centres[:], profile.Danger[:], profile.Intrusion[:]), func(d fnd.Destination) bool { return d.Address != "" }) {
		s.env.Log.Warn("the addresses of a connection profile are not used; the gateway answers whoever calls it")
	}
	c.Profile = s.Encode(&profile)
	s.editing.Lock()
	defer s.editing.Unlock()
	return s.submit(ctx, []change{c})
}
