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

type journalQuery struct {
	Format
	Paging
	AlarmSelection
	Kind  alarm.EventKind `query:"kind" example:"acknowledged"`
	Actor string          `query:"actor"`
	From  string          `query:"from" doc:"Included"`
	To    string          `query:"to" doc:"Not included"`
	Text  string          `query:"text" doc:"Found in the text, point, device or comment, whatever the case"`
}

type journalList struct {
	Events []centre.JournalEntry `json:"events"`
	Next   string                `json:"next,omitempty"`
}

type figuresQuery struct {
	Site string `query:"site" doc:"Without it, all of your sites"`
	From string `query:"from" doc:"Without it, a week before to"`
	To   string `query:"to" doc:"Now at the latest"`
}

var journalColumns = []column[centre.JournalEntry]{
	{"time", func(e centre.JournalEntry) tabular.Value { return timeCell(&e.Time) }},
	{"kind", func(e centre.JournalEntry) tabular.Value { return textCell(e.Kind) }},
	{"alarm", func(e centre.JournalEntry) tabular.Value { return textCell(strconv.FormatInt(e.Alarm, 10)) }},
	{"site", func(e centre.JournalEntry) tabular.Value { return textCell(e.Site) }},
	{"point", func(e centre.JournalEntry) tabular.Value { return textCell(e.Point) }},
	{"device", func(e centre.JournalEntry) tabular.Value { return textCell(e.Device) }},
	{"text", func(e centre.JournalEntry) tabular.Value { return textCell(e.Text) }},
	{"class", func(e centre.JournalEntry) tabular.Value { return textCell(e.Class) }},
	{"priority", func(e centre.JournalEntry) tabular.Value { return textCell(e.Priority) }},
	{"severity", func(e centre.JournalEntry) tabular.Value { return textCell(e.Severity) }},
	{"value", func(e centre.JournalEntry) tabular.Value { return numberCell(e.Value) }},
	{"actor", func(e centre.JournalEntry) tabular.Value { return textCell(e.Actor) }},
	{"comment", func(e centre.JournalEntry) tabular.Value { return textCell(e.Comment) }},
	{"assignee", func(e centre.JournalEntry) tabular.Value { return textCell(e.Assignee) }},
	{"hold", func(e centre.JournalEntry) tabular.Value { return textCell(e.Hold) }},
	{"until", func(e centre.JournalEntry) tabular.Value { return timeCell(e.Until) }},
}

func (s *server) alarmJournal() {
	handle(s, route{
		method: http.MethodGet, path: "/alarms/journal", role: auth.Viewer, summary: "Read the alarm journal",
		description: "Events across alarms, the last recorded first.", response: listResponse[journalList](s),
	}, func(ctx context.Context, in *journalQuery) (*huma.StreamResponse, error) {
		filter := centre.JournalFilter{
			Site: in.Site, Point: in.Point, Class: in.Class, Priority: in.Priority, Kind: in.Kind, Actor: in.Actor,
			From: in.From, To: in.To, Text: in.Text,
		}
		fetch := func(page centre.Page) ([]centre.JournalEntry, string, error) {
			return s.centre.AlarmJournal(ctx, filter, page)
		}
		events, next, err := fetch(in.page())
		if err == nil && in.table() {
			return asTable(s, in.Format, "alarm-journal", journalColumns, pages(events, next, fetch))
		}
		return asJSON(journalList{events, next}, err)
	})

	handle(s, route{method: http.MethodGet, path: "/alarms/figures", role: auth.Viewer, summary: "Get alarm figures"},
		func(ctx context.Context, in *figuresQuery) (*answer[centre.AlarmFigures], error) {
			return reply(s.centre.AlarmFigures(ctx, in.Site, centre.Span{From: in.From, To: in.To}))
		})
}
