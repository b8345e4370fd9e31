package phone

import (
	"context"
	"net/http"
	"net/url"
	"slices"

	"github.com/a-h/templ"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

// The values of the parameter show.
const (
	plants = "plants"
	meters = "meters"
)

// target is something in a building that can carry a label.
type target struct{ kind, id, title, path string }

// targets returns a site's schematics, then the meters that are read by hand, then the other real ones.
func (p pages) targets(ctx context.Context, siteID string) (*site.Document, []target, error) {
	doc, err := p.Centre.Document(ctx, siteID)
	if err != nil {
		return nil, nil, err
	}
	schematics, err := p.Centre.Schematics(ctx, siteID)
	var all []target
	for _, s := range schematics {
		all = append(all, target{plants, s.ID, s.Title(), ui.SitePath(siteID) + "?schematic=" + url.QueryEscape(s.ID)})
	}
	for _, byHand := range []bool{true, false} {
		for i := range doc.Points {
			if m := &doc.Points[i]; m.Kind == point.Counter && m.Meter().Virtual == nil && centre.ReadByHand(m) == byHand {
				all = append(all, target{meters, m.Address, m.Title(), ui.MeterPath(siteID, m.Address)})
			}
		}
	}
	return doc, all, err
}

// label is a target with its QR code.
type label struct {
	target
	ui.QR
}

func (p pages) labels(r *http.Request) (templ.Component, error) {
	doc, targets, err := p.targets(r.Context(), ui.Param(r, "site"))
	if err != nil {
		return nil, err
	}
	show := r.URL.Query().Get("show")
	if show == plants || show == meters {
		targets = slices.DeleteFunc(targets, func(t target) bool { return t.kind != show })
	}
	targets, paging := ui.Paginate(targets, r.URL.Query())
	labels := make([]label, len(targets))
	for i, t := range targets {
		if labels[i], err = labelOf(t, gate.Origin(r)); err != nil {
			return nil, err
		}
	}
	return labelsPage(doc, gate.Origin(r), show, labels, paging), nil
}

func labelOf(t target, origin string) (label, error) {
	code, err := ui.NewQR(origin + t.path)
	if err != nil {
		return label{}, fault.New(fault.Invalid, "the address of %s does not fit into a QR code: %v", t.id, err)
	}
	return label{t, code}, nil
}

func kindLinks(ctx context.Context, show string) []ui.Link {
	return []ui.Link{
		{Text: locale.T(ctx, "alarms.all"), Href: "?", Current: show != plants && show != meters},
		{Text: locale.T(ctx, "labels.plants"), Href: "?show=" + plants, Current: show == plants},
		{Text: locale.T(ctx, "nav.meters"), Href: "?show=" + meters, Current: show == meters},
	}
}
