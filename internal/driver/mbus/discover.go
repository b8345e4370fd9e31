package mbus

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/mbus"
	"github.com/lzh-scada/lzh/internal/transport"
)

// scanPatience is the longest wait for each address of a scan. At 2400 baud a meter must answer within 190 ms.
const scanPatience = 400 * time.Millisecond

// Browse implements driver.Browser.
func (m *meter) Browse(ctx context.Context, env driver.Env) ([]driver.Found, error) {
	line, err := env.Lines.Acquire(m.line, protocolName)
	if err != nil {
		return nil, err
	}
	defer line.Release()
	reply, err := m.read(ctx, line, transport.Poll, func(*mbus.Reply) bool { return false })
	var found []driver.Found
	for i := range reply.Records {
		found = append(found, offer(&reply, i))
	}
	return found, err
}

// offer names a record by what it is if that picks it, since another meter may have it at another number.
func offer(reply *mbus.Reply, index int) driver.Found {
	r := &reply.Records[index]
	f := driver.Found{Source: source{name: byNumber, number: index}.String(), Text: r.Title(), Kind: point.Measurement, Unit: customary(r.Unit)}
	if s, err := parseSource(source{name: r.Quantity, traits: traitsOf(r)}.String()); err == nil {
		if picked, _ := s.find(reply); picked == r {
			f.Source = s.String()
		}
	}
	if f.Name = f.Source; !r.HasNumber() {
		f.Skipped = "it holds no number"
	} else if r.Cumulative && r.Storage == 0 && r.Function == mbus.Instantaneous {
		f.Kind = point.Counter
	}
	return f
}

// scan is a search for the meters on a line.
type scan struct {
	*meter
	ctx   context.Context
	line  *transport.Line
	found func(mbus.Address, mbus.Reply)
}

// Scan implements driver.Scanner. It tries each primary address, and then searches the secondary ones.
func (m *meter) Scan(ctx context.Context, env driver.Env, found func(driver.Neighbour)) error {
	line, err := env.Lines.Acquire(m.line, protocolName)
	if err != nil {
		return err
	}
	defer line.Release()
	seen := map[mbus.Identity]bool{}
	s := scan{m, ctx, line, func(a mbus.Address, reply mbus.Reply) {
		if !seen[reply.Identity] {
			seen[reply.Identity] = true
			found(driver.Neighbour{Connect: m.connect, Options: driver.Options{"address": a.String()}, Text: reply.Text()})
		}
	}}
	for primary := range mbus.MaxPrimary + 1 {
		a := mbus.Address{Primary: byte(primary)}
		if reply, err := s.probe(a); err == nil {
			s.found(a, reply)
		} else if err := s.fatal(err); err != nil {
			return errors.Join(errors.New("the scan has stopped at address "+strconv.Itoa(primary)), err)
		}
	}
	return s.search(mbus.Everyone, 28)
}

func (s scan) probe(a mbus.Address) (reply mbus.Reply, err error) {
	master := mbus.Master{Timeout: min(s.master.Timeout, scanPatience+s.meter.line.WireTime(30))}
	err = s.line.Do(s.ctx, transport.Poll, func(turn transport.Turn) (err error) {
		if _, err := turn.Open(s.ctx, s.master.Timeout); err != nil {
			return lineFailure{err}
		}
		reply, err = master.Read(s.ctx, turn, a, func(*mbus.Reply) bool { return true })
		return err
	})
	return reply, err
}

type lineFailure struct{ error }

// fatal returns the errors that say nothing of an address.
func (s scan) fatal(err error) error {
	if _, failed := errors.AsType[lineFailure](err); failed {
		return err
	}
	return s.ctx.Err()
}

// search tries each digit at a place of a pattern, and goes on to the next place where several meters answer at once.
func (s scan) search(pattern mbus.Identity, shift int) error {
	for digit := range uint32(10) {
		pattern.ID = pattern.ID&^(0xF<<shift) | digit<<shift
		reply, err := s.probe(mbus.Address{Primary: mbus.Selected, Secondary: pattern})
		if err == nil {
			s.found(mbus.Address{Primary: mbus.Selected, Secondary: reply.Identity}, reply)
		} else if errors.Is(err, mbus.ErrDamaged) && shift > 0 {
			err = s.search(pattern, shift-4)
		}
		if err := s.fatal(err); err != nil {
			return err
		}
	}
	return nil
}
