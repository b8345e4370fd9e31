package driver

import (
	"context"
	"errors"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/transport"
)

// GatewayConfig is one gateway of a site document with the points that it offers.
type GatewayConfig struct {
	Site     string // the site's id
	Name     string // the site's name
	Timezone Timezone
	Listen   string
	Writable bool
	Peers    transport.Peers
	Options  Options
	// Points are those that the gateway lists or, if it lists none, all of the site; both in the site's order.
	Points []Offered
	Listed bool
}

// Offered is a point that a gateway offers.
type Offered struct {
	Address string
	Kind    point.Kind
	Text    string
	Unit    string
	States  []string
	Place   string // where it appears, in the protocol's notation; empty if the gateway is to choose
}

// GatewayFactory checks a configuration without I/O, like a Factory. The Point of a Mistake counts
// in GatewayConfig.Points.
type GatewayFactory func(GatewayConfig) (Gateway, error)

// Gateway offers a site's points to another control centre.
type Gateway interface {
	// Run serves until ctx ends. If it fails before, it is run again after a pause.
	Run(ctx context.Context, env Env, host Host) error
}

// Host is the running site behind a gateway. Indices count in GatewayConfig.Points. Its methods may be
// called from any goroutine.
type Host interface {
	// Ready says that the gateway serves at an address.
	Ready(address string)
	// Down says that it does not, for a gateway that keeps trying by itself.
	Down(reason error)
	// Values returns the points that have changed since a version, and the version now. Since 0 gives all.
	Values(since uint64) ([]Value, uint64)
	// Watch signals that Values may have news. It never blocks on c.
	Watch(c chan<- struct{}) (stop func())
	// Follow passes on each sample and alarm transition that the site writes down, in order and with none left
	// out. The site waits for follow, which must return at once and not call the host.
	Follow(follow func(News)) (stop func())
	// Command carries out and audits a peer's command. The error is ErrReadOnly or nil.
	Command(ctx context.Context, command Command) (record.Command, error)
}

// Value is an offered point as it is at one moment.
type Value struct {
	Index        int
	Key          point.Key // stays the same for good, whatever else the site gains or loses
	point.Sample           // in the point's unit; its Time is 0 if it was never heard
	Nominal      float64   // NaN if there is none
	Overridden   bool
}

// News is what a site has just written down. It is only borrowed.
type News struct {
	Samples []Reading // of the offered points, in their units
	Alarms  []record.Alarm
}

// Command is a peer's write to an offered point.
type Command struct {
	Index    int
	Value    float64
	Priority int    // FND's prd
	Peer     string // who asks, for the audit trail; may be empty
}

// OperatorPriority is the Priority for a protocol that has none.
const OperatorPriority = 1

// ErrReadOnly is the answer to a command at a gateway that is not writable.
var ErrReadOnly = errors.New("the gateway is read-only")

// Timezone is the name of a site's time zone.
type Timezone string

// Load returns the zone, which is UTC for an empty or unknown name.
func (z Timezone) Load() *time.Location {
	zone, err := time.LoadLocation(string(z))
	if err != nil {
		return time.UTC
	}
	return zone
}
