// Package novanet is the driver for one of Sauter's EY3600 stations on novaNet.
package novanet

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/novanet"
	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Form describes a device's settings.
var Form = driver.Form{
	Address: "serial:///dev/ttyUSB0?baud=38400", Source: "mfa:12:measurement",
	Options: []driver.Option{
		{Name: "station", Default: "0", Help: "The station's number"},
		{Name: "pc", Default: "31744", Help: "Our own number on the bus"},
		{Name: "mfas", Default: "256", Choices: []string{"256", "128"}, Help: "128 for an ecos, a nova210 or a novaFlex"},
		{Name: "retries", Default: "2", Help: "How often a read is repeated"},
		{Name: "character_timeout", Default: "100ms", Help: "The longest pause within a frame"},
	},
}

// place is a value in a station's memory.
type place struct {
	novanet.Cell
	kind  number.Type
	shift int
}

func (p place) String() string { return fmt.Sprintf("word %d of MFA %d", p.Word, p.MFA) }

func (p place) decode(word uint32) (float64, error) { return p.kind.Decode(uint64(word >> p.shift)) }

func float(word uint8) place { return place{Cell: novanet.Cell{Word: word}, kind: number.NovaFloat} }

var places = map[string]place{
	"measurement": float(novanet.Measurement), "output": float(novanet.LastCommand),
	"counter": float(novanet.Count), "freeze": float(novanet.Freeze), "hour": float(novanet.HourSum),
	"low": float(novanet.Low), "high": float(novanet.High), "counter_low": float(novanet.CountLow), "counter_high": float(novanet.CountHigh),
	"feedback": {novanet.Cell{Word: novanet.Feedback}, number.Uint8, novanet.StateShift},
	"command":  {novanet.Cell{Word: novanet.LastCommand}, number.Uint8, novanet.CommandShift},
}

var (
	placePattern = regexp.MustCompile(`^mfa:(\d{1,3}):(?:(feedback)\.([0-7])|([a-z_]+)|(\d{1,3})(?::(novafloat|uint32))?)$`)
	placeForms   = "write it like mfa:12:feedback.0 or mfa:12:15, or with one of " + strings.Join(slices.Sorted(maps.Keys(places)), ", ")
)

func parsePlace(text string, mfas int) (place, error) {
	match := placePattern.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text)))
	if match == nil {
		return place{}, fmt.Errorf("%q is no place in a station", text)
	}
	digits := func(i int) int {
		n, _ := strconv.Atoi(match[i]) // the pattern has let only a few digits through
		return n
	}
	p, known := places[match[2]+match[4]]
	if match[3] != "" {
		p.kind, p.shift = number.Bit, p.shift+digits(3)
	} else if match[5] != "" {
		p, known = float(uint8(digits(5))), digits(5) < 128
		p.kind, _ = number.Parse(cmp.Or(match[6], "novafloat"))
	}
	if p.MFA = uint8(digits(1)); digits(1) >= mfas {
		return place{}, fmt.Errorf("the station has the MFAs 0 to %d", mfas-1)
	} else if !known {
		return place{}, fmt.Errorf("an MFA has no word %q", match[4]+match[5])
	}
	return p, nil
}

func parseTarget(text string, mfas int) (place, error) {
	p, err := parsePlace(text, mfas)
	if p.Word == novanet.LastCommand {
		p.Word = novanet.Command
	}
	writable := []uint8{novanet.Command, novanet.Low, novanet.High, novanet.CountLow, novanet.CountHigh}
	if err == nil && (novanet.IsService(p.MFA) || !slices.Contains(writable, p.Word)) {
		err = errors.New("only a command, an output and the limits can be written")
	}
	return p, err
}

// device is the driver of one station.
type device struct {
	id            string
	address       transport.Address
	client        novanet.Client
	mfas, retries int
	poll          time.Duration
	zone          *time.Location

	sources []place
	cells   []novanet.Cell // of the sources, each once
	byCell  map[novanet.Cell][]int
	targets map[int]place // by point index
	desk    *driver.Desk
}

// New checks a device's configuration. It is a driver.Factory, and its driver is a driver.Writer and a driver.Browser.
func New(config driver.Config) (driver.Driver, error) {
	d := &device{
		id: config.Device, poll: config.Poll, zone: config.Timezone.Load(),
		byCell: map[novanet.Cell][]int{}, targets: map[int]place{}, desk: driver.NewDesk(),
	}
	r := config.Options.Reader()
	d.client = novanet.Client{
		Station: uint16(r.Int("station", 0, 0, novanet.LastStation)), PC: uint16(r.Int("pc", novanet.FirstPC, novanet.FirstPC, novanet.LastPC)),
		Timeout: config.Timeout, Character: r.Span("character_timeout", 100*time.Millisecond, time.Millisecond, time.Minute),
	}
	d.mfas, _ = strconv.Atoi(r.Choice("mfas", "256", "128"))
	d.retries = r.Int("retries", 2, 0, 5)
	mistakes := r.Mistakes()
	var err error
	d.address, err = transport.ParseAddressWith(config.Connect, transport.Settings{Baud: 38400, DataBits: 8, Parity: transport.NoParity, StopBits: 1})
	mistakes.AddAddress("connect", err)
	for i, p := range config.Points {
		source, err := parsePlace(p.Source, d.mfas)
		if err != nil {
			mistakes.Add(i, "source", err.Error(), placeForms)
			continue
		}
		if d.byCell[source.Cell] == nil {
			d.cells = append(d.cells, source.Cell)
		}
		d.sources, d.byCell[source.Cell], d.poll = append(d.sources, source), append(d.byCell[source.Cell], i), min(d.poll, cmp.Or(p.Poll, d.poll))
		if p.Kind.TakesCommands() {
			if d.targets[i], err = parseTarget(cmp.Or(p.Target, p.Source), d.mfas); err != nil {
				mistakes.Add(i, "target", err.Error(), "name a target such as mfa:12:command or mfa:12:output")
			}
		} else if p.Target != "" {
			mistakes.Add(i, "target", fmt.Sprintf("a %s takes no commands", p.Kind), "remove the target, or make the point a switch or a setpoint")
		}
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return d, nil
}
