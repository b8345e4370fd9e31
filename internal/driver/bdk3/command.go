package bdk3

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/bdk3"
)

// watch follows the messages of a point that was commanded.
type watch struct {
	key    bdk3.Key
	wanted uint8 // the state
	ended  bool
	result error // so far
}

func newWatch(key bdk3.Key, on bool) watch {
	w := watch{key: key, ended: !key.Kind.IsMessage()}
	if on {
		w.wanted = bdk3.On
	} else if key.Kind.IsDouble() {
		w.wanted = bdk3.Off
	}
	return w
}

// hear takes a message. A switch that is on its way, or a message that was waiting already, settles nothing.
func (w *watch) hear(m bdk3.Message) {
	switch {
	case w.ended || m.Key != w.key:
	case m.Event.Refuses():
		w.ended, w.result = true, fmt.Errorf("%w: %s", driver.ErrRejected, m.Event)
	case m.Event.Doubts():
		w.ended, w.result = m.Event == bdk3.ControlFailed, fmt.Errorf("%w: %s", driver.ErrUnconfirmed, m.Event)
	case m.State == w.wanted && !m.Event.Invalidates():
		w.ended, w.result = true, nil
	}
}

// command sends a command once. The acknowledgement says only that it has arrived, so a refusal is awaited as well.
func (s *session) command(ctx context.Context, order *driver.Order) error {
	if err := s.link.Settle(ctx); err != nil {
		return fmt.Errorf("%w: %w", driver.ErrAway, err)
	}
	s.watch = newWatch(s.sources[order.Index].Key, order.Value == 1)
	if err := s.link.SendOnce(ctx, bdk3.Command{Key: s.targets[order.Index], On: order.Value == 1}); err != nil {
		s.testDue = time.Time{}
		return fmt.Errorf("%w: %w", driver.ErrUnconfirmed, err)
	}
	for deadline := time.Now().Add(s.procedure.Timeout); !s.watch.ended && time.Now().Before(deadline); {
		if err := s.link.Listen(ctx, deadline, nil); err != nil {
			return fmt.Errorf("%w: %w", driver.ErrUnconfirmed, err)
		}
	}
	return s.watch.result
}

// Fit implements driver.Writer.
func (d *device) Fit(index int, raw float64) (float64, error) {
	if _, ok := d.targets[index]; !ok {
		return 0, errors.New("the point takes no commands")
	} else if raw != 0 && raw != 1 {
		return 0, errors.New("a command is off or on, the point's first two states")
	}
	return raw, nil
}

// Write implements driver.Writer.
func (d *device) Write(ctx context.Context, index int, raw float64) error {
	return d.desk.Submit(ctx, d, index, raw)
}
