package api

import (
	"cmp"
	"context"
	"net/http"
	"strconv"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// AlarmPath names an alarm.
type AlarmPath struct {
	ID int64 `path:"id"`
}

type alarmQuery struct {
	Format
	Paging
	AlarmSelection
	Open      string `query:"open" enum:"true,false" doc:"Open means active or not yet acknowledged, held or not"`
	Held      string `query:"held" enum:"true,false" doc:"Shelved, in a maintenance window or suppressed"`
	Attention string `query:"attention" enum:"true,false" doc:"Neither acknowledged nor held"`
	Mine      bool   `query:"mine" doc:"Only those assigned to you"`
	Cause     int64  `query:"cause" doc:"Only those that this alarm suppresses"`
}

// AlarmSelection is what lists of alarms and of their events can both be narrowed by.
type AlarmSelection struct {
	Site     string          `query:"site" doc:"Without it, all of your sites"`
	Point    string          `query:"point"`
	Class    record.Class    `query:"class" enum:"danger,intrusion,fault,maintenance"`
	Priority record.Priority `query:"priority" enum:"urgent,high,normal,low"`
}

func (q *alarmQuery) filter() centre.AlarmFilter {
	given := func(flag string) *bool {
		if flag == "" {
			return nil
		}
		return new(flag == "true")
	}
	return centre.AlarmFilter{
		Site: q.Site, Point: q.Point, Class: q.Class, Priority: q.Priority, Mine: q.Mine, Cause: q.Cause,
		Open: given(q.Open), Held: given(q.Held), Attention: given(q.Attention),
	}
}

type alarmList struct {
	Alarms []centre.Alarm `json:"alarms"`
	Next   string         `json:"next,omitempty"`
}

type alarmWithEvents struct {
	centre.Alarm
	Events []alarm.Event `json:"events" doc:"The last 1,000, oldest first"`
}

var alarmColumns = []column[centre.Alarm]{
	{"id", func(a centre.Alarm) tabular.Value { return textCell(strconv.FormatInt(a.ID, 10)) }},
	{"site", func(a centre.Alarm) tabular.Value { return textCell(a.Site) }},
	{"point", func(a centre.Alarm) tabular.Value { return textCell(a.Point) }},
	{"device", func(a centre.Alarm) tabular.Value { return textCell(a.Device) }},
	{"text", func(a centre.Alarm) tabular.Value { return textCell(a.Text) }},
	{"severity", func(a centre.Alarm) tabular.Value { return textCell(a.Severity) }},
	{"active", func(a centre.Alarm) tabular.Value { return boolCell(a.Active) }},
	{"acknowledged", func(a centre.Alarm) tabular.Value { return boolCell(a.Acknowledged) }},
	{"acknowledged_by", func(a centre.Alarm) tabular.Value { return optionalCell(a.AcknowledgedBy) }},
	{"raised_at", func(a centre.Alarm) tabular.Value { return timeCell(&a.RaisedAt) }},
	{"cleared_at", func(a centre.Alarm) tabular.Value { return timeCell(a.ClearedAt) }},
	{"acknowledged_at", func(a centre.Alarm) tabular.Value { return timeCell(a.AcknowledgedAt) }},
	{"comment", func(a centre.Alarm) tabular.Value { return textCell(a.Comment) }},
	{"count", func(a centre.Alarm) tabular.Value { return tabular.Number(float64(a.Count)) }},
	{"class", func(a centre.Alarm) tabular.Value { return textCell(a.Class) }},
	{"priority", func(a centre.Alarm) tabular.Value { return textCell(a.Priority) }},
	{"plant", func(a centre.Alarm) tabular.Value { return textCell(a.Plant) }},
	{"assignee", func(a centre.Alarm) tabular.Value { return textCell(a.Assignee) }},
	{"hold", func(a centre.Alarm) tabular.Value { return textCell(holdOf(a).Reason) }},
	{"hold_until", func(a centre.Alarm) tabular.Value { return timeCell(holdOf(a).Until) }},
}

func holdOf(a centre.Alarm) *alarm.Hold { return cmp.Or(a.Hold, &alarm.Hold{}) }

func (s *server) alarms() {
	handle(s, route{method: http.MethodGet, path: "/alarms", role: auth.Viewer, summary: "List alarms", response: listResponse[alarmList](s)},
		func(ctx context.Context, in *alarmQuery) (*huma.StreamResponse, error) {
			fetch := func(page centre.Page) ([]centre.Alarm, string, error) { return s.centre.Alarms(ctx, in.filter(), page) }
			alarms, next, err := fetch(in.page())
			if err == nil && in.table() {
				return asTable(s, in.Format, "alarms", alarmColumns, pages(alarms, next, fetch))
			}
			return asJSON(alarmList{alarms, next}, err)
		})

	handle(s, route{method: http.MethodGet, path: "/alarms/{id}", role: auth.Viewer, summary: "Get an alarm with its events"},
		func(ctx context.Context, in *AlarmPath) (*answer[alarmWithEvents], error) {
			a, events, err := s.centre.Alarm(ctx, in.ID)
			return reply(alarmWithEvents{a, events}, err)
		})
}
