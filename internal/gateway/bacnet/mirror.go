package bacnet

import (
	"context"
	"errors"
	"math"
	"sync"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
	"github.com/lzh-scada/lzh/internal/record"
)

// mirror keeps a server's objects like the site's points.
type mirror struct {
	*gateway
	host   driver.Host
	server *bacnet.Server

	mu      sync.Mutex
	version uint64
	last    []float64 // each point's last value, which stays, flagged, when it has none
	indices map[bacnet.ObjectID]int
}

func newMirror(g *gateway, host driver.Host) *mirror {
	m := &mirror{gateway: g, host: host, last: make([]float64, len(g.places)), indices: map[bacnet.ObjectID]int{}}
	for i := range m.last {
		m.last[i] = point.NoValue()
	}
	m.server = &bacnet.Server{
		Instance: g.instance, Vendor: g.vendor, Name: g.name, Model: "lzh gateway", Peers: g.config.Peers, Refresh: m.refresh, Write: m.write,
	}
	return m
}

func (m *mirror) refresh() {
	m.mu.Lock()
	defer m.mu.Unlock()
	var values []driver.Value
	values, m.version = m.host.Values(m.version)
	for _, v := range values {
		o := m.objectOf(v)
		m.indices[o.ID] = v.Index
		m.server.Put(o)
	}
}

func (m *mirror) objectOf(v driver.Value) bacnet.Object {
	p := m.config.Points[v.Index]
	o := bacnet.Object{ID: m.places[v.Index].id(v.Key), Name: p.Address, Description: p.Text, Units: bacnet.UnitCode(p.Unit), States: p.States}
	fits := o.ID.Type.Value(0).Tag != bacnet.Real || math.Abs(v.Value) <= math.MaxFloat32
	if v.HasValue() && fits {
		m.last[v.Index] = v.Value
	}
	if o.Value = m.last[v.Index]; o.ID.Type.Class() == bacnet.MultiState {
		o.Value++
	}
	if v.Status.Has(point.SensorFault) || v.HasValue() && !fits {
		o.Flags, o.Trouble = bacnet.FlagFault, bacnet.UnreliableOther
	} else if !v.Good() {
		o.Flags, o.Trouble = bacnet.FlagFault, bacnet.CommunicationFailure
	}
	if v.Status.Has(point.PlantFault | point.Alarm | point.Severe) {
		o.Flags |= bacnet.FlagInAlarm
	}
	if v.Status.Has(point.Local) {
		o.Flags |= bacnet.FlagOverridden
	}
	return o
}

// write makes a command of a write. The objects have no priority array, so a Null has nothing to give up.
func (m *mirror) write(ctx context.Context, write bacnet.Write, from bacnet.Address) error {
	m.mu.Lock()
	index := m.indices[write.Object]
	m.mu.Unlock()
	command := driver.Command{Index: index, Value: write.One().Number, Priority: driver.OperatorPriority, Peer: from.IP.Addr().String()}
	if write.Object.Type.Class() == bacnet.MultiState {
		command.Value--
	}
	switch null := write.One().Tag == bacnet.Null; {
	case write.Object.Type.Role() == bacnet.Input, null && !m.config.Writable:
		return bacnet.ErrWriteDenied
	case null:
		return nil
	}
	return outcome(m.host.Command(ctx, command))
}

func outcome(result record.Command, err error) error {
	switch {
	case errors.Is(err, driver.ErrReadOnly):
		return bacnet.ErrWriteDenied
	case result.Result == record.ResultDone:
		return nil
	case result.Result == record.ResultUnconfirmed:
		return bacnet.ErrTimeout
	case result.Result == record.ResultRejected || result.Refusal == record.RefusalAway:
		return bacnet.ErrOperationalProblem
	case result.Refusal == record.RefusalValue || result.Refusal == record.RefusalRange:
		return bacnet.ErrOutOfRange
	default:
		return bacnet.ErrWriteDenied
	}
}
