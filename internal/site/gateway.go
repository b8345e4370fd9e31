package site

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/transport"
)

// MaxGateways is the most gateways of a site.
const MaxGateways = 16

// Gateway offers a site's points to another control centre.
type Gateway struct {
	Protocol string                     `json:"protocol"`
	Listen   string                     `json:"listen"`
	Writable bool                       `json:"writable,omitempty"`
	Peers    []string                   `json:"peers,omitempty" doc:"The addresses or networks that may talk to it; none means all"`
	Options  map[string]document.Scalar `json:"options,omitempty"`
	Points   map[string]string          `json:"points,omitempty" doc:"Where each offered point appears; none offers all, if the protocol can place them"`
}

// GatewayConfig returns what a gateway of the document needs.
func (d *Document) GatewayConfig(g *Gateway) driver.GatewayConfig {
	config := driver.GatewayConfig{
		Site: d.ID, Name: d.Title(), Timezone: driver.Timezone(d.Zone().String()),
		Listen: g.Listen, Writable: g.Writable, Options: optionsOf(g.Options), Listed: len(g.Points) > 0,
	}
	for _, text := range g.Peers {
		peer, _ := transport.ParsePeer(text) // one that cannot be read admits nobody
		config.Peers = append(config.Peers, peer)
	}
	for i := range d.Points {
		p := &d.Points[i]
		if place, listed := g.Points[p.Address]; listed || !config.Listed {
			config.Points = append(config.Points, driver.Offered{
				Address: p.Address, Kind: p.Kind, Text: p.Text, Unit: p.Unit.Symbol, States: p.StateTexts(), Place: place,
			})
		}
	}
	return config
}

func (c checker) checkGateways() {
	if len(c.doc.Gateways) > MaxGateways {
		c.report.Add("gateways", fmt.Sprintf("a site has at most %d gateways, this one has %d", MaxGateways, len(c.doc.Gateways)), "remove some")
		return
	}
	for i := range c.doc.Gateways {
		g, path := &c.doc.Gateways[i], document.Index("gateways", i)
		for j, text := range g.Peers {
			if _, err := transport.ParsePeer(text); err != nil {
				c.report.Add(document.Index(path+".peers", j), document.Quote(text)+" is no address or network", "write it like 192.0.2.7 or 192.0.2.0/24")
			}
		}
		for _, address := range slices.Sorted(maps.Keys(g.Points)) {
			c.pointAt(document.Field(path+".points", address), address)
		}
		if factory := c.drivers[g.Protocol].NewGateway; factory != nil {
			c.checkWithGateway(path, factory, c.doc.GatewayConfig(g))
		} else {
			c.report.Add(path+".protocol", "there is no gateway for "+document.Quote(g.Protocol), document.Suggest(g.Protocol, c.drivers.Gateways()))
		}
	}
}

func (c checker) checkWithGateway(path string, factory driver.GatewayFactory, config driver.GatewayConfig) {
	_, err := factory(config)
	mistakes, listed := errors.AsType[driver.Mistakes](err)
	if err != nil && !listed {
		c.report.Add(path, err.Error(), "")
	}
	for _, m := range mistakes {
		if m.Point == driver.OnDevice {
			c.report.Add(document.Field(path, m.Field), m.Message, m.Fix)
		} else {
			c.report.Add(document.Field(path+".points", config.Points[m.Point].Address), m.Message, m.Fix)
		}
	}
}
