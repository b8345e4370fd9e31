// Package bdk3 is the gateway that makes a site a BDK III outstation.
package bdk3

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	bdk3driver "github.com/lzh-scada/lzh/internal/driver/bdk3"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bdk3"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Form describes a gateway's settings.
var Form = driver.Form{
	Address: "serial:///dev/ttyUSB0?baud=600&parity=even", Source: "mv16:40:factor=10",
	Options: slices.Concat(bdk3driver.LineOptions, []driver.Option{
		{Name: "timeout", Default: "2s", Help: "How long an acknowledgement may take"},
		{Name: "test_interval", Default: "20s", Help: "After so long without a telegram, a test telegram is sent"},
		{Name: "startup_delay", Default: "40s", Help: "How long it stays silent at its start, while the site's values come in"},
		{Name: "time", Default: "local", Choices: []string{"local", "winter"}, Help: "Whether messages carry summer time"},
		{Name: "run_time", Default: "200ms", Help: "The switch's run time in an EVM"},
		{Name: "store", Default: "500", Help: "How many old messages are kept"},
		{Name: "store_full", Default: "overwrite", Choices: []string{"overwrite", "drop"}, Help: "Whether a new message then replaces the oldest or is dropped"},
		{Name: "block", Default: "none", Choices: []string{"none", "dsr_high", "dsr_low"}, Help: "The level of DSR that stops the flow of data"},
		{Name: "window", Default: "2s", Help: "How long a measurement waits for others to fill its telegram"},
		{Name: "pack8", Default: "8", Help: "The most 8-bit measurements in a telegram"},
		{Name: "pack16", Default: "1", Help: "The most 16-bit measurements in a telegram"},
		{Name: "counters", Default: "absolute", Choices: []string{"absolute", "relative"}, Help: "Whether a counter sends its reading or its increase"},
		{Name: "counter_cycle", Default: "5m0s", Help: "How often counters are sent, counted from the full hour"},
		{Name: "counter_delay", Default: "10s", Help: "How long after the cycle's end they are read"},
	}),
}

// blockPlace is the place of the signal that stops the flow of data.
const blockPlace = "block"

type gateway struct {
	endpoint transport.Endpoint
	habits   bdk3.Habits
	clock    bdk3.Clock
	runTime  uint8

	offers   []offer          // by point index
	commands map[bdk3.Key]int // to the index of the point
}

// offer is where a point shows.
type offer struct {
	bdk3.Place // its Kind is 0 if the point is not sent
	blocks     bool
}

// New checks a gateway's configuration. It is a driver.GatewayFactory.
func New(config driver.GatewayConfig) (driver.Gateway, error) {
	g, r := &gateway{commands: map[bdk3.Key]int{}, offers: make([]offer, len(config.Points))}, config.Options.Reader()
	var err error
	var notation bdk3.Notation
	g.endpoint, err = transport.ParseEndpoint(config.Listen, bdk3.Usual)
	g.endpoint.Peers = config.Peers
	g.habits.Procedure, notation, g.endpoint.Timing = bdk3driver.ReadLine(r, r.Span("timeout", 2*time.Second, time.Millisecond, 10*time.Minute))
	g.clock = bdk3.Clock{Zone: config.Timezone.Load(), WinterOnly: r.Choice("time", "local", "winter") == "winter"}
	g.runTime = uint8(r.Duration("run_time", 200*time.Millisecond, 500*time.Millisecond) / (2 * time.Millisecond))
	readHabits(r, &g.habits)
	mistakes := r.Mistakes()
	mistakes.AddAddress("listen", err)
	if err == nil && g.habits.BlockedWithDSR != nil && g.endpoint.Serial.Name == "" {
		mistakes.Add(driver.OnDevice, "options.block", "only a serial port has DSR", "give a signal the place "+blockPlace)
	}
	if config.Listed {
		g.place(notation, config.Points, &mistakes)
	} else {
		mistakes.Add(driver.OnDevice, "points", "a BDK III gateway needs a place for each point", fmt.Sprintf("list them like {ADDRESS: %q}", Form.Source))
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return g, nil
}

func readHabits(r *driver.OptionReader, h *bdk3.Habits) {
	h.TestInterval = r.Span("test_interval", 20*time.Second, 10*time.Millisecond, 18*time.Hour)
	h.StartupDelay = r.Duration("startup_delay", 40*time.Second, 200*time.Second)
	h.StoreSize, h.DropNew = r.Int("store", 500, 100, 2000), r.Choice("store_full", "overwrite", "drop") == "drop"
	if block := r.Choice("block", "none", "dsr_high", "dsr_low"); block != "none" {
		h.BlockedWithDSR = new(block == "dsr_high")
	}
	h.Window, h.Pack8, h.Pack16 = r.Duration("window", 2*time.Second, 25*time.Second), r.Int("pack8", 8, 1, 20), r.Int("pack16", 1, 1, 20)
	h.CountRelative = r.Choice("counters", "absolute", "relative") == "relative"
	h.CounterCycle = r.Span("counter_cycle", 5*time.Minute, time.Minute, 15*time.Minute)
	h.CounterDelay = r.Duration("counter_delay", 10*time.Second, 59*time.Second)
}

func (g *gateway) place(notation bdk3.Notation, points []driver.Offered, mistakes *driver.Mistakes) {
	bits, taken := bdk3driver.FieldBits{}, map[bdk3.Place]string{}
	for i, p := range points {
		if g.offers[i].blocks = p.Place == blockPlace; g.offers[i].blocks {
			continue
		}
		for text := range strings.SplitSeq(p.Place, ",") {
			place, err := notation.Parse(text)
			if err == nil {
				err = g.offer(i, p, place)
			}
			spot := bdk3.Place{Key: place.Key, Part: place.Part}
			if other, twice := taken[spot]; err != nil {
				mistakes.Add(i, "", err.Error(), bdk3.PlaceForms)
			} else if twice {
				mistakes.Add(i, "", fmt.Sprintf("%s is the place of %s too", text, other), "move one of them")
			} else if err := bits.Claim(place); err != nil {
				mistakes.Add(i, "", err.Error(), bdk3driver.FieldFix)
			}
			taken[spot] = p.Address
		}
	}
}

func (g *gateway) offer(i int, p driver.Offered, place bdk3.Place) error {
	switch states := len(p.States); {
	case place.Kind.IsCommand() && p.Kind == point.Switch:
		g.commands[place.Key] = i
		return nil
	case place.Kind.IsCommand():
		return fmt.Errorf("BDK III has no command for a %s", p.Kind)
	case g.offers[i].Kind != 0:
		return errors.New("a point is sent in one place; further ones are for its commands")
	case place.Part != "" && (place.Part != bdk3.CriteriaPart || place.Kind != bdk3.EVM):
		return errors.New("of a message's parts, only the criteria of an EVM come from a point")
	case place.Kind.IsMessage() && place.Part == "" && states != 2 && (states != 4 || !place.Kind.IsDouble()):
		return errors.New("a message needs a point with two states, or four if it is a double one")
	}
	g.offers[i].Place = place
	return nil
}
