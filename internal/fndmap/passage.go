package fndmap

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Passage carries the telegrams of transfer points between a site's gateway and one of its devices.
type Passage struct {
	Down, Up Way // to the device, and to the centre above
}

// Way is one direction of a Passage.
type Way struct {
	ask atomic.Pointer[func(context.Context, fnd.Telegram) (fnd.Telegram, error)]
}

// OpenPassage returns the passage to a device, which lasts until all have released it.
func OpenPassage(lines *transport.Lines, siteID, deviceID string) (passage *Passage, release func(), err error) {
	return transport.Share(lines, fmt.Sprintf("FND transfer to %q of %q", deviceID, siteID), func() (*Passage, error) { return &Passage{}, nil })
}

// Close implements io.Closer.
func (*Passage) Close() error { return nil }

// Serve has ask carry the way's telegrams until stop is called.
func (w *Way) Serve(ask func(context.Context, fnd.Telegram) (fnd.Telegram, error)) (stop func()) {
	w.ask.Store(&ask)
	return func() { w.ask.CompareAndSwap(&ask, nil) }
}

// Pass sends a request on, and returns what to answer. Away is the refusal if nobody is at the other end.
func (w *Way) Pass(ctx context.Context, request fnd.Telegram, away fnd.Rejection) fnd.Telegram {
	ask := w.ask.Load()
	if ask == nil {
		return request.Refuse(away)
	}
	got, err := (*ask)(ctx, request)
	switch {
	case fnd.IsRefusal(err):
		return request.Refuse(err)
	case err != nil:
		return request.Refuse(away)
	}
	answer := request.Answer()
	answer.Mask, answer.Info, answer.Exception, answer.Data = got.Mask, got.Info, got.Exception, got.Data
	return answer
}
