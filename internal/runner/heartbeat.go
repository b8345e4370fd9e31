package runner

import (
	"context"
	"errors"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/trace"
)

// Beat writes a sign of life to a device's point. It is checked like a command, but not recorded: thousands
// a day would bury those of people.
func (s *Site) Beat(ctx context.Context, address string, value float64) error {
	order, d, err := s.check(engine.Request{Address: address, Number: value, Priority: site.MaxPriority})
	switch {
	case err != nil:
		return err
	case order.Result != record.ResultPending || d == nil:
		return errors.New(order.Detail)
	}
	ctx, cancel := context.WithTimeout(trace.With(ctx, &d.trace), 3*d.config.ReplyTimeout()+commandMargin)
	defer cancel()
	select {
	case d.turn <- struct{}{}:
		defer func() { <-d.turn }()
		return d.writer.Write(ctx, order.Index, order.Raw)
	case <-ctx.Done():
		return ctx.Err()
	}
}
