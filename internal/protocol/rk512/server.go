package rk512

import (
	"context"
	"errors"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/r3964"
	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

// maxJob is the most bytes of a SEND or FETCH with all its follow-ups.
const maxJob = 4096

// Memory is what a server offers. Its errors are Refusals.
type Memory interface {
	Fetch(r Range) ([]byte, error)
	Store(ctx context.Context, r Range, data []byte) error
}

// Server is the end that answers. One goroutine uses it.
type Server struct {
	Memory Memory
	job    Request // the one that awaits a follow-up, with the data that has come or is still to go
}

// Serve answers requests until ctx ends or the line fails.
func (s *Server) Serve(ctx context.Context, link *r3964.Link) error {
	for {
		block, err := link.Receive(ctx, time.Now().Add(time.Hour), nil)
		if block != nil {
			err = link.Send(ctx, s.Answer(ctx, block))
			// A request that comes again before our reaction is out has only missed its DLE.
			link.DropRepeats(block)
		}
		if transport.Broken(err) || ctx.Err() != nil {
			return errors.Join(err, ctx.Err())
		}
	}
}

// Answer returns the reaction to a telegram.
func (s *Server) Answer(ctx context.Context, telegram []byte) []byte {
	reaction := make([]byte, shortSize)
	if len(telegram) > 0 && telegram[0] == followUp {
		reaction[0] = followUp
	}
	data, err := s.advance(ctx, telegram, reaction[0] == followUp)
	if err != nil {
		trace.From(ctx).Failed(err)
		refusal := BadAccess
		errors.As(err, &refusal)
		s.job, reaction[3] = Request{}, byte(refusal)
		return reaction
	}
	return append(reaction, data...)
}

func (s *Server) advance(ctx context.Context, b []byte, following bool) (data []byte, err error) {
	job := &s.job
	switch {
	case !following:
		if *job, err = ParseRequest(b); err == nil && job.Size() > maxJob {
			err = BadLength
		} else if err == nil && !job.Send {
			job.Data, err = s.Memory.Fetch(job.Range)
		}
	case job.Count == 0 || len(b) < shortSize || (b[2] == send) != job.Send || Area(b[3]) != job.Area:
		err = OutOfStep
	case job.Send && len(b) == shortSize+min(job.Size()-len(job.Data), MaxData):
		job.Data = append(job.Data, b[shortSize:]...)
	case job.Send || len(b) != shortSize:
		err = BadLength
	}
	switch {
	case err != nil:
	case !job.Send:
		n := min(len(job.Data), MaxData)
		if data, job.Data = job.Data[:n], job.Data[n:]; len(job.Data) == 0 {
			*job = Request{}
		}
	case len(job.Data) == job.Size():
		err, *job = s.Memory.Store(ctx, job.Range, job.Data), Request{}
	}
	return data, err
}
