// Package iec104 is the driver for stations that speak IEC 60870-5-104.
package iec104

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/otfabric/go-iec104/apci"
	"github.com/otfabric/go-iec104/asdu"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/iec104"
	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/transport"
)

const day = 24 * time.Hour

var (
	operations = []string{"direct", "select"}
	qualifiers = []string{asdu.QualifierShortPulse: "short", asdu.QualifierLongPulse: "long", asdu.QualifierPersistent: "persistent"}
)

// Form describes a device's settings.
var Form = driver.Form{
	Address: "tcp://192.0.2.10:2404", Source: "float:100",
	Options: slices.Concat([]driver.Option{
		{Name: "common_address", Default: "1", Help: "The station's common address"},
		{Name: "originator", Default: "0", Help: "Our originator address"},
		{Name: "interrogation", Default: "15m", Help: "How often the general interrogation is repeated. 0s: only at each connection"},
		{Name: "counters", Default: "1m", Help: "How often the counters are asked for. 0s: never, since the station sends them"},
		{Name: "freeze", Default: "false", Choices: []string{"false", "true"}, Help: "Whether the counters are frozen before that"},
		{Name: "operate", Default: operations[0], Choices: operations, Help: "How commands are sent, unless a point says otherwise"},
		{Name: "termination", Default: "0s", Help: "How long a command waits for its termination. 0s: the confirmation is enough"},
		{Name: "time_sync", Default: "0s", Help: "How often its clock is set. 0s: never"},
		{Name: "time_zone", Default: "utc", Choices: []string{"utc", "site"}, Help: "The time that its clock keeps"},
		{Name: "timestamps", Default: "device", Choices: []string{"device", "receipt"}, Help: "Whose time an event gets"},
	}, driver.DoubleOptions),
}

type device struct {
	address    transport.Address
	station    asdu.CommonAddr
	originator uint8
	zone       *time.Location

	poll, timeout, interrogation, counters, termination, timeSync time.Duration
	freezes, stamps                                               bool

	doubles driver.Doubles
	points  []binding
	readers map[asdu.IOA][]int // the points that an object goes to
	desk    *driver.Desk
}

// binding is where a point is read and, if it takes commands, written.
type binding struct{ source, target object }

// object is a parsed source or target.
type object struct {
	format             iec104.Format
	address            asdu.IOA
	bit                int // of a bit string; -1 for all of it
	inverted, unsigned bool
	operation          string
	qualifier          asdu.CommandQualifier
}

func (o object) String() string { return fmt.Sprintf("%s:%d", o.format, o.address) }

// New checks a device's configuration. It is a driver.Factory.
func New(config driver.Config) (driver.Driver, error) {
	socket, socketErr := transport.ParseSocket(config.Connect, apci.DefaultPort, transport.TCP)
	options := config.Options.Reader()
	d := &device{
		address: transport.Address{Network: transport.TCP, Name: socket.Name}, zone: time.UTC, poll: config.Poll, timeout: config.Timeout,
		station: asdu.CommonAddr(options.Int("common_address", 1, 1, 65534)), originator: uint8(options.Int("originator", 0, 0, 255)),
		interrogation: options.Duration("interrogation", 15*time.Minute, day), counters: options.Duration("counters", time.Minute, day),
		termination: options.Duration("termination", 0, 10*time.Second), timeSync: options.Duration("time_sync", 0, day),
		freezes: options.Bool("freeze", false), stamps: options.Choice("timestamps", "device", "receipt") == "device",
		doubles: driver.ReadDoubles(options, config.Points), readers: map[asdu.IOA][]int{}, desk: driver.NewDesk(),
	}
	if options.Choice("time_zone", "utc", "site") == "site" {
		d.zone = config.Timezone.Load()
	}
	operation := options.Choice("operate", operations...)
	mistakes := options.Mistakes()
	mistakes.AddAddress("connect", socketErr)
	for i, p := range config.Points {
		source, wrong := parseObject(p.Source)
		if wrong != nil {
			mistakes.Add(i, "source", wrong.Message, wrong.Fix)
		}
		target, field := source, "source"
		if p.Target != "" {
			if target, wrong = parseObject(p.Target); wrong != nil {
				mistakes.Add(i, "target", wrong.Message, wrong.Fix)
			}
			field = "target"
		}
		if wrong == nil && p.Kind.TakesCommands() && (target.format == iec104.Bits || target.format == iec104.Counter) {
			mistakes.Add(i, field, target.String()+" takes no commands", "name a single, double, step, normalized, scaled or float as the target")
		}
		if p.Poll > 0 {
			d.poll = min(d.poll, p.Poll)
		}
		target.operation = cmp.Or(target.operation, operation)
		d.points, d.readers[source.address] = append(d.points, binding{source, target}), append(d.readers[source.address], i)
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return d, nil
}

func parseObject(text string) (o object, wrong *iec104.NotationError) {
	o.bit = -1
	if name, bit, found := strings.Cut(strings.TrimSpace(text), "."); found && strings.HasPrefix(name, string(iec104.Bits)) {
		n, err := strconv.ParseUint(bit, 10, 5)
		if text, o.bit = name, int(n); err != nil {
			return o, &iec104.NotationError{Message: fmt.Sprintf("%q is no bit", bit), Fix: "write a number from 0 to 31"}
		}
	}
	var words []string
	if o.format, o.address, words, wrong = iec104.ParseName(text); wrong != nil {
		return o, wrong
	}
	allowed := operations
	switch o.format {
	case iec104.Single, iec104.Double:
		allowed = slices.Concat(operations, qualifiers[1:], []string{"inverted"})
	case iec104.Step:
		allowed = slices.Concat(operations, qualifiers[1:])
	case iec104.Counter:
		allowed = []string{"unsigned"}
	default:
	}
	for _, word := range words {
		switch {
		case !slices.Contains(allowed, word):
			return o, &iec104.NotationError{Message: fmt.Sprintf("%q means nothing for %s", word, o.format), Fix: "use one of " + strings.Join(allowed, ", ")}
		case slices.Contains(operations, word):
			o.operation = word
		case slices.Contains(qualifiers, word):
			o.qualifier = asdu.CommandQualifier(slices.Index(qualifiers, word))
		default:
			o.inverted, o.unsigned = word == "inverted", word == "unsigned"
		}
	}
	return o, nil
}

// Fit implements driver.Writer.
func (d *device) Fit(index int, raw float64) (float64, error) {
	switch t := d.points[index].target; t.format {
	case iec104.Float:
		return number.Float32.Fit(raw, t)
	case iec104.Scaled:
		return number.Int16.Fit(raw, t)
	case iec104.Normalized:
		if math.Abs(raw) <= 1 {
			return asdu.NormalizedFromFloat(raw).Float64(), nil
		}
		return 0, fmt.Errorf("%s holds -1 to 1, and not %v", t, raw)
	default:
		if raw != 0 && raw != 1 {
			return 0, fmt.Errorf("%s takes only 0 or 1", t)
		}
		return raw, nil
	}
}

// Write implements driver.Writer.
func (d *device) Write(ctx context.Context, index int, raw float64) error {
	return d.desk.Submit(ctx, d, index, raw)
}
