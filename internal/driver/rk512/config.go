// Package rk512 is the driver that reads a controller by RK512's FETCH, and commands it by SEND.
package rk512

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	r3964driver "github.com/lzh-scada/lzh/internal/driver/r3964"
	"github.com/lzh-scada/lzh/internal/protocol/r3964"
	"github.com/lzh-scada/lzh/internal/protocol/rk512"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Form describes a device's settings.
var Form = driver.Form{
	Address: "serial:///dev/ttyUSB0?baud=9600&parity=even", Source: "DB10.DW5:int16",
	Options: append(r3964driver.LineOptions("master", "slave"),
		driver.Option{Name: "reply_timeout", Help: "How long the reaction to a request may take; default: the timeout"}),
}

// maxGap is the most unused bytes between two values of one range. Another FETCH would cost more.
const maxGap = 24

// device is the driver of one controller.
type device struct {
	partner      driver.Partner
	procedure    r3964.Procedure
	replyTimeout time.Duration
	items        []item
	targets      map[int]rk512.Source // by point index
	desk         *driver.Desk
}

// item is a point to be read.
type item struct {
	index int // into Config.Points
	rk512.Source
	interval time.Duration
}

// New checks a device's configuration. It is a driver.Factory, and its driver is a driver.Writer.
func New(config driver.Config) (driver.Driver, error) {
	d := &device{partner: driver.Partner{Protocol: "RK512", Timeout: config.Timeout}, targets: map[int]rk512.Source{}, desk: driver.NewDesk()}
	r := config.Options.Reader()
	d.procedure, d.partner.Timing = r3964driver.ReadLine(r, config.Timeout, "master", "slave")
	d.replyTimeout = r.Span("reply_timeout", config.Timeout, time.Millisecond, time.Minute)
	mistakes := r.Mistakes()
	var err error
	d.partner.Address, err = transport.ParseAddressWith(config.Connect, r3964.Usual)
	mistakes.AddAddress("connect", err)

	for i, p := range config.Points {
		source, err := rk512.ParseSource(p.Source)
		if err != nil {
			mistakes.Add(i, "source", err.Error(), rk512.SourceForms)
			continue
		}
		d.items = append(d.items, item{i, source, cmp.Or(p.Poll, config.Poll)})
		if p.Kind.TakesCommands() {
			if d.targets[i], err = rk512.ParseSource(cmp.Or(p.Target, p.Source)); err != nil {
				mistakes.Add(i, "target", err.Error(), rk512.SourceForms)
			} else if !d.targets[i].Area.InBlocks() {
				mistakes.Add(i, "target", "RK512 writes only to data blocks", "name a target such as DB10.DW5")
			}
		} else if p.Target != "" {
			mistakes.Add(i, "target", fmt.Sprintf("a %s takes no commands", p.Kind), "remove the target, or make the point a switch or a setpoint")
		}
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	slices.SortStableFunc(d.items, func(a, b item) int {
		return cmp.Or(cmp.Compare(a.interval, b.interval), cmp.Compare(a.Area, b.Area), cmp.Compare(a.Block, b.Block), cmp.Compare(a.Start, b.Start))
	})
	return d, nil
}

// block is the items of one FETCH.
type block struct {
	items   []item
	due     time.Time
	garbled int // how often in a row the controller could not read the request
}

func (b block) span() rk512.Range {
	span := b.items[0].Range
	for _, it := range b.items {
		span.Count = max(span.Count, it.End()-span.Start)
	}
	return span
}

// plan merges sorted items into blocks.
func plan(items []item) (blocks []block) {
	for len(items) > 0 {
		first, size := items[0], items[0].Area.CellSize()
		n, end := 1, first.End()
		for _, it := range items[1:] {
			if it.interval != first.interval || it.Area != first.Area || it.Block != first.Block ||
				(it.Start-end)*size > maxGap || (it.End()-first.Start)*size > rk512.MaxData {
				break
			}
			n, end = n+1, max(end, it.End())
		}
		blocks, items = append(blocks, block{items: items[:n]}), items[n:]
	}
	return blocks
}
