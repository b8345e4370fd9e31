package iec104

import (
	"errors"
	"fmt"
	"time"

	"github.com/otfabric/go-iec104/asdu"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/iec104"
	"github.com/lzh-scada/lzh/internal/trace"
)

// refusal returns why an answer says no, or nil.
func refusal(a *asdu.ASDU) error {
	switch {
	case a.Cause == asdu.CauseUnknownType:
		return fmt.Errorf("it does not know the type %d", uint8(a.Type))
	case a.Cause == asdu.CauseUnknownCause:
		return errors.New("it does not know the cause of transmission")
	case a.Cause == asdu.CauseUnknownCommonAddr:
		return errors.New("it does not know this common address")
	case a.Cause == asdu.CauseUnknownIOA:
		return errors.New("it does not know this object's address")
	case a.Negative && a.Cause == asdu.CauseActivationTerm:
		return errors.New("a negative termination")
	case a.Negative:
		return errors.New("a negative confirmation")
	}
	return nil
}

// await returns the station's answer to a request, or nil if there is none in time.
func (s *session) await(request *asdu.ASDU, termination bool, patience time.Duration) (*asdu.ASDU, error) {
	asked, isCommand := iec104.CommandOf(request.First())
	for until := time.Now().Add(patience); time.Now().Before(until); {
		a, err := s.receive(until, nil)
		if err != nil {
			return nil, err
		}
		if a == nil || a.Type != request.Type || a.First() == nil {
			continue
		}
		if got, _ := iec104.CommandOf(a.First()); isCommand && (got.Address != asked.Address || got.Select != asked.Select) {
			continue
		}
		if termination && a.Cause == asdu.CauseActivationTerm || !termination && (a.Cause == asdu.CauseActivationCon || a.Cause.IsUnknown()) {
			return a, nil
		}
	}
	return nil, nil
}

// exchange sends a request, and returns the reason if the station refuses it. After silence the connection must end,
// or a late answer could pass for that to the next request.
func (s *session) exchange(o asdu.InformationObject) (refused, err error) {
	began := time.Now()
	request, err := s.send(o)
	if err != nil {
		return nil, err
	}
	answer, err := s.await(request, false, s.timeout)
	if err != nil {
		return nil, err
	} else if answer == nil {
		return nil, s.silence(fmt.Sprintf("a request of type %d", uint8(request.Type)))
	}
	trace.From(s.ctx).Replied(time.Since(began))
	return refusal(answer), nil
}

// arrange sends a request that lzh can do without. A refusal is noted, and is no error.
func (s *session) arrange(o asdu.InformationObject) error {
	refused, err := s.exchange(o)
	if refused != nil {
		trace.From(s.ctx).Failed(fmt.Errorf("the station refuses a request of type %d: %w", uint8(asdu.TypeOf(o)), refused))
	}
	return err
}

// command carries out an order, and returns an error if the connection must end.
func (s *session) command(order *driver.Order) error {
	t := s.points[order.Index].target
	c := iec104.Command{Format: t.format, Address: t.address, Value: order.Value, Qualifier: t.qualifier}
	if t.inverted {
		c.Value = 1 - c.Value
	}
	var refused, err error
	failure := driver.ErrAway
	if c.Select = t.operation == "select"; c.Select {
		refused, err = s.exchange(c.Object())
	}
	if c.Select = false; refused == nil && err == nil && s.ctx.Err() == nil {
		if refused, err = s.exchange(c.Object()); !errors.Is(err, iec104.ErrWindow) {
			failure = driver.ErrUnconfirmed
		}
	} else if refused == nil && err == nil {
		err = s.ctx.Err()
	}
	switch {
	case err != nil:
		order.Done(fmt.Errorf("%w: %w", failure, err))
	case refused != nil:
		order.Done(fmt.Errorf("%w: %w", driver.ErrRejected, refused))
	case s.termination > 0:
		return s.awaitTermination(order, c)
	default:
		order.Done(nil)
	}
	return err
}

func (s *session) awaitTermination(order *driver.Order, c iec104.Command) error {
	switch end, err := s.await(asdu.New(asdu.CauseActivation, s.station, c.Object()), true, s.termination); {
	case end == nil:
		order.Done(fmt.Errorf("%w: the station has begun it, and has not terminated it within %s", driver.ErrUnconfirmed, s.termination))
		return err
	case end.Negative:
		order.Done(fmt.Errorf("%w: %w", driver.ErrRejected, refusal(end)))
	default:
		order.Done(nil)
	}
	return nil
}
