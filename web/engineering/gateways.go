package engineering

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/site"
)

func (p pages) gateways(r *http.Request, d Desk) (templ.Component, error) {
	gateways, err := p.Centre.Gateways(r.Context(), d.ID)
	return gatewaysPage(d, gateways), err
}

type gatewayView struct {
	Desk
	number    string // empty if it is new
	gateway   site.Gateway
	protocols []centre.Protocol
}

func (p pages) gateway(r *http.Request, d Desk) (templ.Component, error) {
	protocols, err := p.Centre.Protocols(r.Context())
	v := gatewayView{Desk: d, number: r.URL.Query().Get("number"), gateway: site.Gateway{Protocol: "modbus"}}
	v.protocols = slices.DeleteFunc(protocols, func(p centre.Protocol) bool { return p.Gateway == nil })
	if v.number != "" {
		number, _ := strconv.Atoi(v.number) // there is no gateway 0
		if _, err := (centre.Line{Gateway: number}).Protocol(d.Document); err != nil {
			return nil, err
		}
		v.gateway = d.Gateways[number-1]
	}
	return gatewayPage(v), err
}

func (v gatewayView) optionFields(p centre.Protocol) []field {
	if p.Name == v.gateway.Protocol {
		return optionFields(p.Name, p.Gateway, v.gateway.Options)
	}
	return optionFields(p.Name, p.Gateway, nil)
}

// places returns the offered points as they are typed, one a line.
func (v gatewayView) places() string {
	var lines strings.Builder
	for i := range v.Points {
		if place, listed := v.gateway.Points[v.Points[i].Address]; listed {
			lines.WriteString(v.Points[i].Address + " = " + place + "\n")
		}
	}
	return lines.String()
}
