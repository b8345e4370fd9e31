package fnd

import (
	"context"
	"errors"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/wake"
)

// The lz_subid of the two kinds of query.
const (
	interrogating = 1
	browsing      = 2
)

const (
	// queryCheck is how often the device is asked whether a query is over.
	queryCheck = 50 * time.Millisecond
	// longestInterrogation is how long polls wait for it.
	longestInterrogation = 5 * time.Second
)

func (s *session) queryProcess() uint8 {
	if s.env.Trial {
		return browsing
	}
	return interrogating
}

func (s *session) sendQuery(ctx context.Context, pattern string) error {
	query := fnd.Row(fnd.AtOnce, 1, s.Encode(&fnd.Query{Pattern: pattern, Sync: fnd.Never}))
	t := s.cardCommand(fnd.QueryCard, fnd.Modify, fnd.Rows(0, []fnd.Cell{query}))
	t.LZSub = s.queryProcess()
	_, err := s.ask(ctx, t)
	return err
}

// interrogate asks for all points, and waits until the device has dropped the query, which it does when that is done.
func (s *session) interrogate(ctx context.Context) error {
	if err := s.sendQuery(ctx, "*"); err != nil {
		return err
	}
	for began := time.Now(); s.env.Trial || time.Since(began) < longestInterrogation; {
		if !wake.Sleep(ctx, queryCheck+s.line.WireTime(8*fnd.MaxSize)) {
			return ctx.Err()
		}
		answer, err := s.ask(ctx, fnd.Telegram{
			Address: fnd.QueryCard + s.object, Type: fnd.CardFile, Function: fnd.Read, Table: fnd.Values, LZSub: s.queryProcess(),
		})
		var used fnd.Selection
		if err == nil {
			err = s.Decode(answer.Data, &used)
		}
		if err != nil || used.Open() || used.Last[1] < 1 {
			return err
		}
	}
	return nil
}

// Browse implements driver.Browser.
func (d *device) Browse(ctx context.Context, env driver.Env) (found []driver.Found, err error) {
	if d.object == "" {
		return nil, errors.New("only a building node lists its points; give the device the option object")
	}
	env.Trial = true
	s, stop, err := d.start(ctx, env, &driver.Presence{Log: env.Log})
	if err != nil {
		return nil, err
	}
	seen := map[string]bool{}
	s.locked(func() {
		s.found = func(p fnd.Point) {
			if seen[p.Address] || len(seen) >= site.MaxPoints {
				return
			}
			f := driver.Found{Source: p.Address, Name: p.Address, Kind: point.Kind(p.Type)}
			if seen[p.Address] = true; p.Type.HasStates() {
				f.States, _ = point.StatesOf(int(p.Code))
			} else {
				f.Unit, _ = point.UnitOf(int(p.Code))
			}
			found = append(found, f)
		}
	})
	if err = s.interrogate(ctx); ctx.Err() != nil {
		ending, cancel := context.WithTimeout(context.WithoutCancel(ctx), d.patience.Timeout)
		defer cancel()
		_ = s.sendQuery(ending, fnd.StopQueries) // or else it ends when nobody acknowledges
	}
	stop()
	return found, err
}
