// Package driver is the contract between a running site and the protocols. A driver maps one device
// onto points; it knows nothing of scaling, limits, alarms or storage. A gateway maps points onto a protocol.
//
// The context of each call carries a trace.Recorder. A transport.Line records by itself.
package driver

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Config is one device of a site document with its points.
type Config struct {
	Site    string // the site's id
	Device  string // the device's id
	Connect string // such as tcp://127.0.0.1:502
	Poll    time.Duration
	Timeout time.Duration
	Options Options
	Points  []Point

	Timezone Timezone // of the site, for devices whose clocks keep local time
}

// Point is what a driver needs to know of a point.
type Point struct {
	Address string
	Kind    point.Kind
	Unit    string
	States  []string      // the texts of a signal or switch
	Scaled  bool          // the point has a scale, so the driver must not convert to its unit as well
	Source  string        // where the value is read, in the driver's notation
	Target  string        // where commands are written, if not to Source
	Poll    time.Duration // how often it is read; 0: as often as Config.Poll says

	Differences bool // of a counter: each reading is an increase
}

// Factory checks a configuration and plans the requests. It does no I/O, so that it also serves to
// check a site document offline. It reports every mistake it finds, as Mistakes.
type Factory func(Config) (Driver, error)

// Env is what a running driver or gateway works with.
type Env struct {
	Lines *transport.Lines
	Log   *slog.Logger // already names the site and the device
	// Flush returns once all that was reported is on disk. A driver calls it before it lets a device forget
	// an event.
	Flush func(context.Context) error
	// Dir is a folder for what must outlast a restart. It need not exist yet, and is empty if nothing can be kept.
	Dir string
	// Shared is set if the site moves between servers. It then keeps the files of Dir; see NewFile.
	Shared Keeper
	// Phase, if set, returns when within a second the site is best polled; see PollAt.
	Phase func() time.Duration
	// Trial says that this is a connection test, whose readings are thrown away. The driver must then change
	// nothing in the device: set no clock, confirm no event, and disturb no other user of it.
	Trial bool
}

// Driver talks to one device.
type Driver interface {
	// Run reads the device until ctx ends, reconnecting as needed. It calls the sink from one
	// goroutine at a time, and not after it has returned.
	Run(ctx context.Context, env Env, sink Sink)
}

// Sink receives what a driver learns. Its methods return quickly.
type Sink interface {
	// Report delivers readings, changed or not, and marks the device as present. The slice is only
	// borrowed.
	Report(readings []Reading)
	// Lost marks the device as away until the next Report. It is called once per outage.
	Lost(reason error)
}

// Reading is a raw value from a device.
type Reading struct {
	Index int // into Config.Points
	// Sample has the unscaled value. Its Time is 0 unless the device stamps its values. The status Stale says
	// that the value is not known to be current; the point then turns stale.
	point.Sample
	// Reason says in a few words why the status has SensorFault.
	Reason string
	Use    Use
	// Serial is that of the meter that a counter's reading is from, if the device tells it. Another one means
	// that the meter was exchanged.
	Serial string
}

// Use is what a reading is for. A device that keeps a history of its own gives each value twice, once for each use.
type Use uint8

// The uses of a reading.
const (
	ShowAndStore Use = iota // as the point's parameters say
	ShowOnly
	StoreOnly // with its own time and its whole status, so it may also open a gap
)

// Writer is a Driver that takes commands. Its methods may be called from any goroutine.
type Writer interface {
	// Fit returns the nearest raw value that the point's target can hold, or an error if raw is
	// outside its range. It does no I/O.
	Fit(index int, raw float64) (float64, error)
	// Write sends a fitted raw value, ahead of any polls, and returns nil once the device has
	// accepted it. It sends at most once, and never after it has returned.
	Write(ctx context.Context, index int, raw float64) error
}

// Overrider is a Writer whose device keeps an operator's override apart from other commands, and so can return to
// what it had without it. Its methods behave like Write.
type Overrider interface {
	// Override writes a value that prevails over those of Write until it is released.
	Override(ctx context.Context, index int, raw float64) error
	// Release gives that value up. It may be called again, and without an override.
	Release(ctx context.Context, index int) error
	// Slot names the place in the device that holds the value, whatever the way there. It does no I/O.
	Slot(index int) string
}

// The outcomes of a failed Write. Its error wraps exactly one of them.
var (
	ErrAway        = errors.New("the device is away")                             // nothing was sent
	ErrRejected    = errors.New("the device rejected the command")                // it answered no
	ErrUnconfirmed = errors.New("the command was sent, but no confirmation came") // it may have been carried out
)
