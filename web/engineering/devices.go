package engineering

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/a-h/templ"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

func (p pages) devices(r *http.Request, d Desk) (templ.Component, error) {
	bindings, paging := ui.Paginate(d.Bindings(), r.URL.Query())
	return devicesPage(d, bindings, paging), nil
}

// usualOptions is how many of a protocol's options are in plain sight. Drivers list the important ones first.
const usualOptions = 3

type deviceView struct {
	Desk
	device    site.Device // without an id if it is new
	protocols []centre.Protocol
}

func (p pages) device(r *http.Request, d Desk) (templ.Component, error) {
	protocols, err := p.Centre.Protocols(r.Context())
	v := deviceView{Desk: d, device: site.Device{Driver: "modbus"}}
	v.protocols = slices.DeleteFunc(protocols, func(p centre.Protocol) bool { return p.Device == nil })
	if id := r.URL.Query().Get("id"); id != "" {
		device := d.Device(id)
		if device == nil {
			return nil, fault.New(fault.NotFound, "site %s has no device %s", d.ID, document.Quote(id))
		}
		v.device = *device
	}
	return devicePage(v), err
}

func (v deviceView) optionFields(p centre.Protocol) []field {
	if p.Name == v.device.Driver {
		return optionFields(p.Name, p.Device, v.device.Options)
	}
	return optionFields(p.Name, p.Device, nil)
}

// optionFields returns the options that a protocol's form describes, and any other that is set.
func optionFields(protocol string, form *driver.Form, set map[string]document.Scalar) (fields []field) {
	options := slices.Clone(form.Options)
	for _, name := range slices.Sorted(maps.Keys(set)) {
		if !slices.ContainsFunc(options, func(o driver.Option) bool { return o.Name == name }) {
			options = append(options, driver.Option{Name: name})
		}
	}
	for _, o := range options {
		fields = append(fields, field{
			name: "options." + o.Name, label: o.Name, value: string(set[o.Name]), placeholder: o.Default, hint: o.Help, english: true,
			suggestions: o.Choices, list: protocol + "-" + o.Name,
		})
	}
	return fields
}

// sampleSources returns a few of the device's sources, for a test to read.
func (v deviceView) sampleSources() string {
	const most = 3
	var sources []string
	for i := 0; i < len(v.Points) && len(sources) < most; i++ {
		if p := &v.Points[i]; p.Device == v.device.ID && p.Source != "" {
			sources = append(sources, p.Source)
		}
	}
	return strings.Join(sources, ", ")
}

func evidenceText(ctx context.Context, e driver.Evidence) string {
	switch e {
	case driver.Peer:
		return locale.T(ctx, "devices.tested_peer")
	case driver.Specification:
		return locale.T(ctx, "devices.tested_specification")
	default:
		return locale.T(ctx, "devices.tested_assumed")
	}
}

func spanText(span *document.Duration) string {
	if span == nil {
		return ""
	}
	return span.String()
}
