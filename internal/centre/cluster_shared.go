package centre

import (
	"context"
	"time"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/record"
)

// keepPatience is how long a confirmation waits for a database that is there, but behind.
const keepPatience = 20 * time.Second

var errNotKept = fault.New(fault.Unavailable, "it was carried out, but is not in the database, so a server that takes the site over may undo it")

// shared is a site that this server runs for a cluster. Another may take over at any moment, so what a person does is
// confirmed only once it is in the database, and on its way to the other servers.
type shared struct {
	link.Site
	centre *Centre
	term   context.Context
}

func (s shared) keep() error {
	ctx, cancel := context.WithTimeout(s.term, keepPatience)
	defer cancel()
	s.centre.cluster.bus.Publish(s.Key())
	if s.centre.receiver.Settle(ctx) != nil {
		return errNotKept
	}
	return nil
}

func (s shared) Command(ctx context.Context, request engine.Request) (record.Command, error) {
	command, err := s.Site.Command(ctx, request)
	if err == nil && command.Result == record.ResultDone {
		if err := s.keep(); err != nil {
			command.Result, command.Detail = record.ResultUnconfirmed, err.Error()
		}
	}
	return command, err
}

func (s shared) Release(ctx context.Context, request engine.Request) (bool, error) {
	return s.kept(s.Site.Release(ctx, request))
}

func (s shared) SwitchProgram(ctx context.Context, id string, start bool, actor string) (bool, error) {
	return s.kept(s.Site.SwitchProgram(ctx, id, start, actor))
}

func (s shared) kept(found bool, err error) (bool, error) {
	if !found {
		return false, err
	}
	if s.term.Err() != nil { // it may have been stopped before
		return false, errSilent
	}
	err = s.keep()
	return err == nil, err
}

func (s shared) Feed(readings []engine.Reading) {
	s.Site.Feed(readings)
	s.centre.cluster.bus.Publish(s.Key())
}
