// Package dnp3 is the driver for DNP3 outstations, on serial lines and over TCP.
package dnp3

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
	"github.com/lzh-scada/lzh/internal/transport"
)

const day = 24 * time.Hour

var (
	usualTiming  = transport.Timing{Character: 500 * time.Millisecond, Idle: 20 * time.Millisecond}
	linkConfirms = []string{string(dnp3.ConfirmNever), string(dnp3.ConfirmMultiFrame), string(dnp3.ConfirmAlways)}
	operations   = []string{"select", "direct", "no-reply"}
	freezeModes  = []string{"freeze", "clear", "freeze-no-reply", "clear-no-reply"}
	freezes      = map[string]dnp3.Function{
		"freeze": dnp3.Freeze, "clear": dnp3.FreezeClear, "freeze-no-reply": dnp3.FreezeNoReply, "clear-no-reply": dnp3.FreezeClearNoReply,
	}
)

// Form describes a device's settings.
var Form = driver.Form{
	Address: "tcp://192.0.2.10:20000", Source: "analog-input:0",
	Options: slices.Concat([]driver.Option{
		{Name: "master", Default: "1", Help: "Our own link address"},
		{Name: "outstation", Default: "10", Help: "The outstation's link address"},
		{Name: "integrity", Default: "0s", Help: "How often all values are read; the polls between fetch only events. 0s: at each poll"},
		{Name: "unsolicited", Help: "The classes that it may send unasked, such as 1,2; none; or keep. Default: all over TCP, none on a serial line"},
		{Name: "operate", Default: operations[0], Choices: operations, Help: "How commands are sent, unless a point says otherwise"},
		{Name: "freeze", Default: "0s", Help: "How often the counters are frozen, such as 15m. 0s: never"},
		{Name: "freeze_mode", Default: freezeModes[0], Choices: freezeModes, Help: "Whether freezing also clears them, and gets a reply"},
		{Name: "time_sync", Default: "0s", Help: "How often its clock is set. 0s: only when it asks"},
		{Name: "time_zone", Default: "utc", Choices: []string{"utc", "site"}, Help: "The time that its clock keeps"},
		{Name: "timestamps", Default: "device", Choices: []string{"device", "receipt"}, Help: "Whose time an event gets"},
		{Name: "retries", Default: "2", Help: "How often a read is repeated. A command never is"},
		{Name: "link_confirm", Default: linkConfirms[0], Choices: linkConfirms, Help: "Which requests ask for a confirmation on the link layer"},
		{Name: "frame_size", Default: "292", Help: "The longest frame that is sent, in bytes"},
	}, driver.TimingOptions(usualTiming), driver.DoubleOptions),
}

type device struct {
	address  transport.Address
	settings dnp3.Settings
	doubles  driver.Doubles
	points   []binding
	readers  map[place][]int // the points that a value goes to

	poll, integrity, timeSync, freezeEvery time.Duration
	freeze                                 dnp3.Function
	unsolicited                            []dnp3.Object // the classes to enable
	keepsUnsolicited                       bool
	zone                                   *time.Location // of the outstation's clock
	stamps                                 bool

	running atomic.Pointer[station]
}

// binding is a point with where it is read and, if it takes commands, written.
type binding struct {
	driver.Point
	source, target source
}

// New checks a device's configuration. It is a driver.Factory.
func New(config driver.Config) (driver.Driver, error) {
	address, addressErr := transport.ParseAddress(config.Connect)
	options := config.Options.Reader()
	d := &device{
		address: address, poll: config.Poll, readers: map[place][]int{}, zone: time.UTC,
		settings: dnp3.Settings{
			Address: uint16(options.Int("master", 1, 0, dnp3.MaxAddress)), Outstation: uint16(options.Int("outstation", 10, 0, dnp3.MaxAddress)),
			Timeout: config.Timeout, Retries: options.Int("retries", 2, 0, 10), Timing: options.Timing(usualTiming),
			LinkConfirm: dnp3.LinkConfirm(options.Choice("link_confirm", linkConfirms...)),
			FrameSize:   options.Int("frame_size", dnp3.MaxFrame, dnp3.MinFrame, dnp3.MaxFrame),
		},
		doubles:   driver.ReadDoubles(options, config.Points),
		integrity: options.Duration("integrity", 0, day), timeSync: options.Duration("time_sync", 0, day),
		freezeEvery: options.Duration("freeze", 0, day), freeze: freezes[options.Choice("freeze_mode", freezeModes...)],
		stamps: options.Choice("timestamps", "device", "receipt") == "device",
	}
	if options.Choice("time_zone", "utc", "site") == "site" {
		d.zone = config.Timezone.Load()
	}
	operation, classes := options.Choice("operate", operations...), options.Text("unsolicited", "")
	mistakes := options.Mistakes()
	mistakes.AddAddress("connect", addressErr)
	if !d.readUnsolicited(classes) {
		mistakes.Add(driver.OnDevice, "options.unsolicited", fmt.Sprintf("%q is not allowed here", classes), "write classes such as 1,2,3, or none, or keep")
	}
	for i, p := range config.Points {
		d.bind(i, p, operation, &mistakes)
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return d, nil
}

func (d *device) readUnsolicited(text string) bool {
	if text == "" && d.address.Network == transport.TCP {
		text = "1,2,3"
	}
	if d.keepsUnsolicited = text == "keep"; text == "" || text == "none" || text == "keep" {
		return true
	}
	for class := range strings.SplitSeq(text, ",") {
		n := slices.Index([]string{"1", "2", "3"}, strings.TrimSpace(class))
		if n < 0 {
			return false
		}
		d.unsolicited = append(d.unsolicited, dnp3.Class(n+1))
	}
	return true
}

func (d *device) bind(i int, p driver.Point, operation string, mistakes *driver.Mistakes) {
	b := binding{Point: p}
	parse := func(field, text string) (source, bool) {
		s, wrong := parseSource(text)
		if wrong != nil {
			mistakes.Add(i, field, wrong.message, wrong.fix)
		}
		s.operation = cmp.Or(s.operation, operation)
		return s, wrong == nil
	}
	var ok bool
	if b.source, ok = parse("source", p.Source); p.Kind.TakesCommands() {
		field := "source"
		if b.target = b.source; p.Target != "" {
			field = "target"
			b.target, ok = parse(field, p.Target)
		}
		if ok && !b.target.writable() {
			mistakes.Add(i, field, b.target.String()+" takes no commands", "name a binary-output, analog-output or deadband as the target")
		}
	}
	for _, at := range b.source.places() {
		d.readers[at] = append(d.readers[at], i)
	}
	if p.Poll > 0 {
		d.poll = min(d.poll, p.Poll)
	}
	d.points = append(d.points, b)
}
