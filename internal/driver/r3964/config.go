// Package r3964 is the driver for AEG Modicon controllers, which exchange whole process images by 3964R.
package r3964

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/r3964"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Form describes a device's settings.
var Form = driver.Form{
	Address: "serial:///dev/ttyUSB0?baud=9600&parity=even", Source: "word:6:int16",
	Options: slices.Concat(LineOptions("master", "slave"), []driver.Option{
		{Name: "reply_timeout", Help: "How long the controller's image may take after ours; default: the timeout"},
		{Name: "receive_timeout", Default: "1m0s", Help: "How long a slave goes without an image before the controller counts as away"},
		{Name: "offset_in", Default: "0", Help: "Further words of header in the controller's image"},
		{Name: "offset_out", Default: "0", Help: "Further words of header in our image"},
		{Name: "header", Help: "The first bytes of our image, in hex; default: zeros"},
		{Name: "byte_order", Default: "little", Choices: []string{"little", "big"}, Help: "Whether a word's low or high byte comes first"},
		{Name: "pulse", Default: "500ms", Help: "How long a command's bit or a takeover bit stays set"},
		{Name: "mux_timeout", Default: "5m0s", Help: "How long a multiplexed value counts as current"},
	}, driver.DoubleOptions),
}

// LineOptions describes what ReadLine reads.
func LineOptions(roles ...string) []driver.Option {
	return append([]driver.Option{
		{Name: "role", Default: roles[0], Choices: roles, Help: "The master goes first when both ends want to send"},
		{Name: "retries", Default: "2", Help: "How often a block is repeated"},
	}, driver.TimingOptions(r3964.UsualTiming)...)
}

// ReadLine reads the options of any 3964R line. The first role is the default.
func ReadLine(r *driver.OptionReader, timeout time.Duration, roles ...string) (r3964.Procedure, transport.Timing) {
	return r3964.Procedure{
		Master: r.Choice("role", roles...) == "master", Timeout: timeout, Retries: r.Int("retries", 2, 0, 255),
	}, r.Timing(r3964.UsualTiming)
}

// device is the driver of one controller.
type device struct {
	id        string
	partner   driver.Partner
	procedure r3964.Procedure
	in, out   r3964.Layout
	header    []byte

	cycle, replyTimeout, receiveTimeout, muxTimeout time.Duration

	sources []source
	targets map[int]target // by point index
	doubles driver.Doubles
	desk    *driver.Desk
}

// New checks a device's configuration. It is a driver.Factory, and its driver is a driver.Writer.
func New(config driver.Config) (driver.Driver, error) {
	d := &device{id: config.Device, cycle: config.Poll, targets: map[int]target{}, desk: driver.NewDesk()}
	d.partner = driver.Partner{Protocol: "3964R", Timeout: config.Timeout}
	r := config.Options.Reader()
	d.procedure, d.partner.Timing = ReadLine(r, config.Timeout, "master", "slave")
	d.replyTimeout = r.Span("reply_timeout", config.Timeout, time.Millisecond, time.Hour)
	d.receiveTimeout = r.Span("receive_timeout", time.Minute, time.Millisecond, time.Hour)
	d.muxTimeout = r.Span("mux_timeout", 5*time.Minute, time.Millisecond, 24*time.Hour)
	big := r.Choice("byte_order", "little", "big") == "big"
	d.in = r3964.Layout{Offset: r.Int("offset_in", 0, 0, 255), BigEndian: big}
	d.out = r3964.Layout{Offset: r.Int("offset_out", 0, 0, 255), BigEndian: big}
	d.doubles = driver.ReadDoubles(r, config.Points)
	pulse, header := r.Span("pulse", 500*time.Millisecond, time.Millisecond, maxPulse), r.Text("header", "")
	mistakes := r.Mistakes()

	var err error
	room := d.out.Size(r3964.Out.First - 1)
	if d.header, err = hex.DecodeString(strings.ReplaceAll(header, " ", "")); err != nil || len(d.header) > room {
		mistakes.Add(driver.OnDevice, "options.header", fmt.Sprintf("%q is no header", header), fmt.Sprintf("write up to %d bytes in hex", room))
	}
	d.partner.Address, err = transport.ParseAddressWith(config.Connect, r3964.Usual)
	mistakes.AddAddress("connect", err)
	for i := range config.Points {
		d.addPoint(config.Points, i, pulse, &mistakes)
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return d, nil
}

func (d *device) addPoint(points []driver.Point, i int, pulse time.Duration, mistakes *driver.Mistakes) {
	p := points[i]
	s, err := parseSource(p.Source)
	if d.sources = append(d.sources, s); err != nil {
		mistakes.Add(i, "source", err.Error(), sourceForms)
	} else if s.double && !p.Kind.HasStates() {
		mistakes.Add(i, "source", fmt.Sprintf("a %s is no double point", p.Kind), "make it a signal or a switch")
	}
	if !p.Kind.TakesCommands() {
		if p.Target != "" {
			mistakes.Add(i, "target", fmt.Sprintf("a %s takes no commands", p.Kind), "remove the target, or make the point a switch or a setpoint")
		}
		return
	}
	if err != nil && p.Target == "" {
		return
	}
	t, err := parseTarget(cmp.Or(p.Target, p.Source), pulse)
	if err != nil {
		mistakes.Add(i, "target", err.Error(), targetForms)
		return
	}
	for j := range i {
		if other, ok := d.targets[j]; ok && t.clashes(other) {
			mistakes.Add(i, "target", "it overlaps the target of "+points[j].Address, "move one of them")
		}
	}
	d.targets[i] = t
}
