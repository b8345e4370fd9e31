package engineering

import (
	"context"
	"net/http"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/locale"
)

func (p pages) node(_ *http.Request, d Desk) (templ.Component, error) { return nodePage(d), nil }

func (p pages) nodes(r *http.Request) (templ.Component, error) {
	return nodesPage(), centre.Authorize(r.Context(), auth.Viewer, "")
}

func linkFields(ctx context.Context, l site.Link) []fieldGroup {
	span := func(d document.Duration) string {
		if d == 0 {
			return ""
		}
		return d.String()
	}
	count := func(n int) string { return strings.TrimPrefix(strconv.Itoa(n), "0") }
	var windows []string
	for _, w := range l.Windows {
		windows = append(windows, w.From.String()+" - "+w.To.String())
	}
	return []fieldGroup{
		{title: locale.T(ctx, "link.when"), fields: []field{
			{name: "cycle", label: locale.T(ctx, "link.cycle"), value: span(l.Cycle), hint: locale.T(ctx, "link.cycle.hint")},
			{name: "windows", label: locale.T(ctx, "link.windows"), value: strings.Join(windows, ", "), hint: locale.T(ctx, "link.windows.hint")},
			{name: "sync", label: locale.T(ctx, "link.sync"), value: l.Sync.String(), hint: locale.T(ctx, "link.sync.hint")},
			{name: "buffer_limit", label: locale.T(ctx, "link.buffer_limit"), value: count(l.BufferLimit), hint: locale.T(ctx, "link.buffer_limit.hint")},
		}},
		{title: locale.T(ctx, "link.where"), fields: []field{
			{name: "addresses", label: locale.T(ctx, "link.addresses"), value: strings.Join(l.Addresses, ", "), hint: locale.T(ctx, "link.addresses.hint")},
			{name: "retry", label: locale.T(ctx, "link.retry"), value: span(l.Retry), placeholder: new(site.Link).RetryWait().String()},
			{name: "guard.danger", label: locale.T(ctx, "link.danger"), value: strings.Join(l.Guard.Danger, ", "), hint: locale.T(ctx, "link.guard.hint")},
			{name: "guard.intrusion", label: locale.T(ctx, "link.intrusion"), value: strings.Join(l.Guard.Intrusion, ", ")},
		}},
		{title: locale.T(ctx, "link.itself"), fields: []field{
			{name: "spool_megabytes", label: locale.T(ctx, "link.spool"), value: count(l.SpoolMegabytes), placeholder: strconv.FormatInt(new(site.Link).SpoolLimit()>>20, 10)},
			{name: "heartbeat.point", label: locale.T(ctx, "link.heartbeat"), value: l.Heartbeat.Point, hint: locale.T(ctx, "link.heartbeat.hint")},
			{name: "heartbeat.every", label: locale.T(ctx, "link.heartbeat_every"), value: span(l.Heartbeat.Every), placeholder: site.Heartbeat{}.Interval().String()},
		}},
	}
}
