// Package rk512 is the gateway that makes a site a controller which answers RK512's SEND and FETCH.
package rk512

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	r3964driver "github.com/lzh-scada/lzh/internal/driver/r3964"
	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/protocol/r3964"
	"github.com/lzh-scada/lzh/internal/protocol/rk512"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Form describes a gateway's settings.
var Form = driver.Form{
	Address: "serial:///dev/ttyUSB0?baud=9600&parity=even", Source: "DB10.DW0:float32",
	Options: append(r3964driver.LineOptions("slave", "master"),
		driver.Option{Name: "timeout", Default: "2s", Help: "How long the partner's DLE may take"},
		driver.Option{Name: "unusable", Default: "refuse", Choices: []string{"refuse", "marker"}, Help: "What a FETCH of a stale or faulty whole number gets"}),
}

type gateway struct {
	endpoint  transport.Endpoint
	procedure r3964.Procedure
	marks     bool    // an unusable whole number reads as its type's marker instead of being refused
	places    []place // by address
	size      int     // the number of points
}

type place struct {
	index int
	rk512.Source
}

// New checks a gateway's configuration. It is a driver.GatewayFactory.
func New(config driver.GatewayConfig) (driver.Gateway, error) {
	g, r := &gateway{size: len(config.Points)}, config.Options.Reader()
	endpoint, err := transport.ParseEndpoint(config.Listen, r3964.Usual)
	g.procedure, endpoint.Timing = r3964driver.ReadLine(r, r.Span("timeout", 2*time.Second, time.Millisecond, time.Minute), "slave", "master")
	g.marks = r.Choice("unusable", "refuse", "marker") == "marker"
	g.endpoint = endpoint
	g.endpoint.Peers = config.Peers
	mistakes := r.Mistakes()
	mistakes.AddAddress("listen", err)
	if config.Listed {
		g.place(config.Points, &mistakes)
	} else {
		mistakes.Add(driver.OnDevice, "points", "an RK512 gateway needs a word for each point", fmt.Sprintf("list them like {ADDRESS: %q}", Form.Source))
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return g, nil
}

func (g *gateway) place(points []driver.Offered, mistakes *driver.Mistakes) {
	for i, p := range points {
		source, err := rk512.ParseSource(p.Place)
		if err != nil {
			mistakes.Add(i, "", err.Error(), rk512.SourceForms)
			continue
		}
		if source.Type == number.Bit && len(p.States) != 2 {
			mistakes.Add(i, "", "one bit holds only a point with two states", "name a word")
		}
		g.places = append(g.places, place{i, source})
	}
	slices.SortStableFunc(g.places, func(a, b place) int {
		return cmp.Or(cmp.Compare(a.Area, b.Area), cmp.Compare(a.Block, b.Block), cmp.Compare(a.Start, b.Start), cmp.Compare(a.Bit, b.Bit))
	})
	for i := 1; i < len(g.places); i++ {
		a, b := g.places[i-1], g.places[i]
		if a.Overlaps(b.Range) && (a.Type != number.Bit || b.Type != number.Bit || a.Bit == b.Bit) {
			mistakes.Add(b.index, "", fmt.Sprintf("%s overlaps %s of %s", b.Source, a.Source, points[a.index].Address), "move one of them")
		}
	}
}

// Run implements driver.Gateway.
func (g *gateway) Run(ctx context.Context, _ driver.Env, host driver.Host) error {
	m := &memory{gateway: g, host: host, values: make([]driver.Value, g.size)}
	return g.endpoint.Serve(ctx, host.Ready, func(ctx context.Context, stream *transport.Stream) error {
		return (&rk512.Server{Memory: m}).Serve(ctx, &r3964.Link{Procedure: g.procedure, Stream: stream})
	})
}
