package fnd

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/fnd"
)

// plane is one plane of a card file.
type plane struct {
	// read returns the cells that a selection holds.
	read func(r request, selection fnd.Selection) []fnd.Cell
	// used, if set, returns the used block, where reading would not show all of it.
	used  func() fnd.Selection
	write func(ctx context.Context, r request, block fnd.Block) error
	// admit, if set, says why a centre may neither read nor write.
	admit func(lz uint8) error
}

// card is a card file. Its codes are the dimensions of tables and rows in its first plane.
type card struct {
	planes []plane
	codes  [2]uint8
}

// card returns the card file with a name. A gateway that offers only some points keeps the site's programs and
// profile to itself.
func (s *service) card(name string) (card, bool) {
	activation, dated := [2]uint8{fnd.DayAbsolute}, [2]uint8{fnd.DayAbsolute, fnd.HourOfDay}
	for t := fnd.Signal; t <= fnd.Counter; t++ {
		if name == fnd.PointsCard(t) {
			return card{[]plane{s.valuesPlane(t), s.parametersPlane(t)}, dated}, true
		}
	}
	switch {
	case name == fnd.QueryCard:
		return card{[]plane{{read: s.readQueries, write: s.writeQueries}}, activation}, true
	case s.Listed:
	case name == fnd.ProgramCard:
		return card{s.programPlanes(), activation}, true
	case name == fnd.CalendarCard:
		return card{[]plane{{read: s.readCalendar, write: s.writeCalendar}}, dated}, true
	case name == fnd.ProfileCard:
		return card{[]plane{{read: s.readProfile, write: s.writeProfile}}, activation}, true
	}
	return card{}, false
}

func (s *service) serveCard(ctx context.Context, r request, c card) error {
	answer := r.Answer()
	answer.Mask, answer.Info = 0, 0
	s.catchUp()
	switch r.Table {
	case fnd.Status:
		if r.Function == fnd.Modify && r.Qualifier != 0 {
			if err := s.maskCard(r); err != nil {
				return err
			}
		}
		answer.Mask = s.cardMask(r.Address)
	case fnd.Layout:
		answer.Data = s.Encode(&fnd.Axes{
			{Mode: fnd.Mode(0, true), Code: c.codes[0], Min: math.Inf(-1), Max: math.Inf(1)},
			{Mode: fnd.Mode(1, true), Code: c.codes[1], Max: math.Inf(1)},
			{Mode: fnd.Mode(2, false), Origin: 1, Step: 1, Min: 1, Max: 1},
		})
	case fnd.Values:
		if first := c.planes[0]; first.used != nil {
			answer.Data = s.Encode(new(first.used()))
		} else {
			answer.Data = s.Encode(new(fnd.Around(0, first.read(r, fnd.All(0)))))
		}
	default:
		return s.serveBlock(ctx, r, c, answer)
	}
	r.answer(&answer)
	return nil
}

func (s *service) serveBlock(ctx context.Context, r request, c card, answer fnd.Telegram) error {
	block, err := s.DecodeBlock(r.Data, true)
	switch {
	case err != nil:
		return err
	case int(block.Plane) >= len(c.planes):
		return fnd.Faultf(fnd.AtData, "the card file has no plane %d", block.Plane)
	case r.Function == fnd.Read && len(block.Cells) > 0:
		return fnd.Faultf(fnd.AtLength, "a read has no cells")
	case slices.ContainsFunc(block.Cells, func(cell fnd.Cell) bool { return cell.Type > fnd.String || cell.Index[2] != 1 }):
		return fnd.Faultf(fnd.AtData+fnd.SelectionSize, "the card file has one column of strings")
	case c.planes[block.Plane].admit != nil:
		err = c.planes[block.Plane].admit(r.LZ)
	}
	switch {
	case err != nil:
		return err
	case r.Function == fnd.Read:
		block = fnd.Rows(block.Plane, c.planes[block.Plane].read(r, block.Selection))
	default:
		block.Cells = slices.DeleteFunc(block.Cells, func(cell fnd.Cell) bool { return cell.Constant })
		if err := c.planes[block.Plane].write(ctx, r, block); err != nil {
			return err
		}
	}
	data := s.EncodeBlock(block, false)
	if len(data) <= fnd.MaxBurst {
		answer.Info, answer.Data = fnd.Ready, data
	}
	if r.answer(&answer); answer.Data == nil && r.Function == fnd.Read {
		later := s.cardMessage(r.Address, fnd.Ready, data)
		later.LZSub = r.LZSub
		_, _ = s.tell(ctx, r.from, later) // the centre asks again, and the link has counted the failure
	}
	return nil
}

func (s *service) cardMessage(address string, event uint8, data []byte) fnd.Telegram {
	t := s.messageAt(time.Now())
	t.Address, t.Type, t.Table, t.Info, t.Qualifier, t.Data = address, fnd.CardFile, fnd.Both, event, event, data
	return t
}

// within returns the cells that a selection holds.
func within(selection fnd.Selection, cells []fnd.Cell) []fnd.Cell {
	return slices.DeleteFunc(cells, func(cell fnd.Cell) bool { return !selection.Holds(cell.Index) })
}
