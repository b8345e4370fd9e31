package api

import (
	"context"
	"net/http"
	"strconv"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// AlarmPath names an alarm.
type AlarmPath struct {
	ID int64 `path:"id"`
}

type alarmQuery struct {
	Format
	Paging
	Site  string `query:"site" doc:"Without it, all of your sites"`
	Point string `query:"point"`
	Open  string `query:"open" enum:"true,false" doc:"Open means active or not yet acknowledged"`
}

func (q *alarmQuery) filter() centre.AlarmFilter {
	filter := centre.AlarmFilter{Site: q.Site, Point: q.Point}
	if q.Open != "" {
		filter.Open = new(q.Open == "true")
	}
	return filter
}

type alarmList struct {
	Alarms []centre.Alarm `json:"alarms"`
	Next   string         `json:"next,omitempty"`
}

type alarmWithEvents struct {
	centre.Alarm
	Events []alarm.Event `json:"events" doc:"The last 1,000, oldest first"`
}

type acknowledgement struct {
	Comment string `json:"comment,omitempty"`
}

type acknowledgeRequest struct {
	AlarmPath
	Body *acknowledgement
}

var alarmColumns = []column[centre.Alarm]{
	{"id", func(a centre.Alarm) tabular.Value { return textCell(strconv.FormatInt(a.ID, 10)) }},
	{"site", func(a centre.Alarm) tabular.Value { return textCell(a.Site) }},
	{"point", func(a centre.Alarm) tabular.Value { return textCell(a.Point) }},
	{"device", func(a centre.Alarm) tabular.Value { return textCell(a.Device) }},
	{"text", func(a centre.Alarm) tabular.Value { return textCell(a.Text) }},
	{"severity", func(a centre.Alarm) tabular.Value { return textCell(a.Severity) }},
	{"active", func(a centre.Alarm) tabular.Value { return textCell(strconv.FormatBool(a.Active)) }},
	{"acknowledged", func(a centre.Alarm) tabular.Value { return textCell(strconv.FormatBool(a.Acknowledged)) }},
	{"acknowledged_by", func(a centre.Alarm) tabular.Value { return optionalCell(a.AcknowledgedBy) }},
	{"raised_at", func(a centre.Alarm) tabular.Value { return timeCell(&a.RaisedAt) }},
	{"cleared_at", func(a centre.Alarm) tabular.Value { return timeCell(a.ClearedAt) }},
	{"acknowledged_at", func(a centre.Alarm) tabular.Value { return timeCell(a.AcknowledgedAt) }},
	{"comment", func(a centre.Alarm) tabular.Value { return textCell(a.Comment) }},
	{"count", func(a centre.Alarm) tabular.Value { return tabular.Number(float64(a.Count)) }},
}

func (s *server) alarms() {
	handle(s, route{method: http.MethodGet, path: "/alarms", role: auth.Viewer, summary: "List alarms", response: listResponse[alarmList](s)},
		func(ctx context.Context, in *alarmQuery) (*huma.StreamResponse, error) {
			fetch := func(page centre.Page) ([]centre.Alarm, string, error) { return s.centre.Alarms(ctx, in.filter(), page) }
			alarms, next, err := fetch(in.page())
			if err == nil && in.csv() {
				return asCSV(s, in.Format, "alarms", alarmColumns, pages(alarms, next, fetch))
			}
			return asJSON(alarmList{alarms, next}, err)
		})

	handle(s, route{method: http.MethodGet, path: "/alarms/{id}", role: auth.Viewer, summary: "Get an alarm with its events"},
		func(ctx context.Context, in *AlarmPath) (*answer[alarmWithEvents], error) {
			a, events, err := s.centre.Alarm(ctx, in.ID)
			return reply(alarmWithEvents{a, events}, err)
		})

	handle(s, route{
		method: http.MethodPost, path: "/alarms/{id}/acknowledge", role: auth.Operator, summary: "Acknowledge an alarm",
		description: "If it is acknowledged already, that stands.",
	}, func(ctx context.Context, in *acknowledgeRequest) (*answer[centre.Alarm], error) {
		if in.Body == nil {
			in.Body = &acknowledgement{}
		}
		return reply(s.centre.Acknowledge(ctx, in.ID, in.Body.Comment))
	})
}
