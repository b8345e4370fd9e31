package iec104

import (
	"fmt"
	"net"
	"time"

	"github.com/otfabric/go-iec104/asdu"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/iec104"
	"github.com/lzh-scada/lzh/internal/record"
)

// selectionLasts is how long after a select its command may come.
const selectionLasts = 20 * time.Second

func (c *client) refuse(request *asdu.ASDU, why string) error {
	c.station.trace.Failed(fmt.Errorf("a command to %d is refused: %s", request.First().Address(), why))
	return c.Negative(request)
}

func (c *client) command(request *asdu.ASDU) error {
	s := c.station
	command, _ := iec104.CommandOf(request.First()) // no other type is routed here
	i, known := s.commanded[command.Address]
	if !known {
		s.trace.Failed(fmt.Errorf("no point takes commands at %d", command.Address))
		return c.Reject(request, asdu.CauseUnknownIOA)
	}
	selection, selected := c.selection, c.selection.Address == command.Address && time.Since(c.selectedAt) < selectionLasts
	c.selection = iec104.Command{}
	var now driver.Value
	s.journal.locked(func() { now = s.journal.objects[i].value })
	switch value, sensible := s.places[i].wanted(command, now); {
	case request.Cause == asdu.CauseDeactivation:
		return c.Reply(request, asdu.CauseDeactivationCon, !selected)
	case request.Test || len(request.Objects) > 1 || request.CommonAddr != s.station:
		return c.refuse(request, "it is a test, one of several, or for all stations")
	case !s.writable:
		return c.refuse(request, driver.ErrReadOnly.Error())
	case !sensible:
		return c.refuse(request, fmt.Sprintf("%s %v does not suit %s", command.Format, command.Value, s.places[i].Address))
	case command.Select:
		command.Select = false
		c.selection, c.selectedAt = command, time.Now()
		return c.Confirm(request)
	case selection.Address == command.Address && (!selected || selection != command):
		return c.refuse(request, "it is late or differs from its select")
	case s.selected && !selected:
		return c.refuse(request, "it was not selected")
	default:
		return c.execute(request, i, value)
	}
}

// execute confirms and terminates a command once the device has accepted it. One whose outcome is unknown gets no
// answer, since both yes and no could be false.
func (c *client) execute(request *asdu.ASDU, i int, value float64) error {
	s, object := c.station, &c.station.journal.objects[i]
	s.journal.locked(func() { object.commanded, object.commandedAt = value, time.Now() })
	peer, _, _ := net.SplitHostPort(c.RemoteAddr().String()) // an address of TCP
	result, err := s.host.Command(c.ctx, driver.Command{Index: i, Value: value, Priority: driver.OperatorPriority, Peer: peer})
	switch {
	case err != nil:
		return c.refuse(request, err.Error())
	case result.Result == record.ResultUnconfirmed:
		s.trace.Failed(fmt.Errorf("a command to %d is left unanswered: %s", request.First().Address(), result.Detail))
		return nil
	case result.Result != record.ResultDone:
		s.journal.locked(func() { object.commandedAt = time.Time{} })
		return c.refuse(request, result.Detail)
	}
	if err := c.Confirm(request); err != nil {
		return err
	}
	return c.Terminate(request)
}
